"""Tell the totals and remarks below a table from its rows of data."""

import re

import numpy as np

from lindley_pm.data.checks import quote
from lindley_pm.data.reading.numbers import MISSING, is_number, is_numeric, is_value
from lindley_pm.data.reading.request import Request, listed, name_lines
from lindley_pm.data.reading.table import Table
from lindley_pm.errors import DataError

_LONGEST = 200
_TOTAL = re.compile(
    r"^(?:(?:grand |sub-?)?totals?|sum|summe|soma|suma|gesamt)\b.{0,20}$", re.I | re.M
)
_STATISTIC = re.compile(
    r"(?:mean|average|avg|median|min|max|minimum|maximum|sd|std|stdev|std\.? dev\.?|count|n|"
    r"mtbf|mttf|mittelwert|m[eé]dia|moyenne) ?[:=]?|n ?= ?\d+|\(\d+ rows?.*\)|"
    r"=(?:sum|average|median|subtotal|min|max|count|stdev)[\w.]*\([$A-Z\d,]+:[$A-Z\d]+\)",
    re.I,
)


def without_footer(body: Table, request: Request) -> Table:
    """Return the rows of data without the totals and remarks below them, and note those."""
    end = len(body)
    while end > max(1, len(body) - _LONGEST) and _is_footer(body, end - 1):
        end -= 1
    if end == len(body) - 1 and _may_be_unit(body, end):
        label = body.row(end)[0]
        if len(label) > 1 or len(body.row(end - 1)[0]) > 1:
            raise DataError(
                f"{body.at(end, body.columns[0])}: {quote(label)} could be a unit or a summary of "
                "the rows above. Rename a unit, or remove a summary."
            )
        # N follows M among units that are labelled by letters.
        end += 1
    if end < len(body):
        shown = listed(quote(next(filter(None, body.row(i)))) for i in range(end, len(body)))
        where = name_lines(body.lines[end:].tolist())
        numbers = any(is_number(cell) for i in range(end, len(body)) for cell in body.row(i))
        request.note(f"Skipped {where} below the table: {shown}.", doubt=numbers)
        body = body.take(slice(end))
    _refuse_subtotals(body)
    gaps = np.flatnonzero(np.diff(body.lines) > 1)
    if len(body.columns) == 1 and len(gaps):
        request.note(
            f"Skipped lines without a value, first after line {body.lines[gaps[0]]}. "
            "If they stand for units whose times are missing, those units are left out.",
            doubt=True,
        )
    return body


def _is_footer(body: Table, i: int) -> bool:
    row, model = body.row(i), body.row(0)
    j, label = next((j, cell) for j, cell in enumerate(row) if cell)
    if is_number(label) or label.lower() in MISSING:
        return False
    if _TOTAL.match(label) or _STATISTIC.fullmatch(label):
        # A label that recurs, such as "average" for a grade, belongs to the data.
        return int((body.columns[j].text == label).sum()) == 1
    if sum(map(bool, row)) > 1 or is_value(label):
        return False
    # Prose in a column of labels could be a unit without a time, unless it stands apart.
    apart = body.lines[i] - body.lines[i - 1] > 1
    prose = len(label.split()) > 2 or ": " in label
    return bool(apart or (prose and (is_number(model[j]) or ": " in label)))


def _may_be_unit(body: Table, i: int) -> bool:
    """Whether a row labelled like a statistic is in every other way like the row above it."""
    row, above = body.row(i), body.row(i - 1)
    return (
        row[0].lower() in ("n", "max", "min", "sd")
        and not is_number(above[0])
        and list(map(bool, row)) == list(map(bool, above))
        and body.lines[i] - body.lines[i - 1] == 1
    )


def _refuse_subtotals(body: Table) -> None:
    column = body.columns[0]
    text = "" if is_numeric(column) else "\n".join(column.text.tolist())
    totals = [m.group() for m in _TOTAL.finditer(text) if len(m.group().split()) < 3]
    if not totals or 2 * len(totals) >= len(body):
        return
    if len(rows := np.flatnonzero(column.text == totals[0])):
        raise DataError(
            f"{body.at(rows[0], column)}: {quote(totals[0])} looks like a total among the rows of "
            "data. Remove the row, or rename it if it is a unit."
        )
