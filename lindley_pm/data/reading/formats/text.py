"""Split a text file into cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from operator import methodcaller

from lindley_pm.data.checks import quote
from lindley_pm.data.reading import limits, names
from lindley_pm.data.reading.formats.header import NO_DATA, find_table
from lindley_pm.data.reading.formats.pasted import read_list
from lindley_pm.data.reading.formats.separators import (
    TRAILING,
    find_separator,
    sample_lines,
    split_line,
)
from lindley_pm.data.reading.numbers import is_datum, is_number
from lindley_pm.data.reading.request import Request, flag, name_lines
from lindley_pm.data.reading.table import Row, Table, collect
from lindley_pm.errors import DataError

# Not comments: a spreadsheet's #N/A, #DIV/0! and ####, a label such as #12, and the headings "#"
# and "# of units".
_NOT_COMMENT = (
    r"N/A|[A-Z/0]+[!?]|#{2,9}(?:[,;\t]|$)|"
    r'(?:[A-Za-z-]{0,9}\d[\w -]{0,40}| (?i:of|in) [A-Za-z]+)?"?[,;\t]'
)
_COMMENT = re.compile(rf'^[ \t]*"?(?:#(?!{_NOT_COMMENT})|//|% ).*', re.MULTILINE)
# A ruled line, or the fence around a block copied from Markdown.
_RULE = re.compile(r"^(?:(?=.*[-=_*#]{3})(?:[-=_*+|: \t]+|#{10,})|```\w*)$", re.MULTILINE)
# R quotes a row's name but not its numbers.
_LABELLED = re.compile(r'(?:"[^"]*"[,;\t ])+[^"\s,;]')
_DECLARED = re.compile(r'"?sep=([^"])"?[,;\t]*$', re.IGNORECASE)


def read_text(text: str, request: Request) -> Table:
    """Return the table in `text`."""
    limits.check(text.count("\n"), limits.MAX_ROWS, "rows")
    limits.check(max(map(text.count, ",;\t")), limits.MAX_CELLS, "cells")
    if re.match(r'\s*(?:<[?!a-zA-Z]+[ >]|\[?\s*\{\s*")', text):
        raise DataError("The file holds JSON, XML or HTML. Save the table as CSV or .xlsx.")
    lines = text.removesuffix("\n").split("\n")
    comments = {}
    if any(mark in text for mark in ("--", *"#%/=_*`")):
        _blank(_RULE, text, lines)
        comments = _blank(_COMMENT, text, lines)
    declared = _DECLARED.match(lines[0])
    if declared:
        lines[0] = ""
    if not any(map(str.strip, lines)):
        raise DataError(NO_DATA)
    _restore_header(comments, lines)
    if comments:
        request.note(f"Skipped the comment on {name_lines(list(comments))}.")
    if (pasted := read_list(lines, request)) is not None:
        return pasted
    separator = declared.group(1) if declared else find_separator(lines, request)
    grid = collect(_rows(lines, separator, quoted='"' in text))
    grid = replace(grid, separator=separator, caption="\n".join(comments.values()))
    if not len(grid):
        raise DataError(NO_DATA)
    table = find_table(grid, request, quoted_rows=bool(_LABELLED.match(lines[grid.lines[-1] - 1])))
    _check_commented_rows(comments, table, request)
    if separator == ",":
        _refuse_spilled_cells(table, grid, lines)
    return table


def _blank(pattern: re.Pattern[str], text: str, lines: list[str]) -> dict[int, str]:
    """Empty the lines that match, which keeps the numbering, and return them by number."""
    found = {}
    line, position = 1, 0
    for match in pattern.finditer(text):
        line += text.count("\n", position, match.start())
        position = match.start()
        if lines[line - 1]:
            found[line], lines[line - 1] = lines[line - 1], ""
    return found


def _restore_header(comments: dict[int, str], lines: list[str]) -> None:
    """Bring back a header written as a comment, as numpy.savetxt writes it."""
    first = next(i for i, line in enumerate(lines) if line.strip())
    header = comments.get(first, "").lstrip("#/% \t")
    for separator in ("\t", ";", ",", " "):
        heads, cells = (split_line(x.rstrip(TRAILING), separator) for x in (header, lines[first]))
        # The first row's last cells may be empty.
        room = len(split_line(lines[first], separator))
        if max(2, len(cells)) <= len(heads) <= room and any(map(is_number, cells)):
            # "Failure times" above two columns is a remark, and "time event" a header.
            prose = separator == " " and names.role_of(heads[0]) == "event" and len(heads) == 2
            if any(map(names.role_of, heads)) and not prose:
                lines[first - 1] = header
                del comments[first]
            return


def _check_commented_rows(comments: dict[int, str], table: Table, request: Request) -> None:
    """Speak up about a comment that would be a row of data without its mark."""
    shape = [is_number(cell) for cell in table.row(0)]
    for k, comment in comments.items():
        bare = comment.lstrip("#/% \t")
        cells = split_line(bare, table.separator) if table.separator else [bare.strip()]
        if k < table.lines[0] - 1 or [is_number(cell) for cell in cells] != shape:
            continue
        if not is_number(cells[0]) and comment.startswith("#" + bare):
            if k < table.lines[0] and not table.headed:
                continue
            raise DataError(
                f"line {k}: {quote(comment)} could be a comment or a row of data. "
                "Put a space after the # of a comment, or remove the # from a row."
            )
        request.note(f"The comment on line {k} looks like a row of data, left out.", doubt=True)
        return


def _rows(lines: list[str], separator: str | None, quoted: bool) -> Iterator[Row]:
    if separator is None:
        return _single_cells(lines)
    if separator not in " |" and not quoted:
        return enumerate(map(methodcaller("split", separator), lines), 1)
    return _spaced(lines) if separator == " " else _delimited(lines, separator)


def _single_cells(lines: list[str]) -> Iterator[Row]:
    for k, line in enumerate(lines, 1):
        cell = line.rstrip(TRAILING).strip()
        if cell[:1] == '"' == cell[-1:]:
            # Writers quote an empty cell in a single column to tell it from a blank line.
            cell = cell[1:-1].strip() or "NA"
        yield k, (cell,)


def _delimited(lines: list[str], separator: str) -> Iterator[Row]:
    if separator == "|":
        lines = [line.strip().removeprefix("|") for line in lines]
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    k = 1
    try:
        for cells in reader:
            if reader.line_num > k:
                _refuse_swallowed_rows(lines[k - 1 : reader.line_num], k, separator)
            yield k, cells
            k = reader.line_num + 1
    except csv.Error:
        raise DataError(
            f"line {k}: a cell is too long, or its opening quote is never closed."
        ) from None


def _refuse_swallowed_rows(record: list[str], k: int, separator: str) -> None:
    """Refuse a quoted cell that runs over lines which are themselves rows of data."""
    first, *rest = (split_line(line.replace('"', ""), separator) for line in record)
    numbers = [j for j, cell in enumerate(first) if is_number(cell)]
    for cells in rest:
        if len(cells) > 1 and any(is_number(cells[j]) for j in numbers or [0] if j < len(cells)):
            raise DataError(
                f"line {k}: a quote opens here and takes in the rows below. Close or remove it."
            )


def _spaced(lines: list[str]) -> Iterator[Row]:
    sample = (split_line(line, " ") for _, line in sample_lines(lines))
    rows = [cells for cells in sample if any(map(is_datum, cells))]
    leading = [cells for cells in rows if is_number(cells[0])]
    widths = Counter(map(len, leading if 3 * len(leading) > len(rows) else rows))
    width = max(widths, key=lambda w: (widths[w], w), default=1)
    started = False
    for k, line in enumerate(lines, 1):
        cells = line.split() if line.isascii() and '"' not in line else split_line(line, " ")
        if cells and not started:
            started = len(cells) == width and is_number(cells[0])
            if not any(map(is_datum, cells)):
                cells = _spaced_names(line, cells, width)
        if cells and len(cells) != width:
            if is_number(cells[0]) and (started or all(map(is_number, cells))):
                raise DataError(
                    f"line {k}: {quote(line.strip())} has {len(cells)} cells where other rows have "
                    f"{width}. Fill in or remove the row, or give {flag('time', 'all')} if every "
                    "number in the file is a time."
                )
            # Prose stays whole. A header may be one name short, for R's row names.
            if started or len(cells) != width - 1 or any(map(is_datum, cells)):
                cells = [line]
        yield k, cells


def _spaced_names(line: str, cells: list[str], width: int) -> list[str]:
    """Split a header whose names may have spaces in them."""
    wide = re.split(r"\s{2,}|\t", line.strip())
    with_units = re.findall(r"\S+(?:\s+[(\[][^)\]]*[)\]])?", line)
    options = [cells] if '"' in line else [wide, with_units, cells]
    return next((option for option in options if len(option) == width), cells)


def _refuse_spilled_cells(table: Table, grid: Table, lines: list[str]) -> None:
    """Refuse rows longer than the header: an unquoted 1,234 or 12,5 shifts the cells after it."""
    if not table.headed:
        return
    last = max(column.position for column in table.columns if column.name)
    header = lines[grid.lines[grid.lines < table.lines[0]][-1] - 1]
    for column in table.columns:
        if column.position > max(last, len(split_line(header, ","))):
            row = int((column.text != "").argmax())
            raise DataError(
                f"{table.at(row)}: the row has more cells than the header has names. If a number "
                "has a comma in it, quote it, or save the file with semicolons or tabs."
            )
