"""The cumulants of particles that exclude a volume b around each other (Sec. III).

Their generating function is (V/b) W(bφ eᵗ), with Lambert's W and the density φ of an ideal gas.
At w = W(bφ), d/dt is w/(1 + w) d/dw. So the k-th derivative of W is

    w P_k(w) / (1 + w)^(2k − 1),    P₁ = 1,    P_{k+1} = (1 + w)(w P_k)′ − (2k − 1) w P_k.
"""

from collections.abc import Iterator

from samexact.indices import Index
from samexact.numbers import Rational


def lambert_polynomials(order: int) -> Iterator[list[int]]:
    """The coefficients of P₁ to P_order, each from its lowest power."""
    polynomial = [1]
    for k in range(1, order + 1):
        yield polynomial
        pairs = enumerate(zip([*polynomial, 0], [0, *polynomial], strict=True))
        polynomial = [(j + 1) * same + (j + 1 - 2 * k) * lower for j, (same, lower) in pairs]


def excluded_volume(v_over_b: Rational, w: Rational, order: int) -> dict[Index, Rational]:
    """The exact cumulants, where W(bφ) = w."""
    cumulants: dict[Index, Rational] = {}
    for k, polynomial in enumerate(lambert_polynomials(order), start=1):
        value = sum(coefficient * w**j for j, coefficient in enumerate(polynomial, start=1))
        cumulants[k,] = v_over_b * value / (1 + w) ** (2 * k - 1)
    return cumulants
