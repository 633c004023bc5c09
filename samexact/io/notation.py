"""Names and numbers as a physicist writes them on a plot, in matplotlib's mathtext."""

import re
from collections.abc import Iterable, Sequence
from decimal import Context, Decimal

from samexact.io.escaping import GREEK, for_plot

_SPELLED = "|".join(sorted(GREEK.values(), key=len, reverse=True))
# A letter with its subscript: T, muB, mu_B, μB, T_ch.
_SYMBOL = re.compile(
    rf"(?P<greek>{_SPELLED}|[{''.join(GREEK)}])(?P<attached>[A-Z]|[0-9]+)?"
    rf"|(?P<letter>{_SPELLED}|[{''.join(GREEK)}A-Za-z])(?:_(?P<below>[A-Za-z0-9]{{1,4}}))?"
)
_UNIT = re.compile(r"(.+?)(?:\s*[\[(]([^\[\]()]+)[\])]|_([MGT]eV|fm))")
_CUSTOMARY = {
    **dict.fromkeys(["Temp", "temp", "Temperature", "temperature"], "T"),
    "fm3": r"V\ [\mathrm{fm}^3]",
    "pT": "p_T",
    "Tc": "T_c",
    "Nt": r"N_\tau",
    "Ntau": r"N_\tau",
    "Npart": r"N_\mathrm{part}",
    **dict.fromkeys(["sqrts", "sqrt_s", "√s"], r"\sqrt{s}"),
    **dict.fromkeys(["sqrtsNN", "sqrt_sNN", "sqrt_s_NN", "√sNN", "√s_NN"], r"\sqrt{s_{NN}}"),
}
_TOKEN = re.compile(
    r"(?:\^|\*\*) *(?P<power>[-+]? *[0-9]+|\([-+ 0-9]+\))|F *\( *(?P<factorial>\w+) *\)"
    r"|[0-9.]+(?:[eE][-+]?[0-9]+)?|(?P<name>\w+)|\*"
)
_BY_SYMBOL = r"(?i)(?:C|K|kappa|chi)_?([0-9]+)"
OPEN_NET = r"\mathrm{(net)}"
_DECIMAL = re.compile(r"[+-]?(?:[0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))(?:[eE][+-]?[0-9]{1,4})?")
# A number of up to 6 digits was probably typed, and a longer one computed.
_TYPED_DIGITS, _FEWEST_DIGITS = 6, 4


def label_name(name: str) -> str:
    """For example, muB/T becomes μ_B/T, and T[MeV] an italic T with its unit. Words stay words."""
    unit = _UNIT.fullmatch(name)
    symbols = [_symbol(part) for part in (unit[1] if unit else name).split("/")]
    if not all(symbols):
        return for_plot(name)
    return f"${'/'.join(symbols)}$" + (f" [{for_plot(unit[2] or unit[3])}]" if unit else "")


def _symbol(name: str) -> str:
    """The mathtext of `name`, or nothing if it is no symbol."""
    if name in _CUSTOMARY or not (match := _SYMBOL.fullmatch(name)):
        return _CUSTOMARY.get(name, "")
    letter, below = match["greek"] or match["letter"], match["attached"] or match["below"]
    letter = GREEK.get(letter, letter)
    letter = f"\\{letter}" if len(letter) > 1 else letter
    if not below:
        return letter
    return f"{letter}_{{{below}}}" if len(below) == 1 else rf"{letter}_\mathrm{{{below}}}"


def letter(symbol: str) -> str:
    return f"\\{symbol}" if len(symbol) > 1 else symbol


def cumulant_name(symbol: str, key: str, quantities: Sequence[str] = ()) -> str:
    """Label a cumulant or a ratio, whose letter is `symbol`, such as "C" or "chi".

    `key` gives orders by position, as in 4, 4/2 and 0,4/0,2, or after the names of `quantities`,
    as in net_p4/net_p2 and B1p1/B2.
    """
    sides = [_scripts(side, quantities) for side in key.split("/")]
    if not all(sides):
        return for_plot(key)
    return "$" + "/".join(letter(symbol) + scripts for scripts in sides) + "$"


def formula_name(symbol: str, formula: str, quantities: Sequence[str]) -> str:
    """Typeset a formula that has been read. A factorial cumulant is FC, since κ is ambiguous."""

    def typeset(token: re.Match[str]) -> str:
        if token["power"]:
            return f"{{}}^{{{token['power'].strip('() ')}}}"
        if not (name := token["factorial"] or token["name"]):
            return r"\cdot " if token[0] == "*" else token[0]
        if len(quantities) == 1 and (order := re.fullmatch(_BY_SYMBOL, name)):
            name = quantities[0] + order[1]
        return (r"\mathrm{FC}" if token["factorial"] else letter(symbol)) + _scripts(
            name, quantities
        )

    names = [x["factorial"] or x["name"] for x in _TOKEN.finditer(formula)]
    if not formula.isascii() or not all(_scripts(name, quantities) for name in names if name):
        return for_plot(formula)
    return f"${_TOKEN.sub(typeset, formula)}$"


def _scripts(side: str, quantities: Sequence[str]) -> str:
    """Put orders below and names above, as in C₁₁ᴮᵖ; or return nothing if that cannot be done."""
    if re.fullmatch("[0-9,]+", side):
        return f"_{{{side}}}"
    if not re.fullmatch("[A-Za-z0-9_]+", side):
        return ""
    known = [re.escape(name) for name in sorted(quantities, key=len, reverse=True)]
    factor = f"({'|'.join([*known, '[A-Za-z_]+'])})([0-9]+)"
    found = re.findall(factor, side)
    if "".join(map("".join, found)) != side:
        return ""
    names, orders = zip(*found, strict=True)
    if names == ("n",):  # The name of a quantity that has none.
        return f"_{{{orders[0]}}}"
    above = [_quantity(name, quantities) for name in names]
    comma = "," if max(map(len, [*above, *orders])) > 1 else ""
    return f"_{{{comma.join(orders)}}}^{{{comma.join(above)}}}"


def quantity_name(name: str, quantities: Sequence[str]) -> str:
    is_plain = re.fullmatch("[A-Za-z0-9_]+", name)
    return f"${_quantity(name, quantities)}$" if is_plain else for_plot(name)


def _quantity(name: str, quantities: Sequence[str]) -> str:
    """Typeset a name: net_p is an upright "net" before an italic p, and pbar has a bar."""
    # Many inputs, ours among them, write p for net protons, unless antiprotons stand beside it.
    if name.lower() == "p" and "pbar" not in quantities:
        return rf"{OPEN_NET}\,p"
    if name.endswith("bar") and (symbol := _symbol(name[:-3])):
        return rf"\bar{{{symbol}}}"
    words = (_symbol(word) or rf"\mathrm{{{word}}}" for word in name.split("_") if word)
    return r"\,".join(words) or r"\_"


def short_labels(labels: Iterable[str]) -> dict[str, str]:
    """Each label's text in a legend: 135.00399959677637 is 135, unless a neighbour is 135 too."""
    shown = {label: label for label in labels}
    numbers = {label: Decimal(label) for label in shown if _DECIMAL.fullmatch(label)}
    for digits in range(_FEWEST_DIGITS, 18):
        short = shown | {label: _rounded(number, digits) for label, number in numbers.items()}
        if len(set(short.values())) == len(shown):
            return short
    return shown


def _rounded(number: Decimal, digits: int) -> str:
    if number == Context(prec=_TYPED_DIGITS).plus(number):
        digits = _TYPED_DIGITS
    short = Context(prec=digits).normalize(number)
    return f"{short:f}" if -5 <= short.adjusted() < digits else f"{short:e}"
