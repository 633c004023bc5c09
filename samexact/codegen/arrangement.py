"""From FLINT's polynomials to sums and products, in the sequence in which they are read."""

from collections.abc import Iterator, Sequence
from math import gcd

from samexact.codegen.expression import Factor, Product, Sum
from samexact.codegen.variants import ALPHA, BETA, Name
from samexact.indices import Index
from samexact.numbers import Number

ONE_MINUS_TWO_ALPHA = Sum((Product(1), Product(-2, ((ALPHA, 1),))))


def in_powers_of(base: Number, polynomial: Number) -> Iterator[Number]:
    """The coefficients of 1, base, base², …"""
    while not polynomial.is_zero():
        polynomial, remainder = divmod(polynomial, base)
        yield remainder


def integer_terms(polynomial: Number) -> Iterator[tuple[Index, int]]:
    """The powers and the coefficient of each term. Coefficients count partitions, so are whole."""
    return ((tuple(map(int, powers)), int(value)) for powers, value in polynomial.terms())


def powers_of(names: Sequence[Name], powers: Index) -> tuple[Factor, ...]:
    return tuple((name, power) for name, power in zip(names, powers, strict=True) if power)


def alpha_beta(power: int) -> tuple[Factor, ...]:
    return powers_of((ALPHA, BETA), (power, power))


def times_polynomial_in_alpha_beta(
    coefficients: dict[int, int], factors: Sequence[Factor]
) -> Product:
    """Σ coefficients[k] (αβ)ᵏ times `factors`, with the lowest power of αβ in front."""
    least = min(coefficients)
    terms = [Product(value, alpha_beta(power - least)) for power, value in coefficients.items()]
    return collect(terms, before=alpha_beta(least), after=factors)


def collect(
    terms: Sequence[Product], before: Sequence[Factor] = (), after: Sequence[Factor] = ()
) -> Product:
    """`before` × (the sum of `terms`) × `after`.

    The common integer and the first sign go in front: −6a + 9b becomes −3(2a − 3b).
    """
    coefficient, middle = terms[0]
    if len(terms) > 1:
        coefficient = gcd(*(term.coefficient for term in terms)) * (1 if coefficient > 0 else -1)
        rest = tuple(Product(term.coefficient // coefficient, term.factors) for term in terms)
        middle = ((Sum(rest), 1),)
    return Product(coefficient, tuple(factor for factor in (*before, *middle, *after) if factor[1]))
