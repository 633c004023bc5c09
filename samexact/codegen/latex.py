"""Formulas in LaTeX, with lines that fit the text of a standard article."""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

from samexact.codegen.expansion import Factor, Product, Sum, expand
from samexact.codegen.index_notation import index_formulas, legend
from samexact.codegen.variants import SIDES, VOLUME, Name, Variant

# Widths are in points at a type size of 10. An article's text is 345 wide.
_ROOM = 280
_DIGIT, _SMALL_DIGIT = 5, 4
# TeX holds a whole environment in memory, and runs out at a few thousand lines.
_MOST_LINES = 200


class _Box(NamedTuple):
    """Mathematics that stays on one line."""

    source: str
    width: int


_PLUS, _MINUS, _TIMES = _Box(" + ", 13), _Box(" - ", 13), _Box(r" \times ", 13)
_OPEN, _CLOSE = _Box(r" \Bigl[ ", 7), _Box(r" \Bigr]", 7)
_NEW_LINE = _Box("", 0)
_SPACE, _NOTHING = _Box(r" \, ", 2), _Box("", 0)
_GREEK = ("alpha", "beta", "chi", "delta", "kappa", "lambda")


def latex(variant: Variant, order: int) -> Iterator[str]:
    is_closed = variant.has_closed_formulas
    formulas = (expand if is_closed else index_formulas)(variant, order)
    yield from (f"% {line}" for line in variant.title(order, any_number=not is_closed))
    if variant.is_uniform and is_closed:
        yield r"% Here \beta = 1 - \alpha."
    if variant.is_inverse:
        yield r"% The formulas need 0 < \alpha < 1 and, from order 3, \alpha \ne 1/2."
    yield from (r"% Needs \usepackage{amsmath}.", r"\begingroup\allowdisplaybreaks")
    equations = [_equation(name, formula) for name, formula in formulas.items()]
    if not is_closed:  # These make no sense without the legend, and are short enough to align.
        sentences = legend(variant, lambda name: f"${_name(name).source}$")
        yield from (line.replace("...", r"\dots{}") for line in sentences)
        beta = [r"\beta &= 1 - \alpha"] * variant.is_uniform
        equations = [beta + [line for lines in equations for line in lines]]
    for lines in equations:
        for start in range(0, len(lines), _MOST_LINES):
            yield r"\begin{align*}"
            yield " \\\\\n".join(lines[start : start + _MOST_LINES])
            yield r"\end{align*}"
    yield r"\endgroup"


def _equation(name: Name, formula: Sum) -> list[str]:
    first, *rest = _fill(_pieces(formula))
    return [f"{_name(name).source} &= {first}", *(rf"&\quad {line}" for line in rest)]


def _fill(pieces: Iterable[_Box]) -> Iterator[str]:
    line = _NOTHING
    for piece in pieces:
        if line.width and (piece is _NEW_LINE or line.width + piece.width > _ROOM):
            yield line.source.strip()
            line = _NOTHING
        line = _join(line, piece)
    yield line.source.strip()


def _pieces(formula: Sum) -> Iterator[_Box]:
    """The sum, cut wherever a line may end."""
    for sign, term in _signed(formula):
        whole = _join(sign, _magnitude(term))
        sums = [base for base, _ in term.above if isinstance(base, Sum)]
        # A fraction inside a numerator would be set too small to read.
        is_stacked = term.below and any(inner.below for part in sums for inner in part.terms)
        if (whole.width <= _ROOM and not is_stacked) or not sums:
            yield whole
            continue
        # Like the paper's κ₄: the denominator goes in front, and the last sum runs over lines.
        place = term.above.index((sums[-1], 1))
        before, after = term.above[:place], term.above[place + 1 :]
        front = _row(before, abs(term.coefficient))
        if term.below:
            front = _fraction(front, _bare(term.below))
        opening = _join(sign, front if front.source != "1" else _NOTHING, _OPEN)
        first, *middle, last = _pieces(sums[-1])
        together = _join(opening, first)
        yield _NEW_LINE
        yield from [together] if together.width <= _ROOM else [opening, first]
        yield from (*middle, _join(last, _CLOSE))
        if after:
            yield _join(_TIMES, _row(after))


def _signed(formula: Sum) -> Iterator[tuple[_Box, Product]]:
    for place, term in enumerate(formula.terms):
        yield _MINUS if term.coefficient < 0 else _PLUS if place else _NOTHING, term


def _flat(formula: Sum) -> _Box:
    return _join(*(_join(sign, _magnitude(term)) for sign, term in _signed(formula)))


def _magnitude(term: Product) -> _Box:
    """Only cumulants stand in a fraction; numbers, α and β stand before it."""
    if not term.below:
        return _row(term.above, abs(term.coefficient))
    front = [factor for factor in term.above if not _has_cumulants(factor[0])]
    top = term.above[len(front) :]
    fraction = _fraction(_bare(top), _bare(term.below))
    if not front and abs(term.coefficient) == 1:
        return fraction
    return _join(_row(front, abs(term.coefficient)), _SPACE, fraction)


def _bare(factors: list[Factor]) -> _Box:
    """One side of a fraction, where a sum on its own needs no parentheses."""
    (base, power), *others = factors
    return _flat(base) if isinstance(base, Sum) and power == 1 and not others else _row(factors)


def _has_cumulants(base: Name | Sum) -> bool:
    if isinstance(base, Name):
        return base.is_cumulant or base.is_tensor
    return any(_has_cumulants(inner) for term in base.terms for inner, _ in term.factors)


def _row(factors: list[Factor], coefficient: int = 1) -> _Box:
    boxes = [_power(*factor) for factor in factors]
    if coefficient != 1 or not boxes:
        boxes.insert(0, _Box(str(coefficient), _DIGIT * len(str(coefficient))))
    return _join(boxes[0], *(_join(_SPACE, box) for box in boxes[1:]))


def _power(base: Name | Sum, power: int) -> _Box:
    box = _name(base) if isinstance(base, Name) else _flat(base)
    if isinstance(base, Sum) and r"\frac" in box.source:
        box = _Box(rf"\left[ {box.source} \right]", box.width + 14)
    elif isinstance(base, Sum) or (power > 1 and base.is_cumulant):
        box = _Box(f"({box.source})", box.width + 8)
    if power == 1:
        return box
    return _join(box, _Box(f"^{{{power}}}", _SMALL_DIGIT * len(str(power)) + 1))


def _fraction(top: _Box, bottom: _Box) -> _Box:
    return _Box(rf"\frac{{{top.source}}}{{{bottom.source}}}", max(top.width, bottom.width) + 3)


@cache
def _name(name: Name) -> _Box:
    letter = f"\\{name.column}" if name.column in _GREEK else name.column
    if name.is_tensor:
        return _tensor(letter, name)
    if not name.orders:
        return _Box("V T^3", 20) if name == VOLUME else _Box(letter, 7)
    orders = ",".join(map(str, name.orders))
    if name.column not in SIDES:
        return _Box(f"{letter}_{{{orders}}}", 7 + _SMALL_DIGIT * len(orders))
    side, ensemble = ("in", "ce") if name.column == "ce" else (name.column, "gce")
    orders += ";" if len(name.orders) > 1 else ","
    width = 5 + _SMALL_DIGIT * len(orders + side) - len(name.orders)
    return _Box(rf"\kappa_{{{orders}\mathrm{{{side}}}}}^{{\mathrm{{{ensemble}}}}}", width)


def _tensor(letter: str, name: Name) -> _Box:
    upper, lower = (re.sub(r"\d+", r"_{\g<0>}", " ".join(x)) for x in (name.upper, name.lower))
    length = max(len("".join(name.upper)), len("".join(name.lower)))
    if name.column in SIDES:
        letter, upper = r"\kappa", rf"\mathrm{{{name.column}}}"
        length = max(length, len(name.column))
    scripts = f"^{{{upper}}}" * bool(upper) + f"_{{{lower}}}" * bool(lower)
    return _Box(letter + scripts, 11 + _SMALL_DIGIT * length)


def _join(*boxes: _Box) -> _Box:
    return _Box("".join(box.source for box in boxes), sum(box.width for box in boxes))
