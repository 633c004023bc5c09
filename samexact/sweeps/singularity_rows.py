"""The rows of `samexact stability`, with the nearest singularity and the growth it predicts."""

from collections.abc import Sequence
from dataclasses import dataclass

from samexact.errors import InputError
from samexact.io.sheet import Block, Row
from samexact.numbers import Rational
from samexact.numbers.conversion import Enclosure
from samexact.numbers.rounding import decimal_text
from samexact.sweeps.points import Point
from samexact.sweeps.problems import Sweep
from samexact.sweeps.stability_rows import Stability

_COLUMNS = ("predicted", "t0_real", "t0_imag", "t0_uncertainty")
_PREDICTED_DIGITS = 3  # It is a leading term, which at a branch point is off by about 1/n.
_ERRORS_LEFT_OUT = "t0_uncertainty is that of the method, and leaves out the errors of the input"


@dataclass(frozen=True)
class StabilityWithSingularity(Stability):
    """Each quantity has its own t₀, on the row of its highest order. Mixed orders have none."""

    def value_columns(self, sweep: Sweep) -> Sequence[str]:
        return [*super().value_columns(sweep), *_COLUMNS]

    def __call__(self, point: Point) -> Block:
        block, problem = super().__call__(point), point.problem
        size = len(problem.observed)
        exact = {row[:size]: row[size] for row in block.rows}
        added: dict[Row, Row] = {}
        notes = list(block.notes)
        for position, place in enumerate(problem.observed):
            keys = [
                tuple(str(n * (other == position)) for other in range(size))
                for n in range(2, problem.order + 1)
            ]
            cells, remark = self._cells([Rational(exact[key]) for key in keys])
            added |= dict(zip(keys, cells, strict=False))
            if remark:
                notes.append(f"{problem.names[place]}: {remark}" if size > 1 else remark)
        if added and point.covariance is not None:
            notes.append(_ERRORS_LEFT_OUT)
        empty = ("",) * len(_COLUMNS)
        rows = [(*row, *added.get(row[:size], empty)) for row in block.rows]
        return Block(block.labels, rows, notes)

    def _cells(self, cumulants: Sequence[Rational]) -> tuple[list[Row], str | None]:
        """The cells of the orders from 2, or none; and what the user should know about them."""
        from samexact.stability.locating import locate  # It loads FLINT.

        try:
            found = locate([Enclosure(x, Rational(0)) for x in cumulants], self.digits)
        except InputError as error:
            return [], str(error)
        *lower, highest = (
            decimal_text(found.leading_term.at(n), _PREDICTED_DIGITS)
            for n in range(2, len(cumulants) + 2)
        )
        return [*((text, "", "", "") for text in lower), (highest, *found.estimate)], found.remark
