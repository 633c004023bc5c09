"""The problems that a file and the input options describe."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache

from samexact import limits
from samexact.algebra.matrices import nonzero_determinant
from samexact.core.cost import estimate, is_tiny
from samexact.core.methods import solve
from samexact.core.posing import with_acceptance
from samexact.core.problem import ALPHA, Problem
from samexact.core.propagation import Covariance
from samexact.errors import InputError, SamexactError, located, relocated
from samexact.io.dataset import Record
from samexact.io.reading import warnings_kept
from samexact.numbers import Rational
from samexact.sweeps.options import InputOptions, check_options, conserved_places
from samexact.sweeps.parameters import Parameter, read_acceptance, read_parameters
from samexact.sweeps.planning import Planner, Posed
from samexact.sweeps.points import Point, Route
from samexact.sweeps.remarks import Remarks
from samexact.sweeps.sources import FileInput, read_input

# Given the costliest point of a record, refuses it or returns the bytes of its results.
Inspector = Callable[[Point], float]

_HELD_ROWS = "the size in MB of a table or plot of the rows so far (`format='csv'` needs none)"
_HALF = Rational(1, 2)


class Sweep:
    """Every record of a file, at every chemical potential and every acceptance.

    `check` poses the records. Only then can the points be iterated.
    """

    def __init__(self, file_input: FileInput, warnings: list[str]) -> None:
        dataset, options, covariances = file_input
        self.dataset, self.options, self._covariances = dataset, options, covariances
        self.form = dataset.form
        self.notes, self.warnings = list(dataset.notes), warnings
        with located(dataset.source):
            self.conserved = conserved_places(dataset.quantities, options.conserved)
            check_options(dataset, options)
        self.parameters = parameters = read_parameters(options)
        self._planner = Planner(self.form, dataset.quantities, self.conserved, options, parameters)
        self._posed: list[Posed] = []
        # Each record's own acceptance, where a column gives them.
        self._own_acceptances: list[Parameter] = []
        if self.form.is_uniform and not parameters.acceptances:
            self._own_acceptances = self._read_alpha_column()
        shared = [x for x in parameters.of_every_point() if x.error]
        self._shared_variances = {(x.key, x.key): x.error**2 for x in shared if x.error}
        self.has_errors = bool(
            dataset.has_errors
            or covariances is not None
            or shared
            or any(alpha.error for alpha in self.acceptances)
        )

    @property
    def acceptances(self) -> list[Parameter]:
        """Those of the option, or else those of the file's column."""
        return self.parameters.acceptances or self._own_acceptances

    @property
    def label_names(self) -> tuple[str, ...]:
        """The file's, then ours. One of the file's that has the name of ours gets a final _."""
        swept = {"mu": self.parameters.shifts, "alpha": self.parameters.acceptances}
        ours = [name for name, values in swept.items() if values]
        return (*(name + "_" * (name in ours) for name in self.dataset.label_names), *ours)

    @property
    def observed_names(self) -> tuple[str, ...]:
        names = self.dataset.quantities
        return tuple(names[place] for place in self.form.observed(len(names), self.conserved))

    def __len__(self) -> int:
        return len(self.dataset.records) * self._points_per_record()

    def __iter__(self) -> Iterator[Point]:
        swept = self.parameters.acceptances
        for number, record in enumerate(self.dataset.records):
            covariance = self._covariance(record)
            for labels, place, problem, route in self._at_every_shift(record, self._posed[number]):
                if not swept:
                    own = self._own_acceptances[number] if self._own_acceptances else None
                    yield Point(labels, place, problem, _with_error_of(own, covariance), route)
                for alpha in swept:
                    yield Point(
                        (*labels, alpha.text),
                        f"{place}, alpha={alpha.text}",
                        problem if alpha.value is problem.alpha else _at_acceptance(problem, alpha),
                        _with_error_of(alpha, covariance),
                        route,
                    )

    def check(self, inspect: Inspector, holds_rows: bool) -> None:
        """Find the bad records before any result is written, and collect notes and warnings."""
        remarks = Remarks(self.dataset, self.options, self.conserved, self.warnings)
        swept = self.parameters.acceptances
        # Exact results grow with the length of alpha, so the longest sets the cost.
        costliest = max(swept, key=lambda x: (bool(x.error), x.value.denominator), default=None)
        bytes_by_shape: dict[object, float] = {}
        result_bytes, points = 0.0, self._points_per_record()
        for number, record in enumerate(self.dataset.records):
            place = self._place(record.labels)
            alpha = self._own_acceptances[number] if self._own_acceptances else costliest
            remarks.before_posing(place, record)
            try:
                covariance = _with_error_of(alpha, self._covariance(record))
                runs = 1 + len(record.input_keys()) if covariance else 1
                posed = self._planner.pose(record, alpha.value if alpha else None, runs)
                point = Point(record.labels, place, posed.problem, covariance, posed.route)
                if (shape := _tiny_shape(point)) is None or shape not in bytes_by_shape:
                    bytes_by_shape[shape] = inspect(point)
                result_bytes += bytes_by_shape[shape] * points
            except SamexactError as error:
                raise relocated(error, place) from None
            if holds_rows:
                limits.enforce(_HELD_ROWS, result_bytes / 1e6, limits.MEGABYTES)
            remarks.after_posing(place, record, posed, covariance)
            for _, where, problem, route in self._at_every_shift(record, posed):
                remarks.of_problem(where, problem, route)
                _require_regular(where, problem)
            if self.form.is_inverse and alpha:
                _require_invertible(place, posed.problem, swept)
                remarks.of_inverse(posed.problem, swept or [alpha])
            self._posed.append(posed)
        self.notes += remarks.conclude(self.has_errors)

    def _points_per_record(self) -> int:
        return max(len(self.parameters.shifts), 1) * max(len(self.parameters.acceptances), 1)

    def _at_every_shift(
        self, record: Record, posed: Posed
    ) -> Iterator[tuple[tuple[str, ...], str, Problem, Route]]:
        place = self._place(record.labels)
        if posed.taylor is None:
            yield record.labels, place, posed.problem, posed.route
            return
        for text, problem, route in self._planner.at_every_shift(posed):
            yield (*record.labels, text), f"{place}, mu={text}", problem, route

    def _read_alpha_column(self) -> list[Parameter]:
        position, read, found = self.dataset.alpha_position, lru_cache(read_acceptance), []
        assert position is not None
        for record in self.dataset.records:
            try:
                found.append(read(record.labels[position]))
            except SamexactError as error:
                raise relocated(error, f"{self._place(record.labels)}: column alpha") from None
        return found

    def _covariance(self, record: Record) -> Covariance | None:
        if not self.has_errors:
            return None
        if self._covariances is None:
            variances = record.variances().items()
            return {(key, key): x for key, x in variances} | self._shared_variances
        covariance = self._covariances.get(record.labels, self._covariances.get(()))
        if covariance is None:
            raise InputError(f"{self.options.covariance} has no covariances for this problem")
        return {**covariance, **self._shared_variances} if self._shared_variances else covariance

    def _place(self, labels: Sequence[str]) -> str:
        place = self.dataset.source
        for name, text in zip(self.dataset.label_names, labels, strict=True):
            place += f", {name}={text[:40]}"
        return place


def _at_acceptance(problem: Problem, alpha: Parameter) -> Problem:
    return problem._replace(alpha=alpha.value)


def _with_error_of(alpha: Parameter | None, covariance: Covariance | None) -> Covariance | None:
    if alpha is None or not alpha.error or covariance is None:
        return covariance
    return {**covariance, (ALPHA, ALPHA): alpha.error**2}


def _tiny_shape(point: Point) -> object:
    """A key that very small problems share if one inspection serves them all.

    It is None for a larger problem, whose cost depends on its numbers.
    """
    problem = point.problem
    if not is_tiny(problem):
        return None
    return point.route.is_relative, *problem.inputs[problem.form.columns[0]]


def _require_regular(place: str, problem: Problem) -> None:
    if problem.order > 1:
        try:
            nonzero_determinant(problem.covariance(), problem.domain, problem.singular)
        except SamexactError as error:
            raise relocated(error, place) from None


def _require_invertible(place: str, problem: Problem, swept: Sequence[Parameter]) -> None:
    """At α = 0, ½ and 1 the inverse may not exist."""
    if not swept and problem.alpha == _HALF:
        with located(place):
            solve(problem)
    for alpha in swept:
        if alpha.value.denominator <= 2:
            with located(f"{place}, alpha={alpha.text}"):
                solve(with_acceptance(problem, alpha.value))


def _inspect_cost(point: Point) -> float:
    cost = estimate(point.problem)
    cost.enforce()
    return cost.results * cost.bits / 3


def load_sweep(
    options: InputOptions, inspect: Inspector = _inspect_cost, *, holds_rows: bool = True
) -> Sweep:
    """Read and check the input. `inspect` may refuse a record's problem, as for its cost."""
    return checked_sweep(read_input(options), inspect, holds_rows)


def checked_sweep(
    file_input: FileInput, inspect: Inspector = _inspect_cost, holds_rows: bool = True
) -> Sweep:
    with warnings_kept() as gathered:
        gathered += file_input.dataset.warnings
        sweep = Sweep(file_input, gathered)
        sweep.check(inspect, holds_rows)
    return sweep
