"""The steps around a correction, and the models, as `samexact.physics` computes them."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from samexact.algebra.composition import compose, decompose
from samexact.arguments import read_cumulants
from samexact.core.jacobian import Jacobian
from samexact.cumulants import Cumulants, Values
from samexact.indices import Index
from samexact.models.fireball import sum_cells
from samexact.models.hadron_gas.gas import HadronGas
from samexact.models.ideal_gas import ideal_gas
from samexact.models.lhc.cumulants import lhc_corrected, lhc_correlated_input, lhc_input
from samexact.models.lhc.parameters import LHCModel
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


# The names that `confirmed_by` gives to these routes.
MODEL_METHODS = {
    "ideal-gas": "continued-fraction-in-balls",
    "lhc": "gauss-quadrature-in-balls",
    "hadron-gas": "bessel-sum-in-balls",
}


def enclosed(case: Case, digits: int) -> Cumulants:
    """The results of a case of one of the `MODELS`, with radii that prove that many digits."""
    if case.form == "ideal-gas":
        return ideal_gas(**case.parameters, order=case.order, digits=digits)
    return _lhc(case, digits) if case.form == "lhc" else _hadron_gas(case, digits)


def _lhc(case: Case, digits: int) -> Cumulants:
    parameters, part = dict(case.parameters), case.settings["part"]
    window, model = parameters.pop("window"), LHCModel(**parameters)
    if part == "correlated":
        return lhc_correlated_input(window, case.order, model=model, digits=digits)
    if part in ("in", "out"):
        inside, outside = lhc_input(window, case.order, model=model, digits=digits)
        return inside if part == "in" else outside
    return lhc_corrected(
        window,
        case.order,
        model=model,
        digits=digits,
        correlated=part == "corrected-correlated",
        finite_size=case.finite_size,
    )


def _hadron_gas(case: Case, digits: int) -> Cumulants:
    """Through Thermal-FIST's files, so that our reader and its antiparticles are checked too."""
    given, observed = case.parameters, case.lists["observed"]
    with TemporaryDirectory() as folder:
        Path(folder, "list.dat").write_text(_list_text(case))
        Path(folder, "decays.dat").write_text(_decays_text(case))
        gas = HadronGas(
            Path(folder, "list.dat"),
            statistics="quantum" if case.settings["statistics"] == "quantum" else "boltzmann",
            b=given["b"],
        )
    return gas.susceptibilities(
        *(given[name] for name in ("T", "muB", "muQ", "muS")),
        charges=case.result_index[: case.observables - len(observed)],
        observe=[f"{x['name']}={'net:' * (x['count'] == 'net')}{x['pdg']}" for x in observed],
        order=case.order,
        digits=digits,
    )


def _list_text(case: Case) -> str:
    unstable = {channel["parent"] for channel in case.lists["decays"]}
    return "".join(
        f"{x['pdg']} {x['name']} {int(x['pdg'] not in unstable)} {Rational(x['mass']) / 1000} "
        f"{x['degeneracy']} {x['eta']} {x['B']} {x['Q']} {x['S']} 0 {abs(int(x['S']))} 0 0 0\n"
        for x in case.lists["species"]
        if int(x["pdg"]) > 0
    )


def _decays_text(case: Case) -> str:
    by_parent: dict[str, list[str]] = {}
    for x in case.lists["decays"]:
        if int(x["parent"]) > 0:
            by_parent.setdefault(x["parent"], []).append(f"{x['ratio']} {x['daughters']}\n")
    return "".join(f"{pdg}\n{len(lines)}\n{''.join(lines)}" for pdg, lines in by_parent.items())
