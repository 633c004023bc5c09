"""The limits on a sum of cells. There is none on their number, since they are not kept."""

from math import log10

from samexact import limits

# Fractions with unrelated denominators make a sum longer with every cell; decimals never do.
MOST_DIGITS = 100_000
# The running sums of all problems and charges, which stay in memory.
MOST_SUMS = 1_000_000


def enforce_length(bits: int) -> None:
    limits.enforce("the number of digits in an exact sum of cells", bits * log10(2), MOST_DIGITS)


def enforce_sums(count: int) -> None:
    limits.enforce("the number of sums to keep, over all problems and charges", count, MOST_SUMS)
