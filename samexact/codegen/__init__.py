"""Closed formulas and generated code, both from the recursion of the `partitions` method."""

from samexact.codegen.symbolic import closed_formulas, formula_symbol

__all__ = ["closed_formulas", "formula_symbol"]
