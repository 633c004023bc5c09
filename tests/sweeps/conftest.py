import csv
import io

import pytest


@pytest.fixture
def run(cli):
    """Give `text` to a command line. Returns the rows of its CSV, and its standard error."""

    def run(line, text=None):
        command, *options = line.split()
        source = [] if text is None else ["-"]
        result = cli(command, *source, *options, "--format", "csv", stdin=text)
        assert result.exit_code == 0, result.stderr
        return list(csv.DictReader(io.StringIO(result.stdout))), result.stderr

    return run


@pytest.fixture
def refusal(cli):
    """The message of a command line that must fail before it prints a row."""

    def run(line, text=None):
        command, *options = line.split()
        source = [] if text is None else ["-"]
        result = cli(command, *source, *options, "--format", "csv", stdin=text)
        assert (result.exit_code, result.stdout) == (2, "")
        return result.stderr

    return run
