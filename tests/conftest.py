import inspect
import textwrap

import flint
import gmpy2
import mpmath
import pytest
from click.testing import CliRunner
from hypothesis import settings

from samexact import limits
from samexact.cli import program
from samexact.core.methods import replay

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture
def cli():
    """Run the command line in this process. The result has exit_code, stdout and stderr."""

    def run(*arguments, stdin=None):
        return CliRunner().invoke(program, [*map(str, arguments)], stdin, catch_exceptions=False)

    return run


@pytest.fixture
def plant(monkeypatch):
    """Change a piece of a function's source, as a slip of the hand would."""

    def change(owner, name, right, wrong):
        function = getattr(owner, name)
        source = textwrap.dedent(inspect.getsource(function))
        assert source.count(right) == 1
        faulty = {}
        exec(source.replace(right, wrong), function.__globals__, faulty)
        monkeypatch.setattr(owner, name, faulty[name])
        replay._record.cache_clear()

    yield change
    replay._record.cache_clear()


@pytest.fixture(autouse=True)
def global_settings_are_left_alone():
    def precision():
        return mpmath.mp.prec, flint.ctx.prec, flint.ctx.cap, gmpy2.get_context().precision

    before = precision()
    yield
    assert precision() == before
    assert not limits.are_lifted()
