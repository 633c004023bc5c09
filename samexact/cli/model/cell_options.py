"""The options with which `surface` and `blast-wave` turn elements into cells."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf
from tempfile import SpooledTemporaryFile
from typing import IO, TYPE_CHECKING, Any

import click

from samexact import limits
from samexact.cli.common import Function, no_limits_option, note, output_option, stacked
from samexact.cli.model.particle_options import particle_options
from samexact.errors import InputError, excerpt, located
from samexact.extras import require_extra
from samexact.io.atomic import refuse_overwriting, text_output
from samexact.numbers import Rational
from samexact.numbers.parsing import parse_number
from samexact.numbers.rounding import shortest_text

if TYPE_CHECKING:
    from samexact.models.fireball.surface.cell_rows import Particlization
    from samexact.models.hadron_gas.species import ParticleList

ACCURACY = (
    "cells are computed in doubles: the acceptance to 1e-4 (2e-3 for a spacelike element), "
    "and the rest to 1e-9"
)
LONGEST_SOURCE = 10  # in η, on either side
_HIGHEST_ORDER = 20
_MOST_DIGITS = 10
_LIKELY_MEV = 200  # An end of --pt from here up is hardly meant in GeV.
_HELD_IN_MEMORY = 1 << 24  # bytes of output; more wait in a temporary file


def number_option(
    flag: str, least: float, most: float, text: str, default: str | None = None, unit: str = ""
) -> Callable[[Function], Function]:
    """An option whose value is a float between these bounds, in any form that a file may have."""

    def read(_: click.Context, __: click.Parameter, given: str | None) -> float | None:
        return None if given is None else float(_between(flag, given, least, most, unit))

    name = flag.removeprefix("--").replace("-", "_")  # Keeps the capitals of --muB.
    return click.option(
        flag, name, metavar="X", type=str, callback=read, help=text, default=default
    )


def _between(flag: str, text: str, least: float, most: float, unit: str = "") -> Rational:
    with located(flag):
        value = parse_number(text)
    if not parse_number(str(least)) <= value <= parse_number(str(most)):
        raise InputError(
            f"{flag} must lie between {least:g} and {most:g}{unit}, not {excerpt(text)}"
        )
    return value


cell_options = stacked(
    click.option(
        "--rapidity",
        default="0.5",
        show_default=True,
        metavar="Y|A:B",
        help="The window |y| < Y, or A < y < B.",
    ),
    click.option(
        "--pt",
        default="0.4:2",
        show_default=True,
        metavar="A:B",
        help="The window in transverse momentum, in GeV. B may be inf.",
    ),
    particle_options,
    click.option("--fraction", metavar="Q", help="Protons per baryon.  [default: from the decays]"),
    number_option(
        "--b", 0, 1000, "Excluded volume of a baryon, in fm³.  [default: 0]", default="0"
    ),
    number_option("--scale", 1e-30, 1e30, "Multiply every volume by this.", default="1"),
    click.option("--order", default=4, show_default=True, metavar="N", help="The highest order."),
    click.option(
        "--digits", default=_MOST_DIGITS, show_default=True, metavar="D", help="At most 10."
    ),
    output_option,
    no_limits_option,
)


def read_particles(options: dict[str, Any], surface: str | None = None) -> "ParticleList":
    """The list that the options name, once it is certain that the command can run."""
    from samexact.models.hadron_gas.particles import load_particles

    for module in ("numpy", "scipy"):
        require_extra("surface", module, "this model")
    if surface == "-" and "-" in (options["particles"], options["decays"]):
        raise InputError("the surface and the particles cannot both come from standard input")
    particles = load_particles(
        options["particles"], options["decays"], no_decays=options["no_decays"]
    )
    refuse_overwriting([surface, *particles.files], [options["output"]])
    for message in particles.warnings:
        note(message, "warning")
    for message in particles.notes:
        note(message)
    return particles


def lacks_fraction(options: dict[str, Any], particles: "ParticleList") -> bool:
    return options["fraction"] is None and not (particles.has_decays or options["no_decays"])


def read_particlization(options: dict[str, Any], particles: "ParticleList") -> "Particlization":
    from samexact.models.fireball.surface.acceptance import MomentumWindow
    from samexact.models.fireball.surface.baryons import baryon_gas
    from samexact.models.fireball.surface.cell_rows import Particlization

    if lacks_fraction(options, particles):
        raise InputError(
            "without decays, the share of baryons that end as protons is unknown; give --fraction, "
            "or --particles with its decays, or --no-decays to count protons before any decay"
        )
    if (fraction := options["fraction"]) is not None:
        fraction = shortest_text(_between("--fraction", fraction, 0, 1))
    digits = limits.read_digits(options["digits"], "--digits")
    if digits > _MOST_DIGITS:
        raise InputError(
            f"--digits is at most {_MOST_DIGITS} here, since this step works in doubles"
        )
    with located("--rapidity"):
        given = options["rapidity"]
        rapidity = _interval(given) if ":" in given else _around_zero(given)
    with located("--pt"):
        slowest, fastest = _interval(options["pt"], least=0)
    if any(_LIKELY_MEV <= end < inf for end in (slowest, fastest)):
        note(f"--pt is in GeV, and {excerpt(options['pt'])} looks like MeV", "warning")
    return Particlization(
        baryon_gas(particles, options["b"], count_protons=fraction is None),
        MomentumWindow(rapidity, (1000 * slowest, 1000 * fastest)),
        fraction,
        options["scale"],
        limits.whole_number("--order", options["order"], 1, _HIGHEST_ORDER),
        digits,
    )


def _around_zero(text: str) -> tuple[float, float]:
    if (half_width := _end(text)) <= 0:
        raise InputError(f"expected a positive Y for |y| < Y, or A:B, not {excerpt(text)}")
    return -half_width, half_width


def _interval(text: str, least: float = -inf) -> tuple[float, float]:
    if len(ends := text.split(":")) != 2:
        raise InputError(f"expected A:B, such as 0.4:2, not {excerpt(text)}")
    start, stop = map(_end, ends)
    if start < least:
        raise InputError(f"{excerpt(text)} starts below {least}")
    if start >= stop:
        raise InputError(f"{excerpt(text)} must end above its start")
    return start, stop


def _end(text: str) -> float:
    if text.strip().lower() in ("inf", "+inf", "-inf"):
        return float(text)
    return float(min(max(parse_number(text), -(10**100)), 10**100))


@contextmanager
def whole_output(path: str | None) -> Iterator[IO[str]]:
    """A stream that is passed on only if the block succeeds.

    The next command in a pipe could not tell the cells before an error from a whole surface.
    """
    with (
        text_output(path) as stream,
        SpooledTemporaryFile(_HELD_IN_MEMORY, "w+", encoding="utf-8", newline="") as held,
    ):
        yield held
        held.seek(0)
        shutil.copyfileobj(held, stream)
