"""`samexact.read`: the problems of a file as Python objects, on the same plan as the commands."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import NamedTuple, TypedDict, Unpack

from samexact import limits
from samexact.core.propagation import variance
from samexact.cumulants import Cumulants
from samexact.errors import InputError, SingularError, excerpt, located, warn
from samexact.io.dataset import Record
from samexact.io.reading import DataSource
from samexact.numbers import Rational, Real
from samexact.numbers.conversion import is_sequence, number_text, to_fraction
from samexact.numbers.evaluation import evaluate
from samexact.numbers.rounding import root_text
from samexact.pipeline.observables import Wanted, observe
from samexact.pipeline.plan import Plan
from samexact.pipeline.rows import RowMaker
from samexact.pipeline.settings import (
    OneOrMore,
    Parameter,
    Settings,
    antiparticle_column,
    listed_names,
    listed_texts,
)
from samexact.pipeline.sources import Source, read_source
from samexact.pipeline.steps import Chain


class Keywords(TypedDict, total=False):
    """Each means what its flag does. A number may carry an error, as "0.20(2)" or as a `ufloat`."""

    conserved: int | str | Sequence[str]
    order: int | None
    alpha: OneOrMore | None
    volume: Real | None
    odd_zero: bool
    missing_zero: bool
    finite_size: int
    mu: OneOrMore | None
    participants: OneOrMore | Mapping[int, Real] | None
    fraction: OneOrMore | None
    from_ratios: bool
    factorial: bool
    net: str | Sequence[str]
    antiparticles: Real | None
    as_is: bool
    digits: int | None


class RatioResult(NamedTuple):
    """An exact ratio or formula, and its first-order error. That is None without input errors."""

    value: Fraction
    error: float | None


class FileProblem:
    """One problem of a file, from `samexact.read`.

    Its methods take the options of the commands as keywords: `conserved`, `order`, `alpha`,
    `volume`, `odd_zero`, `missing_zero`, `participants` and `digits`; for `correct` also `mu` and
    `finite_size`; and for `uncorrect` also `fraction`, `from_ratios`, `factorial`, `net` and
    `antiparticles`, whose column only `read` can name. With `as_is=True`, `errors`, `ratio` and
    `observable` apply no correction.
    """

    __slots__ = ("_labels", "_record", "_source")

    def __init__(self, source: Source, record: Record, labels: dict[str, str]) -> None:
        self._source, self._record, self._labels = source, record, labels

    @property
    def labels(self) -> dict[str, str]:
        """The text of each label, by its name."""
        return dict(self._labels)

    @property
    def names(self) -> tuple[str, ...]:
        """The quantities, in the sequence of the inputs' keys."""
        return self._source.dataset.quantities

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
            Fractions, or with `digits` proved `mpf`, with the names of their quantities.

        >>> from samexact import read
        >>> read(example="poisson")[0].correct(order=3)[3]
        Fraction(42, 5)
        """
        if self._source.settings.measured:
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
        if not self._source.settings.measured:
            raise InputError(
                "these are not measurements, which have columns such as ce or C2; call correct"
            )
        return self._cumulants(method, options)

    def show(self, **options: Unpack[Keywords]) -> Cumulants:
        """Return the cumulants without any correction, as `samexact show` does.

        Args:
            options: Of those of the class, `order`, `factorial`, `from_ratios` and `digits` count.

        Returns:
            Plain cumulants, also where the file has ratios or factorial cumulants.

        >>> from io import StringIO
        >>> from samexact import read
        >>> read(StringIO("k1,k2\\n10,-2"), factorial=True)[0].show()[2]
        Fraction(8, 1)
        """
        return self._cumulants("partitions", {**options, "as_is": True})

    def errors(self, **options: Unpack[Keywords]) -> Cumulants:
        """Propagate the errors to what `correct`, or for measurements `uncorrect`, returns.

        Args:
            options: As for those methods.

        Returns:
            Floats. They are all zero if neither the file nor an option has errors.

        >>> from io import StringIO
        >>> from samexact import read
        >>> read(StringIO("chi2\\n0.12(4)"))[0].errors(alpha="0.5")[2]
        0.01
        """
        chain = self._chain(RowMaker(), options)
        with located(chain.given.place):
            result = chain.run()
            duals, covariance = result.duals(), result.covariance or {}
            errors = {n: _root(variance(duals[n].slopes, covariance)) for n in result.values}
        return Cumulants(errors, names=result.names)

    def ratio(self, ratio: str, **options: Unpack[Keywords]) -> RatioResult:
        """Form a ratio of what `correct`, or for measurements `uncorrect`, returns.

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
        return self._observed(Wanted(ratio=(str(ratio),)), options)

    def observable(
        self, formula: str, *, define: str | Sequence[str] = (), **options: Unpack[Keywords]
    ) -> RatioResult:
        """Evaluate a formula of what `correct`, or for measurements `uncorrect`, returns.

        Args:
            formula: Such as "F(p2)/p1", where F marks a factorial cumulant.
            define: New quantities for the formula, such as "net=p-pbar".
            options: As for those methods.

        Returns:
            The value and its error, which respects the inputs that the terms share.

        >>> from samexact import read
        >>> read(example="poisson")[0].observable("F(n2)/n1").value
        Fraction(-3, 10)
        """
        texts = listed_texts("define", define), (), listed_texts("formula", [formula])
        return self._observed(Wanted(*texts), options)

    def notes(self, **options: Unpack[Keywords]) -> list[str]:
        """List what the command would note with these options.

        Args:
            options: As for `correct` or `uncorrect`.

        Returns:
            How the file was read, what was read as zero, and the last terms of a series in μ.

        >>> from samexact import read
        >>> read(example="lattice")[0].notes(order=4)[-1]
        'read as zero: order 3 of chi'
        """
        return self._plan(options).notes

    def sweep(self, **options: Unpack[Keywords]) -> list["FileProblem"]:
        """Repeat this problem at each of several values of `mu` and `alpha`.

        Args:
            options: As for `correct`, but `alpha` and `mu` may be sequences, or ranges such as
                "0:1:0.05".

        Returns:
            A problem for each combination, with those values among its labels.

        >>> from samexact import read
        >>> swept = read(example="lattice")[0].sweep(alpha="0.1:0.3:0.1")
        >>> [problem.labels["alpha"] for problem in swept]
        ['0.1', '0.2', '0.3']
        """
        plan = self._plan(options)
        swept: list[Sequence[Parameter | None]] = [
            plan.parameters.shifts,
            plan.parameters.acceptances,
        ]
        return [
            FileProblem(
                self._source._replace(settings=replace(plan.settings, mu=mu, alpha=alpha)),
                self._record,
                dict(zip(plan.label_names, chain.given.labels, strict=True)),
            )
            for chain, (mu, alpha) in zip(
                plan, product(*(values or [None] for values in swept)), strict=True
            )
        ]

    def __repr__(self) -> str:
        labels = "".join(f", {name}={text}" for name, text in self.labels.items())
        return f"<FileProblem of {', '.join(self.names)}{labels}>"

    def _cumulants(self, method: str, options: Keywords) -> Cumulants:
        digits = options.get("digits", self._source.settings.digits)
        rows = RowMaker(rounds_to=None if digits is None else limits.read_digits(digits))
        chain = self._chain(rows, options, method)
        with located(chain.given.place):
            result = rows.result(chain.with_errors(None))
        return Cumulants(*evaluate(lambda _: result.values, (), digits=digits), result.names)

    def _observed(self, wanted: Wanted, options: Keywords) -> RatioResult:
        chain = self._chain(RowMaker(wanted), options)
        with located(chain.given.place):
            result = chain.run()
            (row,) = wanted.observables(result.names, result.values)
            (found,) = observe([row], result, chain)
            if found.value is None:
                raise SingularError(f"{row.keys[0]} has a zero denominator")
        covariance = result.covariance or {}
        error = None if found.slopes is None else _root(variance(found.slopes, covariance))
        return RatioResult(to_fraction(found.value), error)

    def _plan(
        self, options: Keywords, method: str = "partitions", for_formulas: bool = False
    ) -> Plan:
        """Plan this problem alone. The warnings on the file were issued when it was read."""
        dataset, settings, covariances = self._source
        alone = replace(dataset, records=[self._record], warnings=())
        changed = replace(_changed(settings, options), method=method, for_formulas=for_formulas)
        if antiparticle_column(changed) not in (None, antiparticle_column(settings)):
            raise InputError(
                "give the column of `antiparticles` to `read`, which then takes its errors too"
            )
        plan = Plan(Source(alone, changed, covariances))
        for message in plan.warnings:
            warn(message)
        return plan

    def _chain(self, rows: RowMaker, options: Keywords, method: str = "partitions") -> Chain:
        plan = self._plan(options, method, for_formulas=any(rows.wanted))
        rows.admit(plan)
        if len(plan) > 1:
            raise InputError("`alpha` and `mu` take one value here; for several, call sweep")
        return next(iter(plan))


def read(
    source: DataSource | None = None,
    *,
    example: str | None = None,
    by: str | Sequence[str] = (),
    columns: str | Sequence[str] = (),
    where: str | Sequence[str] | Mapping[str, object] = (),
    covariance: DataSource | None = None,
    measured: bool | None = None,
    encoding: str | None = None,
    **options: Unpack[Keywords],
) -> list[FileProblem]:
    """Read the problems of a file, as `samexact correct` and `samexact uncorrect` do.

    Args:
        source: A path, an open file or a pandas DataFrame.
        example: The name of a shipped input, in place of `source`.
        by: The label columns of a long file.
        columns: Names for the columns of a file without a header.
        where: Only these problems: "T=150:160", several such conditions, or `{"T": [150, 155]}`.
        covariance: A source of the covariances of the inputs, in place of their errors.
        measured: Whether the values were measured under conservation. By default the names of
            the columns decide.
        encoding: The name of a code page other than 1252, such as "cp1251".
        options: Those of `FileProblem.correct` and `uncorrect`, such as `conserved`, `alpha` and
            `odd_zero`. They hold for every problem, unless a call gives its own.

    Returns:
        The problems, in the file's sequence. What is doubtful in the file brings a warning.

    >>> from io import StringIO
    >>> problems = read(StringIO("T,chi2B,chi4B\\n150,0.08,0.06\\n160,0.13,0.08"))
    >>> problems[0].labels
    {'T': '150'}
    >>> problems[0].correct(alpha="0.5", odd_zero=True)
    Cumulants({2: Fraction(1, 50), 3: Fraction(0, 1), 4: Fraction(3, 800)}, names=('B',))
    """
    if isinstance(where, Mapping):
        where = [
            f"{name}={','.join(map(number_text, wanted if is_sequence(wanted) else [wanted]))}"
            for name, wanted in where.items()
        ]
    settings = Settings(
        file=source,
        example=example,
        measured=None if measured is None else bool(measured),
        encoding=encoding,
        by=listed_names("by", by),
        columns=listed_names("columns", columns),
        where=listed_texts("where", where),
        covariance=covariance,
    )
    found = read_source(_changed(settings, options))
    for message in found.dataset.warnings:
        warn(message)
    return problems_of(found)


def problems_of(source: Source) -> list[FileProblem]:
    names = source.dataset.label_names
    return [
        FileProblem(source, record, dict(zip(names, record.labels, strict=True)))
        for record in source.dataset.records
    ]


def _changed(settings: Settings, options: Keywords) -> Settings:
    for name in options.keys() - Keywords.__annotations__.keys():
        known = ", ".join(Keywords.__annotations__)
        raise TypeError(f"there is no option {excerpt(name)}; the options are {known}")
    if options.get("digits") is not None:
        limits.read_digits(options.get("digits"))
    return replace(settings, **options)


def _root(square: Rational) -> float:
    return float(root_text(square, 20))
