"""The program as a real process: pipes, signals, terminals and imports."""

import errno
import io
import os
import pty
import signal
import subprocess
import sys
import time
from types import SimpleNamespace

import pytest

from samexact import InputError
from samexact.io.atomic import replacing
from samexact.io.sheet import WRITERS
from tests.support import SAMEXACT

NOTE = b"note: read as zero: order 3 of chi, order 5 of chi, order 7 of chi"
LONG_SWEEP = [*SAMEXACT, "correct", "--example", "lattice", "--missing-zero", "--alpha", "0:1:4e-5"]


def test_a_closed_pipe_ends_quietly():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*LONG_SWEEP, "--format", "csv"], **pipes) as process:
        assert process.stdout.readline() == b"T,alpha,n,exact,decimal,error\n"
        process.stdout.close()
        errors = process.stderr.read().splitlines()
    assert process.returncode == 0
    assert errors == [NOTE]


def test_a_closed_pipe_does_not_turn_a_failure_into_a_pass():
    unread, pipe = os.pipe()
    os.close(unread)
    done = subprocess.run([*SAMEXACT, "check", "--run", "echo 1 1"], stdout=pipe, stderr=pipe)
    os.close(pipe)
    assert done.returncode == 1


@pytest.mark.parametrize(
    ("interrupt", "jobs"),
    [(signal.SIGINT, "1"), (signal.SIGTERM, "1"), (signal.SIGHUP, "1"), (signal.SIGINT, "2")],
)
def test_an_interrupt_leaves_the_earlier_file(tmp_path, interrupt, jobs):
    (path := tmp_path / "results.csv").write_text("earlier")
    with subprocess.Popen(
        [*LONG_SWEEP, "--output", path, "--jobs", jobs],
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(interrupt, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not any(p.stat().st_size for p in tmp_path.glob(".*")):
            time.sleep(0.01)
        os.killpg(process.pid, interrupt)  # As a terminal does, to the workers too.
        assert process.stderr.read().splitlines() == [NOTE, b"error: interrupted"]
    assert (process.returncode, list(tmp_path.iterdir())) == (130, [path])
    assert path.read_text() == "earlier"


@pytest.mark.parametrize("stream", [1, 2])
def test_a_closed_stream_does_not_cost_the_file(tmp_path, stream):
    command = [*SAMEXACT, "correct", "--example", "poisson", "--output", tmp_path / "results.csv"]
    subprocess.run(command, check=True, preexec_fn=lambda: os.close(stream))
    assert "4,-273/50,-5.46" in (tmp_path / "results.csv").read_text()


def test_long_work_shows_a_bar_on_a_terminal():
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    with subprocess.Popen(LONG_SWEEP, stderr=terminal, env=environment) as process:
        os.close(terminal)
        shown = b""
        while b"/150006" not in shown:
            shown += os.read(screen, 1000)
        process.kill()
    os.close(screen)
    assert b"computing" in shown


@pytest.mark.parametrize(
    "line",
    [
        "correct --example poisson",
        "uncorrect --example star --from-ratios --ratio 3/2 --format json",
    ],
)
def test_the_main_job_imports_nothing_heavy(line):
    command = [sys.executable, "-X", "importtime", *SAMEXACT[1:], *line.split()]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "gmpy2" in imported
    assert imported.isdisjoint({"mpmath", "sympy", "numpy", "matplotlib", "dask", "flint"})


def test_an_absent_extra_is_named(cli, monkeypatch, tmp_path):
    monkeypatch.setattr("samexact.extras.find_spec", lambda module: None)
    for options, extra in [(["--jobs", "2"], "dask"), (["--plot", tmp_path / "a.png"], "plot")]:
        result = cli("correct", "--example", "poisson", *options)
        assert (result.exit_code, f"pip install '.[{extra}]'" in result.stderr) == (2, True)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
@pytest.mark.parametrize(
    ("full", "arguments", "status"),
    [
        ("stdout", "--help", 2),
        ("stdout", "correct --example poisson", 2),
        ("stderr", "correct --example lattice --alpha 0.2 --missing-zero", 0),
        ("stderr", "correct absent.csv", 2),
        ("stderr", "correct --absent", 2),
    ],
)
def test_a_full_disk_is_never_status_1(full, arguments, status):
    with open("/dev/full", "wb") as disk:
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, full: disk}
        done = subprocess.run([*SAMEXACT, *arguments.split()], **streams)
    assert done.returncode == status
    if full == "stdout":
        assert done.stderr == b"error: [Errno 28] No space left on device\n"
    else:
        assert bool(done.stdout) == (status == 0)


def run_after(preparation, *arguments):
    """Run the program in a process that first runs the code `preparation`."""
    code = f"import signal, sys\n{preparation}\nfrom samexact.__main__ import main\nmain()"
    return subprocess.run(
        [sys.executable, "-c", code, "correct", "--example", "poisson", *arguments],
        capture_output=True,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def when(event, condition, action):
    """Code that takes `action` at an audit event, which puts a signal at an exact moment."""
    return f"sys.addaudithook(lambda e, x: e == {event!r} and {condition} and {action})"


CTRL_C = "signal.raise_signal(signal.SIGINT)"


@pytest.mark.parametrize(
    ("module", "status", "said"),
    [("click", -signal.SIGINT, ""), ("samexact.cli.results", 130, "error: interrupted\n")],
)
def test_ctrl_c_at_start_up_leaves_no_traceback(module, status, said):
    done = run_after(when("import", f"x[0] == {module!r}", CTRL_C))
    assert (done.returncode, done.stderr) == (status, said)


def test_a_second_signal_does_not_cut_the_clean_up_short(tmp_path):
    first = when("os.rename", "'.part' in str(x[0])", CTRL_C)
    second = when("os.remove", "'.part' in str(x[0])", "signal.raise_signal(signal.SIGTERM)")
    done = run_after(f"{first}\n{second}", "--output", tmp_path / "results.csv")
    assert (done.returncode, done.stderr) == (130, "error: interrupted\n")
    assert list(tmp_path.iterdir()) == []


def test_a_bug_is_not_taken_for_a_failed_check():
    done = run_after(when("import", "x[0] == 'samexact.cli.results'", "1 / 0"))
    assert (done.returncode, len(done.stderr.splitlines())) == (70, 1)
    assert "samexact has a bug: ZeroDivisionError" in done.stderr


@pytest.mark.parametrize("to_file", [False, True])
@pytest.mark.parametrize(("platform", "status"), [("win32", 0), ("linux", 2)])
def test_windows_reports_a_closed_pipe_as_einval(cli, monkeypatch, to_file, platform, status):
    def write(*_):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setitem(WRITERS, "csv", write)
    monkeypatch.setattr(
        "samexact.io.atomic.sys", SimpleNamespace(platform=platform, stdout=io.StringIO())
    )
    output = os.devnull if to_file else "-"
    assert (
        cli("correct", "--example", "poisson", "--format", "csv", "-o", output).exit_code == status
    )


def test_einval_from_a_regular_file_is_an_error_on_windows_too(monkeypatch, tmp_path):
    monkeypatch.setattr("samexact.io.atomic.sys", SimpleNamespace(platform="win32"))
    with pytest.raises(InputError, match="cannot write"), replacing(tmp_path / "results.csv"):
        raise OSError(errno.EINVAL, "Invalid argument")


def test_the_help_loads_no_arithmetic():
    code = "import sys, samexact.cli; print('gmpy2' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
