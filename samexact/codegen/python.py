"""A Python module that stands alone, and is exact on integers and fractions."""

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

_PYTHON = Language(
    element=lambda array, index: f"{array}[{', '.join(map(str, index))}]",
    constant=str,
    temporary="t{}".format,
)

_HEAD = Template('''\
"""$title
"""

${imports}from fractions import Fraction
from numbers import Integral, Number, Rational, Real

ORDER = $order


def _keys(lowest, order):
    return $keys


def _pick(given, name, keys):
    for key in keys:
        if key not in given:
            raise ValueError(f"{name}[{key}] is absent")
    return {key: given[key] for key in keys}


def _unbounded(x):
    """NumPy's integers overflow, even as the parts of a Fraction. Python's do not."""
    if isinstance(x, Fraction):
        return Fraction(int(x.numerator), int(x.denominator))
    return int(x) if isinstance(x, Integral) else x


def _in_one_type(*groups):
    """Bring all values to their common type. For integers that is Fraction, never float."""
    groups = [{key: _unbounded(x) for key, x in group.items()} for group in groups]
    zero = sum(0 * x for group in groups for x in group.values())
    zero = Fraction(0) if isinstance(zero, Rational) else zero / 1
    return [{key: zero + x for key, x in group.items()} for group in groups]


def _inverse(variance):
    if isinstance(variance, Number) and (variance == 0 or 1 / variance == 0):
        raise ValueError("$zero_variance")
    return 1 / variance

''')

_SPLIT = Template('''\
def correct(inside, outside, order=ORDER):
    """Correct grand-canonical cumulants, given as dicts by $key. Means are optional."""
    if order not in range(1, ORDER + 1):
        raise ValueError(f"the order must be from 1 to {ORDER}, not {order!r}")
    means = [key for key in _keys(1, 1) if key in inside]
    inside, outside = _in_one_type(
        _pick(inside, "inside", means + _keys(2, order)),
        _pick(outside, "outside", $outside_keys),
    )
    ce = {key: inside[key] for key in means}''')

_UNIFORM = Template('''\
def $function($given, alpha, volume=1, order=ORDER):
    """$purpose

    $given is a dict by order; $given[1] is optional.
    """
    if order not in range(1, ORDER + 1):
        raise ValueError(f"the order must be from 1 to {ORDER}, not {order!r}")
    if isinstance(alpha, Real) and not 0 <= alpha <= 1:
        raise ValueError(f"alpha must lie in [0, 1], not {alpha}")
    if isinstance(volume, Real) and not volume > 0:
        raise ValueError(f"the volume must be positive, not {volume}")
    $given = _pick($given, "$given", _keys(1 if 1 in $given else 2, order))
    $given, system = _in_one_type($given, {"alpha": alpha, "volume": volume})
    alpha, volume = system["alpha"], system["volume"]''')

_ANYWHERE = '''\
def _anywhere(condition):
    """Whether it holds for a number, or for any element of an array."""
    return condition.any() if hasattr(condition, "any") else condition

'''

_SINGULAR_GUARD = f"""\
    if _anywhere(alpha*(1 - alpha) == 0):
        raise ValueError("{SINGULAR_AT_ENDS}")
    if order > 2 and _anywhere(1 - 2*alpha == 0):
        raise ValueError("{SINGULAR_AT_HALF}")"""

_MAIN = Template('''

def _read_case(lines):
    """Read $protocol."""
    rows = [(place, line.split()) for place, line in enumerate(lines, 1) if line.strip()]
    first_line = " ".join(rows[0][1]) if rows else ""
$decline    header = re.fullmatch(r"$quantities 1 ([0-9]{1,9})", first_line)
    if not header:
        raise ValueError('the first line must be "$quantities 1 order"')
    order = int(header[1])
    if not 1 <= order <= ORDER:
        raise ValueError(f"the order must be from 1 to {ORDER}")
    keys = {"$key_text" % key: key for key in _keys(1, order)}
    # Fraction would take hours over an exponent of many digits.
    decimal = r"([0-9]+([.][0-9]*)?|[.][0-9]+)([eE][+-]?[0-9]{1,4})?"
    number = re.compile(f"[+-]?({decimal}|[0-9]+/0*[1-9][0-9]*)")
$read_system    $arrays = $empty
    for place, row in rows[1:]:
        key = keys.get(" ".join(row[:-$columns]))
        if key is None or not all(map(number.fullmatch, row[-$columns:])):
            raise ValueError(f'line {place}: expected "$line", of order 1 to {order}')
        if key in $given:
            raise ValueError(f"line {place}: this cumulant is given twice")
        $store
    for text, key in keys.items():
        if key not in $given:
            raise ValueError(f"the cumulant {text} is absent")
    return $arguments, order


def main():
    """Speak the protocol of `samexact check`."""
    if hasattr(sys, "set_int_max_str_digits"):
        sys.set_int_max_str_digits(0)
    try:
        $result = $function(*_read_case(sys.stdin))
    except ValueError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    for key, value in $result.items():
        print("$key_text" % key, value)
    return 0


if __name__ == "__main__":
    sys.exit(main())''')

_DECLINE = f"""\
    if re.fullmatch(r"([2-9]|[1-9][0-9]+) [0-9]+ [0-9]+", first_line):
        print("declined: {ONE_QUANTITY_ONLY}", file=sys.stderr)
        sys.exit({DECLINED})
"""

_READ_SYSTEM = """\
    place, row = rows.pop(1) if len(rows) > 1 else (len(rows) + 1, [])
    if len(row) != 2 or not all(map(number.fullmatch, row)):
        raise ValueError(f'line {place}: expected "alpha volume"')
    alpha, volume = map(Fraction, row)
"""

_CORRECT = {"function": "correct", "purpose": "Correct a fraction alpha of the volume V*T^3."}
_UNCORRECT = {
    "function": "uncorrect",
    "purpose": "The susceptibilities, from cumulants in a fraction alpha of the volume V*T^3.",
}

_BY_QUANTITIES = {
    1: {
        "keys": "list(range(lowest, order + 1))",
        "outside_keys": "_keys(2, order)",
        "key": "order",
        "key_text": "%d",
    },
    2: {
        "keys": "[(total - m, m) for total in range(lowest, order + 1) for m in range(total + 1)]",
        "outside_keys": "[(n, 0) for n in range(2, order + 1)]",
        "key": "pair of orders",
        "key_text": "%d %d",
    },
}


def python(variant: Variant, order: int, main: bool) -> Iterator[str]:
    program, given, result = (
        build_program(variant, order, _PYTHON),
        variant.arrays[0],
        variant.result,
    )
    fields = _BY_QUANTITIES[variant.quantities] | (_UNCORRECT if variant.is_inverse else _CORRECT)
    yield _HEAD.substitute(
        fields,
        title="\n".join(variant.title(order)),
        imports="import re\nimport sys\n" if main else "",
        order=order,
        zero_variance=ZERO_VARIANCE,
    )
    if variant.is_inverse:
        yield _ANYWHERE
    yield (_UNIFORM if variant.is_uniform else _SPLIT).substitute(fields, given=given)
    if variant.is_inverse:
        yield _SINGULAR_GUARD
    means, *higher = program.by_order
    yield from (f"    {target} = {value}" for target, value, is_temporary in means if is_temporary)
    if variant.is_uniform:  # Means are optional. The split form's template has copied its own.
        yield f"    {result} = {{1: {means[-1].value}}} if 1 in {given} else {{}}"
    for done, assignments in enumerate(higher, start=1):
        yield from (f"    if order == {done}:", f"        return {result}", "")
        if done == 1:
            yield f"    w = _inverse({program.variance})"
        yield from (f"    {target} = {value}" for target, value, _ in assignments)
    yield f"    return {result}"
    if main:
        yield _MAIN.substitute(
            fields | main_fields(variant, order),
            given=given,
            decline=_DECLINE if variant.is_uniform else "",
            read_system=_READ_SYSTEM if variant.is_uniform else "",
            arrays=", ".join(variant.arrays),
            empty=", ".join("{}" for _ in variant.arrays),
            store=f"{given}[key] = Fraction(row[-1])"
            if variant.is_uniform
            else "inside[key], outside[key] = map(Fraction, row[-2:])",
        )
