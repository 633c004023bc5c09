"""Read a text file as a table, with one row of cells for each line of data."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, takewhile

from samexact import limits
from samexact.errors import InputError, excerpt, located, relocated
from samexact.io.reading.blank_separated import (
    BLANKS_ADVICE,
    check_headings,
    heading_with_blanks,
    realign,
)
from samexact.io.reading.column_names import error_subject, long_column
from samexact.io.reading.header_line import (
    HeaderLine,
    as_header,
    find_header,
    known_names,
    row_separator,
)
from samexact.io.reading.splitting import (
    BLANKS,
    SEPARATORS,
    TextLine,
    content_lines,
    fits,
    has_open_quote,
    looks_numeric,
    split,
    trimmed,
    without_remark,
)
from samexact.io.reading.table import (
    MOST_CELLS,
    MOST_ROWS,
    CellRow,
    CellTable,
    HeaderRule,
    enforce_size,
    listing,
)

# Each line starts with a number, and has no quote, remark, unit or ± that would need a closer look.
_PLAIN_LINES = r"(?: *+-?[0-9][-+0-9A-Za-z_.,;|/() \t]*+\n)++"
_NOT_PLAIN = ("//", "+-", "+/-", " (", "\t(")


def text_table(
    text: str, rule: HeaderRule, columns: Sequence[str], warnings: list[str]
) -> CellTable:
    limits.enforce("the number of lines", text.count("\n"), MOST_ROWS)
    separators: Sequence[str] = SEPARATORS
    if declared := re.match(r'(?i)\s*+"?sep=([^\n\w"])"?[^\n\w]*+$', text, re.MULTILINE):
        separators = [declared[1]]
        text = re.sub(r"[^\n]", "", declared[0]) + text[declared.end() :]
    if columns:
        header = _given_header(text, list(columns), separators)
    else:
        header = find_header(content_lines(text), rule, separators)
    table = CellTable(header.names, [], header.separator, warnings=warnings)
    data_lines = _data_lines(text, header, rule, separators)
    if (first := next(data_lines, None)) is None:
        return table
    rows = all(header.names[1:]) and plain_rows(text, first, header.separator, len(header.names))
    if rows:
        table.rows = rows
    else:
        above = takewhile(lambda line: line.number < header.line.number, content_lines(text))
        title = max((line for line in above if not line.is_comment), default=None)
        lines = chain([first], data_lines)
        first = _fill(table, header, rule, lines, title, replaces_header=bool(columns))
    if table.separator == BLANKS and first:
        check_headings(table, header.line, first, rule)
    return table


def _fill(
    table: CellTable,
    header: HeaderLine,
    rule: HeaderRule,
    data_lines: Iterable[TextLine],
    title: TextLine | None,
    *,
    replaces_header: bool,
) -> TextLine | None:
    """Give the table its rows, looking at each line by itself. Return the line of the first."""
    lines, most_rows = [], MOST_CELLS // len(header.names)
    for line in data_lines:
        lines.append(line)
        if len(lines) > most_rows:
            enforce_size(len(lines), len(header.names))
    if header.separator == "\t" and _tabs_only_align(header, lines):
        header = header._replace(names=[name for name in header.names if name], separator=BLANKS)
    table.names, table.separator = header.names, header.separator
    kept = _add_rows(table, rule, lines, title, replaces_header=replaces_header)
    if header.separator == BLANKS:
        realign(table, header.line, kept)
    for row, line in zip(table.rows, kept, strict=True):
        if len(row.cells) != len(table.names):
            _fit(row, line, table, header.line)
    return kept[0] if kept else None


def _given_header(text: str, names: list[str], separators: Sequence[str]) -> HeaderLine:
    """Make a header of the names in `columns`, with the separator that the rows have."""
    header = HeaderLine(TextLine(0, ""), names, BLANKS)
    lines = [line for line in islice(content_lines(text), 10_000) if not line.is_comment]
    for line in lines:
        if separator := row_separator(line, header, separators):
            return header._replace(separator=separator)
    for line in lines:
        with located(f"line {line.number}"):
            cells = max((trimmed(split(line.text, mark)) for mark in separators), key=len)
        if any(map(looks_numeric, cells)):
            raise InputError(
                f"line {line.number} has {len(cells)} cells, but `columns` names {len(names)}"
            )
    raise InputError("there are no rows of numbers")


def _data_lines(
    text: str, header: HeaderLine, rule: HeaderRule, separators: Sequence[str]
) -> Iterator[TextLine]:
    """Yield the lines below the header, without comments. A quoted line end continues a line."""
    separator, width, resume = header.separator, len(header.names), 0
    for line in content_lines(text):
        if line.number < header.line.number and _is_row_of_numbers(line, header):
            raise InputError(
                f"line {line.number} holds data above the header, line {header.line.number}"
            )
        if line.number <= header.line.number or line.offset < resume:
            continue
        if line.is_comment:
            if resume and header.line.number:
                _refuse_other_header(as_header(line, rule, separators), header, rule)
            continue
        content = without_remark(line.text, separator, width)
        if '"' in content and has_open_quote(content, separator):
            content = _whole_row(text, line)
        resume = line.offset + len(content)
        yield line if content is line.text else line._replace(text=content)


def _refuse_other_header(other: HeaderLine | None, header: HeaderLine, rule: HeaderRule) -> None:
    """Refuse a second header with other columns, as in two files that were joined end to end."""
    if other and len(other.names) == len(header.names):
        theirs, ours = known_names(other, rule), known_names(header, rule)
        labels = [name for name in header.names if not rule.knows(name)]
        is_header = len(theirs) >= len(ours) or not set(other.names).isdisjoint(labels)
        # The quantities of a long table or of sources are no keywords, and may be swapped too.
        moved = {a for a, b in zip(other.names, header.names, strict=True) if a != b}
        if is_header and (theirs != ours or not moved.isdisjoint(labels)):
            raise InputError(
                f"line {other.line.number} is a second header, unlike that on line "
                f"{header.line.number}; give each table a file of its own"
            )


def _is_row_of_numbers(line: TextLine, header: HeaderLine) -> bool:
    cells = [] if line.is_comment else trimmed(split(line.text, header.separator))
    return len(cells) == len(header.names) > 1 and all(map(looks_numeric, cells))


def _whole_row(text: str, first: TextLine) -> str:
    """Return the row that starts at `first`, up to the first line end outside quotes."""
    row = re.compile(r'(?:"[^"]*+"|[^"\n]++)*+(?!")').match(text, first.offset)
    if not row:
        raise InputError(f"line {first.number}: a quotation mark is never closed")
    return row[0]


def _tabs_only_align(header: HeaderLine, lines: list[TextLine]) -> bool:
    """Whether tabs were typed, alone or among blanks, just to make the columns line up."""
    width, named = len(header.names), sum(map(bool, header.names))
    if all(header.names[1:]) and all(fits(line.text.split("\t"), width) for line in lines):
        return False
    return all(len(split(line.text, BLANKS)) == named for line in lines)


def _add_rows(
    table: CellTable,
    rule: HeaderRule,
    lines: list[TextLine],
    title: TextLine | None,
    *,
    replaces_header: bool,
) -> list[TextLine]:
    """Split the lines into rows, and return those with data. `title` stands above the header."""
    kept: list[TextLine] = []
    notes = []
    heading = [name.lower() for name in table.names]
    for line in lines:
        try:
            cells = split(line.text, table.separator)
        except InputError as error:
            raise relocated(error, f"line {line.number}") from None
        if not looks_numeric(cells[0]):
            if [cell.lower() for cell in trimmed(cells)] == heading:
                # Above a repeated header, a lone label such as 20 GeV is the title of a section.
                if kept and not any(table.rows[-1].cells[1:]) and not rule.knows(table.names[0]):
                    notes.append(kept.pop())
                    table.rows.pop()
                continue
            if not any(cells):
                continue
            may_be_title = replaces_header and not table.rows
            is_note = _is_note(cells, table) and not rule.is_entry(cells[0])
            # The file's own header, or a title above it.
            if may_be_title and is_note and not any(map(_stands_for_value, cells)):
                continue
            if is_note or (may_be_title and len(cells) != len(heading)):
                notes.append(line)
                continue
        table.rows.append(CellRow(line.number, cells))
        kept.append(line)
    if any(kept[0].number < note.number < kept[-1].number for note in notes if kept):
        titles = [line.text.strip(",;\t| ") for line in (title, *notes) if line]
        table.warnings.append(
            f"lines were skipped as text, from line {(title or notes[0]).number} on: "
            f"{listing(titles)}; if they are the titles of sections, a column must repeat them, "
            "or the rows cannot be told apart"
        )
    elif notes:
        more = f", like {len(notes) - 1} more after it" if notes[1:] else ""
        table.warnings.append(
            f"line {notes[0].number} was skipped as text{more}: {excerpt(notes[0].text.strip())}"
        )
    return kept


def _stands_for_value(cell: str) -> bool:
    """Whether a cell marks a missing value, as -, n/a and #DIV/0! do."""
    return bool(re.fullmatch(r"(?i)[-–—−]++|n/?a|none|null|#.*[!?a]", cell))


def _is_note(cells: list[str], table: CellTable) -> bool:
    """Whether a line is a caption, a footnote or a row of units, rather than data."""
    if any(looks_numeric(cell) or cell.strip("+-").lower() in ("nan", "inf") for cell in cells):
        return False
    if not table.rows:
        return len(table.names) > 1 or cells[0][:1] in "[("
    return len(trimmed(cells)) != len(table.names)


def _fit(row: CellRow, line: TextLine, table: CellTable, header: TextLine) -> None:
    """Drop trailing empty cells, or add those of `out`, which is often left off.

    In any other row of the wrong length, nothing tells which cell is the odd one.
    """
    width, count = len(table.names), len(row.cells)
    if fits(row.cells, width):
        del row.cells[width:]
        return
    lacking = {long_column(error_subject(name) or name) for name in table.names[count:]}
    hides_a_cell = table.separator == BLANKS and "\t\t" in line.text
    if lacking == {"out"} and not hides_a_cell:
        row.cells.extend([""] * (width - count))
        return
    if row is table.rows[0] and re.fullmatch("[0-9]+", line.text.strip()):
        hint = "if it holds a count of the rows, remove it or put # before it"
    elif count > width and not all(table.names[1:]):
        hint = "some headings are empty, as merged cells leave them; give every column a name"
    elif count < width and table.separator != BLANKS:
        hint = "is the line cut off?"
    elif count < width and (heading := heading_with_blanks(header)):
        hint = (
            f"if {excerpt(heading)} is one heading, {BLANKS_ADVICE}; "
            "or else write - for an empty cell"
        )
    elif count < width:
        hint = f"write - for an empty cell; if a heading has several words, {BLANKS_ADVICE}"
    elif table.separator == ",":
        hint = "every column needs a name, and a number with a comma in it needs quotes"
    else:
        hint = "every column needs a name"
    count = max(len(trimmed(row.cells)), min(count, width))
    raise InputError(f"line {row.number} has {count} cells for {width} columns; {hint}")


def plain_rows(text: str, first: TextLine, separator: str, width: int) -> list[CellRow] | None:
    """Split a program's output quickly. Return None unless every line is `width` plain cells."""
    body = text[first.offset :].rstrip("\n")
    if any(mark in body for mark in _NOT_PLAIN) or not re.fullmatch(_PLAIN_LINES, body + "\n"):
        return None
    lines = body.split("\n")
    enforce_size(len(lines), width)
    rows = [line.split(None if separator == BLANKS else separator, width) for line in lines]
    if set(map(len, rows)) != {width}:
        return None
    if separator != BLANKS and (" " in body or ("\t" in body and separator != "\t")):
        rows = [list(map(str.strip, cells)) for cells in rows]
    return list(map(CellRow._make, enumerate(rows, first.number)))
