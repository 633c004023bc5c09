import json
import os
import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from samexact.errors import SamexactError
from samexact.reference import build, catalog, verify
from samexact.reference.forms import COLLECTIONS, FORMAT_1
from samexact.reference.reading import digest, open_tables
from samexact.reference.records import decode
from tests.reference.files import THREE_CASES, build_from, edit_manifest, records, rewrite

SOME_PUBLISHED = ("conserved/poisson-small", "conserved/poisson-half", "conserved/poisson-large")


@pytest.fixture
def table(cli, tmp_path):
    return build_from(cli, tmp_path, THREE_CASES, "--by", "T")


@pytest.fixture(scope="module")
def few_cases():
    return [case for case in catalog.published_cases(FORMAT_1) if case.name in SOME_PUBLISHED]


@pytest.fixture
def published(few_cases, tmp_path, monkeypatch):
    """The reference collection, cut down to three cases so that it verifies at once."""
    monkeypatch.setattr(verify, "published_cases", lambda _: few_cases)
    files = build.table_files(map(build.solved_line, few_cases), FORMAT_1, "reference-1")
    smaller = FORMAT_1._replace(manifest_hash=digest(files["manifest.json"]))
    monkeypatch.setitem(COLLECTIONS, "reference-1", smaller)
    build.write_table(tmp_path / "v1", files)
    return tmp_path / "v1"


def findings(cli, folder):
    done = cli("tables", "verify", folder)
    assert done.exit_code == 1, done.stderr
    return done.stdout


def error(cli, folder):
    """Every command that reads the table must refuse it."""
    commands = [("tables", name) for name in ("verify", "list", "export")]
    runs = [cli(*words, folder) for words in [*commands, ("check", "--run", "true", "--tables")]]
    assert [(run.exit_code, run.stdout) for run in runs] == [(2, "")] * 4
    return runs[0].stderr


def test_every_changed_digit_is_found_and_its_case_named(table):
    path = table / "conserved.jsonl"
    data = path.read_bytes()
    start, end = data.index(b"\n"), data.rindex(b"\n", 0, -1)
    places = [match.start() for match in re.finditer(rb"\d", data) if start < match.start() < end]
    assert len(places) > 200
    for place in places:
        path.write_bytes(data[:place] + b"%d" % ((data[place] - 47) % 10) + data[place + 1 :])
        assert any(
            "conserved/T=1" in line for line in verify.verify(open_tables(table).first).findings
        )


def test_a_changed_digit_on_the_command_line(cli, table):
    path = table / "conserved.jsonl"
    path.write_text(path.read_text().replace('"-273/50"', '"-274/50"'))
    assert findings(cli, table).startswith(
        "conserved/T=0: results[4][exact] is '-274/50', and should be '-273/50'\n"
    )
    refused = cli("check", "--tables", table, "--run", "true")
    assert refused.exit_code == 2
    assert "conserved/T=0 differs from its hash" in refused.stderr


@pytest.mark.parametrize(
    ("path", "wrong"),
    [
        (("results", "3"), {"exact": "9", "decimal": "9", "scale": "8.4"}),
        (("results", "3", "decimal"), "8.5"),
        (("results", "3", "exact"), "84/10"),
        (("results", "3", "scale"), "1e+09"),
        (("inputs", "in", "3"), {"exact": "29", "decimal": "29"}),
        (("inputs", "out", "1", "decimal"), "71"),
        (("inputs", "out", "2"), {"exact": "-30", "decimal": "-30"}),
        (("flags",), ["overflow"]),
        (("confirmed_by",), ["partitions"]),
    ],
)
def test_wrong_content_is_found_under_a_matching_hash(cli, table, path, wrong):
    cases = records(table, "conserved")
    rewrite(table, "conserved", cases)
    assert cli("tables", "verify", table).exit_code == 0
    put(cases[0], path, wrong)
    rewrite(table, "conserved", cases)
    found = findings(cli, table)
    assert found.startswith("conserved/T=0: ")
    assert "hash" not in found


def put(record, path, value):
    for key in path[:-1]:
        record = record[key]
    record[path[-1]] = value
    if value is ...:
        del record[path[-1]]


def test_a_published_input_is_checked_even_if_no_result_depends_on_it(cli, published):
    cases = records(published, "conserved")
    cases[1]["inputs"]["out"]["1"] = {"exact": "65", "decimal": "65"}
    rewrite(published, "conserved", cases)
    assert "poisson-half: inputs[out][1][exact] is '65'" in findings(cli, published)


def test_right_values_in_other_bytes_are_not_the_published_collection(cli, published, few_cases):
    assert cli("tables", "verify", published).exit_code == 0
    message = "manifest.json: this is not the published collection reference-1"
    rewrite(published, "conserved", records(published, "conserved"))  # With blanks in the lines.
    assert findings(cli, published).startswith(message)
    files = build.table_files(map(build.solved_line, reversed(few_cases)), FORMAT_1, "reference-1")
    build.write_table(published, files, replace=True)
    assert findings(cli, published).startswith(message)


def test_the_shipped_tables_are_the_published_ones():
    assert digest(open_tables().first.manifest.as_bytes()) == FORMAT_1.manifest_hash


def test_a_published_case_cannot_be_dropped_or_added(cli, published):
    first, *others = records(published, "conserved")
    rewrite(published, "conserved", others)
    assert "conserved/poisson-small: absent" in findings(cli, published)
    rewrite(published, "conserved", [first, *others, first | {"name": "conserved/mine"}])
    assert "conserved/mine: no case of reference-1" in findings(cli, published)


@pytest.mark.parametrize(
    ("kept", "message"), [((0, 2), "T=1: absent"), ((0, 1, 1, 2), "T=1: given twice")]
)
def test_missing_and_repeated_lines(cli, table, kept, message):
    path = table / "conserved.jsonl"
    lines = path.read_text().splitlines(keepends=True)
    path.write_text("".join(lines[place] for place in kept))
    assert message in findings(cli, table)
    refused = cli("tables", "list", table)
    assert refused.exit_code == 2
    assert "conserved/T=1" in refused.stderr


def test_other_files_are_checked(cli, table):
    (table / "schema.json").write_text("{}")
    (table / "joint.jsonl").write_text("")
    edit_manifest(table, lambda manifest: manifest.update(collection="reference-2"))
    found = findings(cli, table)
    assert "reference-2 is unknown" in found
    assert "schema.json: differs" in found
    assert "joint.jsonl: not listed" in found


def test_windows_line_ends_leave_the_cases_usable(cli, table):
    listed = cli("tables", "export", table).stdout
    for path in table.glob("[cm]*"):
        path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    assert cli("tables", "export", table).stdout == listed
    assert "line ends" in findings(cli, table)


@pytest.mark.parametrize("name", ["conserved.jsonl", "manifest.json"])
def test_truncation_is_a_clear_error(cli, table, name):
    data = (table / name).read_bytes()
    for length in (0, 1, data.index(b"\n") + 1, len(data) // 2, len(data) - 2):
        (table / name).write_bytes(data[:length])
        assert re.search(f"{name}.* is truncated", error(cli, table))


@pytest.mark.parametrize("version", ["4", 4])
def test_a_newer_version_is_a_clear_error(cli, table, version):
    edit_manifest(table, lambda manifest: manifest.update(version=version, files=None, more=1))
    assert "format version 4, which is newer" in error(cli, table)
    table.rename(table.with_name("v4"))
    assert "format version 4, which is newer" in error(cli, table.parent)


@pytest.mark.parametrize(
    ("path", "wrong", "message"),
    [
        (("format",), "other", "not a manifest"),
        (("version",), None, "the version is 'None'"),
        (("version",), "0", "the version is '0'"),
        (("collection",), ..., "lacks the key 'collection'"),
        (("files",), [], "[files] must be a JSON object"),
        (("files", "../secret.jsonl"), "0" * 64, "[files] is '../secret.jsonl'"),
        (("files", "conserved.jsonl"), ..., "lacks the key 'conserved.jsonl'"),
        (("files", "schema.json"), 7, "[schema.json] must be a string"),
        (("cases",), {}, "no cases"),
        (("cases", "../../x"), "0" * 64, "a key of manifest[cases]"),
        (("cases", "conserved/more"), "0" * 64, "lacks conserved/more"),
    ],
)
def test_malformed_manifests(cli, table, path, wrong, message):
    edit_manifest(table, lambda manifest: put(manifest, path, wrong))
    assert message in error(cli, table)


@pytest.mark.parametrize(
    ("path", "wrong", "message"),
    [
        (("name",), 'conserved/"; system("id"); /*', "case[name] is"),
        (("order",), 4, "[order] must be a string"),
        (("order",), "0", "at least 1"),
        (("order",), "999999999", "above the limit"),
        (("order",), "5", "the input in at index 5 is absent"),
        (("order",), "3", "the index 4, which does not belong"),
        (("input_index",), ["a", "b"], "do not fit the form"),
        (("flags",), "none", "[flags] must be a list"),
        (("flags",), ["=1+2"], "an entry of case[flags]"),
        (("inputs", "out"), ..., "lacks the key 'out'"),
        (("inputs", "in", "3"), ..., "the input in at index 3 is absent"),
        (("inputs", "in", "-1"), {}, "a key of case[inputs][in] is '-1'"),
        (("inputs", "in", "2", "exact"), "1/0", "divides by zero"),
        (("inputs", "in", "2", "exact"), 0.5, "[exact] must be a string"),
        (("results", "4"), ..., "the result at index 4 is absent"),
        (("results", "4", "exact"), "nan", "[exact] is 'nan'"),
        (("results", "4", "scale"), ..., "lacks the key 'scale'"),
        (("results", "4", "scale"), "0", "not positive"),
        (("results", "4", "scale"), "1e+999999999", "the size of the exponent"),
        (("comment",), "", "unknown key 'comment'"),
    ],
)
def test_malformed_cases(cli, table, path, wrong, message):
    cases = records(table, "conserved")
    put(cases[1], path, wrong)
    rewrite(table, "conserved", cases)
    found = error(cli, table)
    assert "conserved.jsonl, line 2: " in found
    assert message in found


@pytest.mark.parametrize(
    "data", [b"[" * 100_000, b"\xff\xfe{\0", b"1" * 5000, b'{"a": 1, "a": 2}', b"null"], ids=len
)
def test_manifests_that_are_hardly_json(cli, table, data):
    (table / "manifest.json").write_bytes(data)
    assert "manifest.json: " in error(cli, table)


def test_folders_without_a_table(cli, table):
    assert "is not a folder" in error(cli, table / "nowhere")
    (table / "conserved.jsonl").unlink()
    os.mkfifo(table / "conserved.jsonl")
    assert "not a plain file" in error(cli, table)
    (table / "manifest.json").unlink()
    assert "holds no table" in error(cli, table)


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text("012,/-e.x", max_size=4),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text("12,", max_size=3), inner),
    max_leaves=4,
)


@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(data=st.data())
def test_any_json_anywhere_is_refused_or_read_faithfully(table, data):
    record = node = records(table, "conserved")[0]
    while isinstance(node, dict) and (node is record or data.draw(st.booleans())):
        parent, key = node, data.draw(st.sampled_from(sorted(node)))
        node = parent[key]
    parent[key] = data.draw(JSON)
    try:
        case, answer = decode(json.loads(json.dumps(record)), FORMAT_1)
    except SamexactError:
        return
    assert (case.order, len(answer.results)) == (4, 4)
