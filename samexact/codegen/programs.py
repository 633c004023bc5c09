"""What the generated programs say in every language."""

from samexact.codegen.variants import Variant

ZERO_VARIANCE = "the total variance of the conserved charge is zero or overflows"
SINGULAR_AT_ENDS = "at alpha = 0 or 1 the charge inside is fixed, so no chi can be recovered"
SINGULAR_AT_HALF = "at alpha = 1/2 the odd cumulants vanish, so no chi above order 2 follows"
ONE_QUANTITY_ONLY = "this program takes one conserved charge and no other quantity"
DECLINED = 77  # The exit status by which a program tells `samexact check` to skip a case.


def main_fields(variant: Variant, order: int) -> dict[str, object]:
    """The entries that the template of a whole program has in each language."""
    line = " ".join([*("n", "m")[: variant.quantities], *variant.columns])
    system = ', "alpha volume"' if variant.is_uniform else ""
    return {
        "name": variant.name,
        "order": order,
        "quantities": variant.quantities,
        "columns": len(variant.columns),
        "line": line,
        "protocol": f'"{variant.quantities} 1 order"{system}, then one line "{line}" per cumulant',
        "arguments": ", ".join(variant.arrays + ["alpha", "volume"] * variant.is_uniform),
        "result": variant.result,
    }
