"""A table as CSV: one row for each input and each result, with nothing lost."""

from collections.abc import Iterator, Sequence
from typing import TextIO

from samexact.io.escaping import for_csv
from samexact.reference.case import Entry
from samexact.reference.fields import Members
from samexact.reference.forms import FORMAT_1
from samexact.reference.records import encode

_PLACE = ("case", "flags", "column", "quantities", "index")
_NUMBER = ("exact", "decimal", "scale")
_SINCE_FORMAT_2 = ("midpoint", "radius", "text")


def write_csv(entries: Sequence[Entry], stream: TextIO) -> None:
    """Write a header, and then the inputs and the results of each of `entries`, to `stream`."""
    keys = _NUMBER if entries[0].case.format == FORMAT_1 else _NUMBER + _SINCE_FORMAT_2
    print(*_PLACE, *keys, sep=",", file=stream)
    for entry in entries:
        start = [entry.case.name, " ".join(entry.answer.flags)]
        for place, content in _rows(encode(entry)):
            stream.write(",".join([*start, *place, *(content.get(key, "") for key in keys)]) + "\n")


def _rows(record: Members) -> Iterator[tuple[list[str], Members]]:
    """The cells `column`, `quantities` and `index` of each row, and its other cells by name."""
    for name in ("charges", "finite_size"):
        if name in record:
            yield ["parameter", name, ""], {"exact": record[name], "decimal": record[name]}
    for name, number in record.get("parameters", {}).items():
        yield ["parameter", name, ""], number
    for name, word in record.get("settings", {}).items():
        yield ["setting", name, ""], {"text": word}
    for column, rows in record.get("lists", {}).items():
        for position, row in enumerate(rows, start=1):
            for name, text in row.items():
                yield [column, name, str(position)], {"text": for_csv(text)}
    for column, numbers in (record["inputs"] | {"result": record["results"]}).items():
        names = record["result_index" if column == "result" else "input_index"]
        quantities = "W" if column == "participants" else for_csv(" ".join(names))
        for index, number in numbers.items():
            # Blanks, since many spreadsheets read the index 2,1 as a decimal.
            yield [column, quantities, index.replace(",", " ")], number
