"""The irrational cases of reference-2. Whatever is published must never change."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from samexact.numbers import Rational
from samexact.reference.case import Case

# The defaults of `model lhc` as they were at publication.
_LHC = {"dvdy": "4000", "b": "1", "eta_max": "4.8", "w": "0.0321856", "q": "0.33", "sigma": "0.3"}

# A list for tests, with rounded masses in MeV and made-up branching ratios. It has bosons and
# fermions, a meson that is its own antiparticle, a double charge and a chain of two decays.
_SPECIES_COLUMNS = ("pdg", "name", "mass", "degeneracy", "eta", "B", "Q", "S")
_SPECIES = (
    (111, "pi0", 135, 1, -1, 0, 0, 0),
    (211, "pi+", 140, 1, -1, 0, 1, 0),
    (321, "K+", 494, 1, -1, 0, 1, 1),
    (113, "rho0", 775, 3, -1, 0, 0, 0),
    (2212, "p", 938, 2, 1, 1, 1, 0),
    (3122, "Lambda", 1116, 2, 1, 1, 0, -1),
    (2224, "Delta++", 1232, 4, 1, 1, 2, 0),
    (42212, "N+", 1710, 2, 1, 1, 1, 0),
)
_DECAYS = (
    (113, "1", (211, -211)),
    (2224, "1", (2212, 211)),
    (42212, "0.375", (2224, -211)),
    (42212, "0.3125", (2212, 111)),
    (42212, "0.1875", (3122, 321)),
    (42212, "0.125", (2212, 113)),
)
_OBSERVED = {
    "p": ("2212", "particles"),
    "net_p": ("2212", "net"),
    "net_pi": ("211", "net"),
    "net_K": ("321", "net"),
}


def model_cases() -> Iterator[Case]:
    """The cases of the forms ideal-gas, lhc and hadron-gas."""
    yield from (*_ideal_gas(), *_lhc(), *_hadron_gas())


def model_case(
    name: str, probes: str, names: Sequence[str], order: int, **given: Rational | int | str
) -> Case:
    """Make a case that has parameters, and no cumulants as inputs."""
    parameters = {key: Rational(value) for key, value in given.items()}
    return Case(name, probes, order, (), tuple(names), {}, 0, parameters=parameters)


def _ideal_gas() -> Iterator[Case]:
    for name, probes, total, z, p, p_bar in (
        ("few-pairs", "So small that the correction alone is far off.", 1, "3/4", "3/8", "1/4"),
        ("baryon-rich", "Few antibaryons, as at low energies.", 340, 24, "1/4", "1/8"),
        ("antibaryon-rich", "A negative total.", -20, 16, "13/16", "3/8"),
        ("zeros-symmetric", "No net number: every odd order is zero.", 0, 100, "1/4", "1/4"),
        ("large", "As at the LHC. Moments cancel to many digits.", 4, 1024, "1/8", "5/32"),
    ):
        case = model_case(f"ideal-gas/{name}", probes, "B", 12, total=total, z=z, p=p, p_bar=p_bar)
        yield replace(case, charges=1)


def _lhc() -> Iterator[Case]:
    for window, part, order, terms in (
        (1, "in", 6, 0),
        (1, "out", 6, 0),
        (1, "correlated", 6, 0),
        (1, "corrected", 6, 0),
        (1, "corrected-correlated", 6, 0),
        (1, "corrected", 4, 1),
        (4, "corrected", 6, 0),
    ):
        name = f"lhc/window-{window}-{part}" + f"-finite-size-{terms}" * bool(terms)
        probes = "The reconstruction of Sec. III, in which sigma is assumed."
        names = ("Bin", "p", "B") if part == "correlated" else ("B", "p")
        case = model_case(name, probes, names, order, window=window, **_LHC)
        charges = int(part.startswith("corrected"))
        yield replace(case, charges=charges, finite_size=terms, settings={"part": part})


def _hadron_gas() -> Iterator[Case]:
    dense, neutral = {"muB": 400, "muQ": -8, "muS": 88}, {"muB": 0, "muQ": 0, "muS": 0}
    for name, probes, names, statistics, potentials, b in (
        ("quantum-charges", "Bose and Fermi statistics.", "B Q S", "quantum", dense, 0),
        ("quantum-decays", "Particles after all decays.", "B net_p net_pi", "quantum", dense, 0),
        ("zeros-symmetric", "At mu = 0 every odd order is zero.", "Q net_K", "quantum", neutral, 0),
        ("boltzmann", "Protons, and no antiprotons.", "B p", "boltzmann", dense, 0),
        ("excluded-volume", "Baryons exclude 1 fm^3.", "B net_p", "boltzmann", dense, 1),
    ):
        case = model_case(f"hadron-gas/{name}", probes, names.split(), 6, T=152, **potentials, b=b)
        yield replace(
            case, settings={"statistics": statistics}, lists=hadron_lists(case.result_index)
        )


def hadron_lists(quantities: Sequence[str]) -> dict[str, list[dict[str, str]]]:
    """Return the species, the decays, and those of `quantities` that count final particles."""
    observed = [
        {"name": name, "pdg": _OBSERVED[name][0], "count": _OBSERVED[name][1]}
        for name in quantities
        if name in _OBSERVED
    ]
    return {"species": _species(), "decays": _decays(), "observed": observed}


def _species() -> list[dict[str, str]]:
    """List the species. Antiparticles have their own rows, so a reader needs no convention."""
    anti = [
        (-pdg, f"anti-{name}", mass, degeneracy, eta, *(-x for x in charges))
        for pdg, name, mass, degeneracy, eta, *charges in _SPECIES
        if any(charges)
    ]
    return [dict(zip(_SPECIES_COLUMNS, map(str, row), strict=True)) for row in (*_SPECIES, *anti)]


def _decays() -> list[dict[str, str]]:
    own_antiparticles = {row[0] for row in _SPECIES if not any(row[5:])}
    anti = [
        (-parent, ratio, tuple(x if x in own_antiparticles else -x for x in daughters))
        for parent, ratio, daughters in _DECAYS
        if parent not in own_antiparticles
    ]
    return [
        {"parent": str(parent), "ratio": ratio, "daughters": " ".join(map(str, daughters))}
        for parent, ratio, daughters in (*_DECAYS, *anti)
    ]
