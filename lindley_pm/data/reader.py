"""Read lifetimes from a file as people save it."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any

from lindley_pm.data.checks import checked_unit, is_instance
from lindley_pm.data.lifetimes import Lifetimes
from lindley_pm.data.reading.event_codes import codes_of
from lindley_pm.data.reading.formats.frames import read_frame
from lindley_pm.data.reading.formats.source import Source, decode, fetch
from lindley_pm.data.reading.formats.statistical_files import format_of, read_statistical_file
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
    time: Key | Sequence[str | int] = None,
    event: Key = None,
    failed: Code | Iterable[Code] | None = None,
    left_censored: Code | Iterable[Code] | None = None,
    entry: Key = None,
    count: Key = None,
    lower: Key = None,
    upper: Key = None,
    sheet: Key = None,
    decimal: str | None = None,
    encoding: str | None = None,
    unit: str | None = None,
    where: Mapping[Any, Any] | None = None,
    start: Key = None,
    end: Key = None,
    as_of: str | float | date | None = None,
    dayfirst: bool | None = None,
    failures: Key = None,
    survivors: Key = None,
    inspected: Key = None,
    covariates: str | Iterable[str] | None = None,
) -> Lifetimes:
    """Read lifetimes from text, a workbook, a Stata, SPSS, SAS or Parquet file, or a DataFrame.

    The format, the header, the layout and the roles of the columns are detected. Where a file
    can be read in two ways, the error names the argument that settles it.

    Parameters
    ----------
    path : str, path, file object or DataFrame
        "-" is standard input. A file may be compressed with gzip.
    time : str, int or list of them, optional
        The column of times, by name or by position from 1. "all" reads every number in a text
        file as a time. Several columns are groups side by side, and are stacked.
    event, entry, count : str or int, optional
        The columns of events, entry times and counts. "none" (or False) says there is none.
    failed : str, number or list of them, optional
        The event codes that mean a failure; several may be joined by commas. Every other code
        means right-censored. "blank" stands for an empty cell.
    left_censored : str, number or list of them, optional
        The event codes that mean a value below a limit, or a failure at some time before an
        inspection. "none" says that there are no such rows.
    lower, upper : str or int, optional
        The columns of an interval's bounds, in place of `time`. An empty bound is open.
    sheet : str or int, optional
        The sheet of a workbook, by name or by position from 1.
    decimal : {".", ","}, optional
        The decimal mark. The other one then separates thousands.
    encoding : str, optional
        The encoding of a text file.
    unit : str, optional
        The unit of time. By default it is read from the header. Dates (by default in days) and
        h:mm:ss durations (hours) are measured in it; for numbers it is only a label.
    where : mapping, optional
        Keeps the rows in which each of these columns has this value, or one of a list of values.
    start, end : str or int, optional
        The columns of a log's dates. An empty end means that the unit is still running.
    as_of : str, date or number, optional
        The date up to which a log runs, or the column that has it for each unit.
    dayfirst : bool, optional
        Whether 03/04/2021 is in April. It is needed only where no date in the file settles that.
    failures, survivors, inspected : str or int, optional
        The columns that count units: failures beside survivors in a life table, or beside the
        number inspected where each unit is inspected once. `survivors` may be "none".
    covariates : str or list of str, optional
        The names of columns that are only covariates. They take no role and raise no doubt.

    Returns
    -------
    Lifetimes
        Its `notes` say what was read and what was ignored, and its `covariates` are the
        columns that have no role.

    Raises
    ------
    DataError
        If the file cannot be opened, is over a limit, is ambiguous or has an unusable cell.

    Warns
    -----
    UserWarning
        If another reading is possible, such as when an ignored column could hold counts or
        entry times. The text of each warning is also one of the notes.
    """
    keys = dict(time=time, event=event, entry=entry, count=count, lower=lower, upper=upper)
    keys |= dict(start=start, end=end, failures=failures, survivors=survivors, inspected=inspected)
    request = Request.from_arguments(
        keys,
        failed=codes_of(failed),
        left_censored=codes_of(left_censored),
        decimal=decimal,
        unit=checked_unit(unit),
        where={} if where is None else where,
        as_of=as_of,
        dayfirst=dayfirst,
        covariates=covariates,
    )
    content: Any
    content, name = (path, None) if is_instance(path, "pandas", "DataFrame") else fetch(path)
    workbook = isinstance(content, bytes) and is_workbook(content)
    if sheet is not None and not workbook:
        raise DataError(f"{flag('sheet')} is for workbooks, and this is not one.")
    program = format_of(content) if isinstance(content, bytes) else None
    if isinstance(content, bytes | str) and not workbook and not program:
        # Rebinding lets go of a large file's bytes before its text is split.
        content = decode(content, encoding, request)
        table = read_text(content, request)
    elif request.every_number:
        raise DataError(f"{flag('time', 'all')} is for text. Name one column of this table.")
    elif program:
        table = read_statistical_file(content, program, encoding)
    else:
        table = read_workbook(content, sheet, request) if workbook else read_frame(content, {})
    del content
    data = to_lifetimes(table, request, name)
    request.warn()
    return data
