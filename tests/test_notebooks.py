"""Every notebook is valid, reads well without being run, and runs from a clean kernel.

To renew the outputs of some: python -m tests.test_notebooks notebooks/01-tour.ipynb
"""

import re
import sys
from tempfile import TemporaryDirectory

import nbformat
import pytest
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

from tests.support import ROOT

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def read(path):
    return nbformat.read(path, as_version=nbformat.NO_CONVERT)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def outputs(notebook):
    return [output for cell in code_cells(notebook) for output in cell.outputs]


def printed(notebook):
    """What each cell prints, however the kernel cut it into messages."""
    return [
        "".join(output.text for output in cell.outputs if output.get("name") == "stdout")
        for cell in code_cells(notebook)
    ]


def execute(notebook, folder):
    # With no folder of kernels to search, "python3" is the running interpreter.
    kernels = KernelSpecManager(kernel_dirs=[])
    manager = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=kernels)
    resources = {"metadata": {"path": str(folder)}}
    client = NotebookClient(
        notebook, manager, timeout=300, resources=resources, record_timing=False
    )
    return client.execute(cleanup_kc=True)


@pytest.fixture(autouse=True)
def no_personal_settings(monkeypatch, tmp_path):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.delenv("MPLBACKEND", raising=False)


def test_there_are_notebooks():
    assert NOTEBOOKS


@each_notebook
def test_it_is_valid_and_committed_with_the_outputs_of_one_clean_run(path):
    notebook = read(path)
    nbformat.validate(notebook)
    assert notebook.metadata.kernelspec.name == "python3"
    cells = code_cells(notebook)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert not any("execution" in cell.metadata for cell in cells)
    assert any("image/png" in output.get("data", ()) for output in outputs(notebook))
    for output in outputs(notebook):
        assert output.output_type != "error"
        text = output.get("text", "") + output.get("data", {}).get("text/plain", "")
        assert not re.search(r"/(tmp|home|Users|work)/|site-packages", text)


@each_notebook
def test_it_runs_and_prints_what_is_committed(path, tmp_path):
    rerun = execute(read(path), tmp_path)
    assert printed(rerun) == printed(read(path))


def test_a_failing_check_fails_the_run(tmp_path):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("assert 1 == 2")])
    with pytest.raises(CellExecutionError, match="AssertionError"):
        execute(notebook, tmp_path)


if __name__ == "__main__":
    for name in sys.argv[1:]:
        with TemporaryDirectory() as scratch:
            renewed = execute(read(name), scratch)
        renewed.metadata.language_info = {"name": "python"}  # The rest names this machine's Python.
        nbformat.write(renewed, name)
