"""Pickling an `mpf` with all its bits. mpmath 1.4 would round it to the reader's precision."""

from typing import Any

from samexact.numbers.conversion import is_sympy


def is_mpf(value: Any) -> bool:
    return hasattr(value, "_mpf_") and not is_sympy(value)


def unrounded(value: Any) -> Any:
    """What a `__reduce__` must give in place of `value`, if that may be an `mpf`."""
    return _UnroundedMpf(tuple(map(int, value._mpf_))) if is_mpf(value) else value


class _UnroundedMpf:
    def __init__(self, parts: tuple[int, ...]) -> None:
        self.parts = parts

    def __reduce__(self) -> tuple[Any, ...]:
        return _mpf_of, (self.parts,)


def _mpf_of(parts: tuple[int, ...]) -> Any:
    import mpmath

    sign, mantissa, exponent, width = parts
    return mpmath.mp.make_mpf((sign, mpmath.libmp.MPZ(mantissa), exponent, width))
