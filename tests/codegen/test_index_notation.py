"""Formulas in index notation are read back, and evaluated as their legend says."""

import re
from collections import defaultdict
from itertools import product

import numpy as np
import pytest
from flint import fmpq, fmpq_mat
from hypothesis import given, settings
from hypothesis import strategies as st

from samexact.analysis import formula_text
from tests.codegen.programs import typeset
from tests.codegen.shapes import ALPHA, VOLUME, Shape


class Tensor:
    """An array with a letter for each axis. A letter that stands twice in a product is summed."""

    def __init__(self, array, letters=()):
        self.letters = sorted(x for x in letters if letters.count(x) == 1)
        self.array = contract([(np.array(array, object), letters)], self.letters)

    def __mul__(self, other):
        other = other if isinstance(other, Tensor) else Tensor(other)
        kept = sorted({*self.letters} ^ {*other.letters})
        return Tensor(contract([(x.array, x.letters) for x in (self, other)], kept), kept)

    def __add__(self, other):
        other = other if isinstance(other, Tensor) else Tensor(other)
        assert self.letters == other.letters
        return Tensor(self.array + other.array, self.letters)

    def __neg__(self):
        return self * -1

    def __sub__(self, other):
        return self + -other

    def __truediv__(self, number):
        return self * fmpq(1, number)

    __rmul__ = __mul__


def contract(operands, kept):
    numbers = defaultdict(lambda: len(numbers))
    arguments = [x for array, letters in operands for x in (array, [numbers[y] for y in letters])]
    return np.array(np.einsum(*arguments, [numbers[x] for x in kept]), object)


def averaged(array, free):
    """The mean over the permutations of the first `free` axes."""
    orbits = defaultdict(list)
    for place in np.ndindex(array.shape):
        orbits[*sorted(place[:free]), *place[free:]].append(place)
    result = np.empty_like(array)
    for places in orbits.values():
        result[tuple(zip(*places, strict=True))] = sum(array[x] for x in places) / len(places)
    return result


def exact(fraction):
    return fmpq(*fraction.as_integer_ratio())


def evaluate(equations, shape, inputs, covariance):
    """The results by index. Inputs and totals have an axis over all quantities for each index."""
    everything = range(shape.size)
    ranges = dict.fromkeys("ijklmn", shape.observed) | dict.fromkeys("abcdefgh", shape.conserved)
    scalars, defined = {"alpha": exact(ALPHA), "V": exact(VOLUME)}, {}

    def tensor(name, indices):
        letters = re.split("[,;]", indices)
        axes = [ranges.get(x[0], everything) for x in letters]
        if name == "W":
            array = fmpq_mat(tensor(covariance, "a,b").array.tolist()).inv().tolist()
        elif name == "delta":
            array = np.eye(shape.size, dtype=object)[np.ix_(*axes)]
        elif name in inputs:
            values = [inputs[name][tuple(map(n.count, everything))] for n in product(*axes)]
            array = np.array(list(map(exact, values)), object).reshape(list(map(len, axes)))
        else:
            array = defined[name, re.sub(r"\w+", "", indices)]
        return Tensor(array, letters)

    results = {}
    for equation in equations:
        left, right = " ".join(equation.split()).split(" = ")
        code = re.sub(r"(\w+)\[(.*?)\]", r'tensor("\1", "\2")', right).replace("^", "**")
        value = eval(code, scalars | {"tensor": tensor})
        if "[" not in left:
            scalars[left] = value
            continue
        name, indices = left.rstrip("]").split("[")
        letters = re.split("[,;]", indices)
        assert sorted(letters) == value.letters
        array = contract([(value.array, value.letters)], letters)
        array = averaged(array, sum(x[0] in "ijklmn" for x in letters))
        defined[name, re.sub(r"\w+", "", indices)] = array
        if name == "kappa_ce":
            for n in np.ndindex(array.shape):
                results[tuple(map(n.count, range(len(shape.observed))))] = array[n]
    return results


def from_text(source):
    covariance = re.search(r"W\[a,b\] is the inverse of the matrix (\w+)\[a,b\]", source)[1]
    return re.split(r"\n(?=\S)", re.sub(r"(?m)^#.*", "", source).strip()), covariance


def from_latex(source):
    def tensor(match):
        groups = (re.findall(r"[a-z]\d*", x) for x in (match[3], match[2]) if x)
        return f" {match[1]}[{';'.join(map(','.join, groups))}] "

    source = re.sub(r"\\kappa\^\{\\mathrm\{(\w+)\}\}", r"kappa_\1", source)
    source = re.sub(r"_\{(\d+)\}", r"\1", source).replace("V T^3", "V")
    source = re.sub(r"\\left\[|\\Bigl\[", "(", re.sub(r"\\right\]|\\Bigr\]", ")", source))
    source = re.sub(r"\^\{(\d+)\}", r"^\1", source)
    source = re.sub(r"\\?(\w+)(?=[_^]\{)(?:\^\{(.*?)\})?(?:_\{(.*?)\})?", tensor, source)
    covariance = re.search(r"inverse of the matrix \$ (\w+)", source)[1]
    body = re.search(r"(?s)\\begin\{align\*\}(.*)\\end\{align\*\}", source)[1]
    body = body.replace("\n\\end{align*}\n\\begin{align*}", " \\\\")
    body = re.sub(r"\\\\\n&\\quad|\\,|&|\\times", " ", body)
    body = re.sub(r"\\frac\{(.*?)\}\{2\}", r"(\1)/2", body)
    lines = [line.replace("\\", "") for line in body.strip().split("\\\\\n")]
    return [re.sub(r"(?<=[\w)\]]) +(?=[\w(])", "*", line) for line in lines], covariance


def assert_right(shape, order, notation, seed):
    inputs = shape.inputs(order, seed)
    source = formula_text(shape.form, order, notation, **shape.options)
    equations, covariance = (from_text if notation == "text" else from_latex)(source)
    named = {f"kappa_{x}" if x in ("in", "out") else x: values for x, values in inputs.items()}
    expected = {n: exact(x) for n, x in shape.corrected(inputs, order).items()}
    assert evaluate(equations, shape, named, covariance) == expected


@pytest.mark.parametrize("notation", ["text", "latex"])
@pytest.mark.parametrize(
    ("shape", "order"),
    [
        (Shape("general", 1, 3), 6),
        (Shape("general", 2, 2, finite_size=1), 4),
        (Shape("general", 1, 2, finite_size=1), 6),
        (Shape("split", 1, 2), 4),
        (Shape("uniform", 0, 2), 6),
        (Shape("uniform", 0, 2, finite_size=1), 4),
        (Shape("uniform", 1, 2, finite_size=1), 3),
        (Shape("conserved", 0, 1, finite_size=1), 9),
        (Shape("general", 1, 1), 10),
    ],
    ids=str,
)
def test_what_is_written_has_the_values_of_the_series_method(shape, order, notation):
    assert_right(shape, order, notation, seed=order)


@settings(max_examples=15)
@given(st.sampled_from(["general", "split", "uniform"]), st.integers(0, 1), st.integers(0, 999))
def test_text_is_right_at_any_point(form, finite_size, seed):
    assert_right(Shape(form, int(form == "general"), 2, finite_size), 3, "text", seed)


def test_one_text_serves_any_numbers_of_quantities():
    assert formula_text("general", 6) == formula_text("general", 6, observables=2, charges=3)


def test_latex_stays_within_the_margins_and_order_6_fits_a_page(tmp_path):
    short = [Shape("general", 1, 3), Shape("split", 1, 3), Shape("uniform", 0, 3)]
    parts = [(shape, 6) for shape in short]
    parts += [(shape._replace(finite_size=1), 8) for shape in short] + [(short[1], 10)]
    pages = (formula_text(shape.form, order, "latex", **shape.options) for shape, order in parts)
    body = r"\typeout{ends on page \thepage}\clearpage ".join(f"{x}\n\\par" for x in pages)
    log = typeset(tmp_path, body)
    assert "Overfull" not in log
    assert re.findall(r"ends on page (\d+)", log)[:3] == ["1", "2", "3"]
