"""Derivatives in several variables, packed so that the one-variable formulas apply.

The k-th *layer* of F is dᵏF(s·t)/dsᵏ at s = 0. It is the homogeneous polynomial Σ (k!/n!) F⁽ⁿ⁾ tⁿ
over |n| = k, and so holds every derivative of order k. Layers obey Leibniz's rule and Faà di
Bruno's formula in the single variable s, and their products need no truncation.
"""

from collections.abc import Iterable, Mapping
from operator import pos
from typing import Any

from samexact.indices import Index, add_indices, indices_of_order, multinomial, unit_index
from samexact.numbers import Number
from samexact.numbers.conversion import from_flint, to_flint
from samexact.numbers.domain import Domain

# A number in one variable, and a polynomial in several.
Layer = Any

_CONVERSIONS: dict[str | None, tuple[Any, Any]] = {
    "fmpz": (int, from_flint),
    "fmpq": (to_flint, from_flint),
    "arb": (pos, pos),
}


class Layers:
    """Packs and unpacks layers. In one variable, a layer is the derivative itself."""

    def __init__(self, variables: int, domain: Domain) -> None:
        self.variables = variables
        self.domain = domain
        self.zero: Layer = self.pack({})
        self.one: Layer = self.constant(domain.one)

    def pack(self, derivatives: Mapping[Index, Number]) -> Layer:
        """The layer of these derivatives, all of one order. Absent ones are zero."""
        return next(iter(derivatives.values())) if derivatives else self.domain.zero

    def unpack(self, layer: Layer, order: int) -> dict[Index, Number]:
        """Every derivative of `order`."""
        return {(order,): layer}

    def unpack_all(self, layers: Iterable[Layer], lowest: int) -> dict[Index, Number]:
        """Unpack the layers of the orders `lowest`, `lowest` + 1, and so on."""
        by_order = enumerate(layers, start=lowest)
        return {n: x for order, layer in by_order for n, x in self.unpack(layer, order).items()}

    def of_order(self, derivatives: Mapping[Index, Number], order: int) -> Layer:
        """The layer of one order, from a mapping that holds all its derivatives, and others."""
        return self.pack({n: derivatives[n] for n in indices_of_order(self.variables, order)})

    def constant(self, value: Number) -> Layer:
        return self.pack({(0,) * self.variables: value})

    def variable(self, position: int) -> Layer:
        return self.pack({unit_index(self.variables, position): self.domain.one})


class _PolynomialLayers(Layers):
    """Any numbers, in polynomials of our own."""

    def pack(self, derivatives: Mapping[Index, Number]) -> Layer:
        return _Polynomial({n: value * multinomial(n) for n, value in derivatives.items()})

    def unpack(self, layer: Layer, order: int) -> dict[Index, Number]:
        coefficients, zero = self._coefficients(layer, order), self.domain.zero
        return {
            n: coefficients[n] / multinomial(n) if n in coefficients else zero
            for n in indices_of_order(self.variables, order)
        }

    def _coefficients(self, layer: Layer, order: int) -> dict[Index, Number]:
        terms: dict[Index, Number] = layer.terms
        return terms


class _FlintLayers(_PolynomialLayers):
    """Integers, rationals or balls, multiplied in C. Integers unpack to rationals.

    The first variable is set to 1, which a homogeneous polynomial allows. Two variables then
    leave a dense polynomial in one, which is the fastest kind.
    """

    def __init__(self, variables: int, domain: Domain) -> None:
        import flint

        self._to_flint, self._from_flint = _CONVERSIONS[domain.flint_name]
        self._dense = getattr(flint, f"{domain.flint_name}_poly")
        if variables > 2:
            sparse = getattr(flint, f"{domain.flint_name}_mpoly_ctx")
            self._sparse = sparse.get(("t", variables - 1))
        super().__init__(variables, domain)

    def pack(self, derivatives: Mapping[Index, Number]) -> Layer:
        convert, items = self._to_flint, derivatives.items()
        if self.variables > 2:
            return self._sparse.from_dict({n[1:]: convert(x) * multinomial(n) for n, x in items})
        dense = [0] * (sum(next(iter(derivatives), ())) + 1)
        for n, value in items:
            dense[n[1]] = convert(value) * multinomial(n)
        return self._dense(dense)

    def _coefficients(self, layer: Layer, order: int) -> dict[Index, Number]:
        if self.variables == 2:
            return {(order - p, p): self._from_flint(x) for p, x in enumerate(layer.coeffs())}
        return {(order - int(sum(n)), *map(int, n)): from_flint(x) for n, x in layer.terms()}


class _Polynomial:
    __slots__ = ("terms",)

    def __init__(self, terms: dict[Index, Number]) -> None:
        self.terms = terms

    def __add__(self, other: "_Polynomial") -> "_Polynomial":
        terms = dict(self.terms)
        for n, value in other.terms.items():
            terms[n] = terms[n] + value if n in terms else value
        return _Polynomial(terms)

    def __mul__(self, other: "_Polynomial | int") -> "_Polynomial":
        if isinstance(other, int):
            return _Polynomial({n: value * other for n, value in self.terms.items() if other})
        terms: dict[Index, Number] = {}
        for left, a in self.terms.items():
            for right, b in other.terms.items():
                n = add_indices(left, right)
                terms[n] = terms[n] + a * b if n in terms else a * b
        return _Polynomial(terms)

    __rmul__ = __mul__

    def __neg__(self) -> "_Polynomial":
        return self * -1

    def __sub__(self, other: "_Polynomial") -> "_Polynomial":
        return self + -other


def layers_for(variables: int, domain: Domain) -> Layers:
    """The fastest layers in that many variables that the domain allows."""
    if variables == 1:
        return Layers(variables, domain)
    # FLINT has polynomials of balls in one variable only.
    in_flint = domain.flint_name and (variables == 2 or domain.flint_name != "arb")
    return (_FlintLayers if in_flint else _PolynomialLayers)(variables, domain)
