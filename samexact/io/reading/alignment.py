"""Where blanks separate the cells, only their alignment can show that one is empty."""

from samexact.io.reading.lines import TextLine
from samexact.io.reading.splitting import PlacedWord, words
from samexact.io.reading.table import CellTable


def realign(table: CellTable, header: TextLine, lines: list[TextLine]) -> None:
    """Put each cell below its heading, provided that every cell of the file has just one."""
    if all(len(row.cells) == len(table.names) for row in table.rows):
        return
    headings = words(header.text)
    if [heading.text for heading in headings] != table.names:
        return
    # A printed data frame has row names to the left of the first heading.
    has_row_names = all(len(row.cells) == len(headings) + 1 for row in table.rows)
    aligned = []
    for line in lines:
        cells = words(line.text)
        if has_row_names and cells.pop(0).end >= headings[0].start:
            return
        if not (row := _below(headings, cells)):
            return
        aligned.append(row)
    # Trust the alignment only if a full row confirms it, since short ones may line up by chance.
    if any(all(row) for row in aligned):
        for old, new in zip(table.rows, aligned, strict=True):
            old.cells[:] = new


def is_aligned(headings: list[PlacedWord], line: TextLine) -> bool:
    """Whether each cell of the line stands below a heading of its own."""
    return _below(headings, words(line.text)) is not None


def _below(headings: list[PlacedWord], cells: list[PlacedWord]) -> list[str] | None:
    """One cell for each heading, empty where none stands below it; or None if they do not align."""
    row, place = [""] * len(headings), 0
    for cell in cells:
        while place < len(headings) and headings[place].end <= cell.start:
            place += 1
        covered = [heading for heading in headings[place : place + 2] if heading.start < cell.end]
        if len(covered) != 1 or row[place]:
            return None
        row[place] = cell.text
    return row
