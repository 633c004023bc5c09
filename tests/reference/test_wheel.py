import os
import subprocess
import sys
import zipfile
from importlib.util import find_spec

import pytest

from tests.reference.files import SECOND, SHIPPED, THIRD, contents
from tests.support import ROOT


def test_an_installed_wheel_has_its_tables(tmp_path):
    isolation = ["--no-build-isolation"] if find_spec("hatchling") else []
    command = [sys.executable, "-m", "pip", "wheel", "--no-deps", "--retries=0", *isolation, ROOT]
    built = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    if "No matching distribution found for hatchling" in built.stderr:
        pytest.skip("hatchling is not installed, and pip cannot fetch it")
    assert built.returncode == 0, built.stderr
    with zipfile.ZipFile(*tmp_path.glob("*.whl")) as wheel:
        wheel.extractall(tmp_path / "site")
    tables = tmp_path / "site" / "samexact" / "reference_tables" / "v1"
    assert contents(tables) == contents(SHIPPED)
    assert contents(tables.with_name("v2")) == contents(SECOND)
    assert contents(tables.with_name("v3")) == contents(THIRD)

    def listed(form):
        command = [sys.executable, "-m", "samexact", "tables", "list", "--form", form]
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    assert "joint/n-equals-b" in listed("joint").stdout
    (tables / "f.jsonl").unlink()  # The error shows which copy is read.
    assert str(tables) in listed("f").stderr
