"""Read a pasted list of times, on one line or wrapped over several."""

import re
from dataclasses import replace

from lindley_pm.data.reading import limits, names
from lindley_pm.data.reading.formats.separators import split_line
from lindley_pm.data.reading.numbers import is_number
from lindley_pm.data.reading.request import Request, name_lines
from lindley_pm.data.reading.table import Table, collect

# The brackets of Python and R, and the index that R prints at the start of a line.
_OPENING = re.compile(r"^(?:\[\d+\] |(?:[\w.]{1,60} ?(?:=|<-) ?)?(?:c\(|[\[({]))")
_LABEL = re.compile(r"^[^\d:,;]{1,40}: ")
_BETWEEN = re.compile(r" *(?:[;\t]|,(?= )) *| +")
_STARTS_WITH_NUMBER = re.compile(r"(?:[<>≤≥]=?)?[-+]?\.?\d[\d.,eE+-]*(?:[\s,;]|$)")
# A longer file is a table, unless the user says that it is a list.
_MOST_LINES = 2000


def read_list(lines: list[str], request: Request) -> Table | None:
    """Return the values as one column if the lines are a list, and None if they may be a table."""
    forced = request.every_number
    if not forced and (
        request.columns or request.failed or request.stack or len(lines) > _MOST_LINES
    ):
        return None
    filled = [(k, line) for k, line in enumerate(lines, 1) if line.strip()]
    bare = [_unwrap(line) for _, line in filled]
    if len(bare) == 1:
        bare[0] = _LABEL.sub("", bare[0])
    first = next((i for i, line in enumerate(bare) if _STARTS_WITH_NUMBER.match(line)), None)
    if first is None:
        return None
    rows = _split(bare[first:], request)
    titles = [line for _, line in filled[:first]]
    if not forced and not _is_list(rows, bare[first:], titles):
        return None
    limits.check_shape(sum(map(len, rows)), 1)
    if titles:
        request.note(f"Skipped {name_lines([k for k, _ in filled[:first]])} above the list.")
    certain = forced or sum(map(bool, rows)) == 1 or _is_marked(rows, bare[first:])
    request.note("Read every number as a time in one list.", doubt=not certain)
    # A gap between two separators is a missing value, not a blank row.
    cells = (
        (k, [cell or "NA"])
        for (k, _), row in zip(filled[first:], rows, strict=True)
        for cell in row
    )
    return replace(collect(cells), separator=" ")


def _unwrap(line: str) -> str:
    bare = _OPENING.sub("", line.strip()).rstrip("])}").strip().replace(" +,", "+,")
    return re.sub(r"(?<=[<>≤≥]) ", "", bare)


def _split(lines: list[str], request: Request) -> list[list[str]]:
    rows = [_BETWEEN.split(line.rstrip(",;")) if line else [] for line in lines]
    if request.decimal == "," or any(len(row) > 1 for row in rows):
        return rows
    return [row[0].split(",") if row else [] for row in rows]


def _is_list(rows: list[list[str]], lines: list[str], titles: list[str]) -> bool:
    cells = [cell for row in rows for cell in row]
    width = max(map(len, rows))
    if width < 2 or 3 * sum(map(is_number, cells)) < 2 * len(cells):
        return False
    if any(_is_header(title, len(rows[0])) for title in titles):
        return False
    if len(rows) == 1:
        # 12,5 may be one number, and 12.5,1 a time with its event.
        one_number = " " not in lines[0] and is_number(lines[0].rstrip(";"))
        return not one_number and not (width == 2 and cells[1] in ("0", "1"))
    if all(map(is_number, lines)) or not all(map(is_number, filter(None, cells))):
        return False
    for j in range(width):
        column = [row[j] for row in rows if j < len(row)]
        counted = len(column) > 2 and column == [str(i + 1) for i in range(len(column))]
        if counted or (len(column) > 1 and set(column) <= {"0", "1", "2", ""}):
            return False
    wrapped = len(rows[-1]) < len(rows[0]) or len(set(map(len, rows))) > 2
    return _is_marked(rows, lines) or (wrapped and width > 2)


def _is_marked(rows: list[list[str]], lines: list[str]) -> bool:
    """Whether the lines run on with commas, or censoring marks stand in several places."""
    run_on = all(line.endswith(",") for line in lines[:-1]) and not lines[-1].endswith(",")
    places = {j for row in rows for j, cell in enumerate(row) if cell.endswith("+")}
    return run_on or len(places) > 1


def _is_header(title: str, width: int) -> bool:
    cells = re.split(r"[,;\t|]", title.strip(" ,;\t"))
    if len(cells) > 1:
        return len(cells) >= width or any(map(names.role_of, cells))
    # "Failure times" and "time to failure" are titles, and "time status" is a header.
    words = split_line(title.lower(), " ")
    roles = [names.role_of(word) for word in words]
    if len(words) > 1 and all(roles) and roles[0] == "time" and "to" not in words:
        return True
    return len(roles) == width and (all(roles) or roles[0] == "time" or "id" in words)
