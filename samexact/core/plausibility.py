"""Warnings about input that no distribution can have."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import combinations, combinations_with_replacement

from samexact.algebra.positivity import is_semidefinite
from samexact.core.problem import Inputs
from samexact.indices import Index, add_indices, unit_index
from samexact.numbers import Rational
from samexact.numbers.conversion import exact_value, is_sympy

Pair = tuple[int, int]


def physics_warnings(inputs: Inputs, names: Sequence[str], conserved: Sequence[int]) -> list[str]:
    """What is wrong with the second-order cumulants. Symbols get the benefit of the doubt."""
    warnings = []
    for column, values in inputs.items():
        # Outside the acceptance, only the charges enter the result.
        places = sorted(conserved) if column == "out" else range(len(names))
        matrix = {
            pair: exact_value(values[index])
            for pair, index in _second_orders(len(names)).items()
            if index in values and not is_sympy(values[index]) and all(x in places for x in pair)
        }
        if negative := [a for (a, b), value in matrix.items() if a == b and value < 0]:
            warnings += [f"the variance of {names[a]} in '{column}' is negative" for a in negative]
        elif len(matrix) > 1 and (culprits := _indefinite_part(matrix)):
            warnings.append(
                f"the covariance matrix of {', '.join(names[a] for a in culprits)} in '{column}' "
                "is not positive: a combination of them has a negative variance"
            )
    return warnings


@lru_cache
def _second_orders(size: int) -> dict[Pair, Index]:
    return {
        (a, b): add_indices(unit_index(size, a), unit_index(size, b))
        for a, b in combinations_with_replacement(range(size), 2)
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
