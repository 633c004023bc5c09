"""The cases of reference-3. Whatever is published must never change."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from hashlib import sha256

from samexact.cumulants import Values
from samexact.indices import indices_up_to
from samexact.models.distributions import binomial, negative_binomial, poisson
from samexact.numbers import Rational
from samexact.reference.case import Case
from samexact.reference.catalog.corrections import generic_correction, generic_general
from samexact.reference.catalog.inputs import QUARTER, Generic, exact
from samexact.reference.catalog.models import hadron_lists, model_case
from samexact.reference.catalog.steps import GENERIC, SHAPES, step_case
from samexact.reference.library.corrections import corrected
from samexact.transforms.combinations import independent_joint


def third_collection() -> Iterator[Case]:
    """List every case of reference-3, with its inputs and without its results."""
    yield from (*_finite_size(), *_factorial(), *_net(), *_antiparticles())
    yield from (*_events(), *_fluid(), *_sources(), *_canonical_gas())


def _finite_size() -> Iterator[Case]:
    for form in ("split", "uniform"):
        yield generic_correction(form, 2, 2, 4, "medium", 2)
    yield generic_correction("uniform", 2, 2, 2, "small", 3)
    yield generic_correction("uniform", 3, 3, 2, "large", 2)
    for observables, charges, order, terms in ((1, 3, 4, 1), (1, 2, 4, 2)):
        yield generic_general(observables, charges, order, terms)


def _factorial() -> Iterator[Case]:
    for form in ("factorial", "from-factorial"):
        for size, order in SHAPES:
            name = f"{form}/generic-d{size}"
            yield step_case(
                name, GENERIC, "XYZ"[:size], {"kappa": Generic(name).cumulants(size, order)}
            )
    for name, probes, kappa in (
        ("poisson", "Poisson with mean 128: only the first is not zero.", poisson(128, 12)),
        ("binomial", "Binomial(512, 1/4).", binomial(512, QUARTER, 12)),
        (
            "negative-binomial",
            "Negative binomial with 24 successes of probability 1/2.",
            negative_binomial(24, "1/2", 12),
        ),
    ):
        yield step_case(f"factorial/{name}", probes, "N", {"kappa": exact(kappa)})
    only_mean = exact({n: 128 * (n == 1) for n in range(1, 13)})
    yield step_case("from-factorial/poisson", "A mean alone is Poisson.", "N", {"kappa": only_mean})


def _net() -> Iterator[Case]:
    pair = exact(independent_joint(poisson(12, 8), poisson(5, 8)))
    fixed = exact(independent_joint(binomial(64, "3/8", 8), binomial(16, "5/16", 8)))
    for name, probes, kappa, q in (
        ("generic", GENERIC, Generic("net").cumulants(2, 8), ("13/16", "5/8")),
        ("generic-equal", GENERIC, Generic("net equal").cumulants(2, 8), ("5/8", "5/8")),
        (
            "poisson",
            "Poisson with means 12 and 5 comes from Skellam(16, 8).",
            pair,
            ("3/4", "5/8"),
        ),
        (
            "fixed-numbers",
            "Exactly 64 and 16 particles, so nothing fluctuates.",
            fixed,
            ("3/8", "5/16"),
        ),
    ):
        case = step_case(f"net/{name}", probes, ("p", "pbar"), {"kappa": kappa}, q1=q[0], q2=q[1])
        yield replace(case, result_index=("net_p",))


def _antiparticles() -> Iterator[Case]:
    def case(name: str, probes: str, measured: Values, *given: Rational | int | str) -> Case:
        parameters = dict(zip(("alpha", "volume", "fraction", "antiparticles"), given, strict=True))
        found = step_case(
            f"inverse-antiparticles/{name}", probes, "B", {"ce": measured}, **parameters
        )
        return replace(found, charges=1)

    for name, alpha, fraction, ratio in (
        ("generic-few", "1/8", "13/16", "3/32"),
        ("generic-many", "3/16", "7/8", "5/8"),
        ("generic-large", "13/16", "7/8", "1/4"),
        ("generic-none", "1/8", "5/8", 0),
    ):
        measured = Generic(f"antiparticles {name}").cumulants(1, 8)
        yield case(name, GENERIC, {**measured, (1,): abs(measured[1,])}, alpha, 24, fraction, ratio)
    alpha, fraction = Rational(1, 8), Rational(3, 4)
    kappa: Values = {
        (n, m): (alpha * fraction if n else 1) * (128 + 4 * (-1) ** (n + m))
        for n, m in indices_up_to(2, 8)
    }
    measured = corrected(Case("general/gas", "", 8, ("p", "B"), ("p",), {"kappa": kappa}))
    probes = "An ideal gas of 128 baryons and 4 antibaryons, so chi is 31 and 33 in turn."
    yield case("ideal-gas", probes, measured, alpha, 4, fraction, "1/32")


def _counts(seed: str, events: int, size: int, trials: int) -> list[list[int]]:
    """Draw binomial counts from SHA-256. Those of one event share half of their trials."""

    def heads(*place: int) -> int:
        bits = int.from_bytes(sha256(f"{seed} {place}".encode()).digest(), "big")
        return (bits & bits >> 128 & (1 << trials // 2) - 1).bit_count()

    return [[heads(event) + heads(event, k) for k in range(size)] for event in range(events)]


def _events() -> Iterator[Case]:
    narrow, pairs = _counts("narrow", 128, 1, 48), _counts("pairs", 64, 2, 32)
    samples: dict[str, tuple[str, Sequence[Sequence[int]], int, int]] = {
        "seven-events": ("Few enough to check by hand.", [[3], [5], [4], [9], [2], [4], [7]], 7, 4),
        "counts": ("128 binomial counts with the mean 12.", narrow, 8, 6),
        "mean-400": ("The same plus 388. Power sums cancel.", [[x + 388] for [x] in narrow], 8, 6),
        "mean-million": ("The same plus 2^20.", [[x + 2**20] for [x] in narrow], 8, 6),
        "zeros-symmetric": (
            "Net numbers and their opposites: every odd order is zero.",
            [[sign * (x - y)] for x, y in pairs[:32] for sign in (1, -1)],
            8,
            4,
        ),
        "pairs": ("64 events of two correlated counts.", pairs, 6, 4),
        "pairs-large-means": (
            "The same plus 4096 and 300.",
            [[x + 4096, y + 300] for x, y in pairs],
            6,
            3,
        ),
        "triples": ("32 events of three correlated counts.", _counts("triples", 32, 3, 32), 4, 2),
    }
    for name, (probes, events, order, of_covariance) in samples.items():
        names = "XYZ"[: len(events[0])]
        lists = {"events": [dict(zip(names, map(str, event), strict=True)) for event in events]}
        yield replace(model_case(f"events/{name}", probes, names, order), lists=lists)
        case = model_case(f"events-covariance/{name}", probes, names * 2, of_covariance)
        yield replace(case, lists=lists)


def _fluid() -> Iterator[Case]:
    for name, probes, temperature, density in (
        ("above", "At the critical density, where the third cumulant is zero.", "5/4", 1),
        ("dilute", "Almost an ideal gas.", 2, "1/16"),
        ("near-vapor-side", "Near the critical point, at a lower density.", "17/16", "3/4"),
        ("near-liquid-side", "Near the critical point, at a higher density.", "17/16", "5/4"),
        ("nearer", "T is 2^-10 above the critical one, so the variance is 456.", "1025/1024", 1),
        ("nearer-liquid-side", "The same, off the critical density.", "1025/1024", "33/32"),
        ("vapor", "The stable vapor below the critical temperature.", "7/8", "1/4"),
        ("liquid", "The stable liquid there.", "7/8", 2),
    ):
        yield model_case(f"vdw/{name}", probes, "n", 12, T=temperature, density=density)
    for name, probes, temperature, density, number, alpha in (
        ("few-particles", "So small that the share inside can be full.", "5/4", 1, 16, "1/4"),
        ("above", "As many particles as take part in a central collision.", "5/4", 1, 340, "3/16"),
        ("near", "Near the critical point, at a higher density.", "65/64", "9/8", 512, "1/8"),
        ("critical-point", "SAM has no answer here.", 1, 1, 340, "1/4"),
        (
            "two-phases",
            "Inside the spinodal, where the distribution has two peaks.",
            "7/8",
            1,
            200,
            "1/4",
        ),
        (
            "zeros-half",
            "In half the volume every odd order from 3 is zero.",
            "5/4",
            "3/4",
            64,
            "1/2",
        ),
    ):
        given = {"T": temperature, "density": density, "number": number, "alpha": alpha}
        yield replace(model_case(f"canonical-vdw/{name}", probes, "n", 8, **given), charges=1)


def _sources() -> Iterator[Case]:
    yield _table(
        "strangeness",
        "Kaons among few strange particles, which are suppressed.",
        ("K", {"S": 0}, 8),
        "1 1 3/8; 0 1 9/8; 0 -1 3/2",
    )
    yield _table(
        "one-sign",
        "With no antiparticles the answer is Binomial(24, 1/4).",
        ("p", {"B": 24}, 8),
        "1 1 5; 0 1 15",
    )
    yield _table(
        "double-charges",
        "Protons and deuterons, with a total well above its mean of 22.",
        ("p d", {"B": 36}, 6),
        "1 0 1 6; 0 0 1 14; 0 1 2 1/2; 0 0 2 3/2; 0 0 -1 2",
    )
    yield _table(
        "zeros-symmetric",
        "As many antibaryons as baryons: every odd order is zero.",
        ("net_p", {"B": 0}, 8),
        "1 1 8; 0 1 56; -1 -1 8; 0 -1 56",
    )
    yield _table(
        "two-charges",
        "Nucleons, pions, and neutral resonances that leave two charged particles.",
        ("net_p charged", {"B": 6, "Q": 2}, 6),
        "1 1 1 1 1; 0 0 1 1 5/2; 0 0 1 0 4; -1 1 -1 -1 1/4; 0 0 -1 -1 1/2; 0 0 -1 0 3/4; "
        "0 1 0 1 3/2; 0 0 0 1 4; 0 1 0 -1 7/4; 0 0 0 -1 9/2; 0 2 0 0 3/8",
    )
    yield _table(
        "three-charges",
        "Net protons among nucleons, hyperons, kaons and pions.",
        ("net_p", {"B": 4, "Q": 2, "S": 0}, 6),
        "1 1 1 0 3/4; 0 1 1 0 1; 0 1 0 0 2; 0 1 0 -1 1/2; -1 -1 -1 0 1/16; 0 -1 -1 0 1/8; "
        "0 -1 0 0 3/16; 0 -1 0 1 1/16; 0 0 1 1 5/4; 0 0 -1 -1 3/4; 0 0 1 0 4; 0 0 -1 0 9/2",
    )


def _table(name: str, probes: str, asked: tuple[str, Mapping[str, int], int], rows: str) -> Case:
    """Make a case of (observables, totals, order). A row has the observables, charges and mean."""
    observed, totals, order = asked
    columns = [*observed.split(), *totals, "mean"]
    sources = [dict(zip(columns, row.split(), strict=True)) for row in rows.split(";")]
    given = {f"total_{charge}": total for charge, total in totals.items()}
    case = model_case(f"canonical/{name}", probes, observed.split(), order, **given)
    return replace(case, charges=len(totals), lists={"sources": sources})


def _canonical_gas() -> Iterator[Case]:
    neutral = {"B": 0, "Q": 0, "S": 0}
    for name, probes, names, order, volume, totals, muB in (
        ("small", "So small that SAM is far off.", "net_p", 6, 24, neutral, 0),
        ("medium", "SAM's variance is 38% off, and 6% with one term.", "net_p", 6, 256, neutral, 0),
        (
            "baryon-rich",
            "B is far from its mean at mu = 0, and Q is free.",
            "p",
            6,
            96,
            {"B": 10, "S": 0},
            0,
        ),
        (
            "baryon-number",
            "Only B is fixed, and it is observed too.",
            "B net_p",
            6,
            512,
            {"B": 12},
            0,
        ),
        ("strangeness", "Only S is fixed, at a high mu_B.", "net_K p", 4, 64, {"S": 0}, 400),
    ):
        given = {"T": 152, "muB": muB, "muQ": 0, "muS": 0, "volume": volume, "alpha": "3/16"}
        given |= {f"total_{charge}": total for charge, total in totals.items()}
        case = model_case(f"canonical-gas/{name}", probes, names.split(), order, **given)
        settings, lists = {"statistics": "boltzmann"}, hadron_lists(case.result_index)
        yield replace(case, charges=len(totals), settings=settings, lists=lists)
