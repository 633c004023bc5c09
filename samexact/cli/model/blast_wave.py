"""`samexact model blast-wave`."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from samexact.cli.common import comma_list, note
from samexact.cli.model.cell_options import (
    ACCURACY,
    LONGEST_SOURCE,
    cell_options,
    lacks_fraction,
    number_option,
    read_particles,
    read_particlization,
    whole_output,
)
from samexact.errors import InputError, excerpt, located
from samexact.numbers.parsing import parse_number

if TYPE_CHECKING:
    from samexact.models.fireball.surface.cell_rows import Particlization
    from samexact.models.hadron_gas.species import ParticleList

# None of these is measured. The notes and docs/reference/fireball.md say that they are assumed.
_FRACTION = "0.4"
_NET_BARYONS = 340
_RAPIDITY_LOSS = 0.8
_FROM_STAR = {"T": "temperature", "muB": "mu_b", "T_kin": "kinetic", "beta": "mean_speed"}


@click.command("blast-wave")
@click.option(
    "--energy",
    default="19.6",
    show_default=True,
    metavar="LIST",
    help="√s in GeV, for STAR's freeze-out of central Au+Au: 7.7, 11.5, 19.6, 27 or 39. "
    "Several add a column energy.",
)
@number_option("--T", 1, 400, "Chemical temperature, in MeV.  [default: STAR's]", unit=" MeV")
@number_option("--muB", -1500, 1500, "In MeV.  [default: STAR's]")
@number_option("--muQ", -1500, 1500, "In MeV.  [default: 0]", default="0")
@number_option("--muS", -1500, 1500, "In MeV.  [default: no net strangeness]")
@number_option("--T-kin", 1, 400, "Kinetic temperature, in MeV.  [default: STAR's]", unit=" MeV")
@number_option("--beta", 0, 1, "Mean radial speed, in units of c.  [default: STAR's]")
@number_option("--profile", 0, 4, "The speed grows as r to this power.  [default: 1]", default="1")
@number_option(
    "--eta-max",
    0.001,
    LONGEST_SOURCE,
    f"The source fills |η| < X.  [default: the beam's rapidity less {_RAPIDITY_LOSS}]",
)
@number_option("--net-baryons", 1e-30, 1e30, f"Sets the volume.  [default: {_NET_BARYONS}]")
@number_option("--dvdy", 1e-30, 1e30, "Or give the volume per unit of η, in fm³.")
@cell_options
def command(energy: str, **options: Any) -> None:
    """Write the cells of a cylinder with Bjorken flow along the beam and radial flow across it.

    Particle numbers freeze out at --T, and momenta at --T-kin. A note lists what was assumed.

    \b
    samexact model blast-wave --energy 7.7 --b 1 |
      samexact model fireball - --correlated |
      samexact correct - --conserved B --ratio p4/p2
    """
    if options["net_baryons"] and options["dvdy"]:
        raise InputError("--net-baryons and --dvdy both set the volume; give one")
    particles = read_particles(options)
    energies = _read_energies(energy)
    if lacks_fraction(options, particles):
        options["fraction"] = _FRACTION
        note(
            f"without decays, {_FRACTION} of the baryons are assumed to be protons; see --fraction"
        )
    particlization = read_particlization(options, particles)
    with whole_output(options["output"]) as stream:
        is_scan = len(energies) > 1
        stream.write("energy," * is_scan + particlization.header)
        for value in energies:
            rows = _rows(value, options, particles, particlization)
            label = f"{value:g}," * is_scan
            stream.writelines(label + row for row in rows.splitlines(keepends=True))
        note(ACCURACY)


def _read_energies(text: str) -> list[float]:
    from samexact.models.fireball.surface.blast_wave import STAR_FREEZE_OUT

    known = {parse_number(str(energy)): energy for energy in STAR_FREEZE_OUT}
    energies = []
    with located("--energy"):
        for part in comma_list(text) or [""]:
            if (energy := known.get(parse_number(part))) is None:
                raise InputError(
                    f"there are parameters for {', '.join(f'{x:g}' for x in STAR_FREEZE_OUT)} GeV, "
                    f"not {excerpt(part)}; for another, leave out --energy and give --T, --muB, "
                    "--T-kin, --beta and --eta-max"
                )
            if energy in energies:
                raise InputError(f"{excerpt(part)} is given twice")
            energies.append(energy)
    return energies


def _rows(
    energy: float,
    options: dict[str, Any],
    particles: "ParticleList",
    particlization: "Particlization",
) -> str:
    """The cells at one energy, and a note of the parameters that they have."""
    from samexact.models.fireball.surface import blast_wave as model

    given = {field: options[x] for x, field in _FROM_STAR.items() if options[x] is not None}
    freeze_out = model.STAR_FREEZE_OUT[energy]._replace(**given)
    mu_q, mu_s, profile = options["muQ"], options["muS"], options["profile"]
    if mu_s is None:
        mu_s = model.neutral_mu_s(particles, freeze_out, mu_q)
    eta_max = options["eta_max"] or model.beam_rapidity(energy) - _RAPIDITY_LOSS
    elements = model.blast_wave(freeze_out, mu_q=mu_q, mu_s=mu_s, profile=profile, eta_max=eta_max)
    net_per_dvdy = model.net_baryons(elements, particlization.gas)
    if not options["dvdy"] and not net_per_dvdy > 1e-100:
        raise InputError(
            "this gas has no net baryons to set its size by; give the volume with --dvdy"
        )
    dvdy = options["dvdy"] or (options["net_baryons"] or _NET_BARYONS) / net_per_dvdy
    dvdy *= particlization.scale
    source = f"STAR's at {energy:g} GeV" if not given else "as given"
    if 0 < len(given) < len(_FROM_STAR):
        source += f", or else STAR's at {energy:g} GeV"
    note(
        f"T = {freeze_out.temperature:g}, μB = {freeze_out.mu_b:g}, T_kin = {freeze_out.kinetic:g} "
        f"MeV and ⟨β⟩ = {freeze_out.mean_speed:g} are {source}; assumed: μQ = {mu_q:g}, "
        f"μS = {mu_s:.4g} MeV, profile {profile:g}, |η| < {eta_max:.4g} and "
        f"{dvdy * net_per_dvdy:.6g} net baryons (dV/dη = {dvdy:.5g} fm³)"
    )
    return replace(particlization, scale=dvdy).rows(elements)
