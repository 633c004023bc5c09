"""The cost of the inverse, as a multiple of that of the forward map."""

from functools import partial

import samexact
from tests.benchmarks.correction import decimals
from tests.benchmarks.measuring import duration, measure_calls, ratio, table

# (quantities, charges, order)
SIZES = {
    "one quantity, order 6": (1, 1, 6),
    "one quantity, order 40": (1, 1, 40),
    "joint (B, N), order 14": (2, 1, 14),
    "B, Q, S and one observable, order 8": (4, 3, 8),
}


def work(form, size, direction):
    """The direction "data" starts from short decimals, and "back" from an exact forward result."""
    quantities, charges, order = size
    given = decimals(quantities, order)
    if form == "split":
        forward, backward, other = (
            samexact.correct,
            samexact.uncorrect,
            decimals(quantities, order, 2),
        )
    else:
        forward, backward, other = samexact.correct_uniform, samexact.uncorrect_uniform, "0.2"
    if direction == "back":
        given = forward(given, other, conserved=charges)
    return partial(forward if direction == "forward" else backward, given, other, conserved=charges)


def rows():
    for form in ("split", "uniform"):
        for name, size in SIZES.items():
            works = [(work, form, size, direction) for direction in ("forward", "data", "back")]
            forward, *inverses = (x.seconds for x in measure_calls(*works))
            yield [form, name, duration(forward), *(ratio(x / forward) for x in inverses)]


if __name__ == "__main__":
    header = ["form", "problem", "forward", "inverse of decimals", "inverse of its own result"]
    table("The inverse beside the forward map", header, rows())
