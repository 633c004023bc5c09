"""The recursion over colored partitions that solves ∂G/∂λ = Q for λ(t)."""

from collections.abc import Callable, Sequence
from copy import copy
from functools import lru_cache
from operator import mul
from typing import NamedTuple

from samexact.algebra.bell import BellTable, binomials, dot
from samexact.algebra.layers import Layer, Layers, layers_for
from samexact.algebra.matrices import Matrix, inverse
from samexact.core.problem import Coefficients, Problem
from samexact.indices import Index, add_indices, indices_of_order, indices_up_to

LinearMap = Callable[[Sequence[Layer]], list[Layer]]


class Saddle:
    """G(t, λ(t)) and its derivatives with respect to λ, layer by layer, up to `problem.order`.

    Faà di Bruno's formula (eq:FdBmulti), with one color per charge, turns the k-th layer of the
    saddle equation into a sum over the colored partitions of k elements. Only those of one block
    hold the k-th layer of λ, always times the covariance of the totals; `undo_covariance` divides
    by that. λ is found up to layer `degree`, and taken as zero above it.

    `coefficients` are those of each subsystem. To keep them integers, t may be measured in a
    unit `scale`² and λ in a unit `scale`.
    """

    def __init__(
        self,
        problem: Problem,
        coefficients: Sequence[Coefficients],
        layers: Layers,
        undo_covariance: LinearMap,
        degree: int,
        scale: int = 1,
    ) -> None:
        charges, subsystems = len(problem.conserved), problem.subsystems()
        self.layers = layers
        self.tables = [BellTable(charges, layers.zero, layers.one) for _ in subsystems]
        self._units_of_t = [scale ** (2 * power) for power in range(problem.order + 1)]
        # For each m, the layers of the function of t that multiplies λᵐ/m!.
        self._coefficients = [
            {m: list(map(layers.pack, by_power)) for m, by_power in each.items()}
            for each in coefficients
        ]
        nothing = [layers.zero] * charges
        for size in range(1, problem.order + 1):
            for table in self.tables:
                table.grow()
            if size > max(degree, 1):
                continue
            # A subsystem that observes the charges takes t + λ, and t has only a first layer.
            added = [
                [layers.variable(place) * scale for place in problem.conserved]
                if size == 1 and subsystem.observes_charges
                else nothing
                for subsystem in subsystems
            ]
            for table, t in zip(self.tables, added, strict=True):
                table.weigh_blocks(t)
            known = [self.derivative(charge, size) for charge in indices_of_order(charges, 1)]
            minus_lambda = undo_covariance(known)
            for table, t in zip(self.tables, added, strict=True):
                table.weigh_blocks([a - b for a, b in zip(t, minus_lambda, strict=True)])

    def cut(self, degree: int, order: int) -> "Saddle":
        """Make the saddle up to a lower `order`, with λ taken as zero above a lower `degree`."""
        shorter = copy(self)
        shorter.tables = [table.without_blocks_above(degree, order) for table in self.tables]
        return shorter

    def derivative(self, by: Index, size: int) -> Layer:
        """Find layer `size` of ∂G/∂λ^by at the saddle, without the means."""
        zero = self.layers.zero
        # Leibniz's rule: some derivatives act on t directly, and the rest act through λ.
        by_direct = [zero] * (size + 1)
        for table, coefficients in zip(self.tables, self._coefficients, strict=True):
            for blocks, power, elements in _sums_to_read(by, size):
                terms = map(mul, coefficients.get(power, ()), table.sums[blocks][elements])
                for direct, term in enumerate(terms):
                    by_direct[direct] = by_direct[direct] + term
        return dot(map(mul, binomials(size), self._units_of_t), by_direct, zero)


class _BellSum(NamedTuple):
    """One term of Faà di Bruno's formula for ∂G/∂λ^by."""

    blocks: Index  # How many blocks of each color.
    power: Index  # The power of λ whose coefficient goes with them: blocks + by.
    elements: slice  # How many elements they can hold: from all, down to one for each block.


@lru_cache(maxsize=256)
def _sums_to_read(by: Index, size: int) -> list[_BellSum]:
    """List the terms of layer `size` of ∂G/∂λ^by."""
    return [
        _BellSum(m, add_indices(m, by), slice(size, sum(m) - 1 if any(m) else None, -1))
        for m in indices_up_to(len(by), size, lowest=0)
    ]


def plain_saddle(problem: Problem, degree: int, inverse_covariance: Matrix | None = None) -> Saddle:
    """Find the saddle in the problem's own domain.

    Polynomials cannot divide, so they must bring the inverse of `problem.covariance()` along.
    """
    if inverse_covariance is None:
        inverse_covariance = inverse(problem.covariance(), problem.domain, problem.singular)
    layers = layers_for(len(problem.observed), problem.domain)
    coefficients = list(map(problem.coefficients, problem.subsystems()))
    return Saddle(problem, coefficients, layers, linear_map(inverse_covariance, layers), degree)


def linear_map(matrix: Matrix, layers: Layers) -> LinearMap:
    rows = [[layers.constant(entry) for entry in row] for row in matrix]
    return lambda vector: [dot(row, vector, layers.zero) for row in rows]
