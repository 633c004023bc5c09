"""The statistical error that a number of events will have, from cumulants to twice the order."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from samexact.arguments import read_cumulants, read_exact
from samexact.core.forms import UNIFORM
from samexact.core.propagation import covariance_matrix
from samexact.cumulants import CumulantsLike, Values
from samexact.errors import InputError, MissingCumulantError, SingularError, located
from samexact.events.estimates import enforce_shape, expected_covariance
from samexact.indices import Index, index_text, indices_up_to
from samexact.io.sheet import Block
from samexact.numbers import Rational, Real
from samexact.numbers.conversion import read_rational
from samexact.numbers.duals import DUALS, Dual
from samexact.numbers.rounding import root_text
from samexact.pipeline.observables import WantedRow, read_formula_call, values_by_row
from samexact.pipeline.plan import Plan
from samexact.pipeline.rows import RowMaker
from samexact.pipeline.sources import Source
from samexact.pipeline.steps import Chain, Result, Truncation

STATISTICAL = "statistical"
NO_DISTRIBUTION = "no distribution has these cumulants, so a statistical error is left empty"


def read_event_count(given: object) -> Rational:
    count = read_exact("`events`", given)
    if count < 1 or count.denominator != 1:
        raise InputError("`events` must be a whole number of at least 1, such as 1e6")
    return count


def highest_order(rows: Sequence[WantedRow]) -> int:
    return max((sum(n) for row in rows for n in row.indices()), default=1)


def _needed(rows: Sequence[WantedRow], names: Sequence[str]) -> dict[Index, Index]:
    """List the cumulants that the errors need, as {index in the quantities used: full index}."""
    places = {place for row in rows for n in row.indices() for place, k in enumerate(n) if k}
    used, order = sorted(places) or [0], highest_order(rows)
    enforce_shape(len(used), order, with_covariance=True)
    return {
        n: tuple(dict(zip(used, n, strict=True)).get(place, 0) for place in range(len(names)))
        for n in indices_up_to(len(used), 2 * order)
    }


def require_orders(
    rows: Sequence[WantedRow], names: Sequence[str], available: Collection[Index]
) -> None:
    """Refuse rows whose statistical errors need a cumulant that is not `available`."""
    for index in _needed(rows, names).values():
        if sum(index) > 1 and index not in available:
            order = highest_order(rows)
            raise MissingCumulantError(
                f"the statistical error of order {order} needs every cumulant up to order "
                f"{2 * order}, and order {index_text(index)} of {','.join(names)} is absent"
            )


def expected_variances(
    rows: Sequence[WantedRow], names: Sequence[str], cumulants: Values, events: Rational
) -> list[Rational | None]:
    """Find the variance of each row. It is None if the row has no value, and may be negative."""
    full = _needed(rows, names)
    own = {n: cumulants[index] for n, index in full.items() if sum(n) > 1}
    matrix = expected_covariance(own, highest_order(rows), events)
    covariance = {(("", full[a]), ("", full[b])): x for (a, b), x in matrix.items()}
    duals = {n: Dual.variable(x, ("", n)) for n, x in cumulants.items()}
    slopes = {place: x.slopes for place, x in values_by_row(rows, duals, DUALS).items()}
    of_rows = covariance_matrix(list(slopes.values()), covariance)
    variances = {place: of_rows[n][n] for n, place in enumerate(slopes)}
    return list(map(variances.get, range(len(rows))))


def with_expected_errors(block: Block, variances: Sequence[Rational | None]) -> Block:
    """Add the column `statistical` to the rows of a block."""
    cells = [None if x is None or x < 0 else x for x in variances]
    notes = [*block.notes, *[NO_DISTRIBUTION] * (cells != list(variances))]
    rows = [(*row, cell) for row, cell in zip(block.rows, cells, strict=True)]
    return block._replace(rows=rows, notes=notes)


@dataclass(kw_only=True)
class ExpectingRows(RowMaker):
    """Makes rows up to `order`, with the error of `events`. Its chains go to twice that order."""

    events: Rational
    order: int

    def value_columns(self, plan: Plan) -> Sequence[str]:
        return [*super().value_columns(plan), STATISTICAL]

    def recorded(self, plan: Plan) -> dict[str, object]:
        return super().recorded(plan) | {"expected_events": str(self.events)}

    def block(self, chain: Chain, result: Result) -> Block:
        printed = Truncation.up_to(self.order, result.values)(result)
        rows = self.wanted.observables(result.names, printed.values)
        variances = expected_variances(rows, result.names, result.values, self.events)
        return with_expected_errors(super().block(chain, printed), variances)


def plan_for_events(source: Source, rows: RowMaker, count: object) -> tuple[Plan, RowMaker]:
    """Plan twice the order of the rows. Without an order or a formula, that is all of the input."""
    settings, dataset, wanted = source.settings, source.dataset, rows.wanted
    events = read_event_count(count)
    has_formulas = bool(wanted.ratio or wanted.observable)
    # A first plan finds the order of the rows. One problem will do, unless it is the lowest of all.
    records = dataset.records[:1] if has_formulas or settings.order else dataset.records
    plan = Plan(source._replace(dataset=replace(dataset, records=records)))
    chains, names = [chain for chain, _ in plan.samples()], plan.result_names
    with located("`events`"):
        _require_size(source, chains[0])
    if has_formulas:
        order = highest_order(wanted.observables(names, chains[0].indices()))
    else:
        order = settings.order or max(min(max(map(sum, x.indices())) for x in chains) // 2, 1)
    try:
        plan = Plan(source._replace(settings=replace(settings, order=2 * order)))
    except MissingCumulantError as error:
        need = f"`events` needs results up to order {2 * order}, for the error of order {order}"
        raise MissingCumulantError(f"{need}: {error}") from None
    for chain, _ in plan.samples():
        available = chain.indices()
        with located(chain.given.place), located("`events`"):
            _require_size(source, chain)
            printed = [n for n in available if sum(n) <= order] or available
            require_orders(wanted.observables(names, printed), names, set(available))
    return plan, ExpectingRows(wanted, events=events, order=order)


def _require_size(source: Source, chain: Chain) -> None:
    settings, dataset = source.settings, source.dataset
    if chain.is_relative:
        raise InputError("it needs the size of the system, which ratios alone do not give")
    if dataset.form is UNIFORM and settings.volume is None:
        cure = "correct it first, with a volume" if settings.as_is else "give VT³ with `volume`"
        raise InputError(f"it needs the size of the system, and chi does not give it; {cure}")
    is_chi = settings.as_is and dataset.origin in ("uncorrect", "chi")
    if is_chi or dataset.recorded.get("volume") == "1":
        raise InputError("it needs the size of the system, which these results do not give")


def statistical_error(
    cumulants: CumulantsLike,
    formula: str,
    events: Real,
    *,
    define: str | Sequence[str] = (),
    names: Sequence[str] | None = None,
) -> float:
    """Find the standard deviation to expect from so many events, to first order in 1/`events`.

    Args:
        cumulants: Those of one event, up to twice the highest order in the formula.
        formula: A cumulant such as "n4", or a formula of them as `observable` takes it.
        events: The number of events.
        define: New quantities for the formula, such as "net=p-pbar".
        names: One name for each quantity, unless `cumulants` bring their own.

    Returns:
        The error. Of a cumulant with a radius, only the midpoint is used.

    >>> statistical_error({2: 4, 3: 0, 4: 4}, "n2", events=100)
    0.6
    """
    values = {n: read_rational(x) for n, x in read_cumulants(cumulants, "cumulants").items()}
    row, known = read_formula_call(cumulants, values, formula, define, names)
    require_orders([row], known, values)
    (found,) = expected_variances([row], known, values, read_event_count(events))
    if found is None:
        raise SingularError("the formula divides by zero")
    if found < 0:
        raise InputError("no distribution has these cumulants, since the variance is negative")
    return float(root_text(found, 20))
