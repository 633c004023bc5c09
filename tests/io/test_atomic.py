import os
import stat

import pytest

from samexact import InputError
from samexact.io.atomic import text_output


@pytest.fixture
def earlier(tmp_path):
    path = tmp_path / "results.csv"
    path.write_text("earlier")
    return path


def write_then_raise(path, error):
    with text_output(path) as stream:
        stream.write("half" * 10_000)
        raise error


@pytest.mark.parametrize(
    ("error", "seen"), [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "full"), InputError)]
)
def test_a_failure_leaves_the_earlier_file(earlier, error, seen):
    with pytest.raises(seen):
        write_then_raise(earlier, error)
    assert (list(earlier.parent.iterdir()), earlier.read_text()) == ([earlier], "earlier")


def test_links_and_permissions_survive(earlier):
    earlier.chmod(0o640)
    (link := earlier.with_name("link")).symlink_to(earlier)
    with text_output(link) as stream:
        stream.write("κ")
    assert (link.is_symlink(), earlier.read_bytes()) == (True, "κ".encode())
    assert stat.S_IMODE(earlier.stat().st_mode) == 0o640


def test_a_pipe_is_written_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    with text_output(pipe) as stream:
        stream.write("rows")
    assert (os.read(reader, 10), pipe.is_fifo()) == (b"rows", True)
    os.close(reader)


def test_a_late_error_in_a_sweep_leaves_the_earlier_file(cli, earlier):
    options = ["--alpha", "0.5,1", "--method", "paper", "--output", earlier]
    assert cli("correct", "-", *options, stdin="n,chi\n2,1\n").exit_code == 2
    assert (list(earlier.parent.iterdir()), earlier.read_text()) == ([earlier], "earlier")


def test_the_ending_chooses_the_format(cli, earlier):
    assert cli("correct", "--example", "poisson", "-o", earlier).stdout == ""
    assert earlier.read_text().startswith("n,exact,decimal\n1,30,30\n")


@pytest.mark.parametrize("name", ["absent/results.csv", "."])
def test_a_place_that_cannot_be_written(cli, tmp_path, name):
    result = cli("correct", "--example", "poisson", "--output", tmp_path / name)
    assert (result.exit_code, "cannot write" in result.stderr) == (2, True)


def test_the_input_is_never_overwritten(cli, earlier):
    earlier.write_text("n,in,out\n2,1,1\n")
    result = cli("correct", earlier, "--output", earlier)
    assert (result.exit_code, earlier.read_text()) == (2, "n,in,out\n2,1,1\n")
