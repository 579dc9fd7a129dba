"""Read a pandas DataFrame as a table."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from lindley_pm.data import checks
from lindley_pm.data.reading import names
from lindley_pm.data.reading.table import Column, Table
from lindley_pm.errors import DataError


def read_frame(frame: Any, arrays: Mapping[str, Any]) -> Table:
    """Return the frame's table, with one more column, named by its role, for each of `arrays`."""
    if frame.empty:
        raise DataError("There are no data: the DataFrame is empty.")
    if is_indexed_by_time(frame.index, frame.columns):
        frame = frame.reset_index()
    # pandas numbers the columns that have no names.
    headed = not all(isinstance(label, int | np.integer) for label in frame.columns)
    columns = [
        Column(
            _cells(series), j, str(label).strip() if headed else "", checks.copied_column(series)
        )
        for j, (label, series) in enumerate(frame.items(), 1)
    ]
    for j, (role, values) in enumerate(arrays.items(), len(columns) + 1):
        cells = checks.as_column(values, role, checks.row_label, len(frame))
        # The array takes the place of its own column, as in ``event=frame["dead"]``.
        source = getattr(values, "name", None)
        same = [c for c in columns if c.name == source and np.array_equal(c.stored, cells)]
        columns = [c for c in columns if c.name != role and c not in same]
        columns.append(Column(cells, j, role))
    return Table(columns, np.arange(1, len(frame) + 1), row_word="row")


def is_indexed_by_time(index: Any, labels: Any) -> bool:
    """Whether the times are in the index, as groupby and value_counts leave them."""
    roles = {names.role_of(str(label)) for label in labels}
    timed = any(names.role_of(str(name)) == "time" for name in index.names)
    return timed and bool(roles & {"event", "count"}) and not roles & {"time", "lower"}


def _cells(series: Any) -> Any:
    if series.dtype.kind in "iuf":
        return series.to_numpy(dtype=np.float64, na_value=np.nan)
    cells = [
        "" if missing else float(cell) if _is_real(cell) else str(cell).strip()
        for cell, missing in zip(series.tolist(), series.isna().tolist(), strict=True)
    ]
    return np.array(cells, dtype=object)


def _is_real(cell: object) -> bool:
    return isinstance(cell, Real) and not isinstance(cell, bool | np.timedelta64)
