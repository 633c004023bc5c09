"""The hadron resonance gas as users see it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Literal

from samexact import limits
from samexact.arguments import read_exact, read_order, shown
from samexact.cumulants import Cumulants
from samexact.errors import InputError, excerpt, warn
from samexact.indices import enforce_index_limits
from samexact.models.canonical.digits import CanonicalResult, Comparison
from samexact.models.canonical.gas import GasBox, GasSystem, read_box
from samexact.models.canonical.solution import compare
from samexact.models.canonical.system import CanonicalRequest, read_request
from samexact.models.hadron_gas.decays import Outcomes, final_outcomes
from samexact.models.hadron_gas.evaluation import GasRequest
from samexact.models.hadron_gas.particles import Paths, load_particles
from samexact.models.hadron_gas.quantities import Observable, Quantities, read_quantities
from samexact.models.hadron_gas.scan import GasScan
from samexact.models.hadron_gas.species import BOLTZMANN, Species
from samexact.models.hadron_gas.zeros import conjugation
from samexact.numbers import Rational, Real
from samexact.numbers.conversion import is_sequence


class HadronGas:
    """A gas of hadrons and resonances of zero width, and their decays.

    Args:
        particles: The path of a list in Thermal-FIST's format, or several paths. By default, the
            light and strange hadrons of the `particle` package, which has no decays.
        decays: The path of the decays, or several. By default, `decays.dat` beside each list, or
            else the `decays-X.dat` of a `list-X.dat`.
        no_decays: Count particles before any decay.
        statistics: "quantum", for Bose or Fermi as the list says, or "boltzmann". The default
            is "quantum" without an excluded volume, and "boltzmann" with one.
        b: The excluded volume of a baryon in fm³, as in Sec. III of the paper.

    A bad list raises `InputError` with its file and line. `notes` holds what a user should know
    about the list, and `files` the paths that were read.

    >>> gas = HadronGas(statistics="boltzmann")
    >>> chi = gas.susceptibilities(T=155, digits=5)
    >>> chi.decimal(4) == chi.decimal(2), chi.decimal(3)
    (True, '0')
    """

    def __init__(
        self,
        particles: Paths = None,
        decays: Paths = None,
        *,
        no_decays: bool = False,
        statistics: Literal["quantum", "boltzmann"] | None = None,
        b: Real = 0,
    ) -> None:
        self._b = read_exact("`b`", b)
        if self._b < 0:
            raise InputError(f"`b` must not be negative, and is {shown(b)}")
        if statistics not in (None, "quantum", "boltzmann"):
            raise InputError(f"`statistics` is 'quantum' or 'boltzmann', not {excerpt(statistics)}")
        self._statistics = statistics or ("boltzmann" if self._b else "quantum")
        listed = load_particles(particles, decays, no_decays=no_decays)
        if self._statistics == "boltzmann":
            classical = (species._replace(statistics=BOLTZMANN) for species in listed.species)
            listed = replace(listed, species=tuple(classical))
        # A species of degeneracy 0 is never made thermally, though decays may pass through it.
        self._thermal = [species for species in listed.species if species.degeneracy]
        if not self._thermal:
            raise InputError(
                "every species in the particle list is massless or has a degeneracy of 0"
            )
        if self._b and any(x.baryon and x.statistics != BOLTZMANN for x in self._thermal):
            raise InputError(
                "the excluded volume `b` is for baryons with Boltzmann statistics, so it does not "
                "go with `statistics='quantum'`"
            )
        self._list, self.notes, self.files = listed, listed.notes, listed.files
        self._members: dict[tuple[Observable, ...], tuple[tuple[Species, Outcomes], ...]] = {}
        for message in listed.warnings:
            warn(message)

    def susceptibilities(
        self,
        T: Real,
        muB: Real = 0,
        muQ: Real | None = None,
        muS: Real | None = None,
        *,
        q_over_b: Real | None = None,
        charges: str | Iterable[str] = "B",
        observe: str | Iterable[str] = (),
        order: int = 4,
        digits: int = 30,
    ) -> Cumulants:
        """Every mixed derivative of p/T⁴ at one point, with proved digits.

        Args:
            T: The temperature in MeV.
            muB, muQ, muS: The chemical potentials in MeV, 0 by default.
            q_over_b: Solve μ_Q and μ_S for this Q/B and no net strangeness. `scan` returns them.
            charges: Any of "B", "Q", "S" and "C", as a list or separated by commas.
            observe: Numbers after decays: "p", "pbar", "net_p", "net_K", "net_pi", "net_Lambda",
                or "NAME=ID" and "NAME=net:ID" with a PDG number.
            order: The highest total order.
            digits: The significant digits to prove.

        Returns:
            χ = κ/(VT³) from order 1, as `mpf` with radii and names. A key holds the orders of the
            charges, then those of the observables. What a symmetry makes zero is exactly 0.
            Under quantum statistics, q·μ ≥ m for any species raises `InputError`.

        >>> chi = HadronGas().susceptibilities(150, 300, q_over_b="0.4", charges="B,Q,S", order=1)
        >>> chi.names, round(float(chi[0, 1, 0] / chi[1, 0, 0]), 12), chi.decimal((0, 0, 1))
        (('B', 'Q', 'S'), 0.4, '0')
        """
        for name, value in ("T", T), ("muB", muB), ("muQ", muQ), ("muS", muS):
            if is_sequence(value):
                raise InputError(f"{name} must be one number here; `scan` takes several")
        [state] = self.scan(
            *(T, muB, muQ, muS),
            q_over_b=q_over_b,
            charges=charges,
            observe=observe,
            order=order,
            digits=digits,
        )
        return state.chi

    def scan(
        self,
        T: Real | Iterable[Real],
        muB: Real | Iterable[Real] = 0,
        muQ: Real | Iterable[Real] | None = None,
        muS: Real | Iterable[Real] | None = None,
        *,
        q_over_b: Real | None = None,
        charges: str | Iterable[str] = "B",
        observe: str | Iterable[str] = (),
        order: int = 4,
        digits: int = 30,
        jobs: int = 1,
        scheduler: str | None = None,
    ) -> GasScan:
        """The susceptibilities at every combination of temperatures and chemical potentials.

        Args:
            T, muB, muQ, muS: In MeV, each one number or several. T varies slowest.
            q_over_b, charges, observe, order, digits: As for `susceptibilities`.
            jobs: The number of processes to share the points among.
            scheduler: The address of a Dask cluster to use in their place.

        Returns:
            An iterable with a length, which computes each point as it is reached. A point has
            `T`, `muB`, `muQ`, `muS` and `chi`. A scan that would diverge at the potentials given,
            or cost too much, is refused here, before any point.

        >>> scan = HadronGas().scan(150, [0, 300], q_over_b="0.4", order=2, digits=5)
        >>> [(int(point.muB), point.muS > 0) for point in scan]
        [(0, False), (300, True)]
        """
        if q_over_b is not None and not (muQ is None and muS is None):
            raise InputError("`q_over_b` settles `muQ` and `muS`, so it goes with neither")
        temperatures = _axis("T", T)
        if min(temperatures) <= 0:
            raise InputError(f"T must be positive, not {shown(min(temperatures))}")
        potentials = [
            _axis(name, 0 if given is None else given)
            for name, given in (("muB", muB), ("muQ", muQ), ("muS", muS))
        ]
        quantities, order = read_quantities(charges, observe), read_order(order)
        enforce_index_limits(len(quantities.names), order)
        request = GasRequest(
            self._with_outcomes(quantities.observables),
            self._b,
            quantities,
            conjugation(self._list, quantities),
            order,
            limits.read_digits(digits, "`digits`"),
            None if q_over_b is None else read_exact("`q_over_b`", q_over_b),
        )
        return GasScan(request, [temperatures, *potentials], jobs, scheduler)

    def canonical(
        self,
        T: Real,
        fm3: Real,
        alpha: Real,
        total: Mapping[str, Real],
        *,
        muB: Real = 0,
        muQ: Real = 0,
        muS: Real = 0,
        charges: str | Iterable[str] = (),
        observe: str | Iterable[str] = (),
        order: int = 4,
        finite_size: int = 0,
        digits: int = 30,
    ) -> CanonicalResult:
        """Find the exact cumulants in a share of the gas, at fixed total charges (Sec. IV A).

        Args:
            T: The temperature in MeV.
            fm3: The whole volume in fm³.
            alpha: The share of it that is observed.
            total: The value of any of "B", "Q", "S" and "C" in the whole volume.
            muB, muQ, muS: The chemical potentials in MeV of the charges that are not fixed.
            charges: The charges to observe in the share. By default none.
            observe, order, digits: As for `susceptibilities`.
            finite_size: How many terms in 1/V to add to SAM, one after another.

        Returns:
            The exact cumulants and those of SAM, as from `canonical_sources`. The statistics are
            those of this gas, and quantum ones take about ten times as long.

        >>> gas = HadronGas(statistics="boltzmann")
        >>> found = gas.canonical(155, 20, "0.2", {"B": 0}, charges="B", order=2, digits=4)
        >>> round(float(found.canonical[2] / found.sam[2]), 1)
        0.4
        """
        box = read_box(T, muB, muQ, muS, fm3, alpha)
        request, observed = (
            read_request(total, order, finite_size),
            read_quantities(charges, observe),
        )
        return compare_gas(self, observed, box, request).result(digits)

    def _with_outcomes(
        self, observables: tuple[Observable, ...]
    ) -> tuple[tuple[Species, Outcomes], ...]:
        if observables not in self._members:
            outcomes = final_outcomes(self._list, observables)
            self._members[observables] = tuple((x, outcomes[x.pdg]) for x in self._thermal)
        return self._members[observables]

    def __repr__(self) -> str:
        decays = "with" if self._list.has_decays else "without"
        volume = f", b = {float(self._b):g} fm³" if self._b else ""
        species = f"{len(self._list.species)} species {decays} decays"
        return f"<HadronGas of {species}, {self._statistics} statistics{volume}>"


def compare_gas(
    gas: HadronGas, observed: Quantities, box: GasBox, request: CanonicalRequest
) -> Comparison:
    """Set up the exact cumulants of `gas` and those of SAM, for any number of digits."""
    if gas._b:
        raise InputError("the exact canonical answer is for the ideal gas, so `b` must be 0")
    members, images = gas._with_outcomes(observed.observables), conjugation(gas._list, observed)
    return compare(GasSystem(members, observed, images, box, request))


def _axis(name: str, given: Any) -> list[Rational]:
    values: dict[Rational, None] = {}
    for each in given if is_sequence(given) else [given]:
        if (value := read_exact(name, each)) in values:
            raise InputError(f"{name} = {shown(each)} is given twice")
        values[value] = None
        limits.enforce(f"the number of values of {name}", len(values), limits.RANGE_LENGTH)
    if not values:
        raise InputError(f"{name} has no values")
    return list(values)
