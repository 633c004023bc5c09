"""A C99 function in doubles, which is also valid C++."""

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

_C = Language(
    name=element("{}[{}]", "]["),
    constant="{}.0",  # As an integer literal it could overflow.
    temporary="t{}",
    set_temporary="    const double {} = {};",
    set_result="    {} = {};",
    leave="    if (order == {}) return 0;\n\n",
    test_variance="    if ({0} == 0 || 1/{0} == 0) return 2;",
    test_matrix=f"    if (!({{0}}*{{0}} > {LEAST_DETERMINANT**2:g}*{{1}}*{{1}})) return 2;",
)

_HEAD = Template("""\
/* $title
 *
 * $legend
 * The function reads orders 1 to `$input_order`, and writes orders 1 to `order`
 * to `$result`, a separate array. It returns 0; 1 if an argument is out of range;
 * 2 if $singular.\
$more
 */
int samexact_$name(
    int order, $parameters)
{
    if ($out_of_range) return 1;
$guard""")

_SINGULAR_LEGEND = """
 * It returns 3 where the inverse does not exist: at alpha = 0 or 1, and from order 3 at 1/2."""
_SINGULAR_GUARD = "    if (alpha == 0 || alpha == 1 || (alpha == 0.5 && order > 2)) return 3;\n"

_MAIN = Template(r"""
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ORDER = $order, QUANTITIES = $quantities, RESULTS = $results, MOST_FIELDS = QUANTITIES + 3 };

static int line_number;

static void fail(const char *cause)
{
    fprintf(stderr, "error: line %d: %s\n", line_number, cause);
    exit(2);
}

/* Read the next line that is not blank. Return the number of its fields, or 0 at the end. */
static int read_fields(double fields[MOST_FIELDS])
{
    static char line[8192];
    int count = 0;
    while (count == 0 && fgets(line, sizeof line, stdin)) {
        line_number++;
        if (strlen(line) == sizeof line - 1) fail("this line is too long");
        for (char *field = strtok(line, " \t\r\n"); field; field = strtok(NULL, " \t\r\n")) {
            char *end;
            if (count == MOST_FIELDS) fail("this line has too many fields");
            fields[count] = strtod(field, &end);
            if (*end || !isfinite(fields[count++])) fail("a field is not a finite decimal");
        }
    }
    return count;
}

static int is_whole(double x, int least, int most)
{
    return x >= least && x <= most && x == (int)x;
}

/* Step to the next index: 2 0, 1 1, 0 2, 3 0, ... Return its total order. */
static int advance(int n[], int size)
{
    const int last = n[size - 1];
    int place = size - 1, total = 0;
    n[place] = 0;
    while (place > 0 && n[place - 1] == 0) place--;
    if (place > 0) n[place - 1]--;
    n[place] = last + 1;
    for (int i = 0; i < size; i++) total += n[i];
    return total;
}

static void print_index(FILE *stream, const int n[], int size)
{
    for (int i = 0; i < size; i++) fprintf(stream, "%d ", n[i]);
}

static void fail_for(const int n[], int size, const char *cause)
{
    fputs("error: the cumulant ", stderr);
    print_index(stderr, n, size);
    fprintf(stderr, "%s\n", cause);
    exit(2);
}

/* The protocol of `samexact check`:
 * $protocol. */
int main(void)
{
    static double $arrays;
    static char given$shape;
    double fields[MOST_FIELDS] = {0};
    const int is_header = read_fields(fields) == $header_fields && fields[3] == $terms;
    const int has_our_shape = fields[0] == RESULTS && fields[1] == $charges;
$decline    if (!is_header || !has_our_shape) fail("the first line must be \"$header\"");
    if (!is_whole(fields[2], 1, ORDER)) fail("the order must be from 1 to $order");
    const int order = (int)fields[2], highest = $input_order;
$read_system
    for (int count; (count = read_fields(fields)) != 0;) {
        if (count != QUANTITIES + $columns) fail("expected \"$line\"");
        int n[QUANTITIES], total = 0;
        for (int i = 0; i < QUANTITIES; i++)
            total += n[i] = is_whole(fields[i], 0, highest) ? (int)fields[i] : highest + 1;
        if (total < 1 || total > highest) fail("this is no index of a cumulant up to the order");
        if (given$at++) fail("this cumulant is given twice");
$store
    }
    for (int n[QUANTITIES] = {0}; advance(n, QUANTITIES) <= highest;)
        if (!given$at) fail_for(n, QUANTITIES, "is absent");
    const int status = samexact_$name(order, $arguments, $result);
    if (status != 0) {
        fprintf(stderr, "error: %s\n",
            $cause);
        return 2;
    }
    for (int n[RESULTS] = {0}; advance(n, RESULTS) <= order;)
        if (!isfinite($value)) fail_for(n, RESULTS, "overflows");
    for (int n[RESULTS] = {0}; advance(n, RESULTS) <= order;) {
        print_index(stdout, n, RESULTS);
        printf("%.17g\n", $value);
    }
    return 0;
}""")

_DECLINE = Template(r"""    if (is_header && !has_our_shape) {
        fputs("declined: this program takes only the first line \"$header\"\n", stderr);
        puts("declined");
        return $declined;
    }
""")

_READ_SYSTEM = r"""    if (read_fields(fields) != 2) fail("expected \"alpha volume\"");
    const double alpha = fields[0], volume = fields[1];
    if (alpha < 0 || alpha > 1) fail("alpha must lie in [0, 1]");
    if (volume <= 0) fail("the volume must be positive");
"""


def c(variant: Variant, order: int, main: bool) -> Iterator[str]:
    program, fields = build_program(variant, order, _C), shared_fields(variant, order)
    parameters = [
        # Before C23, an array of arrays does not convert to a const one.
        "const " * (variant.quantities == 1) + _parameter(array, _input_shape(variant, order))
        for array in variant.arrays
    ]
    out_of_range = f"order < 1 || order > {order}"
    if variant.is_uniform:
        parameters += ["double alpha", "double volume"]
        out_of_range += " || !(alpha >= 0 && alpha <= 1 && volume > 0)"
    parameters.append(_parameter(variant.result, _result_shape(variant, order)))
    yield _HEAD.substitute(
        fields,
        title="\n * ".join(variant.title(order)),
        legend="\n * ".join(["Each array is indexed by order.", *array_legend(variant)]),
        parameters=(",\n    " if variant.quantities > 2 else ", ").join(parameters),
        out_of_range=out_of_range,
        more=_SINGULAR_LEGEND if variant.is_inverse else "",
        guard=_SINGULAR_GUARD if variant.is_inverse else "",
    )
    yield from (*program.lines, "    return 0;", "}")
    if main:
        yield _main(variant, order)


def _input_shape(variant: Variant, order: int) -> list[str]:
    return [f"[{order + variant.extra_orders + 1}]"] * variant.quantities


def _result_shape(variant: Variant, order: int) -> list[str]:
    return [f"[{order + 1}]"] * variant.result_quantities


def _parameter(array: str, shape: list[str]) -> str:
    return f"double {array}[]{''.join(shape[1:])}"


def _main(variant: Variant, order: int) -> str:
    fields, shape = shared_fields(variant, order), "".join(_input_shape(variant, order))
    subscripts = [f"[n[{place}]]" for place in range(variant.quantities)]
    arrays = [array + shape for array in variant.arrays]
    cause = f'"{fields["singular"]}"'
    if variant.is_inverse:
        cause = (
            f'status == 2 ? {cause}\n            : alpha == 0.5 ? "{SINGULAR_AT_HALF}"'
            f'\n            : "{SINGULAR_AT_ENDS}"'
        )
    return _MAIN.substitute(
        fields,
        shape=shape,
        arrays=", ".join([*arrays, variant.result + "".join(_result_shape(variant, order))]),
        at="".join(subscripts),
        value=variant.result + "".join(subscripts[: variant.result_quantities]),
        decline=_DECLINE.substitute(fields) if may_decline(variant) else "",
        read_system=_READ_SYSTEM if variant.is_uniform else "",
        store="\n".join(
            f"        {array}{''.join(subscripts)} = fields[{place}];"
            for place, array in enumerate(variant.arrays, start=variant.quantities)
        ),
        cause=cause,
    )
