"""The parameters of the LHC example (Sec. III), which is a reconstruction with σ assumed."""

from dataclasses import dataclass, fields
from typing import Any

from samexact.arguments import read_nonnegative, read_probability, shown
from samexact.errors import InputError, located
from samexact.numbers import Rational
from samexact.numbers.conversion import read_rational, to_fraction

SPECIES = ("B", "p")
RATIOS = ("k2/mean", "k4/k2", "k6/k2")
CAVEAT = "reconstruction (sigma is assumed)"


@dataclass(frozen=True)
class LHCModel:
    """A reconstruction of the input of Sec. III, which the paper does not print.

    `sigma` is assumed; docs/lhc.md gives the source of the others. Each is kept as a `Fraction`.
    """

    dvdy: Any = 4000  # the volume per unit of rapidity, in fm³
    b: Any = 1  # the excluded volume of a baryon, in fm³
    eta_max: Any = "4.8"  # the source fills |η| < eta_max
    w: Any = "0.0321856"  # Lambert's W(bφ), where φ is the density of an ideal gas of baryons
    q: Any = "0.33"  # the probability that a baryon is a proton
    sigma: Any = "0.3"  # the width of the thermal smearing in rapidity

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self)):
            given = getattr(self, name)
            number = (read_probability if name == "q" else read_nonnegative)(name, given)
            with located(name):
                value = read_rational(number)
            if not value and name not in ("q", "sigma"):
                raise InputError(f"{name} must be above 0, not {shown(given)}")
            object.__setattr__(self, name, to_fraction(value))


DEFAULTS = LHCModel()


def read_model(model: Any) -> LHCModel:
    if not isinstance(model, LHCModel):
        raise InputError(f"model must be an LHCModel, not {shown(model)}")
    return model


def read_window(window: Any) -> Rational:
    """The full width ΔY of the acceptance |y| < ΔY/2."""
    name = "the width of the window"
    width = read_nonnegative(name, window)
    with located(name):
        return read_rational(width)
