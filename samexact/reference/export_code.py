"""Corrections as a C header or a Fortran module, in doubles.

They hold what `check` would ask and expect. The only text taken from a table is a case's name,
whose alphabet (`name_pattern`) cannot end a string or a comment.
"""

from collections.abc import Iterable, Iterator, Sequence
from textwrap import wrap
from typing import NamedTuple

from samexact.indices import Index
from samexact.numbers import Rational
from samexact.numbers.conversion import to_double
from samexact.reference.flags import is_hard
from samexact.reference.forms import FORMAT_1
from samexact.reference.trials import Omission, Trial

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
_C_SINCE_FORMAT_2 = """\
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
_FORTRAN_SINCE_FORMAT_2 = """\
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
    if case.format == FORMAT_1:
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
    yield from [_C_SINCE_FORMAT_2] if _later_members(trials[0]) else []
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
    yield from [_FORTRAN_SINCE_FORMAT_2] if _later_members(trials[0]) else []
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
