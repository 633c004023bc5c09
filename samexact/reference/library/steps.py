"""Thinning, participants and sums of cells, as `samexact.physics` computes them."""

from dataclasses import replace

from samexact.algebra.composition import compose, decompose
from samexact.arguments import read_cumulants
from samexact.core.jacobian import Jacobian
from samexact.cumulants import Cumulants, Values
from samexact.indices import Index
from samexact.models.fireball import sum_cells
from samexact.numbers import Rational
from samexact.numbers.duals import DUALS, Dual
from samexact.reference.case import Case, SlopesByResult
from samexact.transforms.participants import fold_participants, unfold_participants
from samexact.transforms.thinning import thin, unthin

# The names that `confirmed_by` gives to these routes.
STEP_METHODS = {
    **dict.fromkeys(("thin", "unthin"), "factorial-cumulants"),
    **dict.fromkeys(("fold", "unfold"), "partitions"),
    "cells": "power-sums",
}


def stepped(case: Case) -> Values:
    """The results of a case of one of the `STEPS`."""
    if case.form == "cells":
        found = _sum_of_cells(case)
    elif case.form in ("thin", "unthin"):
        step = thin if case.form == "thin" else unthin
        found = step(Cumulants(case.inputs["kappa"]), list(case.parameters.values()))
    else:
        folding = fold_participants if case.form == "fold" else unfold_participants
        found = folding(*map(Cumulants, case.inputs.values()))
    return read_cumulants(found, "the result")


def slopes_of_step(case: Case) -> SlopesByResult:
    """The derivatives of the results by the cumulants of the input."""
    if case.form not in ("fold", "unfold"):
        return _slopes_of_linear_step(case)
    system, participants = (
        {index: Dual.variable(value, (column, index)) for index, value in values.items()}
        for column, values in case.inputs.items()
    )
    if case.form == "fold":
        found = compose(participants, [system], case.order, DUALS)
    else:
        found = decompose(participants, system, case.order, DUALS)
    return {index: value.slopes for index, value in found.items()}


def _slopes_of_linear_step(case: Case) -> Jacobian:
    """The derivative by one input is the result when that input is 1 and all others are 0."""
    rows: Jacobian = {index: {} for index in case.result_indices()}
    for column, index in case.variables():
        unit = {n: Rational(n == index) for n in case.inputs[column]}
        for result, slope in stepped(replace(case, inputs={column: unit})).items():
            rows[result][column, index] = slope
    return rows


def _sum_of_cells(case: Case) -> Cumulants:
    has_volumes, part = "volume1" in case.parameters, case.settings["part"]
    shared = ("volume", "alpha") if has_volumes else ("charge", "acceptance", "fraction")

    def heading(index: Index) -> str:
        if not has_volumes:
            return f"k{index[0]}"
        present = [(str(n), name) for n, name in zip(index, case.input_index, strict=True) if n]
        return "chi" + "".join(n for n, _ in present) + "".join(name for _, name in present)

    cells = [
        {name: case.parameters[name + column.removeprefix("cell")] for name in shared}
        | {heading(index): value for index, value in values.items()}
        for column, values in case.inputs.items()
    ]
    observe = case.settings.get("observe", "net")
    if part == "correlated":
        return sum_cells(cells, correlated=True, observe=observe)
    inside, outside = sum_cells(cells, observe=observe)
    return inside if part == "in" else outside
