"""The program as a real process: pipes, signals, terminals and imports."""

import os
import pty
import signal
import subprocess
import sys
import time

import pytest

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


def test_the_main_job_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", *SAMEXACT[1:], "correct", "--example", "poisson"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "gmpy2" in imported
    assert imported.isdisjoint({"mpmath", "sympy", "numpy", "matplotlib", "dask", "flint"})


def test_an_absent_extra_is_named(cli, monkeypatch, tmp_path):
    monkeypatch.setattr("samexact.extras.find_spec", lambda module: None)
    for options, extra in [(["--jobs", "2"], "dask"), (["--plot", tmp_path / "a.png"], "plot")]:
        result = cli("correct", "--example", "poisson", *options)
        assert (result.exit_code, f"pip install '.[{extra}]'" in result.stderr) == (2, True)
