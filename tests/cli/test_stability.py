import csv
import io

import pytest

HALF = "n,in,out\n1,5,5\n2,5,5\n3,5,5\n4,5,5\n"


def test_its_csv_adds_to_that_of_correct(cli):
    plain, more = (cli(c, "-", "--format", "csv", stdin=HALF) for c in ("correct", "stability"))
    assert more.stdout.split()[0] == "n,exact,decimal,condition,paper_double,partitions_double"
    assert [line.rsplit(",", 3)[0] for line in more.stdout.split()] == plain.stdout.split()
    assert more.stdout.split()[3] == "3,0,0,zero,zero,zero"


def test_precisions_and_wanted_digits(cli):
    options = "--order 20 --precision single,200 --want 10 --format csv"
    result = cli("stability", "--example", "skellam", *options.split())
    last = list(csv.DictReader(io.StringIO(result.stdout)))[-1]
    assert last["paper_single"] == "overflow"
    assert 40 < float(last["paper_200"]) < float(last["partitions_200"]) <= 60.2
    assert 34 <= int(last["partitions_bits_needed"]) < 53 < int(last["paper_bits_needed"])


def test_a_singular_route_is_a_word(cli):
    text = "B,p,chi\n2,0,3\n1,1,1\n0,2,2\n"
    result = cli("stability", "-", "--alpha", "1", "--conserved", "B", stdin=text)
    assert (result.exit_code, result.stdout.split()[-2]) == (0, "singular")


@pytest.mark.parametrize("options", ["--precision half", "--precision 1", "--want 0"])
def test_bad_options(cli, options):
    result = cli("stability", "-", *options.split(), stdin=HALF)
    assert (result.exit_code, result.stdout) == (2, "")
    assert options.split()[0] in result.stderr
