"""The products that a problem takes, and their length, judged before any of them is formed."""

from collections.abc import Iterable
from math import comb, log2, sqrt
from typing import NamedTuple

from gmpy2 import lcm, mpz

from samexact import limits
from samexact.core.forms import UNIFORM_INVERSE
from samexact.core.methods.listed import partitions_to_list
from samexact.core.problem import Problem
from samexact.cost import seconds_for
from samexact.errors import LimitError
from samexact.numbers import Rational
from samexact.numbers.conversion import exact_value, is_sympy
from samexact.numbers.domain import Domain
from samexact.numbers.evaluation import mpf_bits
from samexact.numbers.rationals import INTEGERS

# Floats and balls: Python's overhead and one product, but no gcd.
_ROUNDED = Domain(1)


class Cost(NamedTuple):
    """One run of the recursion in integers, and the seconds of whatever else is asked for.

    `coupled` is the largest number of observed quantities that mixed cumulants tie together.
    A Gaussian input has nothing above order 2. Either makes the recursion's polynomials sparse.
    If `ball_bits` is set, the run is in balls of that precision instead (digits.py).
    """

    order: int
    variables: int
    charges: int
    subsystems: int
    coupled: int
    is_gaussian: bool = False
    bits: float = 0
    finite_size: int = 0
    is_uniform_inverse: bool = False
    other_seconds: float = 0
    ball_bits: int = 0

    @property
    def results(self) -> int:
        return comb(self.order + self.variables, self.variables)

    @property
    def seconds(self) -> float:
        if self.ball_bits:
            return self._in_balls() + self.other_seconds
        converting = self._stored() * 1e-5 + seconds_for(self.results, self.bits)
        return self._in_integers() + converting + self._finite_size() + self.other_seconds

    @property
    def by_reversion(self) -> bool:
        """Whether it is one conserved quantity, which three reversions of series can solve."""
        return self.variables == 1 and self.subsystems == 2 and not self.finite_size

    @property
    def favors_balls(self) -> bool:
        """Whether balls of `ball_bits` are clearly quicker than exact numbers."""
        return 1.3 * self.seconds + 0.005 < self._replace(ball_bits=0).seconds

    def with_method(self, method: str) -> "Cost":
        dense, seconds = self._replace(coupled=self.variables, is_gaussian=False), 0.0
        if method == "series":
            seconds = self._in_integers() if self.by_reversion else dense._in_rationals()
            # Its polynomials for the finite-size terms have three times the degree.
            seconds += self._finite_size() * 2 * max(self.finite_size / 4, 1) ** (self.charges - 1)
        elif method == "paper":  # Every quantity has a color, and the last step has full degree.
            size = self.variables + (self.charges if self.subsystems == 1 else 0)
            seconds = dense._replace(variables=size, charges=size, coupled=size)._in_rationals()
        elif method == "listed":
            partitions = partitions_to_list(self.variables, self.charges, self.order)
            seconds = seconds_for(3 * partitions, self._factor_bits())
        # Except by the default method, the uniform inverse takes one run for each order.
        return self._plus(seconds * (1 + self.order / 4 * self.is_uniform_inverse))

    def with_jacobian(self) -> "Cost":
        # The uniform inverse then solves a triangular system for every input.
        solving = seconds_for(self.results**3 / 6, self._factor_bits()) / self.variables
        return self._plus(2 * self._in_rationals() + solving * self.is_uniform_inverse)

    def with_slopes(self, inputs: int) -> "Cost":
        """Add a run in which every number carries its derivative with respect to each input."""
        dense = self._replace(coupled=self.variables, is_gaussian=False)
        return self._plus((2 + inputs) * (dense._in_rationals() + self._finite_size()))

    def with_condition(self) -> "Cost":
        """Add the condition numbers, which take the recursion in integers to its full degree."""
        return self._plus(
            1.5 * self._in_integers() + self._monomials(2 * self.variables - 1) * 1e-5
        )

    def with_floats(self, runs: int, bits: float, *, by_order: bool = True) -> "Cost":
        """Add the paper's recursion in floating point and, `by_order`, ours for each order."""
        return self._plus(runs * self._rounded(bits) * (1 + self.order / 40 * by_order))

    def with_balls(self, digits: int) -> "Cost":
        """Add the balls of irrational input. A result of zero takes eight times the bits."""
        return self._plus(4 * self._rounded(27 * digits))

    def with_search(self, digits: int) -> "Cost":
        """Add the runs in floating point with which `bits_needed` looks for a precision."""
        return self.with_floats(25, 4 * digits + 8 * self.order)

    def enforce(self) -> None:
        bits = self.ball_bits or self.bits
        work = f"order {self.order}, with numbers of about {bits * 0.3:.0f} digits,"
        stored = 40 * self.order if self.ball_bits and self.by_reversion else self._stored()
        limits.enforce(f"the time in seconds estimated for {work}", self.seconds, limits.SECONDS)
        limits.enforce(
            f"the memory in megabytes estimated for {work}",
            stored * (400 + bits / 8) / 1e6,
            limits.MEGABYTES,
        )

    def _plus(self, seconds: float) -> "Cost":
        return self._replace(other_seconds=self.other_seconds + seconds)

    def _monomials(self, variables: int) -> int:
        """Count the monomials up to the order, in λ and so many more variables."""
        return comb(self.order + self.charges + variables, self.order)

    def _stored(self) -> int:
        return self.subsystems * self._monomials(
            self.coupled if self.is_gaussian else self.variables
        )

    def _products(self) -> int:
        """Count the products. Each joins two monomials in t and a number of blocks."""
        if self.is_gaussian:  # λ is linear, but every sum is still visited.
            return self._monomials(2 * self.coupled - 1) + 10 * self._monomials(2)
        return self._monomials(self.variables + self.coupled)

    def _factor_bits(self) -> float:
        return self.bits * self.variables / (2 * self.variables + self.charges)

    def _in_integers(self) -> float:
        return seconds_for(3 * self._products(), self._factor_bits(), INTEGERS)

    def _in_rationals(self) -> float:
        """Time the plain recursion. A polynomial has one denominator, which saves gcds."""
        products = self._products()
        return 2 * (products * 1e-6 + seconds_for(products, self._factor_bits()) / self.variables)

    def _in_balls(self) -> float:
        if self.by_reversion:  # A reversion takes a few times √N products of series.
            products = seconds_for(14 * sqrt(self.order), self.order * self.ball_bits, INTEGERS)
            return 5e-5 * self.order + products
        # Python multiplies in one variable, FLINT in two, and polynomials of our own in more.
        overhead = (8e-7, 1.7e-7, 8e-6)[min(self.variables, 3) - 1]
        each = overhead + seconds_for(1, self.ball_bits, INTEGERS)
        terms = self._replace(bits=self.ball_bits)._finite_size() * self.variables**2
        return self._stored() * 1e-5 + self._products() * each + terms

    def _rounded(self, bits: float) -> float:
        return seconds_for(self._monomials(2 * self.variables), bits, _ROUNDED)

    def _finite_size(self) -> float:
        """Time the saddle to full degree, and then the H_k and the moments (finite_size.py)."""
        if not self.finite_size:
            return 0
        terms, charges = self.finite_size, self.charges
        functions = comb(2 * terms + charges, charges)
        products = charges * 2.0**charges
        if terms > 1:
            products *= charges**2 / 4
            products += charges**2 * functions + comb(2 * terms + 2 * charges + 1, 2 * terms) / 2
        of_layers = comb(self.order + 2, 2)
        of_numbers = comb(self.order + 2 * self.variables, self.order) / self.variables**2
        bits = self._factor_bits() * (1 + 2 * terms / self.order)
        saddle = self._in_rationals() * (1 + functions / self.order)
        return saddle + products * (of_layers * 2e-6 + seconds_for(of_numbers, bits))


def estimate(problem: Problem, digits: int | None = None) -> Cost:
    """Estimate the cost of `problem`, whose numbers come from `read_number`, by the default method.

    With `digits`, no fractions are wanted, and the cost is that of balls where they are quicker.
    """
    by_order: list[list[Rational]] = [[] for _ in range(max(problem.input_order, 2) + 1)]
    for values in problem.inputs.values():
        for index, value in values.items():
            if type(value) is Rational:
                by_order[sum(index)].append(value)
            elif not is_sympy(value):
                by_order[sum(index)].append(exact_value(value))
    variables = len(problem.observed)
    cost = Cost(
        problem.order,
        variables,
        len(problem.conserved),
        subsystems=2 if variables == len(problem.names) else 1,
        coupled=_coupled(problem),
        is_gaussian=all(
            x == 0 for v in problem.inputs.values() for n, x in v.items() if sum(n) > 2
        ),
        finite_size=problem.finite_size,
        is_uniform_inverse=problem.form is UNIFORM_INVERSE,
    )
    weights = [exact_value(x) for x in (problem.alpha, problem.volume) if not is_sympy(x)]
    weight_bits = sum(max(x.numerator.bit_length(), x.denominator.bit_length()) for x in weights)
    # The inverse divides by a new power of α and β at each order.
    weight_bits *= 2 + problem.order * cost.is_uniform_inverse
    try:
        cost = cost._replace(bits=problem.order * (_bits_per_order(by_order, cost) + weight_bits))
    except LimitError:
        if digits is None:
            raise
        cost = cost._replace(bits=1e12)  # The fractions are out of reach, but balls may not be.
    if digits is None:
        return cost
    # Reversions were seen to lose up to three bits an order, and the recursion one.
    lost = problem.order * (3 if cost.by_reversion else 1) + 30 * problem.finite_size
    in_balls = cost._replace(ball_bits=mpf_bits(digits) + 128 + lost)
    return in_balls if in_balls.favors_balls else cost


def is_tiny(problem: Problem) -> bool:
    """Tell whether a problem is so small that estimating its cost takes longer than solving it."""
    if problem.input_order + 2 * len(problem.names) > 12:
        return False
    numbers = problem.numbers()
    # GMP tells the memory of a rational far sooner than it hands out its two parts.
    return set(map(type, numbers)) == {Rational} and max(map(Rational.__sizeof__, numbers)) < 200


def _coupled(problem: Problem) -> int:
    if len(problem.observed) == 1:
        return 1
    groups = [{place} for place in range(len(problem.names))]
    mixed = {tuple(map(bool, n)) for v in problem.inputs.values() for n, x in v.items() if x != 0}
    for pattern in mixed:
        tied = [group for group in groups if any(pattern[place] for place in group)]
        groups = [group for group in groups if group not in tied] + [set().union(*tied)]
    return max(len(group.intersection(problem.observed)) for group in groups)


def _bits_per_order(by_order: list[list[Rational]], cost: Cost) -> float:
    """Estimate the bits that a number gains with each order in `solve_in_integers`."""
    common, per_order, growth = _common_denominator(by_order[2], cost), mpz(1), 0.0
    determinant = cost.charges * _longest(by_order[2], common)
    for order, values in enumerate(by_order[3:], start=3):
        scale = common * per_order ** (order - 2)
        if (more := Rational(scale, _common_denominator(values, cost)).denominator) > 1:
            per_order *= more
            cost._replace(bits=cost.order * per_order.bit_length()).enforce()
        growth = max(growth, _longest(values, common) / (order - 2))
    return float(determinant + max(growth, determinant) + per_order.bit_length() + log2(cost.order))


def _common_denominator(values: Iterable[Rational], cost: Cost) -> mpz:
    """Find the least common denominator, and raise as soon as its length exceeds the limits."""
    common, checked = mpz(1), 4096
    for denominator in {value.denominator for value in values}:
        common = lcm(common, denominator)
        if common.bit_length() > 2 * checked:
            checked = common.bit_length()
            cost._replace(bits=checked).enforce()
    return common


def _longest(values: list[Rational], scale: mpz) -> int:
    return int((max(map(abs, values), default=Rational(0)) * scale).__ceil__().bit_length())
