"""Which steps a record goes through, and whether it has what they need."""

from collections.abc import Iterable
from functools import lru_cache

from samexact import limits
from samexact.core.posing import pose
from samexact.core.problem import InputKey, Problem
from samexact.cumulants import Values
from samexact.errors import InputError, MissingCumulantError, located
from samexact.indices import Index, add_indices, unit_index
from samexact.io.dataset import Dataset, Record
from samexact.numbers import Rational
from samexact.pipeline.measurements import (
    FromRatios,
    Netting,
    Pairing,
    to_cumulants,
)
from samexact.pipeline.remarks import absent_means
from samexact.pipeline.settings import (
    Parameter,
    Parameters,
    Settings,
)
from samexact.pipeline.steps import (
    Chain,
    ChainStep,
    Conservation,
    Folding,
    Result,
    Tilting,
    Unthinning,
    through,
)
from samexact.pipeline.suitability import find_conserved, find_pair
from samexact.transforms.antiparticles import check_net_inverse
from samexact.transforms.tilting import TaylorPlan

_ALL = Parameter(("fraction", (0,)), "1", Rational(1))


class ChainMaker:
    """Makes a chain for each record of one file. `names` are the quantities of its problems."""

    def __init__(
        self, dataset: Dataset, settings: Settings, parameters: Parameters, has_errors: bool
    ) -> None:
        self.dataset, self.settings, self.parameters = dataset, settings, parameters
        self.form, self.has_errors = dataset.form, has_errors
        with located(dataset.source):
            self._pair = find_pair(dataset, settings)
            self.conserved = find_conserved(dataset, settings)
        self.names = ("net",) if self._pair else dataset.quantities

    def published(self, record: Record, given: Result) -> Chain:
        """Plan the steps from a record's ratios and factorial cumulants to plain cumulants."""
        first = self._pair[0] if self._pair else self.conserved[0]
        charge = unit_index(len(given.names), first)
        steps = to_cumulants(record, self.settings, add_indices(charge, charge))
        is_relative = any(isinstance(x, FromRatios) and x.unit is not None for x in steps)
        return Chain(given, steps, None, is_relative=is_relative)

    def forward(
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
        conservation = Conservation(problem, self.settings.method)
        return Chain(given, before, conservation, after), read_as_zero

    def backward(
        self, record: Record, given: Result, alpha: Parameter | None, ratio: Parameter | None
    ) -> tuple[Chain, tuple[InputKey, ...]]:
        """Plan the steps of `uncorrect`, as `forward` does. `ratio` is that of antiparticles."""
        participants, fractions = self.parameters.participants, self.parameters.fractions
        chain = self.published(record, given)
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

    def at_every_shift(self, chain: Chain) -> Iterable[Chain]:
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
