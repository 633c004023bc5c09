"""From a model to cumulants, and how far to trust their correction (Sec. III to V)."""

from samexact.physics.combinations import (
    independent_joint,
    independent_sum,
    linear_combination,
    net,
    net_correlated,
    scale,
)
from samexact.physics.conversions import (
    cumulants_to_factorial,
    cumulants_to_moments,
    factorial_to_cumulants,
    moments_to_cumulants,
)
from samexact.physics.distributions import (
    binomial,
    finite_distribution,
    negative_binomial,
    poisson,
    skellam,
)
from samexact.physics.participants import fold_participants
from samexact.physics.thinning import thin, thin_joint

__all__ = [
    "binomial",
    "cumulants_to_factorial",
    "cumulants_to_moments",
    "factorial_to_cumulants",
    "finite_distribution",
    "fold_participants",
    "independent_joint",
    "independent_sum",
    "linear_combination",
    "moments_to_cumulants",
    "negative_binomial",
    "net",
    "net_correlated",
    "poisson",
    "scale",
    "skellam",
    "thin",
    "thin_joint",
]
