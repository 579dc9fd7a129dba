"""The checked columns of one sample, or of a batch of samples."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lindley_pm.data.lifetimes import Lifetimes
from lindley_pm.numerics.namespace import Array

Index = Array | slice

_SAMPLES_PER_BATCH, _VALUES_PER_BATCH = 2_000, 1_000_000


class Rows(NamedTuple):
    """The columns of `Lifetimes` for a batch: each is (samples, rows), or (rows,) if shared."""

    lower: Array
    upper: Array
    entry: Array
    units: Array

    @classmethod
    def of(cls, data: Lifetimes) -> Rows:
        """Return the rows that hold any unit, as given."""
        kept = data.count > 0
        return cls(data.lower[kept], data.upper[kept], data.entry[kept], data.count[kept])

    @classmethod
    def from_times(cls, time: Array, event: Array | None = None) -> Rows:
        """Return single units that failed at `time`, or were right-censored where not `event`."""
        upper = time if event is None else np.where(event, time, np.inf)
        width = time.shape[-1]
        return cls(time, upper, np.full(width, -np.inf), np.ones(width, dtype=np.int64))

    @property
    def size(self) -> int:
        """The number of samples."""
        return max(len(column) if column.ndim == 2 else 1 for column in self)

    @property
    def width(self) -> int:
        """The number of rows in each sample."""
        return self.lower.shape[-1]

    def take(self, index: Index) -> Rows:
        """Return the chosen samples."""
        return Rows(*(column[index] if column.ndim == 2 else column for column in self))

    def sample(self, i: int) -> Rows:
        """Return one sample on its own."""
        return Rows(*(column[i] if column.ndim == 2 else column for column in self))

    def without_one(self, columns: Array) -> Rows:
        """Return, for each of the given rows of one sample, the sample less a unit of that row."""
        units = np.tile(self.units, (len(columns), 1))
        units[np.arange(len(columns)), columns] -= 1
        return self._replace(units=units)

    def distinct(self, *keys: Array) -> tuple[Rows, Array]:
        """Merge and sort one sample's rows that are equal, in `keys` too. Say where each went."""
        order = np.lexsort((*keys, self.entry, self.upper, self.lower))
        columns = np.array([*self[:3], *keys])[:, order]
        first = np.ones(len(order), dtype=bool)
        first[1:] = (columns[:, 1:] != columns[:, :-1]).any(axis=0)
        merged_into = np.empty(len(order), dtype=np.intp)
        merged_into[order] = first.cumsum() - 1
        lower, upper, entry = columns[:3, first]
        units = np.add.reduceat(self.units[order], first.nonzero()[0])
        return Rows(lower, upper, entry, units), merged_into


def batches(count: int, width: int, most: int = _SAMPLES_PER_BATCH) -> Iterator[slice]:
    """Split `count` samples of `width` rows into runs that take little memory."""
    step = max(1, min(most, _VALUES_PER_BATCH // width))
    return (slice(start, min(start + step, count)) for start in range(0, count, step))
