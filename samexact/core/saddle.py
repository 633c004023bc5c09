"""The recursion over colored partitions that solves ∂G/∂λ = Q for λ(t)."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from operator import mul

from samexact.algebra.bell import BellTable, binomials, dot
from samexact.algebra.layers import Layer, Layers, layers_for
from samexact.algebra.matrices import Matrix, inverse
from samexact.core.problem import Problem, Subsystem
from samexact.indices import Index, add_indices, indices_of_order, indices_up_to

LinearMap = Callable[[Sequence[Layer]], list[Layer]]


class Saddle:
    """G(t, λ(t)) and its derivatives with respect to λ, layer by layer, up to `problem.order`.

    Faà di Bruno's formula (eq:FdBmulti), with one color per charge, turns the k-th layer of the
    saddle equation into a sum over the colored partitions of k elements. Only those of one block
    hold the k-th layer of λ, always times the covariance of the totals; `solve` undoes that
    product. λ is found up to layer `degree`, and taken as zero above it. The terms
    of the subsystems get a factor `unit_of_t` for each power of t.
    """

    def __init__(
        self,
        problem: Problem,
        subsystems: Sequence[Subsystem],
        layers: Layers,
        solve: LinearMap,
        degree: int,
        unit_of_t: int = 1,
    ) -> None:
        charges = len(problem.conserved)
        self.layers = layers
        self._units_of_t = [unit_of_t**power for power in range(problem.order + 1)]
        self.tables = [BellTable(charges, layers.zero, layers.one) for _ in subsystems]
        # For each m, the layers of the function of t that multiplies λᵐ/m!.
        self._coefficients = [
            {m: list(map(layers.pack, by_power)) for m, by_power in subsystem.terms.items()}
            for subsystem in subsystems
        ]
        for size in range(1, problem.order + 1):
            for table in self.tables:
                table.grow()
            if size > max(degree, 1):
                continue
            shifts = [_shift(problem, part, layers, size) for part in subsystems]
            for table, shift in zip(self.tables, shifts, strict=True):
                table.weigh_blocks(shift)
            known = [self.derivative(charge, size) for charge in indices_of_order(charges, 1)]
            step = solve(known)
            for table, shift in zip(self.tables, shifts, strict=True):
                table.weigh_blocks([a - b for a, b in zip(shift, step, strict=True)])

    def derivative(self, by: Index, size: int) -> Layer:
        """Layer `size` of ∂G/∂λ^by at the saddle, without the means."""
        zero = self.layers.zero
        # Leibniz's rule: some derivatives act on t directly, and the rest act through λ.
        by_direct = [zero] * (size + 1)
        for table, coefficients in zip(self.tables, self._coefficients, strict=True):
            for m, shifted, too_few in _block_counts(by, size):
                terms = map(mul, coefficients.get(shifted, ()), table.sums[m][size:too_few:-1])
                for direct, term in enumerate(terms):
                    by_direct[direct] += term
        return dot(map(mul, binomials(size), self._units_of_t), by_direct, zero)


@lru_cache(maxsize=256)
def _block_counts(by: Index, size: int) -> list[tuple[Index, Index, int | None]]:
    """Each m, then m + by, then the most elements that are too few for so many blocks."""
    counts = indices_up_to(len(by), size, lowest=0)
    return [(m, add_indices(m, by), sum(m) - 1 if any(m) else None) for m in counts]


def plain_saddle(problem: Problem, degree: int, inverse_covariance: Matrix | None = None) -> Saddle:
    """The saddle in the problem's own arithmetic.

    Polynomials cannot divide, so they must bring the inverse of `problem.covariance()` along.
    """
    if inverse_covariance is None:
        inverse_covariance = inverse(problem.covariance(), problem.unit, problem.singular())
    layers = layers_for(len(problem.observed), problem.unit)
    solve = linear_map(inverse_covariance, layers)
    return Saddle(problem, problem.subsystems(), layers, solve, degree)


def linear_map(matrix: Matrix, layers: Layers) -> LinearMap:
    rows = [[layers.constant(entry) for entry in row] for row in matrix]
    return lambda vector: [dot(row, vector, layers.zero) for row in rows]


def _shift(problem: Problem, subsystem: Subsystem, layers: Layers, size: int) -> list[Layer]:
    """Layer `size` of what is added to λ in the subsystem's argument."""
    if size > 1 or not subsystem.shift:
        return [layers.zero] * len(problem.conserved)
    return [layers.variable(place) * subsystem.shift for place in problem.conserved]
