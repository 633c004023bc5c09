"""The terms in 1/V that the maximum-term approximation leaves out (Sec. IV A).

The constraint is an integral over λ through the saddle. Laplace's method expands it in the
derivatives H_k = ∂ᵏG/∂λᵏ there, each of which is of the order of V.
"""

from math import factorial, perm, prod

from samexact.algebra.bell import bell_table, binomials, dot
from samexact.algebra.exponential import log_derivatives
from samexact.algebra.layers import Layer, Layers
from samexact.algebra.matrices import determinant
from samexact.core.problem import Problem
from samexact.core.saddle import plain_saddle
from samexact.indices import Index, add_indices, indices_of_order
from samexact.numbers import Number
from samexact.numbers.domain import Arithmetic


def finite_size_terms(problem: Problem) -> dict[Index, Number]:
    """What the first `problem.finite_size` terms add to each cumulant, from order 1."""
    order = problem.order
    saddle = plain_saddle(problem, degree=order)

    def h(by: Index) -> _Function:
        return _Function(saddle.layers, [saddle.derivative(by, k) for k in range(order + 1)])

    units = indices_of_order(len(problem.conserved), 1)
    total = determinant([[h(add_indices(a, b)) for b in units] for a in units]).log() / -2
    if problem.finite_size > 1:
        total += _higher_terms([h((k,)) for k in range(2, 2 * problem.finite_size + 1)])
    return saddle.layers.unpack_all(total.by_order[1:], lowest=1)


def _higher_terms(h: list["_Function"]) -> "_Function":
    """The logarithm of Laplace's series 1 + a₁ + a₂ + …, where a_j is of order V⁻ʲ; h[0] is H₂.

    Expanding exp Σ H_k (iy)ᵏ/k! beyond the Gaussian, b factors with 2j + 2b = 2r powers of y
    give a Bell polynomial times the Gaussian moment (2r − 1)!! (−1/H₂)ʳ.
    """
    terms, width = len(h) // 2, -h[0].reciprocal()
    one = -width * h[0]
    weights = [h[i] / ((i + 1) * (i + 2)) for i in range(1, 2 * terms + 1)]
    bell = bell_table([weights], 2 * terms, one * 0, one).sums
    powers = [one]
    for _ in range(3 * terms):
        powers.append(powers[-1] * width)
    series = []  # j! a_j, the derivatives with respect to 1/V.
    for j in range(1, terms + 1):
        blocks = range(1, 2 * j + 1)
        moments = [powers[j + b] * prod(range(1, 2 * (j + b), 2)) for b in blocks]
        term = dot(moments, [bell[b,][2 * j] for b in blocks], one * 0)
        series.append(term / perm(2 * j, j))
    logarithm = enumerate(log_derivatives(series, one * 0), start=1)
    return sum((term / factorial(j) for j, term in logarithm), one * 0)


class _Function(Arithmetic):
    """A function of t, known by its layers up to some order."""

    def __init__(self, layers: Layers, by_order: list[Layer]) -> None:
        self.layers, self.by_order = layers, by_order

    def __add__(self, other: "_Function") -> "_Function":
        pairs = zip(self.by_order, other.by_order, strict=True)
        return _Function(self.layers, [a + b for a, b in pairs])

    def __mul__(self, other: "_Function | int") -> "_Function":
        if isinstance(other, int):
            return _Function(self.layers, [layer * other for layer in self.by_order])
        orders = range(len(self.by_order))
        return _Function(
            self.layers, [self._leibniz(self.by_order, other.by_order, k) for k in orders]
        )

    def __truediv__(self, divisor: int) -> "_Function":
        factor = self.layers.constant(self.layers.domain.one / divisor)
        return _Function(self.layers, [layer * factor for layer in self.by_order])

    def _leibniz(self, left: list[Layer], right: list[Layer], order: int) -> Layer:
        weighted = [count * layer for count, layer in zip(binomials(order), left, strict=False)]
        return dot(weighted, right[order::-1], self.layers.zero)

    def reciprocal(self) -> "_Function":
        result = [self._reciprocal_at_zero()]
        for order in range(1, len(self.by_order)):
            result.append(-result[0] * self._leibniz(result, self.by_order, order))
        return _Function(self.layers, result)

    def log(self) -> "_Function":
        """Find ln F(t) − ln F(0)."""
        zero, scale = self.layers.zero, self._reciprocal_at_zero()
        rest = log_derivatives([layer * scale for layer in self.by_order[1:]], zero)
        return _Function(self.layers, [zero, *rest])

    def _reciprocal_at_zero(self) -> Layer:
        (value,) = self.layers.unpack(self.by_order[0], 0).values()
        return self.layers.constant(1 / value)
