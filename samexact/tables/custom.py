"""A user's own problems as cases, in the three forms that `check` speaks."""

import re
from collections.abc import Iterable, Iterator

from samexact.indices import Index, add_indices, enforce_index_limits, indices_up_to
from samexact.methods.problem import Problem
from samexact.tables.case import Case, Values
from samexact.tables.models import scaled

_LONGEST_NAME = 64


def custom_cases(problems: Iterable[tuple[dict[str, str], Problem]]) -> Iterator[Case]:
    """One case for each problem, named after its labels."""
    uses: dict[str, int] = {}
    for labels, problem in problems:
        pairs = [f"{name}={text}" for name, text in labels.items()]
        stem = re.sub(r"[^A-Za-z0-9.=+-]+", "_", "_".join(pairs))[:_LONGEST_NAME] or "input"
        # No stem has two underscores in a row, so a numbered name cannot be another's stem.
        uses[stem] = uses.get(stem, 0) + 1
        name = stem if uses[stem] == 1 else f"{stem.rstrip('_')}__{sum(uses.values())}"
        yield _as_case(name, ", ".join(pairs), problem)


def _as_case(name: str, probes: str, problem: Problem) -> Case:
    free = [place for place in range(len(problem.names)) if place not in problem.conserved]
    places = [*free, *problem.conserved] if problem.is_general else [*problem.conserved, *free]
    names, charges = tuple(problem.names[place] for place in places), len(problem.conserved)
    inputs: dict[str, Values] = {
        column: {tuple(index[place] for place in places): x for index, x in values.items()}
        for column, values in problem.inputs.items()
    }
    if problem.is_general:
        return Case(f"general/{name}", probes, problem.order, names, names[:-charges], inputs)
    if "chi" in inputs:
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
    kappa: dict[Index, object] = {}
    for index in indices_up_to(size + charges, order):
        n, m = index[:size], index[size:] + (0,) * (size - charges)
        parts = [inside.get(add_indices(n, m)), *([] if any(n) else [outside.get(m)])]
        if None not in parts:
            kappa[index] = sum(part for part in parts if part)
    return kappa
