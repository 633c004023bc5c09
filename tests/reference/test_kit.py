"""The examples for other projects are current, and they can fail. .ci/run runs them as they are."""

import re
import runpy
import shlex
import shutil
import subprocess

import pytest

from samexact.reference.reading import open_tables
from samexact.reference.trials import last_safe_order
from tests.support import ROOT, require_program

KIT = ROOT / "reference_tables" / "kit"


def test_the_header_is_what_its_command_writes(cli, tmp_path, monkeypatch):
    comments = (KIT / "cmake/CMakeLists.txt").read_text().replace("\\\n#", "")
    monkeypatch.chdir(tmp_path)
    assert cli(*shlex.split(re.search("samexact (tables export .*)", comments)[1])).exit_code == 0
    assert (tmp_path / "sam_tables.h").read_bytes() == (KIT / "cmake/sam_tables.h").read_bytes()


@pytest.mark.parametrize(("factor", "status"), [("3 *", 0), ("3.000001 *", 1), ("0. / 0. *", 1)])
def test_the_example_in_c(tmp_path, factor, status):
    require_program("cc")
    source = (KIT / "cmake/correction.c").read_text().replace("3 *", factor)
    command = ["cc", KIT / "cmake/test_correction.c", "-x", "c", "-", "-o", tmp_path / "test"]
    subprocess.run(command, input=source, text=True, check=True)
    assert subprocess.run(tmp_path / "test", capture_output=True).returncode == status


def test_the_example_in_python_runs_where_it_is_copied(tmp_path):
    for name in ("pytest/test_correction.py", "../v2/manifest.json", "../v2/uniform.jsonl"):
        shutil.copy(KIT / name, tmp_path)
    assert runpy.run_path(str(tmp_path / "test_correction.py"))["CASES"]


def test_the_example_in_python(monkeypatch):
    example = runpy.run_path(str(KIT / "pytest/test_correction.py"))
    test, correct = example["test_against_the_tables"], example["correct"]
    for case in example["CASES"]:
        test(case)
    monkeypatch.setitem(test.__globals__, "correct", lambda *x: correct(*x) | {4: 0.0})
    with pytest.raises(AssertionError, match="order 4"):
        test(example["CASES"][0])
    for form in ("uniform", "inverse"):
        by_example = list(map(example["last_safe_order"], example["read_cases"](form)))
        assert by_example == list(map(last_safe_order, open_tables().select([form])))
