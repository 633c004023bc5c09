"""`samexact check` on real programs: one sound, in doubles, and many ways to break it."""

import json
import shlex
import shutil
import subprocess
import time
from fractions import Fraction

import pytest

from tests.reference.files import build_from, shipped, values
from tests.support import compiled_c

PAPER_RECURSION = r"""
#include <math.h>
#include <stdio.h>

/* Solves sum_k y[k+1] B_{n,k}(x[2], ...) = delta_{n,1}: App. B, and again for eq:kappancerec. */
static void invert(int order, const double *x, double *y) {
    double bell[65][65] = {{1}};
    for (int n = 1; n < order; n++) {
        double rest = n == 1, choose = 1;
        for (int j = 1; j <= n; choose = choose * (n - j) / j, j++)
            for (int k = 1; k <= n; k++) bell[n][k] += choose * x[j + 1] * bell[n - j][k - 1];
        for (int k = 1; k < n; k++) rest -= y[k + 1] * bell[n][k];
        y[n + 1] = rest / pow(x[2], n);
    }
}

int main(void) {
    int order, n;
    double in[65], out[65], f_in[65], f_out[65], f[65], result[65];
    if (scanf("%*d %*d %d", &order) != 1) return 1;
    for (int i = 1; i <= order; i++)
        if (scanf("%d %lf %lf", &n, in + i, out + i) != 3 || n != i) return 1;
    invert(order, in, f_in);
    invert(order, out, f_out);
    for (n = 2; n <= order; n++) f[n] = f_in[n] + (n % 2 ? -f_out[n] : f_out[n]);
    invert(order, f, result);
    result[1] = in[1];
    for (n = 1; n <= order; n++) printf("%d %.17g\n", n, result[n]);
}
"""


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    return compiled_c(PAPER_RECURSION, tmp_path_factory.mktemp("a folder") / "sound")


def shell(script):
    return shlex.join(["sh", "-c", script])


def failed(cli, command, *options):
    done = cli("check", "--run", command, "--format", "json", *options)
    report = json.loads(done.stdout)
    assert (done.exit_code, report["passed"]) == (1, False)
    return report


def test_the_papers_recursion_in_doubles_passes(cli, sound):
    done = cli("check", "--form", "conserved", "--max-order", "6", "--run", sound)
    assert done.exit_code == 0
    assert done.stdout.endswith("PASS: 28 conserved cases to order 6, rtol 1e-09\n")


@pytest.mark.parametrize("options", [["--strict"], ["--max-order", "24"], ["--rtol", "1e-15"]])
def test_it_does_not_pass_everything(cli, sound, options):
    assert failed(cli, sound, *options)["first_failure"]["case"].startswith("conserved/")


@pytest.mark.parametrize(
    ("fault", "index", "message"),
    [
        ('$1 == 5 { $2 = sprintf("%.17g", $2 * 1.000001) } 1', "5", "relative error is 1.0e-06"),
        ('$1 == 3 { $2 = sprintf("%.17g", -$2) } 1', "3", "relative error is 2"),
        ("$1 == 3 || $1 == 4 { $1 = 7 - $1 } 1", "3", "relative error"),
        ('$1 == 6 { $2 = "nan" } 1', "6", "'nan' is not a finite number"),
        ('$1 == 6 { $2 = "1e999999999" } 1', "6", "is not a finite number"),
        ("$1 != 4", "4", "the value is missing"),
        ("0", None, "no output"),
        ("1; $1 == 2", None, "line 3 of the output repeats the index 2"),
        ('1; END { print "7 0" }', None, "index 7, which was not asked for"),
        ('BEGIN { print "Welcome!" } 1', None, "line 1 of the output is 'Welcome!'"),
        ("1; END { exit 3 }", None, "exited with status 3"),
    ],
)
def test_each_fault_fails(cli, sound, fault, index, message):
    first = failed(cli, shell(f"{sound} | awk '{fault}'"))["first_failure"]
    assert first["index"] == index
    assert message in first["what"]


def test_a_crash_fails_even_after_the_right_answer(cli, sound):
    report = failed(cli, shell(f"ulimit -c 0; {sound}; echo oops >&2; kill -SEGV $$"))
    assert "crashed (Segmentation fault" in report["first_failure"]["what"]
    assert report["first_failure"]["detail"] == "oops\n"


def is_running(pid):
    if not shutil.which("ps"):
        pytest.skip("there is no ps to look for the process")
    command = ["ps", "-o", "stat=", "-p", pid]
    for _ in range(100):  # A kill takes effect only when its target is next scheduled.
        state = subprocess.run(command, capture_output=True, text=True).stdout.strip()
        if not state or state.startswith("Z"):
            return False
        time.sleep(0.05)
    return True


@pytest.mark.parametrize("closing", ["", "exec >&- 2>&-;"])
def test_a_hang_costs_one_time_out_and_leaves_no_child(cli, tmp_path, closing):
    script = f"{closing} sleep 60 & echo $! >> {tmp_path}/children; wait"
    report = failed(cli, shell(script), "--timeout", "0.7")
    assert "timed out after 0.7 s" in report["first_failure"]["what"]
    assert report["not_run"] == "27"
    (child,) = (tmp_path / "children").read_text().split()
    assert not is_running(child)


def test_a_child_that_outlives_the_program_is_ended(cli, sound, tmp_path):
    script = f"sleep 60 & echo $! > {tmp_path}/child; {sound}"
    assert cli("check", "--run", shell(script), "--case", "poisson-half").exit_code == 0
    assert not is_running((tmp_path / "child").read_text().strip())


def test_endless_output_is_cut_off(cli):
    assert "wrote more than" in failed(cli, "yes")["first_failure"]["what"]
    first = failed(cli, shell("yes >&2"), "--timeout", "0.3")["first_failure"]
    assert "timed out" in first["what"]
    assert len(first["detail"]) <= 1000


def test_a_sound_program_may_write_much_to_standard_error(cli, sound):
    talkative = shell(f"head -c 2000000 /dev/zero >&2; {sound}")
    assert cli("check", "--run", talkative, "--case", "poisson-half").exit_code == 0


def test_advice_names_flags_and_leaves_the_programs_words_alone(cli):
    options = ["--form", "joint", "--max-order", "10", "--case", "generic-half", "--case", "empty*"]
    command = shell("echo 'no `rtol` here' >&2")
    report = cli("check", "--run", command, *options).stdout
    for text in ["--strict would add", "get it with --save-input PATH", "no `rtol` here"]:
        assert text in report
    assert failed(cli, command, *options)["omissions"][-1]["reason"].endswith("with --strict")


def test_no_shell_is_used(cli, tmp_path):
    failed(cli, f"echo $(touch {tmp_path}/a) > {tmp_path}/b; touch {tmp_path}/c", "--case", "*64")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("ending", ["", ">&2"])
def test_output_cannot_command_the_terminal(cli, ending):
    done = cli("check", "--run", shell(rf"printf '\033]0;title\007\377' {ending}"))
    assert done.exit_code == 1
    assert "\\x1b]0;title" in done.stdout
    assert done.stdout.replace("\n", "").isprintable()


def test_the_report_reproduces_the_failure(cli, sound, tmp_path):
    wrong = shell(f"{sound} | sed 's/^4 .*/4 -5.5/'")
    options = ["--run", wrong, "--case", "poisson-30-in-70", "--max-order", "4"]
    done = cli("check", *options, "--save-input", tmp_path / "input")
    assert done.stdout.endswith(
        "First failure: conserved/poisson-30-in-70 at index 4: the relative error is 0.0073\n"
        "  expected -5.46\n  got      -5.5\n"
        "Its input:\n  1 1 4\n  1 30 70\n  2 30 70\n  3 30 70\n  4 30 70\n\n"
        "FAIL: 1 of 1 conserved case to order 4, rtol 1e-09\n"
    )
    report = failed(cli, *options[1:])
    assert report["first_failure"]["input"] == (tmp_path / "input").read_text()
    assert report["first_failure"]["expected_exact"] == "-273/50"
    assert [row["wrong"] for row in report["orders"]] == ["0", "0", "0", "1"]
    assert (report["orders"][0]["digits"], report["orders"][3]["digits"]) == ("exact", "2")


@pytest.mark.parametrize(
    ("name", "first_line"),
    [
        ("conserved/underflow", "1 1 24"),
        ("conserved/excluded-volume-small", "1 1 24"),
        ("joint/generic-half", "2 1 12"),
        ("general/generic-d2-s3", "2 3 8"),
    ],
)
def test_the_input_is_the_nearest_doubles_written_in_full(cli, name, first_line):
    options = ["--form", name.partition("/")[0], "--case", name, "--max-order", "64", "--strict"]
    first, *lines = failed(cli, "true", *options)["first_failure"]["input"].splitlines()
    columns = shipped()[name]["inputs"].values()
    expected = [
        [*map(int, index.split(",")), *(Fraction(float(x)) for x in row)]
        for index, *row in zip(
            next(iter(columns)), *(values(c).values() for c in columns), strict=True
        )
    ]
    assert first == first_line
    assert [list(map(Fraction, line.split())) for line in lines] == expected
    assert "/" not in "".join(lines)


@pytest.mark.parametrize(
    "value",
    [
        "7.5E+100",
        "0.75D+101",
        "7.5Q+0100",
        ".75q101",
        "0.75+101",
        f"3{'0' * 101}/4",
        (7.5e100).hex(),
    ],
    ids=lambda value: value[:9],
)
def test_ways_to_write_a_value(cli, tmp_path, value):
    build_from(cli, tmp_path, "n,in,out\n2,1e101,3e101\n")
    answer = shlex.join(["printf", f"# variance\\r\\n\\n   2 \\t {value}\\r\\n"])
    assert cli("check", "--run", answer, "--tables", tmp_path, "--strict").exit_code == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--run", "./no-such-program"], "cannot run './no-such-program'"),
        (["--run", " "], "is empty"),
        (["--run", "'open"], "No closing quotation"),
        (["--run", "true", "--timeout", "nan"], "must be positive"),
        (["--run", "true", "--max-order", "0"], "at least 1"),
        (["--run", "true", "--rtol", "inf"], "rtol: 'inf' is not a"),
        (["--run", "true", "--case", "empty-*"], "none of the selected cases"),
    ],
)
def test_bad_usage(cli, options, message):
    done = cli("check", *options)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


def test_a_second_table_does_not_drop_the_first(cli):
    result = cli("check", "--run", "true", "--tables", "first", "--tables", "second")
    assert result.exit_code == 2
    assert "given first and second" in result.stderr
