"""From a source and its settings to one chain of steps for each problem.

Every problem is checked here, so that a bad one is found before the first result is written.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sized
from functools import lru_cache

from samexact import limits
from samexact.algebra.matrices import nonzero_determinant
from samexact.core.calls import conserved_places
from samexact.core.cost import estimate, is_tiny
from samexact.core.forms import UNIFORM_INVERSE
from samexact.core.methods import solve
from samexact.core.posing import pose, with_acceptance
from samexact.core.problem import InputKey, Problem
from samexact.core.propagation import Covariance
from samexact.cumulants import Values
from samexact.errors import InputError, MissingCumulantError, SamexactError, located, relocated
from samexact.indices import Index, add_indices, unit_index
from samexact.io.dataset import Dataset, Record, find_label
from samexact.io.reading import collector_paused, warnings_kept
from samexact.numbers import Rational
from samexact.numbers.conversion import is_sequence
from samexact.pipeline.measurements import (
    FromRatios,
    Netting,
    Pairing,
    factorial_doubts,
    factorial_part,
    to_cumulants,
)
from samexact.pipeline.remarks import Remarks, absent_means
from samexact.pipeline.settings import (
    Parameter,
    Settings,
    antiparticle_column,
    covariance_of,
    listed_names,
    read_acceptance,
    read_antiparticles,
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
    Truncation,
    Unthinning,
    through,
)
from samexact.transforms.antiparticles import check_net_inverse
from samexact.transforms.tilting import TaylorPlan

_HALF = Rational(1, 2)
_ALL = Parameter(("fraction", (0,)), "1", Rational(1))


class Plan:
    """The chains of every record of a source, at every chemical potential and every acceptance."""

    def __init__(self, source: Source) -> None:
        dataset, settings, self._covariances = source
        self.settings, self.form = settings, dataset.form
        with warnings_kept() as self.warnings, collector_paused():
            self.warnings += dataset.warnings
            self.warnings += [] if settings.factorial else factorial_doubts(dataset)
            with located(dataset.source):
                _check_settings(dataset, settings)
                self.dataset = dataset = factorial_part(dataset) if settings.factorial else dataset
                self._pair = _pair(dataset, settings)
                self.names = ("net",) if self._pair else dataset.quantities
                self.conserved = (0,) if self._pair else _conserved(dataset, settings)
            self.parameters = read_parameters(settings)
            self._own_acceptances = self._read_alpha_column()
            self._own_antiparticles = self._read_antiparticle_column()
            self._shared_covariance = covariance_of(self.parameters.shared())
            self.has_errors = bool(
                dataset.has_errors
                or self._covariances is not None
                or self._shared_covariance
                or any(x.error for x in self.parameters.acceptances or self._own_acceptances)
                or any(x.error for x in self._own_antiparticles)
            )
            remarks = Remarks(source._replace(dataset=dataset), self.conserved, self.warnings)
            check = self._shown_chains if settings.as_is else self._checked_chains
            self._chains = list(check(remarks))
            self.notes = [*dataset.notes, *remarks.conclude(self.has_errors)]

    @property
    def label_names(self) -> tuple[str, ...]:
        """List the file's labels, then ours. A label of the file named like ours gets a final _."""
        swept = {"mu": self.parameters.shifts, "alpha": self.parameters.acceptances}
        ours = [name for name, values in swept.items() if values]
        return (*(name + "_" * (name in ours) for name in self.dataset.label_names), *ours)

    @property
    def result_names(self) -> tuple[str, ...]:
        return self.names if self.settings.as_is else self._chains[0].problem.observed_names

    def samples(self) -> Iterator[tuple[Chain, int]]:
        """Yield each record's costliest chain, and the number of chains that it stands for.

        Very small problems of one shape share a sample, since judging each would cost more than
        solving it.
        """
        each = len(self) // len(self._chains)
        counts, first = Counter[object](), dict[object, Chain]()
        for chain in self._chains:
            if not chain.conservation or not is_tiny(problem := chain.conservation.problem):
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
            if self._own_antiparticles and covariance is not None:
                covariance = {**covariance, **covariance_of([self._own_antiparticles[number]])}
            for chain in self._at_every_shift(self._chains[number]):
                if not self.parameters.acceptances:
                    own = self._own_acceptances[number] if self._own_acceptances else None
                    yield chain.with_errors(self._with_error_of(own, covariance))
                (labels, place, names, values, column, *_), before, conservation = chain[:3]
                for alpha in self.parameters.acceptances:
                    errors = self._with_error_of(alpha, covariance)
                    where = f"{place}, alpha={alpha.text}"
                    given = Result((*labels, alpha.text), where, names, values, column, errors)
                    yield Chain(
                        given, before, conservation and conservation.at(alpha.value), *chain[3:]
                    )

    def _given(self, record: Record) -> Result:
        column, place = self.form.columns[0], self._place(record)
        return Result(record.labels, place, self.dataset.quantities, record.inputs[column], column)

    def _shown_chains(self, remarks: Remarks) -> Iterator[Chain]:
        """Plan no correction, but only the steps from what a file holds to its cumulants."""
        order = self.settings.order
        truncation = Truncation(
            order if order is None else limits.whole_number("the order", order, 1)
        )
        for record in self.dataset.records:
            given = self._given(record)
            with located(given.place):
                self._covariance(record)
                chain = self._from_published(record, given)._replace(after=(truncation,))
                if not (result := chain.run()).values:
                    raise MissingCumulantError("there are no cumulants to show")
            remarks.of_shown(record, result)
            yield chain

    def _from_published(self, record: Record, given: Result) -> Chain:
        first = self._pair[0] if self._pair else self.conserved[0]
        charge = unit_index(len(given.names), first)
        steps = to_cumulants(record, self.settings, add_indices(charge, charge))
        is_relative = any(isinstance(x, FromRatios) and x.unit is not None for x in steps)
        return Chain(given, steps, None, is_relative=is_relative)

    def _checked_chains(self, remarks: Remarks) -> Iterator[Chain]:
        swept = self.parameters.acceptances
        # Exact results grow with the length of alpha, so the longest sets the cost.
        costliest = max(swept, key=lambda x: x.value.denominator, default=None)
        for number, record in enumerate(self.dataset.records):
            given = self._given(record)
            place = given.place
            alpha = self._own_acceptances[number] if self._own_acceptances else costliest
            remarks.before_posing(place, record)
            try:
                covariance = self._covariance(record) if self._covariances is not None else None
                if self.form.is_inverse:
                    chain, read_as_zero = self._backward(record, given, alpha, number)
                else:
                    chain, read_as_zero = self._forward(record, given, alpha)
            except SamexactError as error:
                raise relocated(error, place) from None
            remarks.after_posing(record, chain, read_as_zero, covariance)
            for each in self._at_every_shift(chain):
                prepared = through(each.before, each.given)
                problem = each.problem
                if each.before and each.conservation:
                    problem = each.conservation.problem_for(prepared.values)
                remarks.of_problem(each, prepared, problem)
                _require_regular(prepared.place, problem)
            if self.form.is_inverse and alpha:
                _require_invertible(place, problem, swept)
                remarks.of_inverse(problem, swept or [alpha])
                if chain.conservation and chain.conservation.net and problem.order > 1:
                    remarks.of_net_inverse(place, problem, chain.conservation.net, swept or [alpha])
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
        self, record: Record, given: Result, alpha: Parameter | None, number: int
    ) -> tuple[Chain, tuple[InputKey, ...]]:
        """Plan the steps of `uncorrect`. Return them with the inputs that are read as zero."""
        participants, fractions = self.parameters.participants, self.parameters.fractions
        chain = self._from_published(record, given)
        if chain.is_relative and (participants or not self.form.is_uniform):
            against = "`participants`" if self.form.is_uniform else "the cumulants outside"
            raise InputError(
                f"ratios alone do not give the size of the system, which matters beside {against}; "
                "give a cumulant too, such as C2"
            )
        before = (*chain.before, Pairing(self._pair)) if self._pair else chain.before
        measured = through(before, given)
        # Pose the measurement itself first, to learn its order and which cumulants it lacks.
        problem = self._pose(record, measured.values, alpha, of_pair=bool(self._pair))
        read_as_zero, size, order = problem.read_as_zero, len(problem.names), problem.order
        ratio = (
            self._own_antiparticles[number]
            if self._own_antiparticles
            else self.parameters.antiparticles
        )
        steps: list[Folding | Unthinning] = []
        if participants:
            self._check_participants(problem)
            steps.append(Folding(participants, size, order, undoes=True))
        if (fractions or self._pair) and not ratio:
            if len(problem.given_means()) < size:
                raise MissingCumulantError(
                    f"`{'fraction' if fractions else 'net'}` mixes every order with the mean, and "
                    "the input gives none; add C1, or a ratio such as C2/C1"
                )
            steps.append(Unthinning(((fractions or (_ALL,)) * size)[:size], order))
        for step in steps:
            step.enforce_cost(measured.values, self._runs(record))
        undoing = (*steps, Netting(order)) if self._pair else tuple(steps)
        if undoing and problem.given_means():  # With a mean, the odd orders are no longer zero.
            problem = self._pose(record, through(undoing, measured).values, alpha)
        net = ratio and ((fractions or (_ALL,))[0], ratio)
        if net:
            check_net_inverse(problem, net[0].value, net[1].value, self._runs(record))
        conservation = Conservation(problem, self.settings.method, net)
        return chain._replace(before=(*before, *undoing), conservation=conservation), read_as_zero

    def _pose(
        self, record: Record, first_column: Values, alpha: Parameter | None, of_pair: bool = False
    ) -> Problem:
        settings, volume = self.settings, self.parameters.volume
        return pose(
            self.form,
            {**record.inputs, self.form.columns[0]: first_column},
            [self.dataset.quantities[place] for place in self._pair] if of_pair else self.names,
            (0, 1) if of_pair else self.conserved,
            order=settings.order,
            finite_size=settings.finite_size,
            missing_zero=settings.missing_zero,
            odd_zero=settings.odd_zero and not of_pair,  # No odd cumulant of a count vanishes.
            alpha=alpha and alpha.value,
            volume=volume and volume.value,
        )

    def _runs(self, record: Record) -> int:
        """Count the runs of a step: one for the values, and one for each input with an error."""
        return 1 + len(record.input_keys()) * self.has_errors

    def _tilting(self, taylor: TaylorPlan, shift: Parameter) -> Tilting:
        charge = unit_index(len(self.dataset.quantities), self.conserved[0])
        return Tilting(taylor, tuple(shift.value * entry for entry in charge))

    def _at_every_shift(self, chain: Chain) -> Iterable[Chain]:
        shifts = self.parameters.shifts
        return (self._at_shift(chain, shift) for shift in shifts) if shifts else (chain,)

    def _at_shift(self, chain: Chain, shift: Parameter) -> Chain:
        given, (tilting,) = chain.given, chain.before
        assert isinstance(tilting, Tilting)
        place = f"{given.place}, mu={shift.text}"
        given = given._replace(labels=(*given.labels, shift.text), place=place)
        return chain._replace(given=given, before=(self._tilting(tilting.plan, shift),))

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
        is_needed = self.form.is_uniform and not (
            self.parameters.acceptances or self.settings.as_is
        )
        position = self.dataset.alpha_position
        return (
            self._read_column(position, read_acceptance)
            if is_needed and position is not None
            else []
        )

    def _read_antiparticle_column(self) -> list[Parameter]:
        if not (name := antiparticle_column(self.settings)):
            return []
        with located("`antiparticles`"):
            position = find_label(self.dataset.label_names, name, "column")
        return self._read_column(position, read_antiparticles)

    def _read_column(self, position: int, read: Callable[[str], Parameter]) -> list[Parameter]:
        """Read a label as a parameter. It is small, so a comma in it can only mark decimals."""
        found: dict[str, Parameter] = {}
        for record in self.dataset.records:
            if (text := record.labels[position]) not in found:
                with located(f"{self._place(record)}: column {self.dataset.label_names[position]}"):
                    parameter = read(re.sub(r"(?<=[0-9]),(?=[0-9])", ".", text))
                found[text] = parameter._replace(text=text)
        return [found[record.labels[position]] for record in self.dataset.records]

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
    if settings.as_is:
        return (0,)
    if conserved is None or (isinstance(conserved, Sized) and not len(conserved)):
        if len(names) > 1:
            raise InputError(
                f"there are several quantities ({', '.join(names)}); name the conserved with "
                "`conserved`"
            )
        return (0,)
    wanted = conserved if is_sequence(conserved) else [conserved]
    if names == ("n",) and any(isinstance(x, str) and x.strip().lower() != "n" for x in wanted):
        raise InputError("the file has one quantity, n, which is conserved; leave out `conserved`")
    return conserved_places(dataset.form, conserved, names, len(names))


def _pair(dataset: Dataset, settings: Settings) -> tuple[int, ...]:
    """Find the particles and the antiparticles that `net` names, if it is given."""
    if not (names := listed_names("net", settings.net)):
        return ()
    with located("`net`"):
        places = tuple(find_label(dataset.quantities, name, "quantity") for name in names)
        if len(places) != 2 or places[0] == places[1]:
            raise InputError("name the particles and then the antiparticles, as in p,pbar")
    return places


def _check_settings(dataset: Dataset, settings: Settings) -> None:
    """Refuse an option that the form has no use for, or the lack of one that it needs."""
    form, columns = dataset.form, " and ".join(dataset.value_columns)
    if settings.as_is:
        if "in" in form.columns:
            raise InputError(
                "there are cumulants inside and outside; correct them, or keep one column"
            )
        if settings.from_ratios and not form.is_inverse:
            raise InputError(f"`from_ratios` is for measurements, not for {columns}")
        return
    if settings.net or settings.antiparticles is not None:
        if form is not UNIFORM_INVERSE:
            raise InputError(
                f"`net` and `antiparticles` are for measurements without the outside, not for "
                f"{columns}"
            )
        if settings.net and settings.antiparticles is not None:
            raise InputError("give `net` for a pair of counts or `antiparticles` for a net number")
        if settings.net and settings.conserved:
            raise InputError(
                "with `net` the net number is what is conserved; leave out `conserved`"
            )
    if settings.factorial and not form.is_inverse:
        raise InputError("`factorial=True` is for measurements; give it when the file is read")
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
    if settings.fraction is not None and len(dataset.quantities) > 1 and not settings.net:
        raise InputError(
            f"`fraction` is for one quantity, and this file has {', '.join(dataset.quantities)}; "
            "for particles and antiparticles see `net`"
        )


def _require_regular(place: str, problem: Problem) -> None:
    """Refuse a problem whose conserved charges have a singular covariance."""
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
    limits_are_lifted: bool,  # Only for the cache: what passed without limits may fail with them.
) -> TaylorPlan:
    return TaylorPlan(given, [place], order, missing_zero=missing_zero, odd_zero=odd_zero)
