"""The two routes to a value share nothing but its inputs, and each finds a fault in the other."""

import ast
import re
import sys
from functools import partial
from importlib import import_module
from pathlib import Path

import pytest

from samexact.cumulants import Cumulants
from samexact.errors import SamexactError
from samexact.numbers import Rational
from samexact.numbers.conversion import exact_value
from samexact.reference import confirm
from samexact.reference.catalog import published_cases
from samexact.reference.confirm import DisagreementError, answer
from samexact.reference.forms import FORMAT_2, FORMAT_3, MODELS
from samexact.reference.independent import irrational, rational
from samexact.reference.library import physics
from tests.support import ROOT

PACKAGE = ROOT / "samexact"
SERIES = {f"core/methods/{name}" for name in ("series", "series_width", "truncated")}
# What a case is made of: its form, its indices and its numbers. None of it computes a result.
INPUT = {"reference/case", "reference/forms", "core/forms", "core/problem", "indices"}
SMALL = [
    "split/generic-d2-s2-small",
    "uniform/generic-d2-s1-large",
    "uniform/generic-d1-s1-small-finite-size-2",
    "general/generic-d1-s1-finite-size-1",
    "inverse/generic-d2-s1-small",
    "split-inverse/generic-d1-s1-small",
    *(f"{form}/generic-d2" for form in ("thin", "unthin", "fold", "unfold")),
    *("cells/generic-correlated", "cells/volumes-out"),
    *("factorial/generic-d2", "from-factorial/generic-d2", "net/generic"),
    *("uniform/generic-d2-s2-small-finite-size-3", "inverse-antiparticles/generic-few"),
]
IRRATIONAL = ["ideal-gas/few-pairs", "lhc/window-1-corrected", "hadron-gas/excluded-volume"]
IRRATIONAL += [
    "canonical/double-charges",
    "canonical-gas/baryon-number",
    "canonical-vdw/few-particles",
]
STATISTICS = ["events/seven-events", "events-covariance/seven-events", "vdw/vapor"]
PUBLISHED = {case.name: case for each in (FORMAT_2, FORMAT_3) for case in published_cases(each)}


def small(name):
    return PUBLISHED[name].up_to(3)


def imported(module):
    """The modules of ours that one of ours imports, anywhere in its file."""
    nodes = ast.walk(ast.parse((PACKAGE / f"{module}.py").read_text(encoding="utf-8")))
    names = [
        f"{getattr(node, 'module', '')}.{alias.name}".strip(".").split(".")
        for node in nodes
        if isinstance(node, ast.Import | ast.ImportFrom)
        for alias in node.names
    ]
    paths = ["/".join(words[1:]) for words in names if words[0] == "samexact"]
    return {x if (PACKAGE / f"{x}.py").exists() else x.rpartition("/")[0] for x in paths}


def modules_in(folder):
    return {f"{folder}/{path.stem}" for path in (PACKAGE / folder).glob("*.py")}


def test_the_second_route_imports_only_the_series_and_the_input():
    own = modules_in("reference/independent")
    used = set().union(*map(imported, own)) - own
    types = {"numbers", "numbers/domain", "numbers/rationals", "cumulants"}
    assert used - INPUT - types - {"limits"} == {"core/methods/series", "core/methods/truncated"}
    assert set().union(*map(imported, INPUT)) <= {*INPUT, *types, "errors", "limits"}


def test_the_first_route_imports_nothing_of_the_second():
    second = modules_in("reference/independent") | SERIES
    users = {
        module
        for path in PACKAGE.rglob("*.py")
        if re.search(r"\b(independent|series|truncated)\b", path.read_text(encoding="utf-8"))
        and imported(module := str(path.relative_to(PACKAGE).with_suffix(""))) & second
    }
    comparers = {f"reference/{name}" for name in ("confirm", "intermediates")}
    assert users - second == {"core/methods/__init__", *comparers}


def files_run_by(work):
    files = set()
    previous = sys.getprofile()
    sys.setprofile(lambda frame, *_: files.add((frame.f_code.co_filename, frame.f_code.co_name)))
    try:
        work()
    finally:
        sys.setprofile(previous)
    ours = [(Path(file), name) for file, name in files if file.startswith(str(PACKAGE))]
    return {(str(path.relative_to(PACKAGE).with_suffix("")), name) for path, name in ours}


@pytest.mark.parametrize("name", SMALL)
def test_the_routes_run_no_common_function_beyond_the_input(name, monkeypatch):
    """Imports alone would not show a method of `Problem` that both call."""
    case, seen = small(name), []
    monkeypatch.setattr(confirm, "wrong_slope", lambda *arguments: seen.append(arguments))
    answer(case)  # Once beforehand, so that imports do not count.
    first = files_run_by(lambda: answer(case))
    second = files_run_by(lambda: rational.wrong_slope(*seen[0]))
    assert {file for file, _ in second} & SERIES
    assert not {file for file, _ in first} & SERIES
    shared = {(file, name) for file, name in first & second if not name.startswith("<")}
    assert {file for file, _ in shared} <= INPUT
    of_core = {name for file, name in shared if file.startswith("core/")}
    assert of_core <= {"observed", "input_order", "usual_places"}


@pytest.mark.parametrize("name", [*STATISTICS, *IRRATIONAL])
def test_the_routes_of_a_model_run_no_common_function_either(name):
    case = small(name)
    if case.form in MODELS:
        _, second_route = irrational.SECOND_ROUTES[case.form]
    else:
        forwards = rational.RATIONAL_ROUTES[case.form].forwards

        def second_route(case):
            return forwards(case, rational.RATIONALS)

    first, second = (files_run_by(partial(x, case)) for x in (physics.computed, second_route))
    assert first
    assert {file for file, _ in first & second} <= {*INPUT, "limits"}


@pytest.mark.parametrize("name", STATISTICS)
def test_a_fault_in_a_rational_model_is_caught(name, monkeypatch):
    plant(monkeypatch, "reference.library.physics.exact_results", last_nudged)
    with pytest.raises(DisagreementError, match=f"{name}: the methods .* disagree at index"):
        answer(small(name))


def plant(monkeypatch, target, change):
    """Pass the results of the function `target`, as its module knows it, through `change`."""
    module, _, name = f"samexact.{target}".rpartition(".")
    sound = getattr(import_module(module), name)
    monkeypatch.setattr(f"{module}.{name}", lambda *a, **k: change(sound(*a, **k)))


def last_nudged(values):
    last = max(values, key=sum)
    return {**values, last: values[last] * (1 + Rational(1, 10**55))}


@pytest.mark.parametrize(
    ("name", "target"),
    [
        ("split/generic-d2-s2-small", "core.methods.bell_sums.solve_in_integers"),
        ("uniform/generic-d1-s1-small-finite-size-2", "core.methods.finite_size_terms"),
        ("inverse/generic-d2-s1-small", "core.inverse._undo_by_order"),
        ("inverse/generic-d2-s1-small", "core.methods.solve_uniform_inverse"),
        ("thin/generic-d2", "transforms.thinning.to_factorial"),
        ("unthin/generic-d2", "transforms.thinning.from_factorial"),
        ("fold/generic-d2", "transforms.participants.compose"),
        ("unfold/generic-d2", "transforms.participants.decompose"),
        ("cells/generic-correlated", "models.fireball.cells.compose"),
    ],
)
def test_a_fault_in_the_library_is_caught(name, target, monkeypatch):
    monkeypatch.setattr("samexact.core.methods.bell_sums.is_small", lambda _: False)
    by_order = target.endswith("_undo_by_order")
    plant(monkeypatch, target, (lambda x: x | {3: x[3] * 2}) if by_order else last_nudged)
    with pytest.raises(DisagreementError, match=f"{name}: the methods .* disagree at index"):
        answer(small(name))


def test_a_fault_in_the_set_up_of_a_problem_is_caught(monkeypatch):
    plant(monkeypatch, "reference.library.corrections.pose", lambda x: x._replace(volume=x.alpha))
    for name in ("uniform/generic-d2-s1-large", "inverse/generic-d2-s1-small"):
        with pytest.raises(DisagreementError):
            answer(small(name))


@pytest.mark.parametrize("name", SMALL)
def test_one_wrong_derivative_is_caught(name, monkeypatch):
    def nudged(slopes):
        last = max(slopes, key=sum)
        key = next(key for key, slope in slopes[last].items() if slope)
        return {**slopes, last: {**slopes[last], key: slopes[last][key] * Rational(1001, 1000)}}

    plant(monkeypatch, "reference.confirm.slopes_of_correction", nudged)
    plant(monkeypatch, "reference.library.physics.slopes_of_step", nudged)
    with pytest.raises(DisagreementError, match="disagree on a derivative at index"):
        answer(small(name))


def test_a_wrong_sum_of_right_derivatives_is_caught(monkeypatch):
    plant(monkeypatch, "reference.flags._as_scale", lambda scale: scale * 2)
    with pytest.raises(DisagreementError, match="disagree on the scale at index 1,0"):
        answer(small("thin/generic-d2"))


def changed_balls(balls, shift=0, radius=None):
    centers = {n: exact_value(x) * (1 + shift) for n, x in balls.items()}
    radii = balls.radii if radius is None else {n: abs(x) * radius for n, x in centers.items()}
    return Cumulants(centers, radii)


@pytest.fixture(scope="module", params=IRRATIONAL)
def model(request):
    """A case, its balls and its answer."""
    case = small(request.param)
    assert case.form in MODELS
    return case, physics.computed(case), answer(case)


def test_a_wrong_fiftieth_digit_is_caught(model, monkeypatch):
    case, balls, _ = model
    shifted = changed_balls(balls, shift=Rational(1, 10**49))
    monkeypatch.setattr(physics, "computed", lambda *_: shifted)
    with pytest.raises(DisagreementError, match=r"in-balls and .*-in-mpmath disagree"):
        answer(case)


def test_a_false_zero_is_caught(model, monkeypatch):
    case, balls, _ = model
    zeroed = Cumulants({n: 0 * x for n, x in balls.items()}, dict.fromkeys(balls, 0))
    monkeypatch.setattr(physics, "computed", lambda *_: zeroed)
    with pytest.raises(DisagreementError):
        answer(case)


def test_the_width_of_a_ball_leaves_no_trace(model, monkeypatch):
    case, balls, published = model
    wider = changed_balls(balls, shift=Rational(1, 10**57), radius=Rational(1, 10**56))
    monkeypatch.setattr(physics, "computed", lambda *_: wider)
    assert answer(case) == published
    too_wide = changed_balls(balls, radius=Rational(1, 10**49))
    monkeypatch.setattr(physics, "computed", lambda *_: too_wide)
    with pytest.raises(SamexactError, match=r"the last digit at index .* is in doubt"):
        answer(case)
