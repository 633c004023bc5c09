"""Formulas of cumulants as users write them: 4/2, p4/p2, F(p2)/p1 or net2/(p1+pbar1).

Python's parser turns the text into a tree, of which only arithmetic is allowed. Nothing is run.
Every cumulant in it, also a factorial one or one of a defined quantity, becomes a linear
combination of the result's own cumulants.
"""

import ast
import re
import warnings
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import islice, product
from keyword import iskeyword
from math import comb
from typing import NamedTuple

from samexact import limits
from samexact.core.propagation import ratio_gradient
from samexact.cost import enforce_cost
from samexact.cumulants import Values
from samexact.errors import InputError, SingularError, excerpt
from samexact.indices import Index, add_indices, index_text, unit_index
from samexact.numbers import Number, Rational
from samexact.numbers.domain import Domain
from samexact.numbers.duals import Dual
from samexact.numbers.parsing import parse_number
from samexact.numbers.rationals import RATIONALS

# The weight of each of the result's own quantities in a quantity, by the latter's name.
Definitions = Mapping[str, tuple[Rational, ...]]

LONGEST_FORMULA = 1000
DEEPEST_FORMULA = 100
# The number of factors in a formula once its powers are written out.
MOST_FACTORS = 1000

_BY_POSITION = r"[0-9]{1,9}(?:,[0-9]{1,9})*"
# With one quantity, a cumulant's letter may stand for the quantity's name.
_BY_SYMBOL = r"(?i)(?:C|K|kappa|chi|κ|χ)_?([0-9]{1,9})"
_SYMBOLS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}
_ALLOWED = "a formula has cumulants such as p4 and F(p4), exact numbers, + - * / ^ and brackets"


class Combination(NamedTuple):
    """A sum of the result's cumulants, with rational weights. `place` points at it in messages."""

    weights: tuple[tuple[Index, int | Rational], ...]
    place: str = ""


class Operator(NamedTuple):
    """One of + - * /. `place` points at the divisor."""

    symbol: str
    left: "Formula"
    right: "Formula"
    place: str = ""


class Constant(NamedTuple):
    value: Rational


class Power(NamedTuple):
    base: "Formula"
    exponent: int  # Not negative.


Formula = Combination | Operator | Constant | Power


def value_of(formula: Formula, cumulants: Values, domain: Domain) -> Number:
    """Evaluate a formula in any arithmetic. A divisor of zero raises `SingularError`."""
    if isinstance(formula, Combination):
        total = None
        for n, weight in formula.weights:
            term = cumulants[n]
            if weight != 1:  # Every domain multiplies by integers, which is the quickest.
                term = term * (weight if type(weight) is int else domain.convert(weight))
            total = term if total is None else total + term
        return domain.zero if total is None else total
    if isinstance(formula, Constant):
        return domain.convert(formula.value)
    if isinstance(formula, Power):
        return value_of(formula.base, cumulants, domain) ** formula.exponent
    symbol, left = formula.symbol, value_of(formula.left, cumulants, domain)
    right = value_of(formula.right, cumulants, domain)
    if symbol != "/":
        return left * right if symbol == "*" else left + right if symbol == "+" else left - right
    if domain.is_zero(right) is not False:
        raise SingularError(f"it divides by {formula.place}, which is zero")
    if isinstance(right, Dual):  # The quotient rule in one step is several times quicker.
        slopes = ratio_gradient(left.value, left.slopes, right.value, right.slopes)
        return Dual(left.value / right.value, slopes)
    return left / right


def combinations_in(formula: Formula) -> Iterator[Combination]:
    if isinstance(formula, Combination):
        yield formula
    elif isinstance(formula, Power):
        yield from combinations_in(formula.base)
    elif isinstance(formula, Operator):
        yield from combinations_in(formula.left)
        yield from combinations_in(formula.right)


def count_factors(formula: Formula) -> int:
    """Count the operands, with powers written out. The length of the value grows with that."""
    if isinstance(formula, Power):
        return count_factors(formula.base) * max(formula.exponent, 1)
    if isinstance(formula, Operator):
        return count_factors(formula.left) + count_factors(formula.right)
    return 1


def power_of_size(formula: Formula, scaled: Collection[Index] | None = None) -> int | None:
    """Find the power of the system's size to which a formula is proportional, if there is one.

    With `scaled`, only those cumulants grow with the size.
    """
    if isinstance(formula, Constant):
        return 0
    if isinstance(formula, Combination):
        powers = {int(scaled is None or n in scaled) for n, _ in formula.weights}
        return powers.pop() if len(powers) == 1 else None
    if isinstance(formula, Power):
        base = power_of_size(formula.base, scaled)
        return base and base * formula.exponent
    left, right = power_of_size(formula.left, scaled), power_of_size(formula.right, scaled)
    if left is None or right is None:
        return None
    return {"*": left + right, "/": left - right}.get(
        formula.symbol, left if left == right else None
    )


def cumulant_of(index: Index, quantities: Definitions, factorial: bool = False) -> Combination:
    """Expand a joint cumulant of `quantities` in those of the result.

    A cumulant is linear in each of its arguments. So the n-th one of X expands as the power Xⁿ
    does, and the factorial one as X(X − 1)…(X − n + 1).
    """
    rows = [(row, n) for row, n in zip(quantities.values(), index, strict=True) if n]
    size = len(rows[0][0])
    used = sum(any(row[place] for row, _ in rows) for place in range(size))
    limits.enforce("the order", order := sum(index), limits.ORDER)
    enforce_cost(size * comb(order + used + factorial, order), 64 * order)
    polynomial: dict[Index, Rational] = {(0,) * size: Rational(1)}
    for row, n in rows:
        terms = [(unit_index(size, place), x) for place, x in enumerate(row) if x]
        for k in range(n):
            factor = [*terms, ((0,) * size, Rational(-k))] if factorial and k else terms
            expanded = defaultdict[Index, Rational](Rational)
            for (a, x), (b, y) in product(polynomial.items(), factor):
                expanded[add_indices(a, b)] += x * y
            polynomial = expanded
    return Combination(
        tuple((n, int(x) if x.denominator == 1 else x) for n, x in polynomial.items() if x)
    )


def own_quantities(names: Sequence[str]) -> dict[str, tuple[Rational, ...]]:
    return {x: tuple(map(Rational, unit_index(len(names), n))) for n, x in enumerate(names)}


def read_definition(text: str, quantities: Definitions) -> tuple[str, tuple[Rational, ...]]:
    """Read net=p-pbar, and return the name with its weights."""
    name, equals, combination = map(str.strip, text.partition("="))
    if not equals or not re.fullmatch(r"[^\W\d](?:\w*[^\W\d])?", name):
        raise InputError(
            "write a name and a combination, as in net=p-pbar; orders follow the name, so it "
            "cannot end in a digit"
        )
    if name in quantities:
        raise InputError(f"there is a quantity {name} already")
    formula = _Parser(combination, quantities, of_quantities=True).formula()
    size = len(next(iter(quantities.values())))
    if power_of_size(formula) != 1 or not _is_linear(formula):
        raise InputError("it must be a sum of quantities with rational weights, such as p-pbar/2")
    units = [unit_index(size, place) for place in range(size)]
    weights = [value_of(formula, {n: Rational(n == x) for n in units}, RATIONALS) for x in units]
    if not any(weights):
        raise InputError("its terms cancel")
    return name, tuple(weights)


def _is_linear(formula: Formula) -> bool:
    if not isinstance(formula, Operator):
        return not (isinstance(formula, Power) and any(combinations_in(formula)))
    left, right = (any(combinations_in(side)) for side in (formula.left, formula.right))
    allowed = {"*": not (left and right), "/": not right}.get(formula.symbol, True)
    return allowed and _is_linear(formula.left) and _is_linear(formula.right)


def read_formula(text: str, quantities: Definitions) -> Formula:
    formula = _Parser(text, quantities).formula()
    if not any(combinations_in(formula)):
        name = list(quantities)[-1]
        raise InputError(f"it names no cumulant; the ratio 4/2 is written {name}4/{name}2 here")
    return formula


class _Parser:
    """Reads a formula of cumulants, or with `of_quantities` one of the quantities themselves."""

    def __init__(self, text: str, quantities: Definitions, of_quantities: bool = False) -> None:
        limits.enforce("the length of the formula", len(text), LONGEST_FORMULA)
        self._text = text = text.strip().replace("−", "-")
        self._quantities, self._of_quantities = quantities, of_quantities
        # A quantity may be called lambda. Names are read from the text, and not from the tree.
        masked = re.sub(
            r"\w+", lambda word: word[0].upper() if iskeyword(word[0]) else word[0], text
        )
        self._source = masked.replace("^", "**")
        # Python counts the bytes of the source, and users the characters of their text.
        widths = (2 if c == "^" else len(c.encode(errors="replace")) for c in text)
        self._positions = [n for n, width in enumerate(widths) for _ in range(width)] + [len(text)]

    def formula(self) -> Formula:
        if stray := re.search(r"[^\w.+\-*/^() ]", self._text):
            raise InputError(f"{excerpt(stray[0])} at character {stray.start() + 1}: {_ALLOWED}")
        try:
            with warnings.catch_warnings(action="ignore"):
                tree = ast.parse(self._source, mode="eval")
        except SyntaxError as error:
            before = self._source[: error.offset - 1] if error.offset else self._source
            position = self._positions[min(len(before.encode()), len(self._positions) - 1)]
            cause = error.msg if "parenthes" in error.msg or "'" in error.msg else _ALLOWED
            raise InputError(f"cannot read it at character {position + 1}: {cause}") from None
        formula = self._read(tree.body, 1)
        limits.enforce("the number of its factors", count_factors(formula), MOST_FACTORS)
        return formula

    def _read(self, node: ast.expr, depth: int) -> Formula:
        if depth > DEEPEST_FORMULA:
            raise self._refusal(
                node, f"the formula is more than {DEEPEST_FORMULA} operations deep here"
            )
        match node:
            case ast.Constant(value=int() | float()):
                return Constant(parse_number(self._typed(node)))
            case ast.Name():
                return self._cumulant(node)
            case ast.Call(ast.Name("F"), [ast.Name() as name], []) if not self._of_quantities:
                return self._cumulant(name, factorial=True)._replace(place=self._place(node))
            case ast.UnaryOp(ast.UAdd() | ast.USub() as sign, operand):
                factor = Constant(Rational(-1 if isinstance(sign, ast.USub) else 1))
                return Operator("*", factor, self._read(operand, depth + 1))
            case ast.BinOp(base, ast.Pow(), exponent):
                if not re.fullmatch(r"[-+]? *[0-9]{1,9}", self._typed(exponent)):
                    raise self._refusal(exponent, "a power must be a whole number")
                n = int(self._typed(exponent).replace(" ", ""))
                power = Power(self._read(base, depth + 1), abs(n))
                return (
                    power
                    if n >= 0
                    else Operator("/", Constant(Rational(1)), power, self._place(base))
                )
            case ast.BinOp(left, operator, right) if type(operator) in _SYMBOLS:
                sides = (self._read(side, depth + 1) for side in (left, right))
                return Operator(
                    _SYMBOLS[type(operator)], next(sides), next(sides), self._place(right)
                )
        raise self._refusal(node, _ALLOWED)

    def _cumulant(self, node: ast.Name, factorial: bool = False) -> Combination:
        text, names = self._typed(node), list(self._quantities)
        index = _index_of(text + "1" * self._of_quantities, names)
        if not index or (self._of_quantities and sum(index) != 1):
            hint = "" if self._of_quantities else f"; a cumulant is written as in {names[-1]}4"
            raise self._refusal(
                node, f"this name is unknown. The quantities are {', '.join(names)}{hint}"
            )
        if not any(index):
            raise self._refusal(node, "there is no cumulant of order 0")
        return cumulant_of(index, self._quantities, factorial)._replace(place=self._place(node))

    def _typed(self, node: ast.expr) -> str:
        return self._text[
            self._positions[node.col_offset] : self._positions[node.end_col_offset or 0]
        ]

    def _place(self, node: ast.expr) -> str:
        return f"{excerpt(self._typed(node))} at character {self._positions[node.col_offset] + 1}"

    def _refusal(self, node: ast.expr, cause: str) -> InputError:
        return InputError(f"{self._place(node)}: {cause}")


def read_ratio(text: str, names: Sequence[str], defined: int = 0) -> tuple[Index, Index, str]:
    """Read 4/2, 0,4/0,2, p4/p2 or B1p1/B2. Return both indices, and the text for the output.

    Orders without names leave out the last `defined` quantities.
    """
    positions = len(names) - defined
    sides = [",".join(map(str.strip, side.split(","))) for side in text.split("/")]
    if len(sides) > 2 and "," in text:
        raise InputError(f"`ratio` takes one ratio, not {excerpt(text)}; repeat it for each")
    if len(sides) != 2 or len(text) > LONGEST_FORMULA or not all(sides):
        raise _no_ratio(text, names)
    if all(re.fullmatch(_BY_POSITION, side) for side in sides):
        top, bottom = (tuple(map(int, side.split(","))) for side in sides)
        if not len(top) == len(bottom) == positions:
            raise InputError(
                f"`ratio='{text}'`: each side needs one order for each of "
                f"{', '.join(names[:positions])}; or give the names, as in "
                f"{names[-1]}4/{names[-1]}2"
            )
        rest = (0,) * defined
        return top + rest, bottom + rest, f"{index_text(top)}/{index_text(bottom)}"
    above, below = (_named_index(side, names) for side in sides)
    if above and below:
        return above, below, "/".join(sides)
    by_symbol = [re.fullmatch(_BY_SYMBOL, side) for side in sides]
    if len(names) == 1 and by_symbol[0] and by_symbol[1]:
        return read_ratio(f"{by_symbol[0][1]}/{by_symbol[1][1]}", names)
    raise _no_ratio(text, names)


def _index_of(text: str, names: Sequence[str]) -> Index | None:
    by_symbol = re.fullmatch(_BY_SYMBOL, text) if len(names) == 1 else None
    return _named_index(text, names) or (by_symbol and (int(by_symbol[1]),))


def _named_index(side: str, names: Sequence[str]) -> Index | None:
    """Read orders that follow names. Case matters only where it tells names apart."""
    for text, known in ((side, names), (side.lower(), [name.lower() for name in names])):
        found = list(islice(_readings(text, known, {}), 2))
        if len(found) > 1:
            raise InputError(
                f"{excerpt(side)} can be read in two ways with the names "
                f"{', '.join(names)}; in a ratio, give the orders by position, as in 0,4/0,2"
            )
        if found:
            return found[0]
    return None


def _readings(text: str, names: Sequence[str], orders: dict[int, int]) -> Iterator[Index]:
    """Yield every way to cut `text` into names, each used once and followed by its order."""
    if not text:
        yield tuple(orders.get(place, 0) for place in range(len(names)))
    for place, name in enumerate(names):
        factor = re.match(rf"{re.escape(name)}([0-9]{{1,9}})(?![0-9]) *", text)
        if factor and place not in orders:
            yield from _readings(text[factor.end() :], names, orders | {place: int(factor[1])})


def _no_ratio(text: str, names: Sequence[str]) -> InputError:
    return InputError(
        f"`ratio` is written 4/2, or 0,4/0,2 for two quantities, or by name as in "
        f"{names[-1]}4/{names[-1]}2, not {excerpt(text)}; the results are of {', '.join(names)}"
    )
