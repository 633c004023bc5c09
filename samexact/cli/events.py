"""`samexact events`."""

from dataclasses import replace
from typing import Any

import click

from samexact.cli.common import comma_list, encoding_option, note
from samexact.cli.inputs import run, where_option
from samexact.cli.progress import chunks_with_progress
from samexact.cli.results import Output, observable_options, output_options
from samexact.events.root_files import split_root_path
from samexact.events.samples import EventColumns
from samexact.pipeline.event_source import event_source
from samexact.pipeline.observables import Wanted
from samexact.pipeline.rows import RowMaker
from samexact.pipeline.settings import Settings
from samexact.pipeline.sources import Source


@click.command("events")
@click.argument("file")
@click.option(
    "--quantities", metavar="p,pbar", help="Default: every column that no other option names."
)
@click.option("--count", metavar="COLUMN", help="The number of events that each row stands for.")
@click.option("--order", default=4, show_default=True, metavar="N", help="The highest order.")
@click.option(
    "--bins",
    metavar="COLUMN",
    help="Estimate within each value of this column, and average by the number of events.",
)
@click.option(
    "--efficiency",
    multiple=True,
    metavar="p=0.8,pbar=0.7",
    help="Undo a binomial efficiency: one for all quantities, or by name. It may be 0.80(2).",
)
@click.option("--by", metavar="run,cut", help="The label columns that separate samples.")
@click.option(
    "--columns", metavar="p,pbar", help="Names for the columns of a file without a header."
)
@encoding_option
@where_option
@observable_options
@output_options
def command(wanted: Wanted, output: Output, **given: Any) -> None:
    """Estimate unbiased cumulants, with their errors, from the counts in FILE.

    A row is an event, or with --count a bin of a histogram. FILE is a text table, - for standard
    input, or FILE.root:NAME for a tree or a histogram. JSON output holds the covariance too, which
    show and uncorrect then use.

    \b
    samexact events events.csv --define net=p-pbar --ratio net4/net2
    samexact events run.root:events --quantities p --bins refmult --efficiency 0.8 --format json |
      samexact uncorrect - --alpha 0.2 --fraction 0.4 --ratio 4/2
    """
    quantities, by, columns = (comma_list(given[x]) for x in ("quantities", "by", "columns"))
    chosen = EventColumns(quantities, given["count"], given["bins"], by)
    efficiency = ",".join(given["efficiency"]) or None
    settings = Settings(
        given["file"],
        encoding=given["encoding"],
        columns=columns,
        where=given["where"],
        order=given["order"],
        as_is=True,
    )

    def read(settings: Settings) -> Source:
        parallel = output.jobs, output.scheduler
        source = event_source(settings, chosen, efficiency, chunks_with_progress, parallel)
        if output.style == "csv" and not (wanted.ratio or wanted.observable):
            note("CSV loses the correlations; for show or uncorrect, use --format json")
        return source

    path = (split_root_path(given["file"]) or [given["file"]])[0]
    # The reading is the long part, and only that is shared out.
    run(
        settings,
        RowMaker(wanted, command="events"),
        replace(output, jobs=1, scheduler=None),
        read=read,
        paths=[path],
        passes_covariance=True,
    )
