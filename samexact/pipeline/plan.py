"""From a source and its settings to one chain of steps for each problem.

Every problem is checked here, so that a bad one is found before the first result is written.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator

from samexact import limits
from samexact.algebra.matrices import nonzero_determinant
from samexact.core.cost import estimate, is_tiny
from samexact.core.forms import UNIFORM
from samexact.core.methods import solve
from samexact.core.posing import with_acceptance
from samexact.core.problem import Problem
from samexact.core.propagation import Covariance
from samexact.errors import InputError, MissingCumulantError, SamexactError, located, relocated
from samexact.io.dataset import Record, find_label
from samexact.io.reading import collector_paused, warnings_kept
from samexact.numbers import Rational
from samexact.pipeline.chains import ChainMaker
from samexact.pipeline.measurements import factorial_doubts, factorial_part
from samexact.pipeline.remarks import Remarks
from samexact.pipeline.settings import (
    Parameter,
    antiparticle_column,
    covariance_of,
    read_acceptance,
    read_antiparticles,
    read_parameters,
)
from samexact.pipeline.sources import Source
from samexact.pipeline.steps import Chain, Result, Truncation, through
from samexact.pipeline.suitability import check_settings

_HALF = Rational(1, 2)


class Plan:
    """The chains of every record of a source, at every chemical potential and every acceptance."""

    def __init__(self, source: Source) -> None:
        dataset, settings, self._covariances = source
        self.settings, self.form = settings, dataset.form
        with warnings_kept() as self.warnings, collector_paused():
            self.warnings += dataset.warnings
            self.warnings += [] if settings.factorial else factorial_doubts(dataset)
            with located(dataset.source):
                check_settings(dataset, settings)
                self.dataset = dataset = factorial_part(dataset) if settings.factorial else dataset
            self.parameters = read_parameters(settings)
            self._own_acceptances = self._read_alpha_column()
            self._own_antiparticles = self._read_antiparticle_column()
            self._shared_covariance = covariance_of(self.parameters.shared())
            is_uncertain = bool(
                self._shared_covariance
                or any(x.error for x in self.parameters.acceptances or self._own_acceptances)
                or any(x.error for x in self._own_antiparticles)
            )
            self.has_errors = is_uncertain or dataset.has_errors or self._covariances is not None
            self._maker = ChainMaker(dataset, settings, self.parameters, self.has_errors)
            self.names, self.conserved = self._maker.names, self._maker.conserved
            remarks = Remarks(source._replace(dataset=dataset), self.conserved, self.warnings)
            check = self._shown_chains if settings.as_is else self._checked_chains
            self._chains = list(check(remarks))
            self.notes = [*dataset.notes, *remarks.conclude(self.has_errors, is_uncertain)]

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
            for chain in self._maker.at_every_shift(self._chains[number]):
                if not self.parameters.acceptances:
                    own = self._own_acceptances[number] if self._own_acceptances else None
                    yield chain.with_errors(self._with_error_of(own, covariance))
                given, before, conservation, after, is_relative = chain
                for alpha in self.parameters.acceptances:
                    labels, place = (
                        (*given.labels, alpha.text),
                        f"{given.place}, alpha={alpha.text}",
                    )
                    errors = self._with_error_of(alpha, covariance)
                    start = Result(labels, place, given.names, given.values, given.column, errors)
                    at_alpha = conservation and conservation.at(alpha.value)
                    yield Chain(start, before, at_alpha, after, is_relative)

    def _given(self, record: Record) -> Result:
        column, place = self.form.columns[0], self._place(record)
        return Result(record.labels, place, self.dataset.quantities, record.inputs[column], column)

    def _shown_chains(self, remarks: Remarks) -> Iterator[Chain]:
        """Plan no correction, but only the steps from what a file holds to its cumulants."""
        order = self.settings.order
        order = order if order is None else limits.whole_number("the order", order, 1)
        for record in self.dataset.records:
            given = self._given(record)
            with located(given.place):
                self._covariance(record)
                chain = self._maker.published(record, given)
                result = chain.run()
                if not (truncation := Truncation.up_to(order, result.values)).kept:
                    raise MissingCumulantError("there are no cumulants to show")
            remarks.of_shown(record, result)
            yield chain._replace(after=(truncation,))

    def _checked_chains(self, remarks: Remarks) -> Iterator[Chain]:
        """Plan each record at its costliest α, and check it at every μ and α."""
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
                    own = self._own_antiparticles
                    ratio = own[number] if own else self.parameters.antiparticles
                    chain, read_as_zero = self._maker.backward(record, given, alpha, ratio)
                else:
                    chain, read_as_zero = self._maker.forward(record, given, alpha)
            except SamexactError as error:
                raise relocated(error, place) from None
            remarks.after_posing(record, chain, read_as_zero, covariance)
            for each in self._maker.at_every_shift(chain):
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

    def _read_alpha_column(self) -> list[Parameter]:
        """Read each record's own acceptance, unless the settings give one or none is needed."""
        position = self.dataset.alpha_position
        if position is None or self.parameters.acceptances or self.settings.as_is:
            return []
        return self._read_column(position, read_acceptance) if self.form.is_uniform else []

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


def _require_regular(place: str, problem: Problem) -> None:
    """Refuse a problem whose conserved charges have a singular covariance."""
    if problem.form is UNIFORM and len(problem.names) == 1 and problem.inputs["chi"].get((2,)):
        return  # The commonest sweep: its covariance is Vχ₂.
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
