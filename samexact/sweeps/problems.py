"""The problems that a file and the input options describe."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from samexact import limits
from samexact.algebra.matrices import nonzero_determinant
from samexact.arguments import places_named
from samexact.core.cost import estimate
from samexact.core.forms import form_with_columns
from samexact.core.plausibility import doubts_about, physics_warnings
from samexact.core.posing import pose, with_acceptance
from samexact.core.problem import InputKey, Problem, describe_inputs
from samexact.core.propagation import Covariance
from samexact.errors import InputError, excerpt, located
from samexact.examples import example_path
from samexact.io.dataset import Dataset, Record
from samexact.io.reading import read_covariance, read_dataset, warnings_kept
from samexact.numbers.parsing import parse_number
from samexact.numbers.ranges import Labelled, parse_values

# Given a problem and whether it has errors, refuses it or returns the bytes of its results.
Inspector = Callable[[Problem, bool], float]

_MOST_WARNINGS = 5
_HELD_ROWS = "the size in MB of a table or plot of the rows so far (`format='csv'` needs none)"


@dataclass(frozen=True)
class InputOptions:
    file: str | None = None
    example: str | None = None
    conserved: tuple[str, ...] = ()
    by: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    order: int | None = None
    alpha: str | None = None
    volume: str | None = None
    missing_zero: bool = False
    odd_zero: bool = False
    finite_size: int = 0
    covariance: str | None = None


class Point(NamedTuple):
    """One problem of a sweep. `labels` follow `Sweep.label_names`; `place` names it in errors."""

    labels: tuple[str, ...]
    place: str
    problem: Problem
    covariance: Covariance | None


class Sweep:
    """Every record of a file at every acceptance, posed only when it is reached."""

    def __init__(self, dataset: Dataset, options: InputOptions) -> None:
        self.dataset, self.options = dataset, options
        self.form = form_with_columns(dataset.value_columns)
        self.notes = list(dataset.notes)
        self.warnings = list(dataset.warnings)
        with located(dataset.source):
            self.conserved = _conserved_places(dataset.quantities, options.conserved)
            _check_acceptance_options(dataset, options)
        with located("`alpha`"):
            self.acceptances = [] if options.alpha is None else _read_acceptances(options.alpha)
        with located("`volume`"):
            self.volume = None if options.volume is None else parse_number(options.volume)
        # Exact results grow with the length of alpha, so the longest stands for all in estimates.
        values = (acceptance.value for acceptance in self.acceptances)
        self._dearest_alpha = max(values, key=lambda value: value.denominator, default=None)
        self._covariances = None
        if options.covariance is not None:
            self._covariances = read_covariance(options.covariance, dataset)

    @property
    def label_names(self) -> tuple[str, ...]:
        return (*self.dataset.label_names, *["alpha"] * bool(self.acceptances))

    @property
    def observed_names(self) -> tuple[str, ...]:
        names = self.dataset.quantities
        return tuple(names[place] for place in self.form.observed(len(names), self.conserved))

    @property
    def has_errors(self) -> bool:
        return self.dataset.has_errors or self._covariances is not None

    def __len__(self) -> int:
        return len(self.dataset.records) * max(len(self.acceptances), 1)

    def __iter__(self) -> Iterator[Point]:
        for record in self.dataset.records:
            place, problem = self._place(record.labels), self._pose(record)
            covariance = self._covariance(record)
            if not self.acceptances:
                yield Point(record.labels, place, problem, covariance)
            for text, alpha in self.acceptances:
                labels = (*record.labels, text)
                yield Point(
                    labels, f"{place}, alpha={text}", with_acceptance(problem, alpha), covariance
                )

    def check(self, inspect: Inspector, holds_rows: bool) -> None:
        """Find the bad records before any result is written, and collect notes and warnings."""
        read_as_zero: dict[InputKey, str] = {}
        given: set[InputKey] = set()
        doubts: list[str] = []
        told, result_bytes = 0, 0.0
        for record in self.dataset.records:
            place = self._place(record.labels)
            found = physics_warnings(record.inputs, self.dataset.quantities, self.conserved)
            doubts += [f"{place}: {doubt}" for doubt in found]
            self.warnings += doubts[told:_MOST_WARNINGS]  # At once, in case the record is refused.
            told = len(doubts)
            with located(place):
                problem = self._pose(record)
                result_bytes += inspect(problem, self.has_errors) * (len(self.acceptances) or 1)
                if problem.order > 1:
                    nonzero_determinant(problem.covariance(), problem.domain, problem.singular)
                self._covariance(record)
            if holds_rows:
                limits.enforce(_HELD_ROWS, result_bytes / 1e6, limits.MEGABYTES)
            for key in problem.read_as_zero:
                read_as_zero.setdefault(key, place)
            given.update((name, index) for name, x in record.inputs.items() for index in x)
            doubts += [f"{place}: {doubt}" for doubt in doubts_about(problem) if doubt not in found]
        doubts += [
            f"{place}: {describe_inputs([key], problem.names)} is read as zero, though other "
            "problems give it"
            for key, place in read_as_zero.items()
            if key in given
        ]
        self.warnings += doubts[told:_MOST_WARNINGS]
        if doubts[_MOST_WARNINGS:]:
            self.warnings.append(f"and {len(doubts) - _MOST_WARNINGS} more warnings like these")
        if read_as_zero:
            self.notes.append(
                f"read as zero: {describe_inputs([*read_as_zero], problem.names, 40)}"
            )
        if self.options.finite_size and self.has_errors:
            self.notes.append("the errors are of the leading order, without the finite-size terms")

    def _pose(self, record: Record) -> Problem:
        return pose(
            self.form,
            record.inputs,
            self.dataset.quantities,
            self.conserved,
            order=self.options.order,
            finite_size=self.options.finite_size,
            missing_zero=self.options.missing_zero,
            odd_zero=self.options.odd_zero,
            alpha=self._dearest_alpha,
            volume=self.volume,
        )

    def _covariance(self, record: Record) -> Covariance | None:
        if self._covariances is None:
            variances = record.variances().items()
            return {(key, key): x for key, x in variances} if self.dataset.has_errors else None
        covariance = self._covariances.get(record.labels, self._covariances.get(()))
        if covariance is None:
            raise InputError(f"{self.options.covariance} has no covariances for this problem")
        return covariance

    def _place(self, labels: Sequence[str]) -> str:
        named = zip(self.dataset.label_names, labels, strict=True)
        return ", ".join([self.dataset.source, *(f"{name}={text[:40]}" for name, text in named)])


def _enforce_cost(problem: Problem, has_errors: bool) -> float:
    cost = estimate(problem)
    cost.enforce()
    return cost.results * cost.bits / 3


def load_sweep(
    options: InputOptions, inspect: Inspector = _enforce_cost, *, holds_rows: bool = True
) -> Sweep:
    """Read and check the input. `inspect` may refuse a record's problem, as for its cost."""
    if (options.file is None) == (options.example is None):
        raise InputError("give one input: a FILE, - for standard input, or `example` NAME")
    path = example_path(options.example) if options.example is not None else options.file
    dataset = read_dataset(str(path), by=options.by, columns=options.columns)
    with warnings_kept() as gathered:
        gathered += dataset.warnings
        sweep = Sweep(dataset, options)
        sweep.warnings = gathered
        sweep.check(inspect, holds_rows)
    return sweep


def _read_acceptances(text: str) -> list[Labelled]:
    acceptances = parse_values(text)
    for part, alpha in acceptances:
        if not 0 <= alpha <= 1:
            hint = "; a comma separates values, so write 0.2 and not 0,2" if "," in text else ""
            raise InputError(f"alpha must lie in [0, 1], not {excerpt(part)}{hint}")
    return acceptances


def _conserved_places(quantities: Sequence[str], conserved: Sequence[str]) -> tuple[int, ...]:
    listed = ", ".join(quantities)
    if not conserved and len(quantities) > 1:
        raise InputError(
            f"there are several quantities ({listed}); name the conserved with `conserved`"
        )
    return places_named(conserved or quantities, quantities)


def _check_acceptance_options(dataset: Dataset, options: InputOptions) -> None:
    if "chi" not in dataset.value_columns:
        if options.alpha is not None or options.volume is not None:
            columns = " and ".join(dataset.value_columns)
            raise InputError(f"`alpha` and `volume` are for chi input, and this file has {columns}")
    elif options.alpha is None:
        raise InputError("chi input needs `alpha`, the fraction of the volume in the acceptance")
    elif options.finite_size and options.volume is None:
        raise InputError("`finite_size` with chi input needs `volume`, the value of VT³")
