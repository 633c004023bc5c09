"""The derivatives of f and g (App. B and C) as Python functions."""

from samexact.arguments import answer, names_of, read_cumulants
from samexact.core.calls import placeholder_names
from samexact.core.cost import estimate
from samexact.core.forms import UNIFORM
from samexact.core.methods.printed import exponent_derivatives
from samexact.core.posing import pose
from samexact.cumulants import Cumulants, CumulantsLike, Values
from samexact.errors import InputError
from samexact.numbers import Rational
from samexact.numbers.domain import Domain


def f_derivatives(cumulants: CumulantsLike, order: int | None = None) -> Cumulants:
    """The derivatives of f at the mean, for the distribution exp(−f) of one quantity (App. B).

    Args:
        cumulants: Those of the distribution, by order. The variance must not be zero.
        order: The highest derivative. By default the highest order given.

    Returns:
        f⁽ⁿ⁾ from n = 2.

    >>> f_derivatives({2: 2, 3: 5})[3]
    Fraction(-5, 8)
    """
    derivatives = g_derivatives(cumulants, order)
    if 2 not in derivatives:
        raise InputError("f belongs to one quantity; g_derivatives takes several")
    return derivatives


def g_derivatives(cumulants: CumulantsLike, order: int | None = None) -> Cumulants:
    """The derivatives of g at the means, for the joint distribution exp(−g) (App. C).

    Args:
        cumulants: Those of the distribution, by tuple of orders. Their covariance matrix must
            not be singular.
        order: The highest total order. By default the highest given.

    Returns:
        g⁽ⁿ'ᵐ⁾ from total order 2.

    >>> g_derivatives({(2, 0): 2, (1, 1): 1, (0, 2): 3})[1, 1]
    Fraction(-1, 5)
    """
    given, names = read_cumulants(cumulants, "cumulants"), names_of(cumulants)
    labels = names or placeholder_names(len(next(iter(given), (2,))))
    problem = pose(UNIFORM, {"chi": given}, labels, [0], order=order, alpha=Rational(1))
    if problem.order < 2:
        raise InputError("the derivatives start at order 2")
    estimate(problem).with_method("paper").enforce()

    def compute(domain: Domain) -> Values:
        converted = domain.convert_all(problem.inputs["chi"])
        return exponent_derivatives(converted, problem.order, domain, "given")

    return answer(compute, problem.numbers(), names)
