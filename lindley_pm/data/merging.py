"""A user's data together with the distinct rows that the fitters work on."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lindley_pm.data.lifetimes import Lifetimes
from lindley_pm.data.rows import Rows
from lindley_pm.data.suitability import check_support
from lindley_pm.families.base import Family
from lindley_pm.numerics.namespace import Array

if TYPE_CHECKING:
    import pandas as pd


class Merged(NamedTuple):
    """Merging equal rows makes grouped and written-out data the same problem."""

    data: Lifetimes
    rows: Rows
    merged_into: Array  # the distinct row of each given row that holds a unit

    @classmethod
    def of(cls, data: Lifetimes, covariates: Sequence[pd.Series] = ()) -> Merged:
        """Merge the data's rows that are equal, and that agree in these `covariates`."""
        keys = []
        for column in covariates:
            numeric = column.dtype.kind in "biuf"
            values = (
                column.to_numpy(float, na_value=np.nan)
                if numeric
                else column.factorize(sort=True)[0]
            )
            keys.append(values[data.count > 0])
        return cls(data, *Rows.of(data).distinct(*keys))

    def given_rows(self) -> Array:
        """Return, for each distinct row, the first of the user's rows that went into it."""
        first = np.unique(self.merged_into, return_index=True)[1]
        return np.flatnonzero(self.data.count > 0)[first]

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
