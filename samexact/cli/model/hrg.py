"""`samexact model hrg`."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from typing import Any

import click

from samexact.cli.common import no_limits_option, note, output_option, parallel_options
from samexact.cli.model.particle_options import particle_options
from samexact.cli.progress import progress
from samexact.io.atomic import refuse_overwriting, text_output
from samexact.numbers import Rational
from samexact.numbers.ranges import values_of

observe_option = click.option(
    "--observe",
    multiple=True,
    metavar="NAMES",
    help="Numbers after decays: p, pbar, net_p, net_K, net_pi, net_Lambda, or NAME=ID and "
    "NAME=net:ID with a PDG number.",
)


@click.command("hrg")
@particle_options
@click.option(
    "--T",
    "T",
    required=True,
    metavar="LIST",
    help="Temperatures in MeV, such as 155, 150,160 or 140:160:5.",
)
@click.option("--muB", "muB", default="0", metavar="LIST", help="μ_B in MeV.  [default: 0]")
@click.option("--muQ", "muQ", metavar="LIST", help="μ_Q in MeV.  [default: 0]")
@click.option("--muS", "muS", metavar="LIST", help="μ_S in MeV.  [default: 0]")
@click.option("--q-over-b", metavar="R", help="Solve μ_Q and μ_S for Q/B = R and no strangeness.")
@click.option(
    "--charges", default="B", show_default=True, metavar="NAMES", help="Any of B, Q, S and C."
)
@observe_option
@click.option(
    "--statistics",
    type=click.Choice(["quantum", "boltzmann"], case_sensitive=False),
    help="Default: quantum, or boltzmann with --b.",
)
@click.option("--b", default="0", metavar="X", help="Excluded volume of a baryon, in fm³.")
@click.option("--order", default=4, show_default=True, metavar="N", help="The highest order.")
@click.option(
    "--digits", default=30, show_default=True, metavar="D", help="Significant digits, all proved."
)
@output_option
@parallel_options
@no_limits_option
def command(
    particles: tuple[str, ...],
    decays: tuple[str, ...],
    no_decays: bool,
    statistics: Any,
    b: str,
    observe: tuple[str, ...],
    output: str | None,
    **settings: Any,
) -> None:
    """Susceptibilities of the charges and the observed particles of a hadron gas.

    Widths are zero. Every digit is proved for the list as it is written.

    \b
    samexact model hrg --T 150 --muB 0:400:100 --q-over-b 0.4 --charges B,Q,S \\
      --observe net_p |
      samexact correct - --conserved B,Q,S --alpha 0.2 \\
      --ratio net_p4/net_p2
    """
    from samexact.models.hadron_gas.gas import HadronGas
    from samexact.models.hadron_gas.quantities import LABELS
    from samexact.models.hadron_gas.scan import write_states

    settings |= {name: _values(name, settings[name]) for name in LABELS}
    gas = HadronGas(particles, decays, no_decays=no_decays, statistics=statistics, b=b)
    refuse_overwriting(gas.files, [output])
    for message in gas.notes:
        note(message)
    warn_of_gev(settings)
    scan = gas.scan(observe=",".join(observe), **settings)
    with (
        text_output(output) as stream,
        closing(iter(scan)) as computed,
        # Rows that stream to the screen show the progress themselves.
        progress(computed, len(scan), show=not stream.isatty()) as states,
    ):
        write_states(stream, scan.names, states, settings["digits"])


def warn_of_gev(axes: Mapping[str, Sequence[Rational] | None]) -> None:
    """Warn if the temperatures, or all the chemical potentials, look like numbers in GeV."""
    # One small potential beside a large one is common: μ_Q is −0.5 MeV where μ_B is 25.
    for names in ["T"], ["muB", "muQ", "muS"]:
        sizes = {name: list(map(abs, axes[name] or ())) for name in names}
        small = [name for name in names if any(0 < x < 1 for x in sizes[name])]
        if small and all(x <= 1 for each in sizes.values() for x in each):
            note(f"--{small[0]} is in MeV, and a value below 1 looks like GeV", "warning")


def _values(name: str, text: str | None) -> list[Rational] | None:
    return None if text is None else [value for _, value in values_of(name, text)]
