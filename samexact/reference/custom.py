"""A user's own problems as cases, in the forms that `check` speaks."""

import re
from collections.abc import Iterator
from dataclasses import replace

from samexact.core.cost import estimate
from samexact.core.forms import GENERAL, SPLIT, SPLIT_INVERSE, UNIFORM, UNIFORM_INVERSE
from samexact.core.jacobian import as_split
from samexact.core.problem import Problem
from samexact.cumulants import Values
from samexact.errors import InputError, located
from samexact.indices import Index, add_indices, enforce_index_limits, indices_up_to
from samexact.numbers import Rational
from samexact.pipeline.plan import Plan
from samexact.pipeline.settings import Settings
from samexact.reference.case import Case
from samexact.reference.forms import TableFormat

_LONGEST_NAME = 64
_INVERSE_NAMES = {UNIFORM_INVERSE: "inverse", SPLIT_INVERSE: "split-inverse"}


def in_direction_of(form: str | None, table_format: TableFormat, settings: Settings) -> Settings:
    """Read measurements if `form` is an inverse. Without one, later formats let the file decide."""
    is_known = form or not table_format.has_parameters
    return replace(settings, measured=form in _INVERSE_NAMES.values() if is_known else None)


def custom_cases(plan: Plan, table_format: TableFormat, form: str | None) -> Iterator[Case]:
    """Make one case for each problem, named after its labels. With a `form`, they must have it."""
    stems, of_file = set(), plan.dataset.label_names
    # The file's labels keep their own names, even alpha, as in the tables that users have built.
    label_names = (*of_file, *plan.label_names[len(of_file) :])
    for number, chain in enumerate(plan):
        labels, place, problem = chain.given.labels, chain.given.place, chain.problem
        if problem.form in (SPLIT, SPLIT_INVERSE):
            problem = _with_all_of_outside(problem, plan.dataset.records[number].inputs["out"])
        pairs = list(map("=".join, zip(label_names, labels, strict=True)))
        stem = re.sub(r"[^A-Za-z0-9.=+-]+", "_", "_".join(pairs))[:_LONGEST_NAME] or "input"
        # No stem has two underscores in a row, so a numbered name cannot be another's stem.
        name = f"{stem}__{number + 1}" if stem in stems else stem
        stems.add(stem)
        as_case = _in_later_format if table_format.has_parameters else _in_first_format
        if form == "split" and problem.form is UNIFORM:
            problem = as_split(problem)
        with located(place):
            estimate(problem).enforce()
            case = as_case(name, ", ".join(pairs), _in_usual_sequence(problem))
            if form not in (None, case.form):
                raise InputError(f"this is a problem of the form {case.form}, and not {form}")
        yield replace(case, format=table_format)


def _with_all_of_outside(problem: Problem, given: Values) -> Problem:
    """Put back what no result needs, such as the mean outside, since a program may read it."""
    outside = {n: value for n, value in given.items() if sum(n) <= problem.input_order}
    return problem._replace(inputs={**problem.inputs, "out": {**outside, **problem.inputs["out"]}})


def _in_usual_sequence(problem: Problem) -> Problem:
    """Put the conserved charges first, or last in the general form."""
    free = [place for place in range(len(problem.names)) if place not in problem.conserved]
    places = [*free, *problem.conserved] if problem.form is GENERAL else [*problem.conserved, *free]
    return problem._replace(
        names=tuple(problem.names[place] for place in places),
        conserved=tuple(map(places.index, problem.conserved)),
        inputs={
            column: {tuple(index[place] for place in places): x for index, x in values.items()}
            for column, values in problem.inputs.items()
        },
    )


def _in_later_format(name: str, probes: str, problem: Problem) -> Case:
    if problem.form is UNIFORM_INVERSE and problem.order > 2 and 2 * problem.alpha == 1:
        raise InputError(
            "at alpha = 1/2 the cumulants alone do not settle the inverse above order 2, so no "
            "program could be tested on it"
        )
    acceptance = {"alpha": problem.alpha, "volume": problem.volume}
    return Case(
        f"{_INVERSE_NAMES.get(problem.form, problem.form.name)}/{name}",
        probes,
        problem.order,
        problem.names,
        problem.observed_names,
        {column: problem.inputs[column] for column in problem.form.columns},
        len(problem.conserved),
        finite_size=problem.finite_size,
        parameters=acceptance if problem.form.is_uniform else {},
    )


def _in_first_format(name: str, probes: str, problem: Problem) -> Case:
    names, charges, order = problem.names, len(problem.conserved), problem.order
    inputs = (as_split(problem) if problem.form.is_uniform else problem).inputs
    if problem.form is GENERAL:
        return Case(f"general/{name}", probes, order, names, names[:-charges], inputs, charges)
    if charges == 1 and len(names) <= 2:
        form = "conserved" if len(names) == 1 else "joint"
        return Case(f"{form}/{name}", probes, order, names, names, inputs)
    totals = tuple(f"{charge}_total" for charge in names[:charges])
    kappa = _with_totals(inputs["in"], inputs["out"], len(names), charges, order)
    return Case(f"general/{name}", probes, order, names + totals, names, {"kappa": kappa}, charges)


def _with_totals(inside: Values, outside: Values, size: int, charges: int, order: int) -> Values:
    """The cumulants of G(t, λ) = G_in(t + λ) + G_out(λ), less the means that are not known."""
    enforce_index_limits(size + charges, order)
    kappa: dict[Index, Rational] = {}
    for index in indices_up_to(size + charges, order):
        n, m = index[:size], index[size:] + (0,) * (size - charges)
        parts = [inside.get(add_indices(n, m)), *([] if any(n) else [outside.get(m)])]
        if None not in parts:
            kappa[index] = sum(part for part in parts if part)
    return kappa
