"""The terms in 1/V that the maximum-term approximation leaves out (Sec. IV A).

The constraint is an integral over λ through the saddle. Laplace's method expands it in the
derivatives H_k = ∂ᵏG/∂λᵏ there, each of which is of the order of V.
"""

from collections.abc import Mapping

from samexact.algebra.bell import binomials, dot
from samexact.algebra.exponential import log_derivatives
from samexact.algebra.layers import Layer, Layers
from samexact.algebra.matrices import Matrix, adjugate, determinant
from samexact.core.problem import Problem
from samexact.core.saddle import plain_saddle
from samexact.indices import Index, add_indices, index_factorial, indices_of_order, indices_up_to
from samexact.numbers import Number
from samexact.numbers.domain import Arithmetic, Domain


def finite_size_terms(problem: Problem) -> dict[Index, Number]:
    """Find what the first `problem.finite_size` terms add to each cumulant, from order 1."""
    order, charges, terms = problem.order, len(problem.conserved), problem.finite_size
    saddle = plain_saddle(problem, degree=order)
    layers, units = saddle.layers, indices_of_order(charges, 1)
    h = {
        m: _Function(layers, [saddle.derivative(m, k) for k in range(order + 1)])
        for m in indices_up_to(charges, 2 * terms, lowest=2)
    }
    hessian = [[h[add_indices(a, b)] for b in units] for a in units]
    width = determinant(hessian)
    total = width.log() / -2
    if terms > 1:
        functions = Domain(_Function(layers, [layers.one, *[layers.zero] * order]))
        factor = -width.reciprocal()
        spread = [[entry * factor for entry in row] for row in adjugate(hessian, functions)]
        total += _higher_terms(h, spread, terms, functions)
    return layers.unpack_all(total.by_order[1:], lowest=1)


def _higher_terms(
    h: Mapping[Index, Number], spread: Matrix, terms: int, functions: Domain
) -> Number:
    """Add up the terms from the second on. `spread` is −H₂⁻¹.

    Let y be the distance from the saddle, G_k = H_k[y, …, y]/k!, and ⟨…⟩ the mean with the weight
    exp G. The logarithm L of the integral obeys V dL/dV = Σ ⟨G_k⟩, and by parts Σ k ⟨G_k⟩ is a
    constant. So the term of L in V⁻ʲ is that of Σ (k − 2) ⟨G_k⟩ / 2j.
    """
    zero, total = functions.zero, functions.zero
    units = indices_of_order(len(spread), 1)
    # The coefficient of yⁿ in −H₂⁻¹ ∇(G₃ + G₄ + …), for each charge.
    drift = [
        {
            n: dot(row, [h[add_indices(n, a)] for a in units], zero) / index_factorial(n)
            for n in indices_up_to(len(units), 2 * terms - 2, lowest=2)
        }
        for row in spread
    ]
    moments = {(0,) * len(units): functions.one}
    for power in range(1, terms + 1):
        moments = _next_moments(moments, spread, drift, power, 3 if power == terms else 1, zero)
        for m in indices_up_to(len(units), 2 * power, lowest=3):
            total += h[m] * moments[m] * (sum(m) - 2) / (2 * (power - 1) * index_factorial(m))
    return total


def _next_moments(
    previous: Mapping[Index, Number],
    spread: Matrix,
    drift: list[dict[Index, Number]],
    power: int,
    lowest: int,
    zero: Number,
) -> dict[Index, Number]:
    """Find the term in V^−power of each ⟨yᵐ⟩ from degree `lowest`, given the `previous` terms.

    Integration by parts gives ⟨y f⟩ = spread·⟨∇f⟩ + ⟨drift f⟩. The first part has one more 1/V.
    The second has a higher degree, and above the degree 2·power there is no such term.
    """
    charges = len(spread)
    moments: dict[Index, Number] = {}
    for m in reversed(list(indices_up_to(charges, 2 * power, lowest))):
        charge = next(place for place in range(charges) if m[place])
        f = _lowered(m, charge)
        moments[m] = zero
        for a in range(charges):
            if (lower := _lowered(f, a)) in previous:
                moments[m] += spread[charge][a] * previous[lower] * f[a]
        for n in indices_up_to(charges, 2 * power - sum(f), lowest=2):
            moments[m] += drift[charge][n] * moments[add_indices(f, n)]
    return moments


def _lowered(m: Index, place: int) -> Index:
    return (*m[:place], m[place] - 1, *m[place + 1 :])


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
