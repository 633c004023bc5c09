"""From the keywords of a Python call to the options that a command would have given."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypedDict

from samexact import limits
from samexact.errors import InputError, excerpt, located
from samexact.numbers import Real
from samexact.numbers.conversion import is_sequence, read_rational
from samexact.numbers.rounding import shortest_text
from samexact.sweeps.options import InputOptions


class Keywords(TypedDict, total=False):
    """Each means what its flag does. As text, a number may carry an error: "0.20(2)"."""

    conserved: str | Sequence[str]
    order: int | None
    alpha: Real | None
    volume: Real | None
    odd_zero: bool
    missing_zero: bool
    finite_size: int
    mu: Real | None
    participants: str | Sequence[Real] | Mapping[int, Real] | None
    fraction: Real | None
    from_ratios: bool


def with_keywords(options: InputOptions, keywords: Keywords) -> InputOptions:
    changes: dict[str, Any] = dict(keywords)
    for name, value in changes.items():
        if name not in Keywords.__annotations__:
            known = ", ".join(Keywords.__annotations__)
            raise TypeError(f"there is no option {excerpt(name)}; the options are {known}")
        if name == "conserved":
            changes[name] = names_in(name, value)
        elif name in ("alpha", "volume", "mu", "fraction") and value is not None:
            changes[name] = _number_text(name, value)
        elif name == "participants" and value is not None:
            changes[name] = ",".join(_number_text(name, x) for x in _from_the_mean_up(value))
        elif name == "finite_size":
            changes[name] = limits.whole_number("`finite_size`", value)
    return replace(options, **changes)


def names_in(keyword: str, given: object) -> tuple[str, ...]:
    """From "B,Q" or ["B", "Q"]."""
    if isinstance(given, str):
        return tuple(name.strip() for name in given.split(",")) if given else ()
    found: list[Any] = list(given) if isinstance(given, Iterable) else [given]
    if not all(isinstance(name, str) for name in found):
        raise InputError(f"`{keyword}` takes names, not {excerpt(given)}")
    return tuple(found)


def conditions(where: object) -> tuple[str, ...]:
    """From {"T": [150, 155]}, or from text, to conditions such as "T=150,155"."""
    if not isinstance(where, Mapping):
        return (where,) if isinstance(where, str) else names_in("where", where)
    return tuple(
        f"{name}={','.join(map(str, wanted if is_sequence(wanted) else [wanted]))}"
        for name, wanted in where.items()
    )


def _number_text(keyword: str, value: object) -> str:
    if isinstance(value, str):
        return value
    with located(f"`{keyword}`"):
        return shortest_text(read_rational(value))


def _from_the_mean_up(cumulants: Any) -> list[object]:
    """The cumulants of a mapping by order, of a sequence, or of one number, as a list."""
    if not isinstance(cumulants, Mapping):
        return list(cumulants) if is_sequence(cumulants) else [cumulants]
    orders = range(1, len(cumulants) + 1)
    if not all(order in cumulants for order in orders):
        raise InputError("`participants` needs every order from 1, the mean, to its highest")
    return [cumulants[order] for order in orders]
