"""The intermediates of the paper's route, for debugging another program step by step."""

from collections.abc import Mapping
from typing import Any

from samexact.core.correction import problem_from
from samexact.core.cost import estimate
from samexact.core.methods.printed import exponent_derivatives
from samexact.cumulants import Cumulants
from samexact.errors import InputError
from samexact.indices import Index
from samexact.numbers import Number
from samexact.numbers.evaluation import Lift, evaluate


def f_derivatives(cumulants: Mapping[Any, Any], order: int | None = None) -> Cumulants:
    """f⁽ⁿ⁾ at the mean, from n = 2, for the distribution exp(−f) with these cumulants (App. B).

    >>> f_derivatives({2: 2, 3: 5})[3]
    Fraction(-5, 8)
    """
    derivatives = g_derivatives(cumulants, order)
    if 2 not in derivatives:
        raise InputError("f belongs to one quantity; g_derivatives takes several")
    return derivatives


def g_derivatives(cumulants: Mapping[Any, Any], order: int | None = None) -> Cumulants:
    """g⁽ⁿ'ᵐ⁾ at the means, from order 2, for two or more quantities (App. C).

    >>> g_derivatives({(2, 0): 2, (1, 1): 1, (0, 2): 3})[1, 1]
    Fraction(-1, 5)
    """
    problem = problem_from({"chi": cumulants}, order=order, alpha=1)
    if problem.order < 2:
        raise InputError("the derivatives start at order 2")
    estimate(problem).with_method("paper").enforce()

    def compute(lift: Lift) -> dict[Index, Number]:
        lifted = problem.convert(lift)
        return exponent_derivatives(lifted.inputs["chi"], lifted.order, lifted.unit, "given")

    return Cumulants(evaluate(compute, problem.numbers())[0])
