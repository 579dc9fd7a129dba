"""A user's data together with the distinct rows that the fitters work on."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lindley_pm.data.lifetimes import Lifetimes
from lindley_pm.data.rows import Rows
from lindley_pm.data.suitability import check_support
from lindley_pm.families.base import Family
from lindley_pm.numerics.namespace import Array


class Merged(NamedTuple):
    """Merging equal rows makes grouped and written-out data the same problem."""

    data: Lifetimes
    rows: Rows
    merged_into: Array  # the distinct row of each given row that holds a unit

    @classmethod
    def of(cls, data: Lifetimes) -> Merged:
        """Merge the data's equal rows."""
        return cls(data, *Rows.of(data).distinct())

    def check_support(self, family: Family) -> None:
        """Refuse a value that the family cannot produce, naming its row as the user gave it."""
        data = self.data
        check_support(family, Rows(data.lower, data.upper, data.entry, data.count), data.where)

    def row_of_unit(self) -> Array:
        """Return the distinct row of each unit, in the order given."""
        return np.repeat(self.merged_into, self.data.count[self.data.count > 0])


def distinct_rows(data: Lifetimes) -> Rows:
    """Return the data's distinct rows, in order of time."""
    return Merged.of(data).rows
