"""The public calls: formulas and code as text, and formulas as SymPy expressions."""

from functools import cache
from typing import TYPE_CHECKING, Any

from samexact.codegen.c import c
from samexact.codegen.expansion import Factor, Sum, expand
from samexact.codegen.fortran import fortran
from samexact.codegen.latex import latex
from samexact.codegen.plain import mathematica, text
from samexact.codegen.python import python
from samexact.codegen.variants import ALPHA, BETA, CUMULANT_COLUMNS, Name, find_variant
from samexact.cumulants import Cumulants
from samexact.errors import InputError, excerpt
from samexact.indices import Key, read_index

if TYPE_CHECKING:
    from sympy import Symbol

_NOTATIONS = {"text": text, "latex": latex, "mathematica": mathematica}
_LANGUAGES = {"python": python, "c": c, "fortran": fortran}

FORMATS = (*_NOTATIONS, *_LANGUAGES)


def formula_text(
    form: str,
    order: int,
    format: str = "text",
    *,
    observables: int | None = None,
    charges: int = 1,
    finite_size: int = 0,
    main: bool = False,
) -> str:
    """Write the correction or its inverse as formulas or as code, as `samexact formula` does.

    Args:
        form: One of those of `closed_formulas`, or "general".
        order: The highest total order: from 1 for formulas, and from 2 for code.
        format: "text", "latex", "mathematica", "python", "c" or "fortran".
        observables: The number of quantities beside the conserved charges. By default it is 1 for
            "general" and "joint", and else 0.
        charges: The number of conserved charges. "split", "uniform" and "general" take several.
        finite_size: The number of terms in 1/V to add. Text and LaTeX have at most 1.
        main: Make the code a whole program that speaks the protocol of `samexact check`.

    Returns:
        The content of a file. Where the results are too long to write out, text and LaTeX are in
        index notation.

    >>> formula_text("inverse", 3).splitlines()[-1]
    'chi3 = kappa3_ce/(V*alpha*beta*(1 - 2*alpha))'
    >>> formula_text("general", 4, charges=3).splitlines()[-1]
    'kappa_ce[i,j,k,l] = K[i,j,k,l] - 3*kappa[a,b]*lambda[i,j;a]*lambda[k,l;b]'
    """
    variant = find_variant(form, observables, charges, finite_size)
    if format not in FORMATS:
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {excerpt(format)}")
    if format in _LANGUAGES:
        return "\n".join(_LANGUAGES[format](variant, order, main)) + "\n"
    if main:
        raise InputError(f"`main` needs one of the formats {', '.join(_LANGUAGES)}")
    return "\n".join(_NOTATIONS[format](variant, order)) + "\n"


def closed_formulas(form: str, order: int) -> Cumulants:
    """Return the correction, or its inverse, as SymPy expressions.

    Args:
        form: "conserved" or "split" for one charge, "joint" for a charge and a non-conserved
            quantity, "uniform" for one charge in a uniform system, or "inverse" for its inverse.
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

    variant = find_variant(form)
    if not variant.has_closed_formulas:
        raise InputError("written out, the general form is too long to use; call formula_text")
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
        return sympy.Add(*(sympy.Mul(n, *map(power, factors)) for n, factors in formula.terms))

    results = (name for name in formulas if name.column == variant.result)
    return Cumulants({name.orders: symbol(name) for name in results})


def formula_symbol(column: str, index: Key) -> "Symbol":
    """Return the symbol that stands for one input in `closed_formulas`.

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
