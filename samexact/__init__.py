"""Exact arithmetic for the subensemble acceptance method, SAM-2.0 (arXiv:2106.13775).

Equations are cited throughout by their labels in the paper's LaTeX source; docs/equations.md
lists them.
"""

from samexact.core.correction import (
    correct,
    correct_general,
    correct_uniform,
    uncorrect,
    uncorrect_uniform,
)
from samexact.cumulants import Cumulants
from samexact.errors import (
    InputError,
    LimitError,
    MissingCumulantError,
    SamexactError,
    SamexactWarning,
    SingularError,
)
from samexact.limits import no_limits

__version__ = "0.1.0"

__all__ = [
    "Cumulants",
    "InputError",
    "LimitError",
    "MissingCumulantError",
    "SamexactError",
    "SamexactWarning",
    "SingularError",
    "correct",
    "correct_general",
    "correct_uniform",
    "no_limits",
    "uncorrect",
    "uncorrect_uniform",
]
