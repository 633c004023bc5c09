"""The correction and its inverse on NumPy arrays, with a proved error for every element."""

from samexact.vectorized.functions import (
    correct,
    correct_general,
    correct_uniform,
    uncorrect,
    uncorrect_uniform,
)
from samexact.vectorized.results import CumulantArrays

__all__ = [
    "CumulantArrays",
    "correct",
    "correct_general",
    "correct_uniform",
    "uncorrect",
    "uncorrect_uniform",
]
