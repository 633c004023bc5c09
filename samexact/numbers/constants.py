"""SymPy's constants, such as π or ζ(1/3), as balls. SymPy's own `evalf` proves nothing."""

from collections.abc import Callable
from typing import Any

import flint
import sympy
from flint import arb

from samexact import limits
from samexact.errors import InputError, excerpt
from samexact.numbers import Number
from samexact.numbers.conversion import to_flint
from samexact.numbers.symbols import rebuild

_FUNCTIONS: dict[Any, Callable[..., Number]] = {
    type(sympy.pi): arb.pi,
    type(sympy.E): arb.const_e,
    type(sympy.EulerGamma): arb.const_euler,
    type(sympy.Catalan): arb.const_catalan,
    type(sympy.GoldenRatio): lambda: (1 + arb(5).sqrt()) / 2,
    sympy.Pow: pow,
    sympy.Abs: abs,
    sympy.acot: lambda x: (1 / x).atan(),
    sympy.acoth: lambda x: (1 / x).atanh(),
    sympy.LambertW: lambda x: x.lambertw(),
    sympy.besseli: lambda order, x: x.bessel_i(order),
    sympy.besselj: lambda order, x: x.bessel_j(order),
    sympy.besselk: lambda order, x: x.bessel_k(order),
    **{
        getattr(sympy, name): getattr(arb, name)
        for name in (
            *("exp", "log", "erf", "erfc", "gamma", "zeta"),
            *("sin", "cos", "tan", "cot", "sec", "csc", "asin", "acos", "atan"),
            *("sinh", "cosh", "tanh", "coth", "sech", "csch", "asinh", "acosh", "atanh"),
        )
    },
}

# The seconds that Arb takes at 20,000 digits, and the power of the digits with which they grow.
# The other functions take a few seconds at most, within the limit on digits.
_SLOW_FUNCTIONS = {
    sympy.zeta: (26, 2.6),
    sympy.gamma: (1, 2.3),
    **dict.fromkeys((sympy.besseli, sympy.besselj, sympy.besselk), (0.5, 2.3)),
    **dict.fromkeys((sympy.erf, sympy.erfc), (0.03, 2)),
}


def enclose(expression: Any) -> Number:
    """A ball around a constant, at FLINT's precision."""
    ball = rebuild(expression, lambda value: arb(to_flint(value)), _enclose_atom)
    if ball.is_finite():
        mantissa, exponent = ball.abs_upper().man_exp()
        size = (int(exponent) + mantissa.bit_length()) * 3 // 10
        if size > 0 or ball != 0:  # A zero shrinks with the precision, and is no small number.
            what = f"the size of the exponent of {excerpt(expression)}"
            limits.enforce(what, abs(size), limits.EXPONENT)
    return ball


def _enclose_atom(atom: Any) -> Number:
    if atom.is_Symbol:
        raise InputError(f"digits needs constants, but the input holds the symbol {atom}")
    # By identity, since a user's own function may share a name with one of SymPy's.
    if function := next((_FUNCTIONS[kind] for kind in _FUNCTIONS if kind is type(atom)), None):
        _enforce_time(atom)
        arguments = list(map(enclose, atom.args))
        try:
            return function(*arguments)
        except TypeError:  # A form with more arguments, such as another branch.
            pass
    raise InputError(f"samexact cannot prove digits of {excerpt(atom)}")


def _enforce_time(atom: Any) -> None:
    context: Any = flint.ctx
    seconds, power = _SLOW_FUNCTIONS.get(type(atom), (0, 0))
    if type(atom) is sympy.zeta and atom.args[0].is_Integer:  # These have fast series.
        seconds, power = 0.3, 2
    what = f"the time in seconds estimated for {context.dps:,} digits of {excerpt(atom)}"
    limits.enforce(what, seconds * (context.dps / 20_000) ** power, limits.SECONDS)
