"""The forms in which a problem can be given: their columns, their indices and their subsystems."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from samexact.cumulants import Values
from samexact.errors import InputError
from samexact.numbers import Number


class Subsystem(NamedTuple):
    """One summand of the generating function G(t, λ), made from the cumulants of one column.

    t is conjugate to what is observed, and λ to the conserved totals.
    """

    column: str
    # Inside the acceptance the charges are observed too, so they come with t + λ and not with λ.
    observes_charges: bool = False
    # Outside it, no cumulant with an observable matters (Sec. II B).
    has_observables: bool = True
    # A factor on every cumulant. None stands for 1.
    weight: Number = None
    # G(λ) is replaced by −G(−λ), which undoes a correction.
    is_mirrored: bool = False

    def weighted(self, cumulant: Number, order: int) -> Number:
        """What a cumulant of the column, of that order, contributes to G."""
        if self.weight is not None:
            return cumulant * self.weight
        return -cumulant if self.is_mirrored and order % 2 == 0 else cumulant

    def weighted_all(self, cumulants: Values) -> Values:
        if self.weight is None and not self.is_mirrored:
            return cumulants
        return {index: self.weighted(value, sum(index)) for index, value in cumulants.items()}


class Form:
    """What all forms share. Each has one instance, below."""

    name: str
    # The value columns of a file, and the Python arguments that hold them.
    columns: tuple[str, ...]
    arguments: tuple[str, ...]
    # Whether it needs the acceptance α and the volume V.
    is_uniform = False
    is_inverse = False

    def subsystems(self, alpha: Number, volume: Number) -> list[Subsystem]:
        """The summands of G. The first holds the means of the observed quantities."""
        raise NotImplementedError

    def observed(self, size: int, conserved: Sequence[int]) -> tuple[int, ...]:
        """The positions, in an input's index, of the quantities that index the result."""
        return tuple(range(size))

    def usual_places(self, size: int, charges: int) -> tuple[int, ...]:
        """Where the conserved charges stand, unless they are named."""
        return tuple(range(charges))

    def has_observables(self, column: str) -> bool:
        """False for the column outside the acceptance, of which only the charges matter."""
        return column != "out"

    def __reduce__(self) -> str:
        return self.name.upper().replace(" ", "_")  # Pickled by name, so that `is` holds.


class _Split(Form):
    """Independent cumulants inside and outside the acceptance (Sec. II)."""

    name, columns, arguments = "split", ("in", "out"), ("inside", "outside")

    def subsystems(self, alpha: Number, volume: Number) -> list[Subsystem]:
        return [Subsystem("in", observes_charges=True), Subsystem("out", has_observables=False)]


class _Uniform(Form):
    """A fraction α of a uniform system with the susceptibilities χ (SAM-1.0)."""

    name, columns, arguments, is_uniform = "uniform", ("chi",), ("chi",), True

    def subsystems(self, alpha: Number, volume: Number) -> list[Subsystem]:
        return [
            Subsystem("chi", observes_charges=True, weight=alpha * volume),
            Subsystem("chi", has_observables=False, weight=(1 - alpha) * volume),
        ]


class _General(Form):
    """Observables that are correlated in any way with the conserved totals."""

    name, columns, arguments = "general", ("kappa",), ("kappa",)

    def subsystems(self, alpha: Number, volume: Number) -> list[Subsystem]:
        return [Subsystem("kappa")]

    def observed(self, size: int, conserved: Sequence[int]) -> tuple[int, ...]:
        return _others(size, tuple(conserved))

    def usual_places(self, size: int, charges: int) -> tuple[int, ...]:
        return tuple(range(size - charges, size))


@lru_cache
def _others(size: int, places: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(place for place in range(size) if place not in places)


class _SplitInverse(Form):
    """From measured cumulants and those outside, back to those inside.

    The correction adds the Legendre transform of the outside. Mirroring the outside subtracts it.
    """

    name, columns, arguments = "split inverse", ("ce", "out"), ("measured", "outside")
    is_inverse = True

    def subsystems(self, alpha: Number, volume: Number) -> list[Subsystem]:
        outside = Subsystem("out", has_observables=False, is_mirrored=True)
        return [Subsystem("ce", observes_charges=True), outside]


class _UniformInverse(Form):
    """From measured cumulants back to χ. Its outside is unknown too, so inverse.py solves it."""

    name, columns, arguments = "uniform inverse", ("ce",), ("measured",)
    is_uniform = is_inverse = True

    def subsystems(self, alpha: Number, volume: Number) -> list[Subsystem]:
        """The measurement alone. Divided by αV, its means are those of χ."""
        return [Subsystem("ce", observes_charges=True, weight=1 / (alpha * volume))]


SPLIT, UNIFORM, GENERAL = _Split(), _Uniform(), _General()
SPLIT_INVERSE, UNIFORM_INVERSE = _SplitInverse(), _UniformInverse()


def form_with_columns(columns: Iterable[str]) -> Form:
    """The form of a file that has these value columns."""
    wanted = sorted(columns)
    for form in (SPLIT, UNIFORM, GENERAL, SPLIT_INVERSE, UNIFORM_INVERSE):
        if sorted(form.columns) == wanted:
            return form
    raise InputError(f"no form has the columns {', '.join(wanted)}")
