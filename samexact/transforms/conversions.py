"""Between cumulants, moments and factorial cumulants, for any number of quantities."""

from collections.abc import Callable

from samexact.algebra.exponential import exponential, logarithm, products_of_logarithm
from samexact.algebra.stirling import from_factorial, products_of_stirling, to_factorial
from samexact.arguments import answer, read_complete
from samexact.cost import bits_at_order, enforce_cost, runs_for
from samexact.cumulants import Cumulants, CumulantsLike, Values
from samexact.numbers.domain import Domain


def cumulants_to_moments(cumulants: CumulantsLike) -> Cumulants:
    """Convert cumulants to moments.

    Args:
        cumulants: By order or by tuple of orders, from the means and with no gap.

    Returns:
        The moments about zero. With the means set to 0, these are the central moments.

    >>> cumulants_to_moments({1: 2, 2: 3})[2]
    Fraction(7, 1)
    """
    return _convert(cumulants, "cumulants", exponential, products_of_logarithm)


def moments_to_cumulants(moments: CumulantsLike) -> Cumulants:
    """Convert moments about zero to cumulants.

    Args:
        moments: By order or by tuple of orders, from the means and with no gap.

    Returns:
        The cumulants, at the same orders.

    >>> moments_to_cumulants({1: 2, 2: 7})[2]
    Fraction(3, 1)
    """
    return _convert(moments, "moments", logarithm, products_of_logarithm)


def cumulants_to_factorial(cumulants: CumulantsLike) -> Cumulants:
    """Convert cumulants to factorial cumulants.

    Args:
        cumulants: By order or by tuple of orders, from the means and with no gap.

    Returns:
        The derivatives of G[ln(1 + x)]. For a Poisson number, all but the first are zero.

    >>> cumulants_to_factorial({1: 5, 2: 5})[2]
    Fraction(0, 1)
    """
    return _convert(
        cumulants, "cumulants", lambda values, _: to_factorial(values), products_of_stirling
    )


def factorial_to_cumulants(factorial: CumulantsLike) -> Cumulants:
    """Convert factorial cumulants to cumulants.

    Args:
        factorial: By order or by tuple of orders, from the means and with no gap.

    Returns:
        The cumulants, at the same orders.

    >>> factorial_to_cumulants({1: 5, 2: 0})[2]
    Fraction(5, 1)
    """
    return _convert(
        factorial, "factorial", lambda values, _: from_factorial(values), products_of_stirling
    )


def _convert(
    given: CumulantsLike,
    name: str,
    convert: Callable[[Values, Domain], Values],
    count_products: Callable[[int, int], int],
) -> Cumulants:
    read = read_complete(given, name)
    products = count_products(read.size, read.order) * runs_for(read.numbers())
    enforce_cost(products, bits_at_order(read.order, [], read.values))
    return answer(
        lambda domain: convert(domain.convert_all(read.values), domain), read.numbers(), read.names
    )
