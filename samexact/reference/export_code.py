"""Cases in doubles as a C header or a Fortran module.

They hold what `check` would ask and expect. The only texts taken from a table are the names of its
cases and its collection, whose alphabet cannot end a string or a comment.
"""

from collections.abc import Iterable, Iterator, Sequence
from textwrap import wrap
from typing import NamedTuple

from samexact.indices import Index
from samexact.numbers import Rational
from samexact.numbers.conversion import to_double
from samexact.reference.flags import is_hard
from samexact.reference.protocols import PROTOCOLS
from samexact.reference.reading import digest
from samexact.reference.trials import Omission, Trial

# The name of each collection that code is taken from, and the hash of its manifest.
Origins = Sequence[tuple[str, str]]

_PREAMBLE = (
    "Each result is the double nearest to the true result for the doubles given as its inputs.",
    "Divide an error by the yardstick: the size of the result, or its scale where it is zero.",
    "A sound program in doubles may fail above a case's safe_order, which is 0 if it is hard.",
)

_C_MEMBERS = """\
    const char *name, *form;
    int hard, observables, charges, order;
    int input_count, index_length, columns, result_count;
    const int *input_indices;  /* [input_count][index_length] */
    const double *inputs;      /* [input_count][columns], such as in and out */
    const int *result_indices; /* [result_count][observables] */
    const double *results, *yardsticks;
    int finite_size;           /* the inputs run to order + 2 * finite_size */
    double alpha, volume;      /* 0 in a form without them */
    int safe_order, parameter_count, further_count;
    const double *parameters;  /* the second line of the form's protocol */
    const double *further;     /* the numbers of the lines that follow the cumulants */"""

_FORTRAN_MEMBERS = """\
    character(:), allocatable :: name, form
    logical :: hard
    integer :: observables, charges, order
    integer, allocatable :: input_indices(:, :)  ! (entry of the index, input)
    real(real64), allocatable :: inputs(:, :)    ! (column, such as in and out; input)
    integer, allocatable :: result_indices(:, :) ! (entry of the index, result)
    real(real64), allocatable :: results(:), yardsticks(:)
    integer :: finite_size                       ! the inputs run to order + 2 * finite_size
    real(real64) :: alpha, volume                ! 0 in a form without them
    integer :: safe_order
    real(real64), allocatable :: parameters(:)   ! the second line of the form's protocol
    real(real64), allocatable :: further(:)      ! the lines that follow the cumulants"""


class _Array(NamedTuple):
    """Literals, row after row. `shape` has the length of a row first, as in Fortran."""

    is_real: bool
    shape: tuple[int, ...]
    literals: list[str]


# The members of one case in code, by name and in the sequence of `_C_MEMBERS`.
Specimen = dict[str, str | int | float | _Array]


def specimen_of(trial: Trial, safe_order: int) -> Specimen:
    """Lay out a trial as the members of a case in code."""
    case, protocol = trial.case, PROTOCOLS[trial.case.form]
    rows, count = protocol.cumulants(case), len(trial.expected)
    length, columns = len(case.input_index), len(rows[0][1]) if rows else 0
    parameters = protocol.parameters(case)
    further = [value for line in protocol.further_lines(case) for value in line]

    def whole(indices: Iterable[Index], *shape: int) -> _Array:
        return _Array(False, shape, [str(n) for index in indices for n in index])

    def real(values: Iterable[int | Rational], *shape: int) -> _Array:
        # The shortest decimal that a compiler rounds to this very double.
        return _Array(True, shape, [repr(to_double(value)) for value in values])

    return {
        "name": case.name,
        "form": case.form,
        "hard": is_hard(trial.flags),
        "observables": case.observables,
        "charges": case.charges,
        "order": case.order,
        "input_count": len(rows),
        "index_length": length,
        "columns": columns,
        "result_count": count,
        "input_indices": whole((index for index, _ in rows), length, len(rows)),
        "inputs": real((x for _, values in rows for x in values), columns, len(rows)),
        "result_indices": whole(trial.expected, case.observables, count),
        "results": real(trial.expected.values(), count),
        "yardsticks": real(trial.yardsticks.values(), count),
        "finite_size": case.finite_size,
        "alpha": to_double(case.parameters.get("alpha", 0)),
        "volume": to_double(case.parameters.get("volume", 0)),
        "safe_order": min(safe_order, case.order),
        "parameter_count": len(parameters),
        "further_count": len(further),
        "parameters": real(parameters, len(parameters)),
        "further": real(further, len(further)),
    }


def _comments(origins: Origins, omissions: Sequence[Omission]) -> list[str]:
    texts = [
        "Reference values for SAM-2.0, written by `samexact tables export`.",
        *(
            f"From the collection {name}, whose manifest has the SHA-256 hash {x}."
            for name, x in origins
        ),
        *_PREAMBLE,
        *map(str, omissions),
    ]
    return [line for text in texts for line in wrap(text, 94)]


def c_header(
    specimens: Sequence[Specimen], origins: Origins, omissions: Sequence[Omission], prefix: str
) -> Iterator[str]:
    """Write the lines of a header for C and C++."""
    # The guard depends on the content, so that a second, different header is not silently dropped.
    macro, content = prefix.upper(), digest(repr((prefix, specimens)).encode())[:12].upper()
    yield from ("/*", *(f" * {line}" for line in _comments(origins, omissions)), " */")
    yield from (f"#ifndef {macro}_TABLES_{content}_H", f"#define {macro}_TABLES_{content}_H", "")
    yield f"#ifdef {macro}_TABLES_H"
    yield f'#error "another header has the prefix {prefix}; export each with a prefix of its own"'
    yield from ("#endif", f"#define {macro}_TABLES_H", "")
    yield f'#define {macro}_COLLECTION "{" ".join(name for name, _ in origins)}"'
    yield f'#define {macro}_MANIFEST_SHA256 "{" ".join(x for _, x in origins)}"'
    yield from ("", "typedef struct {", _C_MEMBERS, f"}} {prefix}_case;", "")
    cases = []
    for number, specimen in enumerate(specimens):
        members = []
        for field, value in specimen.items():
            if isinstance(value, str):
                members.append(f'"{value}"')
            elif isinstance(value, bool):
                members.append(str(int(value)))
            elif not isinstance(value, _Array):
                members.append(repr(value))
            elif not value.literals:
                members.append("0")
            else:
                members.append(f"{prefix}_{field}_{number}")
                yield f"static const {'double' if value.is_real else 'int'} {members[-1]}[] = {{"
                yield from (*_wrapped(", ".join(value.literals), "    "), "};")
        cases += _wrapped(f"{{{', '.join(members)}}},", "     ")
    yield from ("", f"#define {macro}_CASE_COUNT {len(specimens)}", "")
    yield f"static const {prefix}_case {prefix}_cases[{macro}_CASE_COUNT] = {{"
    yield from (*cases, "};", "", "#endif")


def _wrapped(text: str, indent: str) -> list[str]:
    return wrap(
        text,
        100,
        initial_indent="    ",
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def fortran_module(
    specimens: Sequence[Specimen], origins: Origins, omissions: Sequence[Omission], prefix: str
) -> Iterator[str]:
    """Write the lines of a module in Fortran 2008."""
    yield from (f"! {line}" for line in _comments(origins, omissions))
    yield f"module {prefix}_tables"
    yield "  use, intrinsic :: iso_fortran_env, only: real64"
    yield from ("  implicit none", "  private", f"  public :: {prefix}_get_case", "")
    for name, words in zip(
        ("collection", "manifest_sha256"), zip(*origins, strict=True), strict=True
    ):
        yield f"  character(*), parameter, public :: {prefix}_{name} = &"
        yield "    '" + " ' // &\n    '".join(words) + "'"
    yield from (f"  integer, parameter, public :: {prefix}_case_count = {len(specimens)}", "")
    yield from (f"  type, public :: {prefix}_case", _FORTRAN_MEMBERS, f"  end type {prefix}_case")
    yield from ("", "contains", "", f"  subroutine {prefix}_get_case(number, c)")
    yield f"    integer, intent(in) :: number ! from 1 to {prefix}_case_count"
    yield from (f"    type({prefix}_case), intent(out) :: c", "    select case (number)")
    for number in range(1, len(specimens) + 1):
        yield f"    case ({number}); call fill_{number}(c)"
    yield f"    case default; error stop '{prefix}_get_case: there is no such case'"
    yield from ("    end select", f"  end subroutine {prefix}_get_case", "")
    for number, specimen in enumerate(specimens, 1):
        yield from (
            f"  subroutine fill_{number}(c)",
            f"    type({prefix}_case), intent(inout) :: c",
        )
        yield from (*_fortran_body(specimen), "  end subroutine", "")
    yield f"end module {prefix}_tables"


def _fortran_body(specimen: Specimen) -> Iterator[str]:
    statements = []
    for field, value in specimen.items():
        if isinstance(value, _Array) and value.literals:
            yield from _fortran_data(field, value)
            source = f"reshape({field}, {list(value.shape)})" if value.shape[1:] else field
            statements.append(f"c%{field} = {source}")
        elif isinstance(value, _Array):
            statements.append(f"allocate(c%{field}({', '.join(map(str, value.shape))}))")
        elif isinstance(value, bool):
            statements.append(f"c%{field} = .{str(value).lower()}.")
        elif not field.endswith(("_count", "_length", "columns")):  # Arrays know their sizes.
            statements.append(f"c%{field} = {value!r}{'_real64' * isinstance(value, float)}")
    yield from (f"    {statement}" for statement in statements)


def _fortran_data(field: str, array: _Array) -> Iterator[str]:
    kind, literals = "real(real64)" if array.is_real else "integer", array.literals
    yield f"    {kind}, save :: {field}({len(literals)})"
    # Many short statements, since the standard allows only 255 continuation lines.
    step, suffix = (2, "_real64") if array.is_real else (16, "")
    for start in range(0, len(literals), step):
        part = [literal + suffix for literal in literals[start : start + step]]
        yield f"    data {field}({start + 1}:{start + len(part)}) / {', '.join(part)} /"
