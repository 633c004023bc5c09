import csv
import io
import re
import subprocess
from fractions import Fraction
from hashlib import sha256

import pytest

import samexact
from tests.reference.files import SECOND, SHIPPED, build_from, shipped, values
from tests.support import require_program

C_READER = r"""
#include <stdio.h>
#include "tables.h"

int main(void) {
    for (int k = 0; k < SAMEXACT_CASE_COUNT; k++) {
        const samexact_case *c = &samexact_cases[k];
        printf("case %s %s %d %d %d %d\n", c->name, c->form, c->hard, c->observables, c->charges,
               c->order);
        for (int i = 0; i < c->input_count; i++) {
            printf("input");
            for (int a = 0; a < c->index_length; a++)
                printf(" %d", c->input_indices[i * c->index_length + a]);
            for (int a = 0; a < c->columns; a++) printf(" %.17e", c->inputs[i * c->columns + a]);
            printf("\n");
        }
        for (int i = 0; i < c->result_count; i++) {
            printf("result");
            for (int a = 0; a < c->observables; a++)
                printf(" %d", c->result_indices[i * c->observables + a]);
            printf(" %.17e %.17e\n", c->results[i], c->yardsticks[i]);
        }
    }
}
"""

FORTRAN_READER = """
program reader
  use samexact_tables
  implicit none
  type(samexact_case) :: c
  integer :: k, i
  do k = 1, samexact_case_count
    call samexact_get_case(k, c)
    print *, 'case ', c%name, ' ', c%form, merge(1, 0, c%hard), c%observables, c%charges, c%order
    do i = 1, size(c%inputs, 2)
      print *, 'input', c%input_indices(:, i), c%inputs(:, i)
    end do
    do i = 1, size(c%results)
      print *, 'result', c%result_indices(:, i), c%results(i), c%yardsticks(i)
    end do
  end do
end program reader
"""

COMPILERS = {
    "gcc": ("tables.h", "reader.c", C_READER, ["-std=c99", "-pedantic"]),
    "g++": ("tables.h", "reader.cpp", C_READER, ["-pedantic"]),
    "gfortran": ("tables.f90", "reader.f90", FORTRAN_READER, ["-std=f2008", "tables.f90"]),
}


def compiled(cli, folder, compiler, *arguments, changes=()):
    """What a program built with the export finds in it: heading, inputs and results by case."""
    require_program(compiler)
    export, name, source, options = COMPILERS[compiler]
    assert cli("tables", "export", *arguments, "--output", folder / export).exit_code == 0
    for old, new in changes:
        source = source.replace(old, new)
    (folder / name).write_text(source)
    command = [compiler, "-Wall", "-Wextra", "-Werror", *options, name, "-o", "reader"]
    subprocess.run(command, cwd=folder, check=True)
    output = subprocess.run(folder / "reader", check=True, capture_output=True, text=True).stdout
    cases = {}
    for kind, *fields in map(str.split, output.splitlines()):
        if kind == "case":
            case = cases[fields[0]] = {"heading": fields[1:], "input": {}, "result": {}, "more": {}}
        else:
            index = ",".join(filter(str.isdigit, fields))
            case[kind][index] = [float(field) for field in fields if not field.isdigit()]
    return cases


@pytest.mark.parametrize("compiler", ["gcc", "gfortran"])
def test_compiled_exports_hold_the_nearest_doubles(cli, tmp_path, compiler):
    cases = compiled(cli, tmp_path, compiler)
    assert cases.keys() == {name for name in shipped() if name.startswith(("con", "joi", "gen"))}
    assert cases["general/generic-d2-s3"]["heading"] == ["general", "0", "2", "3", "8"]
    assert cases["joint/overflow"]["heading"] == ["joint", "1", "2", "1", "8"]
    for name, case in cases.items():
        record = shipped()[name]
        columns = [list(values(column).values()) for column in record["inputs"].values()]
        assert list(case["input"]) == list(next(iter(record["inputs"].values())))
        assert list(case["input"].values()) == [
            list(map(float, x)) for x in zip(*columns, strict=True)
        ]
        if all(float(x) == x for column in columns for x in column):
            for index, number in record["results"].items():
                value = float(Fraction(number["exact"]))
                assert case["result"][index] == [value, abs(value) or float(number["scale"])]
    rounded = cases["conserved/binomial-small"]
    sides = [{int(n): Fraction(x[side]) for n, x in rounded["input"].items()} for side in (0, 1)]
    assert rounded["result"]["24"][0] == float(samexact.correct(*sides, method="paper")[24])


@pytest.mark.parametrize("compiler", COMPILERS)
def test_the_second_format_adds_terms_alpha_and_volume(cli, tmp_path, compiler):
    changes = [
        ("%d %d %d %d\\n", "%d %d %d %d %d %.17e %.17e\\n"),
        ("c->order);", "c->order, c->finite_size, c->alpha, c->volume);"),
        ("c%charges, c%order", "c%charges, c%order, &\n c%finite_size, c%alpha, c%volume"),
    ]
    selection = ("--case", "uniform/skellam-finite-size-2", "--case", "split/hadrons-bq")
    cases = compiled(cli, tmp_path, compiler, *selection, "--max-order", "3", changes=changes)
    uniform, split = cases["uniform/skellam-finite-size-2"], cases["split/hadrons-bq"]
    assert list(map(float, uniform["heading"][1:])) == [0, 1, 1, 3, 2, 0.25, 24]
    assert list(map(float, split["heading"][1:])) == [0, 2, 2, 3, 0, 0, 0]
    assert list(uniform["input"].values()) == [[2], [4], [2], [4], [2], [4], [2]]
    exact = values(shipped(SECOND)["uniform/skellam-finite-size-2"]["results"])
    assert [x[0] for x in uniform["result"].values()] == [float(exact[n]) for n in (1, 2, 3)]


@pytest.mark.parametrize("compiler", COMPILERS)
def test_labels_stay_text_and_overflow_is_cut_off(cli, tmp_path, compiler):
    label = '"*/ \'); exit(3); /* \\ ??/ ""&' + "x" * 200 + '"'
    rows = "".join(f"{label},{row}\n" for row in ("2,1,3", "3,1e200,1", "4,1,1"))
    table = build_from(cli, tmp_path / "table", f"T,n,in,out\n{rows}", "--by", "T")
    ((name, case),) = compiled(cli, tmp_path, compiler, table).items()
    assert name.startswith("conserved/T=_exit_3_xxx")
    assert list(case["result"]) == ["2", "3"]
    done = cli("tables", "export", table, "--format", "c")
    for stream in (done.stderr, " ".join(done.stdout.replace(" * ", " ").split())):
        assert "stops at order 3: a result of order 4 is out of a double's range" in stream


def test_csv_loses_nothing(cli):
    rows = list(csv.DictReader(io.StringIO(cli("tables", "export").stdout)))
    found = {
        (row["case"], row["column"], row["index"]): [row["exact"], row["decimal"], row["scale"]]
        for row in rows
    }
    assert len(found) == len(rows)
    assert found == {
        (name, column, index.replace(",", " ")): [x["exact"], x["decimal"], x.get("scale", "")]
        for name, case in shipped().items()
        for column, numbers in (case["inputs"] | {"result": case["results"]}).items()
        for index, x in numbers.items()
    }


def test_csv_has_no_formula(cli, tmp_path):
    table = build_from(cli, tmp_path, "T,=A1,in,out\n@SUM(1),2,1,3\n", "--by", "T")
    _, first, *_ = csv.reader(io.StringIO(cli("tables", "export", table).stdout))
    assert first == ["conserved/T=_SUM_1_", "", "in", "'=A1", "2", "1", "1", ""]


def compile_together(cli, folder, *exports):
    """Include one header for each list of arguments, and compile."""
    require_program("cc")
    lines = []
    for number, arguments in enumerate(exports):
        options = ("--max-order", 1, "--output", folder / f"{number}.h")
        assert cli("tables", "export", *arguments, *options).exit_code == 0
        lines += [f'#include "{number}.h"'] * 2
    lines.append("int both = SAMEXACT_CASE_COUNT + sizeof later_cases / sizeof(later_case);")
    command = ["cc", "-fsyntax-only", "-x", "c", "-"]
    return subprocess.run(
        command, cwd=folder, input="\n".join(lines), text=True, capture_output=True
    )


def test_two_headers_give_both_sets_or_a_compile_error(cli, tmp_path):
    first, second = ("--form", "joint"), ("--form", "inverse")
    assert compile_together(cli, tmp_path, first, (*second, "--prefix", "later")).returncode == 0
    clash = compile_together(cli, tmp_path, first, second).stderr
    assert "another header has the prefix samexact" in clash


@pytest.mark.parametrize("compiler", COMPILERS)
def test_code_holds_the_lines_of_any_form_and_its_origin(cli, tmp_path, compiler):
    cases = (
        "poisson-30-in-70",
        "inverse/binomial-medium",
        "inverse/overflow",
        "fold/poisson*",
        "few-pairs",
    )
    in_c = r"""
        printf("more %d", c->safe_order);
        for (int i = 0; i < c->parameter_count; i++) printf(" %.17e", c->parameters[i]);
        for (int i = 0; i < c->further_count; i++) printf(" %.17e", c->further[i]);
        printf("\n");
        for (int i = 0; i < c->input_count"""
    in_fortran = "print *, 'more', c%safe_order, c%parameters, c%further\ndo i = 1, size(c%inputs"
    changes = [
        ("for (int i = 0; i < c->input_count", in_c),
        ("do i = 1, size(c%inputs", in_fortran),
    ]
    changes += [("samexact", "mine"), ("SAMEXACT", "MINE")]
    options = [f"--case={case}" for case in cases]
    found = compiled(cli, tmp_path, compiler, *options, "--prefix=mine", changes=changes)
    assert found["ideal-gas/few-pairs"]["more"] == {"12": [1, 0.75, 0.375, 0.25]}
    [participants] = found["fold/poisson-participants"]["more"].values()
    assert participants == [x for n in range(1, 17) for x in (n, 320)]
    assert found["inverse/overflow"]["more"] == {"0": [0.375, 24]}
    # The results are all 4, so the table's own scales say where 10⁴ is passed.
    results = shipped(SECOND)["inverse/binomial-medium"]["results"].values()
    safe = sum(float(number["scale"]) <= 4e4 for number in results)
    assert 4 < safe < 12
    assert list(found["inverse/binomial-medium"]["more"]) == [str(safe)]
    text = (tmp_path / COMPILERS[compiler][0]).read_text()
    for folder in (SHIPPED, SECOND):
        assert text.count(sha256((folder / "manifest.json").read_bytes()).hexdigest()) == 2


def test_a_header_of_the_second_collection_holds_corrections_unless_asked(cli):
    def forms(*options):
        header = cli(
            "tables", "export", "--format", "c", "--max-order=1", "--case", "generic-d1*", *options
        ).stdout
        return set(re.findall(r'{"([a-z-]+)/', header))

    corrections = {"split", "uniform", "general", "inverse", "split-inverse"}
    assert forms("--collection", "reference-2") == corrections
    assert forms("--collection", "all") > {*corrections, "thin", "factorial"}
