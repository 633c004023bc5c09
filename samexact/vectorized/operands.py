"""A user's arrays, read without losing a bit, and handed out in blocks of the broadcast shape."""

import sys
from collections.abc import Mapping, Sequence
from math import isfinite, nan, prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from samexact.errors import InputError, excerpt, located
from samexact.numbers import Rational
from samexact.numbers.conversion import read_rational, to_double
from samexact.vectorized.tape import SMALLEST_SAFE, Flags, FloatArray, leading

Positions = NDArray[np.intp]

_LARGEST_EXACT_INTEGER = 2**53


class Operand(NamedTuple):
    """One input for every element.

    `high` holds numbers that a double holds exactly, in any dtype. For other input it holds the
    nearest doubles, `low` holds the nearest doubles to what is left, and `exact` the rationals.
    Where those are beyond the range of pairs `high` is NaN, and where they are not finite, None.
    """

    high: NDArray[Any]
    low: FloatArray | None = None
    exact: NDArray[np.object_] | None = None

    @property
    def numbers(self) -> NDArray[Any]:
        """What to compare with a number. An entry that is not finite is a float."""
        if self.exact is None:
            return self.high
        return np.where(np.equal(self.exact, np.array(None)), self.high, self.exact)

    def spread(self, shape: tuple[int, ...]) -> "Operand":
        """Views with one entry for each element, in one dimension where that takes no copy."""
        high, low, exact = (None if part is None else _spread(part, shape) for part in self)
        assert high is not None
        return Operand(high, low, exact)

    def at(self, where: Positions) -> "Operand":
        """Pick some elements of a spread operand. One number for all elements stays one."""
        if not self.high.ndim:
            return self
        return Operand._make(None if part is None else _pick(part, where) for part in self)

    def load(self, where: slice | Positions, target: NDArray[Any]) -> None:
        """Write elements of a spread operand to a buffer of any `Storage`."""
        _copy(self.high, where, leading(target))
        if self.low is None:
            if target.ndim == 2:
                target[1] = 0
        elif target.ndim == 2:
            _copy(self.low, where, target[1])
        elif target.itemsize > 8:
            _copy(self.low, where, low := np.empty(len(target)))
            target += low

    def is_finite(self, where: Positions) -> Flags:
        if self.exact is None:
            return np.asarray(np.isfinite(_pick(self.high, where)))
        return np.array([x is not None for x in _pick(self.exact, where)], dtype=bool)

    def is_zero(self, where: Positions) -> Flags:
        return np.asarray(_pick(self.high, where) == 0)

    def rationals(self, where: Positions) -> list[Rational]:
        """Elements that are all finite."""
        numbers = _pick(self.high if self.exact is None else self.exact, where)
        return list(map(Rational, numbers.tolist()))


def read_operand(name: str, given: Any) -> Operand:
    """An array, a pandas column, a nested list or one number. A missing value becomes NaN."""
    with located(name):
        array = _as_array(given)
        if array.dtype.kind not in "fiuOU":
            raise InputError(f"real numbers are needed, not {array.dtype}")
        if array.dtype.kind == "f" and array.dtype.itemsize <= 8:
            return Operand(array)
        if array.dtype.kind in "iu" and not _has_long_integers(array):
            return Operand(array)
        exact = [_exact(x) for x in array.ravel().tolist()]
    high, low = np.array([_pair(x) for x in exact]).reshape(-1, 2).T
    if all(
        x is None or (isfinite(y) and Rational(y) == x)
        for x, y in zip(exact, high.tolist(), strict=True)
    ):
        return Operand(high.reshape(array.shape))
    shape = array.shape
    return Operand(high.reshape(shape), low.reshape(shape), np.array(exact, object).reshape(shape))


def common_shape(operands: Mapping[str, Operand]) -> tuple[int, ...]:
    shape: tuple[int, ...] = ()
    for name, operand in operands.items():
        if operand.high.shape not in (shape, ()):
            try:
                shape = np.broadcast_shapes(shape, operand.high.shape)
            except ValueError:
                raise InputError(
                    f"{name} has the shape {operand.high.shape}, which does not broadcast with "
                    f"the shape {shape} of the arrays before it"
                ) from None
    return shape


def common_index(given: Mapping[str, Any]) -> Any:
    """The index of the pandas columns, if any. pandas would align them, where we go by position."""
    pandas = sys.modules.get("pandas")
    columns = [(name, x) for name, x in given.items() if pandas and isinstance(x, pandas.Series)]
    for name, column in columns[1:]:
        if not column.index.equals(columns[0][1].index):
            raise InputError(
                f"{columns[0][0]} and {name} are pandas columns with different indexes; align "
                "them, or pass `.to_numpy()` to pair them by position"
            )
    return columns[0][1].index if columns else None


def _as_array(given: Any) -> NDArray[Any]:
    if type(given) is np.ndarray:
        return given
    try:
        array = np.asarray(given := _unmasked(given))
    except (ValueError, RecursionError):
        raise InputError(f"{excerpt(given)} is no array: its rows differ in length") from None
    # To give a list one dtype, NumPy rounds long integers, and prints floats that stand by text.
    was_float = getattr(getattr(given, "dtype", None), "kind", None) == "f"
    if array.dtype.kind == "U" or (
        array.dtype.kind == "f" and not was_float and _has_long_integers(array)
    ):
        return np.array(given.tolist() if hasattr(given, "tolist") else given, dtype=object)
    return array


def _unmasked(given: Any) -> Any:
    """Replace masked entries by NaN or None, also in nested lists, where NumPy drops the masks."""
    if isinstance(given, np.ma.MaskedArray):
        if given.dtype.kind == "f":
            return np.asarray(given.filled(nan))[()]
        return np.where(np.ma.getmaskarray(given), np.array(None), given.data.astype(object))[()]
    if _is_list(type(given)) and any(
        _is_list(kind) or issubclass(kind, np.ma.MaskedArray) for kind in set(map(type, given))
    ):
        return list(map(_unmasked, given))
    return given


def _is_list(kind: type) -> bool:
    return issubclass(kind, Sequence) and not issubclass(kind, str | bytes | memoryview)


def _has_long_integers(array: NDArray[Any]) -> bool:
    if not array.size:
        return False
    lowest, highest = np.fmin.reduce(array, axis=None), np.fmax.reduce(array, axis=None)
    return bool(max(-lowest.item(), highest.item()) >= _LARGEST_EXACT_INTEGER)


def _exact(value: Any) -> Rational | None:
    if value is None or value is np.ma.masked or type(value).__name__ == "NAType":
        return None
    if isinstance(value, float | np.floating):
        return Rational(*value.as_integer_ratio()) if np.isfinite(value) else None
    return read_rational(value)


def _pair(number: Rational | None) -> tuple[float, float]:
    if number is None or (number and not SMALLEST_SAFE <= abs(number) <= 1 / SMALLEST_SAFE):
        return nan, nan
    high = to_double(number)
    return high, to_double(number - Rational(high))


def _spread(array: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    if array.size == 1:
        return array.reshape(())
    if array.shape == shape and (array.ndim == 1 or array.flags.c_contiguous):
        return array.reshape(-1)
    return np.broadcast_to(array, shape)


def _pick(array: NDArray[Any], where: Positions) -> NDArray[Any]:
    if array.ndim == 0:
        return np.broadcast_to(array, where.shape)
    return array[where] if array.ndim == 1 else array[np.unravel_index(where, array.shape)]


def _copy(array: NDArray[Any], where: slice | Positions, target: FloatArray) -> None:
    if array.ndim == 0:
        target[:] = array
    elif isinstance(where, slice):
        _copy_run(array, where.start, target)
    else:
        target[:] = _pick(array, where)


def _copy_run(array: NDArray[Any], start: int, target: FloatArray) -> None:
    """`array.flat[start:]` to fill `target`, but by whole rows, which is many times faster."""
    if array.ndim == 1:
        target[:] = array[start : start + len(target)]
        return
    length = prod(array.shape[1:])
    row, offset = divmod(start, length)
    if offset:
        _copy_run(array[row], offset, target[: length - offset])
        row, target = row + 1, target[length - offset :]
    rows, rest = divmod(len(target), length)
    target[: rows * length].reshape(rows, *array.shape[1:])[...] = array[row : row + rows]
    if rest:
        _copy_run(array[row + rows], 0, target[rows * length :])
