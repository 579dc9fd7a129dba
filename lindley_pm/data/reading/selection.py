"""Keep the rows that `where` asks for."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from lindley_pm.data.checks import quote
from lindley_pm.data.reading.names import fold
from lindley_pm.data.reading.numbers import is_number, numbers_if_all
from lindley_pm.data.reading.request import Request, flag, listed
from lindley_pm.data.reading.roles import look_up
from lindley_pm.data.reading.table import TEXT, Column, Table
from lindley_pm.errors import DataError


def selected(table: Table, request: Request) -> Table:
    """Return the rows in which every named column has one of its wanted values."""
    if not request.where:
        return table
    rows = np.ones(len(table), dtype=bool)
    conditions: list[str] = []
    for key, wanted in request.where.items():
        column = look_up(table, "where", key)
        several = isinstance(wanted, Iterable) and not isinstance(wanted, str)
        cells = {
            c for v in (wanted if several else [wanted]) for c in _cells(v, column, table, request)
        }
        among = f", where {listed(conditions)}," if conditions else ""
        found = column.take(rows).distinct
        if not cells & set(found):
            raise DataError(
                f"No row is left by {flag('where')}: {column.label}{among} has only "
                f"{_values(found)}."
            )
        rows &= column.mapped({cell: cell in cells for cell in column.distinct}, bool)
        conditions.append(f"{column.label} is {' or '.join(map(quote, sorted(cells)))}")
    request.note(f"Kept the {rows.sum()} of {len(table)} rows where {listed(conditions)}.")
    columns = [replace(column.take(rows), whole=column) for column in table.columns]
    return replace(table, columns=columns, lines=table.lines[rows])


def _cells(value: Any, column: Column, table: Table, request: Request) -> list[str]:
    """Return the cells that match a value: as it is written, in another case, or as a number."""
    text, cells = str(value).strip(), column.distinct
    found = [c for c in cells if c == text] or [c for c in cells if fold(c) == fold(text)]
    numbers = numbers_if_all(
        Column(np.array(cells, dtype=TEXT), 0), request.decimal, table.separator
    )
    if numbers is not None and is_number(text):
        own = numbers_if_all(Column(np.array([text], dtype=TEXT), 0), None, None)
        found += [c for c, x in zip(cells, numbers, strict=True) if own is not None and x == own[0]]
    if not found and "," in text:
        return [c for part in text.split(",") for c in _cells(part, column, table, request)]
    if not found:
        raise DataError(
            f"{flag('where')} asks for {quote(text)}, which is not in {column.label}. "
            f"Its values are {_values(cells)}."
        )
    return found


def _values(cells: list[str]) -> str:
    return listed(map(quote, cells), most=20)
