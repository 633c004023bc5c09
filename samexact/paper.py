"""The intermediates of the paper's route, for debugging another program step by step."""

from samexact.core.intermediates import f_derivatives, g_derivatives

__all__ = ["f_derivatives", "g_derivatives"]
