"""The points of a scan as a file for `samexact correct`."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain
from typing import TextIO

from samexact.cumulants import Cumulants
from samexact.models.hadron_gas.evaluation import GasState
from samexact.models.hadron_gas.quantities import LABELS
from samexact.models.input_table import write_input
from samexact.numbers import Number
from samexact.numbers.conversion import exact_value
from samexact.numbers.rounding import decimal_text, shortest_text


def write_states(
    stream: TextIO, names: Sequence[str], states: Iterator[GasState], digits: int
) -> None:
    """Long-form CSV, a point at a time. If the first fails, not even the header is written."""
    first = next(states)

    def problems() -> Iterator[tuple[list[str], list[Cumulants]]]:
        for state in chain([first], states):
            yield [_label(getattr(state, name), digits) for name in LABELS], [state.chi]
            stream.flush()

    write_input(stream, [*LABELS, *names], ["chi"], problems(), digits)


def _label(value: Number, digits: int) -> str:
    """An exact number in full, and one that was solved for to its proved digits."""
    number = exact_value(value)
    return shortest_text(number) if isinstance(value, Fraction) else decimal_text(number, digits)
