"""The models with irrational results, in the proved ball arithmetic of `samexact.physics`."""

from pathlib import Path
from tempfile import TemporaryDirectory

from samexact.cumulants import Cumulants
from samexact.models.hadron_gas.gas import HadronGas
from samexact.models.ideal_gas import ideal_gas
from samexact.models.lhc.cumulants import lhc_corrected, lhc_correlated_input, lhc_input
from samexact.models.lhc.parameters import LHCModel
from samexact.numbers import Rational
from samexact.reference.case import Case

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
