"""Sensitivity of the results, their stability in floating point, and closed formulas."""
