"""A Fortran 2008 module in doubles, in free form."""

from collections.abc import Iterator
from string import Template

from samexact.codegen.statements import Language, build_program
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
  public :: correct_$name

contains

  ! Each array is indexed by order, $legend.
  ! The routine reads orders 1 to `order` and writes them to `ce`. `status` is 0; 1 if an argument
  ! is out of range or an array too small; 2 if the total variance is zero or overflows.
  ! It is recursive so that its work array is never static, and threads can share the routine.
  pure recursive subroutine correct_$name(order, $arguments, ce, status)
    integer, intent(in) :: order
    double precision, intent(in) :: $inputs
    double precision, intent(inout) :: ce$shape
    integer, intent(out) :: status
    double precision :: $variables

    status = 1
    if (order < 1 .or. order > $order) return
    if (any([$bounds] < order)) return
$guard    status = 0
""")

_UNIFORM_GUARD = "    if (.not. (alpha >= 0 .and. alpha <= 1 .and. volume > 0)) return\n"

_VARIANCE = Template("""\
    w = $variance
    if (abs(w) <= 0 .or. abs(w) > huge(w)) then
      status = 2
      return
    end if
    w = 1/w""")

_MAIN = Template("""
! The protocol of `samexact check`: "$quantities 1 order", then one line "$line" per cumulant.
program main
  use, intrinsic :: iso_fortran_env, only: error_unit
  use samexact_$name
  implicit none
  integer, parameter :: highest = $order, quantities = $quantities
  double precision, dimension$shape :: inside = 0, outside = 0, ce = 0
  logical :: given$shape = .false.
  double precision :: fields(quantities + 2) = 0
  integer :: line_number = 0, found, order, status, k, n, m

  call read_fields()
  if (found /= 3 .or. whole(fields(1)) /= quantities .or. whole(fields(2)) /= 1) &
    call fail_at_line('the first line must be "$quantities 1 order"')
  order = whole(fields(3))
  if (order < 1 .or. order > highest) call fail_at_line('the order must be from 1 to $order')
  do
    call read_fields()
    if (found == 0) exit
    if (found /= size(fields)) call fail_at_line('expected "$line"')
    n = whole(fields(1))
    m = $second_index
    if (n + m < 1 .or. n + m > order) &
      call fail_at_line('this is no index of a cumulant up to the order')
    if (given($indices)) call fail_at_line('this cumulant is given twice')
    given($indices) = .true.
    inside($indices) = fields(quantities + 1)
    outside($indices) = fields(quantities + 2)
  end do

  call correct_$name(order, inside, outside, ce, status)
  call require(given, 'is absent')
  if (status /= 0) call fail('the total variance of the conserved charge is zero or overflows')
  call require(abs(ce) <= huge(ce), 'overflows')
  do k = 1, order
    do m = 0, (quantities - 1)*k
      n = k - m
      print '($quantities(i0, 1x), es24.16e3)', $indices, ce($indices)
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

  ! The value of a possible order, and otherwise one that is too high.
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

_BY_QUANTITIES = {
    1: {"line": "n in out", "indices": "n", "second_index": "0", "shape": "(highest)"},
    2: {
        "line": "n m in out",
        "indices": "n, m",
        "second_index": "whole(fields(2))",
        "shape": "(0:highest, 0:highest)",
    },
}

_LEGENDS = {
    "conserved": "from 1, and outside(1) is not used",
    "joint": "from 0, with the charge first. Of outside, only (n,0) is used",
    "uniform": "from 1, and volume stands for V*T^3",
}


def fortran(form: Variant, order: int, main: bool) -> Iterator[str]:
    program = build_program(form, order, _FORTRAN)
    arrays = ["chi"] if form.is_uniform else ["inside", "outside"]
    scalars = ["alpha", "volume"] if form.is_uniform else []
    shape = "(:)" if form.quantities == 1 else "(0:, 0:)"
    yield _HEAD.substitute(
        title="\n! ".join(form.title(order)),
        name=form.name,
        legend=_LEGENDS[form.name],
        arguments=", ".join(arrays + scalars),
        inputs=", ".join([array + shape for array in arrays] + scalars),
        shape=shape,
        variables=f"w, t({program.temporaries})" if program.temporaries else "w",
        order=order,
        bounds=", ".join(
            f"ubound({array}{', 1' * (array == 'outside')})" for array in (*arrays, "ce")
        ),
        guard=_UNIFORM_GUARD if form.is_uniform else "",
    )
    for done, assignments in enumerate(program.by_order):
        if done:
            yield from (f"    if (order == {done}) return", "")
        if done == 1:
            yield _VARIANCE.substitute(variance=program.variance)
        yield from (f"    {target} = {value}" for target, value, _ in assignments)
    yield from (f"  end subroutine correct_{form.name}", f"end module samexact_{form.name}")
    if main:
        fields = _BY_QUANTITIES[form.quantities]
        yield _MAIN.substitute(fields, name=form.name, order=order, quantities=form.quantities)
