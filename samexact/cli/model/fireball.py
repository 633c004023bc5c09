"""`samexact model fireball`."""

import click

from samexact import limits
from samexact.cli.common import (
    comma_list,
    encoding_option,
    no_limits_option,
    note,
    output_option,
    parallel_options,
)
from samexact.cli.progress import chunks_with_progress, progress
from samexact.io.atomic import refuse_overwriting, text_output


@click.command("fireball")
@click.argument("cells")
@click.option("--correlated", is_flag=True, help="Keep the correlation of inside and outside.")
@click.option(
    "--observe",
    default="net",
    show_default=True,
    metavar="WHAT",
    help="What p counts: net, particles or antiparticles. Name the last two for p and pbar.",
)
@click.option("--by", metavar="energy", help="The label columns that separate problems.")
@click.option(
    "--columns", metavar="NAMES", help="Names for the columns of a file without a header."
)
@encoding_option
@click.option("--order", type=int, metavar="N", help="Default: the highest given; 4 for sources.")
@click.option("--digits", type=int, metavar="D", help="Significant digits.  [default: exact]")
@output_option
@parallel_options
@no_limits_option
def command(
    cells: str,
    correlated: bool,
    observe: str,
    by: str | None,
    columns: str | None,
    encoding: str | None,
    order: int | None,
    digits: int | None,
    output: str | None,
    jobs: int,
    scheduler: str | None,
) -> None:
    """Sum independent cells to the input of `samexact correct`. CELLS is a table, or - for a pipe.

    \b
    A row is one species in one cell, with the columns
      charge,acceptance,fraction,k1,k2,…
    or a cell of any equation of state, with
      volume,alpha,chi2B,…
    or a kind of Poissonian source, with what it adds to each quantity:
      B,S,K,mean

    Cells may have other columns, which are ignored. Use --correlated for the first kind, unless the
    cells are Poissonian.

    \b
    samexact model blast-wave --b 1 | samexact model fireball - --correlated |
      samexact correct - --conserved B --ratio p4/p2
    """
    from samexact.io.reading.files import source_name
    from samexact.io.streaming import open_table, text_pieces
    from samexact.models.fireball.layout import CELL_HEADER, read_observed
    from samexact.models.fireball.summing import sum_table
    from samexact.models.input_table import write_input

    limits.whole_number("--jobs", jobs, 1, limits.JOBS)
    if digits is not None:
        limits.read_digits(digits, "--digits")
    refuse_overwriting([cells], [output])
    observed = read_observed(observe)
    with text_output(output) as stream:
        with chunks_with_progress(cells) as chunks:
            start = open_table(text_pieces(chunks, encoding), CELL_HEADER, comma_list(columns))
            sums = sum_table(start, order, correlated, observed, comma_list(by), jobs, scheduler)
        for message in sums.warnings:
            note(f"{source_name(cells)}: {message}", "warning")
        printed = len(sums.problems) * sums.cumulant_count * (digits or 0)
        limits.enforce("the number of digits to print", printed, limits.PRINTED)
        with progress(sums.problems.items(), len(sums.problems)) as items:
            inputs = [(labels, compute()) for labels, compute in items]
        write_input(stream, sums.keys, sums.results, inputs, digits)
