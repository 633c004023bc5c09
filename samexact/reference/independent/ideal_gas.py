"""The ideal gas at fixed net number, from the hypergeometric series of its partition function."""

from samexact.cumulants import Values
from samexact.reference.case import Case
from samexact.reference.independent.functions import (
    derivatives_of,
    distribution,
    multiple,
    power_series,
    substituted,
)
from samexact.reference.independent.precision import MP, real


def ideal_gas_by_series(case: Case) -> Values:
    """With k pairs and an excess of B baryons, the weight is z²ᵏ/(k! (k + B)!).

    A baryon has the generating function a, and an antibaryon ā. So that of the accepted net number
    is proportional to a^B ₀F₁(B + 1; z² aā), which we expand in aā − 1.
    """
    total, z, p, p_bar = (real(case.parameters[name]) for name in ("total", "z", "p", "p_bar"))
    order, b = case.order, abs(total) + 1
    baryon = distribution([(p, [1]), (1 - p, [0])], order)
    antibaryon = distribution([(p_bar, [-1]), (1 - p_bar, [0])], order)
    taylor = [
        MP.hyp0f1(b + k, z**2) * z ** (2 * k) / (MP.rf(b, k) * MP.factorial(k))
        for k in range(order + 1)
    ]
    pairs = substituted(power_series(taylor[1:]), [baryon * antibaryon])
    pairs.grades[0] = {(0,): taylor[0]}
    excess = multiple((baryon if total > 0 else antibaryon).log(), abs(total))
    return derivatives_of(excess + pairs.log(), 1, MP.zero)
