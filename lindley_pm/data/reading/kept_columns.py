"""Keep a table's unused columns as covariates, and notice those that look like groups."""

from functools import partial
from typing import Any

import numpy as np

from lindley_pm.data.lifetimes import Covariates
from lindley_pm.data.reading.numbers import MISSING, numbers_if_all
from lindley_pm.data.reading.table import Column, Table

# Among words, "None" and "-" are levels like any other.
_MISSING_TEXT = MISSING - {"none", "-", "--"}


def keep(table: Table, unused: list[Column], mark: str | None) -> Covariates:
    """Return a way to get each column's values, which costs nothing until they are asked for."""
    kept: dict[str, Any] = {}
    for column in unused:
        if table.headed and not column.name and column.position == 1:
            continue  # The row names of R and pandas.
        name = column.name or f"column_{column.position}"
        name = f"{name}_{column.position}" if name in kept else name
        if column.original is not None:
            kept[name] = column.original
        else:
            kept[name] = partial(_values, Column(column.raw, 0), mark, table.separator)
    return kept


def _values(column: Column, mark: str | None, separator: str | None) -> Any:
    numbers = numbers_if_all(column, mark, separator)
    if numbers is None:
        cells = [None if cell.lower() in _MISSING_TEXT else cell for cell in column.text.tolist()]
        return np.array(cells, dtype=object)
    whole = (numbers == np.floor(numbers)) & (np.abs(numbers) < 2**53)
    return numbers.astype(np.int64) if whole.all() else numbers
