"""Warnings about input that no distribution can have."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import combinations, combinations_with_replacement

from samexact.algebra.matrices import is_semidefinite
from samexact.core.problem import Inputs, Problem
from samexact.cumulants import Values
from samexact.indices import Index, add_indices, unit_index
from samexact.numbers import Rational
from samexact.numbers.conversion import exact_value, is_sympy
from samexact.numbers.rounding import decimal_text

Pair = tuple[int, int]

# Nearer to α = ½ than this, the inverse multiplies the errors of odd orders by ten or more.
_NEAR_HALF = Rational(1, 20)


def doubts_about(problem: Problem) -> list[str]:
    """The warnings for a problem as `pose` made it, with what was read as zero."""
    doubts = physics_warnings(problem.inputs, problem.names, problem.conserved)
    if problem.form.is_inverse and problem.order > 1:
        doubts += amplification(problem) if problem.form.is_uniform else _excess_variance(problem)
    return doubts


def amplification(problem: Problem) -> list[str]:
    """The warning, if any, for a uniform inverse near α = ½."""
    measured = [n for n in problem.inputs["ce"] if ("ce", n) not in problem.read_as_zero]
    if is_sympy(problem.alpha) or not any(sum(n) % 2 and sum(n) > 1 for n in measured):
        return []
    if not 0 < (distance := abs(exact_value(problem.alpha) - Rational(1, 2))) <= _NEAR_HALF:
        return []
    factor = decimal_text(1 / (2 * distance), 3)
    return [
        "alpha is near 1/2, where the odd susceptibilities leave little trace: an error in a "
        f"measured odd cumulant is amplified by 1/|1 − 2α| = {factor}, "
        "and passes on to every higher order"
    ]


def _excess_variance(problem: Problem) -> list[str]:
    """κ = ab/(a + b) is below b for any variance a inside, and likewise for matrices."""
    measured, outside = (
        _covariances(problem.inputs[column], len(problem.names), problem.conserved)
        for column in ("ce", "out")
    )
    spare = {pair: outside[pair] - measured[pair] for pair in outside if pair in measured}
    culprits = [a for (a, b), x in spare.items() if a == b and x < 0] or _indefinite_part(spare)
    if not culprits:
        return []
    return [
        f"the measured variance of {', '.join(problem.names[a] for a in culprits)} exceeds the "
        "variance outside, which no system gives; the variance found inside is negative"
    ]


def physics_warnings(inputs: Inputs, names: Sequence[str], conserved: Sequence[int]) -> list[str]:
    """What is wrong with the second-order cumulants. Symbols get the benefit of the doubt."""
    warnings = []
    for column, values in inputs.items():
        # Outside the acceptance, only the charges enter the result.
        matrix = _covariances(values, len(names), conserved if column == "out" else None)
        if negative := [a for (a, b), value in matrix.items() if a == b and value < 0]:
            warnings += [f"the variance of {names[a]} in '{column}' is negative" for a in negative]
        elif len(matrix) > 1 and (culprits := _indefinite_part(matrix)):
            warnings.append(
                f"the covariance matrix of {', '.join(names[a] for a in culprits)} in '{column}' "
                "is not positive: a combination of them has a negative variance"
            )
    return warnings


def _covariances(values: Values, size: int, places: Sequence[int] | None) -> dict[Pair, Rational]:
    """Those that are given as numbers, among the quantities at `places` or among all."""
    return {
        pair: exact_value(values[index])
        for pair, index in _second_orders(size, tuple(places or ())).items()
        if index in values and not is_sympy(values[index])
    }


@lru_cache
def _second_orders(size: int, places: tuple[int, ...]) -> dict[Pair, Index]:
    return {
        (a, b): add_indices(unit_index(size, a), unit_index(size, b))
        for a, b in combinations_with_replacement(sorted(places or range(size)), 2)
    }


def _indefinite_part(matrix: Mapping[Pair, Rational]) -> Sequence[int]:
    """Quantities whose covariances are all given, and are not semidefinite."""
    places = [a for a, b in matrix if a == b]
    for a, b in combinations(places, 2):
        if (a, b) in matrix and matrix[a, b] ** 2 > matrix[a, a] * matrix[b, b]:
            return a, b
    complete: list[int] = []
    for b in places:
        if all((a, b) in matrix for a in complete):
            complete.append(b)
    part = {pair: matrix[pair] for pair in combinations_with_replacement(complete, 2)}
    return complete if len(complete) > 2 and is_semidefinite(part) is False else ()
