"""Numbers beside the cumulants that a result depends on, such as α. Each may have an error."""

import re
from typing import NamedTuple

from samexact import limits
from samexact.core.problem import ALPHA, InputKey
from samexact.errors import InputError, excerpt, located
from samexact.numbers import Number, Rational
from samexact.numbers.domain import Domain
from samexact.numbers.duals import DUALS, Dual
from samexact.numbers.parsing import parse_measurement, parse_number
from samexact.numbers.ranges import Labelled, parse_values
from samexact.sweeps.options import InputOptions


class Parameter(NamedTuple):
    """`key` names it in a covariance and in a gradient, and `text` in the output."""

    key: InputKey
    text: str
    value: Rational
    error: Rational | None = None

    def in_domain(self, domain: Domain) -> Number:
        """Among duals, a parameter with an error is a variable."""
        if domain is DUALS and self.error:
            return Dual.variable(self.value, self.key)
        return domain.convert(self.value)


class Parameters(NamedTuple):
    """Those that the options give. What is not given is empty, or None."""

    acceptances: list[Parameter]
    volume: Rational | None
    shifts: list[Labelled]
    participants: tuple[Parameter, ...]
    fraction: Parameter | None

    def of_every_point(self) -> list[Parameter]:
        return [*self.participants, *([self.fraction] if self.fraction else [])]


def read_parameters(options: InputOptions) -> Parameters:
    with located("`alpha`"):
        acceptances = [] if options.alpha is None else _read_acceptances(options.alpha)
    with located("`volume`"):
        volume = None if options.volume is None else parse_number(options.volume)
    with located("`mu`"):
        shifts = [] if options.mu is None else parse_values(options.mu)
    with located("`participants`"):
        given = options.participants
        participants = () if given is None else _read_participants(given)
    with located("`fraction`"):
        fraction = None if options.fraction is None else _read_fraction(options.fraction)
    return Parameters(acceptances, volume, shifts, participants, fraction)


def read_acceptance(text: str) -> Parameter:
    """From a cell of a file. No acceptance reaches a thousand, so a comma is a decimal comma."""
    cell = re.sub(r"(?<=[0-9]),(?=[0-9])", ".", text)
    return _within_range(_read(ALPHA, cell)._replace(text=text))


def _read(key: InputKey, text: str) -> Parameter:
    return Parameter(key, text.strip(), *parse_measurement(text.strip()))


def _read_acceptances(text: str) -> list[Parameter]:
    found: list[Parameter] = []
    for part in text.split(","):
        if ":" in part:
            found += (Parameter(ALPHA, *labelled) for labelled in parse_values(part))
        else:
            found.append(_read(ALPHA, part))
        limits.enforce("the number of values", len(found), limits.RANGE_LENGTH)
    hint = "; a comma separates values, so write 0.2 and not 0,2" if "," in text else ""
    return [_within_range(alpha, hint) for alpha in found]


def _within_range(alpha: Parameter, hint: str = "") -> Parameter:
    if not 0 <= alpha.value <= 1:
        raise InputError(f"alpha must lie in [0, 1], not {excerpt(alpha.text)}{hint}")
    return alpha


def _read_participants(text: str) -> tuple[Parameter, ...]:
    parts = enumerate(text.split(","), start=1)
    cumulants = tuple(_read(("participants", (order,)), part) for order, part in parts)
    if cumulants[0].value <= 0:
        raise InputError(f"the mean comes first and is positive, not {excerpt(cumulants[0].text)}")
    if cumulants[1:] and cumulants[1].value < 0:
        raise InputError(f"the variance cannot be negative, as {excerpt(cumulants[1].text)} is")
    return cumulants


def _read_fraction(text: str) -> Parameter:
    fraction = _read(("fraction", ()), text)
    if not fraction.value:
        raise InputError("at 0 no particle is counted, so nothing can be recovered")
    if not 0 < fraction.value <= 1:
        raise InputError(f"it is a probability, and {excerpt(text)} is not in (0, 1]")
    return fraction
