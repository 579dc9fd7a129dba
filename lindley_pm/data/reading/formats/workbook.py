"""Read the cells of a workbook, and choose its sheet."""

import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from io import BytesIO
from itertools import islice
from typing import Any

from lindley_pm.data.checks import quote
from lindley_pm.data.reading import limits, names
from lindley_pm.data.reading.formats import header
from lindley_pm.data.reading.formats.source import as_typed
from lindley_pm.data.reading.numbers import is_datum
from lindley_pm.data.reading.request import Request, flag, listed
from lindley_pm.data.reading.table import Row, Table, as_text, collect
from lindley_pm.errors import DataError

_FORMULA_TAG = re.compile(rb"<(?:\w+:)?f[ >/]")
_COLUMN_SUMMARY = re.compile(
    r"=(?:SUM|AVERAGE|MEDIAN|SUBTOTAL|MIN|MAX|COUNT|STDEV)[\w.]*\((?:\d+,)?"
    r"\$?([A-Z]+)\$?\d+:\$?\1\$?\d+\)"
)
_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BLIND = "An error such as #N/A in this kind of workbook is read as an empty cell."

# For each sheet's title, a way to go through its rows.
Sheets = dict[str, Callable[[], Iterator[Row]]]


def is_workbook(content: bytes) -> bool:
    """Whether the content begins as a workbook does, whatever its file is called."""
    return content.startswith((_ZIP, _XLS))


def read_workbook(content: bytes, sheet: str | int | None, request: Request) -> Table:
    """Return the table on one sheet. A row's line number is its number in the sheet."""
    try:
        with warnings.catch_warnings():
            # These concern styles and extensions, which hold no values.
            warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")
            grid = _read(content, sheet, request)
    except (DataError, ImportError, MemoryError):
        raise
    except Exception as error:
        # A damaged archive or sheet surfaces as almost any error of zipfile, zlib or the parser.
        kind = "old .xls" if content.startswith(_XLS) else ".xlsx"
        kind = ".ods" if b"opendocument" in content[:100] else kind
        raise DataError(
            f"The file is not a readable {kind} workbook ({quote(error)}). "
            "Save the table as CSV or as an unprotected .xlsx workbook."
        ) from error
    return header.find_table(grid, request)


def _read(content: bytes, sheet: str | int | None, request: Request) -> Table:
    pages = _open(content, request)
    title = _choose(pages, request) if sheet is None else _find(sheet, list(pages))
    if len(pages) > 1:
        others = listed(quote(other) for other in pages if other != title)
        request.note(f"Read the sheet {quote(title)}, not {others}.")
    return collect(pages[title](), typed=True)


def _open(content: bytes, request: Request) -> Sheets:
    if content.startswith(_XLS):
        request.note(_BLIND)
        return _calamine_sheets(content)
    with zipfile.ZipFile(BytesIO(content)) as archive:
        # zipfile never unpacks more than the size that a member declares.
        size = sum(member.file_size for member in archive.infolist())
        limits.check(size, limits.MAX_UNPACKED_BYTES, "bytes in an unpacked workbook")
        if "content.xml" in archive.namelist():
            if b'value-type="error"' in archive.read("content.xml"):
                request.note(f"{_BLIND} This one has some.", doubt=True)
            return _calamine_sheets(content)
        parts = (name for name in archive.namelist() if name.endswith(".xml"))
        return _xlsx_sheets(content, any(_FORMULA_TAG.search(archive.read(p)) for p in parts))


def _calamine_sheets(content: bytes) -> Sheets:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(BytesIO(content))
    return {title: partial(_calamine_rows, book, title) for title in book.sheet_names}


def _xlsx_sheets(content: bytes, has_formulas: bool) -> Sheets:
    # Unlike calamine, openpyxl shows errors and formulas, and so the totals below a table.
    from openpyxl import load_workbook

    def sheets(values: bool) -> dict[str, Any]:
        book = load_workbook(BytesIO(content), read_only=True, data_only=values, keep_links=False)
        return {page.title: page for page in book.worksheets}

    pages = sheets(values=True)
    # Only a second reading tells an empty cell from a formula that was never calculated.
    formulas = sheets(values=False) if has_formulas else {}
    return {title: partial(_rows, page, formulas.get(title)) for title, page in pages.items()}


def _find(sheet: str | int, titles: list[str]) -> str:
    if isinstance(sheet, str):
        if sheet in titles:
            return sheet
        for title in titles:
            if names.fold(title) == names.fold(sheet):
                return title
    if str(sheet).isdecimal() and 1 <= int(sheet) <= len(titles):
        return titles[int(sheet) - 1]
    raise DataError(
        f"There is no sheet {quote(sheet)}. Give {flag('sheet')} a position from 1 or one of "
        f"{listed(map(quote, titles))}."
    )


def _choose(pages: Sheets, request: Request) -> str:
    heads = {}
    for title, page in pages.items():
        rows = islice(page(), header.HEAD)
        head = [[as_text(cell) for cell in cells] for _, cells in rows]
        if any(is_datum(cell) or cell.startswith("=") for row in head for cell in row):
            heads[title] = head
    if len(heads) < 2:
        return next(iter(heads or pages))
    wanted = {names.fold(key) for key in map(str, request.columns.values()) if not key.isdecimal()}
    likely = [
        title
        for title, head in heads.items()
        if header.clear_header(head, request) is not None
        and wanted <= {names.fold(cell) for row in head for cell in row}
    ]
    if len(likely) != 1:
        raise DataError(
            f"Several sheets could hold the data: {listed(map(quote, likely or heads))}. "
            f"Choose one with {flag('sheet')}."
        )
    if not wanted:
        request.note(
            f"Several sheets hold numbers, and only {quote(likely[0])} names a time. "
            f"To read another, give {flag('sheet')}.",
            doubt=True,
        )
    return likely[0]


def _rows(page: Any, formulas: Any) -> Iterator[Row]:
    # Some writers declare a wrong size, and the rows beyond it would be lost.
    page.reset_dimensions()
    sources = None
    if formulas is not None:
        formulas.reset_dimensions()
        sources = formulas.iter_rows(values_only=True)
    for k, row in enumerate(page.iter_rows(), 1):
        limits.check(k, limits.MAX_ROWS, "rows")
        written = row if sources is None else next(sources)
        cells = [
            _cell(cell, None if sources is None else source)
            for cell, source in zip(row, written, strict=True)
        ]
        if _trimmed(cells):
            yield k, cells


def _calamine_rows(book: Any, title: str) -> Iterator[Row]:
    page = book.get_sheet_by_name(title)
    if page.end is None:
        return
    limits.check_shape(page.end[0] + 1, page.end[1] + 1)
    for k, row in enumerate(page.to_python(skip_empty_area=False), 1):
        if cells := _trimmed(list(map(_plain, row))):
            yield k, cells


def _trimmed(cells: list[str | float]) -> list[str | float]:
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def _cell(cell: Any, source: Any) -> str | float:
    value = cell.value
    formula = str(getattr(source, "text", source) or "")
    # A formula whose result is the empty text has the type "str".
    if value is None:
        return formula if cell.data_type != "str" and formula.startswith("=") else ""
    summary = _COLUMN_SUMMARY.fullmatch(formula)
    if summary and summary.group(1) == cell.column_letter:
        # A total of its own column must not pass for one more time.
        return formula
    return _plain(value)


def _plain(value: Any) -> str | float:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return as_typed(str(value)).strip()
