"""The closed formulas as plain text and for Mathematica, which differ in little but the names."""

import re
from collections.abc import Callable, Iterator
from functools import cache

from samexact.codegen.expansion import expand
from samexact.codegen.expression import Factor, Product, Sum
from samexact.codegen.variants import Name, Variant

_WIDTH = 100
# All up to the next sign that is not within a short pair of parentheses.
_PIECE = re.compile(r"(?:\([^()]{1,50}\)|(?! [+-] ).)+")
_HEADS = {"in": "kappaIn", "out": "kappaOut", "ce": "kappaCE"}

Speller = Callable[[Name], str]


def text(form: Variant, order: int) -> Iterator[str]:
    formulas, spell = expand(form, order), cache(str)
    yield from (f"# {line}" for line in form.title(order))
    if form.is_uniform:
        yield from ("# V stands for V*T^3.", "", "beta = 1 - alpha")
    for name, formula in formulas.items():
        yield ""
        yield from _wrap(f"{name} = ", _signed_terms(formula, spell))


def mathematica(form: Variant, order: int) -> Iterator[str]:
    formulas, spell = expand(form, order), cache(_mathematica_name)
    yield from (f"(* {line} *)" for line in form.title(order))
    if form.is_uniform:
        yield from ("(* V stands for V*T^3. *)", "", "beta = 1 - alpha;")
    for name, formula in formulas.items():
        terms = _signed_terms(formula, spell)
        yield ""
        if len(line := f"{spell(name)} = {' '.join(terms)};") <= _WIDTH:
            yield line
        else:  # Outside parentheses, Mathematica ends the formula with its first complete line.
            yield from (f"{spell(name)} = (", *_wrap("    ", terms), ");")


def _mathematica_name(name: Name) -> str:
    head = _HEADS.get(name.column, name.column)
    return f"{head}[{','.join(map(str, name.orders))}]" if name.orders else head


def _wrap(start: str, terms: list[str]) -> Iterator[str]:
    """One line if that is enough. Else each term opens a line, and breaks before its signs."""
    if len(line := start + " ".join(terms)) <= _WIDTH:
        yield line
        return
    for term in terms:
        first, *pieces = _PIECE.findall(term)
        line, start = start + first, " " * 4
        for piece in pieces:
            if len(line) + len(piece) >= _WIDTH:
                yield line
                line = " " * 7
            line += f" {piece}"
        yield line


def _signed_terms(formula: Sum, spell: Speller) -> list[str]:
    first, *rest = formula.terms
    return [
        ("-" if first.coefficient < 0 else "") + _magnitude(first, spell),
        *(("- " if term.coefficient < 0 else "+ ") + _magnitude(term, spell) for term in rest),
    ]


def _magnitude(term: Product, spell: Speller) -> str:
    above = [_power(factor, spell) for factor in term.above]
    if abs(term.coefficient) != 1 or not above:
        above.insert(0, str(abs(term.coefficient)))
    return "/".join(["*".join(above), *(_power(factor, spell) for factor in term.below)])


def _power(factor: Factor, spell: Speller) -> str:
    base, power = factor
    shown = spell(base) if isinstance(base, Name) else f"({' '.join(_signed_terms(base, spell))})"
    return shown if power == 1 else f"{shown}^{power}"
