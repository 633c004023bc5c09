"""How the building blocks read their arguments, judge their cost and hand back results."""

from collections.abc import Collection, Iterable, Mapping
from math import log2
from typing import Any, NamedTuple

from samexact import limits
from samexact.cumulants import Cumulants, read_cumulants
from samexact.errors import InputError, MissingCumulantError, excerpt, located
from samexact.indices import Index, enforce_index_limits, index_text, indices_up_to
from samexact.numbers import Number
from samexact.numbers.conversion import (
    exact_value,
    is_negative,
    is_outside_unit_interval,
    is_sequence,
    is_sympy,
    read_number,
)
from samexact.numbers.evaluation import Computation, Lift, evaluate

Values = Mapping[Index, Number]


class Complete(NamedTuple):
    """Every cumulant of `size` quantities from order `lowest` to `order`."""

    values: Values
    size: int
    order: int
    lowest: int

    def numbers(self) -> list[Number]:
        return list(self.values.values())

    def lifted(self, lift: Lift) -> dict[Index, Number]:
        return {index: lift(value) for index, value in self.values.items()}


def read_complete(given: Any, name: str, *, needs_means: bool = True) -> Complete:
    """A user's cumulants, which may have no gap below their highest order."""
    values = read_cumulants(given, name)
    if not values:
        raise InputError(f"{name} is empty")
    size, order = len(next(iter(values))), max(map(sum, values))
    lowest = 1 if needs_means else min(2, *map(sum, values))
    enforce_index_limits(size, order)
    require_derivatives(values, name, size, order, lowest)
    return Complete(values, size, order, lowest)


def require_derivatives(
    given: Mapping[Index, Number], name: str, size: int, order: int, lowest: int = 1
) -> None:
    for index in indices_up_to(size, order, lowest):
        if index not in given:
            raise MissingCumulantError(
                f"{name}[{index_text(index)}] is absent, and order {order} needs it"
            )


def read_order(order: Any) -> int:
    return limits.whole_number("the order", order, 1, limits.ORDER)


def read_parameter(name: str, value: Any) -> Number:
    with located(name):
        return read_number(value)


def read_nonnegative(name: str, value: Any) -> Number:
    number = read_parameter(name, value)
    if is_negative(number):
        raise InputError(f"{name} must not be negative, and is {shown(value)}")
    return number


def read_probability(name: str, value: Any) -> Number:
    number = read_parameter(name, value)
    if is_outside_unit_interval(number):
        raise InputError(f"{name} is a probability, so it must lie in [0, 1], not {shown(value)}")
    return number


def one_per_quantity(name: str, value: Any, size: int) -> list[Any]:
    """A sequence of `size` values, or one value for all."""
    values = list(value) if is_sequence(value) else [value] * size
    if len(values) != size:
        raise InputError(f"{name} has {len(values)} entries, and there are {size} quantities")
    return values


def shown(value: Any) -> str:
    """A number for a message, as it was typed."""
    try:
        return excerpt(str(value)).strip("'")
    except ValueError:  # Python refuses to print integers of more than 4300 digits.
        return excerpt(value)


def height(numbers: Iterable[Number]) -> int:
    """The most bits that the numerator and denominator of any of `numbers` take together."""
    exact = (exact_value(number) for number in numbers if not is_sympy(number))
    return max((x.numerator.bit_length() + x.denominator.bit_length() for x in exact), default=0)


def bits_at_order(order: int, parameters: Iterable[Number], given: Values | None = None) -> float:
    """The size of a result that is of degree `order` in `parameters` and built from `given`."""
    per_order = max((height([x]) / sum(n) for n, x in (given or {}).items()), default=0)
    return order * (log2(order) + height(parameters) + per_order)


def enforce_cost(products: float, bits: float) -> None:
    """Refuse to add up too many products of rationals of that many bits."""
    enforce_seconds(min(products, 1e30) * seconds_per_rational(bits))


def seconds_per_rational(bits: float) -> float:
    """The time of one product and sum of rationals, most of it in the gcd."""
    return float(1e-6 + 1e-8 * (bits / 64) ** 1.5)


def seconds_per_ball(bits: float) -> float:
    """The time of one product or sum of balls."""
    return float(4e-7 + 2e-9 * (min(bits, 1e30) / 64) ** 1.6)


def enforce_seconds(seconds: float) -> None:
    limits.enforce("the estimated time in seconds", seconds, limits.SECONDS)


def answer(compute: Computation[Index], numbers: Collection[Number]) -> Cumulants:
    """The results of `compute`, in the number type that `numbers` call for."""
    return Cumulants(evaluate(compute, numbers)[0])
