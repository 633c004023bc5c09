"""A grid of temperatures and chemical potentials, judged as a whole before any point is run."""

from collections.abc import Generator, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache, partial
from itertools import chain, product
from math import comb, prod
from typing import TextIO

from samexact import limits
from samexact.cost import enforce_seconds
from samexact.cumulants import Cumulants
from samexact.models.hadron_gas.evaluation import GasEvaluator, GasPoint, GasRequest, GasState
from samexact.models.hadron_gas.quantities import LABELS
from samexact.models.input_table import write_input
from samexact.numbers import Number, Rational
from samexact.numbers.conversion import exact_value
from samexact.numbers.rounding import decimal_text, shortest_text
from samexact.parallel import ordered_map


class GasScan:
    """The points of a scan, computed as they are reached. `names` are those of the quantities."""

    def __init__(
        self,
        request: GasRequest,
        axes: Sequence[Sequence[Rational]],
        jobs: int,
        scheduler: str | None,
    ) -> None:
        self.names = request.quantities.names
        self._request, self._axes, self._scheduler = request, axes, scheduler
        self._jobs = limits.whole_number("`jobs`", jobs, 1, limits.JOBS)
        self._enforce_cost()

    def __len__(self) -> int:
        return prod(map(len, self._axes))

    def __iter__(self) -> Generator[GasState, None, None]:
        compute = partial(_state_at, self._request)
        return ordered_map(compute, _points(self._axes), self._jobs, self._scheduler)

    def __repr__(self) -> str:
        return f"<GasScan of {', '.join(self.names)} at {len(self):,} points>"

    def _enforce_cost(self) -> None:
        request, points = self._request, prod(map(len, self._axes))
        results = points * comb(request.order + len(self.names), request.order)
        limits.enforce("the number of digits to compute", results * request.digits, limits.PRINTED)
        # q·μ is linear, so a sum over k that diverges anywhere does so at a corner.
        evaluator = _evaluator_for(request)
        ends = [sorted({min(axis), max(axis)}) for axis in self._axes]
        efforts = list(map(evaluator.effort, _points(ends)))
        typical = min(efforts, key=sum)
        if points > len(efforts):
            [middle] = _points([[sorted(axis)[len(axis) // 2]] for axis in self._axes])
            typical = evaluator.effort(middle)
        others = (len(self._axes[0]) - 1) * typical.per_temperature
        others += (points - 1) * typical.per_point
        enforce_seconds(max(map(sum, efforts)) + others / self._jobs)


def _points(axes: Sequence[Sequence[Rational]]) -> Generator[GasPoint, None, None]:
    return ((temperature, (b, q, s)) for temperature, b, q, s in product(*axes))


@lru_cache(maxsize=1)
def _evaluator_for(request: GasRequest) -> GasEvaluator:
    """One for each process, so that a worker keeps its tables from one batch to the next."""
    return GasEvaluator(request)


def _state_at(request: GasRequest, point: GasPoint) -> GasState:
    return _evaluator_for(request).state(point)


def write_states(
    stream: TextIO, names: Sequence[str], states: Iterator[GasState], digits: int
) -> None:
    """Write CSV for `correct`, a point at a time. If the first fails, nothing is written."""
    first = next(states)

    def problems() -> Iterator[tuple[list[str], list[Cumulants]]]:
        for state in chain([first], states):
            yield [_label(getattr(state, name), digits) for name in LABELS], [state.chi]
            stream.flush()

    write_input(stream, [*LABELS, *names], ["chi"], problems(), digits)


def _label(value: Number, digits: int) -> str:
    """An exact number in full, and one that was solved for to its proved digits."""
    number = exact_value(value)
    return shortest_text(number) if isinstance(value, Fraction) else decimal_text(number, digits)
