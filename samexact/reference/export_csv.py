"""A table as CSV: one row for each input and each result, with nothing lost."""

import csv
from collections.abc import Iterable
from typing import TextIO

from samexact.io.escaping import for_spreadsheet
from samexact.reference.case import Entry
from samexact.reference.records import encode

_HEADER = ("case", "flags", "column", "quantities", "index", "exact", "decimal", "scale")


def write_csv(entries: Iterable[Entry], stream: TextIO) -> None:
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(_HEADER)
    for entry in entries:
        record, flags = encode(entry), " ".join(entry.answer.flags)
        for column, numbers in (record["inputs"] | {"result": record["results"]}).items():
            names = record["result_index" if column == "result" else "input_index"]
            start = (entry.case.name, flags, column, for_spreadsheet(" ".join(names)))
            # Blanks, since many spreadsheets read the index 2,1 as a decimal.
            writer.writerows(
                (*start, index.replace(",", " "), x["exact"], x["decimal"], x.get("scale", ""))
                for index, x in numbers.items()
            )
