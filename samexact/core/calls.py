"""From the arguments of a Python call to a `Problem`."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from samexact import limits
from samexact.arguments import (
    Names,
    agreed_names,
    names_of,
    passed_over_charge,
    places_named,
    read_cumulants,
    read_parameter,
)
from samexact.core.forms import Form, form_with_columns
from samexact.core.posing import pose
from samexact.core.problem import Problem
from samexact.cumulants import Values, read_names
from samexact.errors import InputError
from samexact.numbers.conversion import is_sequence


class Call(NamedTuple):
    """A problem, and the names of its results if the caller gave any."""

    problem: Problem
    result_names: Names


def read_call(
    form: Form,
    given: Sequence[Any],
    order: int | None = None,
    conserved: Any = 1,
    names: Any = None,
    finite_size: int = 0,
    missing_zero: bool = False,
    odd_zero: bool = False,
    alpha: Any = None,
    volume: Any = None,
) -> Call:
    """Check a call's arguments and build its problem. `given` has a mapping for each column."""
    columns = list(map(read_cumulants, given, form.arguments))
    inputs, labels, places = arrange(form, given, columns, conserved, names)
    if form.is_uniform:
        require_volume(form, finite_size, volume)
        alpha = read_parameter("alpha", alpha)
        volume = None if volume is None else read_parameter("volume", volume)
    size = len(next(iter(columns[0] or columns[-1])))
    problem = pose(
        form,
        inputs,
        labels or placeholder_names(size),
        places,
        order=order,
        finite_size=finite_size,
        missing_zero=missing_zero,
        odd_zero=odd_zero,
        alpha=alpha,
        volume=volume,
    )
    return Call(problem, labels and problem.observed_names)


def form_of_keywords(inside: Any, outside: Any, chi: Any, kappa: Any) -> tuple[Form, list[Any]]:
    """Tell the form from the arguments that were given, and return it with those."""
    given = {"in": inside, "out": outside, "chi": chi, "kappa": kappa}
    columns = {column: values for column, values in given.items() if values is not None}
    try:
        return form_with_columns(columns), list(columns.values())
    except InputError:
        raise InputError("give inside and outside, or chi, or kappa") from None


def require_volume(form: Form, finite_size: int, volume: Any) -> None:
    """Refuse finite-size terms without a volume. Otherwise the volume may be left out."""
    if finite_size and volume is None and not form.is_inverse:
        raise InputError("finite-size terms depend on the volume, so it must be given")


def arrange(
    form: Form, given: Sequence[Any], columns: Sequence[Values], conserved: Any, names: Any
) -> tuple[dict[str, Values], Names, tuple[int, ...]]:
    """Return the inputs by column, the names if any are known, and the positions of the charges.

    `columns` are the mappings `given`, with indices as keys. Their values are not looked at.
    """
    sizes = [len(next(iter(values))) for values in columns if values]
    if not sizes:
        raise InputError("there are no cumulants to correct")
    size, first, last = sizes[0], form.arguments[0], form.arguments[-1]
    is_short = sizes[-1] != size
    known = {
        "`names`": None if names is None else read_names(names, size),
        first: names_of(given[0]),
    }
    if not is_short:
        known[last] = names_of(given[-1])
    labels = agreed_names(known)
    places = conserved_places(form, conserved, labels, size)
    inputs = dict(zip(form.columns, columns, strict=True))
    if is_short:
        if sizes[-1] != len(places):
            raise InputError(
                f"the keys of {first} and of {last} must have the same length, unless those of "
                f"{last} give the conserved charges alone"
            )
        charges = labels and tuple(labels[place] for place in places)
        agreed_names({"`conserved`": charges, last: names_of(given[-1])})
        inputs[form.columns[-1]] = {
            tuple(m[places.index(p)] if p in places else 0 for p in range(size)): value
            for m, value in columns[-1].items()
        }
    return inputs, labels, places


def conserved_places(form: Form, conserved: Any, names: Names, size: int) -> tuple[int, ...]:
    if type(conserved) is not int and (isinstance(conserved, str) or is_sequence(conserved)):
        wanted = list(conserved)
        if isinstance(conserved, str):  # "B,Q" is two names, unless a quantity is called that.
            is_name = conserved.lower() in map(str.lower, names or ())
            wanted = [conserved] if is_name else [name.strip() for name in conserved.split(",")]
        if not wanted:
            raise InputError("`conserved` must name one quantity at least")
        if names is None:
            raise InputError("`conserved` must be a whole number, unless `names` are given too")
        return places_named(wanted, names)
    charges = limits.whole_number("conserved", conserved, 1)
    if charges > size:
        raise InputError(f"conserved is more than the {size} quantities that the keys have")
    places = form.usual_places(size, charges)
    if names and (charge := passed_over_charge(places, names)):
        raise InputError(
            f"by position, the {form.name} form would conserve "
            f"{', '.join(names[place] for place in places)} of {', '.join(names)}, and not "
            f"{charge}; name what is conserved, as in `conserved=['{charge}']`"
        )
    return places


@lru_cache
def placeholder_names(size: int) -> tuple[str, ...]:
    return ("n",) if size == 1 else tuple(f"n{place + 1}" for place in range(size))
