"""One case of a table: what is asked, and the answer that two methods agreed on."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from samexact.core.forms import GENERAL, SPLIT
from samexact.core.posing import pose
from samexact.core.problem import Problem
from samexact.cumulants import Values
from samexact.indices import Index, indices_up_to

CORRECTIONS = ("conserved", "joint", "general")
INTERMEDIATES = ("partitions", "bell", "f", "g")
FORMS = CORRECTIONS + INTERMEDIATES

MOST_COLORS = 4


@dataclass(frozen=True)
class Case:
    """`input_index` and `result_index` name the entries of an index of an input and of a result."""

    name: str
    probes: str
    order: int
    input_index: tuple[str, ...]
    result_index: tuple[str, ...]
    inputs: Mapping[str, Values]

    @property
    def form(self) -> str:
        """One of `FORMS`: the part of the name before the slash."""
        return self.name.partition("/")[0]

    @property
    def observables(self) -> int:
        """The number of quantities in a result."""
        return len(self.result_index)

    @property
    def charges(self) -> int:
        """The number of conserved quantities."""
        return len(self.input_index) - self.observables if self.form == "general" else 1

    def problem(self) -> Problem:
        """The correction that a case of one of the `CORRECTIONS` asks for."""
        first = self.observables if self.form == "general" else 0
        conserved = range(first, first + self.charges)
        form = GENERAL if self.form == "general" else SPLIT
        return pose(form, self.inputs, self.input_index, conserved, order=self.order)

    def up_to(self, order: int) -> "Case":
        """No result depends on an input of higher order, so the results that remain still hold."""
        inputs = {
            column: {index: value for index, value in values.items() if sum(index) <= order}
            for column, values in self.inputs.items()
        }
        return replace(self, order=min(order, self.order), inputs=inputs)

    def required_inputs(self, column: str) -> Iterator[Index]:
        """Means may be absent, and so may what involves N outside: no result depends on them."""
        indices = indices_up_to(len(self.input_index), self.order, 1 if self.form == "bell" else 2)
        return (index for index in indices if column != "out" or not any(index[1:]))

    def result_indices(self) -> list[Index]:
        """The index of every result, in the table's sequence. A mean needs its own input."""
        orders, size = range(1, self.order + 1), len(self.result_index)
        if self.form == "partitions":
            return [(n, colors) for n in orders for colors in range(1, MOST_COLORS + 1)]
        if self.form == "bell":
            return [(n, *blocks) for n in orders for blocks in indices_up_to(size - 1, n)]
        higher = list(indices_up_to(size, self.order, 2))
        if self.form in INTERMEDIATES:
            return higher
        given = self.inputs["kappa" if self.form == "general" else "in"]
        padding = (0,) * (len(self.input_index) - size)
        return [*(n for n in indices_up_to(size, 1) if n + padding in given), *higher]


class Answer(NamedTuple):
    """Only the `CORRECTIONS` have `scales` and `flags`."""

    results: Values
    scales: Values
    flags: tuple[str, ...]
    confirmed_by: tuple[str, ...]


class Entry(NamedTuple):
    case: Case
    answer: Answer
