"""The problems of a file as Python objects. Each is solved as a sweep of one point."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, Unpack

from samexact.core.propagation import variance
from samexact.cumulants import Cumulants
from samexact.errors import InputError, SingularError, located, warn
from samexact.io.dataset import Record
from samexact.numbers import Rational
from samexact.numbers.conversion import to_fraction
from samexact.numbers.rounding import root_text
from samexact.sweeps.correction_rows import Correction
from samexact.sweeps.keywords import Keywords, with_keywords
from samexact.sweeps.options import InputOptions
from samexact.sweeps.points import Point, solve_point
from samexact.sweeps.problems import checked_sweep
from samexact.sweeps.quotients import quotients
from samexact.sweeps.sources import FileInput, read_input


class RatioResult(NamedTuple):
    """An exact ratio and its first-order error, which is None if the input gives none."""

    value: Fraction
    error: float | None


class FileProblem:
    """One problem of a file, from `samexact.read`.

    Its methods take the options of the commands as keywords: `conserved`, `order`, `alpha`,
    `volume`, `odd_zero`, `missing_zero` and `participants`; for `correct` also `mu` and
    `finite_size`; and for `uncorrect` also `fraction` and `from_ratios`.
    """

    __slots__ = ("_input", "_record")

    def __init__(self, file_input: FileInput, record: Record) -> None:
        self._input, self._record = file_input, record

    @property
    def labels(self) -> dict[str, str]:
        """The text of each label, by its name."""
        return dict(zip(self._input.dataset.label_names, self._record.labels, strict=True))

    @property
    def names(self) -> tuple[str, ...]:
        """The quantities, in the sequence of the inputs' keys."""
        return self._input.dataset.quantities

    @property
    def inputs(self) -> dict[str, Cumulants]:
        """The cumulants as read, under "chi", "in", "out", "kappa" or "ce"."""
        return {
            column: Cumulants({n: to_fraction(x) for n, x in values.items()}, names=self.names)
            for column, values in self._record.inputs.items()
        }

    def correct(self, *, method: str = "partitions", **options: Unpack[Keywords]) -> Cumulants:
        """Correct for conservation, as `samexact correct` does.

        Args:
            method: As for `samexact.correct`.
            options: See the class. Without `alpha`, the file's column of that name is used.

        Returns:
            Fractions, with the names of their quantities.

        >>> from samexact import read
        >>> read(example="poisson")[0].correct(order=3)[3]
        Fraction(42, 5)
        """
        if self._input.options.measured:
            raise InputError("these cumulants were measured under conservation; call uncorrect")
        return self._cumulants(method, options)

    def uncorrect(self, *, method: str = "partitions", **options: Unpack[Keywords]) -> Cumulants:
        """Remove the effect of conservation, as `samexact uncorrect` does.

        Args:
            method: As for `samexact.correct`.
            options: See the class.

        Returns:
            χ, or the cumulants inside if the file gives those outside. Ratios alone yield
            neither, and are refused; `ratio` takes them.

        >>> from io import StringIO
        >>> from samexact import read
        >>> read(StringIO("C2,C3\\n21,8.4"))[0].uncorrect(alpha="0.3")[3]
        Fraction(100, 1)
        """
        if not self._input.options.measured:
            raise InputError(
                "these are not measurements, which have columns such as ce or C2; call correct"
            )
        return self._cumulants(method, options)

    def errors(self, **options: Unpack[Keywords]) -> Cumulants:
        """The first-order errors of what `correct`, or for measurements `uncorrect`, returns.

        Args:
            options: As for those methods.

        Returns:
            Floats. They are all zero if neither the file nor an option has errors.

        >>> from io import StringIO
        >>> from samexact import read
        >>> read(StringIO("chi2\\n0.12(4)"))[0].errors(alpha="0.5")[2]
        0.01
        """
        point, _ = self._point(Correction(), options)
        with located(point.place):
            values, linear = solve_point(point)
            squares = {
                n: variance(linear[n].slopes, point.covariance or {}) if linear else Rational(0)
                for n in values
            }
        errors = {n: _root(x) for n, x in squares.items()}
        return Cumulants(errors, names=point.problem.observed_names)

    def ratio(self, ratio: str, **options: Unpack[Keywords]) -> RatioResult:
        """A ratio of what `correct`, or for measurements `uncorrect`, returns.

        Args:
            ratio: Such as "4/2" or "p4/p2". At α = 0 or 1 it is the limit.
            options: As for those methods.

        Returns:
            The value and its error, in which what both orders share has cancelled. A zero
            denominator is a `SingularError`.

        >>> from io import StringIO
        >>> from samexact import read
        >>> read(StringIO("C3/C2\\n0.30(6)"))[0].ratio("3/2", alpha="0.2")
        RatioResult(value=Fraction(1, 2), error=0.1)
        """
        task = Correction(ratios=(str(ratio),))
        point, _ = self._point(task, options)
        with located(point.place):
            (found,) = quotients(point, solve_point(point), task.ratios_of(point.problem))
            if found.value is None:
                raise SingularError(f"{ratio} has a zero denominator")
        error = None if found.variance is None else _root(found.variance)
        return RatioResult(to_fraction(found.value), error)

    def notes(self, **options: Unpack[Keywords]) -> list[str]:
        """What the command would note with these options.

        Args:
            options: As for `correct` or `uncorrect`.

        Returns:
            How the file was read, what was read as zero, and the last terms of a series in μ.

        >>> from samexact import read
        >>> read(example="lattice")[0].notes(order=4)[-1]
        'read as zero: order 3 of chi'
        """
        return self._point(None, options)[1]

    def __repr__(self) -> str:
        labels = "".join(f", {name}={text}" for name, text in self.labels.items())
        return f"<FileProblem of {', '.join(self.names)}{labels}>"

    def _cumulants(self, method: str, options: Keywords) -> Cumulants:
        point, _ = self._point(Correction(method), options)
        with located(point.place):
            values, _ = solve_point(point._replace(covariance=None), method)
        fractions = {n: to_fraction(x) for n, x in values.items()}
        return Cumulants(fractions, names=point.problem.observed_names)

    def _point(self, task: Correction | None, keywords: Keywords) -> tuple[Point, list[str]]:
        """Posed and checked for `task`, with the notes. The file's warnings were issued before."""
        dataset, options, covariances = self._input
        alone = replace(dataset, records=[self._record], warnings=())
        sweep = checked_sweep(
            FileInput(alone, with_keywords(options, keywords), covariances),
            task.inspect if task else lambda _: 0,
            holds_rows=False,
        )
        if len(sweep) > 1:
            raise InputError("`alpha` and `mu` take one value here; call once for each")
        for message in sweep.warnings:
            warn(message)
        return next(iter(sweep)), sweep.notes


def read_problems(options: InputOptions, measured: bool | None) -> list[FileProblem]:
    file_input = read_input(replace(options, measured=bool(measured)), measured is None)
    for message in file_input.dataset.warnings:
        warn(message)
    return [FileProblem(file_input, record) for record in file_input.dataset.records]


def _root(square: Rational) -> float:
    return float(root_text(square, 20))
