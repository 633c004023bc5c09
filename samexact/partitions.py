"""Set partitions, colored partitions, Bell polynomials and Faà di Bruno's formula (App. A)."""

from samexact.algebra.bell_formulas import colored_bell, faa_di_bruno, partial_bell
from samexact.algebra.listing import colored_partitions, count_partitions, set_partitions

__all__ = [
    "colored_bell",
    "colored_partitions",
    "count_partitions",
    "faa_di_bruno",
    "partial_bell",
    "set_partitions",
]
