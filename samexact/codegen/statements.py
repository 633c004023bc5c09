"""What generated code shares in every language: the recursion as assignments, and its messages."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from samexact import limits
from samexact.codegen.variants import Name, Variant, argument_name
from samexact.core.inverse import charges_order_by_order, solve_uniform_inverse
from samexact.core.methods.bell_sums import solve_plain
from samexact.core.problem import Problem
from samexact.errors import InputError
from samexact.indices import Index, indices_of_order
from samexact.numbers.tracing import ONE, Input, Recording, Step, Traced

# At these orders a program has some tens of thousands of lines, which compilers still take.
HIGHEST_ORDER = {"conserved": 40, "joint": 16, "uniform": 40, "inverse": 40}

ZERO_VARIANCE = "the total variance of the conserved charge is zero or overflows"
SINGULAR_AT_ENDS = "at alpha = 0 or 1 the charge inside is fixed, so no chi can be recovered"
SINGULAR_AT_HALF = "at alpha = 1/2 the odd cumulants vanish, so no chi above order 2 follows"
ONE_QUANTITY_ONLY = "this program takes one conserved charge and no other quantity"
DECLINED = 77  # The exit status by which a program tells `samexact check` to skip a case.

_INVERSE_VARIANCE = Name("w")
# With an indent and a left side this is well within Fortran's 132 columns.
_WIDTH = 72


class Language(NamedTuple):
    """How to write an element of an array, an integer, and the n-th temporary."""

    element: Callable[[str, Index], str]
    constant: Callable[[int], str]
    temporary: Callable[[int], str]


class Assignment(NamedTuple):
    """One line of code, `target = value`. A temporary may need a declaration."""

    target: str
    value: str
    is_temporary: bool


class Program(NamedTuple):
    """The assignments of each order, from order 1.

    `variance` is the code for the total variance of the charge. Before order 2, each language
    tests it and sets w = 1/variance. An order reads no input above itself, so the code may return
    after any of them.
    """

    by_order: list[list[Assignment]]
    variance: str
    temporaries: int


def build_program(variant: Variant, order: int, language: Language) -> Program:
    if limits.whole_number("the order", order, 1) == 1:
        raise InputError("code starts at order 2; at order 1 there is nothing to correct")
    limits.enforce(f"the order of the {variant.name} code", order, HIGHEST_ORDER[variant.name])
    recording = Recording()
    results = list((_trace_inverse if variant.is_inverse else _trace)(variant, order, recording))
    writer = _Writer(recording, [x for stage in results for x in stage.values()], language)
    by_order = [writer.assign(variant.result, stage) for stage in results]
    variance = " + ".join(map(writer.spell, variant.variances))
    if variant.is_inverse:
        variance = f"{variance}/(alpha*({language.constant(1)} - alpha))"
    elif variant.is_uniform:
        variance = f"volume*{variance}"
    return Program(by_order, variance, writer.temporaries)


def main_fields(variant: Variant, order: int) -> dict[str, object]:
    """Return the entries that the template of a whole program has in each language."""
    line = " ".join([*("n", "m")[: variant.quantities], *variant.columns])
    system = ', "alpha volume"' if variant.is_uniform else ""
    return {
        "name": variant.name,
        "order": order,
        "quantities": variant.quantities,
        "columns": len(variant.columns),
        "line": line,
        "protocol": f'"{variant.quantities} 1 order"{system}, then one line "{line}" per cumulant',
        "arguments": ", ".join(variant.arrays + ["alpha", "volume"] * variant.is_uniform),
        "result": variant.result,
    }


def _trace(variant: Variant, order: int, recording: Recording) -> Iterator[dict[Index, Traced]]:
    """The results of each order, from a run that stops at that order.

    One run to the top would let κ₄, say, read κ₅ in terms that cancel. A caller who wants order 4
    need not have set κ₅.
    """
    second = variant.problem(2, recording.input, recording)
    yield second.means()
    _avoid_cancellation(second, recording)
    for n in range(2, order + 1):
        found = _solve_with_w(variant.problem(n, recording.input, recording), recording)
        yield {index: found[index] for index in indices_of_order(variant.quantities, n)}


def _trace_inverse(
    variant: Variant, order: int, recording: Recording
) -> Iterator[dict[Index, Traced]]:
    """χ order by order. The route through the Legendre transform loses more digits in doubles."""

    def forward(problem: Problem) -> dict[Index, Traced]:
        _avoid_cancellation(problem, recording)
        return _solve_with_w(problem, recording)

    problem = variant.problem(order, recording.input, recording)
    chi = solve_uniform_inverse(problem, forward, charges_order_by_order)
    return ({(n,): chi[n,]} for n in range(1, order + 1))


def _solve_with_w(problem: Problem, recording: Recording) -> dict[Index, Traced]:
    return solve_plain(problem, [[recording.input(_INVERSE_VARIANCE)]])


def _avoid_cancellation(problem: Problem, recording: Recording) -> None:
    """Record w κ₂,out in place of 1 − w κ₂,in, which loses digits if the outside is small."""
    w, variance = recording.input(_INVERSE_VARIANCE), (2, 0)[: len(problem.names)]
    inside, outside = (
        part.weighted(problem.inputs[part.column][variance], 2) for part in problem.subsystems()
    )
    recording.replace(recording.one - w * inside, w * outside)


class _Code(NamedTuple):
    text: str
    is_sum: bool = False

    @property
    def as_factor(self) -> str:
        return f"({self.text})" if self.is_sum else self.text


class _Writer:
    """Turns steps into code. A step gets a temporary if it is used twice or would fill a line."""

    def __init__(self, recording: Recording, results: list[Traced], language: Language) -> None:
        self.temporaries = 0
        self._steps, self._language = recording.steps, language
        self._uses = recording.uses(results)
        self._code = {
            number: _Code(
                self.spell(step.name) if isinstance(step.name, Name) else language.constant(1)
            )
            for number, step in enumerate(self._steps)
            if isinstance(step, Input)
        }
        self._lines: list[Assignment] = []

    def spell(self, name: Name) -> str:
        argument = argument_name(name.column)
        return self._language.element(argument, name.orders) if name.orders else argument

    def assign(self, column: str, results: dict[Index, Traced]) -> list[Assignment]:
        """The lines that give `results`, after those of earlier calls."""
        self._lines = []
        for index, result in results.items():
            for number, step in self._unwritten(result.step):
                self._write(number, step)
            top, bottom = int(result.scale.numerator), int(result.scale.denominator)
            value = self._multiple(top, result.step)
            if bottom != 1:
                value = _Code(f"{value.as_factor}/{self._language.constant(bottom)}")
            self._lines.append(Assignment(self.spell(Name(column, index)), value.text, False))
        return self._lines

    def _unwritten(self, last: int) -> list[tuple[int, Step]]:
        found: dict[int, Step] = {}
        waiting = [last]
        while waiting:
            number = waiting.pop()
            step = self._steps[number]
            if isinstance(step, Step) and number not in found and number not in self._code:
                found[number] = step
                waiting += step.operands
        return sorted(found.items())

    def _write(self, number: int, step: Step) -> None:
        for operand in sorted(step.operands, key=lambda n: -len(self._code[n].text)):
            too_long = len(self._combine(step).text) > _WIDTH
            if too_long and any(sign in self._code[operand].text for sign in "+-*"):
                self._store(operand)
        self._code[number] = self._combine(step)
        if self._uses[number] > 1 or len(step.operands) == 1:  # a*1/b would mislead.
            self._store(number)

    def _store(self, number: int) -> None:
        self.temporaries += 1
        variable = self._language.temporary(self.temporaries)
        self._lines.append(Assignment(variable, self._code[number].text, True))
        self._code[number] = _Code(variable)

    def _combine(self, step: Step) -> _Code:
        if len(step.operands) == 1:
            divisor = self._code[step.operands[0]].text
            return _Code(f"{self._language.constant(1)}/({divisor})")
        first, second = step.operands
        if step.weights is None:
            return _Code(f"{self._code[first].as_factor}*{self._code[second].as_factor}")
        a, b = step.weights  # The recording makes a positive.
        left, right = self._multiple(a, first), self._multiple(abs(b), second)
        rest = f"+ {right.text}" if b > 0 else f"- {right.as_factor}"
        return _Code(f"{left.text} {rest}", is_sum=True)

    def _multiple(self, factor: int, number: int) -> _Code:
        code, constant = self._code[number], self._language.constant(factor)
        if number == ONE:
            return _Code(constant)
        if factor == 1:
            return code
        return _Code(f"-{code.as_factor}" if factor == -1 else f"{constant}*{code.as_factor}")
