"""From a source and its settings to one chain of steps for each problem.

Every problem is checked here, so that a bad one is found before the first result is written.
"""

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache

from samexact import limits
from samexact.algebra.matrices import nonzero_determinant
from samexact.core.calls import conserved_places
from samexact.core.cost import estimate, is_tiny
from samexact.core.methods import solve
from samexact.core.posing import pose, with_acceptance
from samexact.core.problem import InputKey, Problem
from samexact.core.propagation import Covariance
from samexact.cumulants import Values
from samexact.errors import InputError, MissingCumulantError, SamexactError, located, relocated
from samexact.indices import Index, add_indices, unit_index
from samexact.io.dataset import Dataset, Record
from samexact.io.reading import warnings_kept
from samexact.numbers import Rational
from samexact.pipeline.remarks import Remarks, absent_means
from samexact.pipeline.settings import (
    Parameter,
    Settings,
    covariance_of,
    read_acceptance,
    read_parameters,
)
from samexact.pipeline.sources import Source
from samexact.pipeline.steps import (
    Chain,
    ChainStep,
    Conservation,
    Folding,
    Result,
    Tilting,
    Unthinning,
    from_ratios,
    through,
)
from samexact.transforms.tilting import TaylorPlan

_HALF = Rational(1, 2)


class Plan:
    """The chains of every record of a source, at every chemical potential and every acceptance."""

    def __init__(self, source: Source) -> None:
        self.dataset, self.settings, self._covariances = dataset, settings, _ = source
        self.form = dataset.form
        with warnings_kept() as self.warnings:
            self.warnings += dataset.warnings
            with located(dataset.source):
                self.conserved = _conserved(dataset, settings)
                _check_settings(dataset, settings)
            self.parameters = read_parameters(settings)
            self._own_acceptances = self._read_alpha_column()
            self._shared_covariance = covariance_of(self.parameters.shared())
            self.has_errors = bool(
                dataset.has_errors
                or self._covariances is not None
                or self._shared_covariance
                or any(x.error for x in self.parameters.acceptances or self._own_acceptances)
            )
            remarks = Remarks(source, self.conserved, self.warnings)
            self._chains = list(self._checked_chains(remarks))
            self.notes = [*dataset.notes, *remarks.conclude(self.has_errors)]

    @property
    def label_names(self) -> tuple[str, ...]:
        """List the file's labels, then ours. A label of the file named like ours gets a final _."""
        swept = {"mu": self.parameters.shifts, "alpha": self.parameters.acceptances}
        ours = [name for name, values in swept.items() if values]
        return (*(name + "_" * (name in ours) for name in self.dataset.label_names), *ours)

    @property
    def result_names(self) -> tuple[str, ...]:
        return self._chains[0].conservation.problem.observed_names

    def samples(self) -> Iterator[tuple[Chain, int]]:
        """Yield each record's costliest chain, and the number of chains that it stands for.

        Very small problems of one shape share a sample, since judging each would cost more than
        solving it.
        """
        each = len(self) // len(self._chains)
        counts, first = Counter[object](), dict[object, Chain]()
        for chain in self._chains:
            problem = chain.conservation.problem
            if not is_tiny(problem):
                yield chain, each
                continue
            shape = (*problem.inputs[problem.form.columns[0]], chain.is_relative)
            counts[shape] += each
            first.setdefault(shape, chain)
        yield from ((first[shape], count) for shape, count in counts.items())

    def __len__(self) -> int:
        shifts, acceptances = self.parameters.shifts, self.parameters.acceptances
        return len(self._chains) * max(len(shifts), 1) * max(len(acceptances), 1)

    def __iter__(self) -> Iterator[Chain]:
        for number, record in enumerate(self.dataset.records):
            covariance = self._covariance(record)
            for chain in self._at_every_shift(self._chains[number]):
                given = chain.given
                if not self.parameters.acceptances:
                    own = self._own_acceptances[number] if self._own_acceptances else None
                    errors = self._with_error_of(own, covariance)
                    yield Chain(given._replace(covariance=errors), *chain[1:])
                for alpha in self.parameters.acceptances:
                    start = given._replace(
                        labels=(*given.labels, alpha.text),
                        place=f"{given.place}, alpha={alpha.text}",
                        covariance=self._with_error_of(alpha, covariance),
                    )
                    yield Chain(
                        start, chain.before, chain.conservation.at(alpha.value), chain.after
                    )

    def _checked_chains(self, remarks: Remarks) -> Iterator[Chain]:
        swept = self.parameters.acceptances
        # Exact results grow with the length of alpha, so the longest sets the cost.
        costliest = max(swept, key=lambda x: x.value.denominator, default=None)
        for number, record in enumerate(self.dataset.records):
            place, column = self._place(record), self.form.columns[0]
            alpha = self._own_acceptances[number] if self._own_acceptances else costliest
            given = Result(
                record.labels, place, self.dataset.quantities, record.inputs[column], column
            )
            remarks.before_posing(place, record)
            try:
                covariance = self._covariance(record) if self._covariances is not None else None
                plan_steps = self._backward if self.form.is_inverse else self._forward
                chain, read_as_zero = plan_steps(record, given, alpha)
            except SamexactError as error:
                raise relocated(error, place) from None
            remarks.after_posing(record, chain, read_as_zero, covariance)
            for each in self._at_every_shift(chain):
                prepared = through(each.before, each.given)
                problem = each.conservation.problem
                if each.before:
                    problem = each.conservation.problem_for(prepared.values)
                remarks.of_problem(each, prepared, problem)
                _require_regular(prepared.place, problem)
            if self.form.is_inverse and alpha:
                _require_invertible(place, problem, swept)
                remarks.of_inverse(problem, swept or [alpha])
            yield chain

    def _forward(
        self, record: Record, given: Result, alpha: Parameter | None
    ) -> tuple[Chain, tuple[InputKey, ...]]:
        """Plan the steps of `correct`. Return them with the inputs that are read as zero."""
        problem = self._pose(record, given.values, alpha)
        read_as_zero, participants = problem.read_as_zero, self.parameters.participants
        before: tuple[ChainStep, ...] = ()
        after: tuple[ChainStep, ...] = ()
        if shifts := self.parameters.shifts:
            zeros = (self.settings.missing_zero, self.settings.odd_zero, limits.are_lifted())
            with located("`mu`"):
                taylor = _taylor_plan(
                    tuple(given.values), self.conserved[0], problem.input_order, *zeros
                )
            longest = max(shifts, key=lambda x: abs(x.value.numerator) * x.value.denominator)
            before = (tilting := self._tilting(taylor, longest),)
            tilting.enforce_cost(given.values, self._runs(record))
            problem = self._pose(record, tilting(given).values, alpha)
            read_as_zero = tuple((given.column, n) for n in sorted(taylor.read_as_zero, key=sum))
        if participants:
            self._check_participants(problem)
            after = (folding := Folding(participants, len(problem.observed), problem.order),)
            folding.enforce_cost(given.values, self._runs(record))
        return Chain(
            given, before, Conservation(problem, self.settings.method), after
        ), read_as_zero

    def _backward(
        self, record: Record, given: Result, alpha: Parameter | None
    ) -> tuple[Chain, tuple[InputKey, ...]]:
        """Plan the steps of `uncorrect`. Return them with the inputs that are read as zero."""
        participants, fraction = self.parameters.participants, self.parameters.fraction
        before = self._from_ratios(record)
        measured = through(before, given)
        problem = self._pose(record, measured.values, alpha)
        read_as_zero = problem.read_as_zero
        steps: list[Folding | Unthinning] = []
        if participants:
            self._check_participants(problem)
            steps.append(Folding(participants, len(problem.names), problem.order, undoes=True))
        if fraction:
            if not problem.given_means():
                raise MissingCumulantError(
                    "`fraction` mixes every order with the mean, and the input gives none; add C1, "
                    "or a ratio such as C2/C1"
                )
            steps.append(Unthinning((fraction,), problem.order))
        for step in steps:
            step.enforce_cost(measured.values, self._runs(record))
            measured = step(measured)
        if steps and problem.given_means():  # With a mean, the odd orders are no longer zero.
            problem = self._pose(record, measured.values, alpha)
        conservation = Conservation(problem, self.settings.method)
        return Chain(given, (*before, *steps), conservation), read_as_zero

    def _from_ratios(self, record: Record) -> tuple[ChainStep, ...]:
        if not record.ratios:
            if self.settings.from_ratios:
                raise InputError("`from_ratios=True` needs ratios such as C4/C2, and there is none")
            return ()
        charge = unit_index(len(self.dataset.quantities), self.conserved[0])
        step = from_ratios(record, add_indices(charge, charge), self.settings.from_ratios)
        if step.unit is not None and (self.parameters.participants or not self.form.is_uniform):
            against = "`participants`" if self.form.is_uniform else "the cumulants outside"
            raise InputError(
                f"ratios alone do not give the size of the system, which matters beside {against}; "
                "give a cumulant too, such as C2"
            )
        return (step,)

    def _pose(self, record: Record, first_column: Values, alpha: Parameter | None) -> Problem:
        settings, volume = self.settings, self.parameters.volume
        return pose(
            self.form,
            {**record.inputs, self.form.columns[0]: first_column},
            self.dataset.quantities,
            self.conserved,
            order=settings.order,
            finite_size=settings.finite_size,
            missing_zero=settings.missing_zero,
            odd_zero=settings.odd_zero,
            alpha=alpha and alpha.value,
            volume=volume and volume.value,
        )

    def _runs(self, record: Record) -> int:
        """Count the runs of a step: one for the values, and one for each input with an error."""
        return 1 + len(record.input_keys()) * self.has_errors

    def _tilting(self, taylor: TaylorPlan, shift: Parameter) -> Tilting:
        charge = unit_index(len(self.dataset.quantities), self.conserved[0])
        return Tilting(taylor, tuple(shift.value * entry for entry in charge))

    def _at_every_shift(self, chain: Chain) -> Iterator[Chain]:
        if not self.parameters.shifts:
            yield chain
        for shift in self.parameters.shifts:
            given, (tilting,) = chain.given, chain.before
            assert isinstance(tilting, Tilting)
            place = f"{given.place}, mu={shift.text}"
            given = given._replace(labels=(*given.labels, shift.text), place=place)
            yield chain._replace(given=given, before=(self._tilting(tilting.plan, shift),))

    def _check_participants(self, problem: Problem) -> None:
        if (count := len(self.parameters.participants)) < problem.order:
            raise MissingCumulantError(
                f"`participants` stops at order {count}, and the results go to order "
                f"{problem.order}; add cumulants, with 0 for one that vanishes, or lower `order`"
            )
        if (absent := absent_means(problem)) and not problem.odd_zero:
            raise MissingCumulantError(
                f"the fluctuations of `participants` enter with the mean of {', '.join(absent)}, "
                "which the input does not give; if it vanishes as at μ = 0, say `odd_zero=True`"
            )

    def _read_alpha_column(self) -> list[Parameter]:
        """Read each record's own acceptance, unless the settings give one or none is needed."""
        position, read, found = self.dataset.alpha_position, lru_cache(read_acceptance), []
        if self.form.is_uniform and not self.parameters.acceptances and position is not None:
            for record in self.dataset.records:
                try:
                    found.append(read(record.labels[position]))
                except SamexactError as error:
                    raise relocated(error, f"{self._place(record)}: column alpha") from None
        return found

    def _covariance(self, record: Record) -> Covariance | None:
        if not self.has_errors:
            return None
        if self._covariances is None:
            variances = record.variances().items()
            return {**{(key, key): x for key, x in variances}, **self._shared_covariance}
        covariance = self._covariances.get(record.labels, self._covariances.get(()))
        if covariance is None:
            raise InputError(f"{self.settings.covariance} has no covariances for this problem")
        return {**covariance, **self._shared_covariance}

    def _with_error_of(
        self, alpha: Parameter | None, covariance: Covariance | None
    ) -> Covariance | None:
        if alpha is None or not alpha.error or covariance is None:
            return covariance
        return {**covariance, **covariance_of([alpha, *self.parameters.shared()])}

    def _place(self, record: Record) -> str:
        place = self.dataset.source
        for name, text in zip(self.dataset.label_names, record.labels, strict=True):
            place += f", {name}={text[:40]}"
        return place


def _conserved(dataset: Dataset, settings: Settings) -> tuple[int, ...]:
    names, conserved = dataset.quantities, settings.conserved
    if not isinstance(conserved, int) and not len(conserved):
        if len(names) > 1:
            raise InputError(
                f"there are several quantities ({', '.join(names)}); name the conserved with "
                "`conserved`"
            )
        return (0,)
    wanted = [conserved] if isinstance(conserved, str | int) else conserved
    if names == ("n",) and any(isinstance(x, str) and x.strip().lower() != "n" for x in wanted):
        raise InputError("the file has one quantity, n, which is conserved; leave out `conserved`")
    return conserved_places(dataset.form, conserved, names, len(names))


def _check_settings(dataset: Dataset, settings: Settings) -> None:
    """Refuse an option that the form has no use for, or the lack of one that it needs."""
    form, columns = dataset.form, " and ".join(dataset.value_columns)
    if form.is_inverse and settings.mu is not None:
        raise InputError("`mu` is for chi input, and not for measurements")
    if not form.is_inverse and (settings.fraction is not None or settings.from_ratios):
        raise InputError(f"`fraction` and `from_ratios` are for measurements, not for {columns}")
    if not form.is_uniform:
        kind = "measurements without the outside" if form.is_inverse else "chi input"
        if settings.alpha is not None or settings.volume is not None:
            raise InputError(f"`alpha` and `volume` are for {kind}, and this file has {columns}")
        if settings.mu is not None:
            raise InputError(f"`mu` is for chi input, and this file has {columns}")
    elif settings.alpha is None and dataset.alpha_position is None:
        subject = "a measurement" if form.is_inverse else "chi input"
        other = ", or the cumulants outside in a column out" if form.is_inverse else ""
        raise InputError(
            f"{subject} needs `alpha`, the fraction of the volume in the acceptance, or a column "
            f"alpha{other}"
        )
    elif settings.finite_size and settings.volume is None and not form.is_inverse:
        raise InputError("`finite_size` with chi input needs `volume`, the value of VT³")
    if settings.mu is not None and settings.order is None:
        raise InputError(
            "`mu` needs `order`: the orders above it make the series in μ/T, so the highest "
            "present would have no term of its own"
        )
    if settings.fraction is not None and len(dataset.quantities) > 1:
        raise InputError(
            f"`fraction` is for one quantity, and this file has {', '.join(dataset.quantities)}"
        )


def _require_regular(place: str, problem: Problem) -> None:
    if problem.order > 1:
        try:
            nonzero_determinant(problem.covariance(), problem.domain, problem.singular)
        except SamexactError as error:
            raise relocated(error, place) from None


def _require_invertible(place: str, problem: Problem, swept: list[Parameter]) -> None:
    """Try the inverse at α = 0, ½ and 1, where it may not exist."""
    trials = {f"{place}, alpha={x.text}": x.value for x in swept if x.value.denominator <= 2}
    if not swept and problem.alpha == _HALF:
        trials[place] = _HALF
    for where, alpha in trials.items():
        with located(where):
            estimate(trial := with_acceptance(problem, alpha)).enforce()
            solve(trial)


@lru_cache(maxsize=32)
def _taylor_plan(
    given: tuple[Index, ...],
    place: int,
    order: int,
    missing_zero: bool,
    odd_zero: bool,
    limits_are_lifted: bool,  # What passed while they were lifted must be checked again.
) -> TaylorPlan:
    return TaylorPlan(given, [place], order, missing_zero=missing_zero, odd_zero=odd_zero)
