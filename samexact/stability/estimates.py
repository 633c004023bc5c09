"""A complex number with an uncertainty, rounded so that it shows no digit that is in doubt."""

from typing import TYPE_CHECKING, NamedTuple, cast

from samexact.numbers import Rational
from samexact.numbers.conversion import to_mpf
from samexact.numbers.rounding import decimal_exponent, decimal_text

if TYPE_CHECKING:
    from mpmath import mpc, mpf

_BITS = 256  # So many that mpmath prints the decimals, and no binary tail, up to 70 digits.


class RoundedPoint(NamedTuple):
    """Three decimals, as text, so that significant zeros at their ends are kept."""

    real: str
    imaginary: str
    uncertainty: str

    @property
    def is_vague(self) -> bool:
        """Whether the uncertainty is more than a quarter of the size."""
        real, imaginary, uncertainty = map(Rational, self)
        return bool((4 * uncertainty) ** 2 > real**2 + imaginary**2)

    def as_mpc(self) -> "mpc":
        import mpmath

        parts = (to_mpf(Rational(text), _BITS)._mpf_ for text in (self.real, self.imaginary))
        return cast("mpc", mpmath.mp.make_mpc(tuple(parts)))

    def uncertainty_as_mpf(self) -> "mpf":
        return cast("mpf", to_mpf(Rational(self.uncertainty), _BITS))

    def __str__(self) -> str:
        imaginary = f" + {self.imaginary}i" if Rational(self.imaginary) else ""
        return f"{self.real}{imaginary} ± {self.uncertainty}"


def round_estimate(real: Rational, imaginary: Rational, reach: Rational) -> RoundedPoint:
    """Round each part to the last decimal place at which everything within `reach` rounds alike.

    The uncertainty is `reach` plus the shift from rounding, rounded up to one digit.

    >>> print(round_estimate(Rational("0.84731"), Rational("3.14162"), Rational("0.00002")))
    0.8473 + 3.1416i ± 5e-05
    """
    texts = [_settled_text(part, reach) for part in (real, imaginary)]
    total = reach + abs(Rational(texts[0]) - real) + abs(Rational(texts[1]) - imaginary)
    unit = Rational(10) ** decimal_exponent(total)
    return RoundedPoint(texts[0], texts[1], decimal_text(-(-total // unit) * unit, 1))


def _settled_text(value: Rational, reach: Rational) -> str:
    """The text "0" also stands for a part that is too small for any digit of it to be known."""

    def nearest(x: Rational) -> Rational:
        return (x / step + Rational(1, 2)) // 1 * step

    step = Rational(10) ** decimal_exponent(reach)
    while nearest(value - reach) != nearest(value + reach):
        step *= 10
    if not (rounded := nearest(value)):
        return "0"
    return decimal_text(rounded, decimal_exponent(abs(rounded) / step) + 1, keep_zeros=True)
