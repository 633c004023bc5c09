"""Sensitivity of the results, their stability in floating point, and closed formulas."""

from samexact.analysis.formulas import closed_formulas, formula_symbol
from samexact.analysis.study import Study

__all__ = ["Study", "closed_formulas", "formula_symbol"]
