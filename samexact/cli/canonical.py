"""`samexact canonical`: the exact cumulants at fixed totals, beside those of SAM."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial, wraps
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

import click

from samexact import limits
from samexact.arguments import read_order
from samexact.cli.common import comma_list, encoding_option, note, stacked
from samexact.cli.inputs import events_option, where_option
from samexact.cli.model.hrg import observe_option, warn_of_gev
from samexact.cli.model.particle_options import particle_options
from samexact.cli.model.vdw import fluid_options
from samexact.cli.progress import chunks_with_progress
from samexact.cli.results import Output, Work, observable_options, output_options, write_results
from samexact.errors import InputError, excerpt
from samexact.io.atomic import refuse_overwriting
from samexact.models.canonical.digits import Comparison
from samexact.models.canonical.system import CanonicalRequest, read_request
from samexact.numbers.ranges import Labelled, values_of
from samexact.pipeline.canonical_rows import CanonicalProblem, CanonicalRows, default_order
from samexact.pipeline.expected_errors import read_event_count
from samexact.pipeline.observables import Wanted
from samexact.pipeline.sources import select_problems

Axes = Mapping[str, Sequence[Labelled]]


class _Systems(NamedTuple):
    """What a command has made of its own options."""

    label_names: Sequence[str]
    names: tuple[str, ...]
    problems: Sequence[CanonicalProblem]
    recorded: Mapping[str, object]
    notes: Sequence[str] = ()
    files: Sequence[str | Path] = ()


class _Totals:
    """The option --total, in which each number may be a list or a range."""

    def __init__(self, texts: Sequence[str], finite_size: int) -> None:
        self.axes: dict[str, list[Labelled]] = {}
        self._finite_size = finite_size
        for part in re.split(",(?=[^,]*=)", ",".join(texts)):
            name, equals, values = map(str.strip, part.partition("="))
            if not (name and equals) or name in self.axes:
                raise InputError(
                    f"--total names each charge once, as in B=20,Q=8,S=0, unlike {excerpt(part)}"
                )
            self.axes[name] = values_of(f"total={name}", values)
        # A total is a label only where it varies. B alone may head a column of orders.
        self._varying = [name for name in self.axes if len(self.axes[name]) > 1]
        self.label_names = [f"total_{name}" for name in self._varying]
        self.recorded = {"total": {name: [x.text for x in self.axes[name]] for name in self.axes}}

    def requests(self) -> Iterator[tuple[tuple[str, ...], CanonicalRequest]]:
        for point in _grid(self.axes):
            totals = {name: x.value for name, x in point.items()}
            labels = tuple(point[name].text for name in self._varying)
            yield labels, read_request(totals, 1, self._finite_size)


def _grid(axes: Axes, times: int = 1) -> list[dict[str, Labelled]]:
    """List every combination of the values. The first axis varies slowest."""
    count = times * prod(map(len, axes.values()))
    limits.enforce("the number of systems", count, limits.RANGE_LENGTH)
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def _at_order(
    compare: Callable[[CanonicalRequest], Comparison], request: CanonicalRequest, order: int
) -> Comparison:
    return compare(request._replace(order=order))


def _writing(find_systems: Callable[..., _Systems]) -> Callable[..., None]:
    """Make a command of a function that lists systems, by adding the shared options."""

    @where_option
    @click.option("--order", type=int, metavar="N", help="Default: 4, or what the ratios need.")
    @events_option
    @observable_options
    @output_options
    @wraps(find_systems)
    def run(
        where: Sequence[str],
        order: int | None,
        events: str | None,
        wanted: Wanted,
        output: Output,
        **own: Any,
    ) -> None:
        def prepare() -> Work:
            systems = find_systems(**own)
            refuse_overwriting(systems.files, [output.output, output.plot])
            highest = default_order(wanted, systems.names) if order is None else read_order(order)
            labels, terms = systems.label_names, own.get("finite_size", 0)
            count = None if events is None else read_event_count(events)
            rows = CanonicalRows(
                labels, systems.names, wanted, highest, terms, output.digits, count
            )
            problems, warnings = select_problems(labels, systems.problems, where)
            for warning in warnings:
                note(warning, "warning")
            command = f"canonical {click.get_current_context().info_name}"
            sheet = rows.sheet({"command": command, **systems.recorded}, systems.notes)
            return sheet, rows, problems, len(problems)

        write_results(output, [own.get("file")], prepare)

    return run


_total_options = stacked(
    click.option(
        "--total",
        required=True,
        multiple=True,
        metavar="B=20,Q=8,S=0",
        help="The charges that are fixed. A value may be a list or a range: B=0:20:5.",
    ),
    click.option(
        "--finite-size",
        default=0,
        metavar="K",
        help="Add the columns sam_1 to sam_K: SAM with that many terms in 1/V.",
    ),
)
_alpha_option = click.option(
    "--alpha", required=True, metavar="LIST", help="The share of the volume that is observed."
)


@click.group("canonical")
def command() -> None:
    """Find the exact cumulants at fixed totals, with proved digits, beside those of SAM."""


@command.command("hrg", short_help="A share of an ideal hadron gas, with decays.")
@particle_options
@click.option("--T", "T", required=True, metavar="LIST", help="The temperature in MeV.")
@click.option("--muB", "muB", metavar="LIST", help="μ_B in MeV, unless B is fixed.  [default: 0]")
@click.option("--muQ", "muQ", metavar="LIST", help="μ_Q, likewise.")
@click.option("--muS", "muS", metavar="LIST", help="μ_S, likewise.")
@click.option("--fm3", required=True, metavar="LIST", help="The whole volume in fm³.")
@_alpha_option
@_total_options
@click.option("--charges", default="", metavar="NAMES", help="Also observe B, Q, S or C inside.")
@observe_option
@click.option(
    "--statistics",
    type=click.Choice(["quantum", "boltzmann"], case_sensitive=False),
    default="boltzmann",
    help="Default: boltzmann, which is about ten times faster.",
)
@_writing
def hrg(
    total: Sequence[str],
    finite_size: int,
    charges: str,
    observe: Sequence[str],
    **given: Any,
) -> _Systems:
    """A share of an ideal hadron gas of the given volume, with decays.

    A LIST is a number, several, or a range: 200, 50,200 or 50:500:50.

    \b
    samexact canonical hrg --particles list.dat --T 155 --fm3 50,200 --alpha 0.2 \\
      --total B=0,Q=0,S=0 --observe net_p --ratio 4/2 --finite-size 1
    """
    from samexact.models.canonical.gas import read_box
    from samexact.models.hadron_gas.gas import HadronGas, compare_gas
    from samexact.models.hadron_gas.quantities import read_quantities

    totals, observed = _Totals(total, finite_size), read_quantities(charges, ",".join(observe))
    texts = {name: given.pop(name) for name in ("T", "muB", "muQ", "muS", "fm3", "alpha")}
    axes = {name: values_of(name, "0" if x is None else x) for name, x in texts.items()}
    warn_of_gev({name: [x.value for x in values] for name, values in axes.items()})
    # The potential of a fixed charge is a label only if the user gave it.
    idle = [f"mu{name}" for name in totals.axes if f"mu{name}" in texts]
    label_names = [name for name in texts if name not in idle or texts[name] is not None]
    gas = HadronGas(**given)
    notes = [f"`{x}` has no effect, since {x[2:]} is fixed" for x in idle if x in label_names]

    problems, requests = [], list(totals.requests())
    for point in _grid(axes, times=len(requests)):
        box = read_box(**{name: x.value for name, x in point.items()})
        labels, compare = (
            [point[x].text for x in label_names],
            partial(compare_gas, gas, observed, box),
        )
        problems += [
            CanonicalProblem((*labels, *more), partial(_at_order, compare, request))
            for more, request in requests
        ]
    recorded = {**totals.recorded, "statistics": given["statistics"]}
    label_names += totals.label_names
    return _Systems(
        label_names, observed.names, problems, recorded, [*gas.notes, *notes], gas.files
    )


@command.command("sources", short_help="A table of independent Poissonian sources.")
@click.argument("file")
@_total_options
@click.option(
    "--observe", multiple=True, metavar="NAMES", help="Default: every quantity that is not fixed."
)
@click.option("--by", metavar="run,cut", help="The columns that are labels.")
@click.option("--columns", metavar="B,p,mean", help="Names for the columns of a file without any.")
@encoding_option
@_writing
def sources(
    file: str,
    total: Sequence[str],
    finite_size: int,
    observe: Sequence[str],
    by: str | None,
    columns: str | None,
    encoding: str | None,
) -> _Systems:
    """Independent Poissonian sources. FILE is a table of them, or - for a pipe.

    A row has what one source adds to each quantity, and the mean number of such sources:

    \b
      B,S,K,mean
      0,1,1,0.4

    \b
    samexact model blast-wave --particles list.dat --charges B,Q,S --observe net_K |
      samexact canonical sources - --total B=340,Q=136,S=0 --ratio 4/2
    """
    from samexact.io.reading.files import source_name
    from samexact.io.streaming import text_pieces
    from samexact.models.canonical.sources import compare_sources, split_quantities
    from samexact.models.fireball.sources import read_sources

    totals, chosen = _Totals(total, finite_size), ",".join(observe)
    requests = list(totals.requests())
    with chunks_with_progress(file) as chunks:
        table = read_sources(text_pieces(chunks, encoding), comma_list(by), comma_list(columns))
    for message in table.warnings:
        note(f"{source_name(file)}: {message}", "warning")
    limits.enforce(
        "the number of systems", len(requests) * len(table.problems), limits.RANGE_LENGTH
    )
    quantities = next(iter(table.problems.values())).names
    names = tuple(quantities[n] for n in split_quantities(quantities, totals.axes, chosen)[1])
    problems = [
        CanonicalProblem(
            (*labels, *more), partial(_at_order, partial(compare_sources, each, chosen), request)
        )
        for labels, each in table.problems.items()
        for more, request in requests
    ]
    return _Systems([*table.label_names, *totals.label_names], names, problems, totals.recorded)


@command.command("vdw", short_help="A share of a van der Waals fluid.")
@fluid_options
@click.option("--number", required=True, metavar="LIST", help="The number of all particles.")
@_alpha_option
@_writing
def vdw(**texts: str) -> _Systems:
    """The number n of particles in a share of a van der Waals fluid, also with two phases.

    A LIST is a number, several, or a range: 1.2, 0.9,1.2 or 1:2:0.1.

    \b
    samexact canonical vdw --T 1.2 --density 1 --number 340 --alpha 0.2 --ratio 4/2
    """
    from samexact.models.van_der_waals import NAMES, compare_fluid

    axes = {name: values_of(name, texts[name]) for name in ("T", "density", "number", "alpha")}
    problems = []
    for point in _grid(axes):
        labels, values = zip(*point.values(), strict=True)
        problems.append(CanonicalProblem(labels, partial(compare_fluid, *values)))
    return _Systems(list(axes), NAMES, problems, {})
