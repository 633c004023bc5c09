"""A C99 function in doubles, which is also valid C++."""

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

_C = Language(
    element=lambda array, index: array + "".join(f"[{entry}]" for entry in index),
    constant="{}.0".format,  # As an integer literal it could overflow.
    temporary="t{}".format,
)

_HEAD = Template("""\
/* $title
 *
 * Each array is indexed by order, and $legend.
 * The function reads orders 1 to `order` and writes them to `$result`, a separate array.
 * It returns 0; 1 if an argument is out of range; 2 if the total variance is zero or overflows.\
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

enum { ORDER = $order, QUANTITIES = $quantities, MOST_FIELDS = QUANTITIES + 2 };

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

/* The protocol of `samexact check`:
 * $protocol. */
int main(void)
{
    static double $arrays;
    static int given$shape;
    double fields[MOST_FIELDS];
    const int header = read_fields(fields);
$decline    if (header != 3 || fields[0] != $quantities || fields[1] != 1)
        fail("the first line must be \"$quantities 1 order\"");
    if (!is_whole(fields[2], 1, ORDER)) fail("the order must be from 1 to $order");
    const int order = (int)fields[2];
$read_system
    for (int count; (count = read_fields(fields)) != 0;) {
        if (count != QUANTITIES + $columns) fail("expected \"$line\"");
        int index[2] = {0, 0};
        for (int i = 0; i < QUANTITIES; i++)
            index[i] = is_whole(fields[i], 0, order) ? (int)fields[i] : order + 1;
        const int n = index[0], m = index[1];
        if (n + m < 1 || n + m > order) fail("this is no index of a cumulant up to the order");
        if (given$at++) fail("this cumulant is given twice");
$store
    }
    $each_cumulant
        if (!given$at) {
            fprintf(stderr, "error: the cumulant $format is absent\n", $indices);
            return 2;
        }
    const int status = samexact_$name(order, $arguments, $result);
    if (status != 0) {
        fprintf(stderr, "error: %s\n",
            $cause);
        return 2;
    }
    $each_cumulant
        if (!isfinite($result$at)) {
            fprintf(stderr, "error: the cumulant $format overflows\n", $indices);
            return 2;
        }
    $each_cumulant
        printf("$format %.17g\n", $indices, $result$at);
    return 0;
}""")

_DECLINE = f"""\
    if (header == 3 && fields[0] > 1) {{
        fputs("declined: {ONE_QUANTITY_ONLY}\\n", stderr);
        return {DECLINED};
    }}
"""

_READ_SYSTEM = r"""    if (read_fields(fields) != 2) fail("expected \"alpha volume\"");
    const double alpha = fields[0], volume = fields[1];
    if (alpha < 0 || alpha > 1) fail("alpha must lie in [0, 1]");
    if (volume <= 0) fail("the volume must be positive");
"""

_BY_QUANTITIES = {
    1: {
        "at": "[n]",
        "format": "%d",
        "indices": "n",
        "each_cumulant": "for (int n = 1; n <= order; n++)",
    },
    2: {
        "at": "[n][m]",
        "format": "%d %d",
        "indices": "n, m",
        "each_cumulant": (
            "for (int k = 1; k <= order; k++) for (int n = k, m = 0; n >= 0; n--, m++)"
        ),
    },
}

_LEGENDS = {
    "conserved": "outside[1] is not used",
    "joint": "the charge comes first. Of outside, only [n][0] is used",
    "uniform": "volume stands for V*T^3",
    "inverse": "volume stands for V*T^3",
}


def c(variant: Variant, order: int, main: bool) -> Iterator[str]:
    program = build_program(variant, order, _C)
    out_of_range = f"order < 1 || order > {order}"
    if variant.is_uniform:
        parameters = f"const double {variant.arrays[0]}[], double alpha, double volume, "
        parameters += f"double {variant.result}[]"
        out_of_range += " || !(alpha >= 0 && alpha <= 1 && volume > 0)"
    elif variant.quantities == 1:
        parameters = "const double inside[], const double outside[], double ce[]"
    else:  # Before C23, an array of arrays does not convert to a const one.
        arrays = ("inside", "outside", "ce")
        parameters = ", ".join(f"double {array}[][{order + 1}]" for array in arrays)
    yield _HEAD.substitute(
        title="\n * ".join(variant.title(order)),
        legend=_LEGENDS[variant.name],
        name=variant.name,
        parameters=parameters,
        out_of_range=out_of_range,
        result=variant.result,
        more=_SINGULAR_LEGEND if variant.is_inverse else "",
        guard=_SINGULAR_GUARD if variant.is_inverse else "",
    )
    for done, assignments in enumerate(program.by_order):
        if done:
            yield from (f"    if (order == {done}) return 0;", "")
        if done == 1:
            yield f"    if ({program.variance} == 0) return 2;"
            yield f"    const double w = 1/({program.variance});"
            yield "    if (w == 0) return 2;"
        for target, value, is_temporary in assignments:
            yield f"    {'const double ' if is_temporary else ''}{target} = {value};"
    yield from ("    return 0;", "}")
    if main:
        yield _main(variant, order)


def _main(variant: Variant, order: int) -> str:
    fields, shape = _BY_QUANTITIES[variant.quantities], "[ORDER + 1]" * variant.quantities
    places = ("QUANTITIES", "QUANTITIES + 1")
    cause = f'"{ZERO_VARIANCE}"'
    if variant.is_inverse:
        cause = (
            f'status == 2 ? {cause}\n            : alpha == 0.5 ? "{SINGULAR_AT_HALF}"'
            f'\n            : "{SINGULAR_AT_ENDS}"'
        )
    return _MAIN.substitute(
        fields | main_fields(variant, order),
        shape=shape,
        arrays=", ".join(array + shape for array in (*variant.arrays, variant.result)),
        decline=_DECLINE if variant.is_uniform else "",
        read_system=_READ_SYSTEM if variant.is_uniform else "",
        store="\n".join(
            f"        {array}{fields['at']} = fields[{place}];"
            for array, place in zip(variant.arrays, places, strict=False)
        ),
        cause=cause,
    )
