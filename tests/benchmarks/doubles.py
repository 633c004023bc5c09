"""The order at which each recursion in doubles first keeps fewer than six digits."""

import gmpy2

from samexact import physics
from samexact.core.calls import read_call
from samexact.core.forms import SPLIT
from samexact.core.methods import bell_sums, printed
from samexact.stability.precision import Floats
from tests.benchmarks.measuring import table

ORDER = 300
INPUTS = {
    "Poisson, means 1 inside and 99 outside": (physics.poisson, [1], [99]),
    "Skellam, means 24 and 1 inside, 345 and 19 outside": (physics.skellam, [24, 1], [345, 19]),
    "Binomial(160, ¼) inside, Binomial(240, ½) outside": (
        physics.binomial,
        [160, 0.25],
        [240, 0.5],
    ),
}


def first_failure(problem, exact, recursion):
    """From one run: `samexact stability` makes one for each order, which is slow this high."""
    doubles = Floats("double")
    with doubles.rounding():
        rounded = recursion(problem.convert(doubles))
    for (order,), value in sorted(rounded.items()):
        if not value.is_finite():
            return f"{order}, by overflow"
        if abs(gmpy2.mpq(value) / exact[order,] - 1) > 1e-6:
            return str(order)
    return f"not by {ORDER}"


def rows():
    for name, (distribution, *sides) in INPUTS.items():
        inside, outside = (distribution(*parameters, ORDER) for parameters in sides)
        problem = read_call(SPLIT, [inside, outside]).problem
        exact, recursions = bell_sums.solve(problem), (printed.solve, bell_sums.solve_plain)
        yield [name, *(first_failure(problem, exact, recursion) for recursion in recursions)]


if __name__ == "__main__":
    table("First order below six digits", ["input", "`paper`", "`partitions`"], rows())
