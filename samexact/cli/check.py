"""`samexact check`: test another program against the reference tables."""

import click

from samexact.checking.check import check, program_asker
from samexact.checking.scope import Scope, default_form
from samexact.cli.common import (
    format_option,
    no_limits_option,
    output_option,
    set_verdict,
    single_option,
)
from samexact.cli.wording import with_flags
from samexact.io.atomic import refuse_overwriting, text_output
from samexact.reference.forms import ALL, COLLECTIONS
from samexact.reference.protocols import PROTOCOLS


@click.command("check")
@click.option(
    "--run", required=True, metavar="CMD", help="The program and its arguments. No shell is used."
)
@click.option(
    "--form",
    type=click.Choice(list(PROTOCOLS)),
    help="The problem that the program solves. Default: conserved, or the table's only form.",
)
@click.option("--max-order", default=6, show_default=True, metavar="N", help="The highest order.")
@click.option("--finite-size", default=0, metavar="K", help="Test K terms in 1/V.")
@click.option("--max-quantities", type=int, metavar="D", help="Only cases with d up to this.")
@click.option("--max-charges", type=int, metavar="S", help="Only cases with s up to this.")
@click.option(
    "--rtol", default="1e-9", show_default=True, metavar="X", help="The largest relative error."
)
@click.option("--strict", is_flag=True, help="Also run degenerate and ill-conditioned cases.")
@click.option(
    "--timeout", default=30.0, show_default=True, metavar="SECONDS", help="The limit per case."
)
@click.option(
    "--collection",
    type=click.Choice([*COLLECTIONS, ALL]),
    help="Default: the first that has such cases.",
)
@single_option("--tables", metavar="DIR", help="A table of your own, from `tables build`.")
@click.option(
    "--case", "cases", multiple=True, metavar="NAME", help="Only this case. Repeatable; takes *."
)
@format_option(["table", "json"], {".json": "json"})
@click.option("--save-input", metavar="PATH", help="Write the input of the first failure here.")
@output_option
@no_limits_option
def command(
    run: str,
    form: str | None,
    max_order: int,
    finite_size: int,
    max_quantities: int | None,
    max_charges: int | None,
    rtol: str,
    strict: bool,
    timeout: float,
    collection: str | None,
    tables: str | None,
    cases: tuple[str, ...],
    style: str,
    save_input: str | None,
    output: str | None,
) -> None:
    """Test another program against the reference tables. Exit status 1 if it differs.

    CMD runs once per case. It reads the line `d s N`, for d quantities and s conserved charges,
    then the form's parameters, one line per cumulant of order 1 to N, and any further lines. It
    writes one line per result: d indices and the value, as a decimal or p/q.

    \b
      form           parameters          a cumulant's line     further lines
      conserved                          n in out
      joint                              n m in out
      general                            d + s indices kappa
      split                              d indices in out
      uniform        alpha volume        d indices chi
      inverse        alpha volume        d indices ce
      split-inverse                      d indices ce out
      thin, unthin   q1 ... qd           d indices kappa
      fold, unfold                       d indices kappa       n participants
      ideal-gas      total z p p_bar
      events         events                                    d counts
      canonical      sources, s totals                         d counts, s charges, mean

    docs/reference/check.md has these and the other forms in full, and `--run false` shows a form's
    first input. With --finite-size K, the first line ends in K and the input runs to order N + 2K.
    A program declines a `d s` that it does not solve by writing `declined` and exiting with 77.
    """
    form = form or default_form(tables, collection)
    scope = Scope(
        form, max_order, strict, tables, cases, finite_size, max_quantities, max_charges, collection
    )
    refuse_overwriting(scope.shelf().paths(), [output, save_input])
    with text_output(output) as stream:
        ask = program_asker(run, timeout)
        report = check(ask, scope, rtol, _reword)
        set_verdict(passed=report.passed)
        if save_input and report.failing_input:
            with text_output(save_input) as saved:
                saved.write(report.failing_input)
        print(report.to_json() if style == "json" else report, file=stream)


def _reword(advice: str) -> str:
    return with_flags(advice.replace("`report.failing_input`", "--save-input PATH"))
