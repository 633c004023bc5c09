import subprocess
import sys

import pytest

from tests.reference.files import THREE_CASES, build_from, contents, shipped


def test_the_shipped_tables_verify(cli):
    done = cli("tables", "verify")
    count = sum(len(case["results"]) for case in shipped().values())
    assert done.exit_code == 0
    assert done.stdout.startswith(f"OK: {count} values in {len(shipped())} cases of the collection")


def test_list_shows_every_case(cli):
    _, *rows = cli("tables", "list").stdout.splitlines()
    assert sorted(row.split()[0] for row in rows) == sorted(shipped())


def test_list_selects(cli):
    done = cli("tables", "list", "--form", "joint", "--case", "n-*", "--long")
    _, row, probes = done.stdout.splitlines()
    assert row.split() == ["joint/n-equals-b", "12", "90", "degenerate"]
    assert probes.strip() == shipped()["joint/n-equals-b"]["probes"]


def test_a_selection_finds_its_collections(cli):
    def listed(*options):
        return [row.split()[0] for row in cli("tables", "list", *options).stdout.splitlines()[1:]]

    assert listed("--case", "few-pairs", "--case", "n-equals-b") == [
        "joint/n-equals-b",
        "ideal-gas/few-pairs",
    ]
    assert {name.split("/")[0] for name in listed("--form", "f", "--form", "thin")} == {"f", "thin"}
    assert listed("--case", "poisson-half") == ["conserved/poisson-half", "joint/poisson-half"]
    assert listed("--case", "poisson-half", "--collection", "all")[2:] == ["uniform/poisson-half"]


def test_all_verifies_every_table_of_a_folder(cli, tmp_path):
    first = build_from(cli, tmp_path, THREE_CASES, "--by", "T")
    build_from(cli, tmp_path, THREE_CASES, "--by", "T", "--form", "split")
    (first / "schema.json").write_text("{}")
    done = cli("tables", "verify", tmp_path, "--collection", "all")
    assert done.exit_code == 1
    assert done.stdout.endswith(
        f"FAIL: 1 difference in {first}\nOK: 12 values in 3 cases of the collection custom\n"
    )


def test_list_does_not_obey_labels(cli, tmp_path):
    build_from(cli, tmp_path, "T,n,in,out\nx\u202ey,2,1,3\n", "--by", "T")
    assert "T=x\\u202ey" in cli("tables", "list", tmp_path, "--long").stdout


def test_export_selects(cli):
    done = cli("tables", "export", "--case", "conserved/poisson-30-in-70", "--max-order", "2")
    assert [row.split(",", 2)[2] for row in done.stdout.splitlines()] == [
        "column,quantities,index,exact,decimal,scale",
        *("in,B,1,30,30,", "in,B,2,30,30,", "out,B,1,70,70,", "out,B,2,70,70,"),
        *("result,B,1,30,30,30", "result,B,2,21,21,21"),
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--format", "c", "--form", "bell"], "exported as csv only"),
        (["--format", "c", "--prefix", "9x;"], "--prefix must be a letter"),
        (["--prefix", "mine"], "CSV has none"),
        (["--max-order", "0"], "at least 1"),
        (["--case", "T=7"], "matches 'T=7'"),
        (["--form", "joint"], "no case of the form joint, only of conserved"),
    ],
)
def test_a_failed_export_writes_nothing(cli, tmp_path, arguments, message):
    table = build_from(cli, tmp_path, THREE_CASES, "--by", "T")
    done = cli("tables", "export", table, *arguments, "--output", tmp_path / "out")
    assert done.exit_code == 2
    assert message in done.stderr
    assert list(tmp_path.iterdir()) == [table]


def test_an_export_cannot_replace_its_table(cli, tmp_path):
    table = build_from(cli, tmp_path, THREE_CASES, "--by", "T")
    before = contents(table)
    assert cli("tables", "export", table, "--output", table / "manifest.json").exit_code == 2
    assert contents(table) == before


def test_input_options_need_an_input(cli, tmp_path):
    done = cli("tables", "build", tmp_path, "--order", "4")
    assert done.exit_code == 2
    assert "give one input" in done.stderr


def test_the_commands_import_no_heavy_library():
    code = "import sys, samexact.cli.tables, samexact.cli.check; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "samexact.cli.check" in loaded.split()
    assert not {"dask", "flint", "mpmath", "numpy", "rich", "sympy"} & set(loaded.split())
