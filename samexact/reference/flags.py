"""How hard a case is for a program in doubles: the scales of its results, and its flags."""

from collections.abc import Iterable
from math import prod

from samexact.algebra.matrices import Matrix, determinant
from samexact.core.forms import SPLIT, UNIFORM
from samexact.core.jacobian import as_split
from samexact.core.problem import Inputs
from samexact.cumulants import Values
from samexact.indices import Index, add_indices, indices_of_order
from samexact.numbers import Rational
from samexact.numbers.rounding import rounded
from samexact.reference.case import Case, SlopesByResult
from samexact.reference.forms import CORRECTIONS
from samexact.reference.library.corrections import posed
from samexact.reference.schema import SCALE_DIGITS

_FLAGGED_UP_TO_ORDER = 6
_WORST_CONDITION = 10**4
_LEAST_REGULARITY = Rational(1, 10**3)
# The closed formula of order 6 has terms of degree 10 in the inputs, and doubles end at 2^±1022.
_LARGEST_INPUT = Rational(2) ** 102


def find_flags(
    case: Case, results: Values, scales: Values, by_determinant: bool = False
) -> tuple[str, ...]:
    """Name the flags that apply to `case`, given its `results` and their `scales`.

    `by_determinant` judges a matrix by the stricter rule that some stored tables were built with.

    >>> from samexact.reference.reading import open_tables
    >>> [entry] = open_tables().select(["conserved"], ["poisson-30-in-70"])
    >>> find_flags(entry.case, entry.answer.results, entry.answer.scales)
    ()
    """
    low = case.up_to(_FLAGGED_UP_TO_ORDER)
    columns = as_split(posed(case)).inputs if case.layout.core is UNIFORM else case.inputs
    sizes = [abs(x) for x in low.variables().values() if x]
    regularity = _correlation_determinant if by_determinant else _regularity
    regularities = list(map(regularity, _inverted_matrices(case, columns)))
    holds = {
        "exact-zeros": any(not value for index, value in results.items() if sum(index) > 1),
        "cancellation": any(
            is_ill_conditioned(value, scales[index])
            for index, value in results.items()
            if sum(index) <= low.order
        ),
        "nearly-singular": any(0 < ratio < _LEAST_REGULARITY for ratio in regularities),
        "degenerate": not all(regularities),
        "empty-inside": "in" in columns and not any(columns["in"].values()),
        "empty-outside": "out" in columns and not any(columns["out"].values()),
        "overflow": any(not 1 / _LARGEST_INPUT < size < _LARGEST_INPUT for size in sizes),
    }
    return tuple(flag for flag in holds if holds[flag])


def flags_of_model(results: Values) -> tuple[str, ...]:
    """Name the flags of a case without cumulants as inputs, which has no condition numbers."""
    return () if all(results.values()) else ("exact-zeros",)


def is_hard(flags: Iterable[str]) -> bool:
    """Tell whether a sound program in doubles may fail. An exact zero is judged by its scale."""
    return any(flag != "exact-zeros" for flag in flags)


def is_ill_conditioned(value: Rational, scale: Rational) -> bool:
    """Whether the condition number, `scale`/|`value`|, exceeds 10⁴. It is false for an exact zero.

    >>> is_ill_conditioned(Rational(1), Rational(10**5))
    True
    """
    return bool(value and scale > _WORST_CONDITION * abs(value))


def _inverted_matrices(case: Case, columns: Inputs) -> list[Matrix]:
    """List the covariance of the totals, and those that the paper's route inverts for f and g.

    The split forms add that of the charges on either side with their totals, which a program for
    the general form meets.
    """
    if case.form not in CORRECTIONS or case.input_order < 2:
        return []
    units, charges = indices_of_order(len(case.input_index), 1), case.charges
    total = posed(case).covariance()
    matrices: list[Matrix] = [total]
    for column, values in columns.items():
        kept = units if case.core_form.has_observables(column) else units[:charges]
        if case.order == 1 and len(kept) > charges:
            continue  # The finite-size terms of a mean need no variance of an observable.
        side = [[values[add_indices(a, b)] for b in kept] for a in kept]
        matrices.append(side)
        if case.core_form in (SPLIT, UNIFORM):
            own = [row[:charges] for row in side[:charges]]
            with_totals = [row + of_total for row, of_total in zip(own, total, strict=True)]
            matrices.append([*(row + row for row in own), *with_totals])
    return matrices


def _regularity(matrix: Matrix) -> Rational:
    """Find the least share of a variance that the other quantities leave unexplained.

    It is 1 − ρ² for two quantities. Unlike the determinant of the correlation matrix, it does not
    fall with each further quantity, and it tells how many digits an inversion loses.
    """
    whole, shares = determinant(matrix), []
    for place, row in enumerate(matrix):
        rest = [[*x[:place], *x[place + 1 :]] for x in (*matrix[:place], *matrix[place + 1 :])]
        if divisor := row[place] * (determinant(rest) if rest else 1):
            shares.append(abs(whole / divisor))
    return min(shares, default=Rational(whole != 0))


def _correlation_determinant(matrix: Matrix) -> Rational:
    size, variances = determinant(matrix), prod(row[place] for place, row in enumerate(matrix))
    return abs(size / variances) if variances else Rational(size != 0)


def find_scales(case: Case, results: Values, slopes: SlopesByResult) -> Values:
    """Sum |x ∂κ/∂x| over the variables x, and round it. Divided by |κ| it is the condition number.

    Where that sum is zero too, the scale is the largest input up to the result's order, or 1.
    """
    variables = case.variables()
    largest = _largest_up_to_order(case.inputs.values(), case.input_order)

    def size(index: Index) -> Rational:
        terms = (abs(variables.get(key, 0) * slope) for key, slope in slopes[index].items())
        return sum(terms) or largest[sum(index)]

    return {index: _as_scale(size(index)) for index in results}


def scales_of_model(case: Case, results: Values) -> Values:
    """Take the largest result up to the next order, for a case without cumulants as inputs."""
    largest = _largest_up_to_order([results], 2 * case.order + 1)
    return {index: _as_scale(largest[sum(index) + 1]) for index in results}


def _as_scale(size: Rational) -> Rational:
    return rounded(size or Rational(1), SCALE_DIGITS)


def _largest_up_to_order(columns: Iterable[Values], highest: int) -> list[Rational]:
    largest = [Rational(0)] * (highest + 1)
    for values in columns:
        for index, value in values.items():
            largest[sum(index)] = max(largest[sum(index)], abs(value))
    return [max(largest[: order + 1]) for order in range(highest + 1)]
