"""What `surface` and `blast-wave` share: their options, and the writing of their rows."""

import shutil
import warnings
from collections.abc import Callable
from contextlib import closing
from tempfile import SpooledTemporaryFile
from typing import TYPE_CHECKING, Any

import click

from samexact import limits
from samexact.cli.common import Function, no_limits_option, note, output_option, stacked
from samexact.cli.model.particle_options import particle_options
from samexact.errors import InputError, SamexactWarning
from samexact.io.atomic import refuse_overwriting, text_output
from samexact.io.escaping import csv_line, for_csv
from samexact.numbers import Rational
from samexact.numbers.rounding import shortest_text

if TYPE_CHECKING:
    from samexact.models.fireball.surface.elements import RowBlock
    from samexact.models.fireball.surface.particlization import RowStream

_MOST_DIGITS = 10
_ACCEPTANCE_DIGITS = 6
_HELD_IN_MEMORY = 1 << 24  # bytes of output; more wait in a temporary file


def text_option(flag: str, text: str, metavar: str = "X") -> Callable[[Function], Function]:
    """Declare an option that the model reads. Its name keeps the capitals of --muB."""
    return click.option(flag, flag[2:].replace("-", "_"), metavar=metavar, help=text)


cell_options = stacked(
    text_option(
        "--rapidity",
        "The window |y| < Y, or A < y < B. Several, as in 0.1,0.3, add a column rapidity.  "
        "[default: 0.5]",
        "Y|A:B",
    ),
    text_option("--pt", "The window in p_T, in GeV. B may be inf.  [default: 0.4:2]", "A:B"),
    particle_options,
    text_option("--charges", "Any of B, Q, S and C: write sources of all hadrons.", "NAMES"),
    click.option(
        "--observe",
        multiple=True,
        metavar="NAMES",
        callback=lambda _, __, names: ",".join(names) or None,
        help="What the sources add in the window: p, pbar, net_p, net_K, net_pi, net_Lambda, or "
        "NAME=ID and NAME=net:ID with a PDG number.",
    ),
    text_option("--fraction", "Protons per baryon.  [default: from the decays]", "Q"),
    text_option("--b", "Excluded volume of a baryon, in fm³.  [default: 0]"),
    text_option("--scale", "Multiply every volume by this."),
    click.option("--order", type=int, metavar="N", help="The highest order.  [default: 4]"),
    click.option("--digits", default=_MOST_DIGITS, metavar="D", help="At most 10, the default."),
    output_option,
    no_limits_option,
)


def write_rows(
    model: Callable[..., "RowStream"],
    *arguments: Any,
    output: str | None,
    digits: int,
    **options: Any,
) -> None:
    """Write the rows of `model`, but only once all are known.

    The next command in a pipe could not tell the cells before an error from a whole surface.
    """
    if limits.read_digits(digits, "--digits") > _MOST_DIGITS:
        raise InputError(f"--digits is at most {_MOST_DIGITS}, since this step works in doubles")
    warnings.simplefilter("always", SamexactWarning)
    rows = model(*arguments, **{name: x for name, x in options.items() if x is not None})
    refuse_overwriting(rows.files, [output])
    with (
        text_output(output) as stream,
        SpooledTemporaryFile(_HELD_IN_MEMORY, "w+", encoding="utf-8", newline="") as held,
        closing(rows.blocks) as blocks,
    ):
        for number, block in enumerate(blocks):
            held.write(("" if number else csv_line(block)) + _lines(block, digits))
        for message in rows.notes:
            note(message)
        held.seek(0)
        shutil.copyfileobj(held, stream)


def _lines(block: "RowBlock", digits: int) -> str:
    """Format a whole block in one step, which takes a fraction of the time of a loop over rows."""
    import numpy as np

    patterns, columns = [], []
    for name, column in block.items():
        if isinstance(column, Rational | str):
            patterns.append(for_csv(column if isinstance(column, str) else shortest_text(column)))
            continue
        shown = min(digits, _ACCEPTANCE_DIGITS) if name == "acceptance" else digits
        patterns.append("%d" if column.dtype.kind == "i" else f"%.{shown}g")
        columns.append(column)
    table = np.column_stack(columns)
    return (",".join(patterns) + "\n") * len(table) % tuple(table.ravel().tolist())
