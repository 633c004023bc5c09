"""What the recursions keep in floating point, measured against the exact values."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from math import ceil, log2
from typing import Any, NamedTuple

import gmpy2

from samexact import limits
from samexact.core import jacobian
from samexact.core.methods import bell_sums, printed
from samexact.core.problem import Problem
from samexact.errors import InputError, SingularError, excerpt
from samexact.indices import Index
from samexact.numbers import Number, Rational
from samexact.numbers.conversion import exact_value
from samexact.numbers.domain import Domain

Exact = Mapping[Index, Rational]

ZERO, OVERFLOW, UNDERFLOW, SINGULAR = "zero", "overflow", "underflow", "singular"
# For each format, the bits of its mantissa and of its exponent. Long double is that of x87.
FORMATS = {"single": (24, 8), "double": (53, 11), "long_double": (64, 15), "quadruple": (113, 15)}
_OTHER_NAMES = {"float32": "single", "float64": "double", "extended": "long_double"}
_OTHER_NAMES |= {"longdouble": "long_double", "quad": "quadruple", "float128": "quadruple"}


class Floats(Domain):
    """MPFR's floats, which stand in for a program in floating point. No result comes from them.

    The precision is a format by name, with its range, or a number of bits with no range.
    """

    def __init__(self, precision: str | int) -> None:
        super().__init__(gmpy2.mpfr(1))
        self.precision = precision
        self._context: Any
        if isinstance(precision, str):
            bits, exponent_bits = FORMATS[precision]
            highest = 2 ** (exponent_bits - 1)  # MPFR's mantissa lies in [½, 1).
            self._context = gmpy2.context(
                precision=bits, emax=highest, emin=4 - highest - bits, subnormalize=True
            )
        else:
            self._context = gmpy2.context(precision=precision)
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


class _PlainZero(float):
    """From Python 3.12, `sum` compensates its rounding if it starts from a float, but not this."""


def _partitions(problem: Problem) -> dict[Index, Number]:
    """Run ours for each order. The processor's doubles round as MPFR's do, five times as fast."""
    is_double = isinstance(problem.domain, Floats) and problem.domain.precision == "double"
    if is_double and len(problem.observed) == len(problem.conserved) == 1:
        return bell_sums.solve_plain_by_order(problem, lambda x: float(x) or _PlainZero())
    return bell_sums.solve_plain_by_order(problem)


RECURSIONS: dict[str, Callable[[Problem], dict[Index, Number]]] = {
    "paper": printed.solve,
    "partitions": _partitions,
}


def read_precision(given: Any) -> str | int:
    """Read the name of a format, or a number of bits."""
    if isinstance(given, str):
        name = "_".join(given.lower().replace("-", " ").split())
        if (known := _OTHER_NAMES.get(name, name)) in FORMATS:
            return known
        if not (name.isascii() and name.isdigit() and len(name) < 10) or "-" in given:
            raise InputError(
                "give single, double, long-double, quadruple or a number of bits, "
                f"not {excerpt(given)}"
            )
        given = int(name)
    return limits.whole_number("the number of bits", given, 2, limits.DIGITS)


def bits_of(precision: str | int) -> int:
    return Floats(precision).bits


def precision_name(precision: str | int) -> str:
    """Word a precision for a reader: "long double", or "200 bits"."""
    return f"{precision} bits" if str(precision).isdigit() else str(precision).replace("_", " ")


def digits_to_compare(precision: str | int) -> int:
    """Find how many digits of the results serve `digits_kept` as well as the fractions do."""
    return bits_of(precision) // 3 + 10


def condition_numbers(problem: Problem) -> dict[Index, Rational | str]:
    return {n: ZERO if x is None else x for n, x in jacobian.condition_numbers(problem).items()}


def digits_kept(
    problem: Problem, exact: Exact, method: str, precision: str | int
) -> dict[Index, float | str]:
    """Measure −log₁₀ of each relative error, rounded down to a tenth, or give a word for it.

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
    lost = [n for n, digits in kept.items() if isinstance(digits, float) and digits < 1]
    wider = kept
    if bits != precision:
        lower = problem.up_to(max([min(problem.order, 2), *map(sum, lost)]))
        needed = {n: x for n, x in exact.items() if sum(n) <= lower.order}
        wider = digits_kept(lower, needed, method, bits)
    if SINGULAR in wider.values():
        return dict.fromkeys(exact, SINGULAR)
    blamed = [n for n, digits in kept.items() if digits == OVERFLOW]
    blamed += [n for n in lost if isinstance(digits := wider[n], float) and digits >= 1]
    return kept | dict.fromkeys(blamed, run.range_fault)


def first_order_below(kept: Mapping[Index, float | str], digits: int) -> tuple[int, str] | None:
    """Find the lowest order that keeps fewer than `digits` digits, and the word for its cause.

    The word is empty if the cause is rounding. A result that is zero has no digits to lose.
    """
    for n in sorted(kept, key=sum):
        if isinstance(found := kept[n], str):
            if found != ZERO:
                return sum(n), found
        elif found < digits:
            return sum(n), ""
    return None


def bits_needed(problem: Problem, exact: Exact, method: str, digits: int) -> dict[Index, int | str]:
    """Find for each result a precision that kept `digits` digits, as did all that are higher.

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
