"""How each form is put to other code: as lines of numbers, or as the arguments of a function.

The input of a case has up to four parts: the line `d s N`, a line of parameters, a line for each
cumulant, and further lines. A form's `Protocol` says what they hold. `check` sends these lines, the
exports to C and Fortran store them, and `tables build` reads them.
"""

from collections.abc import Iterator
from dataclasses import replace

from samexact import limits
from samexact.errors import InputError
from samexact.indices import enforce_index_limits
from samexact.reference.case import Case
from samexact.reference.forms import CORRECTIONS, MODELS, TableFormat, core_form
from samexact.reference.protocols.base import Line, LineReader, Protocol, as_double, in_full
from samexact.reference.protocols.models import (
    CanonicalGasProtocol,
    EventsProtocol,
    HadronGasProtocol,
    SourcesProtocol,
)
from samexact.reference.protocols.steps import (
    AntiparticlesProtocol,
    CellsProtocol,
    CorrectionProtocol,
    ThinningProtocol,
)

PROTOCOLS: dict[str, Protocol] = {
    **{
        form: CorrectionProtocol(*("alpha", "volume") * core_form(form).is_uniform)
        for form in CORRECTIONS
    },
    **dict.fromkeys(("thin", "unthin"), ThinningProtocol()),
    **dict.fromkeys(("fold", "unfold"), Protocol()),
    "cells": CellsProtocol(),
    "ideal-gas": Protocol("total", "z", "p", "p_bar", whole=["total"], shape=(1, 1)),
    "hadron-gas": HadronGasProtocol("T", "muB", "muQ", "muS", "b"),
    **dict.fromkeys(("factorial", "from-factorial"), Protocol()),
    "net": ThinningProtocol(shape=(1, 0), counted=("p", "pbar")),
    "inverse-antiparticles": AntiparticlesProtocol(
        "alpha", "volume", "fraction", "antiparticles", shape=(1, 1)
    ),
    **dict.fromkeys(("events", "events-covariance"), EventsProtocol()),
    "vdw": Protocol("T", "density", shape=(1, 0)),
    "canonical": SourcesProtocol(),
    "canonical-gas": CanonicalGasProtocol("T", "muB", "muQ", "muS", "volume", "alpha"),
    "canonical-vdw": Protocol("T", "density", "number", "alpha", whole=["number"], shape=(1, 1)),
}


def input_text(case: Case) -> str:
    """Write the lines of a case.

    Every double is written in full, so programs of any precision read the same number.

    >>> from samexact.reference.reading import open_tables
    >>> [entry] = open_tables().select(patterns=["thin/binomial"])
    >>> print(input_text(entry.case.up_to(2)), end="")
    1 0 2
    0.375
    1 128
    2 96
    """
    protocol = PROTOCOLS[case.form]
    lines: list[Line] = [
        [case.quantities, case.charges, case.order, *[case.finite_size] * bool(case.finite_size)],
        protocol.parameters(case),
        *([*index, *values] for index, values in protocol.cumulants(case)),
        *protocol.further_lines(case),
    ]
    return "".join(" ".join(map(in_full, line)) + "\n" for line in lines if line)


def read_cases(text: str, form: str, table_format: TableFormat) -> Iterator[Case]:
    """Read the lines of one case after another, of any form but the `CORRECTIONS`.

    The parameters of the `MODELS` are rounded to doubles, so that no check has to compute their
    results again.

    >>> from samexact.reference.forms import format_for
    >>> [case] = read_cases("1 0 1\\n0.5\\n1 128", "thin", format_for(["thin"]))
    >>> case.name, case.inputs
    ('thin/input-1', {'kappa': {(1,): mpq(128,1)}})
    """
    lines, count = LineReader(text), 0
    while lines or not count:
        first, count = lines.take(["d", "s", "N"]), count + 1
        size, charges, order = (lines.whole(name, x, int(name != "s")) for name, x in first.items())
        enforce_index_limits(size, order)
        limits.enforce("the number of conserved charges", charges, limits.QUANTITIES)
        names = tuple(f"X{place}" for place in range(1, size + 1))
        outline = Case(f"{form}/input-{count}", "", order, (), names, {}, charges, table_format)
        case = PROTOCOLS[form].read(lines, outline)
        if form in MODELS:
            case = replace(case, parameters={k: as_double(x) for k, x in case.parameters.items()})
        yield case


def require_protocol(case: Case) -> None:
    """Raise `InputError` unless a stored case has all that its lines need, and nothing else."""
    try:
        again, *_ = read_cases(input_text(case), case.form, case.format)
    except InputError as error:
        raise InputError(f"in the lines that `check` would send, {error}") from None
    except (LookupError, ValueError):
        again = None
    if not again or _outline(again) != _outline(case):
        raise InputError(f"the parameters, settings or lists do not fit the form {case.form}")


def _outline(case: Case) -> tuple[object, ...]:
    widths = {name: list(map(len, rows)) for name, rows in case.lists.items()}
    parameters = sorted(map(as_double, case.parameters.values()))
    return parameters, case.settings, widths, len(case.input_index), case.observables
