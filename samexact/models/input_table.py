"""The cumulants of a model, as a file for `samexact correct`."""

from collections.abc import Iterable, Sequence
from typing import TextIO

from samexact.cumulants import Cumulants
from samexact.io.escaping import csv_line
from samexact.numbers import Rational
from samexact.numbers.conversion import exact_value
from samexact.numbers.rounding import decimal_text, shortest_text


def write_input(
    stream: TextIO,
    keys: Sequence[str],
    columns: Sequence[str],
    problems: Iterable[tuple[Sequence[str], Sequence[Cumulants]]],
    digits: int | None,
    *,
    errors: bool = False,
) -> None:
    """Write long-form CSV, from each problem's labels and its cumulants for each of `columns`.

    `keys` are the names of the labels and then of the quantities. Without `digits` the values are
    exact. `errors` adds bounds on their distance to the true values.
    """
    stream.write(csv_line([*keys, *columns, *(f"{c}_error" for c in columns if errors)]))
    for labels, parts in problems:
        radii = [part.radii for part in parts if errors]
        for key in parts[0]:
            values = [exact_value(part[key]) for part in parts]
            texts = [decimal_text(x, digits) if digits else shortest_text(x) for x in values]
            bounds = (
                _upper_bound(abs(Rational(text) - value) + exact_value(radius[key]))
                for text, value, radius in zip(texts, values, radii, strict=False)
            )
            index = key if isinstance(key, tuple) else (key,)
            stream.write(csv_line(labels, [*map(str, index), *texts, *bounds]))


def _upper_bound(distance: Rational) -> str:
    """Round a bound to three digits, after widening it so that it stays a bound."""
    return decimal_text(distance * Rational(101, 100), 3)
