"""One case of a table: what is asked, and the answer that two methods agreed on."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from samexact.core.forms import GENERAL, Form
from samexact.core.problem import InputKey
from samexact.cumulants import Values
from samexact.indices import Index, indices_up_to
from samexact.numbers import Rational
from samexact.reference.forms import CORRECTIONS, FORMAT_1, FORMS, CaseForm, TableFormat, core_form

# The derivative of each result by each of `Case.variables`. One that is left out is zero.
SlopesByResult = Mapping[Index, Mapping[InputKey, Rational]]


@dataclass(frozen=True)
class Case:
    """`input_index` and `result_index` name the entries of an index of an input and of a result.

    The conserved `charges` stand first in an input's index, or last in the general form.
    `parameters` are numbers such as alpha, `settings` are words such as the kind of statistics,
    and `lists` hold rows, such as events or the species of a hadron gas.
    """

    name: str
    probes: str
    order: int
    input_index: tuple[str, ...]
    result_index: tuple[str, ...]
    inputs: Mapping[str, Values]
    charges: int = 1
    format: TableFormat = FORMAT_1
    finite_size: int = 0
    parameters: Mapping[str, Rational] = field(default_factory=dict)
    settings: Mapping[str, str] = field(default_factory=dict)
    lists: Mapping[str, Sequence[Mapping[str, str]]] = field(default_factory=dict)

    @property
    def form(self) -> str:
        """One of `FORMS`: the part of the name before the slash."""
        return self.name.partition("/")[0]

    @property
    def layout(self) -> CaseForm:
        """What the form says of its inputs and results."""
        return FORMS[self.form]

    @property
    def core_form(self) -> Form:
        """The form of the problem, for one of the `CORRECTIONS`."""
        return core_form(self.form)

    @property
    def observables(self) -> int:
        """The number of entries in a result's index."""
        return len(self.result_index)

    @property
    def quantities(self) -> int:
        """The d of the protocol. The index of a covariance counts each quantity twice."""
        return self.observables // self.layout.copies

    @property
    def conserved(self) -> tuple[int, ...]:
        """The positions of the conserved charges in an input's index."""
        return self.core_form.usual_places(len(self.input_index), self.charges)

    @property
    def input_order(self) -> int:
        """Each finite-size term reads two orders more."""
        return self.order + 2 * self.finite_size

    def order_of(self, index: Index) -> int:
        """Return the order of a result. A covariance has that of the higher of its cumulants."""
        return max(sum(index[: self.quantities]), sum(index[self.quantities :]))

    def totals(self) -> dict[str, int]:
        """Return the fixed totals of a canonical case, by the names of their charges."""
        named = ((name.partition("total_"), value) for name, value in self.parameters.items())
        return {charge: int(value) for (_, _, charge), value in named if charge}

    def variables(self) -> dict[InputKey, Rational]:
        """List what a scale sums over: every input, and the alpha and volume of a correction."""
        found = {
            (column, n): x for column, values in self.inputs.items() for n, x in values.items()
        }
        if self.form in CORRECTIONS:
            found |= {(name, ()): value for name, value in self.parameters.items()}
        return found

    def up_to(self, order: int) -> "Case":
        """Cut the case short at `order`, and drop the inputs that only higher results need."""
        highest = order + 2 * self.finite_size
        inputs = {
            column: {index: value for index, value in values.items() if sum(index) <= highest}
            for column, values in self.inputs.items()
        }
        return replace(self, order=min(order, self.order), inputs=inputs)

    def index_length(self, column: str) -> int:
        """Count the entries in an index of that column."""
        return 1 if column in self.layout.apart else len(self.input_index)

    def required_inputs(self, column: str) -> Iterator[Index]:
        """List the indices that a column must have. A correction needs no means."""
        size = self.index_length(column)
        if self.form not in CORRECTIONS:
            return indices_up_to(size, self.order, self.layout.lowest_order)
        conserved = self.conserved
        most = self.order if self.core_form.has_observables(column) else 0
        indices = indices_up_to(size, self.input_order, 2)
        return (n for n in indices if sum(n) - sum(n[place] for place in conserved) <= most)

    def result_indices(self) -> list[Index]:
        """List the indices of the results. A correction has only the means that its input has."""
        if self.layout.results:
            return self.layout.results(self.quantities, self.order)
        indices = list(indices_up_to(self.observables, self.order, self.layout.lowest_order))
        if self.form not in CORRECTIONS:
            return indices
        given = self.inputs[self.core_form.columns[0]]
        totals = (0,) * self.charges if self.core_form is GENERAL else ()
        return [n for n in indices if sum(n) > 1 or n + totals in given]


class Answer(NamedTuple):
    """The `INTERMEDIATES` have no `scales` or `flags`. The results of `MODELS` are midpoints."""

    results: Values
    scales: Values
    flags: tuple[str, ...]
    confirmed_by: tuple[str, ...]
    radii: Values


class Entry(NamedTuple):
    """One line of a table."""

    case: Case
    answer: Answer
