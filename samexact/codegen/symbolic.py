"""The closed formulas as SymPy expressions."""

from functools import cache
from typing import TYPE_CHECKING, Any

from samexact.codegen.expression import Factor, Sum
from samexact.codegen.variants import ALPHA, BETA, Name, find_variant
from samexact.cumulants import Cumulants
from samexact.errors import InputError, excerpt
from samexact.indices import Key, read_index

if TYPE_CHECKING:
    from sympy import Symbol


def closed_formulas(form: str, order: int) -> Cumulants:
    """The corrected cumulants up to `order`, for the form "conserved", "joint" or "uniform".

    The inputs are plain symbols, which `formula_symbol` names. The uniform form also has the
    symbols `alpha` and `V`, which stands for VT³.

    >>> closed_formulas("conserved", 2)[2]
    kappa2_in*kappa2_out/(kappa2_in + kappa2_out)
    """
    import sympy

    from samexact.codegen.expansion import expand

    @cache
    def symbol(name: Name) -> Any:
        # As a symbol of its own, β would be left behind by `subs` and `diff`.
        return 1 - symbol(ALPHA) if name == BETA else sympy.Symbol(str(name))

    def power(factor: Factor) -> Any:
        base, exponent = factor
        return (symbol(base) if isinstance(base, Name) else total(base)) ** exponent

    def total(formula: Sum) -> Any:
        return sympy.Add(*(sympy.Mul(c, *map(power, factors)) for c, factors in formula.terms))

    formulas = expand(find_variant(form), order)
    return Cumulants({name.orders: total(formula) for name, formula in formulas.items()})


def formula_symbol(column: str, index: Key) -> "Symbol":
    """The symbol of `closed_formulas` for one input of the column "in", "out" or "chi".

    >>> formula_symbol("in", (1, 2)), formula_symbol("chi", 4)
    (kappa1_2_in, chi4)
    """
    import sympy

    if column not in ("in", "out", "chi"):
        raise InputError(f"the column must be one of in, out, chi, not {excerpt(column)}")
    return sympy.Symbol(str(Name(column, read_index(index))))
