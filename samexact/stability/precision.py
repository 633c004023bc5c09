"""What the recursions keep in floating point, measured against the exact values."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from math import ceil, log2
from typing import Any, NamedTuple

import gmpy2

from samexact import limits
from samexact.core.jacobian import Jacobian, sensitivities
from samexact.core.methods import bell_sums, printed
from samexact.core.problem import Problem
from samexact.errors import InputError, SingularError, excerpt
from samexact.indices import Index
from samexact.numbers import Number, Rational
from samexact.numbers.conversion import exact_value
from samexact.numbers.domain import Domain

Exact = Mapping[Index, Rational]

ZERO, OVERFLOW, UNDERFLOW, SINGULAR = "zero", "overflow", "underflow", "singular"
IEEE_WIDTHS = {"single": 32, "double": 64, "quadruple": 128}


class Floats(Domain):
    """MPFR's floats, which stand in for a program in floating point. No result comes from them.

    The precision is an IEEE format by name, with its range, or a number of bits with no range.
    """

    def __init__(self, precision: str | int) -> None:
        super().__init__(gmpy2.mpfr(1))
        self._context: Any = (
            gmpy2.ieee(IEEE_WIDTHS[precision])
            if isinstance(precision, str)
            else gmpy2.context(precision=precision)
        )
        self.bits = int(self._context.precision)

    @contextmanager
    def rounding(self) -> Iterator[Any]:
        """Convert and compute inside this block. It yields the flags `overflow` and `underflow`."""
        with self._context.copy():
            yield gmpy2.get_context()

    def convert(self, number: Number) -> Number:
        return gmpy2.mpfr(exact_value(number))

    def export(self, number: Number) -> Rational | None:
        """The exact value, or None for an infinity or a NaN."""
        return Rational(number) if number.is_finite() else None


def _plain_partitions(problem: Problem) -> dict[Index, Number]:
    """Each order from a run that stops there, so that its digits do not depend on `order`."""
    values: dict[Index, Number] = {}
    for order in range(problem.order | 1, 2, -2):  # Orders 2k and 2k + 1 need the same λ.
        values |= bell_sums.solve_plain(problem._replace(order=min(order, problem.order)))
    return values


RECURSIONS: dict[str, Callable[[Problem], dict[Index, Number]]] = {
    "paper": printed.solve,
    "partitions": _plain_partitions,
}


def read_precision(given: Any) -> str | int:
    """The name of an IEEE format, or a number of bits."""
    if isinstance(given, str):
        name = given.strip().lower()
        if name in IEEE_WIDTHS:
            return name
        if not (name.isascii() and name.isdigit() and len(name) < 10):
            raise InputError(
                f"give single, double, quadruple or a number of bits, not {excerpt(given)}"
            )
        given = int(name)
    return limits.whole_number("the number of bits", given, 2, limits.DIGITS)


def bits_of(precision: str | int) -> int:
    return Floats(precision).bits


def condition_numbers(
    problem: Problem, exact: Exact, gradients: Jacobian
) -> dict[Index, Rational | str]:
    sums = sensitivities(problem, gradients)
    return {n: x / abs(exact[n]) if exact[n] else ZERO for n, x in sums.items()}


def digits_kept(
    problem: Problem, exact: Exact, method: str, precision: str | int
) -> dict[Index, float | str]:
    """−log₁₀ of each relative error, rounded down to a tenth, or a word where there is none.

    The inputs are rounded to `precision` too, as a program in that arithmetic would read them.
    """
    run = _run(problem, method, precision)
    bits = bits_of(precision)
    if run.values is None and run.range_fault is None:
        return dict.fromkeys(exact, SINGULAR)
    kept = _compare(run.values or {}, exact, bits)
    if run.range_fault is None:
        return kept
    # An overflow can hide, since x/∞ is a finite and wrong 0. So compare with the same number
    # of bits and no bound on the range, and blame the range where that run does better.
    wider = digits_kept(problem, exact, method, bits) if bits != precision else kept
    return {
        n: run.range_fault if digits == OVERFLOW or _lost(digits, wider[n]) else digits
        for n, digits in kept.items()
    } | {n: SINGULAR for n, digits in wider.items() if digits == SINGULAR}


def _lost(digits: float | str, wider: float | str) -> bool:
    """Whether no digit is left, though the run with no bound on the range keeps some."""
    return isinstance(digits, float) and isinstance(wider, float) and digits < 1 <= wider


def bits_needed(problem: Problem, exact: Exact, method: str, digits: int) -> dict[Index, int | str]:
    """For each result, a precision that was seen to keep `digits` digits, as were all above it.

    The precisions tried grow in steps of an eighth, until two in a row are enough for all.
    """
    try:
        if problem.order > 1 and method == "paper":
            printed.solve(problem._replace(order=2))
    except SingularError:  # Rounding can hide that, and then no precision would be enough.
        return dict.fromkeys(exact, SINGULAR)
    enough: dict[Index, int] = {}
    bits, in_a_row = ceil(digits * log2(10)), 0
    while in_a_row < 2:
        limits.enforce("the number of bits needed", bits, limits.DIGITS)
        kept = digits_kept(problem, exact, method, bits)
        passed = [n for n, x in kept.items() if not isinstance(x, str) and x >= digits]
        enough = {n: enough.get(n, bits) for n in passed}
        in_a_row = in_a_row + 1 if all(n in enough or not exact[n] for n in exact) else 0
        bits += max(bits // 8, 2)
    return {n: enough.get(n, ZERO) for n in exact}


class _Run(NamedTuple):
    values: dict[Index, Rational | None] | None  # None for an infinity, or for a singular run.
    range_fault: str | None


def _run(problem: Problem, method: str, precision: str | int) -> _Run:
    if not isinstance(method, str) or method not in RECURSIONS:
        raise InputError(f"the method must be paper or partitions, not {excerpt(method)}")
    floats = Floats(precision)
    with floats.rounding() as flags:
        rounded = problem.convert(floats)
        try:
            found = rounded.means() | (RECURSIONS[method](rounded) if problem.order > 1 else {})
            values = {n: floats.export(value) for n, value in found.items()}
        except SingularError:
            values = None
        return _Run(values, OVERFLOW if flags.overflow else UNDERFLOW if flags.underflow else None)


def _compare(values: Mapping[Index, Number], exact: Exact, bits: int) -> dict[Index, float | str]:
    def digits(value: Number, truth: Rational) -> float | str:
        if not truth:
            return ZERO
        if value is None:
            return OVERFLOW
        # A result that is exact by luck is credited with what the format holds.
        error = max(abs(value / truth - 1), Rational(1, 2**bits))
        with Floats(80).rounding():
            return max(int(gmpy2.floor(-10 * gmpy2.log10(error))), 0) / 10

    return {n: digits(values.get(n), truth) for n, truth in exact.items()}
