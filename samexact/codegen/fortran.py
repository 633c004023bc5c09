"""A Fortran 2008 module in doubles, in free form."""

from collections.abc import Iterator
from string import Template

from samexact.codegen.statements import (
    LEAST_DETERMINANT,
    SINGULAR_AT_ENDS,
    SINGULAR_AT_HALF,
    Language,
    array_legend,
    build_program,
    element,
    may_decline,
    shared_fields,
)
from samexact.codegen.variants import Variant

_REFUSE = " then\n      status = 2\n      return\n    end if"
_LEAST = f"{LEAST_DETERMINANT:g}".replace("e", "d")
_FORTRAN = Language(
    name=element("{}({})", ","),
    constant="{}d0",  # As an integer literal it could overflow.
    temporary="t({})",
    set_temporary="    {} = {}",
    set_result="    {} = {}",
    leave="    if (order == {}) return\n\n",
    test_variance="    if (abs({0}) <= 0 .or. abs({0}) > huge(1d0))" + _REFUSE,
    test_matrix=f"    if (.not. abs({{0}}) > {_LEAST}*abs({{1}}))" + _REFUSE,
)

_HEAD = Template("""\
! $title
module samexact_$name
  implicit none
  private
  public :: $routine

contains

  ! Each array is indexed by order: from 1 if it has one dimension, and from 0 if it has several.
  ! $legend
  ! The routine reads orders 1 to `$input_order`, and writes orders 1 to `order` to `$result`.
  ! `status` is 0; 1 if an argument is out of range or an array too small;
  ! 2 if $singular.\
$more
  ! It is recursive so that its work array is never static, and threads can share the routine.
  pure recursive subroutine $routine(order, $arguments, $result, status)
    integer, intent(in) :: order
    double precision, intent(in) :: $inputs
    double precision, intent(inout) :: $output
    integer, intent(out) :: status
    double precision :: t($temporaries)

    status = 1
    if (order < 1 .or. order > $order) return
$bounds
$guard    status = 0
""")

_UNIFORM_GUARD = "    if (.not. (alpha >= 0 .and. alpha <= 1 .and. volume > 0)) return\n"

_SINGULAR_LEGEND = """
  ! It is 3 where the inverse does not exist: at alpha = 0 or 1, and from order 3 at 1/2."""
_SINGULAR_GUARD = """\
    status = 3
    if (alpha <= 0 .or. alpha >= 1 .or. (abs(alpha - 0.5d0) <= 0 .and. order > 2)) return
"""

_MAIN = Template("""
! The protocol of `samexact check`:
! $protocol.
program main
  use, intrinsic :: iso_fortran_env, only: error_unit
  use samexact_$name
  implicit none
  integer, parameter :: highest = $order + $extra, quantities = $quantities, results = $results
  double precision, dimension$shape :: $arrays
  double precision :: $result$result_shape = 0
  logical :: given$shape = .false.
  double precision :: fields(quantities + 3) = 0$scalars
  integer :: line_number = 0, found, order, status, n(quantities)
  logical :: is_header, has_our_shape

  call read_fields()
  is_header = found == $header_fields .and. whole(fields(4)) == $terms
  has_our_shape = whole(fields(1)) == results .and. whole(fields(2)) == $charges
$decline  if (.not. (is_header .and. has_our_shape)) &
    call fail_at_line('the first line must be "$header"')
  order = whole(fields(3))
  if (order < 1 .or. order > $order) call fail_at_line('the order must be from 1 to $order')
$read_system  do
    call read_fields()
    if (found == 0) exit
    if (found /= quantities + $columns) call fail_at_line('expected "$line"')
    n = whole(fields(:quantities))
    if (sum(n) < 1 .or. sum(n) > $input_order) &
      call fail_at_line('this is no index of a cumulant up to the order')
    if (given($at)) call fail_at_line('this cumulant is given twice')
    given($at) = .true.
$store
  end do
  n = 0
  do while (advance(n) <= $input_order)
    if (.not. given($at)) call fail_for(n, 'is absent')
  end do

  call $routine(order, $arguments, $result, status)
$no_inverse  if (status /= 0) call fail('$singular')
  n = 0
  do while (advance(n(:results)) <= order)
    if (.not. abs($value) <= huge(1d0)) call fail_for(n(:results), 'overflows')
  end do
  n = 0
  do while (advance(n(:results)) <= order)
    print '($results(i0, 1x), es24.16e3)', n(:results), $value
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

  subroutine fail_for(place, cause)
    integer, intent(in) :: place(:)
    character(*), intent(in) :: cause
    character(100) :: message
    write (message, '(a, *(1x, i0))') 'the cumulant', place
    call fail(trim(message) // ' ' // cause)
  end subroutine fail_for

  ! Step to the next index: 2 0, 1 1, 0 2, 3 0, ... The result is its total order.
  integer function advance(m)
    integer, intent(inout) :: m(:)
    integer :: last, place
    last = m(size(m))
    m(size(m)) = 0
    place = findloc(m > 0, .true., 1, back=.true.)
    if (place > 0) m(place) = m(place) - 1
    m(place + 1) = last + 1
    advance = sum(m)
  end function advance

  ! x as an integer. If it is not one from 0 to 1000, the result is too high to be accepted.
  elemental integer function whole(x)
    double precision, intent(in) :: x
    whole = highest + 1000
    if (x >= 0 .and. x <= 1000 .and. x <= aint(x)) whole = int(x)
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

_DECLINE = Template("""\
  if (is_header .and. .not. has_our_shape) then
    write (error_unit, '(a)') 'declined: this program takes only the first line "$header"'
    flush (error_unit)
    print '(a)', 'declined'
    stop $declined
  end if
""")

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


def fortran(variant: Variant, order: int, main: bool) -> Iterator[str]:
    program, fields = build_program(variant, order, _FORTRAN), shared_fields(variant, order)
    arrays = [array + _shape(variant.quantities) for array in variant.arrays]
    needed = {f"ubound({variant.arrays[0]})": fields["input_order"]}
    if "out" in variant.columns:  # Only the charges are read there.
        bounds = (f"[ubound(outside, {place + 1})]" for place in range(variant.charges))
        needed |= dict.fromkeys(bounds, fields["input_order"])
    needed[f"ubound({variant.result})"] = "order"
    yield _HEAD.substitute(
        fields,
        title="\n! ".join(variant.title(order)),
        legend="\n  ! ".join(array_legend(variant)),
        inputs=", ".join(arrays + ["alpha", "volume"] * variant.is_uniform),
        output=variant.result + _shape(variant.result_quantities),
        temporaries=program.temporaries,
        bounds="\n".join(f"    if (any({bound} < {top})) return" for bound, top in needed.items()),
        guard=_UNIFORM_GUARD * variant.is_uniform + _SINGULAR_GUARD * variant.is_inverse,
        more=_SINGULAR_LEGEND if variant.is_inverse else "",
        routine=_routine(variant),
    )
    yield from program.lines
    yield from (f"  end subroutine {_routine(variant)}", f"end module samexact_{variant.name}")
    if main:
        yield _main(variant, order)


def _routine(variant: Variant) -> str:
    return "uncorrect_uniform" if variant.is_inverse else f"correct_{variant.name}"


def _shape(dimensions: int, last: int | str = "") -> str:
    """Declare the bounds of an array. Without `last`, they are those of the caller's array."""
    return f"({last or ':'})" if dimensions == 1 else f"({', '.join([f'0:{last}'] * dimensions)})"


def _main(variant: Variant, order: int) -> str:
    fields = shared_fields(variant, order)
    subscripts = [f"n({place + 1})" for place in range(variant.quantities)]
    return _MAIN.substitute(
        fields,
        routine=_routine(variant),
        shape=_shape(variant.quantities, order + variant.extra_orders),
        result_shape=_shape(variant.result_quantities, order),
        arrays=", ".join(f"{array} = 0" for array in variant.arrays),
        scalars=", alpha, volume" if variant.is_uniform else "",
        at=",".join(subscripts),
        value=f"{variant.result}({','.join(subscripts[: variant.result_quantities])})",
        decline=_DECLINE.substitute(fields) if may_decline(variant) else "",
        read_system=_READ_SYSTEM if variant.is_uniform else "",
        store="\n".join(
            f"    {array}({','.join(subscripts)}) = fields({place + 1})"
            for place, array in enumerate(variant.arrays, start=variant.quantities)
        ),
        no_inverse=_REPORT_SINGULAR if variant.is_inverse else "",
    )
