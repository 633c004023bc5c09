"""What the name of a column says about it."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from samexact.io.reading.table import HeaderRule

_LONGEST_NAME = 80
_SPELLINGS = str.maketrans(
    {
        **dict.fromkeys("χΧ𝜒", "chi"),
        **dict.fromkeys("κΚϰ𝜅", "kappa"),
        **dict.fromkeys("$\\{}"),
        **dict(zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True)),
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
_ERROR = "(?:error|err|uncertainty)"
_ORDERS = "[0-9]{1,4}(?:[_,][0-9]{1,4})*"


class WideName(NamedTuple):
    """`orders` is by quantity. The one quantity of a name like `chi4` is the empty string."""

    column: str
    orders: tuple[tuple[str, int], ...]


def _plain(name: str) -> str:
    """In ASCII keywords, without LaTeX. A name that is too long to be a keyword is dropped."""
    return name.translate(_SPELLINGS) if len(name) <= _LONGEST_NAME else ""


def error_subject(name: str) -> str | None:
    """What a column is the error of: "chi4" for `chi4_err`, and "" for the column before it."""
    plain = _plain(name)
    if "err" not in plain.lower() and "unc" not in plain.lower():
        return "" if plain in ("±", "+-", "+/-") else None
    if re.fullmatch(rf"(?i){_ERROR}s?(?:[._]?[0-9]+)?", plain):  # pandas numbers repeated names.
        return ""
    found = re.fullmatch(rf"(?i)(.+?)[-_.]?{_ERROR}|{_ERROR}(?:\((.+)\)|[-_.](.+))", plain)
    return found and found[found.lastindex or 0]


def long_column(name: str) -> tuple[str, bool] | None:
    """The value column of the long form that `name` stands for, and whether it is its error."""
    subject = error_subject(name)
    column = _LONG.get((subject or _plain(name)).lower())
    return (column, bool(subject)) if column else None


@lru_cache(maxsize=4096)
def wide_name(name: str) -> WideName | None:
    """The cumulant that a name like `Chi4`, `chi11BS` or `k2_in` stands for."""
    plain = _plain(name)
    if not plain.lower().startswith(("chi", "k")):
        return None
    found = re.fullmatch(
        rf"(?ai)(chi|kappa|k)(?:_?({_ORDERS})[_^]?([a-z]*?)|[_^]?([a-z]+)_?({_ORDERS}))"
        r"(?:[-_^.]?(in|out)(?:side)?)?",
        plain,
    )
    if not found:
        return None
    symbol, side = found[1].lower(), (found[6] or "").lower()
    orders, letters = re.split("[_,]", found[2] or found[5]), found[3] or found[4] or ""
    if len(orders) == 1 and len(letters) > 1:
        orders = list(orders[0])
    if len(orders) != max(len(letters), 1) or (symbol == "chi" and side):
        return None
    total: Counter[str] = Counter()
    for letter, order in zip(letters or [""], orders, strict=True):
        total[letter] += int(order)
    if not total.total():  # chi0 is the pressure.
        return None
    return WideName(side or ("chi" if symbol == "chi" else "kappa"), tuple(total.items()))


def resembles_cumulant(name: str) -> bool:
    """Whether a label may be a misspelt cumulant or error. Ratios and derivatives are neither."""
    plain = _plain(name).lower()
    if re.fullmatch(r"(?:chi|kappa|k)_?0+[a-z]*", plain) or re.search(r"'|[*/](?:chi|k)", plain):
        return False
    return bool(
        re.match(r"(?:d|δ|delta|sigma|std)?_?(?:chi|kappa)(?![a-z]{4})", plain)
        or re.match(r"(?:c|ch|ci|hi|xi|x|k|d_?k|cum|cumulant|in|out)[-_^(\[]?[0-9]", plain)
        or re.fullmatch(r"(?:stat|syst?|std|stderr|sigma|σ|unc)(?:[._]?(?:err|error|dev))?", plain)
    )


def is_long(names: Sequence[str]) -> bool:
    """Whether these are the columns of a long file. In a wide one, `kappa` may be a label."""
    columns = {found[0] for name in names if (found := long_column(name)) and not found[1]}
    wide = [name for name in names if wide_name(name)]
    # Indices may be called k1 and k2.
    only_indices = all(re.fullmatch("[kK][0-9]", name) for name in wide)
    return {"in", "out"} <= columns or (bool(columns) and only_indices)


def _is_keyword(name: str) -> bool:
    return bool(long_column(name) or wide_name(name)) or error_subject(name) is not None


def _names_values(names: Sequence[str]) -> bool:
    columns = {long_column(name) for name in names}
    if {("in", False), ("out", False)} <= columns or {("chi", False), ("kappa", False)} & columns:
        return True
    return any(map(wide_name, names))


CUMULANT_HEADER = HeaderRule(
    _is_keyword,
    _names_values,
    "expected both in and out, or chi, or kappa, or names like chi4B and k2_in. "
    "`columns` names them from the command line, as in `columns='n,in,out'`",
)
