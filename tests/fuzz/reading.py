"""Fuzz the number parser and the reader: python -m tests.fuzz.reading -max_total_time=600

It needs atheris. The arguments are libFuzzer's; the name of a saved finding replays it.
"""

import re
import sys
import tempfile
import warnings
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["samexact"]):
    from samexact.core.plausibility import physics_warnings
    from samexact.errors import SamexactError, SamexactWarning
    from samexact.io.reading import read_covariance, read_dataset
    from samexact.numbers.parsing import parse_measurement, parse_number

from tests.support import ROOT

SWEEP = "T,chi2B,chi11BS,chi2S\n150,1,2,3\n155,4,5,6\n"
ALL = {"measured": True, "factorial": True, "uncertain_labels": ["alpha"]}
SEEDS = [
    SWEEP,
    *["0.3736(126)e-3", "(1.5 ± 0.1)×10⁻³", "1.2`20.*^-3", "-7/2", "0.1234-100"],
    '# T [MeV] χ_2^B error chi4B_err chi4B\n150 1.5 ± 0.1 - 1 "2" ! a\n',
    'sep=;\n;T;B;p;in;out;in_error\n0;"a\nb";2;0;1.234,5;7;0,1\n1;c;0;2;1;;\n',
    "   n  out  in\n0  2    1   3\n1  3    4   5\n",
    "chi2B\tchi2Q\tchi2S\tchi11BQ\tchi11BS\tchi11QS\n2\t2\t2\t-1\t-1\t-1\n",
    "T,first,second,covariance\n150,chi2B,chi2S,1\n150.0,chi[2 0],chi2B,4\n",
    "B1 S1 B2 S2 cov\n2 0 2 0 1\n2 0 1 1 1\n1 1 1 1 1\n",
    '[{"n": 2, "chi": "1(2)", "T": null}]',
    '{"quantities": ["B", "p"], "in": {"2,0": 1, "0,2": 1}, "out": {"2,0": 1e3}}',
    '{"columns": ["n", "chi"], "data": [[2, 1]]}',
    '{"n": {"0": 2}, "chi": {"0": 1}}',
    '{"T": [1, 2], "chi2": [3, 4]}',
    *["1.5 ± 0.1 (stat) ± 2% (sys)", "1.5^{+0.2}_{-0.1}", "12.5 +- 0.1 (DSYS=+0.2,-0.1)"],
    "alpha,err,kind,C2,C4/C2\n0.2,0.02,value,6,0.5\n,,stat,1,0.1\n",
    "T,ratio,exact,decimal,error\n150,4/2,1/2,0.5,0.1\n",
    "#: name: x\n#: E,7.7\nx,C2,stat +,stat -\n1,5,1,-2\n\n#: E,27\nx,C2\n1,6\n",
    "dependent_variables:\n- &a {header: {name: C2}, values: [{value: 1}]}\n"
    "- {<<: *a, qualifiers: [{name: E, value: 1}]}\n",
]
# Coverage does not see into regular expressions, so the fuzzer is given their words.
WORDS = (
    "in out chi kappa k2_in chi11BS error _err cov first second sep= Unnamed: columns: nan null "
    'χ κ ± +/- *^ ` ×10^ ⁻³ − (12) 1,234 1.234 e9999 D-3 \ufeff // (* [MeV] "" {} [] data '
    "(%) stat+sys (total) observable R κ2 \\left( "
    "stat sys total _up alpha ratio ce C4/C2 #: &a *a <<: symerror asymerror plus minus low high"
)


def check_number(text):
    with suppress(SamexactError):
        parse_measurement(text)
    if re.fullmatch(r"[-+.0-9/]{1,200}(e[-+]?[0-9]{1,3})?", text):
        try:
            expected = Fraction(text)
        except (ValueError, ZeroDivisionError):
            return
        assert parse_number(text) == expected


def check_file(path, sweep):
    for options in ({}, {"by": ["T"]}, {"columns": ["n", "in", "out"]}, {"measured": None}, ALL):
        with suppress(SamexactError):
            dataset = read_dataset(path, **options)
            for record in dataset.records:
                physics_warnings(record.inputs, dataset.quantities, [0])
                assert len(record.labels) == len(dataset.label_names)
                for column, values in record.inputs.items():
                    assert all(len(i) == len(dataset.quantities) and any(i) for i in values)
                    assert record.errors.get(column, {}).keys() <= values.keys()
    with suppress(SamexactError):
        read_covariance(path, sweep)


def main():
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", SamexactWarning)
    folder = Path(tempfile.mkdtemp(prefix="samexact-fuzz-"))
    scratch, corpus, words = folder / "input", folder / "corpus", folder / "words"
    corpus.mkdir()
    examples = [path.read_bytes() for path in (ROOT / "tests/io/reading/inputs").iterdir()]
    for number, seed in enumerate([*examples, *map(str.encode, SEEDS)]):
        (corpus / str(number)).write_bytes(seed)
    escaped = ("".join(f"\\x{byte:02x}" for byte in word.encode()) for word in WORDS.split())
    words.write_text("".join(f'"{word}"\n' for word in escaped))
    scratch.write_text(SWEEP)
    sweep = read_dataset(scratch)

    def check(content):
        check_number(content.decode(errors="replace"))
        scratch.write_bytes(content)
        check_file(scratch, sweep)

    replays = [argument for argument in sys.argv[1:] if not argument.startswith("-")]
    defaults = [f"-dict={words}", f"-artifact_prefix={folder}/", "-timeout=10", "-max_len=400"]
    atheris.Setup([sys.argv[0], *defaults, *sys.argv[1:], *[str(corpus)] * (not replays)], check)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
