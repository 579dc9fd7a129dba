"""Cells held by column, whether they came from text, a workbook or a DataFrame."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lindley_pm.data.checks import Floats, quote
from lindley_pm.data.reading import limits
from lindley_pm.data.reading.request import listed

# A short string takes 16 bytes in this type, against about 60 as a Python object.
TEXT = np.dtypes.StringDType()
Row = tuple[int, Sequence[str | float]]
Rows = slice | NDArray[np.bool_] | NDArray[np.intp]

_SAMPLE = 1000
# So few rows die young. Longer chunks set off full garbage collections, which cost quadratic time.
_CHUNK = 200


@dataclass(frozen=True, eq=False)
class Column:
    """One column. `raw` holds text, floats, or objects that are either."""

    raw: NDArray[Any]
    position: int
    name: str = ""
    # The values as a DataFrame had them, with their categories and types.
    original: Any = None
    # The column before `where` chose among its rows. What cells mean is judged on all of them.
    whole: Column | None = None
    # In a column stacked from several, the label of the one that each cell came from.
    sources: NDArray[Any] | None = None

    @property
    def label(self) -> str:
        """The column as a message names it."""
        if self.sources is not None:
            return listed(dict.fromkeys(self.sources.tolist()))
        return f"column {quote(self.name) if self.name else self.position}"

    @cached_property
    def text(self) -> NDArray[Any]:
        """Every cell as text."""
        if self.raw.dtype == TEXT:
            return self.raw
        return np.array([as_text(cell) for cell in self.raw.tolist()], dtype=TEXT)

    @cached_property
    def stored(self) -> Floats:
        """The cells that were stored as numbers and need no parsing, with NaN elsewhere."""
        if self.raw.dtype == TEXT:
            return np.full(len(self.raw), np.nan)
        if self.raw.dtype == object:
            return np.array([np.nan if isinstance(cell, str) else cell for cell in self.raw])
        return self.raw

    @cached_property
    def sample(self) -> list[str]:
        """Filled cells from all along the column: enough to tell what it holds."""
        if self.whole is not None:
            return self.whole.sample
        rows = np.flatnonzero(~np.isnan(self.raw) if self.raw.dtype == float else self.raw != "")
        spread = self.raw[rows[:: max(1, len(rows) // _SAMPLE)]]
        return [text for cell in spread.tolist() if (text := as_text(cell))]

    @cached_property
    def distinct(self) -> list[str]:
        """The distinct cells, an empty one too, in the order of their first rows."""
        return list(dict.fromkeys(map(as_text, dict.fromkeys(self._hashable()))))

    def _hashable(self) -> list[Any]:
        # No two NaN are equal, so each would count as a cell of its own.
        if self.raw.dtype == np.float64 and np.isnan(self.raw).any():
            return np.where(np.isnan(self.raw), "", self.raw.astype(object)).tolist()
        return self.raw.tolist()

    def mapped(self, values: Mapping[str, Any], dtype: type) -> NDArray[Any]:
        """Return for each row the value that stands under its cell's text."""
        cells = self._hashable()
        if self.raw.dtype != TEXT:
            values = {cell: values[as_text(cell)] for cell in dict.fromkeys(cells)}
        return np.fromiter(map(values.__getitem__, cells), dtype=dtype, count=len(cells))

    def row_of(self, cell: str) -> int:
        """Return the first row that holds this text."""
        return int((self.text == cell).argmax())

    def patched(self, rows: NDArray[np.bool_], other: Column) -> Column:
        """Return the column with the cells of another in these rows."""
        raw = np.where(rows, other.raw.astype(object), self.raw.astype(object))
        sources = np.array([self.label, other.label], dtype=object)[rows.astype(int)]
        return replace(self, raw=raw, sources=sources)

    def take(self, rows: Rows) -> Column:
        """Return the column with only these rows."""
        original, sources = (x if x is None else x[rows] for x in (self.original, self.sources))
        return replace(self, raw=self.raw[rows], original=original, sources=sources)


@dataclass(frozen=True)
class Table:
    """Columns of equal length, with the file's line number for each row."""

    columns: list[Column]
    lines: NDArray[np.int64]
    separator: str | None = None
    # Titles and comments, which may say how events are coded.
    caption: str = ""
    row_word: str = "line"
    # The cells of the row above the header, which may name groups of columns.
    above: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def headed(self) -> bool:
        """Whether any column has a name."""
        return any(column.name for column in self.columns)

    def row(self, i: int) -> list[str]:
        """Return the cells of a row as text."""
        return [as_text(column.raw[i]) for column in self.columns]

    def take(self, rows: Rows) -> Table:
        """Return the table with only these rows."""
        columns = [column.take(rows) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[rows])

    def without_blank_rows(self) -> Table:
        """Return the table without the rows in which no cell is filled."""
        filled = np.zeros(len(self), dtype=bool)
        for column in self.columns:
            filled |= column.raw != ""
        return self if filled.all() else self.take(filled)

    def at(self, i: int, column: Column | None = None) -> str:
        """Label a row, or one of its cells, for a message."""
        line = f"{self.row_word} {self.lines[i]}"
        if column is None:
            return line
        return f"{line}, {column.label if column.sources is None else column.sources[i]}"


def as_text(cell: str | float) -> str:
    """Return a cell as text. NaN is an empty cell."""
    if isinstance(cell, str):
        return cell
    return "" if cell != cell else f"{cell:.15g}"


def collect(rows: Iterable[Row], *, typed: bool = False) -> Table:
    """Gather (line, cells) rows into a table. With `typed`, cells may be floats."""
    dtype: Any = object if typed else TEXT
    stream = iter(rows)
    lines: list[NDArray[np.int64]] = [np.empty(0, dtype=np.int64)]
    parts: list[list[NDArray[Any]]] = []
    length = 0
    while chunk := list(islice(stream, _CHUNK)):
        numbers, cells = zip(*chunk, strict=True)
        width = max(map(len, cells))
        limits.check_shape(length + len(chunk), max(width, len(parts)))
        parts += [[np.full(length, "", dtype=dtype)] for _ in range(width - len(parts))]
        for part, values in zip_longest(parts, zip_longest(*cells, fillvalue="")):
            values = values or [""] * len(chunk)
            part.append(np.array(values if typed else list(map(str.strip, values)), dtype=dtype))
        lines.append(np.array(numbers, dtype=np.int64))
        length += len(chunk)
    # Each column's chunks are let go as soon as they are joined.
    columns = [Column(np.concatenate(parts.pop(0)), j + 1) for j in range(len(parts))]
    return Table(columns, np.concatenate(lines)).without_blank_rows()
