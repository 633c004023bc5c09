"""A table as CSV: one row for each input and each result, with nothing lost."""

from collections.abc import Iterable
from typing import TextIO

from samexact.io.escaping import for_csv
from samexact.reference.case import Entry
from samexact.reference.records import encode

_HEADER = ("case", "flags", "column", "quantities", "index", "exact", "decimal", "scale")


def write_csv(entries: Iterable[Entry], stream: TextIO) -> None:
    """Write a header, and then the inputs and the results of each of `entries`, to `stream`."""
    print(*_HEADER, sep=",", file=stream)
    for entry in entries:
        record, flags = encode(entry), " ".join(entry.answer.flags)
        for column, numbers in (record["inputs"] | {"result": record["results"]}).items():
            names = record["result_index" if column == "result" else "input_index"]
            start = ",".join([entry.case.name, flags, column, for_csv(" ".join(names))])
            for index, x in numbers.items():
                # Blanks, since many spreadsheets read the index 2,1 as a decimal.
                cells = (index.replace(",", " "), x["exact"], x["decimal"], x.get("scale", ""))
                stream.write(",".join([start, *cells]) + "\n")
