"""The warnings and notes on a plan, gathered as its records are checked."""

from collections.abc import Sequence
from contextlib import suppress
from math import prod
from typing import NamedTuple

from samexact.core.forms import UNIFORM
from samexact.core.plausibility import amplification, doubts_about, physics_warnings
from samexact.core.problem import InputKey, Problem, describe_inputs
from samexact.core.propagation import Covariance
from samexact.core.validity import DOUBTFUL, Departure, departure, departure_behind
from samexact.cumulants import Values
from samexact.errors import Caution, SamexactError
from samexact.examples import STAR_BIAS
from samexact.indices import Index, index_factorial, index_text, unit_index
from samexact.io.dataset import RATIO, Record
from samexact.numbers import Rational
from samexact.numbers.rounding import decimal_text
from samexact.pipeline.measurements import FromRatios
from samexact.pipeline.settings import Parameter, read_participants
from samexact.pipeline.sources import Source
from samexact.pipeline.steps import Chain, Result, Tilting
from samexact.transforms.antiparticles import solve_net_inverse

_MOST_ORDERS = 12
_MOST_WARNINGS = 5
_MOST_ACCEPTANCES = 12

_INDEPENDENCE = (
    "the errors of the input are taken as independent, though those of cumulants are usually "
    "correlated; `covariance` takes their correlations, and the JSON of our results holds them"
)
_COUNTED_TWICE = (
    "the errors of the parameters count as independent of the input; if `correct` was given the "
    "same ones, they are in the input's errors already, and count twice"
)
_COUNTS_ONLY = (
    "`fraction` neglects the antiparticles, and even a few bias the result; see `antiparticles` "
    "and `net`"
)
_POISSONIAN = "the antibaryons are taken as Poissonian before conservation"
_EXACT_DATA = "the measurements have no errors, so the errors shown come from the parameters alone"


class Remarks:
    """Gathers the remarks. Warnings go to `warnings` at once, in case a record is refused."""

    def __init__(self, source: Source, conserved: Sequence[int], warnings: list[str]) -> None:
        dataset, settings, _ = source
        self._dataset, self._settings, self._conserved = dataset, settings, conserved
        self._warnings, self._doubt_count = warnings, 0
        self._doubts_of_record: list[str] = []
        self._outside: Values | None = None
        self._measured: str | None = None  # The place of a measurement that gives the size.
        self._notes: dict[str, None] = {}
        self._read_as_zero: dict[InputKey, str] = {}
        self._given: dict[str, set[Index]] = {column: set() for column in dataset.value_columns}
        self._inverses_seen: set[object] = set()
        self._amplified: dict[Rational, str] = {}
        self._last_terms = _LastTerms(dataset.quantities)
        self._small_systems = _SmallSystems()
        if settings.measured and not settings.as_is:
            warnings += _unheeded_record(source, conserved)
        if settings.alpha is not None and dataset.alpha_position is not None:
            warnings.append("`alpha` is used, and the file's column alpha is only a label")
        if (
            settings.participants is not None
            and dataset.form is UNIFORM
            and settings.volume is None
        ):
            warnings.append(
                "the effect of `participants` grows with the size of the system, and without "
                "`volume` VT³ is 1"
            )

    def before_posing(self, place: str, record: Record) -> None:
        self._outside, self._measured = record.inputs.get("out"), None
        # A factorial κ₂ may be negative. `of_problem` judges the cumulants that follow from it.
        plain = {} if self._settings.factorial else record.inputs
        self._doubts_of_record = physics_warnings(plain, self._dataset.quantities, self._conserved)
        for doubt in self._doubts_of_record:
            self._doubt(f"{place}: {doubt}")

    def after_posing(
        self, record: Record, chain: Chain, zeros: Sequence[InputKey], covariance: Covariance | None
    ) -> None:
        """Note what was assumed. `covariance` is what a file of covariances gave, if any."""
        problem, place = chain.problem, chain.given.place
        for column, values in record.inputs.items():
            self._given[column].update(values)
        for key in zeros:
            self._read_as_zero.setdefault(key, place)
        if self._settings.participants is not None and (absent := absent_means(problem)):
            self._note(f"for `participants`, the mean of {', '.join(absent)} is read as 0")
        if chain.before and isinstance(chain.before[0], FromRatios):
            self._of_ratios(chain, chain.before[0], covariance)

    def of_shown(self, record: Record, result: Result) -> None:
        """Warn of published ratios that `show` cannot give, as no order links them to others."""
        self._notes |= dict.fromkeys(result.notes)
        for top, bottom in record.ratios if self._settings.order is None else ():
            if top not in result.values:
                self._doubt(
                    f"{result.place}: the ratio {index_text(top)}/{index_text(bottom)} is left "
                    "out, since nothing relates it to the first values; `ratio` shows it, unless "
                    "with `factorial` or `events`"
                )

    def of_net_inverse(
        self, place: str, problem: Problem, net: Sequence[Parameter], alphas: Sequence[Parameter]
    ) -> None:
        """Warn of a mean or a variance that no system has, once the antiparticles are counted."""
        q, ratio = (each.value for each in net)
        if self._measured is not None:
            where, nearest = _nearest_half(place, problem.up_to(min(problem.order, 4)), alphas)
            with suppress(SamexactError):  # Solving the problem will say what is wrong.
                found = [solve_net_inverse(nearest, q, ratio)]
                self._small_systems.add(
                    where, departure(found, nearest.names, (0,), nearest.volume)
                )
        for alpha in alphas:
            chi = solve_net_inverse(problem._replace(alpha=alpha.value, order=2), q, ratio)
            if chi[2,] < 0 or chi[1,] * (1 - ratio) < 0:
                return self._doubt(
                    f"{place}: the variance or the number of baryons is negative; no system gives "
                    "this measurement with those values of `antiparticles` and `fraction`"
                )
        return None

    def of_problem(self, chain: Chain, prepared: Result, problem: Problem) -> None:
        """Warn of a variance that is impossible once zeros, steps or the inverse are applied."""
        self._notes |= dict.fromkeys(prepared.notes)
        if self._settings.mu is not None:
            self._last_terms.add(chain, problem)
        is_inverse = problem.form.is_inverse
        if not is_inverse and (self._settings.volume is not None or not problem.form.is_uniform):
            # The orders above those that are asked for tell of the system too.
            parts = [prepared.values, *([self._outside] if self._outside else [])]
            found = departure(parts, problem.names, problem.conserved, problem.volume)
            self._small_systems.add(prepared.place, found)
        elif is_inverse and not chain.is_relative:
            self._measured = prepared.place
            if not problem.form.is_uniform:
                self._small_systems.add(prepared.place, departure_behind(problem))
        if not (
            chain.before or is_inverse or (self._settings.missing_zero and problem.read_as_zero)
        ):
            return
        if problem.form.is_uniform:  # What depends on α is left to `of_inverse`.
            doubts = physics_warnings(problem.inputs, problem.names, problem.conserved)
        else:
            doubts = doubts_about(problem)
        for doubt in doubts:
            if doubt not in self._doubts_of_record:
                self._doubt(f"{prepared.place}: {doubt}{self._cause()}")

    def of_inverse(self, problem: Problem, acceptances: Sequence[Parameter]) -> None:
        """Judge a uniform inverse. Each acceptance near ½ gets one warning for all records."""
        if self._measured is not None and self._settings.antiparticles is None:
            place, nearest = _nearest_half(self._measured, problem, acceptances)
            self._small_systems.add(place, departure_behind(nearest))
        shape = (problem.order, problem.read_as_zero, acceptances[0].value)
        if shape in self._inverses_seen:
            return
        self._inverses_seen.add(shape)
        for alpha in acceptances:
            for doubt in amplification(problem._replace(alpha=alpha.value)):
                self._amplified.setdefault(alpha.value, f"alpha={alpha.text[:40]}: {doubt}")

    def conclude(self, has_errors: bool, has_uncertain_parameters: bool) -> list[str]:
        """Add the warnings that needed every record, and return the notes."""
        names, settings = self._dataset.quantities, self._settings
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
        if settings.finite_size and has_errors:
            notes.append("the errors are of the leading order, without the finite-size terms")
        if settings.antiparticles is not None:
            notes.append(_POISSONIAN)
        elif settings.fraction is not None and not settings.net:
            notes.append(_COUNTS_ONLY)
            notes += [Caution(STAR_BIAS)] * (settings.example == "star")
        if settings.measured and has_errors and settings.covariance is None:
            notes.append(_INDEPENDENCE if self._dataset.has_errors else _EXACT_DATA)
        if has_uncertain_parameters and self._dataset.origin == "correct":
            notes.append(_COUNTED_TWICE)
        return notes + self._last_terms.notes() + self._small_systems.notes()

    def _of_ratios(self, chain: Chain, step: FromRatios, covariance: Covariance | None) -> None:
        given = chain.given
        if chain.is_relative and given.values and not self._settings.from_ratios:
            self._note("the ratios alone are used, since no cumulant gives the variance")
        if covariance is not None:
            covered = {column for pair in covariance for column, _ in pair}
            if step.used and RATIO not in covered:
                self._doubt(f"{given.place}: `covariance` has no ratios, so they count as exact")
            elif not chain.is_relative and given.column not in covered:
                self._doubt(
                    f"{given.place}: `covariance` has ratios alone, so the cumulants count as "
                    "exact; `from_ratios=True` uses the ratios"
                )

    def _cause(self) -> str:
        """Word the end of a warning: which step made a sound variance of the file impossible."""
        settings = self._settings
        if settings.mu is not None:
            return "; the series in `mu` cannot be trusted this far"
        undone = [
            name for name in ("participants", "fraction") if getattr(settings, name) is not None
        ]
        if not (settings.measured and undone):
            return ""
        return (
            f", once the effect of `{'` and `'.join(undone)}` is removed; no system gives this "
            "measurement with those values"
        )

    def _note(self, message: str) -> None:
        """Keep a note once, however many records bring it."""
        self._notes[message] = None

    def _doubt(self, message: str) -> None:
        self._doubt_count += 1
        if self._doubt_count <= _MOST_WARNINGS:
            self._warnings.append(message)


def _nearest_half(place: str, inverse: Problem, alphas: Sequence[Parameter]) -> tuple[str, Problem]:
    """Choose the acceptance at which the system behind a measurement is smallest, and name it."""
    if len(alphas) == 1:  # The problem was posed with it.
        return place, inverse
    alpha = min(alphas, key=lambda x: abs(2 * x.value - 1))
    return f"{place}, alpha={alpha.text[:40]}", inverse._replace(alpha=alpha.value)


def absent_means(problem: Problem) -> list[str]:
    """Name the observed quantities whose means are not given."""
    given, size = problem.given_means().values(), len(problem.names)
    return [problem.names[p] for p in problem.observed if unit_index(size, p) not in given]


def _unheeded_record(source: Source, conserved: Sequence[int]) -> list[str]:
    """Warn where `uncorrect` does not undo what a JSON file of ours says was done to it."""
    recorded, settings, warnings = source.dataset.recorded, source.settings, []
    if (origin := source.dataset.origin) == "uncorrect":
        warnings.append("these are results of `uncorrect`, and would be inverted a second time")
    elif origin in ("chi", "kappa"):
        warnings.append(f"these are values of {origin}, which hold no effect of conservation")
    elif "participants" in recorded and _numbers(recorded["participants"]) != _numbers(
        settings.participants
    ):
        warnings.append(
            f"these results were made with `participants={recorded['participants']}`; repeat it, "
            "or their fluctuations stay in the answer"
        )
    if recorded.get("finite_size", "0") != "0":
        warnings.append("these results hold finite-size terms, which the inverse does not remove")
    earlier, now = recorded.get("conserved"), [source.dataset.quantities[p] for p in conserved]
    if (
        isinstance(earlier, list)
        and earlier
        and not settings.net
        and set(map(str, earlier)) != set(now)
    ):
        warnings.append(
            f"these results were made with `conserved={','.join(map(str, earlier))}`, and are now "
            f"inverted for {', '.join(now)}"
        )
    return [f"{source.dataset.source}: {warning}" for warning in warnings]


def _numbers(participants: object) -> list[Rational] | None:
    with suppress(SamexactError):
        return [x.value for x in read_participants(participants)]
    return None


class _SmallSystems:
    """The problems whose totals are too far from a Gaussian for the method, and the worst one."""

    def __init__(self) -> None:
        self._count, self._place = 0, ""
        self._worst: Departure | None = None

    def add(self, place: str, found: Departure | None) -> None:
        if found and found.size > DOUBTFUL:
            self._count += 1
            if self._worst is None or found.size > self._worst.size:
                self._worst, self._place = found, place

    def notes(self) -> list[str]:
        if self._worst is None:
            return []
        size, formula, charge = self._worst
        among = f", the worst of {self._count} such problems" * (self._count > 1)
        return [
            Caution(
                f"{self._place}{among}: the system may be too small or too near a critical point "
                f"for the method, since the total of {charge} has {formula} = "
                f"{decimal_text(size, 2)}, and doubt begins at {decimal_text(DOUBTFUL, 2)}; "
                "compare with samexact canonical"
            )
        ]


class _LastTerm(NamedTuple):
    """The last `term` of the series for the χ at `orders`, whose sum is `total`.

    `weight` is |term| over the sum of the sizes of all terms, since `total` may be near zero.
    """

    weight: Rational
    orders: Index
    term: Rational
    total: Rational


class _LastTerms:
    """The last terms of the series in μ/T, for the point of a sweep at which they weigh most."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self._highest: set[int] = set()
        self._weight, self._place = Rational(0), ""
        self._terms: list[_LastTerm] = []

    def add(self, chain: Chain, problem: Problem) -> None:
        (tilting,), (tilted,) = chain.before, problem.inputs.values()
        assert isinstance(tilting, Tilting)
        self._highest.add(tilting.plan.highest)
        if not any(tilting.shifts):
            return
        by_order: dict[int, _LastTerm] = {}
        for n, total in tilted.items():
            terms = [
                chain.given.values[index] * prod(map(pow, tilting.shifts, k)) / index_factorial(k)
                for k, index in tilting.plan.terms[n]
            ]
            if any(terms):
                last = _LastTerm(abs(terms[-1]) / sum(map(abs, terms)), n, terms[-1], total)
                by_order[sum(n)] = max(last, by_order.get(sum(n), last))
        weight = sum((last.weight for last in by_order.values()), Rational(0))
        if weight > self._weight:
            self._weight, self._place, self._terms = (
                weight,
                chain.given.place,
                list(by_order.values()),
            )

    def notes(self) -> list[str]:
        if not self._highest:
            return []
        orders = " or ".join(map(str, sorted(self._highest)))
        stop = (
            f"the series in `mu` stops at order {orders} of the input, and no error covers the rest"
        )
        if not self._terms:
            return [stop]
        legend = f" ({','.join(self._names)})" if len(self._names) > 1 else ""
        listed = "; ".join(
            f"{decimal_text(term, 3)} of {decimal_text(total, 3)} at order {index_text(index)}"
            for _, index, term, total in self._terms[:_MOST_ORDERS]
        )
        worst = f"{self._place}: of all problems, the last terms of chi{legend} weigh most here"
        return [stop, f"{worst}: {listed}"]
