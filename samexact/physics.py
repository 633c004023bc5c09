"""From a model to cumulants, and how far to trust their correction (Sec. III to V)."""

import sys

from samexact.events.samples import sample_covariance, sample_cumulants
from samexact.models.canonical.finite import canonical
from samexact.models.canonical.sources import canonical_sources
from samexact.models.distributions import (
    binomial,
    finite_distribution,
    negative_binomial,
    poisson,
    skellam,
)
from samexact.models.fireball import sum_cells, sum_sources
from samexact.models.fireball.surface import blast_wave_cells, surface_cells
from samexact.models.hadron_gas.gas import HadronGas
from samexact.models.ideal_gas import ideal_gas
from samexact.models.independence import binomial_acceptance
from samexact.models.lhc.cumulants import lhc_corrected, lhc_correlated_input, lhc_input, lhc_ratios
from samexact.models.lhc.parameters import LHCModel
from samexact.models.lhc.sampler import lhc_monte_carlo
from samexact.models.van_der_waals import canonical_van_der_waals, van_der_waals
from samexact.transforms.antiparticles import uncorrect_net
from samexact.transforms.combinations import (
    independent_joint,
    independent_sum,
    linear_combination,
    net,
    net_correlated,
    scale,
)
from samexact.transforms.conversions import (
    cumulants_to_factorial,
    cumulants_to_moments,
    factorial_to_cumulants,
    moments_to_cumulants,
)
from samexact.transforms.participants import fold_participants, unfold_participants
from samexact.transforms.thinning import thin, thin_joint, unthin
from samexact.transforms.tilting import tilt

__all__ = [
    "HadronGas",
    "LHCModel",
    "binomial",
    "binomial_acceptance",
    "blast_wave_cells",
    "canonical",
    "canonical_sources",
    "canonical_van_der_waals",
    "cumulants_to_factorial",
    "cumulants_to_moments",
    "factorial_to_cumulants",
    "finite_distribution",
    "fold_participants",
    "ideal_gas",
    "independent_joint",
    "independent_sum",
    "lhc_corrected",
    "lhc_correlated_input",
    "lhc_input",
    "lhc_monte_carlo",
    "lhc_ratios",
    "linear_combination",
    "moments_to_cumulants",
    "negative_binomial",
    "net",
    "net_correlated",
    "poisson",
    "sample_covariance",
    "sample_cumulants",
    "scale",
    "skellam",
    "sum_cells",
    "sum_sources",
    "surface_cells",
    "thin",
    "thin_joint",
    "tilt",
    "uncorrect_net",
    "unfold_participants",
    "unthin",
    "van_der_waals",
]

# Pickles of version 0.1.0 look for the classes of results under these names.
sys.modules["samexact.physics.independence"] = sys.modules[binomial_acceptance.__module__]
sys.modules["samexact.physics.lhc_model"] = sys.modules[LHCModel.__module__]
sys.modules["samexact.physics.lhc_sampler"] = sys.modules[lhc_monte_carlo.__module__]
