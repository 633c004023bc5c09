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


def formula_lines(form_name: str, order: int, format_name: str, main: bool) -> Iterator[str]:
    """The output, without line ends. Any error comes before the first line."""
    form = find_variant(form_name)
    if main and format_name not in _LANGUAGES:
        raise InputError(f"`main` needs one of the formats {', '.join(_LANGUAGES)}")
    if main and form.is_uniform:
        raise InputError("`main` is not for the uniform form, which `samexact check` does not run")
    if format_name in _LANGUAGES:
        return _LANGUAGES[format_name](form, order, main)
    return _NOTATIONS[format_name](form, order)
