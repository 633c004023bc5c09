"""The rows of numbers that a chain yields, and whether they can be afforded."""

from collections.abc import Sequence
from dataclasses import dataclass

from samexact import limits
from samexact.core.cost import Cost, estimate
from samexact.core.forms import UNIFORM_INVERSE
from samexact.core.jacobian import needs_duals
from samexact.core.propagation import variance
from samexact.errors import InputError, SamexactError, relocated
from samexact.io.sheet import Block, Row, Sheet
from samexact.numbers.rounding import exact_text
from samexact.pipeline.observables import observe, read_ratio, require_results
from samexact.pipeline.plan import Plan
from samexact.pipeline.steps import Chain, Result

DEFAULT_DIGITS = 17
_BYTES_PER_ROW = 1000
_HELD_ROWS = "the size in MB of a table or plot of the rows so far (`format='csv'` needs none)"


@dataclass(frozen=True)
class RowMaker:
    """Makes the rows of one problem: its cumulants, or else the `ratios` of them."""

    ratios: tuple[str, ...] = ()

    def sheet(self, plan: Plan) -> Sheet:
        """Describe the columns, and record the settings that a reader of the results needs."""
        names, volume = plan.dataset.quantities, plan.parameters.volume
        recorded = {
            **self.recorded(plan),
            "quantities": names,
            "conserved": [names[place] for place in plan.conserved],
            "volume": exact_text(volume.value if volume else 1) if plan.form.is_uniform else None,
        }
        notes = list(plan.notes)
        if plan.form is UNIFORM_INVERSE and volume is None and not self.ratios:
            notes.append("without `volume` the results are VT³χ, whose ratios are those of χ")
        return Sheet(
            plan.label_names,
            ["ratio"] if self.ratios else plan.result_names,
            self.value_columns(plan),
            recorded,
            notes,
            "chi" if plan.form is UNIFORM_INVERSE else "kappa",
        )

    def recorded(self, plan: Plan) -> dict[str, object]:
        settings = plan.settings
        recorded = {
            "command": "uncorrect" if settings.measured else "correct",
            "method": settings.method,
            "finite_size": None if settings.measured else str(settings.finite_size),
            "participants": settings.participants,
            "fraction": settings.fraction,
        }
        return {name: text for name, text in recorded.items() if text is not None}

    def value_columns(self, plan: Plan) -> Sequence[str]:
        return ["exact", "decimal", *["error"] * plan.has_errors]

    def admit(self, plan: Plan, *, holds_rows: bool = False) -> None:
        """Refuse what is too costly, or cannot be known, before any problem is solved."""
        digits, size = plan.settings.digits or DEFAULT_DIGITS, 0.0
        for chain, count in plan.samples():
            try:
                if chain.is_relative and not self.ratios:
                    raise InputError(
                        "ratios alone do not give the size of the system, so they yield no "
                        "absolute χ; ask for ratios of χ, as with `ratio='4/2'`"
                    )
                cost = self.cost(chain, plan)
                cost.enforce()
                rows = len(self.ratios) or cost.results
                limits.enforce("the number of digits in all", rows * digits, limits.PRINTED)
                for text in self.ratios:
                    require_results(read_ratio(text, plan.result_names), chain)
            except SamexactError as error:
                raise relocated(error, chain.given.place) from None
            size += count * rows * (_BYTES_PER_ROW + digits + cost.bits / 3) / 1e6
            if holds_rows:
                limits.enforce(_HELD_ROWS, size, limits.MEGABYTES)

    def cost(self, chain: Chain, plan: Plan) -> Cost:
        problem, method = chain.conservation
        cost = estimate(problem).with_method(method)
        if not plan.has_errors:
            return cost
        if needs_duals(problem):
            return cost.with_slopes(len(problem.numbers()))
        return cost.with_jacobian()

    def __call__(self, chain: Chain) -> Block:
        try:
            return self.block(chain, chain.run())
        except SamexactError as error:
            raise relocated(error, chain.given.place) from None

    def block(self, chain: Chain, result: Result) -> Block:
        covariance = result.covariance
        rows: list[Row]
        if self.ratios:
            ratios = [read_ratio(text, result.names) for text in self.ratios]
            found = observe(ratios, result, chain)
            rows = [
                (ratio.text, x.value, x.value, *[x.variance] * (covariance is not None))
                for ratio, x in zip(ratios, found, strict=True)
            ]
            return Block(result.labels, rows, [*result.notes, *(x.note for x in found if x.note)])
        if covariance is None:
            rows = [(*n, x, x) for n, x in result.values.items()]
        else:
            duals = result.duals()
            rows = [
                (*n, x, x, variance(duals[n].slopes, covariance)) for n, x in result.values.items()
            ]
        return Block(result.labels, rows, result.notes)
