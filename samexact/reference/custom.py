"""A user's own problems as cases, in the three forms that `check` speaks."""

import re
from collections.abc import Iterator

from samexact.core.forms import GENERAL
from samexact.core.problem import Problem
from samexact.cumulants import Values
from samexact.indices import Index, add_indices, enforce_index_limits, indices_up_to
from samexact.numbers import Rational
from samexact.reference.case import Case
from samexact.reference.models import scaled
from samexact.sweeps.problems import Sweep

_LONGEST_NAME = 64


def custom_cases(sweep: Sweep) -> Iterator[Case]:
    """One case for each problem, named after its labels."""
    stems = set()
    for number, (labels, _, problem, *_) in enumerate(sweep):
        if "out" in problem.inputs:
            problem = _with_all_of_outside(problem, sweep.dataset.records[number].inputs["out"])
        pairs = list(map("=".join, zip(sweep.label_names, labels, strict=True)))
        stem = re.sub(r"[^A-Za-z0-9.=+-]+", "_", "_".join(pairs))[:_LONGEST_NAME] or "input"
        # No stem has two underscores in a row, so a numbered name cannot be another's stem.
        name = f"{stem}__{number + 1}" if stem in stems else stem
        stems.add(stem)
        yield _as_case(name, ", ".join(pairs), problem)


def _with_all_of_outside(problem: Problem, given: Values) -> Problem:
    """A problem drops what no result needs, such as the mean outside. A program may read it."""
    outside = {index: value for index, value in given.items() if sum(index) <= problem.order}
    return problem._replace(inputs={**problem.inputs, "out": {**outside, **problem.inputs["out"]}})


def _as_case(name: str, probes: str, problem: Problem) -> Case:
    free = [place for place in range(len(problem.names)) if place not in problem.conserved]
    places = [*free, *problem.conserved] if problem.form is GENERAL else [*problem.conserved, *free]
    names, charges = tuple(problem.names[place] for place in places), len(problem.conserved)
    inputs: dict[str, Values] = {
        column: {tuple(index[place] for place in places): x for index, x in values.items()}
        for column, values in problem.inputs.items()
    }
    if problem.form is GENERAL:
        return Case(f"general/{name}", probes, problem.order, names, names[:-charges], inputs)
    if problem.form.is_uniform:
        whole = scaled(inputs["chi"], problem.volume)
        inputs = {"in": scaled(whole, problem.alpha), "out": scaled(whole, 1 - problem.alpha)}
    if charges == 1 and len(names) <= 2:
        form = "conserved" if len(names) == 1 else "joint"
        return Case(f"{form}/{name}", probes, problem.order, names, names, inputs)
    totals = tuple(f"{charge}_total" for charge in names[:charges])
    kappa = _with_totals(inputs["in"], inputs["out"], len(names), charges, problem.order)
    return Case(f"general/{name}", probes, problem.order, names + totals, names, {"kappa": kappa})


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
