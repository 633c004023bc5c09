"""Sweeps on Dask, against a real scheduler and real workers on the loopback address."""

import json
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

from samexact import parallel
from tests.support import ROOT, SAMEXACT

SWEEP = ["correct", "--example", "lattice", "--missing-zero", "--format", "csv"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


@pytest.fixture
def run(cli):
    def status_and_bytes(*arguments):
        result = cli(*arguments)
        return result.exit_code, result.stdout_bytes, result.stderr_bytes

    return status_and_bytes


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, its process, and two workers that no nanny restarts."""
    with ExitStack() as stack:

        def start(*arguments):
            local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            command = [sys.executable, "-m", "dask", *arguments, *local]
            process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.PIPE))
            stack.callback(process.kill)
            return process

        file = tmp_path / "scheduler.json"
        scheduler = start("scheduler", "--port", "0", "--scheduler-file", file)
        while scheduler.poll() is None and not (file.exists() and file.read_text().endswith("}")):
            time.sleep(0.05)
        address = json.loads(file.read_text())["address"]
        options = ["--no-nanny", "--nthreads", "1", "--local-directory", tmp_path]
        workers = [start("worker", address, *options) for _ in range(2)]
        for worker in workers:
            assert any(b"Registered to" in line for line in worker.stderr)
        yield address, scheduler, workers


@pytest.mark.parametrize(
    "options",
    [
        ["--alpha", "0:1:0.02", "--ratio", "4/2", "--format", "json"],
        ["--alpha", "0.02:1:0.02", "--method", "paper"],  # It fails at the fiftieth problem.
    ],
)
def test_jobs_give_the_bytes_of_a_serial_run(run, options):
    serial = run(*SWEEP, *options)
    assert len(serial[1].splitlines()) > 300
    assert run(*SWEEP, *options, "--jobs", "2") == serial


def test_a_worker_killed_midway_changes_nothing(run, cluster):
    address, _, workers = cluster
    sweep = [*SWEEP, "--alpha", "0:1:0.004"]
    with subprocess.Popen([*SAMEXACT, *sweep, "--scheduler", address], **PIPES) as process:
        start = process.stdout.read(50_000)  # The full pipe holds the sweep back meanwhile.
        workers[0].kill()
        rest, errors = process.stdout.read(), process.stderr.read()
    assert len(rest) > 5 * len(start)
    assert (process.returncode, start + rest, errors) == run(*sweep)


def test_a_scheduler_that_dies_leaves_the_earlier_file(cluster, tmp_path):
    address, scheduler, _ = cluster
    (path := tmp_path / "results.csv").write_text("earlier")
    options = ["--alpha", "0:1:2e-5", "--scheduler", address, "--output", path]
    with subprocess.Popen([*SAMEXACT, *SWEEP, *options], **PIPES) as process:
        while process.poll() is None and not any(p.stat().st_size for p in tmp_path.glob(".*")):
            time.sleep(0.05)
        scheduler.kill()
        errors = process.communicate(timeout=100)[1].decode()
    assert (process.returncode, path.read_text()) == (2, "earlier")
    assert "error: the Dask cluster failed" in errors
    assert "Traceback" not in errors


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:{port}", "nothing://127.0.0.1:{port}"])
def test_a_scheduler_that_cannot_be_reached(run, monkeypatch, address):
    monkeypatch.setattr(parallel, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = address.format(port=unused.getsockname()[1])
        status, output, errors = run(*SWEEP, "--alpha", "0.2", "--scheduler", address)
    assert (status, output) == (2, b"")
    assert f"error: cannot reach a Dask scheduler at '{address}'" in errors.decode()
    assert b"Traceback" not in errors


def test_the_docs_keep_every_dashboard_on_loopback():
    page = next(ROOT.glob("docs/**/sweeps.md")).read_text(encoding="utf-8")
    commands = [line for line in page.splitlines() if line.startswith("dask ")]
    assert [" --dashboard-address 127.0.0.1:" in line for line in commands] == [True, True]
    slurm = page[page.index("with SLURMCluster(") :]
    assert '"dashboard_address": "127.0.0.1:' in slurm
    assert '"--dashboard-address", "127.0.0.1:' in slurm


def test_a_script_without_a_main_guard_and_a_thread(tmp_path):
    """In a process of its own, since the first import of distributed also sets Dask's defaults."""
    (script := tmp_path / "script.py").write_text("""
from concurrent.futures import ThreadPoolExecutor
from samexact.parallel import ordered_map
print(ThreadPoolExecutor().submit(list, ordered_map(abs, [-1, 2], jobs=2)).result(), __spec__)
import dask
assert dask.config.get("distributed.comm.timeouts") and dask.config.get("distributed.scheduler")
""")
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=200)
    assert (done.returncode, done.stdout, done.stderr) == (0, "[1, 2] None\n", "")
