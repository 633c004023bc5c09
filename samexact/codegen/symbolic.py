"""The closed formulas as SymPy expressions."""

from functools import cache
from typing import TYPE_CHECKING, Any

from samexact.codegen.expression import Factor, Sum
from samexact.codegen.variants import ALPHA, BETA, CUMULANT_COLUMNS, Name, find_variant
from samexact.cumulants import Cumulants
from samexact.errors import InputError, excerpt
from samexact.indices import Key, read_index

if TYPE_CHECKING:
    from sympy import Symbol


def closed_formulas(form: str, order: int) -> Cumulants:
    """The correction, or its inverse, as SymPy expressions.

    Args:
        form: "conserved" for one charge, "joint" for a charge and a non-conserved quantity,
            "uniform" for one charge in a uniform system, or "inverse" for the way back from that.
        order: The highest total order, from 1. The limit depends on the form.

    Returns:
        The corrected cumulants by index or, for "inverse", the susceptibilities. Their inputs are
        plain symbols, which `formula_symbol` names. "uniform" and "inverse" also have the symbols
        `alpha` and `V`, which stands for VT³. The inverse is singular at α = 0 and 1, and from
        order 3 at α = ½.

    >>> closed_formulas("conserved", 2)[2]
    kappa2_in*kappa2_out/(kappa2_in + kappa2_out)
    >>> closed_formulas("inverse", 2)[2]
    kappa2_ce/(V*alpha*(1 - alpha))
    """
    import sympy

    from samexact.codegen.expansion import expand

    variant = find_variant(form)
    formulas = expand(variant, order)

    @cache
    def symbol(name: Name) -> Any:
        # β and the cₙ are written out, since `subs` and `diff` must see that they depend on α.
        if name in formulas:
            return total(formulas[name])
        return 1 - symbol(ALPHA) if name == BETA else sympy.Symbol(str(name))

    def power(factor: Factor) -> Any:
        base, exponent = factor
        return (symbol(base) if isinstance(base, Name) else total(base)) ** exponent

    def total(formula: Sum) -> Any:
        return sympy.Add(*(sympy.Mul(c, *map(power, factors)) for c, factors in formula.terms))

    results = (name for name in formulas if name.column == variant.result)
    return Cumulants({name.orders: symbol(name) for name in results})


def formula_symbol(column: str, index: Key) -> "Symbol":
    """The symbol that stands for one input in `closed_formulas`.

    Args:
        column: "in" or "out" for a grand-canonical cumulant, "chi" for a susceptibility, or "ce"
            for a measured cumulant, which is the input of the inverse.
        index: Its order, or its pair of orders in the joint form.

    Returns:
        A plain SymPy symbol, for `subs` or `diff`.

    >>> formula_symbol("in", (1, 2)), formula_symbol("chi", 4)
    (kappa1_2_in, chi4)
    """
    import sympy

    if column not in CUMULANT_COLUMNS:
        columns = ", ".join(CUMULANT_COLUMNS)
        raise InputError(f"the column must be one of {columns}, not {excerpt(column)}")
    return sympy.Symbol(str(Name(column, read_index(index))))
