"""What makes a case hard. The flags follow from the numbers, by rules that the format fixes."""

from collections.abc import Iterable
from math import prod

from samexact.algebra.matrices import Matrix, determinant
from samexact.cumulants import Values
from samexact.indices import add_indices, indices_of_order
from samexact.numbers import Rational
from samexact.reference.case import Case

_FLAGGED_UP_TO_ORDER = 6
_WORST_CONDITION = 10**4
_LEAST_DETERMINANT = Rational(1, 10**3)
# The closed formula of order 6 has terms of degree 10 in the inputs, and doubles end at 2^±1022.
_LARGEST_INPUT = Rational(2) ** 102


def find_flags(case: Case, results: Values, scales: Values) -> tuple[str, ...]:
    """The names of the flags that apply to `case`, given its `results` and their `scales`.

    >>> from samexact.reference.reading import select
    >>> [entry] = select(None, ["conserved"], ["poisson-30-in-70"])
    >>> find_flags(entry.case, entry.answer.results, entry.answer.scales)
    ()
    """
    low = case.up_to(_FLAGGED_UP_TO_ORDER)
    sizes = [abs(x) for values in low.inputs.values() for x in values.values() if x]
    regularities = list(map(_regularity, _inverted_matrices(case)))
    holds = {
        "exact-zeros": any(not value for index, value in results.items() if sum(index) > 1),
        "cancellation": any(
            is_ill_conditioned(value, scales[index])
            for index, value in results.items()
            if sum(index) <= low.order
        ),
        "nearly-singular": any(0 < ratio < _LEAST_DETERMINANT for ratio in regularities),
        "degenerate": not all(regularities),
        "empty-inside": "in" in case.inputs and not any(case.inputs["in"].values()),
        "empty-outside": "out" in case.inputs and not any(case.inputs["out"].values()),
        "overflow": any(not 1 / _LARGEST_INPUT < size < _LARGEST_INPUT for size in sizes),
    }
    return tuple(flag for flag in holds if holds[flag])


def is_hard(flags: Iterable[str]) -> bool:
    """Whether a sound program in doubles may fail. Zeros are no excuse: they have a scale."""
    return any(flag != "exact-zeros" for flag in flags)


def is_ill_conditioned(value: Rational, scale: Rational) -> bool:
    """Whether the condition number, `scale`/|`value`|, exceeds 10⁴. It is false for an exact zero.

    >>> is_ill_conditioned(Rational(1), Rational(10**5))
    True
    """
    return bool(value and scale > _WORST_CONDITION * abs(value))


def _inverted_matrices(case: Case) -> list[Matrix]:
    """The covariance of the totals, and those that the paper's route inverts for f and g.

    The split forms add those of B on either side and in total, which the general form meets.
    """
    if case.order < 2:
        return []
    units = indices_of_order(len(case.input_index), 1)
    matrices: list[Matrix] = [case.problem().covariance()]
    for column, values in case.inputs.items():
        kept = units[:1] if column == "out" else units
        matrices.append([[values[add_indices(a, b)] for b in kept] for a in kept])
    if case.form != "general":
        total, *sides = (matrix[0][0] for matrix in matrices)
        matrices += [[[side, side], [side, total]] for side in sides]
    return matrices


def _regularity(matrix: Matrix) -> Rational:
    """The size of the determinant of the correlation matrix: 1 − ρ² for two quantities."""
    size, variances = determinant(matrix), prod(row[place] for place, row in enumerate(matrix))
    return abs(size / variances) if variances else Rational(size != 0)
