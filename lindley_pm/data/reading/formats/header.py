"""Find the table among a file's cells: titles, the header, the rows and the footer."""

from dataclasses import replace

from lindley_pm.data.reading import names
from lindley_pm.data.reading.event_codes import OUTCOMES, code_of
from lindley_pm.data.reading.formats.footer import without_footer
from lindley_pm.data.reading.numbers import MISSING, is_datum, is_number, is_numeric, is_value
from lindley_pm.data.reading.request import Request, name_lines
from lindley_pm.data.reading.table import Column, Table
from lindley_pm.errors import DataError

# The header is looked for among this many filled rows.
HEAD = 200
NO_DATA = "There are no data: the file has no row of numbers."


def find_table(grid: Table, request: Request, *, quoted_rows: bool = False) -> Table:
    """Return the rows of data under their column names. `quoted_rows`: rows start with a quote."""
    rows = [grid.row(i) for i in range(min(len(grid), HEAD))]
    first = first_data_row(rows, request)
    if first is None:
        raise DataError(NO_DATA)
    top, first = _header_rows(rows, grid.lines.tolist()[:HEAD], first)
    header = [" ".join(" ".join(cells).split()) for cells in zip(*rows[top:first], strict=True)]
    body = grid.take(slice(first, None))
    if header and _has_row_names(header, body, quoted_rows):
        header = ["", *header[:-1]]
    elif _is_title(header, body, request):
        top, header = first, []
    if not header:
        header, body = _pandas_header(body, request)
    elif set(body.row(0)) <= {"", "-"} and _filled(body.row(0)) > 1:
        request.note(f"Skipped {body.at(0)} under the header: it has only dashes.", doubt=True)
        body = body.take(slice(1, None))
    _note_titles(grid, rows[:top], rows[first], request)
    caption = "\n".join([grid.caption, *(" ".join(row) for row in rows[:top])])
    above = tuple(rows[top - 1]) if top else ()
    body = _named(replace(body, caption=caption, above=above), header, request)
    if not len(body):
        raise DataError(NO_DATA)
    return without_footer(body, request)


def first_data_row(rows: list[list[str]], request: Request) -> int | None:
    """Return the index of the first row of data, passing over numbers above a clear header."""
    start = clear_header(rows, request)
    below = range(0 if start is None else start + 1, len(rows))
    first = next((i for i in below if _is_data(rows[i]) and not _names_groups(rows, i)), None)
    if start is None or first is None:
        return first
    # A unit whose numbers are all missing must not pass for a second row of names.
    lost = (i for i in range(start + 1, first) if _has_codes_of(rows[i], rows[first:]))
    return next(lost, first)


def _has_codes_of(row: list[str], data: list[list[str]]) -> bool:
    """Whether a row has a word that stands below it too, or an outcome above another."""
    for cell, below in zip(row, zip(*data, strict=False), strict=False):
        outcomes = code_of(cell) in OUTCOMES and code_of(below[0]) in OUTCOMES
        if cell.lower() not in MISSING and (cell in below or outcomes):
            return not _places_of_times(row, Request())
    return False


def _names_groups(rows: list[list[str]], i: int) -> bool:
    """Whether cells such as "6-MP" or "10 mg/kg" are names, as a word above a number shows."""
    if i + 1 == len(rows) or any(map(is_datum, rows[i])) or not any(map(is_value, rows[i])):
        return False
    pairs = zip(rows[i], rows[i + 1], strict=False)
    return any(
        cell[:1].isalpha()
        and cell.lower() not in MISSING
        and not is_value(cell)
        and is_number(below)
        for cell, below in pairs
    )


def clear_header(rows: list[list[str]], request: Request) -> int | None:
    """Return the row that names a time and has a number close below that name."""
    found = ((i, k) for i in range(len(rows)) if (k := _number_below(rows, i, request)))
    header, _ = next(found, (None, None))
    for i, k in found:
        # Details such as "Unit,hours" over "Tested,20" give way to a header that follows them.
        passed = rows[header:i]
        if len(passed) > 10 or any(
            _shape(row) == _shape(rows[k]) or is_number(next(filter(None, row))) for row in passed
        ):
            break
        if any(map(_is_data, passed)):
            header = i
    return header


def _number_below(rows: list[list[str]], i: int, request: Request) -> int | None:
    """Return the first row with a number under a name for times in row `i`."""
    if 2 * sum(map(is_datum, rows[i])) >= _filled(rows[i]):
        return None
    for j in _places_of_times(rows[i], request):
        for k, below in enumerate(rows[i + 1 : i + 5], i + 1):
            if j < len(below) and is_datum(below[j]):
                return k
            # A fuller row of names on the way down makes this one a title.
            if not _is_data(below) and _filled(below) > _filled(rows[i]) and k > i + 1:
                break
    return None


def _places_of_times(row: list[str], request: Request) -> list[int]:
    """Return the cells of a row that name a time, or the start of a log."""
    dates = list(map(names.date_role, row))
    starts = [role == "start" and "end" in dates for role in dates]
    return [j for j, cell in enumerate(row) if starts[j] or _names_time(cell, request)]


def _shape(row: list[str]) -> list[bool]:
    return [is_datum(cell) for cell in row]


def _names_time(cell: str, request: Request) -> bool:
    wanted = (names.fold(key) for key in request.columns.values() if isinstance(key, str))
    if cell and not cell.isdigit() and names.fold(cell) in wanted:
        return True
    if len(names.words(cell)) > 4 or is_value(cell):
        return False
    return names.role_of(cell) in ("time", "lower", "upper", "stop")


def _filled(row: list[str]) -> int:
    return sum(map(bool, row))


def _is_data(row: list[str]) -> bool:
    cells = [cell for cell in row if cell]
    if any(map(is_datum, cells)):
        return True
    stresses = len(cells) > 1 and all(map(names.is_stress, cells))
    if stresses or any(names.role_of(cell) == "time" for cell in cells):
        return False
    return all(cell.lower() in MISSING for cell in cells) or any(map(is_value, cells))


def _header_rows(rows: list[list[str]], lines: list[int], first: int) -> tuple[int, int]:
    """Return the rows [top, first) that hold the names."""
    nearest = first - 1
    if nearest < 0:
        return 0, 0
    cells = [cell for cell in rows[nearest] if cell]
    known = any(names.role_of(cell) or names.is_generic(cell) for cell in cells)
    units = names.is_units_row(cells)
    for i in range(nearest - 1, -1, -1):
        above = rows[i]
        apart = lines[i + 1] - lines[i] > 1 and (known or not units)
        if apart or _filled(above) < len(cells) or _is_data(above):
            break
        if not _places_of_times(above, Request()):
            continue
        if i == nearest - 1 and (units or (known and _filled(above) > len(cells))):
            return i, first
        if not known and (_filled(above) > 1 or any(map(names.is_plain_name, filter(None, above)))):
            # The rows under these names are unreadable data, which must not pass for a header.
            return i, i + 1
    return nearest, first


def _is_title(header: list[str], body: Table, request: Request) -> bool:
    """One cell above several columns is a title, unless they are remarks beside the times."""
    if not (header and header[0] and _filled(header) == 1 < _filled(body.row(0))):
        return False
    return not _names_time(header[0], request) or any(map(is_numeric, body.columns[1:]))


def _pandas_header(body: Table, request: Request) -> tuple[list[str], Table]:
    """Look for the header 0, 1, ... that pandas writes over columns without names."""
    first = body.row(0)
    positions = [str(j) for j in range(len(first))]
    if len(body) > 1 and first == ["", *positions[:-1]] and body.row(1)[0] == "0":
        request.note(f"Skipped the numbered header on {body.at(0)} and the index in column 1.")
        return [], replace(body, columns=body.columns[1:]).take(slice(1, None))
    if first == positions and (body.columns[0].text == "0").sum() == 1:
        request.note(
            f"Read {body.at(0)} as data; remove it if it only numbers the columns.", doubt=True
        )
    return [], body


def _has_row_names(header: list[str], body: Table, quoted_rows: bool) -> bool:
    """Whether the header lacks a cell for the row names, as R's write.table leaves it."""
    width = _filled(header)
    if body.separator is None or width != len(header) - 1 or header[-1]:
        return False
    labels = body.columns[0].text.tolist()
    if (body.columns[-1].text == "").any() or len(set(labels)) < len(labels):
        return False
    if quoted_rows:
        numbered = all(map(str.isdecimal, labels))
        return numbered or body.separator == " " or not is_numeric(body.columns[0])
    counted = any(labels == [str(i + k) for i in range(len(labels))] for k in (0, 1))
    return body.separator != "," and width > 1 and counted


def _note_titles(grid: Table, titles: list[list[str]], data: list[str], request: Request) -> None:
    shape = _shape(data)
    alike = [i for i, row in enumerate(titles) if _shape(row) == shape]
    leading = [i for i in alike if is_number(next(filter(None, titles[i])))]
    if any(shape) and len(leading) > (_filled(data) == 1):
        raise DataError(
            f"{grid.at(leading[0])}: there are data above the header. "
            "Move the header to the top, and keep one table in the file."
        )
    if titles:
        where = name_lines(grid.lines[: len(titles)].tolist())
        request.note(f"Skipped {where} above the table.", doubt=bool(leading))


def _named(body: Table, header: list[str], request: Request) -> Table:
    """Name the columns, and drop the empty ones and whatever stands apart on the right."""
    last = max((j for j, name in enumerate(header) if name), default=len(body.columns))
    columns: list[Column] = []
    for j, column in enumerate(body.columns):
        name = header[j] if header else ""
        if name or (column.raw != "").any():
            columns.append(replace(column, name=name))
        elif j > last:
            if any((other.raw != "").any() for other in body.columns[j:]):
                request.note(f"Ignored the cells to the right of the empty column {j + 1}.")
            break
    return replace(body, columns=columns).without_blank_rows()
