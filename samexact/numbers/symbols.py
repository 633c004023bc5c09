"""SymPy expressions as FLINT's rational functions, or as balls where they are constants."""

from collections.abc import Callable, Iterable
from math import prod
from typing import Any

import flint
import sympy
from flint import arb

from samexact import limits
from samexact.errors import InputError, excerpt
from samexact.numbers import Number, Rational
from samexact.numbers.balls import to_ball
from samexact.numbers.conversion import read_number, to_flint


def read_expression(expression: Any) -> Number:
    """A rational where `expression` is one, else the expression, with its floats as decimals."""
    if not isinstance(expression, sympy.Expr) or expression.is_Matrix:
        raise InputError(f"{excerpt(expression)} is not a real number")
    expression = expression.xreplace(
        {value: _to_sympy(read_number(str(value))) for value in expression.atoms(sympy.Float)}
    )
    if expression.is_Rational:
        return Rational(expression.p, expression.q)
    infinite = expression.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo)
    if infinite or expression.is_extended_real is False:
        raise InputError(f"{excerpt(expression)} is not a finite real number")
    return expression


def _to_sympy(value: Number) -> Any:
    return sympy.Rational(int(value.numerator), int(value.denominator))


def _polynomial_to_sympy(polynomial: Number, variables: Iterable[Any]) -> Any:
    """A FLINT polynomial as an expression, with `variables` in place of its generators."""
    variables = tuple(variables)
    return sympy.Add(
        *(
            sympy.Mul(
                _to_sympy(coefficient),
                *(
                    base ** int(power)
                    for base, power in zip(variables, powers, strict=True)
                    if power
                ),
            )
            for powers, coefficient in polynomial.terms()
        )
    )


class FunctionField:
    """The rational functions of whatever, in some expressions, is not a sum, product or power."""

    def __init__(self, expressions: Iterable[Any]) -> None:
        found: set[Any] = set()

        def collect(atom: Any) -> Any:
            found.add(atom)
            return atom

        for expression in expressions:
            _rebuild(expression, _to_sympy, collect)
        self.atoms = sorted(found, key=sympy.default_sort_key)
        self.ring = flint.fmpq_mpoly_ctx.get(("x", len(self.atoms)))
        self._terms_formed = 0
        self._generators = dict(zip(self.atoms, self.ring.gens(), strict=True))

    def product(self, left: Number, right: Number) -> Number:
        """How polynomials grow depends on what cancels, so their cost is judged on the way."""
        self._terms_formed += len(left) * len(right) * (1 + len(self.atoms) // 16)
        what = "the number of symbolic terms formed so far"
        limits.enforce(what, self._terms_formed, limits.SYMBOLIC_TERMS)
        return left * right

    def constant(self, value: Rational) -> "RationalFunction":
        return RationalFunction(self, self.ring.constant(to_flint(value)), self.ring.constant(1))

    def lift(self, expression: Any) -> "RationalFunction":
        def generator(atom: Any) -> RationalFunction:
            return RationalFunction(self, self._generators[atom], self.ring.constant(1))

        function: RationalFunction = _rebuild(expression, self.constant, generator)
        return function


class RationalFunction:
    """A quotient of polynomials in lowest terms. SymPy's own spends minutes on the gcds."""

    __slots__ = ("bottom", "field", "top")

    def __init__(self, field: FunctionField, top: Number, bottom: Number) -> None:
        if not bottom.is_one():
            common = top.gcd(bottom) * bottom.leading_coefficient()
            top, bottom = top / common, bottom / common
        self.field, self.top, self.bottom = field, top, bottom

    def _coerce(self, other: Number) -> "RationalFunction":
        return other if isinstance(other, RationalFunction) else self.field.constant(other)

    def __add__(self, other: Number) -> "RationalFunction":
        other = self._coerce(other)
        common = self.bottom.gcd(other.bottom)
        mine, theirs, product = self.bottom / common, other.bottom / common, self.field.product
        top = product(self.top, theirs) + product(other.top, mine)
        return RationalFunction(self.field, top, product(mine, other.bottom))

    def __mul__(self, other: Number) -> "RationalFunction":
        other, product = self._coerce(other), self.field.product
        top, bottom = product(self.top, other.top), product(self.bottom, other.bottom)
        return RationalFunction(self.field, top, bottom)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "RationalFunction":
        return self * -1

    def __sub__(self, other: Number) -> "RationalFunction":
        return self + -self._coerce(other)

    def __rsub__(self, other: Number) -> Number:
        return -self + other

    def __truediv__(self, other: Number) -> "RationalFunction":
        return self * self._coerce(other) ** -1

    def __rtruediv__(self, other: Number) -> Number:
        return self**-1 * other

    def __pow__(self, power: int) -> "RationalFunction":
        if power < 0 and self.top.is_zero():
            raise InputError("an expression divides by zero")
        top, bottom = (self.top, self.bottom) if power >= 0 else (self.bottom, self.top)
        return RationalFunction(self.field, top ** abs(power), bottom ** abs(power))

    def __eq__(self, other: object) -> bool:
        difference = (self - other).top
        if difference.is_constant() or all(atom.is_Symbol for atom in self.field.atoms):
            return bool(difference.is_zero())
        # Other atoms can be related, as √2·√3 is to √6, which only SymPy knows.
        return bool(_polynomial_to_sympy(difference, self.field.atoms).equals(0))

    def expression(self) -> Any:
        content, factors = self.bottom.factor_squarefree()
        atoms = self.field.atoms
        bottom = prod(
            _polynomial_to_sympy(factor, atoms) ** int(power) for factor, power in factors
        )
        return _polynomial_to_sympy(self.top / content, atoms) / bottom


def _rebuild(
    expression: Any, rational: Callable[[Any], Number], atom: Callable[[Any], Number]
) -> Number:
    """Evaluate the sums, products and whole powers of `expression` in another arithmetic."""
    if expression.is_Rational:
        return rational(Rational(expression.p, expression.q))
    if expression.is_Add or expression.is_Mul:
        parts = [_rebuild(part, rational, atom) for part in expression.args]
        return sum(parts) if expression.is_Add else prod(parts)
    if expression.is_Pow and expression.exp.is_Integer:
        return _rebuild(expression.base, rational, atom) ** int(expression.exp)
    return atom(expression)


_BALL_FUNCTIONS: dict[str, Callable[..., Number]] = {
    "Pi": arb.pi,
    "Exp1": arb.const_e,
    "EulerGamma": arb.const_euler,
    "Catalan": arb.const_catalan,
    "GoldenRatio": lambda: (1 + arb(5).sqrt()) / 2,
    "Pow": pow,
    "Abs": abs,
    "acot": lambda x: (1 / x).atan(),
    "acoth": lambda x: (1 / x).atanh(),
    "LambertW": lambda x: x.lambertw(),
    "besseli": lambda order, x: x.bessel_i(order),
    "besselj": lambda order, x: x.bessel_j(order),
    "besselk": lambda order, x: x.bessel_k(order),
    **{
        name: getattr(arb, name)
        for name in (
            *("exp", "log", "erf", "erfc", "gamma", "zeta"),
            *("sin", "cos", "tan", "cot", "sec", "csc", "asin", "acos", "atan"),
            *("sinh", "cosh", "tanh", "coth", "sech", "csch", "asinh", "acosh", "atanh"),
        )
    },
}


def expression_to_ball(expression: Any) -> Number:
    """Enclose a constant at FLINT's precision. SymPy's own `evalf` proves nothing."""

    def enclose(atom: Any) -> Number:
        if atom.is_Symbol:
            raise InputError(f"digits needs constants, but the input holds the symbol {atom}")
        if function := _BALL_FUNCTIONS.get(type(atom).__name__):
            arguments = [expression_to_ball(argument) for argument in atom.args]
            try:
                return function(*arguments)
            except TypeError:  # A form with more arguments, such as another branch.
                pass
        raise InputError(f"samexact cannot prove digits of {excerpt(atom)}")

    ball = _rebuild(expression, to_ball, enclose)
    if ball.is_finite():
        mantissa, exponent = ball.abs_upper().man_exp()
        size = (int(exponent) + mantissa.bit_length()) * 3 // 10
        if size > 0 or ball != 0:  # A zero shrinks with the precision, and is no small number.
            what = f"the size of the exponent of {excerpt(expression)}"
            limits.enforce(what, abs(size), limits.EXPONENT)
    return ball
