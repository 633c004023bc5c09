"""Make a dataset from the records of a long file or of a wide one."""

from collections.abc import Sequence

from samexact.errors import InputError, abridged, excerpt
from samexact.indices import Index, index_text
from samexact.io.dataset import RATIO, Dataset, Record
from samexact.io.reading.table import CellRow, CellTable


def input_name(key: tuple[str, Index]) -> str:
    """Name an input for a message, as "order 2 of in" or "the ratio 4/2"."""
    column, index = key
    if column == RATIO:
        return "the ratio " + "/".join(map(index_text, _halves(index)))
    return f"order {index_text(index)} of {column}"


def _halves(joined: Index) -> tuple[Index, Index]:
    return joined[: len(joined) // 2], joined[len(joined) // 2 :]


def assemble(
    table: CellTable,
    quantities: tuple[str, ...],
    label_names: tuple[str, ...],
    records: Sequence[Record],
    first_rows: Sequence[CellRow],
) -> Dataset:
    """Drop the empty records, and move the ratios from the column "ratio" to their own fields."""
    kept = [record for record in records if any(record.inputs.values())]
    if not kept:
        raise InputError("no row holds a value")
    if len(kept) < len(records):
        pairs = zip(records, first_rows, strict=True)
        empty = [table.place(row) for record, row in pairs if not any(record.inputs.values())]
        table.warnings.append(f"a problem without values was skipped: {abridged(empty)}")
    has_errors = any(any(record.errors.values()) for record in kept)
    if has_errors:
        _warn_of_exact_inputs(table, kept)
    for record in kept:
        if RATIO in record.inputs:
            record.ratios.update((_halves(n), x) for n, x in record.inputs.pop(RATIO).items())
            record.ratio_errors.update((_halves(n), x) for n, x in record.errors.pop(RATIO).items())
        if not has_errors:
            record.errors.clear()
    remarks = tuple(table.warnings), tuple(table.notes), table.recorded
    columns, kappas = tuple(kept[0].inputs), frozenset(table.written_as_kappa)
    return Dataset(
        table.source, columns, quantities, label_names, kept, has_errors, *remarks, kappas
    )


def _warn_of_exact_inputs(table: CellTable, records: Sequence[Record]) -> None:
    lacking = [
        (record, column, index)
        for record in records
        for column, values in record.inputs.items()
        if len(values) != len(record.errors[column])
        for index in values
        if sum(index) > 1 and index not in record.errors[column]
    ]
    if lacking:
        record, column, index = lacking[0]
        where = f" at {excerpt(', '.join(record.labels))}" if record.labels else ""
        more = f" and {len(lacking) - 1} more" if lacking[1:] else ""
        table.warnings.append(
            "the file gives errors for only some inputs, and the rest count as exact: "
            f"{input_name((column, index))}{where}{more}"
        )
