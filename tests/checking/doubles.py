"""Sound implementations in doubles, which the default cases must let pass."""

from fractions import Fraction
from math import prod

from samexact.core.calls import read_call
from samexact.core.forms import GENERAL, SPLIT, SPLIT_INVERSE, UNIFORM, UNIFORM_INVERSE
from samexact.core.methods import bell_sums, printed, solve
from samexact.partitions import colored_partitions
from samexact.stability.precision import Floats


def _in_doubles(method):
    def correct(*columns, conserved=1):
        form, doubles = SPLIT if len(columns) == 2 else GENERAL, Floats("double")
        exact = [{key: Fraction(x) for key, x in column.items()} for column in columns]
        problem = read_call(form, exact, conserved=conserved).problem
        with doubles.rounding():
            problem = problem.convert(doubles)
            return problem.means() | method(problem)

    return correct


paper_route = _in_doubles(printed.solve)
saddle_route = _in_doubles(bell_sums.solve_plain)


_FORMS = {"split": SPLIT, "uniform": UNIFORM, "general": GENERAL}
_FORMS |= {"inverse": UNIFORM_INVERSE, "split-inverse": SPLIT_INVERSE}


def program_in_doubles(name, fault=lambda problem: problem):
    """A function from the text of the protocol to the text of the answer, for the form `name`."""
    form, doubles = _FORMS[name], Floats("double")

    def run(text):
        first, *lines = map(str.split, text.splitlines())
        size, charges, order, terms = map(int, [*first, 0][:4])
        size += charges * (form is GENERAL)
        acceptance = [Fraction(float(x)) for x in lines.pop(0)] if form.is_uniform else []
        columns = [
            {tuple(map(int, line[:size])): Fraction(float(line[place])) for line in lines}
            for place in range(size, size + len(form.columns))
        ]
        call = read_call(form, columns, order, charges, None, terms, False, False, *acceptance)
        with doubles.rounding():
            found = solve(fault(call.problem).convert(doubles))
        return "".join(f"{' '.join(map(str, n))} {float(x)!r}\n" for n, x in found.items())

    return run


def as_printed(inside, outside):
    """Sec. II and App. B and C word for word, with every partition listed, in Python's floats."""
    if 1 in inside:  # One quantity is the joint problem with an N that is independent of B.
        order = max(inside)
        pairs = [(n, k - n) for k in range(1, order + 1) for n in range(k + 1)]
        joint = [{(n, m): 0.0 if m else side[n] for n, m in pairs} for side in (inside, outside)]
        joint[0][0, 2] = 1.0
        return {n: value for (n, m), value in as_printed(*joint).items() if not m}
    g = _conjugate(inside)
    f = _conjugate({(n, m): 0.0 if m else x for (n, m), x in outside.items()} | {(0, 2): 1.0})
    total = {(n, m): x if m else x + (-1) ** n * f[n, 0] for (n, m), x in g.items()}
    return {(1, 0): inside[1, 0], (0, 1): inside[0, 1]} | _conjugate(total)


def _conjugate(known):
    """eq:g1leq and eq:g2leq, which have the shape of eq:syst1 and eq:syst2."""
    a, b, c = known[2, 0], known[1, 1], known[0, 2]
    found = {}
    for size in range(1, max(map(sum, known))):
        for n in range(size + 1):
            m = size - n
            first, second = float((n, m) == (1, 0)), float((n, m) == (0, 1))
            for ones, twos in colored_partitions(size, 2):
                if len(ones) + len(twos) > 1:
                    weight = prod(found[_raised(block, n, 1, 0)] for block in ones)
                    weight *= prod(found[_raised(block, n, 0, 1)] for block in twos)
                    first -= known[len(ones) + 1, len(twos)] * weight
                    second -= known[len(ones), len(twos) + 1] * weight
            found[n + 1, m] = (c * first - b * second) / (a * c - b * b)
            found[n, m + 1] = (a * second - b * first) / (a * c - b * b)
    return found


def _raised(block, n, by_b, by_n):
    along_b = sum(element <= n for element in block)
    return along_b + by_b, len(block) - along_b + by_n
