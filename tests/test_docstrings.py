"""Every public function explains itself, with an example that runs."""

import doctest
import inspect
import pkgutil
import re
from importlib import import_module

import pytest

import samexact

MODULES = [x.name for x in pkgutil.walk_packages(samexact.__path__, "samexact.")]
PUBLIC = ["", ".partitions", ".paper", ".physics", ".analysis", ".tables", ".arrays"]
FUNCTIONS = {
    f"{module.__name__}.{name}": member
    for module in [import_module(f"samexact{x}") for x in PUBLIC]
    for name in module.__all__
    if inspect.isfunction(member := getattr(module, name))
}


def test_examples():
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    outcomes = [doctest.testmod(import_module(name), optionflags=flags) for name in MODULES]
    assert sum(outcome.failed for outcome in outcomes) == 0
    assert sum(outcome.attempted for outcome in outcomes) > len(FUNCTIONS)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_has_parameters_result_example_and_types(name):
    text = inspect.getdoc(FUNCTIONS[name])
    assert [part for part in ("Args:", "Returns:", ">>> ") if part not in text] == []
    assert not re.search(r"\bAny\b", str(inspect.signature(FUNCTIONS[name])))
