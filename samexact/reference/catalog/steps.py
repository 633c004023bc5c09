"""The thinning, participants and cells of reference-2. Whatever is published must never change."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from samexact.cumulants import Values
from samexact.models.distributions import binomial, negative_binomial, poisson
from samexact.numbers import Rational
from samexact.reference.case import Case
from samexact.reference.catalog.inputs import QUARTER, Generic, exact, scaled

GENERIC = "Every input differs from every other."
_PROBABILITIES = (Rational(3, 8), Rational(13, 16), Rational(5, 32))
# The number of quantities in a generic case, and its order.
SHAPES = ((1, 16), (2, 8), (3, 5))


def step_cases() -> Iterator[Case]:
    """The cases of the forms thin, unthin, fold, unfold and cells."""
    yield from (*_thinning(), *_participants(), *_species_cells(), *_volume_cells())


def step_case(
    name: str,
    probes: str,
    names: Sequence[str],
    inputs: Mapping[str, Values],
    **parameters: Rational | int | str,
) -> Case:
    """Make a case whose results have the quantities and the order of its first input."""
    order = max(map(sum, next(iter(inputs.values()))))
    case = Case(name, probes, order, tuple(names), tuple(names), inputs, 0)
    return replace(case, parameters={key: Rational(x) for key, x in parameters.items()})


def _thinning() -> Iterator[Case]:
    for form in ("thin", "unthin"):
        for size, order in SHAPES:
            name = f"{form}/generic-d{size}"
            qs = {f"q{n}": q for n, q in enumerate(_PROBABILITIES[:size], start=1)}
            kappa = Generic(name).cumulants(size, order)
            yield step_case(name, GENERIC, "XYZ"[:size], {"kappa": kappa}, **qs)
    counts = {"kappa": exact(binomial(512, QUARTER, 16))}
    probes = "Binomial(512, 1/4), which becomes Binomial(512, 3/32)."
    yield step_case("thin/binomial", probes, "N", counts, q1=Rational(3, 8))
    yield step_case("thin/nothing-kept", "With q = 0 every result is zero.", "N", counts, q1=0)
    probes = "Binomial(512, 1/4) at q = 1/4 comes from exactly 512 particles."
    yield step_case("unthin/fixed-number", probes, "N", counts, q1=QUARTER)
    probes = "Poisson with mean 3 at q = 1/128, which comes from Poisson with mean 384."
    counts = {"kappa": exact(poisson(3, 12))}
    yield step_case("unthin/low-efficiency", probes, "N", counts, q1=Rational(1, 128))


def _participants() -> Iterator[Case]:
    for form in ("fold", "unfold"):
        for size, order in SHAPES:
            name = f"{form}/generic-d{size}"
            source = Generic(name)
            kappa, number = source.cumulants(size, order), source.cumulants(1, order)
            number = _with_positive_mean(scaled(number, 64))
            yield step_case(name, GENERIC, "XYZ"[:size], {"kappa": kappa, "participants": number})
    participants = exact(poisson(320, 16))
    probes = "Poisson(320) participants, each with a particle at probability 1/4, give Poisson(80)."
    inputs = {"kappa": exact(binomial(1, QUARTER, 16)), "participants": participants}
    yield step_case("fold/poisson-participants", probes, "N", inputs)
    inputs = {"kappa": exact(poisson(80, 16)), "participants": participants}
    yield step_case("unfold/poisson-participants", probes, "N", inputs)


def _species_cells() -> Iterator[Case]:
    source = Generic("cells")
    generic = [
        (charge, Rational(p, 32), Rational(q, 64), _with_positive_mean(source.cumulants(1, 6)))
        for charge, p, q in ((1, 5, 21), (-1, 11, 27), (1, 29, 37), (2, 17, 9), (-1, 3, 50))
    ]
    probes = "Five generic cells of the charges 1, -1 and 2."
    for part in ("in", "out", "correlated"):
        yield _cells(f"cells/generic-{part}", probes, generic, part)
    for observe in ("particles", "antiparticles"):
        yield _cells(f"cells/generic-{observe}-in", probes, generic, "in", observe)
    baryons = exact(negative_binomial(24, "1/2", 6))
    mirrored = [(b, p, Rational(3, 8), baryons) for b in (1, -1) for p in (0, QUARTER, 1)]
    probes = "Equally many baryons and antibaryons, in cells outside, at the edge and inside."
    yield _cells("cells/zeros-symmetric-correlated", probes, mirrored, "correlated")


def _with_positive_mean(cumulants: Values) -> Values:
    return {**cumulants, (1,): abs(cumulants[1,])}


def _cells(
    name: str,
    probes: str,
    cells: Sequence[tuple[int, Rational, Rational, Values]],
    part: str,
    observe: str = "net",
) -> Case:
    inputs, parameters = dict[str, Values](), dict[str, Rational]()
    for n, (charge, acceptance, fraction, cumulants) in enumerate(cells, start=1):
        inputs[f"cell{n}"] = cumulants
        parameters |= {f"charge{n}": charge, f"acceptance{n}": acceptance, f"fraction{n}": fraction}
    return replace(
        step_case(name, probes, "N", inputs, **parameters),
        result_index=("Bin", "p", "B") if part == "correlated" else ("B", "p"),
        settings={"part": part, "observe": observe},
    )


def _volume_cells() -> Iterator[Case]:
    source = Generic("volume cells")
    inputs, parameters = dict[str, Values](), dict[str, Rational]()
    for n, (volume, alpha) in enumerate(zip((3, 10, 7), _PROBABILITIES, strict=True), start=1):
        inputs[f"cell{n}"] = source.cumulants(2, 4)
        parameters |= {f"volume{n}": volume, f"alpha{n}": alpha}
    probes = "Three cells with generic susceptibilities, each with its own share inside."
    for part in ("in", "out"):
        case = step_case(f"cells/volumes-{part}", probes, "BQ", inputs, **parameters)
        yield replace(case, settings={"part": part})
