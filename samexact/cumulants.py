"""The immutable mapping from index to cumulant, and how users' mappings are read."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from samexact.errors import InputError, SamexactError, excerpt
from samexact.indices import Index, index_text, output_rank
from samexact.limits import whole_number
from samexact.numbers import Number
from samexact.numbers.conversion import exact_value, is_sympy, read_number
from samexact.numbers.rounding import decimal_text, exact_text

_LONGEST_SHOWN = 60


class Cumulants(Mapping[Any, Any]):
    """Cumulants by index, lowest order first.

    With one quantity the keys are plain orders, and `c[4]` and `c[4,]` are the same entry.
    """

    __slots__ = ("_digits", "_radii", "_values")

    def __init__(
        self,
        values: Mapping[Any, Any],
        radii: Mapping[Any, Any] | None = None,
        digits: int | None = None,
    ) -> None:
        indexed = {read_index(key): value for key, value in values.items()}
        self._values = {index: indexed[index] for index in sorted(indexed, key=output_rank)}
        self._radii = dict(radii or {})
        if digits is None and any(map(_is_mpf, self._values.values())):
            import mpmath

            digits = mpmath.mp.dps
        self._digits = digits or 0

    @property
    def order(self) -> int:
        """The highest total order."""
        return max(map(sum, self._values), default=0)

    @property
    def radii(self) -> "Cumulants":
        """Proved bounds on the distance to the true values. Empty unless `digits` was asked for."""
        return Cumulants(self._radii, digits=3)

    def __getitem__(self, key: Any) -> Any:
        try:
            return self._values[key if isinstance(key, tuple) else (key,)]
        except KeyError:
            raise KeyError(key) from None

    def __iter__(self) -> Iterator[Any]:
        return (index[0] if len(index) == 1 else index for index in self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __reduce__(self) -> tuple[Any, ...]:
        return Cumulants, (self._values, self._radii, self._digits)

    def __repr__(self) -> str:
        entries = ", ".join(f"{key!r}: {self._text(value)}" for key, value in self.items())
        return f"Cumulants({{{entries}}})"

    def _repr_html_(self) -> str:
        from html import escape

        rows = "".join(
            f"<tr><th>{index_text(index)}</th>"
            + "".join(f"<td>{escape(cell)}</td>" for cell in self._cells(value))
            + "</tr>"
            for index, value in self._values.items()
        )
        # The classes keep MathJax from reading a symbol's name as mathematics.
        return (
            '<table class="tex2jax_ignore mathjax_ignore">'
            f"<tr><th>index</th><th>exact</th><th>decimal</th></tr>{rows}</table>"
        )

    def _text(self, value: Any) -> str:
        if isinstance(value, Fraction):
            return f"Fraction({exact_text(value.numerator)}, {exact_text(value.denominator)})"
        if _is_mpf(value):
            return f"mpf('{self._decimal(value)}')"
        return _any_text(value)

    def _cells(self, value: Any) -> tuple[str, str]:
        if _is_mpf(value):
            return "", self._decimal(value)
        if not isinstance(value, Fraction | int):
            return _any_text(value), ""
        exact = exact_text(value)
        shown = exact if len(exact) <= _LONGEST_SHOWN else f"({len(exact)} characters)"
        return shown, decimal_text(value, 17)

    def _decimal(self, value: Any) -> str:
        """Only the digits that are right, even if mpmath's precision has been raised since."""
        is_finite = value - value == 0
        return decimal_text(exact_value(value), self._digits) if is_finite else str(value)


def _any_text(value: Any) -> str:
    try:
        return repr(value)
    except ValueError:  # Python refuses to print integers of more than 4300 digits.
        return f"<{excerpt(value)}>"


def _is_mpf(value: Any) -> bool:
    return hasattr(value, "_mpf_") and not is_sympy(value)


def read_index(key: Any) -> Index:
    """An order, or a tuple of orders, as an index."""
    if type(key) is int and key >= 0:
        return (key,)
    if type(key) is tuple and key:
        for entry in key:  # The plain loop is the quickest test, and there are many keys.
            if type(entry) is not int or entry < 0:
                break
        else:
            return key
    entries = key if isinstance(key, tuple) and key else (key,)
    return tuple(whole_number(f"each order in the key {excerpt(key)}", entry) for entry in entries)


def read_cumulants(given: Any, name: str) -> dict[Index, Number]:
    """A user's mapping with indices of one length as keys, and values from `read_number`."""
    if not hasattr(given, "items"):
        raise InputError(
            f"{name} must be a mapping from order to cumulant, such as {{2: 30, 3: 30}}, "
            f"not {excerpt(given)}"
        )
    cumulants: dict[Index, Number] = {}
    for key, value in given.items():
        try:
            index = read_index(key)
            if index in cumulants:
                raise InputError("this index is given twice")
            if not any(index):
                raise InputError("there is no cumulant of order 0")
            cumulants[index] = read_number(value)
        except SamexactError as error:
            raise type(error)(f"{name}[{excerpt(key)}]: {error}") from None
    if len(sizes := set(map(len, cumulants))) > 1:
        raise InputError(f"{name} mixes keys for {min(sizes)} and for {max(sizes)} quantities")
    return cumulants
