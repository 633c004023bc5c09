"""What the protocols of all forms share: lines of numbers, and the plainest protocol."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from samexact.cumulants import Values
from samexact.errors import InputError, located
from samexact.indices import Index, indices_up_to
from samexact.numbers import Rational
from samexact.numbers.conversion import to_double
from samexact.numbers.parsing import parse_number
from samexact.numbers.rounding import decimal_text
from samexact.reference.case import Case

# An `int` stands for what can only be whole, such as an order or a charge.
Line = list[int | Rational]
# Turns an input into the kind of number that a function under test takes.
Converter = Callable[[Rational], object]
# A function under test, or the one in samexact whose arguments it takes.
Twin = Callable[..., Any]

_DIGITS_OF_ANY_DOUBLE = 767


class LineReader:
    """Hands out the lines of a text as numbers. Blank lines and comments are skipped."""

    def __init__(self, text: str) -> None:
        rows = ((n, line.partition("#")[0].split()) for n, line in enumerate(text.split("\n"), 1))
        self._rows = [(f"line {n}", fields) for n, fields in rows if fields][::-1]
        self.place = ""

    def __bool__(self) -> bool:
        return bool(self._rows)

    def take(self, names: Sequence[str], rest: str = "") -> dict[str, Any]:
        """Read the next line by `names`. Any further numbers go in a list under the key `rest`."""
        wanted = " ".join([*names, *[f"{rest}…"] * bool(rest)])
        if not self._rows:
            raise InputError(f"the input ends where the line '{wanted}' should follow")
        self.place, fields = self._rows.pop()
        with located(f"{self.place} should be '{wanted}'"):
            if len(fields) < len(names) or (len(fields) > len(names) and not rest):
                raise InputError(f"it has {len(fields)} field{'s' * (len(fields) > 1)}")
            numbers = list(map(parse_number, fields))
        found: dict[str, Any] = dict(zip(names, numbers, strict=False))
        return found | ({rest: numbers[len(names) :]} if rest else {})

    def whole(self, what: str, value: Rational, least: int | None = None) -> int:
        """Return a number of the last line as an `int`, or raise `InputError` if it is none."""
        if value.denominator != 1 or abs(value) > 2**53 or (least is not None and value < least):
            bound = "up to 2^53 in size" if least is None else f"from {least} to 2^53"
            shown = decimal_text(value, 20)
            raise InputError(f"{self.place}: {what} must be a whole number {bound}, not {shown}")
        return int(value)

    def choice(self, what: str, value: Rational, words: Sequence[str]) -> str:
        """Return the word that a number of the last line stands for."""
        if value not in range(len(words)):
            codes = ", ".join(f"{code} for {word}" for code, word in enumerate(words))
            raise InputError(f"{self.place}: {what} must be {codes}")
        return words[int(value)]

    def cumulants(self, size: int, order: int, columns: Sequence[str]) -> dict[str, Values]:
        """Read one line for each index of order 1 to `order`, in the sequence of every output."""
        places = [f"index{place}" for place in range(1, size + 1)] if size > 1 else ["index"]
        found: dict[str, dict[Index, Rational]] = {column: {} for column in columns}
        for index in indices_up_to(size, order):
            line = self.take([*places, *columns])
            if tuple(line[place] for place in places) != index:
                raise InputError(f"{self.place}: the next index is {' '.join(map(str, index))}")
            for column in columns:
                found[column][index] = line[column]
        return dict(found)


class Protocol:
    """The protocol of a form that has cumulants, `parameters`, or both.

    A function gets the cumulants and then the parameters. Without cumulants it gets the order last.
    The parameters in `whole` are integers. `shape` is the form's `d s`, with None for any d.
    `counted` names the quantities of the input, where they are not those of the results.
    """

    def __init__(
        self,
        *parameters: str,
        whole: Sequence[str] = (),
        shape: tuple[int | None, int] = (None, 0),
        counted: tuple[str, ...] = (),
    ) -> None:
        self._parameters, self._whole = parameters, whole
        self._shape, self._counted = shape, counted

    def parameter_names(self, case: Case) -> Sequence[str]:
        return self._parameters

    def parameters(self, case: Case) -> Line:
        """Return the second line, which is empty if the form has none."""
        given = ((name, case.parameters[name]) for name in self.parameter_names(case))
        return [int(value) if name in self._whole else value for name, value in given]

    def cumulants(self, case: Case) -> list[tuple[Index, list[Rational]]]:
        """List every input index with its value in each column; 0 for those no result needs."""
        columns = [values for name, values in case.inputs.items() if name not in case.layout.apart]
        indices = indices_up_to(len(case.input_index), case.input_order)
        return [
            (index, [values.get(index, Rational(0)) for values in columns]) for index in indices
        ]

    def further_lines(self, case: Case) -> list[Line]:
        """Return what follows the cumulants: by default, lines `n value` of the columns apart."""
        orders = range(1, case.order + 1)
        return [[n, case.inputs[column][n,]] for column in case.layout.apart for n in orders]

    def call(self, function: Twin, case: Case, number: Converter) -> Any:
        """Call `function` as the form's twin in samexact is called, and return the results."""
        columns, parameters = self._mappings(case, number), converted(self.parameters(case), number)
        return function(*columns, *parameters, *[case.order] * (not columns))

    def read(self, lines: LineReader, case: Case) -> Case:
        """Fill in a `case` that has only what its first line says, from the lines that follow."""
        self._require_shape(lines, case)
        counted = (self._counted or case.result_index) if case.layout.columns else ()
        case = replace(case, input_index=counted)
        parameters = self._read_parameters(lines, case)
        inputs = lines.cumulants(len(counted), case.order, case.layout.columns)
        for column in case.layout.apart:
            inputs |= lines.cumulants(1, case.order, [column])
        return replace(case, parameters=parameters, inputs=inputs)

    def _require_shape(self, lines: LineReader, case: Case) -> None:
        size, charges = self._shape
        if (case.observables, case.charges) != (size or case.observables, charges):
            first = f"{size or 'd'} {charges} N"
            raise InputError(f"{lines.place}: the form {case.form} starts with '{first}'")

    def _read_parameters(self, lines: LineReader, case: Case) -> dict[str, Rational]:
        names = self.parameter_names(case)
        parameters = lines.take(names) if names else {}
        for name in self._whole:
            lines.whole(name, parameters[name])
        return parameters

    def _mappings(self, case: Case, number: Converter) -> list[dict[int | Index, object]]:
        """Return each column as a mapping, whose keys are plain orders for one quantity."""
        return [
            {
                index if len(index) > 1 else index[0]: number(values.get(index, Rational(0)))
                for index in indices_up_to(case.index_length(column), case.input_order)
            }
            for column, values in case.inputs.items()
        ]


def converted(line: Line, number: Converter) -> list[object]:
    """Make the arguments of a function from a line. What can only be whole stays an `int`."""
    return [value if isinstance(value, int) else number(value) for value in line]


def in_full(value: int | Rational) -> str:
    """Write every digit of a double."""
    return str(value) if isinstance(value, int) else decimal_text(value, _DIGITS_OF_ANY_DOUBLE)


def as_double(value: Rational) -> Rational:
    """Round to the nearest double."""
    try:
        return Rational(to_double(value))
    except OverflowError:
        raise InputError(f"{decimal_text(value, 3)} is too large for a double") from None
