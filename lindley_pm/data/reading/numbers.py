"""Read cells as numbers, and settle whether the decimal mark is a point or a comma."""

import re
from collections.abc import Mapping
from statistics import median

import numpy as np

from lindley_pm.data.checks import Floats, quote
from lindley_pm.data.reading.request import Request, flag
from lindley_pm.data.reading.table import Column, Table
from lindley_pm.errors import DataError

MISSING = frozenset({"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", ".", "-", "--", "?"})
# These say that a bound is unknown, not that there is none.
_OPEN = MISSING - {"?", "#n/a"}
_OTHER = {".": ",", ",": "."}
_MARK_NAME = {".": "point", ",": "comma"}
_SPACERS = " \u00a0\u202f\u2009'’"


def _pattern(mark: str) -> str:
    point, group = re.escape(mark), re.escape(_OTHER[mark])
    grouped = rf"[1-9]\d{{0,2}}(?:(?:{group}\d{{3}})+|(?:[{_SPACERS}]\d{{3}})+)"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if mark == "." else ""
    plain = rf"(?:\d+(?:{point}\d*)?|{point}\d+)(?:e[+-]?\d+)?"
    return rf"[-+−]?(?:{plain}|(?:{grouped}{lakhs})(?:{point}\d*)?|inf(?:inity)?|∞)"


_FLAGS = re.ASCII | re.IGNORECASE | re.MULTILINE
_ANY = f"(?:{_pattern('.')}|{_pattern(',')})"
_NUMBER = re.compile(rf"{_ANY}(?: ?\+)?", _FLAGS)
# These find the first line that is not a number, in cells joined by line ends.
_UNREADABLE = re.compile(rf"^(?!{_ANY}$).+", _FLAGS)
_MISFIT = {mark: re.compile(rf"^(?!{_pattern(mark)}$).+", _FLAGS) for mark in _OTHER}
_VALUE = re.compile(r"[-+<>~]?[.,]?\d\S*(?: \S{1,8})?|=.*|#[A-Z/0]+[!?]")
_DATE = re.compile(r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}|\d:\d\d")


def is_number(cell: str) -> bool:
    """Whether a cell is a number under either decimal mark, with or without a censoring +."""
    return _NUMBER.fullmatch(cell) is not None


def is_value(cell: str) -> bool:
    """Whether a cell is a damaged number, a date or a formula: unreadable, but not a name."""
    return _VALUE.fullmatch(cell) is not None


def is_numeric(column: Column) -> bool:
    """Whether at least half of a column's filled cells are numbers."""
    cells = [cell for cell in column.sample if cell.lower() not in MISSING]
    return 0 < len(cells) <= 2 * sum(map(is_number, cells))


def read_numbers(
    table: Table, columns: Mapping[str, Column], request: Request
) -> tuple[dict[str, Floats], str | None]:
    """Parse each role's column, and return the decimal mark if any cell shows it.

    Only a bound may be empty (NaN).
    """
    texts = {role: _to_parse(column, role, table) for role, column in columns.items()}
    mark = _decimal_mark(table, {columns[role]: text for role, text in texts.items()}, request)
    values = {}
    for role, column in columns.items():
        values[role] = column.stored
        if texts[role]:
            parsed = _convert(texts[role], mark or ".")
            values[role] = np.where(np.isnan(column.stored), parsed, column.stored)
    return values, mark


def numbers_if_all(column: Column, mark: str | None, separator: str | None) -> Floats | None:
    """Return a column's numbers, with NaN for the missing, or None if it holds anything else."""
    cells = np.where(np.isnan(column.stored), column.text, "").tolist()
    text = "\n".join("" if cell.lower() in MISSING or cell == "*" else cell for cell in cells)
    if not text.strip() and np.isnan(column.stored).all():
        return None
    # Leading zeros belong to a label, such as a serial number.
    if text.count("\n") >= len(cells) or re.search(r"^0\d+$", text, _FLAGS):
        return None
    for likely in mark or (",." if separator == ";" else ".,"):
        if not _MISFIT[likely].search(text):
            return np.where(np.isnan(column.stored), _convert(text, likely), column.stored)
    return None


def _to_parse(column: Column, role: str, table: Table) -> str:
    """Join the cells that need parsing by line ends, so that one regex call covers them all."""
    pending = np.isnan(column.stored)
    if not pending.any():
        return ""
    cells = (column.text if pending.all() else np.where(pending, column.text, "")).tolist()
    bound = role in ("lower", "upper")
    if bound:
        cells = ["" if cell.lower() in _OPEN else cell for cell in cells]
    text = "\n".join(cells)
    if text.count("\n") >= len(cells):
        text = "\n".join(cell.replace("\n", "\t") for cell in cells)
    faults = [] if bound else np.flatnonzero(pending & (column.text == ""))[:1].tolist()
    if found := _UNREADABLE.search(text):
        faults.append(text.count("\n", 0, found.start()))
    if faults:
        row = min(faults)
        raise DataError(f"{table.at(row, column)}: {_fault(cells[row], role)}")
    return text


def missing(cell: str, role: str) -> str:
    """Say that a cell holds no value."""
    state = f"missing ({quote(cell)})" if cell else "empty"
    return f"the {role} is {state}. Fill it in or remove the row."


def _fault(cell: str, role: str) -> str:
    if cell.lower() in MISSING:
        return missing(cell, role)
    if cell.startswith("="):
        return (
            f"{quote(cell)} is a formula without a saved value. "
            "Open the file in a spreadsheet program and save it again."
        )
    if _DATE.search(cell):
        return f"{quote(cell)} is a date or a clock time. Give durations as numbers in one unit."
    if cell[0] in "<>≤≥":
        return f"{quote(cell)} is not a number. Write 15+, or use lower and upper columns."
    return f"{quote(cell)} is not a number. Correct it, or choose another column with {flag(role)}."


def _convert(text: str, mark: str) -> Floats:
    for spacer in _SPACERS + _OTHER[mark]:
        text = text.replace(spacer, "")
    text = text.replace(mark, ".").replace("−", "-").replace("∞", "inf")
    return np.array([float(cell or "nan") for cell in text.split("\n")])


def _first(
    pattern: re.Pattern[str], table: Table, texts: Mapping[Column, str]
) -> tuple[str, str] | None:
    """Return the place and the text of the first cell that matches."""
    for column, text in texts.items():
        if found := pattern.search(text):
            return table.at(text.count("\n", 0, found.start()), column), found.group()
    return None


def _decimal_mark(table: Table, texts: Mapping[Column, str], request: Request) -> str | None:
    present = [mark for mark in _OTHER if any(mark in text for text in texts.values())]
    if not present:
        return request.decimal
    misfits = {mark: _first(_MISFIT[mark], table, texts) for mark in _OTHER}
    point, comma = misfits["."], misfits[","]
    if request.decimal:
        mark = request.decimal
        if misfit := misfits[mark]:
            raise DataError(
                f"{misfit[0]}: {quote(misfit[1])} is not a number with {flag('decimal', mark)}."
            )
    elif point and comma:
        raise DataError(
            f"{point[0]}: {quote(point[1])} needs a decimal comma, but {quote(comma[1])} "
            f"({comma[0]}) needs a decimal point. Use one decimal mark throughout."
        )
    elif point or comma:
        mark = "," if point else "."
    else:
        return _settle(table, texts, present, request)
    if _OTHER[mark] in present:
        # Where 1234.5 goes without a separator, 1,234 is more likely a slip than a thousand.
        uneven = _first(re.compile(r"^\d{4}", _FLAGS), table, texts) and not request.decimal
        request.note(f"Read {_OTHER[mark]!r} as a thousands separator.", doubt=bool(uneven))
    if mark == "," and mark in present:
        request.note("Read ',' as the decimal mark.")
    return mark


def _settle(table: Table, texts: Mapping[Column, str], present: list[str], request: Request) -> str:
    """Choose the decimal mark when every marked cell is like 1,234, or refuse to."""
    example = _first(re.compile(r"^.*[.,].*", _FLAGS), table, texts)
    assert example is not None
    place, cell = example
    seen = "." if "." in cell else ","
    grouped = any(_looks_grouped(text, seen) for text in texts.values())
    mark = _likely_mark(table, seen, grouped) if len(present) == 1 else None
    if mark is None:
        raise DataError(
            f"{place}: {quote(cell)} could be {cell.replace(seen, '.')} or "
            f"{cell.replace(seen, '')}. Give {flag('decimal', seen)} for the first or "
            f"{flag('decimal', _OTHER[seen])} for the second."
        )
    if grouped or (seen, mark, table.separator) != (".", ".", ","):
        request.note(
            f"Read {quote(cell)} as {_convert(cell, mark)[0]:.15g}; if the decimal mark is a "
            f"{_MARK_NAME[_OTHER[mark]]}, give {flag('decimal', _OTHER[mark])}.",
            doubt=grouped or (seen, mark) != (".", "."),
        )
    return mark


def _likely_mark(table: Table, seen: str, grouped: bool) -> str | None:
    if table.separator == ",":
        return "."
    others = "\n".join(
        cell
        for column in table.columns
        if column.raw.dtype != object and all(map(is_number, column.sample))
        for cell in column.sample
    ).replace("+", "")
    fitting = [mark for mark in _OTHER if not _MISFIT[mark].search(others)]
    if len(fitting) == 1:
        return None if grouped and fitting[0] == seen else fitting[0]
    # Semicolons separate cells where the comma is the decimal mark.
    customary = "," if table.separator == ";" else "."
    return customary if (seen == customary) != grouped else None


def _looks_grouped(text: str, seen: str) -> bool:
    """Whether cells such as 1.200 stand beside cells such as 950, as thousands would."""
    cells = text.split("\n")
    marked = [cell for cell in cells if seen in cell]
    bare = [int(cell) for cell in cells if cell.isdigit() and len(cell) < 4]
    if not marked or not bare or any(cell.isdigit() and len(cell) > 3 for cell in cells):
        return False
    # A program that writes 1.200 as a decimal writes 950.000, not 950.
    padded = any(cell.endswith("0") for cell in marked)
    return padded or median(bare) > 10 * float(np.median(_convert("\n".join(marked), seen)))
