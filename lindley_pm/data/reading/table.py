"""Cells held by column, whether they came from text, a workbook or a DataFrame."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lindley_pm.data.checks import Floats, quote
from lindley_pm.data.reading import limits

# A short string takes 16 bytes in this type, against about 60 as a Python object.
TEXT = np.dtypes.StringDType()
Row = tuple[int, Sequence[str | float]]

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

    @property
    def label(self) -> str:
        """The column as a message names it."""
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
        cells = self.raw[self.raw != ""] if self.raw.dtype == TEXT else self.raw
        spread = cells[:: max(1, len(cells) // _SAMPLE)]
        return [text for cell in spread.tolist() if (text := as_text(cell))]

    def take(self, rows: slice | NDArray[np.bool_]) -> Column:
        """Return the column with only these rows."""
        original = None if self.original is None else self.original[rows]
        return replace(self, raw=self.raw[rows], original=original)


@dataclass(frozen=True)
class Table:
    """Columns of equal length, with the file's line number for each row."""

    columns: list[Column]
    lines: NDArray[np.int64]
    separator: str | None = None
    # Titles and comments, which may say how events are coded.
    caption: str = ""
    row_word: str = "line"

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, i: int) -> list[str]:
        """Return the cells of a row as text."""
        return [as_text(column.raw[i]) for column in self.columns]

    def take(self, rows: slice | NDArray[np.bool_]) -> Table:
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
        return f"{self.row_word} {self.lines[i]}" + (f", {column.label}" if column else "")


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
