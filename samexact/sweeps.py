"""The place where pickles of earlier releases look for `RatioResult`."""

import sys

from samexact.pipeline import file_problems

sys.modules[f"{__name__}.file_problems"] = file_problems
