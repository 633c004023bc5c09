"""The correction and its inverse for arrays."""

from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any, Protocol, SupportsFloat

import numpy as np

from samexact.core.correction import Conserved
from samexact.core.cost import estimate
from samexact.core.forms import GENERAL, SPLIT, SPLIT_INVERSE, UNIFORM, UNIFORM_INVERSE
from samexact.core.methods import find_method
from samexact.errors import InputError, excerpt, warn
from samexact.indices import Key
from samexact.vectorized.batches import Batch, read_batch
from samexact.vectorized.exact import Tolerance
from samexact.vectorized.results import CumulantArrays
from samexact.vectorized.screening import warning_about
from samexact.vectorized.solving import solve_batch


class SupportsArray(Protocol):
    """A NumPy array, a pandas column, or the like."""

    def __array__(self) -> object: ...


Numbers = SupportsArray | Sequence[object] | SupportsFloat


class ArraysByOrder(Protocol):
    """A dict, a DataFrame or a result, from an order or a tuple of orders to numbers."""

    def items(self) -> Iterable[tuple[Key, Numbers]]: ...


def correct(
    inside: ArraysByOrder,
    outside: ArraysByOrder,
    order: int | None = None,
    *,
    conserved: Conserved = 1,
    names: Sequence[str] | None = None,
    method: str = "partitions",
    finite_size: int = 0,
    missing_zero: bool = False,
    odd_zero: bool = False,
    rtol: float = 1e-10,
    atol: float = 0,
) -> CumulantArrays:
    """`samexact.correct` for many problems at once, each with a proved error.

    Args:
        inside: The grand-canonical cumulants inside, by order or by tuple of orders. Each is an
            array, a pandas column or one number, and all broadcast together. A double stands for
            its binary value; a `Fraction` or a string such as "0.1" for its exact one. If this is a
            result with radii, they are carried through, even where they exceed the tolerance.
        outside: The same outside.
        rtol: With `atol`, the tolerance: each radius is at most atol + rtol·|value|. It goes down
            to 2⁻⁵².
        atol: In the units of the results. The other arguments are those of `samexact.correct`.

    Returns:
        Arrays of the broadcast shape, and their `radii`. Each value lies within its radius of the
        exact answer. An element that is singular or not finite gives NaN, and so does a result
        that no double holds to the tolerance. One warning for the call counts them.

    >>> found = correct({2: [30.0, 10.0], 3: 30}, {2: 70, 3: 70})
    >>> found[2], bool(found.radii[2].max() < 1e-12)
    (array([21.  ,  8.75]), True)
    """
    options = order, conserved, names, finite_size, missing_zero, odd_zero
    return _answer(read_batch(SPLIT, [inside, outside], *options), method, rtol, atol)


def correct_uniform(
    chi: ArraysByOrder,
    alpha: Numbers,
    volume: Numbers | None = None,
    order: int | None = None,
    *,
    conserved: Conserved = 1,
    names: Sequence[str] | None = None,
    method: str = "partitions",
    finite_size: int = 0,
    missing_zero: bool = False,
    odd_zero: bool = False,
    rtol: float = 1e-10,
    atol: float = 0,
) -> CumulantArrays:
    """`samexact.correct_uniform` for many problems at once, each with a proved error.

    Args:
        chi: The susceptibilities, by order or by tuple of orders.
        alpha: The fraction of the volume that lies inside, from 0 to 1.
        volume: VT³. It defaults to 1, but `finite_size` requires it. All three broadcast together.
            The other arguments are those of `correct`.

    Returns:
        Arrays and radii, as from `correct`. An impossible α or volume is an error if it is a
        single number, and gives NaN if it is one element of an array.

    >>> correct_uniform({2: 1, 3: 1}, [0.1, 0.3, 0.5], volume=100)[3]
    array([7.2, 8.4, 0. ])
    """
    options = order, conserved, names, finite_size, missing_zero, odd_zero
    return _answer(read_batch(UNIFORM, [chi], *options, alpha, volume), method, rtol, atol)


def correct_general(
    kappa: ArraysByOrder,
    order: int | None = None,
    *,
    conserved: Conserved = 1,
    names: Sequence[str] | None = None,
    method: str = "partitions",
    finite_size: int = 0,
    missing_zero: bool = False,
    odd_zero: bool = False,
    rtol: float = 1e-10,
    atol: float = 0,
) -> CumulantArrays:
    """`samexact.correct_general` for many problems at once, each with a proved error.

    Args:
        kappa: The grand-canonical joint cumulants of the observables and the totals.
        conserved: The names of the totals, or how many of the *last* quantities they are. The
            other arguments are those of `correct`.

    Returns:
        Arrays and radii, as from `correct`. The keys leave out the totals.

    >>> correct_general({(2, 0): 30, (1, 1): 30, (0, 2): [100, 50]})[2]
    array([21., 12.])
    """
    options = order, conserved, names, finite_size, missing_zero, odd_zero
    return _answer(read_batch(GENERAL, [kappa], *options), method, rtol, atol)


def uncorrect(
    measured: ArraysByOrder,
    outside: ArraysByOrder,
    order: int | None = None,
    *,
    conserved: Conserved = 1,
    names: Sequence[str] | None = None,
    method: str = "partitions",
    finite_size: int = 0,
    missing_zero: bool = False,
    odd_zero: bool = False,
    rtol: float = 1e-10,
    atol: float = 0,
) -> CumulantArrays:
    """`samexact.uncorrect` for many problems at once, each with a proved error.

    Args:
        measured: The cumulants inside the acceptance, with the totals fixed.
        outside: The grand-canonical cumulants outside. The other arguments are those of
            `correct`, but there are no finite-size terms.

    Returns:
        The grand-canonical cumulants inside, as arrays with radii.

    >>> uncorrect({2: [21, 8.75]}, {2: 70})[2]
    array([30., 10.])
    """
    options = order, conserved, names, finite_size, missing_zero, odd_zero
    return _answer(read_batch(SPLIT_INVERSE, [measured, outside], *options), method, rtol, atol)


def uncorrect_uniform(
    measured: ArraysByOrder,
    alpha: Numbers,
    volume: Numbers | None = None,
    order: int | None = None,
    *,
    conserved: Conserved = 1,
    names: Sequence[str] | None = None,
    method: str = "partitions",
    finite_size: int = 0,
    missing_zero: bool = False,
    odd_zero: bool = False,
    rtol: float = 1e-10,
    atol: float = 0,
) -> CumulantArrays:
    """`samexact.uncorrect_uniform` for many problems at once, each with a proved error.

    Args:
        measured: The cumulants inside the acceptance, with the totals fixed.
        alpha: The fraction of the volume that lies inside, strictly between 0 and 1.
        volume: VT³, by default 1. The other arguments are those of `uncorrect`.

    Returns:
        The susceptibilities, as arrays with radii. An element at α = 0 or 1 is singular, and so
        is one at α = ½ unless `odd_zero` declares the odd orders zero.

    >>> uncorrect_uniform({2: 21, 3: [8.4, 4.2]}, 0.3, volume=100)[3]
    array([1. , 0.5])
    """
    options = order, conserved, names, finite_size, missing_zero, odd_zero
    return _answer(
        read_batch(UNIFORM_INVERSE, [measured], *options, alpha, volume), method, rtol, atol
    )


def _answer(batch: Batch, method: Any, rtol: Any, atol: Any) -> CumulantArrays:
    find_method(method)  # A wrong name is refused even if there are no elements.
    if method != "partitions":  # The others can take long even to record.
        estimate(batch.problem).with_method(method).enforce()
    tolerance = Tolerance(
        _at_least("rtol", rtol, 2.0**-52, "2**-52"), _at_least("atol", atol, 0, "0")
    )
    with np.errstate(all="ignore"):
        solution = solve_batch(batch, method, tolerance)
        warning = warning_about(batch, solution.states)
    if warning:
        warn(warning)
    values, radii = (
        {index: row.reshape(batch.shape) for index, row in zip(batch.results, rows, strict=True)}
        for rows in (solution.values, solution.radii)
    )
    return CumulantArrays(values, radii, batch.result_names, batch.pandas_index)


def _at_least(name: str, given: Any, least: float, least_text: str) -> float:
    number: Any = given
    if type(given) is bool or not isinstance(given, Real) or not least <= number < 1e308:
        raise InputError(
            f"`{name}` must be a finite number of at least {least_text}, not {excerpt(given)}"
        )
    return float(given)
