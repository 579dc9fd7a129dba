"""The result of a comparison."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from lindley_pm.data import Lifetimes
from lindley_pm.workflow.display import Printable, aligned, decimals, wrapped
from lindley_pm.workflow.results.fit import Fit

if TYPE_CHECKING:
    import pandas as pd

_PRINTED = {"elpd": 2, "se": 2, "elpd_diff": 2, "dse": 2, "weight": 2, "aic": 1, "ks": 3}


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Printable):
    """The immutable result of `compare`.

    Attributes
    ----------
    data : Lifetimes
    ic : {"loo", "waic"}
    seed : int
    fits : mapping
        The fits by ``(family, method)``, or with ``formula=`` by ``(family, method, formula)``. A
        row whose status is ``failed`` has none.
    best : Fit or None
        The highest-ranked fit with status ``ok``. If no ranked fit has it, the highest-ranked,
        and `conclusion` says that it cannot be trusted. None if nothing could be ranked.
    conclusion : str
        The outcome in plain words.
    notes : tuple of str
        What is needed to read the table.
    """

    data: Lifetimes
    ic: str
    seed: int
    fits: Mapping[tuple[str, ...], Fit]
    best: Fit | None
    conclusion: str
    notes: tuple[str, ...]
    _table: pd.DataFrame

    @property
    def table(self) -> pd.DataFrame:
        """A row for each family and method, the best predictor first.

        The columns are family, method, status, elpd, se, elpd_diff (from the first row, so at
        most 0), dse (its standard error), weight, loglik, aic, bic, ks and message. A fit that
        could not be made has the status ``failed``, and the reason as its message.
        """
        return self._table.copy()

    def __repr__(self) -> str:
        rows = [["family", "method", "status", *_PRINTED]]
        for row in self._table.to_dict("records"):
            figures = (decimals(row[name], places) for name, places in _PRINTED.items())
            rows.append([row["family"], row["method"], row["status"], *figures])
        notes = "\n".join(map(wrapped, self.notes))
        parts = self.data.describe(), aligned(rows, left=3), notes, wrapped(self.conclusion)
        return "\n\n".join(filter(None, parts))
