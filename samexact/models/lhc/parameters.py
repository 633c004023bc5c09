"""The parameters of the LHC example (Sec. III), which is a reconstruction with σ assumed."""

from dataclasses import dataclass, fields
from typing import Any

from samexact.arguments import read_exact, read_nonnegative, read_probability, shown
from samexact.errors import InputError
from samexact.numbers import Rational, Real
from samexact.numbers.conversion import to_fraction

SPECIES = ("B", "p")
# Net baryons and net protons inside, and the total net baryon number.
GENERAL_NAMES = ("Bin", "p", "B")
RATIOS = ("k2/mean", "k4/k2", "k6/k2")
CAVEAT = "reconstruction (sigma is assumed)"


@dataclass(frozen=True)
class LHCModel:
    """A reconstruction of the input of Sec. III, which the paper does not print.

    `sigma` is assumed, and the manual gives the source of the others. Each is kept as a `Fraction`.

    Args:
        dvdy: The volume per unit of rapidity, in fm³.
        b: The excluded volume of a baryon, in fm³.
        eta_max: The source fills |η| < eta_max.
        w: Lambert's W(bφ), where φ is the density of an ideal gas of baryons.
        q: The probability that a baryon is a proton.
        sigma: The width of the thermal smearing in rapidity.

    >>> LHCModel(sigma=0).q
    Fraction(33, 100)
    """

    dvdy: Real = 4000
    b: Real = 1
    eta_max: Real = "4.8"
    w: Real = "0.0321856"
    q: Real = "0.33"
    sigma: Real = "0.3"

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self)):
            given = getattr(self, name)
            number = (read_probability if name == "q" else read_nonnegative)(name, given)
            value = read_exact(name, number)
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
    return read_exact(name, read_nonnegative(name, window))
