"""The rows of `samexact stability`: those of `correct` with more columns, or their summary."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from samexact.core.cost import Cost, estimate
from samexact.core.digits import solve_to_digits
from samexact.errors import Caution, InputError, located
from samexact.indices import Index
from samexact.io.sheet import Block, Row, Sheet
from samexact.numbers import Rational
from samexact.numbers.conversion import Enclosure
from samexact.pipeline.plan import Plan
from samexact.pipeline.rows import DEFAULT_DIGITS, RowMaker
from samexact.pipeline.steps import Chain, Result
from samexact.stability import precision as stability

# For LaTeX: the heading that a column shares with its neighbours, and its own.
_HEADINGS = {
    "alpha": ("", r"$\alpha$"),
    "n": ("", "$n$"),
    "exact": ("Cumulant", "exact"),
    "decimal": ("Cumulant", "decimal"),
    "error": ("Cumulant", "error"),
    "condition": ("Condition", "number"),
    "predicted": ("Leading", "term"),
    "t0_real": ("Singularity $t_0$", "real"),
    "t0_imag": ("Singularity $t_0$", "imaginary"),
    "t0_uncertainty": ("Singularity $t_0$", "uncertainty"),
    "recursion": ("", "Recursion"),
}
_SINGULARITY_COLUMNS = ("predicted", "t0_real", "t0_imag", "t0_uncertainty")
_ERRORS_LEFT_OUT = "t0_uncertainty is that of the method, and leaves out the errors of the input"


@dataclass(eq=False, repr=False)
class Stability(RowMaker):
    """Adds the condition number, the digits kept at each precision, and the bits needed."""

    precisions: tuple[str | int, ...] = ("double",)
    wanted_digits: int | None = None

    def sheet(self, plan: Plan) -> Sheet:
        sheet = super().sheet(plan)
        # The subject is arithmetic, so it does not matter whether the method suits the system.
        notes = [message for message in sheet.notes if not isinstance(message, Caution)]
        headings = dict(_HEADINGS)
        for method in stability.RECURSIONS:
            for precision in self.precisions:
                group = f"Digits, {stability.precision_name(precision)}"
                headings[f"{method}_{precision}"] = group, method
            headings[f"{method}_bits_needed"] = f"Bits for {self.wanted_digits} digits", method
        return replace(sheet, notes=notes, latex_headings=headings)

    def recorded(self, plan: Plan) -> dict[str, object]:
        return {"command": "stability"}

    def value_columns(self, plan: Plan) -> Sequence[str]:
        endings = [*self.precisions, *["bits_needed"] * bool(self.wanted_digits)]
        measured = [f"{method}_{ending}" for ending in endings for method in stability.RECURSIONS]
        return [*super().value_columns(plan), "condition", *measured]

    def cost(self, chain: Chain, plan: Plan) -> Cost:
        cost = super().cost(chain, plan).with_condition()
        cost = cost.with_floats(len(self.precisions), max(map(stability.bits_of, self.precisions)))
        return cost.with_search(self.wanted_digits) if self.wanted_digits else cost

    def block(self, chain: Chain, result: Result) -> Block:
        problem, exact = chain.problem, result.values
        columns: list[Mapping[Index, object]] = [
            stability.digits_kept(problem, exact, method, precision)
            for precision in self.precisions
            for method in stability.RECURSIONS
        ]
        if self.wanted_digits:
            columns += [
                stability.bits_needed(problem, exact, method, self.wanted_digits)
                for method in stability.RECURSIONS
            ]
        conditions = stability.condition_numbers(problem)
        rows = [
            (*row, conditions[n], *(str(column[n]) for column in columns))
            for n, row in zip(exact, super().block(chain, result).rows, strict=True)
        ]
        return Block(result.labels, rows)


@dataclass(eq=False, repr=False)
class StabilitySummary(Stability):
    """Gives a row for each recursion: the first order that keeps fewer than `least_digits`."""

    least_digits: int = 6

    def sheet(self, plan: Plan) -> Sheet:
        sheet = super().sheet(plan)
        group = f"First order with fewer than {self.least_digits} digit" + "s" * (
            self.least_digits > 1
        )
        named = {str(x): (group, stability.precision_name(x)) for x in self.precisions}
        return replace(
            sheet,
            keys=["recursion"],
            settings={**sheet.settings, "summary": str(self.least_digits)},
            latex_headings=_HEADINGS | named,
        )

    def value_columns(self, plan: Plan) -> Sequence[str]:
        return list(map(str, self.precisions))

    def cost(self, chain: Chain, plan: Plan) -> Cost:
        cost = estimate(chain.problem, self._digits_of_truth)
        return cost.with_floats(len(self.precisions), max(map(stability.bits_of, self.precisions)))

    def __call__(self, chain: Chain) -> Block:
        problem, digits = chain.problem, self._digits_of_truth

        def first_failure(method: str, precision: str | int) -> str:
            kept = stability.digits_kept(problem, truth, method, precision)
            if found := stability.first_order_below(kept, self.least_digits):
                return f"{found[0]} ({found[1]})" if found[1] else str(found[0])
            return f">{problem.order}"

        with located(chain.given.place):
            truth = solve_to_digits(problem, digits, estimate(problem, digits))
            rows = [
                (method, *(first_failure(method, precision) for precision in self.precisions))
                for method in stability.RECURSIONS
            ]
        return Block(chain.given.labels, rows)

    @property
    def _digits_of_truth(self) -> int:
        return max(map(stability.digits_to_compare, self.precisions))


@dataclass(eq=False, repr=False)
class StabilityWithSingularity(Stability):
    """Each quantity has its own t₀, on the row of its highest order. Mixed orders have none."""

    digits: int = DEFAULT_DIGITS

    def value_columns(self, plan: Plan) -> Sequence[str]:
        return [*super().value_columns(plan), *_SINGULARITY_COLUMNS]

    def block(self, chain: Chain, result: Result) -> Block:
        size, order = len(result.names), chain.problem.order
        added: dict[Index, Row] = {}
        notes = []
        for place, name in enumerate(result.names):
            pure = [tuple(n * (p == place) for p in range(size)) for n in range(2, order + 1)]
            cells, remark = self._cells([result.values[index] for index in pure])
            added |= dict(zip(pure, cells, strict=False))
            if remark:
                notes.append(f"{name}: {remark}" if size > 1 else remark)
        if added and result.covariance is not None:
            notes.append(_ERRORS_LEFT_OUT)
        empty, rows = (None,) * len(_SINGULARITY_COLUMNS), super().block(chain, result).rows
        return Block(result.labels, [(*row, *added.get(row[:size], empty)) for row in rows], notes)

    def _cells(self, cumulants: Sequence[Rational]) -> tuple[list[Row], str | None]:
        """Return the cells of the orders from 2, or none; and what the user should know."""
        from samexact.stability.locating import locate  # It loads FLINT.

        try:
            found = locate([Enclosure(x, Rational(0)) for x in cumulants], self.digits)
        except InputError as error:
            return [], str(error)
        *lower, highest = map(found.leading_term.at, range(2, len(cumulants) + 2))
        return [*((x, None, None, None) for x in lower), (highest, *found.estimate)], found.remark
