"""The cases of reference-1. Whatever is published here must never change."""

from collections.abc import Iterator, Sequence

from samexact.cumulants import Values
from samexact.indices import indices_up_to
from samexact.models import distributions
from samexact.numbers import Rational
from samexact.reference.case import Case
from samexact.reference.catalog.inputs import (
    ACCEPTANCES,
    PROTON_SHARE,
    QUARTER,
    Generic,
    exact,
    hadron_gas,
    out_of_range,
    scaled,
    transposed,
    whole_systems,
    with_selection,
)


def first_collection() -> list[Case]:
    """Every case of the collection reference-1, with its inputs and without its results.

    >>> "conserved/poisson-half" in [case.name for case in first_collection()]
    True
    """
    corrections = [*_conserved(), *_hard_conserved(), *_joint(), *_hard_joint()]
    corrections += [*_general(), *_hard_general()]
    return [*corrections, *_combinatorics(), *_exponents(corrections)]


def _split(name: str, probes: str, inside: Values, outside: Values) -> Case:
    form, names = ("conserved", ("B",)) if (1,) in inside else ("joint", ("B", "N"))
    inputs = {"in": inside, "out": outside}
    return Case(f"{form}/{name}", probes, max(map(sum, inside)), names, names, inputs)


def _uniform(name: str, model: str, whole: Values, alpha: Rational) -> Case:
    probes = f"{model}; a fraction {alpha} of it is inside."
    return _split(name, probes, scaled(whole, alpha), scaled(whole, 1 - alpha))


def _generic(name: str, size: int, order: int, inside: Rational, outside: Rational) -> Case:
    source = Generic(f"{name} {size}")
    probes = f"Every input differs from every other; in and out weigh as {inside} to {outside}."
    parts = (scaled(source.cumulants(size, order), weight) for weight in (inside, outside))
    return _split(name, probes, *parts)


def _generics(size: int, order: int) -> Iterator[Case]:
    for width, weights in {"small": (2, 16), "half": (8, 8), "large": (16, 4)}.items():
        yield _generic(f"generic-{width}", size, order, *weights)


def _conserved() -> Iterator[Case]:
    yield from _generics(1, 24)
    for name, (model, whole) in whole_systems(24).items():
        for width, alpha in ACCEPTANCES.items():
            yield _uniform(f"{name}-{width}", model, whole, alpha)
    yield _split(
        "binomial-in-binomial",
        "Unlike systems: Binomial(160, 1/4) inside and Binomial(240, 1/2) outside.",
        exact(distributions.binomial(160, QUARTER, 24)),
        exact(distributions.binomial(240, "1/2", 24)),
    )
    yield _split(
        "poisson-30-in-70",
        "Poisson with mean 30 inside and 70 outside. The result is Binomial(100, 3/10).",
        exact(distributions.poisson(30, 24)),
        exact(distributions.poisson(70, 24)),
    )
    yield _uniform("poisson-narrow", *whole_systems(24)["poisson"], Rational(1, 128))
    yield _generic("generic-order-40", 1, 40, 4, 8)
    for name, (model, whole) in whole_systems(64).items():
        if name in ("poisson", "skellam", "negative-binomial", "excluded-volume"):
            yield _uniform(f"{name}-order-64", model, whole, QUARTER)


def _hard_conserved() -> Iterator[Case]:
    model, poisson = whole_systems(24)["poisson"]
    generic = Generic("hard conserved").cumulants(1, 24)
    yield _uniform("cancellation-near-half", "Generic input", generic, Rational(2**30 + 1, 2**31))
    yield _uniform("nearly-all-inside", model, poisson, 1 - Rational(1, 2**30))
    yield _uniform("nearly-all-outside", model, poisson, Rational(1, 2**20))
    yield _split(
        "zeros-symmetric",
        "Skellam with equal means, 16 inside and 48 outside: every odd order is zero.",
        exact(distributions.skellam(16, 16, 24)),
        exact(distributions.skellam(48, 48, 24)),
    )
    gaussian = {index: Rational(index <= (2,)) for index in poisson}
    yield _split(
        "zeros-gaussian",
        "Two Gaussians: every order above the second is zero.",
        scaled(gaussian, 24),
        scaled(gaussian, 40),
    )
    yield from _empty_sides(generic)
    yield from out_of_range(_generic("out of range", 1, 24, 1, 2))


def _empty_sides(values: Values) -> Iterator[Case]:
    nothing = scaled(values, 0)
    yield _split("empty-inside", "Nothing is inside, so f_in is singular.", nothing, values)
    yield _split("empty-outside", "Nothing is outside, so f_out is singular.", values, nothing)


def _joint() -> Iterator[Case]:
    yield from _generics(2, 12)
    models = {name: whole for name, (_, whole) in whole_systems(12).items()}
    antibaryons = exact(distributions.poisson(32, 12))
    for name, (model, baryons) in whole_systems(12).items():
        if name == "skellam":
            whole = with_selection(exact(distributions.poisson(96, 12)), antibaryons, PROTON_SHARE)
        else:
            whole = with_selection(baryons, None, PROTON_SHARE)
        for width, alpha in ACCEPTANCES.items():
            probes = f"{model}, of which N selects each particle with probability {PROTON_SHARE}"
            yield _uniform(f"{name}-{width}", probes, whole, alpha)
    dense = models["excluded-volume"]
    yield _uniform(
        "net-protons-at-the-lhc",
        "As many baryons as antibaryons, each with V/b = 4096 and W = 1/31, as in Sec. III; "
        f"a share {PROTON_SHARE} are protons",
        with_selection(dense, dense, PROTON_SHARE),
        QUARTER,
    )


def _hard_joint() -> Iterator[Case]:
    model, baryons = whole_systems(12)["negative-binomial"]
    for name, q in (("n-equals-b", Rational(1)), ("nearly-singular", 1 - Rational(1, 2**20))):
        probes = f"{model}, of which N selects each particle with probability {q}"
        yield _uniform(name, probes, with_selection(baryons, None, q), QUARTER)
    source = Generic("hard joint")
    inside, outside = source.cumulants(2, 12), source.cumulants(2, 12)
    yield _uniform("nearly-all-inside", "Generic input", inside, 1 - Rational(1, 2**30))
    yield _split(
        "zeros-independent",
        "N is independent of B: it keeps its cumulants, and the mixed ones stay zero.",
        {index: value * (0 in index) for index, value in inside.items()},
        outside,
    )
    yield from _empty_sides(inside)
    yield from out_of_range(_generic("out of range", 2, 8, 1, 2))


def _whole(name: str, probes: str, seen: Sequence[str], totals: str, kappa: Values) -> Case:
    names, order = (*seen, *(f"{charge}_total" for charge in totals)), max(map(sum, kappa))
    return Case(f"general/{name}", probes, order, names, tuple(seen), {"kappa": kappa}, len(totals))


def _generic_general(observables: int, charges: int, order: int) -> Case:
    name = f"generic-d{observables}-s{charges}"
    kappa = Generic(name).cumulants(observables + charges, order)
    probes = "Every input differs from every other."
    return _whole(name, probes, "XYZ"[:observables], "BQS"[:charges], kappa)


def _hadrons(name: str, seen: Sequence[str], totals: str, alpha: Rational) -> Case:
    probes = f"An ideal gas of 14 kinds of hadrons, each accepted with probability {alpha}."
    return _whole(name, probes, seen, totals, hadron_gas(seen, totals, alpha, 8))


def _general() -> Iterator[Case]:
    for shape in ((1, 1, 24), (2, 1, 12), (1, 2, 12), (2, 2, 8), (1, 3, 8), (3, 1, 8), (2, 3, 8)):
        yield _generic_general(*shape)
    for name, (model, whole) in whole_systems(12).items():
        if name in ("binomial", "excluded-volume"):
            for width, alpha in ACCEPTANCES.items():
                yield _whole(
                    f"correlated-{name}-{width}",
                    f"{model}, less Poisson antiparticles with mean 32. Each is accepted with "
                    f"probability {alpha}, which correlates inside and outside.",
                    "B",
                    "B",
                    transposed(with_selection(whole, exact(distributions.poisson(32, 12)), alpha)),
                )
    for width, alpha in ACCEPTANCES.items():
        yield _hadrons(f"bqs-net-protons-{width}", ["p"], "BQS", alpha)
    yield _hadrons("bq-net-protons-and-charge", ["p", "Q"], "BQ", QUARTER)
    yield _hadrons("bqs-net-protons-and-kaons", ["p", "K+"], "BQS", QUARTER)
    yield _hadrons("bqs-charges", "BQS", "BQS", QUARTER)


def _hard_general() -> Iterator[Case]:
    yield _hadrons("empty-inside", ["p"], "BQ", Rational(0))
    yield _hadrons("empty-outside", ["p", "B"], "BQ", Rational(1))
    yield _hadrons("nearly-all-inside", "B", "BQ", 1 - Rational(1, 2**30))
    model, particles = whole_systems(12)["negative-binomial"]
    yield _whole(
        "cancellation-of-the-model",
        f"{model}, each accepted with probability 7/8. With the total fixed only "
        "Binomial(128, 7/8) remains.",
        "B",
        "B",
        transposed(with_selection(particles, None, Rational(7, 8))),
    )
    source = Generic("nearly singular")
    shared, own = source.cumulants(2, 8), source.cumulants(3, 8)
    yield _whole(
        "nearly-singular",
        "Two totals that differ only by a system 2^-20 times as large.",
        "X",
        "BQ",
        {(n, b, q): shared[n, b + q] + own[n, b, q] / 2**20 for n, b, q in indices_up_to(3, 8)},
    )
    yield from out_of_range(_generic_general(1, 2, 8))


def _combinatorics() -> Iterator[Case]:
    probes = "The number of partitions of n elements into blocks of so many colors (App. A)."
    yield Case("partitions/colored", probes, 64, (), ("n", "colors"), {})
    source, ones = Generic("bell"), exact(distributions.poisson(1, 24))
    for name, probes, order, weights in (
        ("counts", "Partitions by their number of blocks: Stirling's numbers.", 24, [ones]),
        ("counts-two-colors", "Partitions by their blocks of each color.", 12, [ones] * 2),
        ("generic", "B_{n,k} of eq:FdBstand.", 24, [source.cumulants(1, 24)]),
        ("generic-two-colors", "The sums of eq:FdBmulti.", 12, _several(source, 2, 12)),
        ("generic-three-colors", "The sums of eq:FdBmulti.", 8, _several(source, 3, 8)),
    ):
        inputs = {f"x{color}": x for color, x in enumerate(weights, 1)}
        names = ("n", *(f"k{color}" for color in range(1, len(weights) + 1)))
        yield Case(f"bell/{name}", probes, 24, ("j",), names, inputs).up_to(order)


def _several(source: Generic, colors: int, order: int) -> list[Values]:
    return [source.cumulants(1, order) for _ in range(colors)]


def _exponents(corrections: Sequence[Case]) -> Iterator[Case]:
    """List the cases of f and g that some corrections meet, to help find a fault in those."""
    for case in corrections:
        form, _, name = case.name.partition("/")
        if name not in ("generic-small", "poisson-small", "negative-binomial-small"):
            continue
        for column, values in case.inputs.items():
            if form == "joint" and column == "out":
                values = {index[:1]: value for index, value in values.items() if not index[1]}
            names = case.input_index[: len(next(iter(values)))]
            function, appendix = ("f", "B") if len(names) == 1 else ("g", "C")
            yield Case(
                f"{function}/{form}-{name}-{column}",
                f"The derivatives of {function}_{column} (App. {appendix}) for {case.name}.",
                case.order,
                names,
                names,
                {"kappa": values},
            )
