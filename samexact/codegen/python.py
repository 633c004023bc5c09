"""A Python module that stands alone, and is exact on integers and fractions."""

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
from samexact.indices import Key, unit_index

_HEAD = Template('''\
"""$title
"""

${imports}from fractions import Fraction
from numbers import Integral, Number, Rational, Real

ORDER = $order
QUANTITIES = $quantities
# For each result of order 1, the input that is its mean.
MEANS = $means


def _indices(size, total):
    if size == 1:
        return [(total,)]
    return [(n, *rest) for n in range(total, -1, -1) for rest in _indices(size - 1, total - n)]


def _keys(lowest, order, size=QUANTITIES):
    """List the keys of these orders, with none in the quantities after the first `size`."""
    zeros = (0,) * (QUANTITIES - size)
    keys = [n + zeros for total in range(lowest, order + 1) for n in _indices(size, total)]
    return keys if QUANTITIES > 1 else [n for (n,) in keys]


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


def _require_regular(determinant, variances=0):
    """Refuse a covariance of the totals that has no inverse, or in doubles may have none."""
    least = $least * abs(variances) if isinstance(determinant, float) else 0
    if isinstance(determinant, Number) and (abs(determinant) <= least or 1 / determinant == 0):
        raise ValueError("$singular")


def $function($parameters, order=ORDER):
    """$purpose

    $legend
    """
    if order not in range(1, ORDER + 1):
        raise ValueError(f"the order must be from 1 to {ORDER}, not {order!r}")
    # No other result depends on a mean. So an absent one is set to 0, and its result dropped.
    absent = [key for key, source in MEANS.items() if source not in $given]
    means = {source: $given[source] if source in $given else 0 for source in MEANS.values()}
    $given = {**means, **_pick($given, "$given", _keys(2, $input_order))}
$prepare
    $result = _recursion($arguments, order)
    return {key: value for key, value in $result.items() if key not in absent}


def _recursion($arguments, order):
    $result = {}''')

_PREPARE_GENERAL = "    (kappa,) = _in_one_type(kappa)"

_PREPARE_SPLIT = """\
    outside = _pick(outside, "outside", _keys(2, $input_order, $charges))
    inside, outside = _in_one_type(inside, outside)"""

_PREPARE_UNIFORM = """\
    if isinstance(alpha, Real) and not 0 <= alpha <= 1:
        raise ValueError(f"alpha must lie in [0, 1], not {alpha}")
    if isinstance(volume, Real) and not volume > 0:
        raise ValueError(f"the volume must be positive, not {volume}")
    $given, system = _in_one_type($given, {"alpha": alpha, "volume": volume})
    alpha, volume = system["alpha"], system["volume"]"""

_PREPARE_INVERSE = f"""{_PREPARE_UNIFORM}

    def anywhere(condition):  # For a number, or for any element of an array.
        return condition.any() if hasattr(condition, "any") else condition

    if anywhere(alpha*(1 - alpha) == 0):
        raise ValueError("{SINGULAR_AT_ENDS}")
    if order > 2 and anywhere(1 - 2*alpha == 0):
        raise ValueError("{SINGULAR_AT_HALF}")"""

_MAIN = Template('''

def _text(key):
    return " ".join(map(str, key)) if isinstance(key, tuple) else str(key)


def _read_case(lines):
    """Read $protocol."""
    rows = [(place, line.split()) for place, line in enumerate(lines, 1) if line.strip()]
    header = re.fullmatch(r"$header_pattern", " ".join(rows[0][1]) if rows else "")
$decline    if not header or header[1] != "$results $charges":
        raise ValueError('the first line must be "$header"')
    order = int(header[2])
    if not 1 <= order <= ORDER:
        raise ValueError(f"the order must be from 1 to {ORDER}")
    keys = {_text(key): key for key in _keys(1, $input_order)}
    # Fraction would take hours over an exponent of many digits.
    decimal = r"([0-9]+([.][0-9]*)?|[.][0-9]+)([eE][+-]?[0-9]{1,4})?"
    number = re.compile(f"[+-]?({decimal}|[0-9]+/0*[1-9][0-9]*)")
$read_system    $arrays = $empty
    for place, row in rows[1:]:
        key = keys.get(" ".join(row[:-$columns]))
        if key is None or not all(map(number.fullmatch, row[-$columns:])):
            raise ValueError(f'line {place}: expected "$line", of order 1 to {$input_order}')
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
        print(_text(key), value)
    return 0


if __name__ == "__main__":
    sys.exit(main())''')

_DECLINE = Template("""\
    if header and header[1] != "$results $charges":
        print('declined: this program takes only the first line "$header"', file=sys.stderr)
        print("declined")
        sys.exit($declined)
""")

_READ_SYSTEM = """\
    place, row = rows.pop(1) if len(rows) > 1 else (len(rows) + 1, [])
    if len(row) != 2 or not all(map(number.fullmatch, row)):
        raise ValueError(f'line {place}: expected "alpha volume"')
    alpha, volume = map(Fraction, row)
"""

_PYTHON = Language(
    name=element("{}[{}]", ", "),
    constant="{}",
    temporary="t{}",
    set_temporary="    {} = {}",
    set_result="    {} = {}",
    test_variance="    _require_regular({})",
    test_matrix="    _require_regular({}, {})",
)


def python(variant: Variant, order: int, main: bool) -> Iterator[str]:
    leave = f"    if order == {{}}:\n        return {variant.result}\n\n"
    program = build_program(variant, order, _PYTHON._replace(leave=leave))
    fields = shared_fields(variant, order)
    if variant.is_inverse:
        fields |= {"function": "uncorrect", "purpose": "Find the susceptibilities."}
        prepare = _PREPARE_INVERSE
    else:
        fields |= {"function": "correct", "purpose": "Correct for the conservation of charge."}
        prepare = _PREPARE_UNIFORM if variant.is_uniform else _PREPARE_SPLIT
    keys = "orders" if variant.quantities == 1 else f"tuples of {variant.quantities} orders"
    legend = [f"Cumulants are dicts, whose keys are {keys}. Means are optional."]
    sizes = variant.result_quantities, variant.quantities
    yield _HEAD.substitute(
        fields,
        title="\n".join(variant.title(order)),
        imports="import re\nimport sys\n" if main else "",
        means={_unit(sizes[0], place): _unit(sizes[1], place) for place in range(sizes[0])},
        least=LEAST_DETERMINANT,
        parameters=f"{fields['arguments']}{'=1' * variant.is_uniform}",
        legend="\n    ".join(legend + array_legend(variant)),
        prepare=Template(_PREPARE_GENERAL if variant.is_general else prepare).substitute(fields),
    )
    yield from (*program.lines, f"    return {variant.result}")
    if main:
        terms = f" {variant.finite_size}" if variant.finite_size else ""
        yield _MAIN.substitute(
            fields,
            header_pattern=f"([0-9]+ [0-9]+) ([0-9]{{1,9}}){terms}",
            decline=_DECLINE.substitute(fields) if may_decline(variant) else "",
            read_system=_READ_SYSTEM if variant.is_uniform else "",
            arrays=", ".join(variant.arrays),
            empty=", ".join("{}" for _ in variant.arrays),
            store="inside[key], outside[key] = map(Fraction, row[-2:])"
            if "out" in variant.columns
            else f"{variant.arrays[0]}[key] = Fraction(row[-1])",
        )


def _unit(size: int, place: int) -> Key:
    """Return the key of a mean. With one quantity, keys are plain orders."""
    return unit_index(size, place) if size > 1 else 1
