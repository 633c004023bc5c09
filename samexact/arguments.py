"""How public functions read their arguments, and hand back their results."""

from collections.abc import Collection, Iterable, Mapping, Sequence, Sized
from contextlib import suppress
from itertools import chain
from typing import Any, NamedTuple

from samexact import limits
from samexact.cumulants import Cumulants, Values
from samexact.errors import (
    InputError,
    MissingCumulantError,
    SamexactError,
    excerpt,
    located,
    relocated,
)
from samexact.indices import Index, enforce_index_limits, index_text, indices_up_to, read_index
from samexact.numbers import Number, Rational, Real
from samexact.numbers.conversion import (
    Enclosure,
    Uncertain,
    is_negative,
    is_outside_unit_interval,
    is_sequence,
    read_number,
    read_rational,
)
from samexact.numbers.evaluation import Computation, evaluate

Names = tuple[str, ...] | None

# These names mark a charge. If a position picks another quantity instead, it may be a slip.
_CHARGE_NAMES = ("B", "Q", "S", "C")


def read_cumulants(given: Any, name: str) -> dict[Index, Number]:
    """A user's mapping, with indices of one length as keys and values from `read_number`.

    A value that has a radius becomes an `Enclosure`.
    """
    if not hasattr(given, "items"):
        raise InputError(
            f"{name} must be a mapping from order to cumulant, such as {{2: 30, 3: 30}}, "
            f"not {excerpt(given)}"
        )
    if type(given) is dict and (indices := _plain_indices(given)):
        with suppress(SamexactError):  # The loop below then finds the place.
            return dict(zip(indices, map(read_number, given.values()), strict=True))
    cumulants: dict[Index, Number] = {}
    radii = given.radii if type(given) is not dict and isinstance(given, Cumulants) else None
    for key, value in given.items():
        try:
            index = read_new_index(key, cumulants)
            cumulants[index] = (
                read_enclosure(value, radii.get(key, 0)) if radii else read_number(value)
            )
        except SamexactError as error:
            raise relocated(error, f"{name}[{excerpt(key)}]") from None
    require_one_length(cumulants, name)
    return cumulants


def read_new_index(key: Any, earlier: Collection[Index]) -> Index:
    """The index of a cumulant, which must not be among the `earlier` ones of its mapping."""
    index = read_index(key)
    if index in earlier:
        raise InputError("this index is given twice")
    if not any(index):
        raise InputError("there is no cumulant of order 0")
    return index


def require_one_length(keys: Iterable[Sized], name: str) -> None:
    if len(sizes := set(map(len, keys))) > 1:
        raise InputError(f"{name} mixes keys for {min(sizes)} and for {max(sizes)} quantities")


def _plain_indices(keys: Collection[Any]) -> Collection[Index] | None:
    """The indices, if all keys are plainly good. They are tested together, which is quick."""
    kinds = set(map(type, keys))
    if kinds == {int}:
        return list(zip(keys)) if min(keys) > 0 else None
    if kinds != {tuple} or len(set(map(len, keys))) > 1:
        return None
    entries = list(chain.from_iterable(keys))
    are_orders = set(map(type, entries)) == {int} and min(entries) >= 0
    return keys if are_orders and all(map(any, keys)) else None


def read_enclosure(value: Any, radius: Any) -> Enclosure:
    """A value with its radius. Even a radius of 0 is kept, so that the results have radii too."""
    if (bound := read_rational(radius)) < 0:
        raise InputError("a radius cannot be negative")
    return Enclosure(read_rational(value), bound)


class Complete(NamedTuple):
    """Every cumulant of `size` quantities from order `lowest` to `order`."""

    values: Values
    size: int
    order: int
    lowest: int
    names: Names

    def numbers(self) -> list[Number]:
        return list(self.values.values())


def read_complete(given: Any, name: str, *, needs_means: bool = True) -> Complete:
    """A user's cumulants, which may have no gap below their highest order."""
    values = read_cumulants(given, name)
    if not values:
        raise InputError(f"{name} is empty")
    size, order = len(next(iter(values))), max(map(sum, values))
    lowest = 1 if needs_means else min(2, *map(sum, values))
    enforce_index_limits(size, order)
    require_derivatives(values, name, size, order, lowest)
    return Complete(values, size, order, lowest, names_of(given))


def require_derivatives(given: Values, name: str, size: int, order: int, lowest: int = 1) -> None:
    for index in indices_up_to(size, order, lowest):
        if index not in given:
            raise MissingCumulantError(
                f"{name}[{index_text(index)}] is absent, and order {order} needs it"
            )


def names_of(given: Any) -> Names:
    return given.names if type(given) is not dict and isinstance(given, Cumulants) else None


def agreed_names(by_argument: Mapping[str, Names]) -> Names:
    """The names of the quantities, which must be the same in every argument that has any."""
    known = [(argument, names) for argument, names in by_argument.items() if names]
    for argument, names in known[1:]:
        if names != known[0][1]:
            raise InputError(
                f"the quantities are {', '.join(known[0][1])} in {known[0][0]}, "
                f"but {', '.join(names)} in {argument}"
            )
    return known[0][1] if known else None


def places_named(wanted: Iterable[Any], names: Sequence[str]) -> tuple[int, ...]:
    """The positions of the conserved quantities. Case matters only where it tells names apart."""
    places: list[int] = []
    for name in wanted:
        found = [place for place, known in enumerate(names) if known == name] or [
            place for place, known in enumerate(names) if known.lower() == str(name).lower()
        ]
        if len(found) != 1:
            raise InputError(
                f"`conserved` names {excerpt(name)}, but the quantities are {', '.join(names)}"
            )
        if found[0] in places:
            raise InputError(f"`conserved` names {excerpt(name)} twice")
        places += found
    return tuple(places)


def passed_over_charge(places: Collection[int], names: Names) -> str | None:
    """A quantity named B, Q, S or C that is not at `places`, though one that is no charge is.

    With the names (p, B) and the place 0, that is B. The user probably meant it.
    """
    if not names or all(names[place] in _CHARGE_NAMES for place in places):
        return None
    return next((x for p, x in enumerate(names) if x in _CHARGE_NAMES and p not in places), None)


def read_order(order: Any) -> int:
    return limits.whole_number("the order", order, 1, limits.ORDER)


def read_parameter(name: str, value: Any) -> Number:
    with located(name):
        return read_number(value)


def read_exact(name: str, value: Any) -> Rational:
    """A parameter that cannot be a symbol, a constant such as π, or a number with an error."""
    with located(name):
        return read_rational(value)


def read_positive(name: str, given: Real) -> Rational:
    if (value := read_exact(name, given)) <= 0:
        raise InputError(f"{name} must be positive, not {shown(given)}")
    return value


def read_share(alpha: Real) -> Rational:
    if not 0 <= (value := read_exact("alpha", alpha)) <= 1:
        raise InputError(f"alpha must lie in [0, 1], not {shown(alpha)}")
    return value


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
        return excerpt(
            str(value.midpoint if isinstance(value, Enclosure | Uncertain) else value)
        ).strip("'")
    except ValueError:  # Python refuses to print integers of more than 4300 digits.
        return excerpt(value)


def answer(
    compute: Computation[Index], numbers: Collection[Number], names: Names = None
) -> Cumulants:
    """The results of `compute`, in the number type that the inputs `numbers` call for."""
    return Cumulants(*evaluate(compute, numbers), names)
