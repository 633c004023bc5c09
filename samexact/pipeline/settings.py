"""What a command or a Python call asks for, and the numbers in it, such as α with its error."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from itertools import combinations, count
from typing import Any, NamedTuple

from samexact import limits
from samexact.core.problem import ALPHA, VOLUME, InputKey
from samexact.core.propagation import Covariance
from samexact.errors import InputError, SingularError, excerpt, located
from samexact.io.reading import DataSource
from samexact.numbers import Number, Rational, Real
from samexact.numbers.conversion import Uncertain, is_sequence, read_number, read_rational
from samexact.numbers.domain import Domain
from samexact.numbers.duals import DUALS, Dual
from samexact.numbers.parsing import parse_measurement
from samexact.numbers.ranges import parse_values
from samexact.numbers.rounding import shortest_text

# One number, several, or text such as "0.1,0.20(2)".
OneOrMore = Real | Sequence[Real]


@dataclass(frozen=True)
class Settings:
    """Each field has the name of its flag and of its Python keyword.

    `measured` says whether the values were measured under conservation. If it is None, the file
    decides. With `as_is` they are shown without any correction. `for_formulas` has no flag: it says
    that only ratios and formulas will be given out, and no cumulant by itself.
    """

    file: DataSource | None = None
    example: str | None = None
    measured: bool | None = False
    encoding: str | None = None
    by: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    where: tuple[str, ...] = ()
    covariance: DataSource | None = None
    conserved: int | str | Sequence[str] = ()
    order: int | None = None
    alpha: "OneOrMore | Parameter | None" = None
    volume: Real | None = None
    missing_zero: bool = False
    odd_zero: bool = False
    method: str = "partitions"
    finite_size: int = 0
    mu: "OneOrMore | Parameter | None" = None
    participants: OneOrMore | Mapping[int, Real] | None = None
    fraction: OneOrMore | None = None
    from_ratios: bool = False
    factorial: bool = False
    net: str | Sequence[str] = ()
    antiparticles: Real | None = None
    as_is: bool = False
    for_formulas: bool = False
    digits: int | None = None


class Parameter(NamedTuple):
    """A number beside the cumulants. `key` names it in a covariance, and `text` in the output.

    `origin` is the number of `uncertainties` or `gvar` that it came from, if any.
    """

    key: InputKey
    text: str
    value: Rational
    error: Rational | None = None
    origin: Uncertain | None = None

    def in_domain(self, domain: Domain) -> Number:
        """Convert the value. Among duals, a parameter with an error is a variable."""
        if domain is DUALS and self.error:
            return Dual.variable(self.value, self.key)
        return domain.convert(self.value)


class Parameters(NamedTuple):
    """The numbers of the settings. What is not given is empty, or None."""

    acceptances: list[Parameter]
    volume: Parameter | None
    shifts: list[Parameter]
    participants: tuple[Parameter, ...]
    fractions: tuple[Parameter, ...]
    antiparticles: Parameter | None

    def shared(self) -> list[Parameter]:
        """List those that are the same in every problem."""
        return [
            *self.participants,
            *self.fractions,
            *filter(None, (self.volume, self.antiparticles)),
        ]


def read_parameters(settings: Settings) -> Parameters:
    with located("`alpha`"):
        acceptances = _read_list(ALPHA, settings.alpha)
        has_comma = isinstance(settings.alpha, str) and "," in settings.alpha
        for alpha in acceptances:
            _require_acceptance(alpha, has_comma)
    with located("`volume`"):
        volume = None if settings.volume is None else read_parameter(VOLUME, settings.volume)
    with located("`mu`"):
        shifts = _read_list(("mu", ()), settings.mu)
        if any(shift.error is not None for shift in shifts):
            raise InputError("this takes exact numbers, not numbers with errors")
    with located("`participants`"):
        participants = read_participants(settings.participants)
    with located("`fraction`"):
        fractions = tuple(map(read_fraction, count(), _entries(settings.fraction)))
        if len(fractions) > 1 + bool(settings.net):
            raise InputError("it takes one number, or two with `net`; write 0.4 and not 0,4")
    with located("`antiparticles`"):
        is_number = settings.antiparticles is not None and not antiparticle_column(settings)
        antiparticles = read_antiparticles(settings.antiparticles) if is_number else None
    return Parameters(acceptances, volume, shifts, participants, fractions, antiparticles)


def antiparticle_column(settings: Settings) -> str | None:
    """Return `antiparticles` if it is the name of a column, and not a number."""
    given = settings.antiparticles
    return given if isinstance(given, str) and not re.match(r"\s*[-+−.0-9]", given) else None


def read_antiparticles(given: object) -> Parameter:
    ratio = read_parameter(("antiparticles", ()), given)
    if ratio.value < 0:
        raise InputError(f"it is a ratio of mean numbers, and cannot be {excerpt(ratio.text)}")
    if ratio.value == 1:
        raise SingularError("at a ratio of 1 the mean is zero, and says nothing of their number")
    return ratio


def read_parameter(key: InputKey, given: object) -> Parameter:
    """Read a number of any kind, or text such as 0.20(2)."""
    if isinstance(given, Parameter):
        return given
    if isinstance(given, str):
        return Parameter(key, given.strip(), *parse_measurement(given.strip()))
    number = read_number(given)
    if not isinstance(number, Uncertain):
        return Parameter(key, shortest_text(value := read_rational(number)), value)
    error = read_rational(getattr(given, "std_dev" if number.library != "gvar" else "sdev"))
    text = f"{shortest_text(number.midpoint)} ± {shortest_text(error)}"
    return Parameter(key, text, number.midpoint, error, number)


def read_acceptance(text: str) -> Parameter:
    _require_acceptance(alpha := read_parameter(ALPHA, text))
    return alpha


def covariance_of(parameters: Sequence[Parameter]) -> Covariance:
    """Return the variances, and any correlations that `uncertainties` or `gvar` know of."""
    covariance = {(x.key, x.key): x.error**2 for x in parameters if x.error}
    linked = [(x.key, x.origin, x.error) for x in parameters if x.origin and x.error]
    for (first, a, error_a), (second, b, error_b) in combinations(linked, 2):
        if a.library == b.library:
            name = "evalcorr" if a.library == "gvar" else "correlation_matrix"
            matrix = getattr(import_module(a.library), name)([a.deviation, b.deviation])
            correlation = max(-1, min(1, read_rational(matrix[0][1])))  # It is rounded.
            covariance[first, second] = correlation * error_a * error_b
    return covariance


def listed_names(keyword: str, given: object) -> tuple[str, ...]:
    """Read names from "B,Q" or ["B", "Q"]."""
    if isinstance(given, str):
        return tuple(name.strip() for name in given.split(",")) if given else ()
    found: list[Any] = list(given) if isinstance(given, Iterable) else [given] * bool(given)
    if not all(isinstance(name, str) for name in found):
        raise InputError(f"`{keyword}` takes names, not {excerpt(given)}")
    return tuple(found)


def listed_texts(keyword: str, given: object) -> tuple[str, ...]:
    """Read one text or several, in which a comma separates nothing."""
    return listed_names(keyword, [given] if isinstance(given, str) else given)


def _entries(given: object) -> list[Any]:
    if isinstance(given, str):
        return given.split(",")
    if is_sequence(given) and not isinstance(given, Parameter):
        return list(given)
    return [] if given is None else [given]


def _read_list(key: InputKey, given: object) -> list[Parameter]:
    """Read numbers, of which any may be a range such as 0:1:0.05."""
    found: list[Parameter] = []
    for entry in _entries(given):
        if isinstance(entry, str) and ":" in entry:
            found += (Parameter(key, *labelled) for labelled in parse_values(entry))
        else:
            found.append(read_parameter(key, entry))
        limits.enforce("the number of values", len(found), limits.RANGE_LENGTH)
    if given is not None and not found:
        raise InputError("there is no value")
    return found


def _require_acceptance(alpha: Parameter, has_comma: bool = False) -> None:
    if not 0 <= alpha.value <= 1:
        hint = "; a comma separates values, so write 0.2 and not 0,2" * has_comma
        raise InputError(f"alpha must lie in [0, 1], not {excerpt(alpha.text)}{hint}")


def read_participants(given: object) -> tuple[Parameter, ...]:
    entries: Iterable[object] = _entries(given)
    if isinstance(given, Mapping):
        if set(given) != set(orders := range(1, len(given) + 1)):
            raise InputError("it needs every order from 1, the mean, to its highest")
        entries = [given[order] for order in orders]
    found = tuple(read_parameter(("participants", (n,)), x) for n, x in enumerate(entries, 1))
    if given is not None and not found:
        raise InputError("there is no value")
    if found and found[0].value <= 0:
        raise InputError(f"the mean comes first and is positive, not {excerpt(found[0].text)}")
    if found[1:] and found[1].value < 0:
        raise InputError(f"the variance cannot be negative, as {excerpt(found[1].text)} is")
    return found


def read_fraction(place: int, given: object) -> Parameter:
    fraction = read_parameter(("fraction", (place,)), given)
    if not fraction.value:
        raise InputError("at 0 no particle is counted, so nothing can be recovered")
    if not 0 < fraction.value <= 1:
        raise InputError(f"it is a probability, and {excerpt(fraction.text)} is not in (0, 1]")
    return fraction
