"""Testing a Python function against the reference tables."""

from samexact.checking.check import assert_correct, check_function
from samexact.checking.report import Report

__all__ = ["Report", "assert_correct", "check_function"]
