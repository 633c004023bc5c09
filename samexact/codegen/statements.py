"""What generated code shares in every language: the recursion as assignments, and its messages."""

from collections.abc import Callable, Iterator
from functools import reduce
from math import comb
from operator import mul
from typing import NamedTuple

from samexact import limits
from samexact.algebra.bell import dot
from samexact.algebra.matrices import determinant, inverse
from samexact.codegen.variants import Name, Variant, argument_name
from samexact.core.inverse import charges_order_by_order, solve_uniform_inverse
from samexact.core.methods import solve
from samexact.core.problem import Problem
from samexact.errors import InputError
from samexact.indices import Index, add_indices, indices_of_order, unit_index
from samexact.numbers.tracing import ONE, Input, Recording, Step, Traced

HIGHEST_ORDER, MOST_TERMS = 40, 10
# At this many products a program has some tens of thousands of lines, which compilers still take.
MOST_PRODUCTS = 25_000
# Rounding leaves the determinant of a singular matrix at up to about this share of its diagonal.
LEAST_DETERMINANT = 1e-14

ZERO_VARIANCE = "the total variance of the conserved charge is zero or overflows"
SINGULAR_TOTALS = "the covariance matrix of the total charges is singular or overflows"
SINGULAR_AT_ENDS = "at alpha = 0 or 1 the charge inside is fixed, so no chi can be recovered"
SINGULAR_AT_HALF = "at alpha = 1/2 the odd cumulants vanish, so no chi above order 2 follows"
# This exit status, after the word "declined", tells `samexact check` to skip a case.
DECLINED = 77

# With an indent and a left side this is well within Fortran's 132 columns.
_WIDTH = 72


class Language(NamedTuple):
    """How a language spells a symbol, and the templates of its numbers and statements.

    `leave` returns if the caller wants no more than an order. `test_variance` refuses a total
    variance that has no reciprocal. For several charges, `test_matrix` does so for a determinant,
    and is also given the product of the variances.
    """

    name: Callable[[Name], str]
    constant: str
    temporary: str
    set_temporary: str
    set_result: str
    leave: str = ""
    test_variance: str = ""
    test_matrix: str = ""


class Program(NamedTuple):
    """The body of a function. It goes order by order, and may return after each."""

    lines: list[str]
    temporaries: int


def element(template: str, separator: str) -> Callable[[Name], str]:
    """Return the `name` of a language, whose `template` joins an array and its subscripts."""

    def spell(name: Name) -> str:
        array, subscripts = argument_name(name.column), separator.join(map(str, name.orders))
        return template.format(array, subscripts) if name.orders else array

    return spell


def build_program(variant: Variant, order: int, language: Language) -> Program:
    """Record the recursion, and write it in `language`."""
    if limits.whole_number("the order", order, 1) == 1 and not variant.finite_size:
        raise InputError("code starts at order 2; at order 1 there is nothing to correct")
    _enforce_size(variant, order)
    recording = Recording()
    stages = list((_trace_inverse if variant.is_inverse else _trace)(variant, order, recording))
    tested = _tested_values(variant.problem(2, recording.input, recording))
    writer = _Writer(recording, [*tested, *(x for s in stages for x in s.values())], language)
    test = language.test_matrix if variant.charges > 1 else language.test_variance
    for n, results in enumerate(stages, start=1):
        if n > 1:
            writer.add(language.leave, n - 1)
        if test and n == (1 if variant.finite_size else 2):  # Before the first division.
            writer.add(test, *map(writer.variable, tested))
        for index, result in results.items():
            target = language.name(Name(variant.result, index))
            writer.add(language.set_result, target, writer.code(result))
    return Program(writer.lines, writer.temporaries)


def _enforce_size(variant: Variant, order: int) -> None:
    """Refuse an order whose recursion has too many products; see docs/reference/method.md."""
    variables = 2 * variant.result_quantities + variant.charges
    limits.enforce("the number of finite-size terms in code", variant.finite_size, MOST_TERMS)
    orders = range(1, HIGHEST_ORDER + 1)
    products = (comb(n + variant.extra_orders + variables, variables) for n in orders)
    highest = sum(count <= MOST_PRODUCTS for count in products)
    limits.enforce("the order of this code", order, highest)


def shared_fields(variant: Variant, order: int) -> dict[str, object]:
    """Return the entries that the templates of every language have."""
    terms = f" {variant.finite_size}" if variant.finite_size else ""
    header = f"{variant.result_quantities} {variant.charges} order{terms}"
    indices = {1: "n", 2: "n m"}.get(variant.quantities, f"n1 ... n{variant.quantities}")
    line = " ".join([indices, *variant.columns])
    system = ', "alpha volume"' if variant.is_uniform else ""
    return {
        "name": variant.name,
        "order": order,
        "extra": variant.extra_orders,
        "input_order": f"order + {variant.extra_orders}" if variant.finite_size else "order",
        "quantities": variant.quantities,
        "results": variant.result_quantities,
        "charges": variant.charges,
        "terms": variant.finite_size,
        "columns": len(variant.columns),
        "header": header,
        "header_fields": len(header.split()),
        "line": line,
        "protocol": f'"{header}"{system}, then one line "{line}" per cumulant',
        "arguments": ", ".join(variant.arrays + ["alpha", "volume"] * variant.is_uniform),
        "given": variant.arrays[0],
        "result": variant.result,
        "singular": SINGULAR_TOTALS if variant.charges > 1 else ZERO_VARIANCE,
        "declined": DECLINED,
    }


def may_decline(variant: Variant) -> bool:
    """Tell whether the form has cases with other numbers of quantities."""
    return variant.name not in ("conserved", "joint")


def array_legend(variant: Variant) -> list[str]:
    """Return the sentences that say what the arguments hold."""
    lines = []
    if variant.is_general:
        lines.append("In kappa the observables come first, and then the conserved totals.")
    elif variant.observables:
        lines.append("What is conserved comes first.")
    if "out" in variant.columns:
        lines.append("Of outside, only cumulants of conserved charges are read, from order 2.")
    return lines + ["volume stands for V*T^3."] * variant.is_uniform


def _trace(variant: Variant, order: int, recording: Recording) -> Iterator[dict[Index, Traced]]:
    """Yield the results of each order, from a run that stops at that order.

    One run to the top would let κ₄, say, read κ₅ in terms that cancel. A caller who wants order 4
    need not have set κ₅.
    """
    _avoid_cancellation(variant.problem(2, recording.input, recording), recording)
    for n in range(1, order + 1):
        found = solve(variant.problem(n, recording.input, recording))
        yield {index: found[index] for index in indices_of_order(variant.result_quantities, n)}


def _trace_inverse(
    variant: Variant, order: int, recording: Recording
) -> Iterator[dict[Index, Traced]]:
    """Yield χ order by order. The route through the Legendre transform loses more digits."""

    def forward(problem: Problem) -> dict[Index, Traced]:
        _avoid_cancellation(problem, recording)
        return solve(problem)

    problem = variant.problem(order, recording.input, recording)
    chi = solve_uniform_inverse(problem, forward, charges_order_by_order)
    return ({(n,): chi[n,]} for n in range(1, order + 1))


def _tested_values(problem: Problem) -> list[Traced]:
    """Return the total variance, or the determinant and the product of the variances."""
    if problem.form.is_inverse:
        return [problem.inputs["ce"][2,] / (problem.alpha * (1 - problem.alpha))]
    covariance = problem.covariance()
    variances = reduce(mul, (row[place] for place, row in enumerate(covariance)))
    return [determinant(covariance), variances] if len(covariance) > 1 else [variances]


def _avoid_cancellation(problem: Problem, recording: Recording) -> None:
    """Teach the recording identities that keep the digits when the outside is small.

    With W the inverse of the total covariance, t + λ starts as (1 − W κ_in) t. That is W κ_out t,
    and in a uniform system W κ_in is α.
    """
    parts = problem.subsystems()
    if len(parts) == 1:
        return
    units = [unit_index(len(problem.names), place) for place in problem.conserved]
    pairs = [[add_indices(a, b) for b in units] for a in units]
    inside, outside = (
        [[part.weighted(problem.inputs[part.column][n], 2) for n in row] for row in pairs]
        for part in parts
    )
    places = [(a, b) for a in range(len(units)) for b in range(len(units))]
    if problem.form.is_uniform:
        for a, b in places:
            total = problem.volume * problem.inputs["chi"][pairs[a][b]]
            recording.replace(inside[a][b] + outside[a][b], total)
    w, zero = inverse(problem.covariance(), recording, problem.singular), recording.zero
    for a, b in places:
        share = dot(w[a], inside[b], zero)
        if problem.form.is_uniform and len(units) > 1:
            recording.replace(share, problem.alpha * int(a == b))
        elif a == b:
            recording.replace(recording.one - share, dot(w[a], outside[a], zero))


class _Code(NamedTuple):
    text: str
    is_sum: bool = False

    @property
    def as_factor(self) -> str:
        return f"({self.text})" if self.is_sum else self.text


class _Writer:
    """Turns steps into code. A step gets a temporary if it is used twice or would fill a line."""

    def __init__(self, recording: Recording, results: list[Traced], language: Language) -> None:
        self.lines: list[str] = []
        self.temporaries = 0
        self._steps, self._language = recording.steps, language
        self._constant = language.constant.format
        self._uses = recording.uses(results)
        self._code = {
            number: _Code(language.name(x.name) if isinstance(x.name, Name) else self._constant(1))
            for number, x in enumerate(self._steps)
            if isinstance(x, Input)
        }

    def add(self, template: str, *entries: object) -> None:
        self.lines += template.format(*entries).splitlines()

    def code(self, result: Traced) -> str:
        """Write the temporaries that `result` still needs, and return its expression."""
        for number, step in self._unwritten(result.step):
            self._write(number, step)
        top, bottom = int(result.scale.numerator), int(result.scale.denominator)
        value = self._multiple(top, result.step)
        return value.text if bottom == 1 else f"{value.as_factor}/{self._constant(bottom)}"

    def variable(self, value: Traced) -> str:
        """Return a temporary that holds `value`, or the input that it is."""
        text = self.code(value)
        return self._new_temporary(text) if any(sign in text for sign in "+-*/") else text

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
        self._code[number] = _Code(self._new_temporary(self._code[number].text))

    def _new_temporary(self, value: str) -> str:
        self.temporaries += 1
        variable = self._language.temporary.format(self.temporaries)
        self.add(self._language.set_temporary, variable, value)
        return variable

    def _combine(self, step: Step) -> _Code:
        if len(step.operands) == 1:
            divisor = self._code[step.operands[0]].text
            return _Code(f"{self._constant(1)}/({divisor})")
        first, second = step.operands
        if step.weights is None:
            return _Code(f"{self._code[first].as_factor}*{self._code[second].as_factor}")
        a, b = step.weights  # The recording makes a positive.
        left, right = self._multiple(a, first), self._multiple(abs(b), second)
        rest = f"+ {right.text}" if b > 0 else f"- {right.as_factor}"
        return _Code(f"{left.text} {rest}", is_sum=True)

    def _multiple(self, factor: int, number: int) -> _Code:
        code, constant = self._code[number], self._constant(factor)
        if number == ONE or not factor:
            return _Code(constant)
        if factor == 1:
            return code
        return _Code(f"-{code.as_factor}" if factor == -1 else f"{constant}*{code.as_factor}")
