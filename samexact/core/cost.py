"""The time and memory that a problem will take, judged before any of it is done.

The constants were fitted on the machine of docs/performance.md, and are good to a factor of a few.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import comb, log2

from gmpy2 import lcm, mpz

from samexact import limits
from samexact.core.problem import Problem
from samexact.numbers import Rational
from samexact.numbers.conversion import exact_value, is_sympy


@dataclass(frozen=True)
class Cost:
    """One run of the recursion in integers, and the seconds of whatever else is asked for."""

    order: int
    variables: int
    charges: int
    subsystems: int
    bits: float
    other_seconds: float = 0

    @property
    def results(self) -> int:
        return comb(self.order + self.variables, self.variables)

    @property
    def seconds(self) -> float:
        converting = self._stored() * 1e-5 + self.results * _gcd_seconds(self.bits)
        return self._recursion_seconds() + converting + self.other_seconds

    @property
    def favors_balls(self) -> bool:
        """Whether exact numbers grow so long that short balls win, despite their overhead."""
        return self.variables == 1 and self.bits > 5000

    def with_method(self, method: str) -> "Cost":
        if method == "series":
            by_reversion = self.variables == 1 and self.subsystems == 2
            return self._plus(self._recursion_seconds() if by_reversion else self._in_rationals())
        if method == "paper":  # Every quantity has a color, and the last step runs to full degree.
            size = self.variables + (self.charges if self.subsystems == 1 else 0)
            return self._plus(replace(self, variables=size, charges=size)._in_rationals())
        return self

    def with_jacobian(self) -> "Cost":
        return self._plus(2 * self._in_rationals())

    def with_floats(self, runs: int, bits: float) -> "Cost":
        """Both recursions in floating point, one of them once for every other order."""
        each = self._products() * (1e-6 + _product_seconds(bits))
        return self._plus(runs * each * (2 + self.order / 8))

    def with_balls(self, digits: int) -> "Cost":
        """A zero among the results drives the precision to its cap, eight times the start."""
        return self._plus(4 * self._products() * _product_seconds(27 * digits))

    def with_search(self, digits: int) -> "Cost":
        return self.with_floats(25, 4 * digits + 8 * self.order)

    def enforce(self) -> None:
        work = f"order {self.order}, with numbers of about {self.bits * 0.3:.0f} digits,"
        limits.enforce(f"the time in seconds estimated for {work}", self.seconds, limits.SECONDS)
        limits.enforce(
            f"the memory in megabytes estimated for {work}",
            self._stored() * (400 + self.bits / 8) / 1e6,
            limits.MEGABYTES,
        )

    def _plus(self, seconds: float) -> "Cost":
        return replace(self, other_seconds=self.other_seconds + seconds)

    def _stored(self) -> int:
        return self.subsystems * comb(self.order + self.variables + self.charges, self.order)

    def _products(self) -> int:
        """A product joins two monomials in t and a count of blocks, of total degree ≤ order."""
        return comb(self.order + 2 * self.variables + self.charges, self.order)

    def _factor_bits(self) -> float:
        return self.bits * self.variables / (2 * self.variables + self.charges)

    def _recursion_seconds(self) -> float:
        return 3 * self._products() * (5e-8 + _product_seconds(self._factor_bits()))

    def _in_rationals(self) -> float:
        return 2 * self._products() * (2e-6 + _gcd_seconds(self._factor_bits()) / self.variables)


def _product_seconds(bits: float) -> float:
    """Toom's multiplication for short numbers, and the Fourier transform's for long ones."""
    words = bits / 64
    return float(min(6e-10 * words**1.7, 2e-8 * words**1.2))


def _gcd_seconds(bits: float) -> float:
    return 3e-9 * bits + 8 * _product_seconds(bits)


def estimate(problem: Problem) -> Cost:
    """The cost of `problem`, whose numbers come from `read_number`, by the default method."""
    order = problem.order + 2 * problem.finite_size
    cost = Cost(order, len(problem.observed), len(problem.conserved), 2 - problem.is_general, 0)
    by_order: list[list[Rational]] = [[] for _ in range(max(order, 2) + 1)]
    for values in problem.inputs.values():
        for index, value in values.items():
            if type(value) is not Rational:
                if is_sympy(value):
                    continue
                value = exact_value(value)
            by_order[sum(index)].append(value)
    weights = [exact_value(x) for x in (problem.alpha, problem.volume) if not is_sympy(x)]
    weight_bits = sum(max(x.numerator.bit_length(), x.denominator.bit_length()) for x in weights)
    cost = replace(cost, bits=order * (_bits_per_order(by_order, cost) + 2 * weight_bits))
    for _ in range(problem.finite_size):
        cost = cost._plus(cost._in_rationals())
    return cost


def _bits_per_order(by_order: list[list[Rational]], cost: Cost) -> float:
    """How much longer a number gets with each order, in the units of the default method."""
    common, per_order, growth = _common_denominator(by_order[2], cost), mpz(1), 0.0
    determinant = cost.charges * _longest(by_order[2], common)
    for order, values in enumerate(by_order[3:], start=3):
        scale = common * per_order ** (order - 2)
        if (more := Rational(scale, _common_denominator(values, cost)).denominator) > 1:
            per_order *= more
            replace(cost, bits=cost.order * per_order.bit_length()).enforce()
        growth = max(growth, _longest(values, common) / (order - 2))
    return float(determinant + max(growth, determinant) + per_order.bit_length() + log2(cost.order))


def _common_denominator(values: Iterable[Rational], cost: Cost) -> mpz:
    """Unrelated denominators make even this slow, so give up as soon as the size shows it."""
    common, checked = mpz(1), 4096
    for denominator in {value.denominator for value in values}:
        common = lcm(common, denominator)
        if common.bit_length() > 2 * checked:
            checked = common.bit_length()
            replace(cost, bits=checked).enforce()
    return common


def _longest(values: list[Rational], scale: mpz) -> int:
    return int((max(map(abs, values), default=Rational(0)) * scale).__ceil__().bit_length())
