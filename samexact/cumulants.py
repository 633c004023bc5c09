"""The immutable mapping from index to cumulant, with its radii and the names of its quantities."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Protocol

from samexact.errors import InputError, excerpt, located
from samexact.extras import require_extra
from samexact.indices import Index, Key, index_text, output_rank, read_index
from samexact.limits import are_lifted, no_limits
from samexact.numbers import Number, Real
from samexact.numbers.conversion import is_sequence, read_rational
from samexact.numbers.evaluation import Evaluated
from samexact.numbers.pickling import is_mpf, unrounded
from samexact.numbers.rounding import decimal_text, exact_text, settled_digits

if TYPE_CHECKING:
    from numpy.typing import DTypeLike, NDArray
    from pandas import Series

# Cumulants by index, as numbers of some domain.
Values = Mapping[Index, Number]

_LONGEST_SHOWN = 60
_SHOWN_DIGITS = 17


class CumulantsLike(Protocol):
    """A dict, a `Cumulants` or a pandas Series, from an order or a tuple of orders to a number."""

    def items(self) -> Iterable[tuple[Key, Real]]: ...


class Cumulants(Mapping[Any, Any]):
    """Cumulants by index, lowest order first.

    Args:
        values: The cumulant for each order, or for each tuple of orders. With one quantity,
            `c[4]` and `c[4,]` are the same entry.
        radii: Bounds on the distance of values to the true ones. Every function that is given
            this object enlarges them as its result requires.
        digits: How many digits of an `mpf` are right. By default its radius decides, or else
            mpmath's precision.
        names: One name for each quantity, in the sequence of the keys.

    >>> Cumulants({(2, 0): 5, (1, 1): 2, (0, 2): 3}, names=("B", "p"))[1, 1]
    2
    """

    __slots__ = ("_digits", "_names", "_radii", "_values")

    def __init__(
        self,
        values: "CumulantsLike | Mapping[Index, object]",
        radii: CumulantsLike | None = None,
        digits: int | None = None,
        names: Sequence[str] | None = None,
    ) -> None:
        indexed = {read_index(key): value for key, value in values.items()}
        self._values: dict[Index, Any] = {n: indexed[n] for n in sorted(indexed, key=output_rank)}
        self._radii = {read_index(key): x for key, x in ({} if radii is None else radii).items()}
        self._digits = digits or _working_digits(self._values, self._radii)
        size = len(next(iter(indexed))) if indexed else None
        self._names = None if names is None else read_names(names, size)

    @property
    def order(self) -> int:
        """The highest total order."""
        return max(map(sum, self._values), default=0)

    @property
    def radii(self) -> "Cumulants":
        """Proved bounds on the distance to the true values. Empty for exact results."""
        return Cumulants(self._radii, digits=3, names=self._names)

    @property
    def names(self) -> tuple[str, ...] | None:
        """The names of the quantities, in the sequence of the keys, if they are known."""
        return self._names

    def decimal(self, key: Key) -> str:
        """One value as text, with no digit that is not right.

        Args:
            key: An order, or a tuple of orders.

        Returns:
            The proved digits of an `mpf`, 17 digits of a fraction, or "0 ± bound" where a radius
            leaves no digit.

        >>> Cumulants({2: Fraction(2, 3)}, radii={2: "1e-5"}).decimal(2)
        '0.6667'
        """
        # A result of high order may be far larger than any input is allowed to be.
        with located(f"the value at {excerpt(key)}"), no_limits(bool(self._digits) or are_lifted()):
            value = read_rational(self[key])
            radius = read_rational(self._radii.get(read_index(key), 0))
        if self._digits:
            return decimal_text(value, self._digits)
        most = _SHOWN_DIGITS + value.numerator.bit_length() * bool(self._radii)
        if digits := settled_digits(value, radius, most):
            return decimal_text(value, digits)
        return f"0 ± {decimal_text((abs(value) + radius) * 11 / 10, 2)}"  # A bound when rounded.

    def to_pandas(self) -> "Series":
        """The values, unrounded.

        Returns:
            A Series with one level of index for each quantity. `.astype(float)` rounds it.

        >>> Cumulants({2: Fraction(1, 2)}, names=["B"]).to_pandas().astype(float).to_dict()
        {2: 0.5}
        """
        require_extra("pandas", "pandas", "to_pandas")
        import pandas

        if any(len(index) > 1 for index in self._values):
            index = pandas.MultiIndex.from_tuples(list(self), names=self._names)
        else:
            index = pandas.Index(list(self), name=self._names[0] if self._names else "n")
        return pandas.Series(list(self.values()), index=index, dtype=object, name="cumulant")

    def __array__(
        self, dtype: "DTypeLike | None" = None, copy: bool | None = None
    ) -> "NDArray[Any]":
        import numpy

        if copy is False:
            raise InputError("cumulants are not stored as an array, so they must be copied")
        return numpy.array(list(self.values()), dtype=dtype)

    def __getitem__(self, key: Key) -> Number:
        try:
            return self._values[key if isinstance(key, tuple) else (key,)]
        except KeyError:
            raise KeyError(key) from None

    def __iter__(self) -> Iterator[Any]:
        return (index[0] if len(index) == 1 else index for index in self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __reduce__(self) -> tuple[Any, ...]:
        values, radii = (
            {n: unrounded(x) for n, x in y.items()} for y in (self._values, self._radii)
        )
        return Cumulants, (values, radii, self._digits, self._names)

    def __copy__(self) -> "Cumulants":
        return self

    def __repr__(self) -> str:
        entries = ", ".join(f"{key!r}: {self._text(key)}" for key in self)
        names = f", names={self._names}" if self._names else ""
        return f"Cumulants({{{entries}}}{names})"

    def _repr_html_(self) -> str:
        from html import escape

        rows = "".join(
            f"<tr><th>{index_text(index)}</th>"
            + "".join(f"<td>{escape(cell)}</td>" for cell in self._cells(index))
            + "</tr>"
            for index in self._values
        )
        heading = escape(",".join(self._names or ["index"]))
        # The classes keep MathJax from reading a symbol's name as mathematics.
        return (
            '<table class="tex2jax_ignore mathjax_ignore">'
            f"<tr><th>{heading}</th><th>exact</th><th>decimal</th></tr>{rows}</table>"
        )

    def _text(self, key: Key) -> str:
        value = self[key]
        if isinstance(value, Fraction):
            return f"Fraction({exact_text(value.numerator)}, {exact_text(value.denominator)})"
        return f"mpf('{self.decimal(key)}')" if _is_finite_mpf(value) else _any_text(value)

    def _cells(self, key: Key) -> tuple[str, str]:
        value = self[key]
        if _is_finite_mpf(value):
            return "", self.decimal(key)
        if not isinstance(value, Fraction | int):
            return _any_text(value), ""
        exact = exact_text(value)
        shown = exact if len(exact) <= _LONGEST_SHOWN else f"({len(exact)} characters)"
        return shown, self.decimal(key) if self._radii else decimal_text(value, _SHOWN_DIGITS)


def as_cumulants(found: Evaluated[Index], names: tuple[str, ...] | None) -> Cumulants:
    """Wrap results that are in the sequence of every output already. Nothing is checked again."""
    result = Cumulants.__new__(Cumulants)
    result._values, result._radii, result._names = found.values, found.radii, names
    result._digits = found.digits or _working_digits(found.values, found.radii)
    return result


def by_part(
    found: Evaluated[tuple[str, Index]], names: tuple[str, ...] | None = None
) -> dict[str, Cumulants]:
    """Sort out several sets of cumulants that were computed together, under (part, index)."""

    def select(numbers: Mapping[tuple[str, Index], Number], wanted: str) -> dict[Key, Number]:
        return {index: value for (part, index), value in numbers.items() if part == wanted}

    return {
        part: Cumulants(select(found.values, part), select(found.radii, part), found.digits, names)
        for part in {part for part, _ in found.values}
    }


def read_names(names: Any, size: int | None) -> tuple[str, ...]:
    listed = (names,) if isinstance(names, str) else tuple(names) if is_sequence(names) else ()
    if not listed or not all(isinstance(name, str) and name for name in listed):
        raise InputError(f'names must be a sequence such as ("B", "p"), not {excerpt(names)}')
    if len(set(listed)) < len(listed):
        raise InputError(f"names must differ from each other, unlike {excerpt(listed)}")
    if size not in (None, len(listed)):
        raise InputError(f"there are {len(listed)} names, and the keys have {size} quantities")
    return listed


def _working_digits(values: Values, radii: Values) -> int:
    """mpmath's digits at this moment, if some `mpf` is right to those and has no radius; else 0."""
    if radii or not any(type(x) is not Fraction and is_mpf(x) for x in values.values()):
        return 0
    import mpmath

    return int(mpmath.mp.dps)


def _any_text(value: Any) -> str:
    try:
        return repr(value)
    except ValueError:  # Python refuses to print integers of more than 4300 digits.
        return f"<{excerpt(value)}>"


def _is_finite_mpf(value: Any) -> bool:
    """A constant such as `mpmath.pi` can be called, and has no fixed value."""
    return is_mpf(value) and not callable(value) and value - value == 0
