"""The rows of numbers that a chain yields, and whether they can be afforded."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from samexact import limits
from samexact.core.cost import Cost, estimate
from samexact.core.forms import UNIFORM, UNIFORM_INVERSE
from samexact.core.jacobian import needs_duals
from samexact.core.propagation import Slopes, covariance_matrix, variance
from samexact.cost import enforce_cost, height
from samexact.errors import Caution, InputError, SamexactError, located, relocated
from samexact.io.sheet import Block, Row, RowCovariance, Sheet
from samexact.numbers import Rational
from samexact.numbers.rounding import exact_text
from samexact.pipeline.formulas import count_factors, power_of_size
from samexact.pipeline.measurements import FromRatios
from samexact.pipeline.observables import Wanted, observe
from samexact.pipeline.plan import Plan
from samexact.pipeline.steps import Chain, Result

DEFAULT_DIGITS = 17
_BYTES_PER_ROW = 1000
_BYTES_PER_COVARIANCE = 30
_STILL_TRUE = ("conserved", "volume", "finite_size", "participants", "events", "bins", "efficiency")
_NO_SIZE = "ratios alone do not give the size of the system"
_HELD_ROWS = "the size in MB of a table or plot of the rows so far (`format='csv'` needs none)"


@dataclass(eq=False, repr=False)
class RowMaker:
    """Makes the rows of one problem: its cumulants, or else the observables that are wanted.

    `rounds_to` is the number of digits of a caller who shows the decimals, and no fractions.
    `with_covariance` adds the covariance of the rows to each block. `command` is recorded for
    results without a correction.
    """

    wanted: Wanted = field(default_factory=Wanted)
    rounds_to: int | None = field(default=None, kw_only=True)
    with_covariance: bool = field(default=False, kw_only=True)
    command: str = field(default="show", kw_only=True)

    def sheet(self, plan: Plan) -> Sheet:
        """Describe the columns, and record the settings that a reader of the results needs."""
        settings, volume, wanted = plan.settings, plan.parameters.volume, self.wanted
        recorded = {**self.recorded(plan), "quantities": plan.names}
        notes = list(plan.notes)
        if not settings.as_is:
            recorded["conserved"] = [plan.names[place] for place in plan.conserved]
            size = exact_text(volume.value if volume else 1)
            recorded["volume"] = size if plan.form.is_uniform else None
        is_chi = plan.form is (UNIFORM if settings.as_is else UNIFORM_INVERSE)
        if is_chi and not (settings.as_is or volume or wanted.ratio):
            notes.append("without `volume` the results are VT³χ, whose ratios are those of χ")
        if settings.as_is and "out" in plan.form.columns:
            notes.append("the cumulants outside are not shown")
        if settings.factorial and (symbol := wanted.kappa_symbol(plan.result_names)):
            plain = f"{symbol} is a plain cumulant in `ratio` and `observable`, unlike in the file"
            notes.append(Caution(f"{plain}; a factorial one is F({plan.result_names[0]}2)"))
        shows_chi = settings.as_is and plan.dataset.origin in ("uncorrect", "chi")
        return Sheet(
            plan.label_names,
            wanted.key_columns(plan.result_names),
            self.value_columns(plan),
            recorded | wanted.recorded(),
            notes,
            "chi" if is_chi or shows_chi else "C",
            plan.result_names,
        )

    def recorded(self, plan: Plan) -> dict[str, object]:
        settings = plan.settings
        if settings.as_is:  # What was done to the values earlier still holds for them.
            earlier = plan.dataset.recorded
            origin = {"origin": plan.dataset.origin} if self.command == "show" else {}
            kept = {name: earlier[name] for name in _STILL_TRUE if name in earlier}
            return {"command": self.command, **origin, **kept}
        recorded = {
            "command": "uncorrect" if settings.measured else "correct",
            "method": settings.method,
            "finite_size": None if settings.measured else str(settings.finite_size),
            "participants": settings.participants,
            "fraction": settings.fraction,
            "net": settings.net or None,
            "antiparticles": settings.antiparticles,
        }
        return {name: text for name, text in recorded.items() if text is not None}

    def value_columns(self, plan: Plan) -> Sequence[str]:
        return ["exact", "decimal", *["error"] * plan.has_errors]

    def admit(self, plan: Plan, *, holds_rows: bool = False) -> float:
        """Refuse what is too costly, or cannot be known, before any problem is solved.

        Returns about how many MB the covariance matrices of all problems would take as text.
        """
        digits, size, matrices = plan.settings.digits or DEFAULT_DIGITS, 0.0, 0.0
        for chain, count in plan.samples():
            try:
                cost = self.cost(chain, plan) if chain.conservation else None
                if cost:
                    cost.enforce()
                bits = (
                    (cost.ball_bits or cost.bits) if cost else height(chain.given.values.values())
                )
                rows = self._count_rows(chain, plan, bits)
                limits.enforce("the number of digits in all", rows * digits, limits.PRINTED)
            except SamexactError as error:
                raise relocated(error, chain.given.place) from None
            size += count * rows * (_BYTES_PER_ROW + digits + bits / 3) / 1e6
            if holds_rows:
                limits.enforce(_HELD_ROWS, size, limits.MEGABYTES)
            matrices += count * rows**2 * (_BYTES_PER_COVARIANCE + bits / 2) / 1e6
        return matrices

    def _count_rows(self, chain: Chain, plan: Plan, bits: float) -> int:
        """Count the rows, and refuse those that the chain cannot yield."""
        indices, wanted = chain.indices(), self.wanted
        if chain.is_relative and not (wanted.ratio or wanted.observable):
            raise InputError(
                f"{_NO_SIZE}, so they yield no absolute {'χ' if chain.conservation else 'values'}; "
                "ask for ratios, as with `ratio='4/2'`"
            )
        if not any(wanted):
            return len(indices)
        observables = wanted.observables(plan.result_names, indices)
        islands = [x for step in chain.before if isinstance(step, FromRatios) for x in step.islands]
        for _, formula, option in observables:
            with located(option):
                factors = count_factors(formula)
                enforce_cost(factors * (1 + len(indices) * plan.has_errors), factors * bits)
                if chain.is_relative and power_of_size(formula) != 0:
                    raise InputError(f"{_NO_SIZE}, on which this formula depends")
                if any(power_of_size(formula, island) != 0 for island in islands):
                    raise InputError("the input's ratios do not fix this; none links its orders")
        return len(observables)

    def cost(self, chain: Chain, plan: Plan) -> Cost:
        problem = chain.problem
        digits = None if plan.has_errors else self._digits_for(chain)
        cost = estimate(problem, digits).with_method(plan.settings.method)
        if not plan.has_errors:
            return cost
        if needs_duals(problem):
            return cost.with_slopes(len(problem.numbers()))
        return cost.with_jacobian()

    def _digits_for(self, chain: Chain) -> int | None:
        """Return the digits to solve to, or None if a later step needs the exact cumulants."""
        step = chain.conservation
        if step is None or step.net or step.method == "series":
            return None
        is_last = not (chain.after or any(self.wanted)) and chain.given.covariance is None
        return self.rounds_to if is_last else None

    def result(self, chain: Chain) -> Result:
        if self.rounds_to and chain.conservation and (digits := self._digits_for(chain)):
            chain = chain._replace(conservation=chain.conservation._replace(digits=digits))
        return chain.run()

    def __call__(self, chain: Chain) -> Block:
        try:
            return self.block(chain, self.result(chain))
        except SamexactError as error:
            raise relocated(error, chain.given.place) from None

    def block(self, chain: Chain, result: Result) -> Block:
        covariance, notes = result.covariance, result.notes
        found: list[tuple[Row, Rational | None, Slopes | None]]
        if any(self.wanted):
            observables = self.wanted.observables(result.names, result.values)
            observed = observe(observables, result, chain)
            notes = (*notes, *[x.note for x in observed if x.note])
            pairs = zip(observables, observed, strict=True)
            if covariance is None:
                return Block(result.labels, [(*o.keys, x.value, x.value) for o, x in pairs], notes)
            found = [(o.keys, x.value, x.slopes) for o, x in pairs]
        elif covariance is None:
            return Block(result.labels, [(*n, x, x) for n, x in result.values.items()], notes)
        else:
            duals = result.duals()
            found = [(n, x, duals[n].slopes) for n, x in result.values.items()]
        rows = [
            (*keys, x, x, None if slopes is None else variance(slopes, covariance))
            for keys, x, slopes in found
        ]
        if not self.with_covariance:
            return Block(result.labels, rows, notes)
        known = {keys: slopes for keys, _, slopes in found if slopes is not None}
        matrix = covariance_matrix(list(known.values()), covariance)
        return Block(result.labels, rows, notes, RowCovariance(list(known), matrix))
