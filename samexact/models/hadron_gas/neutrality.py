"""μ_Q and μ_S for a given Q/B and no net strangeness, enclosed by Krawczyk's test.

The equations are F = (n_Q − r n_B, n_S) = 0. Newton's method finds a point x̃ near a solution.
For a box X around x̃ and any matrix Y, if

    K = x̃ − Y F(x̃) + (1 − Y F′(X)) (X − x̃)

lies in the interior of X, then X holds exactly one solution, and it lies in K.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from operator import mul

from flint import arb, arb_mat, fmpq_mat

from samexact.errors import InputError, SingularError
from samexact.indices import add_indices, indices_of_order
from samexact.models.hadron_gas.pressure import Pressure, sector
from samexact.models.hadron_gas.quantities import Quantities
from samexact.models.hadron_gas.species import BOLTZMANN, BOSE, Species
from samexact.models.hadron_gas.thermal import Conditions, Isotherm, RoughIsotherm, Triple, dot
from samexact.models.hadron_gas.zeros import weight_classes
from samexact.numbers import Rational
from samexact.numbers.balls import to_ball
from samexact.numbers.conversion import from_flint, to_flint

_ZERO, _ONE = Rational(0), Rational(1)
_ALONG_Q, _ALONG_S = (_ZERO, _ONE, _ZERO), (_ZERO, _ZERO, _ONE)
# Kaons of equal mass have no net strangeness where μ(K⁺) = −μ(K⁰).
_BETWEEN_KAONS = (_ZERO, _ONE, -_ONE / 2)

# Each equation is given by its coefficients of n_B, n_Q and n_S.
Equations = Sequence[Triple]
_UNITS = indices_of_order(3, 1)
_SEARCH_BITS = 24
_MOST_STEPS = 200
# The least (m − q·μ)/T that the search goes to. The sum over k has 30,000 terms there.
_CLOSEST = 1e-3


class Constraints:
    """What follows exactly from n_Q = r n_B and n_S = 0, for one gas and one ratio r = Q/B.

    Species with the same weights have the same density up to their degeneracy. So every density
    is an exact combination of those of a few classes, and a rank says which are dependent.
    """

    def __init__(self, species: Sequence[Species], b: Rational, ratio: Rational) -> None:
        self._equations: Equations = (-ratio, _ONE, _ZERO), _ALONG_S
        self._species = species
        self._sectors: dict[int, list[Species]] = defaultdict(list)
        for each in species:
            self._sectors[sector(each, b)].append(each)
        self._carried = [
            {x.pdg: x.degeneracy * dot(x.bqs, equation) for x in species}
            for equation in self._equations
        ]
        self._at_unit_potential = list(self._find_candidates())

    def fixed_ratio(self) -> Rational | None:
        """Q/B, if every hadron has Q = ρB + σS, so that no potential can change it from ρ."""
        charges = {tuple(map(Rational, x.bqs)) for x in self._species if x.degeneracy}
        rows = [[to_flint(x) for x in (s, b, q)] for b, q, s in charges]
        reduced = [row for row in fmpq_mat(rows).rref()[0].tolist() if not row[0] and any(row)]
        is_fixed = len(reduced) == 1 and reduced[0][1] == 1
        return from_flint(reduced[0][2]) if is_fixed else None

    def candidates(
        self, temperature: Rational, mu_baryon: Rational
    ) -> Iterator[tuple[Conditions, Equations]]:
        """Yield each ansatz for μ_Q and μ_S, with its unknowns at 0, and an equation for each."""
        for (_, (b, q, s), directions, amounts), equations in self._at_unit_potential:
            fixed = b * mu_baryon, q * mu_baryon, s * mu_baryon
            yield Conditions(temperature, fixed, directions, amounts), equations

    def _find_candidates(self) -> Iterator[tuple[Conditions, Equations]]:
        """Yield the `candidates` at μ_B = 1. Every other μ_B but 0 has the same symmetries.

        Those with fewer unknowns come first, where a symmetry leaves as few equations: μ_Q = 0 in
        isospin-symmetric matter, say. That lets us prove the zeros that follow from it.
        """
        fixed = (_ONE, _ZERO, _ZERO)
        candidates: list[tuple[Triple, tuple[Triple, ...]]] = [(fixed, ())]
        candidates += [(fixed, (direction,)) for direction in (_ALONG_Q, _ALONG_S, _BETWEEN_KAONS)]
        strange = {x.bqs for x in self._species if x.strangeness > 0}
        if len(strange) == 1:  # Then n_S = 0 says that these hadrons have no chemical potential.
            baryon, charge, strangeness = map(Rational, *strange)
            balanced = (_ONE, _ZERO, -baryon / strangeness)
            candidates += [(balanced, ()), (balanced, ((_ZERO, _ONE, -charge / strangeness),))]
        for origin, directions in sorted(candidates, key=lambda pair: len(pair[1])):
            start = Conditions(_ONE, origin, directions, (arb(0),) * len(directions))
            totals = self._class_totals(self._carried, start)
            if _rank(totals) == len(directions):
                not_trivial = [
                    x for x, row in zip(self._equations, totals, strict=True) if any(row)
                ]
                yield start, not_trivial[:1]
        yield (
            Conditions(_ONE, fixed, (_ALONG_Q, _ALONG_S), (arb(0), arb(0))),
            self._equations,
        )

    def force_to_zero(self, carried: Mapping[int, Rational], conditions: Conditions) -> bool:
        """Whether the constraints make a density vanish. A particle adds `carried[pdg]` to it."""
        weighted = {x.pdg: x.degeneracy * carried[x.pdg] for x in self._species}
        totals = self._class_totals([*self._carried, weighted], conditions)
        return _rank(totals) == _rank(totals[:-1])

    def _class_totals(
        self, densities: Sequence[Mapping[int, Rational]], conditions: Conditions
    ) -> list[list[Rational]]:
        """A row for each density, with a column for each class."""
        classes = [c for each in self._sectors.values() for c in weight_classes(each, conditions)]
        return [[sum(row[x.pdg] for x in members) for members in classes] for row in densities]


def _rank(rows: Sequence[Sequence[Rational]]) -> int:
    distinct_columns = set(zip(*rows, strict=True))
    return int(fmpq_mat([list(map(to_flint, column)) for column in distinct_columns]).rank())


class NoSolutionError(InputError):
    """Newton's method has not found chemical potentials that meet the constraints."""


class Neutrality:
    """The solver for one gas and one ratio Q/B."""

    def __init__(self, species: Sequence[Species], b: Rational, ratio: Rational) -> None:
        if not any(each.baryon for each in species):
            raise InputError("`q_over_b` needs baryons, and the particle list has none")
        self.constraints = Constraints(species, b, ratio)
        fixed = self.constraints.fixed_ratio()
        self._forced_ratio = None if fixed == ratio else fixed
        nothing_observed = (((), Rational(1)),)
        members = [(each, nothing_observed) for each in species]
        self.pressure = Pressure(members, Quantities(("B", "Q", "S")), 2, b)
        self._rough: Isotherm | None = None  # For the search, which needs few terms.
        self._lightest: dict[tuple[int, ...], Species] = {}
        for each in sorted(species, key=lambda x: x.mass):
            if each.statistics != BOLTZMANN:
                self._lightest.setdefault(each.bqs, each)

    def solve(self, isotherm: Isotherm, mu_baryon: Rational) -> Conditions:
        """Conditions whose balls hold a solution, to the precision of `isotherm`."""
        if not mu_baryon:
            return Conditions(isotherm.temperature, (_ZERO, _ZERO, _ZERO))
        if self._forced_ratio is not None:  # The equations would be met by n_B = 0 alone.
            raise _no_solution(
                f"the hadrons of this list then have Q/B = {self._forced_ratio} at any potentials; "
                "add one with other charges, such as the neutron or the pion"
            )
        failures = []
        for start, equations in self.constraints.candidates(isotherm.temperature, mu_baryon):
            try:
                return self._enclose(isotherm, start, equations) if equations else start
            except NoSolutionError as failure:
                failures.append(failure)
        raise failures[0]

    def _enclose(self, isotherm: Isotherm, start: Conditions, equations: Equations) -> Conditions:
        if self._rough is None or self._rough.temperature != isotherm.temperature:
            self._rough = RoughIsotherm(isotherm.temperature, _SEARCH_BITS)
        centre, bits = self._search(self._rough, start, equations), _SEARCH_BITS
        # Each step doubles the bits that are right, and so does Krawczyk's formula at the end.
        while 2 * bits < isotherm.bits + 16:
            bits = 2 * bits - 4
            centre = _moved(centre, self._newton_step(isotherm, centre, equations))
        values, slopes = self._linearise(isotherm, centre, equations)
        inverse = _approximate_inverse(slopes)
        shifts = (inverse * values).entries()
        spread = arb(0, 2 * max(x.abs_upper() for x in shifts) + arb(2) ** -isotherm.bits)
        box = centre._replace(amounts=tuple(x + spread for x in centre.amounts))
        _, slopes = self._linearise(isotherm, box, equations)
        offsets = arb_mat([[x - y] for x, y in zip(box.amounts, centre.amounts, strict=True)])
        # 1 − Y F′ is formed before it meets X − x̃, since only then is it small.
        identity = arb_mat([[int(i == j) for j in range(len(shifts))] for i in range(len(shifts))])
        remainders = ((identity - inverse * slopes) * offsets).entries()
        enclosure = tuple(
            x - shift + remainder
            for x, shift, remainder in zip(centre.amounts, shifts, remainders, strict=True)
        )
        if not all(map(arb.contains_interior, box.amounts, enclosure)):
            raise SingularError("the solution for μ_Q and μ_S cannot be enclosed")
        return centre._replace(amounts=enclosure)

    def _search(self, isotherm: Isotherm, point: Conditions, equations: Equations) -> Conditions:
        """Newton's method on few terms, in steps that keep every sum over k convergent."""
        for _ in range(_MOST_STEPS):
            gaps = self._gaps(point)
            step = self._newton_step(isotherm, point, equations)
            length = max(map(abs, step))
            # The densities are exponentials, so a step beyond μ/T = 1 is not to be trusted.
            share = arb(1) if length <= 1 else 1 / length
            while True:
                moved = _moved(point, [x * share for x in step])
                if all(2 * new > old for old, new in zip(gaps, self._gaps(moved), strict=True)):
                    break
                share /= 2
            point = moved
            if length < 2 ** (-_SEARCH_BITS / 2):
                return point
        raise _no_solution(f"Newton's method has not settled after {_MOST_STEPS} steps")

    def _gaps(self, point: Conditions) -> list[float]:
        """Return (m − q·μ)/T for the lightest quantum species of each set of charges."""
        exponents = list(map(float, point.exponents()))
        return [
            float(x.mass / point.temperature) - sum(map(mul, bqs, exponents))
            for bqs, x in self._lightest.items()
        ]

    def _newton_step(
        self, isotherm: Isotherm, point: Conditions, equations: Equations
    ) -> list[arb]:
        values, slopes = self._linearise(isotherm, point, equations)
        return [-x.mid() for x in (_approximate_inverse(slopes) * values).entries()]

    def _linearise(
        self, isotherm: Isotherm, point: Conditions, equations: Equations
    ) -> tuple[arb_mat, arb_mat]:
        """Return F as a column, and its derivatives by the amounts."""
        gaps = self._gaps(point)
        if gaps and min(gaps) < _CLOSEST:
            closest = list(self._lightest.values())[gaps.index(min(gaps))]
            fate = "condense" if closest.statistics == BOSE else "form a Fermi sea"
            raise _no_solution(f"on the way there, {closest.name} would {fate}")
        chi = self.pressure.derivatives(isotherm, point)
        left, right = (
            arb_mat([list(map(to_ball, row)) for row in rows])
            for rows in (equations, point.directions)
        )
        means = arb_mat([[chi[i]] for i in _UNITS])
        variances = arb_mat([[chi[add_indices(i, j)] for j in _UNITS] for i in _UNITS])
        return left * means, left * variances * right.transpose()


def _moved(point: Conditions, step: Sequence[arb]) -> Conditions:
    amounts = tuple((x + y).mid() for x, y in zip(point.amounts, step, strict=True))
    return point._replace(amounts=amounts)


def _approximate_inverse(matrix: arb_mat) -> arb_mat:
    try:
        return matrix.mid().inv().mid()
    except ZeroDivisionError:
        raise _no_solution("the densities of this list do not respond to them") from None


def _no_solution(cause: str) -> NoSolutionError:
    return NoSolutionError(
        f"no μ_Q and μ_S were found that meet `q_over_b` without net strangeness: {cause}"
    )
