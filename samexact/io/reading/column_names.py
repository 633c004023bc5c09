"""Tell from the name of a column whether it holds cumulants, ratios or errors."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from samexact.io.dataset import RATIO
from samexact.io.reading.table import HeaderRule

_LONGEST_NAME = 80
_SPELLINGS = str.maketrans(
    {
        **dict.fromkeys("χΧ𝜒÷", "chi"),  # Windows' Greek χ and κ, read as cp1252, are ÷ and ê.
        **dict.fromkeys("κΚϰ𝜅ê", "kappa"),
        **dict.fromkeys("σ𝜎", "sigma"),
        **dict.fromkeys("$\\{}"),
        **dict(zip("₀₁₂₃₄₅₆₇₈₉（）％", "0123456789()%", strict=True)),
        **dict.fromkeys(" \xa0", "_"),
    }
)
_LONG = {
    "chi": "chi",
    "kappa": "kappa",
    **{
        prefix + side + suffix: side
        for side in ("in", "out")
        for prefix in ("", "k_", "kappa_")
        for suffix in ("", "side")
    },
}
_LONG_MEASURED = {
    **{name: column for name, column in _LONG.items() if column == "out"},
    **dict.fromkeys(["ce", "k_ce", "kappa_ce", "exact"], "ce"),
}
# Products of the mean M (or μ), the width σ, the skewness S and the kurtosis κ, as ratios.
_MOMENT_PRODUCTS = {
    "ssigma": (3, 2),
    "kappasigma2": (4, 2),
    "ksigma2": (4, 2),
    "sigma2/m": (2, 1),
    "m/sigma2": (1, 2),
    "ssigma3/m": (3, 1),
}
ERROR_WORD = "(?:error|err|uncertainty)"
_ORDERS = "[0-9]{1,4}(?:[_,][0-9]{1,4})*"
_OVER_T = r"_?/_?T(?:(?:\^|\*\*)?[0-9]|[²³⁴])?$"
_SINGLE_QUANTITIES = "BQSCudscp"  # The charges, the quark flavours and protons.


class WideName(NamedTuple):
    """What a name like chi11BS means. `orders` is by quantity, which for chi4 is "".

    `divisor` has the orders below the line of a ratio, and `symbol` is the C or K of a measurement.
    `is_kappa` tells κ and k, which may stand for factorial cumulants, from C and K.
    """

    column: str
    orders: tuple[tuple[str, int], ...]
    divisor: tuple[tuple[str, int], ...] = ()
    symbol: str = ""
    is_kappa: bool = False


def plain_name(name: str) -> str:
    """Spell a name without Greek letters or LaTeX. One too long for a keyword gives ""."""
    if len(name) > _LONGEST_NAME:
        return ""
    if "\\" in name:
        name = re.sub(r"\\(?:math(?:rm|it)|text(?:rm)?|rm|it)\b ?|\\[,;!]", "", name)
        name = re.sub(r"\\[dt]?frac ?\{((?:[^{}]|\{[^{}]*+\})*+)\}", r"\1/", name)
    return name.translate(_SPELLINGS)


def error_subject(name: str) -> str | None:
    """Say whose error a column holds: "chi4" for `chi4_err`, and "" for the column before it."""
    plain = plain_name(name)
    if "err" not in plain.lower() and "unc" not in plain.lower():
        return "" if plain in ("±", "+-", "+/-") else None
    # pandas numbers a repeated name: error.1.
    if re.fullmatch(rf"(?i){ERROR_WORD}s?(?:[._]?[0-9]+)?", plain):
        return ""
    found = re.fullmatch(rf"(?i)(.+?)[-_.]?{ERROR_WORD}|{ERROR_WORD}(?:\((.+)\)|[-_.](.+))", plain)
    return found and found[found.lastindex or 0]


def long_column(name: str, measured: bool = False) -> str | None:
    """Return the value column of the long form that `name` stands for, if any."""
    return (_LONG_MEASURED if measured else _LONG).get(plain_name(name).lower())


def divides_by_temperature(name: str) -> bool:
    return bool(re.search(_OVER_T, plain_name(name)))


@lru_cache(maxsize=4096)
def wide_name(name: str) -> WideName | None:
    """Parse a name of the wide form, such as `Chi4`, `chi11BS`, `chi_2^B/T^2` or `k2_in`."""
    plain = plain_name(name)
    if plain.lower().startswith("chi"):
        orders = _orders(re.sub(_OVER_T, "", plain[3:]))
        has_side = re.search("(?i)[0-9a-z][-_^.]?(?:in|out)(?:side)?$", plain)
        return WideName("chi", orders) if orders and not has_side else None
    found = re.fullmatch(r"(?ai)(?:kappa|k)(.+?)(?:[-_^.]?(in|out)(?:side)?)?", plain)
    if found and (orders := _orders(found[1])):
        return WideName((found[2] or "kappa").lower(), orders)
    return None


@lru_cache(maxsize=4096)
def measured_name(name: str) -> WideName | None:
    """Parse the name of a measurement, such as `C4`, `kappa2`, `k2_out`, `C4/C2` or `Sσ`."""
    plain = plain_name(name)
    product = re.sub(r"[_*^·.]", "", plain.lower()).replace("²", "2").replace("³", "3")
    if pair := _MOMENT_PRODUCTS.get(re.sub("mu|[μµ𝜇]", "m", product)):
        return WideName(RATIO, (("", pair[0]),), (("", pair[1]),))
    if plain.count("/") == 1:
        top, bottom = (measured_name(side.strip("_")) for side in plain.split("/"))
        if top and bottom and top.column == bottom.column == "ce" and top.symbol == bottom.symbol:
            return WideName(RATIO, top.orders, bottom.orders, top.symbol, top.is_kappa)
        return None
    # The order must follow a C at once, since cs2 is the speed of sound.
    symbol = r"kappa|k|ce?(?=_?[0-9])"
    found = re.fullmatch(rf"(?ai)({symbol})(.+?)(?:[-_^.]?(?:ce|(out)(?:side)?))?", plain)
    if found and (orders := _orders(found[2])) and not plain.lower().endswith("in"):
        is_kappa = found[1] == "k" or found[1].lower() == "kappa"
        return WideName("out" if found[3] else "ce", orders, (), found[1][0].lower(), is_kappa)
    return None


def _orders(text: str) -> tuple[tuple[str, int], ...] | None:
    """Read each quantity's order from what follows the symbol: `4`, `_2^B`, `11BS` or `BS31`."""
    found = re.fullmatch(rf"(?ai)_?({_ORDERS})[_^]?([a-z]*)|[_^]?([a-z]+)_?({_ORDERS})", text)
    if not found:
        return None
    orders, letters = re.split("[_,]", found[1] or found[4]), found[2] or found[3] or ""
    if len(orders) == 1 and len(letters) > 1:
        orders = list(orders[0])
    if len(orders) != max(len(letters), 1):
        return None
    # chi11BB is the variance of B, but chi11ll correlates the two light quarks.
    if any(letters.count(letter) > 1 and letter not in _SINGLE_QUANTITIES for letter in letters):
        return None
    total: Counter[str] = Counter()
    for letter, order in zip(letters or [""], orders, strict=True):
        total[letter] += int(order)
    return tuple(total.items()) if total.total() else None  # chi0 is the pressure.


def resembles_cumulant(name: str) -> bool:
    """Whether a label may be a misspelt cumulant or error. Ratios and derivatives are neither."""
    plain = plain_name(name).lower()
    if re.fullmatch(r"(?:chi|kappa|k)_?0+[a-z]*", plain) or re.search(r"'|[*/](?:chi|k)", plain):
        return False
    return bool(
        re.match(r"(?:d|δ|delta|sigma|std)?_?(?:chi|kappa)(?![a-z]{4})", plain)
        or re.match(r"(?:c|ch|ci|hi|xi|x|k|d_?k|cum|cumulant|in|out)[-_^(\[]?[0-9]", plain)
        or re.fullmatch(r"(?:stat|syst?|std|stderr|sigma|unc)(?:[._]?(?:err|error|dev))?", plain)
    )


def is_long(names: Sequence[str], measured: bool) -> bool:
    """Whether these are the columns of a long file. In a wide one, `kappa` may be a label."""
    columns = {long_column(name, measured) for name in names} - {None}
    if measured:
        return "ce" in columns
    wide = [name for name in names if wide_name(name)]
    # Indices may be called k1 and k2.
    only_indices = all(re.fullmatch("[kK][0-9]", name) for name in wide)
    return {"in", "out"} <= columns or (bool(columns) and only_indices)


def _is_keyword(name: str) -> bool:
    return bool(long_column(name) or wide_name(name)) or error_subject(name) is not None


def _names_values(names: Sequence[str]) -> bool:
    columns = {long_column(name) for name in names}
    if {"in", "out"} <= columns or {"chi", "kappa"} & columns:
        return True
    return any(map(wide_name, names))


CUMULANT_HEADER = HeaderRule(
    _is_keyword,
    _names_values,
    "expected both in and out, or chi, or kappa, or names like chi4B and k2_in. "
    "`columns` names them, as in `columns='n,in,out'`",
)
