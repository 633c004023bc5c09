"""A table as CSV, which loses nothing, or in doubles as a C header or a Fortran module.

Code holds what `check` would ask and expect. The only text that it takes from a table is a case's
name, whose alphabet (`name_pattern`) cannot end a string or a comment.
"""

from collections.abc import Iterable, Iterator, Sequence
from textwrap import wrap
from typing import NamedTuple, TextIO

from samexact import limits
from samexact.errors import InputError
from samexact.indices import Index
from samexact.io.escaping import for_csv
from samexact.numbers import Rational
from samexact.numbers.conversion import to_double
from samexact.reference.case import Entry
from samexact.reference.flags import is_hard
from samexact.reference.forms import CORRECTIONS, FORMS
from samexact.reference.reading import Table, select
from samexact.reference.records import Members, encode
from samexact.reference.trials import Omission, Trial, prepare_trials

STYLES = ("csv", "c", "fortran")


def export(
    table: Table,
    style: str,
    forms: Sequence[str],
    patterns: Sequence[str],
    max_order: int | None,
    stream: TextIO,
) -> list[Omission]:
    """Write the selected cases, and return what doubles could not hold.

    `style` is one of `STYLES`. `forms` and `patterns` are as for `select`, and a `max_order` of
    None means every order.

    >>> import sys
    >>> from samexact.reference.reading import open_table
    >>> export(open_table(), "csv", ["conserved"], ["poisson-30-in-70"], 1, sys.stdout)
    case,flags,column,quantities,index,exact,decimal,scale
    ...,result,B,1,30,30,30
    []
    """
    available = FORMS if style == "csv" else CORRECTIONS
    if unavailable := [form for form in forms if form not in available]:
        raise InputError(f"the form {unavailable[0]} is exported as csv only")
    in_table = [form for form in table.manifest.format.forms if form in available]
    entries = select(table, forms or in_table, patterns)
    if max_order is None:
        max_order = max(entry.case.order for entry in entries)
    limits.whole_number("the highest order", max_order, 1)
    if style == "csv":
        write_csv([Entry(case.up_to(max_order), answer) for case, answer in entries], stream)
        return []
    trials, omissions = prepare_trials(entries, max_order, strict=True, results_in_doubles=True)
    if not trials:
        raise InputError(f"none of the selected cases can be written in doubles; {omissions[0]}")
    write = c_header if style == "c" else fortran_module
    stream.writelines(f"{line}\n" for line in write(trials, omissions))
    return omissions


_PLACE = ("case", "flags", "column", "quantities", "index")
_NUMBER = ("exact", "decimal", "scale")
_WITH_PARAMETERS = ("midpoint", "radius", "text")


def write_csv(entries: Sequence[Entry], stream: TextIO) -> None:
    """Write a header, and then the inputs and the results of each of `entries`, to `stream`."""
    keys = _NUMBER + _WITH_PARAMETERS * entries[0].case.format.has_parameters
    print(*_PLACE, *keys, sep=",", file=stream)
    for entry in entries:
        start = [entry.case.name, " ".join(entry.answer.flags)]
        for place, content in _rows(encode(entry)):
            stream.write(",".join([*start, *place, *(content.get(key, "") for key in keys)]) + "\n")


def _rows(record: Members) -> Iterator[tuple[list[str], Members]]:
    """The cells `column`, `quantities` and `index` of each row, and its other cells by name."""
    for name in ("charges", "finite_size"):
        if name in record:
            yield ["parameter", name, ""], {"exact": record[name], "decimal": record[name]}
    for name, number in record.get("parameters", {}).items():
        yield ["parameter", name, ""], number
    for name, word in record.get("settings", {}).items():
        yield ["setting", name, ""], {"text": word}
    for column, rows in record.get("lists", {}).items():
        for position, row in enumerate(rows, start=1):
            for name, text in row.items():
                yield [column, name, str(position)], {"text": for_csv(text)}
    for column, numbers in (record["inputs"] | {"result": record["results"]}).items():
        names = record["result_index" if column == "result" else "input_index"]
        quantities = "W" if column == "participants" else for_csv(" ".join(names))
        for index, number in numbers.items():
            # Blanks, since many spreadsheets read the index 2,1 as a decimal.
            yield [column, quantities, index.replace(",", " ")], number


_PREAMBLE = (
    "Reference values for SAM-2.0, written by `samexact tables export`.",
    "Each result is the double nearest to the exact result for the doubles given as its inputs.",
    "Divide an error by the yardstick: the size of the result, or its scale where it is zero.",
    "A sound program in doubles may fail a case that is marked hard.",
)

_C_TYPE = """\
typedef struct {
    const char *name, *form;
    int hard, observables, charges, order;
    int input_count, index_length, columns, result_count;
    const int *input_indices;  /* [input_count][index_length] */
    const double *inputs;      /* [input_count][columns]: in and out, or kappa */
    const int *result_indices; /* [result_count][observables] */
    const double *results, *yardsticks;"""
_C_PARAMETERS = """\
    int finite_size;           /* the inputs run to order + 2 * finite_size */
    double alpha, volume;      /* 0 unless the form is uniform or inverse */"""

_FORTRAN_TYPE = """\
  type, public :: samexact_case
    character(:), allocatable :: name, form
    logical :: hard
    integer :: observables, charges, order
    integer, allocatable :: input_indices(:, :)  ! (entry of the index, input)
    real(real64), allocatable :: inputs(:, :)    ! (column: in and out, or kappa; input)
    integer, allocatable :: result_indices(:, :) ! (entry of the index, result)
    real(real64), allocatable :: results(:), yardsticks(:)"""
_FORTRAN_PARAMETERS = """\
    integer :: finite_size         ! the inputs run to order + 2 * finite_size
    real(real64) :: alpha, volume  ! 0 unless the form is uniform or inverse"""


class _Array(NamedTuple):
    """Rows of `width` literals, one after the other. A `width` of 0 means a plain list."""

    field: str
    is_real: bool
    width: int
    literals: list[str]


def _arrays(trial: Trial) -> list[_Array]:
    case, rows = trial.case, trial.rows()

    def whole(field: str, indices: list[Index]) -> _Array:
        return _Array(field, False, len(indices[0]), [str(n) for index in indices for n in index])

    def real(field: str, width: int, values: Iterable[Rational]) -> _Array:
        # The shortest decimal that a compiler rounds to this very double.
        return _Array(field, True, width, [repr(to_double(value)) for value in values])

    return [
        whole("input_indices", [index for index, _ in rows]),
        real("inputs", len(case.inputs), [value for _, values in rows for value in values]),
        whole("result_indices", list(trial.expected)),
        real("results", 0, trial.expected.values()),
        real("yardsticks", 0, trial.yardsticks.values()),
    ]


def _later_members(trial: Trial) -> dict[str, str]:
    """The literals of the members that the first format does not have."""
    case = trial.case
    if not case.format.has_parameters:
        return {}
    given = {name: case.parameters.get(name, Rational(0)) for name in ("alpha", "volume")}
    doubles = {name: repr(to_double(value)) for name, value in given.items()}
    return {"finite_size": str(case.finite_size), **doubles}


def _comments(omissions: Sequence[Omission]) -> list[str]:
    return [line for text in (*_PREAMBLE, *map(str, omissions)) for line in wrap(text, 94)]


def c_header(trials: Sequence[Trial], omissions: Sequence[Omission]) -> Iterator[str]:
    """The lines of a header for C and C++."""
    yield from ("/*", *(f" * {line}" for line in _comments(omissions)), " */")
    yield from ("#ifndef SAMEXACT_TABLES_H", "#define SAMEXACT_TABLES_H", "", _C_TYPE)
    yield from [_C_PARAMETERS] if _later_members(trials[0]) else []
    yield from ("} samexact_case;", "")
    members = []
    for number, trial in enumerate(trials):
        case, arrays = trial.case, _arrays(trial)
        names = [f"samexact_{array.field}_{number}" for array in arrays]
        for name, array in zip(names, arrays, strict=True):
            yield f"static const {'double' if array.is_real else 'int'} {name}[] = {{"
            lines = wrap(", ".join(array.literals), 96, break_on_hyphens=False)
            yield from (f"    {line}" for line in lines)
            yield "};"
        sizes = (
            *(int(is_hard(trial.flags)), case.observables, case.charges, case.order),
            *(len(trial.rows()), len(case.input_index), len(case.inputs), len(trial.expected)),
        )
        members.append(f'    {{"{case.name}", "{case.form}", {", ".join(map(str, sizes))},')
        last = [*names[2:], *_later_members(trial).values()]
        members += [f"     {', '.join(names[:2])},", f"     {', '.join(last)}}},"]
    yield from ("", f"#define SAMEXACT_CASE_COUNT {len(trials)}", "")
    yield "static const samexact_case samexact_cases[SAMEXACT_CASE_COUNT] = {"
    yield from (*members, "};", "", "#endif")


def fortran_module(trials: Sequence[Trial], omissions: Sequence[Omission]) -> Iterator[str]:
    """The lines of a module in Fortran 2008."""
    yield from (f"! {line}" for line in _comments(omissions))
    yield "module samexact_tables"
    yield "  use, intrinsic :: iso_fortran_env, only: real64"
    yield from ("  implicit none", "  private", "  public :: samexact_get_case", "")
    yield from (f"  integer, parameter, public :: samexact_case_count = {len(trials)}", "")
    yield _FORTRAN_TYPE
    yield from [_FORTRAN_PARAMETERS] if _later_members(trials[0]) else []
    yield from ("  end type samexact_case", "", "contains", "")
    yield "  subroutine samexact_get_case(number, c)"
    yield "    integer, intent(in) :: number ! from 1 to samexact_case_count"
    yield from ("    type(samexact_case), intent(out) :: c", "    select case (number)")
    for number in range(1, len(trials) + 1):
        yield f"    case ({number}); call fill_{number}(c)"
    yield "    case default; error stop 'samexact_get_case: there is no such case'"
    yield from ("    end select", "  end subroutine samexact_get_case", "")
    for number, trial in enumerate(trials, 1):
        yield from (f"  subroutine fill_{number}(c)", *_fortran_body(trial), "  end subroutine", "")
    yield "end module samexact_tables"


def _fortran_body(trial: Trial) -> Iterator[str]:
    case, arrays = trial.case, _arrays(trial)
    yield "    type(samexact_case), intent(inout) :: c"
    for field, is_real, _, literals in arrays:
        yield f"    {'real(real64)' if is_real else 'integer'}, save :: {field}({len(literals)})"
        # Many short statements, since the standard allows only 255 continuation lines.
        step, kind = (2, "_real64") if is_real else (16, "")
        for start in range(0, len(literals), step):
            part = [literal + kind for literal in literals[start : start + step]]
            yield f"    data {field}({start + 1}:{start + len(part)}) / {', '.join(part)} /"
    yield from (f"    c%name = '{case.name}'", f"    c%form = '{case.form}'")
    yield f"    c%hard = .{str(is_hard(trial.flags)).lower()}."
    yield f"    c%observables = {case.observables}; c%charges = {case.charges}"
    yield f"    c%order = {case.order}"
    for field, literal in _later_members(trial).items():
        yield f"    c%{field} = {literal}{'_real64' * (field != 'finite_size')}"
    for field, _, width, literals in arrays:
        source = f"reshape({field}, [{width}, {len(literals) // width}])" if width else field
        yield f"    c%{field} = {source}"
