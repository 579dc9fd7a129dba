"""Read cells as numbers, and settle whether the decimal mark is a point or a comma."""

import re
from collections.abc import Callable, Mapping, Set
from statistics import median

import numpy as np

from lindley_pm.data.checks import Floats, quote, refuse
from lindley_pm.data.reading.dates import TWO_FIELDS, duration, is_date
from lindley_pm.data.reading.request import Request, flag
from lindley_pm.data.reading.table import Column, Table
from lindley_pm.data.reading.units import SECONDS, measure_in, unit_of
from lindley_pm.errors import DataError

MISSING = frozenset(
    {"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", ".", "-", "--", "?"}
    | {"'--", "[not available]", "[not applicable]"}  # As TCGA writes them.
)
# These say that a bound is unknown, not that there is none.
OPEN = MISSING - {"?", "#n/a"} | {"*", "–", "—"}
_NO_NUMBER = MISSING | OPEN
_GLANCE = 1000
_MIXED = "a plain number stands beside durations as h:mm:ss. Use one form for all."
_AGES = ("time", "lower", "upper", "entry", "start", "end")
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
_NUMBER = re.compile(rf"(?:[<>≤≥]=? ?)?{_ANY}(?: ?\+)?", _FLAGS)
# These find the first line that is not a number, in cells joined by line ends.
# The commonest form comes first, which saves trying the others.
_UNREADABLE = re.compile(rf"^(?!\d+(?:\.\d+)?$|{_ANY}$).+", _FLAGS)
_MISFIT = {m: re.compile(rf"^(?!\d+(?:[{m}]\d+)?$|{_pattern(m)}$).+", _FLAGS) for m in _OTHER}
_MARKS = re.compile(r"^[<>≤≥]=? ?| ?\+$")
_VALUE = re.compile(r"[-+<>~]?[.,]?\d\S*(?: \S{1,8})?|=.*|#[A-Z/0]+[!?]|ND|BDL|< ?[A-Z]+")
_DATE = re.compile(r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}|\d:\d\d")


def is_number(cell: str) -> bool:
    """Whether a cell is a number under either decimal mark, with or without a censoring mark."""
    return _NUMBER.fullmatch(cell) is not None


def is_moment(cell: str) -> bool:
    """Whether a cell is a date or an h:mm:ss duration."""
    return is_date(cell) or _is_duration(cell)


def is_datum(cell: str) -> bool:
    """Whether a cell is a number, a date or a duration."""
    return is_number(cell) or is_moment(cell)


def unmarked(cell: str) -> str:
    """Return a time without the marks of censoring, as in <0.5, >100 and 15+."""
    return _MARKS.sub("", cell) or cell


def is_value(cell: str) -> bool:
    """Whether a cell is a damaged number, a date or a formula: unreadable, but not a name."""
    return _VALUE.fullmatch(cell) is not None


def is_numeric(column: Column) -> bool:
    """Whether at least half of a column's filled cells are numbers or durations."""
    return _mostly(column, is_number) or holds_durations(column)


def holds_durations(column: Column) -> bool:
    """Whether at least half of a column's filled cells are like 36:15:00 or 36:15."""
    return _mostly(column, _is_duration)


def holds_dates(column: Column) -> bool:
    """Whether a column has dates, and beside them hardly a number."""
    cells = column.sample[:: len(column.sample) // 100 + 1]
    numbers = sum(map(is_number, cells))
    return numbers < len(cells) and sum(map(is_date, cells)) > numbers


def _is_duration(cell: str) -> bool:
    return duration(unmarked(cell)) is not None or bool(TWO_FIELDS.fullmatch(unmarked(cell)))


def _mostly(column: Column, test: Callable[[str], bool]) -> bool:
    cells = [cell for cell in column.sample if cell.lower() not in _NO_NUMBER]
    return 0 < len(cells) <= 2 * sum(map(test, cells))


def step(table: Table) -> int:
    """Return the step between the rows of a glance."""
    return len(table) // _GLANCE + 1


def glance(column: Column, table: Table) -> Floats:
    """Return the numbers in some rows, the same for every column, with NaN for other cells.

    This serves to recognise columns. It settles no decimal mark and reports no fault.
    """
    cells = column.raw[:: step(table)].tolist()
    bare = [unmarked(cell) if isinstance(cell, str) else cell for cell in cells]
    kept = [cell if not isinstance(cell, str) or is_number(cell) else "" for cell in bare]
    found = numbers_if_all(Column(np.array(kept, dtype=object), 0), None, table.separator)
    return np.full(len(cells), np.nan) if found is None else found


def read_numbers(
    table: Table, columns: Mapping[str, Column], request: Request, optional: Set[str] = frozenset()
) -> dict[str, Floats]:
    """Parse each role's column under one decimal mark. An `optional` role may be empty (NaN)."""
    clocks = {role: c for role, c in columns.items() if role in _AGES and holds_durations(c)}
    values = {r: _durations(table, c, r, r in optional, request) for r, c in clocks.items()}
    plain = {role: column for role, column in columns.items() if role not in clocks}
    texts = {role: _to_parse(c, role, table, role in optional) for role, c in plain.items()}
    mark = _decimal_mark(table, {plain[role]: text for role, text in texts.items()}, request)
    request.mark = mark or request.mark
    for role, column in plain.items():
        values[role] = column.stored
        if texts[role]:
            parsed = _convert(texts[role], mark or ".")
            values[role] = np.where(np.isnan(column.stored), parsed, column.stored)
        if clocks and role in _AGES:
            bare = np.isfinite(values[role]) & (values[role] != 0)
            refuse(bare, role, lambda i, r: table.at(i, plain[r]), lambda _: _MIXED)
    if clocks:
        request.note(f"Read durations such as h:mm:ss in {request.unit}.")
    return values


def _durations(table: Table, column: Column, role: str, optional: bool, request: Request) -> Floats:
    named = unit_of(column.name.replace(":", ""))
    size = measure_in(request, named if named in SECONDS else "hours")
    name = column.name.lower()
    # Only the header can say whether 36:15 is hours and minutes, or minutes and seconds.
    last_field = 60 if re.search(r"h:mm(?!:)", name) or named == "hours" else 0
    last_field = 1 if re.search(r"(?<![:m])m?m:ss", name) or named == "minutes" else last_field
    values = {}
    for cell in column.distinct:
        seconds = 0.0 if cell == "0" else duration(cell)
        if TWO_FIELDS.fullmatch(cell) and last_field:
            first, second = map(float, cell.replace(",", ".").split(":"))
            seconds = (first * 60 + second) * last_field
        if seconds is None and not (optional and cell.lower() in OPEN):
            fault = (
                f"{quote(cell)} is not a duration as h:mm:ss. Write all three fields, or put "
                "(h:mm) or (mm:ss) in the column's name."
            )
            fault = missing(cell, role) if cell.lower() in MISSING else fault
            raise DataError(f"{table.at(column.row_of(cell), column)}: {fault}")
        values[cell] = np.nan if seconds is None else seconds / size
    return column.mapped(values, float)


def numbers_if_all(column: Column, mark: str | None, separator: str | None) -> Floats | None:
    """Return a column's numbers, with NaN for the missing, or None if it holds anything else."""
    cells = np.where(np.isnan(column.stored), column.text, "").tolist()
    text = "\n".join("" if cell.lower() in _NO_NUMBER else cell for cell in cells)
    if not text.strip() and np.isnan(column.stored).all():
        return None
    # Leading zeros belong to a label, such as a serial number.
    if text.count("\n") >= len(cells) or re.search(r"^0\d+$", text, _FLAGS):
        return None
    for likely in mark or (",." if separator == ";" else ".,"):
        if not _MISFIT[likely].search(text):
            return np.where(np.isnan(column.stored), _convert(text, likely), column.stored)
    return None


def _to_parse(column: Column, role: str, table: Table, bound: bool) -> str:
    """Join the cells that need parsing by line ends, so that one regex call covers them all."""
    pending = np.isnan(column.stored)
    if not pending.any():
        return ""
    cells = (column.text if pending.all() else np.where(pending, column.text, "")).tolist()
    if bound:
        cells = ["" if cell.lower() in OPEN else cell for cell in cells]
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
    # To remove the units that have no time of failure would bias every fit.
    running = " A unit that has not failed needs its age so far." * (role == "time")
    return f"the {role} is {state}. Fill it in or remove the row.{running}"


def _fault(cell: str, role: str) -> str:
    if cell.lower() in MISSING:
        return missing(cell, role)
    if cell.startswith("="):
        return (
            f"{quote(cell)} is a formula without a saved value. "
            "Open the file in a spreadsheet program and save it again."
        )
    if _DATE.search(cell):
        return (
            f"{quote(cell)} is a date or a clock time. Give all durations in one form, or a log's "
            f"dates with {flag('start')} and {flag('end')}."
        )
    if re.fullmatch(r"[\d.,]+ ?(?:-|–|to) ?[\d.,]+", cell):
        return f"{quote(cell)} is a range. Put its bounds in two columns, named lower and upper."
    argument = flag(role.split()[0].replace("risk", "survivors"))
    return f"{quote(cell)} is not a number. Correct it, or choose another column with {argument}."


def _convert(text: str, mark: str) -> Floats:
    for spacer in _SPACERS + _OTHER[mark]:
        text = text.replace(spacer, "")
    text = text.replace(mark, ".").replace("−", "-").replace("∞", "inf")
    cells = text.split("\n")
    filled = [cell or "nan" for cell in cells] if "" in cells else cells
    return np.fromiter(map(float, filled), float, len(cells))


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
        unmarked(cell)
        for column in table.columns
        if column.raw.dtype != object and all(map(is_number, column.sample))
        for cell in column.sample
    )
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
