"""From a user's input to a `Problem`: which cumulants are needed, and whether they are there."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from operator import mul
from typing import NamedTuple

from samexact import limits
from samexact.arguments import shown
from samexact.core.forms import GENERAL, Form
from samexact.core.problem import InputKey, Inputs, Problem, describe_inputs
from samexact.errors import InputError, MissingCumulantError, SingularError
from samexact.indices import Index, enforce_index_limits, indices_up_to, unit_index
from samexact.numbers import Number, Rational
from samexact.numbers.conversion import exact_value, is_negative, is_outside_unit_interval, is_sympy

_ZERO = Rational(0)


class _Outline(NamedTuple):
    """A problem without its numbers, and the indices that it needs of each column."""

    problem: Problem
    needed: dict[str, list[Index]]


def pose(
    form: Form,
    inputs: Inputs,
    names: Sequence[str],
    conserved: Sequence[int],
    *,
    order: int | None = None,
    finite_size: int = 0,
    missing_zero: bool = False,
    odd_zero: bool = False,
    alpha: Number = None,
    volume: Number = None,
) -> Problem:
    """Check `inputs`, whose values come from `read_number`, and keep those that `order` needs."""
    if form.is_uniform:
        _check_acceptance(alpha, volume)
    problem, needed = _outline(
        form,
        tuple([tuple(inputs[column]) for column in form.columns]),
        tuple(names),
        tuple(conserved),
        None if order is None else limits.whole_number("the order", order, 1),
        limits.whole_number("the number of finite-size terms", finite_size),
        bool(missing_zero),
        bool(odd_zero),
        limits.are_lifted(),
    )
    kept = {
        column: {index: given.get(index, _ZERO) for index in needed[column]}
        for column, given in inputs.items()
    }
    problem = problem._replace(inputs=kept)
    return _at_acceptance(problem, alpha, volume) if form.is_uniform else problem


def with_acceptance(problem: Problem, alpha: Number, volume: Number = None) -> Problem:
    """The uniform `problem` at another acceptance and, if given, volume."""
    _check_acceptance(alpha, volume)
    return _at_acceptance(problem, alpha, volume)


def _check_acceptance(alpha: Number, volume: Number) -> None:
    if is_outside_unit_interval(alpha):
        raise InputError(f"alpha must lie in [0, 1], not {shown(alpha)}")
    if volume is not None and (_is_exactly(volume, 0) or is_negative(volume)):
        raise InputError(f"the volume must be positive, not {shown(volume)}")


def _at_acceptance(problem: Problem, alpha: Number, volume: Number) -> Problem:
    if problem.form.is_inverse and _is_exactly(alpha, 0):
        raise SingularError("at alpha = 0 nothing is measured, so nothing can be recovered")
    if problem.form.is_inverse and _is_exactly(alpha, 1) and problem.order > 1:
        raise SingularError(
            "at alpha = 1 conservation fixes the measured charge whatever the susceptibilities "
            "are, so they cannot be recovered"
        )
    return problem._replace(alpha=alpha, volume=problem.volume if volume is None else volume)


def _is_exactly(number: Number, value: int) -> bool:
    return not is_sympy(number) and exact_value(number) == value


@lru_cache(maxsize=32)
def _outline(
    form: Form,
    keys: tuple[tuple[Index, ...], ...],
    names: tuple[str, ...],
    conserved: tuple[int, ...],
    order: int | None,
    finite_size: int,
    missing_zero: bool,
    odd_zero: bool,
    limits_are_lifted: bool,  # What passed while they were lifted must be checked again.
) -> _Outline:
    """Every check that needs no number, so that many problems of one shape share them."""
    inputs = {
        column: dict.fromkeys(given) for column, given in zip(form.columns, keys, strict=True)
    }
    problem = Problem(form, inputs, names, conserved, 0, finite_size, odd_zero=odd_zero)
    if not problem.observed:
        raise InputError("every quantity is conserved; the general form needs an observable too")
    if finite_size and form.is_inverse:
        raise InputError("the inverse has no finite-size terms")
    problem = problem._replace(order=_choose_order(problem, order))
    _require_variances(problem)
    needed = {column: list(_needed(problem, column)) for column in form.columns}
    absent = [(column, n) for column in needed for n in needed[column] if n not in inputs[column]]
    absent.sort(key=lambda key: sum(key[1]))
    unexcused = [key for key in absent if not (odd_zero and sum(key[1]) % 2)]
    if unexcused and not missing_zero:
        raise MissingCumulantError(
            f"absent from the input: {describe_inputs(unexcused, names)}. "
            + _advice_on_absent(problem, unexcused)
        )
    return _Outline(problem._replace(inputs={}, read_as_zero=tuple(absent)), needed)


def _choose_order(problem: Problem, order: int | None) -> int:
    present = max(max(map(sum, values), default=0) for values in problem.inputs.values())
    if not present:
        raise InputError("there are no cumulants to correct")
    extra, has_means = 2 * problem.finite_size, bool(problem.given_means())
    if order is None:
        order = max(present - extra, 1 if has_means else 2)
    if order == 1 and not has_means:
        raise MissingCumulantError("order 1 asks for the means alone, and the input has none")
    enforce_index_limits(len(problem.names), order + extra)
    # With `odd_zero`, input that stops at an even order also gives the next, as zero.
    if extra and order + extra > present + (problem.odd_zero and present % 2 == 0):
        raise MissingCumulantError(
            f"{problem.finite_size} finite-size term(s) at order {order} need input to order "
            f"{order + extra}, and the input stops at order {present}"
        )
    return order


def _require_variances(problem: Problem) -> None:
    """Without a variance there is nothing to correct, so not even `missing_zero` supplies it."""
    if problem.input_order == 1:
        return
    for place in problem.conserved:
        index = tuple(2 * entry for entry in unit_index(len(problem.names), place))
        if not any(index in values for values in problem.inputs.values()):
            where = describe_inputs([(column, index) for column in problem.inputs], problem.names)
            raise MissingCumulantError(
                f"the input has no variance of the conserved quantity {problem.names[place]} "
                f"({where}); the correction divides by it, so `missing_zero=True` cannot stand "
                "in for it"
            )


def _needed(problem: Problem, column: str) -> Iterator[Index]:
    """The means that are given, and every higher cumulant that a result depends on."""
    size = len(problem.names)
    has_observables = problem.form.has_observables(column)
    if has_observables:
        yield from filter(problem.inputs[column].__contains__, indices_up_to(size, 1))
    free = [place not in problem.conserved for place in range(size)]
    highest_power_of_t = problem.order if has_observables else 0
    for index in indices_up_to(size, problem.input_order, lowest=2):
        if sum(map(mul, index, free)) <= highest_power_of_t:
            yield index


def _advice_on_absent(problem: Problem, absent: Sequence[InputKey]) -> str:
    """What the user can do about absent cumulants. Reading them as zero comes last."""
    if all(sum(index) % 2 for _, index in absent):
        return (
            "Supply what is absent, lower the order, or, if odd orders vanish as they do at "
            "μ = 0, say so with `odd_zero=True`; `missing_zero=True` would invent even orders too"
        )
    last = "Supply what is absent, lower the order, or read it as zero with `missing_zero=True`"
    free = [place not in problem.conserved for place in range(len(problem.names))]
    if problem.form is GENERAL or not all(
        any(map(mul, index, free)) for _, index in absent if sum(index) % 2 == 0
    ):
        return last
    charges = ", ".join(problem.conserved_names)
    return (
        f"To use {charges} alone, leave out the other quantities; the columns of a wide file "
        f"can be named as labels with `by`. Else: {last[0].lower()}{last[1:]}"
    )
