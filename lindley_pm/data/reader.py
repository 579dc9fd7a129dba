"""Read lifetimes from a file as people save it."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from lindley_pm.data.checks import checked_unit, is_instance
from lindley_pm.data.lifetimes import Lifetimes
from lindley_pm.data.reading.event_codes import codes_of
from lindley_pm.data.reading.formats.frames import read_frame
from lindley_pm.data.reading.formats.source import Source, decode, fetch
from lindley_pm.data.reading.formats.text import read_text
from lindley_pm.data.reading.formats.workbook import is_workbook, read_workbook
from lindley_pm.data.reading.interpretation import to_lifetimes
from lindley_pm.data.reading.request import Request, flag
from lindley_pm.errors import DataError

if TYPE_CHECKING:
    import pandas as pd

Key = str | int | None
Code = str | float


def read_lifetimes(
    path: "Source | pd.DataFrame",
    *,
    time: Key = None,
    event: Key = None,
    failed: Code | Iterable[Code] | None = None,
    entry: Key = None,
    count: Key = None,
    lower: Key = None,
    upper: Key = None,
    sheet: Key = None,
    decimal: str | None = None,
    encoding: str | None = None,
    unit: str | None = None,
) -> Lifetimes:
    """Read lifetimes from CSV, TSV, spaced text, a pasted list or an .xlsx workbook.

    The encoding, the separator, the header and the roles of the columns are detected. Where a
    file can be read in two ways, the error names the argument that settles it.

    Parameters
    ----------
    path : str, path, file object or DataFrame
        "-" is standard input.
    time : str or int, optional
        The column of times, by name or by position from 1. "all" reads every number in a text
        file as a time.
    event, entry, count : str or int, optional
        The columns of events, entry times and counts. "none" (or False) says there is none.
    failed : str, number or list of them, optional
        The event codes that mean a failure; several may be joined by commas. Every other code
        means right-censored.
    lower, upper : str or int, optional
        The columns of an interval's bounds, in place of `time`. An empty bound is open.
    sheet : str or int, optional
        The sheet of a workbook, by name or by position from 1.
    decimal : {".", ","}, optional
        The decimal mark. The other one then separates thousands.
    encoding : str, optional
        The encoding of a text file.
    unit : str, optional
        The unit of time. By default it is read from the header.

    Returns
    -------
    Lifetimes
        Its `notes` say what was read and what was ignored.

    Raises
    ------
    DataError
        If the file cannot be opened, is over a limit, is ambiguous or has an unusable cell.

    Warns
    -----
    UserWarning
        If another reading is possible, such as when an ignored column could hold events or
        counts. The text of each warning is also one of the notes.
    """
    keys = dict(time=time, event=event, entry=entry, count=count, lower=lower, upper=upper)
    request = Request.from_arguments(keys, codes_of(failed), decimal)
    request.unit = checked_unit(unit)
    content: Any
    content, name = (path, None) if is_instance(path, "pandas", "DataFrame") else fetch(path)
    workbook = isinstance(content, bytes) and is_workbook(content)
    if sheet is not None and not workbook:
        raise DataError(f"{flag('sheet')} is for workbooks, and this is not one.")
    if isinstance(content, bytes | str) and not workbook:
        # Rebinding lets go of a large file's bytes before its text is split.
        content = decode(content, encoding, request)
        table = read_text(content, request)
    elif request.every_number:
        raise DataError(f"{flag('time', 'all')} is for text. Name one column of this table.")
    else:
        table = read_workbook(content, sheet, request) if workbook else read_frame(content, {})
    del content
    data = to_lifetimes(table, request, name)
    request.warn()
    return data
