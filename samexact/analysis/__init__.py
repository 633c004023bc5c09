"""Sensitivity of the results, their stability in floating point, and closed formulas."""

from samexact.analysis.study import Study

__all__ = ["Study"]
