"""The warnings and notes on a sweep, gathered as its records are checked."""

from collections.abc import Sequence

from samexact.core.forms import UNIFORM
from samexact.core.plausibility import amplification, doubts_about, physics_warnings
from samexact.core.problem import InputKey, Problem, describe_inputs
from samexact.core.propagation import Covariance
from samexact.indices import Index
from samexact.io.dataset import RATIO, Dataset, Record
from samexact.numbers import Rational
from samexact.sweeps.last_terms import LastTerms
from samexact.sweeps.options import InputOptions
from samexact.sweeps.parameters import Parameter
from samexact.sweeps.planning import Posed, absent_means
from samexact.sweeps.points import Route

_MOST_WARNINGS = 5
_MOST_ACCEPTANCES = 12

_INDEPENDENCE = (
    "the errors of the measurements are taken as independent, though published cumulants are "
    "correlated; `covariance` takes their correlations"
)
_COUNTS_ONLY = "`fraction` is right for a count; for a net number it neglects the antiparticles"
_EXACT_DATA = "the measurements have no errors, so the errors shown come from the parameters alone"


class Remarks:
    """Warnings go to `warnings` at once, so that they are not lost if a record is refused."""

    def __init__(
        self, dataset: Dataset, options: InputOptions, conserved: Sequence[int], warnings: list[str]
    ) -> None:
        self._dataset, self._options, self._conserved = dataset, options, conserved
        self._warnings, self._doubt_count = warnings, 0
        self._doubts_of_record: list[str] = []
        self._notes: dict[str, None] = {}
        self._read_as_zero: dict[InputKey, str] = {}
        self._given: dict[str, set[Index]] = {column: set() for column in dataset.value_columns}
        self._inverses_seen: set[object] = set()
        self._amplified: dict[Rational, str] = {}
        self._last_terms = LastTerms(dataset.quantities)
        if options.alpha is not None and dataset.alpha_position is not None:
            warnings.append("`alpha` is used, and the file's column alpha is only a label")
        if options.participants and dataset.form is UNIFORM and options.volume is None:
            warnings.append(
                "the effect of `participants` grows with the size of the system, and without "
                "`volume` VT³ is 1"
            )

    def before_posing(self, place: str, record: Record) -> None:
        self._doubts_of_record = physics_warnings(
            record.inputs, self._dataset.quantities, self._conserved
        )
        for doubt in self._doubts_of_record:
            self._doubt(f"{place}: {doubt}")

    def after_posing(
        self, place: str, record: Record, posed: Posed, covariance: Covariance | None
    ) -> None:
        problem = posed.problem
        for column, values in record.inputs.items():
            self._given[column].update(values)
        for key in posed.read_as_zero:
            self._read_as_zero.setdefault(key, place)
        if self._options.participants and (absent := absent_means(problem)):
            self._note(f"for `participants`, the mean of {', '.join(absent)} is read as 0")
        if posed.ratios:
            self._of_ratios(place, posed, covariance)

    def of_problem(self, place: str, problem: Problem, route: Route) -> None:
        """Warn of a variance that is impossible once zeros, stages or the inverse are applied."""
        if self._options.mu is not None:
            self._last_terms.add(place, problem, route)
        is_inverse = problem.form.is_inverse
        if not (
            route.before or is_inverse or (self._options.missing_zero and problem.read_as_zero)
        ):
            return
        if problem.form.is_uniform:  # What depends on α is left to `of_inverse`.
            doubts = physics_warnings(problem.inputs, problem.names, problem.conserved)
        else:
            doubts = doubts_about(problem)
        for doubt in doubts:
            if doubt not in self._doubts_of_record:
                self._doubt(f"{place}: {doubt}{self._cause()}")

    def of_inverse(self, problem: Problem, acceptances: Sequence[Parameter]) -> None:
        """Each acceptance near ½ is warned of once, however many records it is used for."""
        shape = (problem.order, problem.read_as_zero, acceptances[0].value)
        if shape in self._inverses_seen:
            return
        self._inverses_seen.add(shape)
        for alpha in acceptances:
            for doubt in amplification(problem._replace(alpha=alpha.value)):
                self._amplified.setdefault(alpha.value, f"alpha={alpha.text[:40]}: {doubt}")

    def conclude(self, has_errors: bool) -> list[str]:
        """Add the warnings that needed every record, and return the notes."""
        names, options = self._dataset.quantities, self._options
        for (column, index), place in self._read_as_zero.items():
            if index in self._given[column]:
                absent = describe_inputs([(column, index)], names)
                self._doubt(f"{place}: {absent} is read as zero, though other problems give it")
        if (more := self._doubt_count - _MOST_WARNINGS) > 0:
            self._warnings.append(f"and {more} more warnings like these")
        nearest = sorted(self._amplified, key=lambda alpha: abs(2 * alpha - 1))
        self._warnings += [self._amplified[x] for x in sorted(nearest[:_MOST_ACCEPTANCES])]
        if farther := nearest[_MOST_ACCEPTANCES:]:
            self._warnings.append(f"and the same at {len(farther)} more values of alpha")
        notes = list(self._notes)
        if self._read_as_zero:
            notes.append(f"read as zero: {describe_inputs([*self._read_as_zero], names, 40)}")
        if options.finite_size and has_errors:
            notes.append("the errors are of the leading order, without the finite-size terms")
        if options.fraction is not None:
            notes.append(_COUNTS_ONLY)
        if options.measured and has_errors and options.covariance is None:
            notes.append(_INDEPENDENCE if self._dataset.has_errors else _EXACT_DATA)
        return notes + self._last_terms.notes()

    def _of_ratios(self, place: str, posed: Posed, covariance: Covariance | None) -> None:
        assert posed.ratios is not None
        used, unused, is_relative = posed.ratios.used, posed.ratios.unused, posed.route.is_relative
        if unused and not used:
            self._note("the cumulants are used and not their ratios; see `from_ratios=True`")
        elif unused:
            listed = ", ".join(map(str, unused))
            self._note(f"these ratios add no cumulant to the others, and are not used: {listed}")
        if is_relative and posed.route.given and not self._options.from_ratios:
            self._note("the ratios alone are used, since no cumulant gives the variance")
        if self._options.covariance is not None and covariance is not None:
            covered = {column for pair in covariance for column, _ in pair}
            if used and RATIO not in covered:
                self._doubt(f"{place}: `covariance` has no ratios, so they count as exact")
            elif not is_relative and posed.problem.form.columns[0] not in covered:
                self._doubt(
                    f"{place}: `covariance` has ratios alone, so the cumulants count as exact; "
                    "`from_ratios=True` uses the ratios"
                )

    def _cause(self) -> str:
        """The end of a warning: which stage spoiled a variance that was sound in the file."""
        options = self._options
        if options.mu is not None:
            return "; the series in `mu` cannot be trusted this far"
        undone = [name for name in ("participants", "fraction") if getattr(options, name)]
        if not (options.measured and undone):
            return ""
        return (
            f", once the effect of `{'` and `'.join(undone)}` is removed; no system gives this "
            "measurement with those values"
        )

    def _note(self, message: str) -> None:
        """Each is kept once, however many records bring it."""
        self._notes[message] = None

    def _doubt(self, message: str) -> None:
        self._doubt_count += 1
        if self._doubt_count <= _MOST_WARNINGS:
            self._warnings.append(message)
