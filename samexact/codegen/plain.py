"""Formulas as plain text and for Mathematica, which differ in little but the names."""

import re
from collections.abc import Callable, Iterator
from functools import cache

from samexact.codegen.expansion import Factor, Product, Sum, expand
from samexact.codegen.index_notation import index_formulas, legend
from samexact.codegen.statements import Language, build_program
from samexact.codegen.variants import Name, Variant

_WIDTH = 100
# A piece that stays on one line. It ends before a + or -, unless that is in short parentheses.
_PIECE = re.compile(r"(?:\([^()]{1,50}\)|(?! [+-] ).)+")
# The inverse has long products too. They may break before their cumulants and their denominator.
_WITHIN_PRODUCT = re.compile(r"(?<=\))(?=\*kappa)|(?=/\()")
_HEADS = {"in": "kappaIn", "out": "kappaOut", "ce": "kappaCE"}

Speller = Callable[[Name], str]


def text(variant: Variant, order: int) -> Iterator[str]:
    return _assignments(variant, order, cache(str), comment="# {}", end="")


def mathematica(variant: Variant, order: int) -> Iterator[str]:
    if variant.has_closed_formulas:
        return _assignments(variant, order, cache(_mathematica_name), comment="(* {} *)", end=";")
    # Written out, such formulas would be too long, so the file holds the steps of the recursion.
    language = Language(_mathematica_name, "{}", "t[{}]", "    {} = {};", "    {} = {};")
    steps = build_program(variant, order, language).lines
    notes = variant.title(order) + ["V stands for V*T^3."] * variant.is_uniform
    return iter([*(f"(* {line} *)" for line in notes), "", "Module[{t},", *steps, "];"])


def _assignments(
    variant: Variant, order: int, spell: Speller, comment: str, end: str
) -> Iterator[str]:
    is_closed = variant.has_closed_formulas
    formulas = (expand if is_closed else index_formulas)(variant, order)
    yield from map(comment.format, variant.title(order, any_number=not is_closed))
    if not is_closed:
        yield from map(comment.format, legend(variant, str))
    if variant.is_inverse:
        yield comment.format("They need 0 < alpha < 1 and, from order 3, alpha != 1/2.")
    if variant.is_uniform:
        yield from (comment.format("V stands for V*T^3."), "", f"beta = 1 - alpha{end}")
    after_result = True
    for name, formula in formulas.items():
        terms = _signed_terms(formula, spell)
        if is_closed or after_result:  # In index notation, each result ends a paragraph.
            yield ""
        after_result = name.column == "ce"
        if len(line := f"{spell(name)} = {' '.join(terms)}{end}") <= _WIDTH:
            yield line
        elif name.column == "chi":
            yield from _long_fraction(name, formula, spell, end)
        elif end:  # Without parentheses, Mathematica would stop at the first line that is complete.
            yield from (f"{spell(name)} = (", *_wrap("    ", terms), f"){end}")
        else:
            yield from _wrap(f"{name} = ", terms)


def _mathematica_name(name: Name) -> str:
    head = _HEADS.get(name.column, name.column)
    return f"{head}[{','.join(map(str, name.orders))}]" if name.orders else head


def _long_fraction(name: Name, formula: Sum, spell: Speller, end: str) -> Iterator[str]:
    """Write a χ of the inverse: the terms of its numerator in a column, then its denominator."""
    (fraction,) = formula.terms
    ((numerator, _),) = fraction.above
    assert isinstance(numerator, Sum)
    yield f"{spell(name)} = ("
    yield from _wrap("    ", _signed_terms(numerator, spell), break_products=True)
    yield f")/({'*'.join(_power(factor, spell) for factor in fraction.below)}){end}"


def _wrap(start: str, terms: list[str], break_products: bool = False) -> Iterator[str]:
    """Write one line if it fits. Else open a line for each term, and break it before its signs."""
    if len(line := start + " ".join(terms)) <= _WIDTH:
        yield line
        return
    for term in terms:
        pieces = [f" {piece}" for piece in _PIECE.findall(term)]
        if break_products:
            pieces = [part for piece in pieces for part in _WITHIN_PRODUCT.split(piece)]
        line, start = start + pieces[0].lstrip(), " " * 4
        for piece in pieces[1:]:
            if len(line) + len(piece) > _WIDTH:
                yield line
                line = " " * 8 + piece.lstrip()
            else:
                line += piece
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
    top, bottom = "*".join(above), "*".join(_power(factor, spell) for factor in term.below)
    if not bottom:
        return top
    return f"{top}/{bottom}" if len(term.below) == 1 else f"{top}/({bottom})"


def _power(factor: Factor, spell: Speller) -> str:
    base, power = factor
    shown = spell(base) if isinstance(base, Name) else f"({' '.join(_signed_terms(base, spell))})"
    return shown if power == 1 else f"{shown}^{power}"
