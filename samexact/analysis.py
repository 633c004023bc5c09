"""Sensitivity of the results, their stability in floating point, and closed formulas."""

from samexact.codegen.calls import closed_formulas, formula_symbol, formula_text
from samexact.core.validity import validity
from samexact.pipeline.expected_errors import statistical_error
from samexact.pipeline.observables import observable
from samexact.stability.singularity import nearest_singularity
from samexact.stability.study import Study

__all__ = [
    "Study",
    "closed_formulas",
    "formula_symbol",
    "formula_text",
    "nearest_singularity",
    "observable",
    "statistical_error",
    "validity",
]
