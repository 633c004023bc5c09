"""Exact arithmetic for the subensemble acceptance method, SAM-2.0 (arXiv:2106.13775).

Equations are cited throughout by their labels in the paper's LaTeX source.
docs/reference/equations.md lists them.
"""

from typing import TYPE_CHECKING

from samexact.errors import (
    InputError,
    LimitError,
    MissingCumulantError,
    SamexactError,
    SamexactWarning,
    SingularError,
)
from samexact.lazy import lazy_names
from samexact.limits import no_limits

if TYPE_CHECKING:
    from samexact.core.correction import (
        correct,
        correct_general,
        correct_uniform,
        uncorrect,
        uncorrect_uniform,
    )
    from samexact.cumulants import Cumulants
    from samexact.pipeline.event_source import read_events
    from samexact.pipeline.file_problems import FileProblem, read
else:
    __getattr__, __dir__ = lazy_names(
        __name__,
        {
            "analysis": "samexact.analysis",
            "arrays": "samexact.arrays",
            "paper": "samexact.paper",
            "partitions": "samexact.partitions",
            "physics": "samexact.physics",
            "tables": "samexact.tables",
            "Cumulants": "samexact.cumulants",
            "FileProblem": "samexact.pipeline.file_problems",
            "read": "samexact.pipeline.file_problems",
            "read_events": "samexact.pipeline.event_source",
            "correct": "samexact.core.correction",
            "correct_general": "samexact.core.correction",
            "correct_uniform": "samexact.core.correction",
            "uncorrect": "samexact.core.correction",
            "uncorrect_uniform": "samexact.core.correction",
        },
    )

__version__ = "0.1.0"

__all__ = [
    "Cumulants",
    "FileProblem",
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
    "read",
    "read_events",
    "uncorrect",
    "uncorrect_uniform",
]
