"""Every format, behind one entry point."""

from collections.abc import Iterator

from samexact.codegen.c import c
from samexact.codegen.fortran import fortran
from samexact.codegen.latex import latex
from samexact.codegen.plain import mathematica, text
from samexact.codegen.python import python
from samexact.codegen.variants import find_variant
from samexact.errors import InputError

_NOTATIONS = {"text": text, "latex": latex, "mathematica": mathematica}
_LANGUAGES = {"python": python, "c": c, "fortran": fortran}

FORMATS = (*_NOTATIONS, *_LANGUAGES)


def formula_lines(form: str, order: int, format_name: str, main: bool) -> Iterator[str]:
    """What `samexact formula` writes.

    Args:
        form: "conserved", "joint", "uniform" or "inverse".
        order: The highest total order: from 1 for formulas, and from 2 for code.
        format_name: One of `FORMATS`.
        main: Make the code a whole program that speaks the protocol of `samexact check`.

    Returns:
        The lines, without their ends. Any error is raised before the first of them.

    >>> list(formula_lines("inverse", 3, "text", main=False))[-1]
    'chi3 = kappa3_ce/(V*alpha*beta*(1 - 2*alpha))'
    """
    variant = find_variant(form)
    if main and format_name not in _LANGUAGES:
        raise InputError(f"`main` needs one of the formats {', '.join(_LANGUAGES)}")
    if format_name in _LANGUAGES:
        return _LANGUAGES[format_name](variant, order, main)
    return _NOTATIONS[format_name](variant, order)
