"""Small files made in memory, and the checks that the reader's tests share."""

import warnings
from io import BytesIO

import numpy as np
import pytest
from openpyxl import Workbook

from lindley_pm import DataError, read_lifetimes

TIMES = [12.5, 30.0, 7.25, 1450.75, 88.0]
EVENTS = [1, 0, 1, 1, 0]
PLAIN = "time,event\n12.5,1\n30,0\n7.25,1\n1450.75,1\n88,0\n"
SEMICOLONS = "time;event\n12,5;1\n30;0\n7,25;1\n1450,75;1\n88;0\n"
ROWS = [["time", "event"], *zip(TIMES, EVENTS, strict=True)]


def workbook(rows=None, **sheets):
    """Return the bytes of an .xlsx file with one sheet of `rows`, or with named sheets."""
    book = Workbook()
    book.remove(book.active)
    for title, cells in (sheets or {"Sheet1": rows}).items():
        page = book.create_sheet(title)
        for row in cells:
            page.append(row)
    file = BytesIO()
    book.save(file)
    return file.getvalue()


def as_file(content):
    return BytesIO(content.encode() if isinstance(content, str) else content)


def read(content, **flags):
    """Read a file that must raise no doubt."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return read_lifetimes(as_file(content), **flags)


def read_with_doubt(content, doubt, **flags):
    """Read a file that must raise a warning which matches `doubt` and is also a note."""
    with pytest.warns(UserWarning, match=doubt) as caught:
        data = read_lifetimes(as_file(content), **flags)
    assert all(str(warning.message) in data.notes for warning in caught)
    return data


def refusal(content, **flags):
    """Return the message with which a file is refused."""
    with pytest.raises(DataError) as caught:
        read(content, **flags)
    return str(caught.value)


def assert_holds(data, times=TIMES, events=EVENTS, count=1):
    """Check every row of exact and right-censored data. Scalars stand for all rows."""
    assert data.lower.tolist() == list(times)
    np.testing.assert_array_equal(data.upper, np.where(events, times, np.inf))
    np.testing.assert_array_equal(data.count, count)
