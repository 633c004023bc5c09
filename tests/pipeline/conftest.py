import pytest

from tests.support import rows_of


def as_csv(cli, line, text):
    command, *options = line.split()
    source = [] if text is None else ["-"]
    return cli(
        command, *source, *options, "--format", "csv", stdin=text and text.rstrip("\n") + "\n"
    )


@pytest.fixture
def run(cli):
    """Give `text` to a command line. Returns the rows of its CSV, and its standard error."""

    def run(line, text=None):
        result = as_csv(cli, line, text)
        return rows_of(result), result.stderr

    return run


@pytest.fixture
def refusal(cli):
    """The message of a command line that must fail before it prints a row."""

    def run(line, text=None):
        result = as_csv(cli, line, text)
        assert (result.exit_code, result.stdout) == (2, "")
        return result.stderr

    return run
