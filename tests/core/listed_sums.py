"""The paper's route (App. B and C) as literal sums over listed colored partitions."""

from math import prod

from samexact.partitions import colored_partitions
from tests.support import all_indices


def unit(size, place):
    return tuple(int(other == place) for other in range(size))


def plus(left, right):
    return tuple(a + b for a, b in zip(left, right, strict=True))


def terms(n, colors):
    """eq:FdBmulti for ∂ⁿ: per partition, the blocks of each color as indices of derivatives."""
    variable_of = [place for place, times in enumerate(n) for _ in range(times)]

    def derivative(block):
        return tuple(sum(variable_of[e - 1] == place for e in block) for place in range(len(n)))

    for partition in colored_partitions(sum(n), colors):
        yield [[derivative(block) for block in blocks] for blocks in partition]


def solve_linear(matrix, right):
    rows = [[*row, value] for row, value in zip(matrix, right, strict=True)]
    for i in range(len(rows)):
        lead = [entry / rows[i][i] for entry in rows[i]]
        rows = [[a - row[i] * b for a, b in zip(row, lead, strict=True)] for row in rows]
        rows[i] = lead
    return [row[-1] for row in rows]


def conjugate(known, size, order):
    """eq:g1leq and eq:g2leq for g, and just so eq:syst1 and eq:syst2 for the corrected κ."""
    units = [unit(size, place) for place in range(size)]
    matrix = [[known[plus(a, b)] for b in units] for a in units]
    found = {}
    for n in sorted(all_indices(size, order - 1), key=sum):
        sigma = [int(n == a) for a in units]
        for blocks in terms(n, size):
            if sum(counts := tuple(map(len, blocks))) > 1:
                weight = prod(found[plus(b, units[c])] for c in range(size) for b in blocks[c])
                for place, a in enumerate(units):
                    sigma[place] -= known[plus(counts, a)] * weight
        for a, value in zip(units, solve_linear(matrix, sigma), strict=True):
            found[plus(n, a)] = value
    return found


def correct_joint(inside, outside, order):
    """Sec. II for one charge, the first of any number of quantities."""
    size = len(next(iter(inside)))
    total = conjugate(inside, size, order)
    f = conjugate({i[:1]: x for i, x in outside.items() if not any(i[1:])}, 1, order)
    for (n,), value in f.items():
        total[(n, *[0] * (size - 1))] += (-1) ** n * value
    return conjugate(total, size, order)
