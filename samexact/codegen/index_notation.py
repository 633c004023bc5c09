"""Formulas for any number of charges and observables, with the saddle's derivatives named.

To first order in t the saddle moves along a straight line, whose direction is u. The derivatives
of G along that line and by λ are the vertices K. What is left of λ(t) starts at second order, so in
Faà di Bruno's formula a block of one index belongs to a vertex, and a larger one is a derivative
of λ. The notebook on several charges derives this.

Every right side is to be averaged over the permutations of its free indices. One term then stands
for all partitions with the same sizes of blocks, and its coefficient is their number.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, count, islice, pairwise
from math import comb

from samexact import limits
from samexact.codegen.expansion import Factor, Formulas, Product, Sum
from samexact.codegen.variants import ALPHA, BETA, VOLUME, Name, Variant
from samexact.core.forms import SPLIT
from samexact.errors import InputError
from samexact.indices import index_factorial, multinomial

# Above this order a single term is wider than a line.
HIGHEST_ORDER = 10

Letters = tuple[str, ...]
_FREE, _CHARGES, _QUANTITIES = "ijklmn", "abcdefgh", "pqrsxy"
_HALF: Factor = (Name("2"), -1)


def index_formulas(variant: Variant, order: int) -> Formulas:
    """Return every result from order 1, with each intermediate before its first use."""
    order = limits.whole_number("the order", order, 1)
    limits.enforce("the order of formulas in index notation", order, HIGHEST_ORDER)
    if variant.finite_size > 1:
        raise InputError("index notation has the first finite-size term only; code can have more")
    derivation = _Derivation(variant)
    for n in range(1, order + 1):
        derivation.add_result(_first(_FREE, n))
    return derivation.formulas


def legend(variant: Variant, spell: Callable[[Name], str]) -> list[str]:
    """Return the sentences that explain the indices and the inputs."""
    i, a, p = (
        ", ".join(spell(Name(x)) for x in pool[:3]) for pool in (_FREE, _CHARGES, _QUANTITIES)
    )
    kappa = spell(Name("kappa"))
    if variant.is_general:
        ranges = [
            f"The indices {i}, ... run over the observables, {a}, ... over the conserved totals,",
            f"and {p}, ... over both. Without conservation, their joint cumulants are {kappa}.",
        ]
    elif _has_uniform_charges_only(variant):
        ranges = ["All indices run over the conserved charges."]
    else:
        ranges = [
            f"The indices {a}, ... run over the conserved charges. The indices {i}, ...",
            f"and {p}, ... run over these and any other quantities.",
        ]
    covariance = Name("total" if variant.form is SPLIT else variant.columns[0], lower=("a", "b"))
    delta = f", and {spell(Name('delta'))} is Kronecker's" * (
        not _has_uniform_charges_only(variant)
    )
    return [
        *ranges,
        "An index that stands twice in a term is summed. Each right side is averaged over",
        f"the permutations of its indices {i}, ..., which changes nothing if they are equal.",
        f"{spell(_inverse('a', 'b'))} is the inverse of the matrix {spell(covariance)}{delta}.",
    ]


def _has_uniform_charges_only(variant: Variant) -> bool:
    """Tell whether λ starts as −αt, which leaves each vertex a multiple of one χ."""
    return variant.is_uniform and not variant.observables


class _Derivation:
    """Writes the results, and defines each intermediate when it is first needed.

    The methods take the letters of the indices, and return the factors that stand for a tensor.
    In a uniform system G is taken per volume.
    """

    def __init__(self, variant: Variant) -> None:
        self.formulas: Formulas = {}
        self._variant, self._column = variant, variant.columns[0]
        self._is_uniform_charges = _has_uniform_charges_only(variant)

    def add_result(self, free: Letters) -> None:
        """Define the corrected cumulant with these indices."""
        order = len(free)
        if order == 1:
            terms = [_product(1, *[ALPHA] * self._variant.is_uniform, self._input(free))]
        else:
            # G is stationary in λ, so the derivatives of λ above half the order cancel. Those at
            # exactly half leave one term, by the equation that defines them.
            terms = self._faa_di_bruno(free, (), largest=(order - 1) // 2)
            if order > 2 and order % 2 == 0:
                half = order // 2
                pair = self._saddle("a", free[:half]), self._saddle("b", free[half:])
                terms.append(_product(-comb(order, half) // 2, self._total(("a", "b")), *pair))
        if self._variant.is_uniform:
            terms = [_times(1, VOLUME, terms)]
        if self._variant.finite_size and self._has_width(order):
            terms.append(Product(-1, ((self._log_determinant(free), 1), _HALF)))
        self.formulas[Name("ce", lower=free)] = Sum(tuple(terms))

    def _faa_di_bruno(self, free: Letters, by: Letters, largest: int) -> list[Product]:
        """List the terms of a derivative of ∂G/∂λ^by, with blocks of up to `largest` indices."""
        terms = []
        for singles in range(len(free), -1, -1):
            if singles == 1 and self._is_uniform_charges:  # w₁ = αβ − βα.
                continue
            for sizes in _block_sizes(len(free) - singles, largest):
                taken = len(by) + 1 if by else 0  # `by` starts at b, since W has the index a.
                summed = _first(_CHARGES, taken + len(sizes))[taken:]
                blocks = map(self._saddle, summed, _cut(free[singles:], sizes))
                repeats = index_factorial(tuple(Counter(sizes).values()))
                number = multinomial((singles, *sizes)) // repeats
                terms.append(_product(number, *self._vertex(free[:singles], by + summed), *blocks))
        return terms

    def _vertex(self, free: Letters, charges: Letters) -> list[Name]:
        """Differentiate G along u for each free index, and by λ for each charge."""
        if not free:
            return [self._total(charges)]
        if self._is_uniform_charges:
            return [self._weight(len(free)), self._input(free + charges)]
        i, a = _first(_FREE, len(free)), _first(_CHARGES, len(charges))
        if (name := Name("K", lower=i, upper=a)) not in self.formulas:
            p, b = _first(_QUANTITIES, len(i)), _first(_CHARGES, len(a + i))[len(a) :]
            alpha, beta = ([ALPHA], [BETA]) if self._variant.is_uniform else ([], [])
            terms = [_product(1, *alpha, self._input(p + a), *map(self._direction, p, i))]
            if not self._variant.is_general:
                outside = Name(self._variant.columns[-1], lower=b + a)
                terms.append(_product(1, *beta, outside, *map(self._saddle, b, zip(i))))
            self.formulas[name] = Sum(tuple(terms))
        return [Name("K", lower=free, upper=charges)]

    def _total(self, charges: Letters) -> Name:
        """Return a cumulant of the total charges."""
        if self._variant.form is not SPLIT:
            return self._input(charges)
        a = _first(_CHARGES, len(charges))
        sides = (_product(1, Name(side, lower=a)) for side in SPLIT.columns)
        self.formulas.setdefault(Name("total", lower=a), Sum(tuple(sides)))
        return Name("total", lower=charges)

    def _weight(self, order: int) -> Name:
        """Return wₙ = αβⁿ + β(−α)ⁿ, since t + λ starts as βt inside and λ as −αt outside."""
        sides = Product(1, ((BETA, order - 1),)), Product((-1) ** order, ((ALPHA, order - 1),))
        bracket = [(Sum(sides), 1)] if order > 2 else []
        weight = Product(1, ((ALPHA, 1), (BETA, 1), *bracket))
        self.formulas.setdefault(Name("w", (order,)), Sum((weight,)))
        return Name("w", (order,))

    def _direction(self, quantity: str, free: str) -> Name:
        """Return u, the slope in t of what is conjugate to a quantity inside."""
        if (name := Name("u", lower=("i",), upper=("p",))) not in self.formulas:
            on_free, on_charge = (Name("delta", lower=("p", x)) for x in "ia")
            terms = _product(1, on_free), _product(1, on_charge, self._saddle("a", ("i",)))
            self.formulas[name] = Sum(terms)
        return Name("u", lower=(free,), upper=(quantity,))

    def _saddle(self, charge: str, free: Letters) -> Name:
        """Return a derivative of λ(t), from that derivative of ∂G/∂λ = Q."""
        i = _first(_FREE, len(free))
        if (name := Name("lambda", lower=i, upper=("a",))) not in self.formulas:
            self._total(("a", "b"))  # W is its inverse.
            if len(i) == 1:
                terms = [_product(1, *[ALPHA] * self._variant.is_uniform, self._input((*i, "b")))]
            else:
                terms = self._faa_di_bruno(i, ("b",), largest=len(i) - 1)
            self.formulas[name] = Sum((_times(-1, _inverse("a", "b"), terms),))
        return Name("lambda", lower=free, upper=(charge,))

    def _has_width(self, order: int) -> bool:
        """Tell whether that derivative of H = ∂²G/∂λ² at the saddle can differ from zero."""
        return order > 1 or not self._is_uniform_charges

    def _log_determinant(self, free: Letters) -> Name:
        """Define a derivative of ln det H, from ln det(1 + X) = tr(X − X²/2 + X³/3 − …)."""
        rings: Counter[tuple[int, ...]] = Counter()
        for sizes in _compositions(len(free)):
            if all(map(self._has_width, sizes)):
                # A trace can be turned, and since W and H are symmetric it can be reversed.
                turns = [
                    (x + x)[k : k + len(x)] for x in (sizes, sizes[::-1]) for k in range(len(x))
                ]
                rings[max(turns)] += multinomial(sizes)
        terms = []
        for sizes, number in rings.items():
            a = _first(_CHARGES, len(sizes))
            factors = map(self._width, a, a[1:] + a[:1], _cut(free, sizes))
            terms.append(_product((-1) ** (len(a) - 1) * number // len(a), *factors))
        self.formulas[Name("L", lower=free)] = Sum(tuple(terms))
        return Name("L", lower=free)

    def _width(self, row: str, column: str, free: Letters) -> Name:
        """Return M, which is W times a derivative of H."""
        i = _first(_FREE, len(free))
        if (name := Name("M", lower=i, upper=("a", "b"))) not in self.formulas:
            terms = self._faa_di_bruno(i, ("b", "c"), largest=len(i))
            self.formulas[name] = Sum((_times(1, _inverse("a", "c"), terms),))
        return Name("M", lower=free, upper=(row, column))

    def _input(self, indices: Letters) -> Name:
        return Name(self._column, lower=indices)


def _inverse(row: str, column: str) -> Name:
    return Name("W", upper=(row, column))


def _product(coefficient: int, *names: Name) -> Product:
    return Product(coefficient, tuple((name, 1) for name in names))


def _times(sign: int, name: Name, terms: Sequence[Product]) -> Product:
    """Multiply a sum by ±`name`. A single term needs no parentheses."""
    number, factors = terms[0] if len(terms) == 1 else Product(1, ((Sum(tuple(terms)), 1),))
    return Product(sign * number, ((name, 1), *factors))


def _first(pool: str, number: int) -> Letters:
    """Take letters from the start of `pool`. When it runs out, they go on as a1, b1, …"""
    return tuple(islice((f"{x}{lap or ''}" for lap in count() for x in pool), number))


def _cut(letters: Letters, sizes: Sequence[int]) -> list[Letters]:
    rest = iter(letters)
    return [tuple(islice(rest, size)) for size in sizes]


def _block_sizes(total: int, largest: int) -> Iterator[tuple[int, ...]]:
    """Yield each way to write `total` as a sum of numbers from `largest` down to 2."""
    if not total:
        yield ()
    for size in range(min(total, largest), 1, -1):
        yield from ((size, *rest) for rest in _block_sizes(total - size, size))


def _compositions(total: int) -> Iterator[tuple[int, ...]]:
    """Yield each way to write `total` as an ordered sum, those of few parts first."""
    for cuts in range(total):
        for places in combinations(range(1, total), cuts):
            yield tuple(b - a for a, b in pairwise((0, *places, total)))
