"""How often `nearest_singularity` answers, and how often the truth lies within its uncertainty."""

import warnings
from random import Random
from statistics import median

import samexact
from samexact.analysis import nearest_singularity
from tests.benchmarks.measuring import table
from tests.stability.known_singularities import random_case

CASES = 30


def row(kind, order):
    random, uncertainties, missed = Random(1000 + order), [], 0
    for _ in range(CASES):
        cumulants, truth = random_case(kind, random, order)
        try:
            found = nearest_singularity(cumulants)
        except samexact.InputError:
            continue
        uncertainties.append(float(found.uncertainty))
        missed += abs(truth - found.location) > found.uncertainty
    sizes = (f"{pick(uncertainties):.0e}" for pick in (median, max))
    return [kind, str(order), str(len(uncertainties)), str(missed), *sizes]


if __name__ == "__main__":
    warnings.simplefilter("ignore", samexact.SamexactWarning)
    kinds = ("Poisson", "negative binomial", "planted")
    table(
        f"The nearest singularity of {CASES} random series",
        ["input", "order", "answered", "wrong", "median uncertainty", "largest"],
        (row(kind, order) for kind in kinds for order in (30, 60)),
    )
