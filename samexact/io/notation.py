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
    "pT": "p_T",
    "Tc": "T_c",
    "Nt": r"N_\tau",
    "Ntau": r"N_\tau",
    "Npart": r"N_\mathrm{part}",
    **dict.fromkeys(["sqrts", "sqrt_s", "√s"], r"\sqrt{s}"),
    **dict.fromkeys(["sqrtsNN", "sqrt_sNN", "sqrt_s_NN", "√sNN", "√s_NN"], r"\sqrt{s_{NN}}"),
}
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


def cumulant_name(symbol: str, key: str, quantities: Sequence[str] = ()) -> str:
    """The label of a cumulant or a ratio, whose letter is `symbol`, such as "kappa".

    `key` gives orders by position, as in 4, 4/2 and 0,4/0,2, or after the names of `quantities`,
    as in net_p4/net_p2 and B1p1/B2.
    """
    sides = [_scripts(side, quantities) for side in key.split("/")]
    if not all(sides):
        return for_plot(key)
    return "$" + "/".join(f"\\{symbol}{scripts}" for scripts in sides) + "$"


def _scripts(side: str, quantities: Sequence[str]) -> str:
    """Orders below and names above, as in κ₁₁ᴮᵖ; or nothing if `side` cannot be typeset."""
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
    comma = "," if max(map(len, names + orders)) > 1 else ""
    return f"_{{{comma.join(orders)}}}^{{{comma.join(map(_quantity, names))}}}"


def _quantity(name: str) -> str:
    """For example, net_p is an upright "net" before an italic p."""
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
