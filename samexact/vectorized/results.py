"""What the array functions return."""

from collections.abc import Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from samexact.arguments import Names
from samexact.cumulants import Cumulants
from samexact.errors import InputError
from samexact.extras import require_extra
from samexact.indices import Index, Key
from samexact.vectorized.tape import FloatArray

if TYPE_CHECKING:
    from pandas import DataFrame


class CumulantArrays(Cumulants):
    """Arrays of float64 by index, lowest order first, as the array functions return them.

    Args:
        values: An array for each index, all of one shape.
        radii: For each value, a bound on its distance to the exact answer.
        names: One name for each quantity, or None.
        pandas_index: The index of the pandas columns that were the input, if any.

    >>> from samexact import arrays
    >>> found = arrays.correct_uniform({2: [4.0, 8.0]}, 0.5)
    >>> found[2], found.shape
    (array([1., 2.]), (2,))
    """

    __slots__ = ("_pandas_index",)
    _radii: dict[Index, Any]

    def __init__(
        self,
        values: Mapping[Index, FloatArray],
        radii: Mapping[Index, FloatArray],
        names: Names = None,
        pandas_index: object = None,
    ) -> None:
        self._values, self._radii, self._names = dict(values), dict(radii), names
        self._digits, self._pandas_index = 0, pandas_index

    def __getitem__(self, key: Key) -> FloatArray:
        values: FloatArray = super().__getitem__(key)
        return values

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of every array: that of the inputs, broadcast together."""
        return np.shape(next(iter(self._values.values()), ()))

    @property
    def radii(self) -> "CumulantArrays":
        """Proved bounds on the distance to the exact answers. NaN where the value is NaN."""
        return CumulantArrays(self._radii, {}, self._names, self._pandas_index)

    def at(self, *position: int) -> Cumulants:
        """One element, whose `decimal` prints only the digits that its radii prove.

        Args:
            position: Its index along each axis.

        Returns:
            Its values and radii as exact fractions. A NaN among them is an `InputError`.

        >>> from samexact import arrays
        >>> arrays.correct_uniform({2: [1.0, 2.0]}, "1/3").at(0).decimal(2)[:12]
        '0.2222222222'
        """
        if len(position) != len(self.shape):
            raise InputError(f"the shape {self.shape} needs {len(self.shape)} position(s)")
        if any(np.isnan(x[position]) for x in self._values.values()):
            raise InputError(f"the element at {list(position)} has a result that is NaN")
        values, radii = (
            {index: Fraction(float(x[position])) for index, x in part.items()}
            for part in (self._values, self._radii)
        )
        return Cumulants(values, Cumulants(radii), names=self._names)

    def decimal(self, key: Key) -> str:
        """One value as text, if the inputs were single numbers. Otherwise use `at` first.

        Args:
            key: An order, or a tuple of orders.

        Returns:
            The digits that the radius proves.

        >>> from samexact import arrays
        >>> arrays.correct_uniform({2: 1.0}, "1/3").decimal(2)[:12]
        '0.2222222222'
        """
        if self.shape:
            raise InputError("these are arrays; choose an element first, as in `.at(0).decimal(2)`")
        return self.at().decimal(key)

    def to_pandas(self) -> "DataFrame":
        """The values as a table. `radii.to_pandas()` gives the radii.

        Returns:
            A column for each cumulant and a row for each element. The rows keep the index of
            pandas columns that were the input, or else have one level for each axis.

        >>> from samexact import arrays
        >>> arrays.correct_uniform({2: [4.0, 8.0]}, 0.5).to_pandas().to_dict("list")
        {2: [1.0, 2.0]}
        """
        require_extra("pandas", "pandas", "to_pandas")
        import pandas

        rows: Any = self._pandas_index
        if rows is None or self.shape != (len(rows),):
            axes = [range(length) for length in self.shape]
            rows = pandas.MultiIndex.from_product(axes) if len(axes) > 1 else None
        table = pandas.DataFrame({key: x.reshape(-1) for key, x in self.items()}, index=rows)
        return table.rename_axis(columns=list(self._names)) if self._names else table

    def __reduce__(self) -> tuple[Any, ...]:
        return CumulantArrays, (self._values, self._radii, self._names, self._pandas_index)

    def __repr__(self) -> str:
        names = f", names={self._names}" if self._names else ""
        return f"<CumulantArrays of shape {self.shape} for {list(self)}{names}>"

    def _repr_html_(self) -> str:
        from html import escape

        return f"<pre>{escape(repr(self))}</pre>"
