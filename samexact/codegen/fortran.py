"""A Fortran 2008 module in doubles, in free form."""

from collections.abc import Iterator
from string import Template

from samexact.codegen.statements import (
    DECLINED,
    ONE_QUANTITY_ONLY,
    SINGULAR_AT_ENDS,
    SINGULAR_AT_HALF,
    ZERO_VARIANCE,
    Language,
    build_program,
    main_fields,
)
from samexact.codegen.variants import Variant

_FORTRAN = Language(
    element=lambda array, index: f"{array}({','.join(map(str, index))})",
    constant="{}d0".format,  # As an integer literal it could overflow.
    temporary="t({})".format,
)

_HEAD = Template("""\
! $title
module samexact_$name
  implicit none
  private
  public :: $routine

contains

  ! Each array is indexed by order, $legend.
  ! The routine reads orders 1 to `order` and writes them to `$result`. `status` is 0; 1 if an
  ! argument is out of range or an array too small; 2 if the total variance is zero or overflows.\
$more
  ! It is recursive so that its work array is never static, and threads can share the routine.
  pure recursive subroutine $routine(order, $arguments, $result, status)
    integer, intent(in) :: order
    double precision, intent(in) :: $inputs
    double precision, intent(inout) :: $result$shape
    integer, intent(out) :: status
    double precision :: $variables

    status = 1
    if (order < 1 .or. order > $order) return
    if (any([$bounds] < order)) return
$guard    status = 0
""")

_UNIFORM_GUARD = "    if (.not. (alpha >= 0 .and. alpha <= 1 .and. volume > 0)) return\n"

_SINGULAR_LEGEND = """
  ! It is 3 where the inverse does not exist: at alpha = 0 or 1, and from order 3 at 1/2."""
_SINGULAR_GUARD = """\
    status = 3
    if (alpha <= 0 .or. alpha >= 1 .or. (abs(alpha - 0.5d0) <= 0 .and. order > 2)) return
"""

_VARIANCE = Template("""\
    w = $variance
    if (abs(w) <= 0 .or. abs(w) > huge(w)) then
      status = 2
      return
    end if
    w = 1/w""")

_MAIN = Template("""
! The protocol of `samexact check`:
! $protocol.
program main
  use, intrinsic :: iso_fortran_env, only: error_unit
  use samexact_$name
  implicit none
  integer, parameter :: highest = $order, quantities = $quantities
  double precision, dimension$shape :: $arrays
  logical :: given$shape = .false.
  double precision :: fields(quantities + 2) = 0$scalars
  integer :: line_number = 0, found, order, status, k, n, m

  call read_fields()
$decline  if (found /= 3 .or. whole(fields(1)) /= quantities .or. whole(fields(2)) /= 1) &
    call fail_at_line('the first line must be "$quantities 1 order"')
  order = whole(fields(3))
  if (order < 1 .or. order > highest) call fail_at_line('the order must be from 1 to $order')
$read_system  do
    call read_fields()
    if (found == 0) exit
    if (found /= quantities + $columns) call fail_at_line('expected "$line"')
    n = whole(fields(1))
    m = $second_index
    if (n + m < 1 .or. n + m > order) &
      call fail_at_line('this is no index of a cumulant up to the order')
    if (given($indices)) call fail_at_line('this cumulant is given twice')
    given($indices) = .true.
$store
  end do

  call $routine(order, $arguments, $result, status)
  call require(given, 'is absent')
$singular  if (status /= 0) call fail('$zero_variance')
  call require(abs($result) <= huge($result), 'overflows')
  do k = 1, order
    do m = 0, (quantities - 1)*k
      n = k - m
      print '($quantities(i0, 1x), es24.16e3)', $indices, $result($indices)
    end do
  end do

contains

  subroutine fail(cause)
    character(*), intent(in) :: cause
    write (error_unit, '(2a)') 'error: ', trim(cause)
    flush (error_unit)
    stop 2
  end subroutine fail

  subroutine fail_at_line(cause)
    character(*), intent(in) :: cause
    character(100) :: message
    write (message, '(a, i0, 2a)') 'line ', line_number, ': ', cause
    call fail(message)
  end subroutine fail_at_line

  subroutine require(holds, otherwise)
    logical, intent(in) :: holds$shape
    character(*), intent(in) :: otherwise
    character(100) :: message
    do k = 1, order
      do m = 0, (quantities - 1)*k
        n = k - m
        write (message, '(a, $quantities(i0, 1x), a)') 'the cumulant ', $indices, otherwise
        if (.not. holds($indices)) call fail(message)
      end do
    end do
  end subroutine require

  ! x as an integer. If it is not one from 0 to `highest`, the result is too high to be accepted.
  pure integer function whole(x)
    double precision, intent(in) :: x
    whole = highest + 1
    if (x >= 0 .and. x <= highest .and. x <= aint(x)) whole = int(x)
  end function whole

  ! Read the next line that is not blank. `found` counts its fields, and is 0 at the end.
  subroutine read_fields()
    character(*), parameter :: blanks = ' ' // achar(9) // achar(13)
    character(8192) :: line
    integer :: first, last, io
    found = 0
    do while (found == 0)
      read (*, '(a)', iostat=io) line
      if (io /= 0) return
      line_number = line_number + 1
      if (len_trim(line) > len(line)/2) call fail_at_line('this line is too long')
      last = 0
      do while (verify(line(last + 1:), blanks) > 0)
        first = last + verify(line(last + 1:), blanks)
        last = first + scan(line(first:), blanks) - 2
        if (found == size(fields)) call fail_at_line('this line has too many fields')
        found = found + 1
        fields(found) = decimal(line(first:last))
      end do
    end do
  end subroutine read_fields

  ! On its own, `read` would take 3/7 for 3, 2*5 for 5 and 1-2 for 0.01.
  double precision function decimal(text)
    character(*), intent(in) :: text
    integer :: i, io
    logical :: good
    decimal = 0
    good = verify(text, '0123456789+-.eEdD') == 0
    good = good .and. scan(text(:scan(text // 'e', 'eEdD') - 1), '0123456789') > 0
    do i = 2, len(text)
      if (scan(text(i:i), '+-') > scan(text(i - 1:i - 1), 'eEdD')) good = .false.
    end do
    io = 1
    if (good) read (text, *, iostat=io) decimal
    if (io /= 0 .or. abs(decimal) > huge(decimal)) &
      call fail_at_line('a field is not a finite decimal')
  end function decimal
end program main""")

_DECLINE = f"""\
  if (found == 3 .and. fields(1) > 1) then
    write (error_unit, '(a)') 'declined: {ONE_QUANTITY_ONLY}'
    flush (error_unit)
    stop {DECLINED}
  end if
"""

_READ_SYSTEM = """\
  call read_fields()
  if (found /= 2) call fail_at_line('expected "alpha volume"')
  alpha = fields(1)
  volume = fields(2)
  if (alpha < 0 .or. alpha > 1) call fail_at_line('alpha must lie in [0, 1]')
  if (volume <= 0) call fail_at_line('the volume must be positive')
"""

_REPORT_SINGULAR = f"""\
  if (status == 3 .and. alpha > 0 .and. alpha < 1) &
    call fail('{SINGULAR_AT_HALF}')
  if (status == 3) &
    call fail('{SINGULAR_AT_ENDS}')
"""

_BY_QUANTITIES = {
    1: {"indices": "n", "second_index": "0", "shape": "(highest)"},
    2: {
        "indices": "n, m",
        "second_index": "whole(fields(2))",
        "shape": "(0:highest, 0:highest)",
    },
}

_LEGENDS = {
    "conserved": "from 1, and outside(1) is not used",
    "joint": "from 0, with the charge first. Of outside, only (n,0) is used",
    "uniform": "from 1, and volume stands for V*T^3",
    "inverse": "from 1, and volume stands for V*T^3",
}


def fortran(variant: Variant, order: int, main: bool) -> Iterator[str]:
    program = build_program(variant, order, _FORTRAN)
    arrays = variant.arrays
    scalars = ["alpha", "volume"] if variant.is_uniform else []
    shape = "(:)" if variant.quantities == 1 else "(0:, 0:)"
    yield _HEAD.substitute(
        title="\n! ".join(variant.title(order)),
        name=variant.name,
        legend=_LEGENDS[variant.name],
        arguments=", ".join(arrays + scalars),
        inputs=", ".join([array + shape for array in arrays] + scalars),
        shape=shape,
        variables=f"w, t({program.temporaries})" if program.temporaries else "w",
        order=order,
        bounds=", ".join(
            f"ubound({array}{', 1' * (array == 'outside')})" for array in (*arrays, variant.result)
        ),
        guard=_UNIFORM_GUARD * variant.is_uniform + _SINGULAR_GUARD * variant.is_inverse,
        more=_SINGULAR_LEGEND if variant.is_inverse else "",
        routine=_routine(variant),
        result=variant.result,
    )
    for done, assignments in enumerate(program.by_order):
        if done:
            yield from (f"    if (order == {done}) return", "")
        if done == 1:
            yield _VARIANCE.substitute(variance=program.variance)
        yield from (f"    {target} = {value}" for target, value, _ in assignments)
    yield from (f"  end subroutine {_routine(variant)}", f"end module samexact_{variant.name}")
    if main:
        yield _main(variant, order)


def _routine(variant: Variant) -> str:
    return "uncorrect_uniform" if variant.is_inverse else f"correct_{variant.name}"


def _main(variant: Variant, order: int) -> str:
    fields = _BY_QUANTITIES[variant.quantities]
    return _MAIN.substitute(
        fields | main_fields(variant, order),
        routine=_routine(variant),
        arrays=", ".join(f"{array} = 0" for array in (*variant.arrays, variant.result)),
        scalars=", alpha, volume" if variant.is_uniform else "",
        decline=_DECLINE if variant.is_uniform else "",
        read_system=_READ_SYSTEM if variant.is_uniform else "",
        store="\n".join(
            f"    {array}({fields['indices']}) = fields(quantities + {place})"
            for place, array in enumerate(variant.arrays, start=1)
        ),
        singular=_REPORT_SINGULAR if variant.is_inverse else "",
        zero_variance=ZERO_VARIANCE,
    )
