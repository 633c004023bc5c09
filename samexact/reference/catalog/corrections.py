"""The corrections of reference-2 and their inverses. Whatever is published must never change."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from samexact.cumulants import Values
from samexact.indices import indices_up_to
from samexact.models.distributions import binomial, poisson, skellam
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
    whole_systems,
    with_selection,
)
from samexact.reference.forms import FORMS
from samexact.reference.library.corrections import corrected

_WIDTHS = ACCEPTANCES | {"medium": Rational(3, 8)}
# No power of two, so that a wrong power of the volume cannot hide among those of alpha.
_VOLUME = Rational(24)
_TINY = Rational(1, 2**30)
_HADRONS = "An ideal gas of 14 kinds of hadrons"

# The generic cases: quantities, charges, order, and how wide the acceptance is.
_SHAPES = (
    *((1, 1, 16, width) for width in ("small", "medium", "large")),
    *((2, 1, 8, width) for width in ("small", "large")),
    *((2, 2, 8, width) for width in ("small", "large")),
    (3, 1, 6, "medium"),
    (3, 2, 6, "medium"),
    (3, 3, 6, "large"),
    (4, 3, 4, "small"),
)
# The same by the number of finite-size terms. Here several charges take only the first.
_FINITE_SHAPES = {
    1: ((1, 1, 8, "small"), (1, 1, 8, "large"), (2, 1, 6, "medium"), (2, 2, 4, "large")),
    2: ((1, 1, 8, "small"), (1, 1, 8, "large"), (2, 1, 6, "small")),
    3: ((1, 1, 6, "medium"),),
}


def correction_cases() -> Iterator[Case]:
    """The cases of the forms split, uniform, general, inverse and split-inverse."""
    for form in ("split", "uniform", "inverse"):
        yield from (generic_correction(form, *shape) for shape in _SHAPES)
    for shape in ((1, 1, 16, "small"), (2, 1, 8, "large"), (2, 2, 6, "medium"), (3, 3, 4, "small")):
        yield generic_correction("split-inverse", *shape)
    for terms, shapes in _FINITE_SHAPES.items():
        for form in ("split", "uniform"):
            yield from (generic_correction(form, *shape, terms) for shape in shapes)
    yield generic_correction("split", 3, 3, 3, "medium", 1)
    yield generic_correction("uniform", 3, 3, 3, "small", 1)
    yield from (*_split(), *_uniform(), *_general(), *_inverse())


def _case(
    name: str,
    probes: str,
    names: Sequence[str],
    charges: int,
    *columns: Values,
    alpha: Rational | None = None,
    volume: Rational = _VOLUME,
    terms: int = 0,
) -> Case:
    form = name.partition("/")[0]
    return Case(
        name + f"-finite-size-{terms}" * bool(terms),
        probes,
        max(map(sum, columns[0])) - 2 * terms,
        tuple(names),
        tuple(names[:-charges] if form == "general" else names),
        dict(zip(FORMS[form].columns, columns, strict=True)),
        charges,
        finite_size=terms,
        parameters={} if alpha is None else {"alpha": Rational(alpha), "volume": Rational(volume)},
    )


def generic_correction(
    form: str, size: int, charges: int, order: int, width: str, terms: int = 0
) -> Case:
    """Make a case of any form but the general one, in which no two inputs are alike."""
    name, alpha = f"{form}/generic-d{size}-s{charges}-{width}", _WIDTHS[width]
    source, names = Generic(f"{name} {terms}"), "BQS"[:charges] + "XY"[: size - charges]
    first, second = (source.cumulants(size, order + 2 * terms) for _ in range(2))
    probes = "Every input differs from every other."
    # In a large system, a wrong finite-size term would hide below the tolerance.
    whole = Rational(1, 4) if terms else Rational(16)
    if form in ("uniform", "inverse"):
        volume = whole * Rational(3, 2)
        return _case(name, probes, names, charges, first, alpha=alpha, volume=volume, terms=terms)
    # A measured variance lies below the variance outside.
    inside = alpha if form == "split" else alpha * (1 - alpha) / 4
    sides = scaled(first, whole * inside), scaled(second, whole * (1 - alpha))
    return _case(name, probes, names, charges, *sides, terms=terms)


def _hadrons(names: str, order: int) -> Values:
    """The cumulants of the whole gas. The name p stands for net protons."""
    return hadron_gas(names, "", Rational(1), order)


def _even_part(values: Values) -> Values:
    """The cumulants with as many antiparticles as particles."""
    return {index: value * (1 - sum(index) % 2) for index, value in values.items()}


def _nearly_singular(order: int) -> Values:
    source = Generic("nearly singular charges")
    shared, own = source.cumulants(1, order), source.cumulants(2, order)
    return {(b, q): shared[b + q,] + own[b, q] / 2**20 for b, q in indices_up_to(2, order)}


def _split() -> Iterator[Case]:
    probes = f"{_HADRONS} inside; outside three times as many, with equally many antiparticles."
    for names, charges, order in (("BQ", 2, 8), ("BQp", 2, 6), ("BQS", 3, 6)):
        gas = _hadrons(names, order)
        name = f"split/hadrons-{names.lower()}"
        yield _case(name, probes, names, charges, gas, scaled(_even_part(gas), 3))
    for terms in (1, 2):
        order = 8 + 2 * terms
        probes = "Binomial(160, 1/4) inside and Binomial(240, 1/2) outside."
        sides = exact(binomial(160, QUARTER, order)), exact(binomial(240, "1/2", order))
        yield _case("split/binomial-in-binomial", probes, "B", 1, *sides, terms=terms)
        probes = "Poisson inside and outside. The leading order is exact, so the terms cancel."
        sides = exact(poisson(30, order)), exact(poisson(70, order))
        yield _case("split/poisson-30-in-70", probes, "B", 1, *sides, terms=terms)
    generic = generic_correction("split", 2, 2, 6, "medium")
    some, nothing = generic.inputs["in"], scaled(generic.inputs["in"], 0)
    yield _case("split/empty-inside", "Nothing is inside.", "BQ", 2, nothing, some)
    yield _case("split/empty-outside", "Nothing is outside.", "BQ", 2, some, nothing)
    probes, alike = "Two charges that differ by a system 2^-20 times as large.", _nearly_singular(6)
    yield _case("split/nearly-singular", probes, "BQ", 2, alike, scaled(alike, 3))
    yield from out_of_range(generic)


def _uniform() -> Iterator[Case]:
    for name, (model, chi) in whole_systems(12).items():
        for width, alpha in ACCEPTANCES.items():
            probes = f"{model}, per unit of volume."
            yield _case(f"uniform/{name}-{width}", probes, "B", 1, chi, alpha=alpha, volume=3)
    model, baryons = whole_systems(8)["negative-binomial"]
    probes = f"{model}, of which p selects each particle with probability {PROTON_SHARE}."
    chi = with_selection(baryons, None, PROTON_SHARE)
    yield _case("uniform/selected-protons", probes, "Bp", 1, chi, alpha=QUARTER)
    shapes = (("BQ", 2, 8, "half"), ("BQS", 3, 8, "large"), ("BQSp", 3, 6, "small"))
    for names, charges, order, width in shapes:
        name, chi = f"uniform/hadrons-{names.lower()}-{width}", _hadrons(names, order)
        yield _case(name, f"{_HADRONS}.", names, charges, chi, alpha=_WIDTHS[width])
    probes, chi = f"{_HADRONS} at mu = 0: every odd order is zero.", _even_part(_hadrons("BQ", 8))
    yield _case("uniform/zeros-symmetric", probes, "BQ", 2, chi, alpha=QUARTER)
    for terms in (1, 2, 3):
        probes, chi = "Skellam with means 3 and 1 per unit of volume.", skellam(3, 1, 6 + 2 * terms)
        yield _case("uniform/skellam", probes, "B", 1, exact(chi), alpha=QUARTER, terms=terms)
    generic = Generic("hard uniform").cumulants(1, 12)
    for name, alpha in (_hard_acceptances() | {"empty-inside": 0, "empty-outside": 1}).items():
        yield _case(f"uniform/{name}", "Generic input.", "B", 1, generic, alpha=alpha)
    yield from out_of_range(generic_correction("uniform", 1, 1, 12, "medium"))


def _hard_acceptances() -> dict[str, Rational]:
    near_half = (1 + _TINY) / 2
    return {"near-half": near_half, "nearly-all-inside": 1 - _TINY, "nearly-all-outside": _TINY}


def _general() -> Iterator[Case]:
    """List the general cases. All have finite-size terms, since reference-1 has those without."""
    shapes = ((1, 1, 8, 1), (2, 1, 4, 1), (1, 2, 6, 1), (1, 1, 8, 2), (2, 1, 4, 2), (1, 1, 6, 3))
    yield from (generic_general(*shape) for shape in shapes)


def generic_general(observables: int, charges: int, order: int, terms: int) -> Case:
    """Make a case of the general form in which no two inputs are alike."""
    name = f"general/generic-d{observables}-s{charges}"
    kappa = Generic(f"{name} {terms}").cumulants(observables + charges, order + 2 * terms)
    names = [*"XY"[:observables], *(f"{charge}_total" for charge in "BQS"[:charges])]
    return _case(name, "Every input differs from every other.", names, charges, kappa, terms=terms)


def _inverse() -> Iterator[Case]:
    for width in ("small", "medium", "large"):
        alpha, probes = _WIDTHS[width], "Binomial with 96 trials, so every chi is 4 (Poisson)."
        measured = exact(binomial(96, alpha, 12))
        yield _case(f"inverse/binomial-{width}", probes, "B", 1, measured, alpha=alpha)
    for names, charges in (("Bp", 1), ("BQS", 3)):
        probes = f"{_HADRONS}, corrected. The result is its whole-numbered cumulants again."
        forwards = _case("uniform/x", "", names, charges, _hadrons(names, 6), alpha=QUARTER)
        name = f"inverse/hadrons-{names.lower()}"
        yield replace(forwards, name=name, probes=probes, inputs={"ce": corrected(forwards)})
    generic, low = Generic("hard inverse").cumulants(1, 8), Generic("half").cumulants(2, 2)
    probes = "Generic input whose odd orders are zero, as at mu = 0."
    yield _case("inverse/zeros-symmetric", probes, "B", 1, _even_part(generic), alpha=QUARTER)
    probes = "At alpha = 1/2 the second order is the last that can be recovered."
    yield _case("inverse/second-order-at-half", probes, "BX", 1, low, alpha=_WIDTHS["half"])
    for name, alpha in _hard_acceptances().items():
        yield _case(f"inverse/{name}", "Generic input.", "B", 1, generic, alpha=alpha)
    yield from out_of_range(generic_correction("inverse", 1, 1, 8, "medium"))
    probes = "Binomial(128, 1/4) measured and Poisson(96) outside, so Poisson(32) is inside."
    sides = exact(binomial(128, QUARTER, 12)), exact(poisson(96, 12))
    yield _case("split-inverse/binomial-in-poisson", probes, "B", 1, *sides)
