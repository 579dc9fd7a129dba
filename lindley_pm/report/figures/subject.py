"""What a figure of predictions shows: who predicts, at which settings, and over which units."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes

from lindley_pm.data.merging import distinct_rows
from lindley_pm.data.rows import Rows
from lindley_pm.numerics.namespace import Array
from lindley_pm.report.figures import style
from lindley_pm.report.figures.empirical import Empirical
from lindley_pm.report.figures.subjects import label
from lindley_pm.workflow.arguments import checked_share
from lindley_pm.workflow.predictions import settings as chosen
from lindley_pm.workflow.predictions.average import Average
from lindley_pm.workflow.predictions.unasked import covariates_of, leader, quick_prediction
from lindley_pm.workflow.results.compared import Comparison
from lindley_pm.workflow.results.fit import Fit

if TYPE_CHECKING:
    import pandas as pd


class Subject:
    """A fit, or a comparison's average, with a group for each setting or one for all the data."""

    def __init__(self, result: Fit | Comparison, level: float, covariates: Any = None) -> None:
        if not isinstance(result, Fit | Comparison):
            raise TypeError(f"Give the result of fit or of compare, not {type(result).__name__}.")
        if (source := result if isinstance(result, Fit) else result._source) is None:
            raise ValueError("No fit could be ranked, so there is no prediction to draw.")
        self.source, self.level, self.data = source, checked_share(level), result.data
        self.used, self.discrete = covariates_of(source), leader(source)._model.family.discrete
        if self.used and covariates is None:
            covariates = chosen.usual_settings(self.data, self.used)
        self.settings = chosen.checked_settings(covariates, self.used, self.data)
        self.grouped = self.settings is not None

    @cached_property
    def whole(self) -> Empirical:
        """The estimate from all the units, which sets the time axis."""
        return Empirical(distinct_rows(self.data), self.discrete)

    @property
    def name(self) -> str:
        """Who predicts."""
        if isinstance(self.source, Average) and len(self.source.fits) > 1:
            return "average of the models" if self.used else "average of the families"
        return label(leader(self.source))

    @property
    def names(self) -> list[str]:
        """The name of each group in a legend: its setting, less what all have in common."""
        if (settings := self.settings) is None:
            return [self.name]
        if len(varied := settings.columns[settings.nunique() > 1]):
            settings = settings[varied]
        return [style.plain(chosen.in_words(row)) for row in settings.to_dict("records")]

    @cached_property
    def rows(self) -> list[Rows | None]:
        """The units of each group, or None for a setting that no unit has."""
        if self.settings is None:
            return [self.whole.rows]
        every, known = Rows.of(self.data), self.data.covariates[self.data.count > 0]
        within = np.ones((len(self.settings), every.width), dtype=bool)
        few_groups = len(known[self.used].drop_duplicates()) <= chosen.MOST_SETTINGS
        for name, column in self.settings.items():
            if few_groups or column.nunique() > 1:
                within &= _members(known[name], column)
        return [
            Rows(*(x[own] for x in every)).distinct()[0] if own.any() else None for own in within
        ]

    @property
    def extrapolates(self) -> bool:
        """Whether some setting has no units."""
        return any(rows is None for rows in self.rows)

    @property
    def age(self) -> float | None:
        """The earliest entry, on which the data's own curve is conditional."""
        return self.whole.start if self.whole.start > 0 else None

    @property
    def time_label(self) -> str:
        """The name of a time axis."""
        name = style.in_unit("Count" if self.discrete else "Time", self.data.unit)
        return name if self.age is None else f"{name}, given that it exceeds {self.age:.4g}"

    def predict(self, what: str, at: Any) -> Array:
        """Return the estimates and limits as (3, groups, points), conditional as the data are."""
        table = quick_prediction(self.source, what, at, self.level, None, self.age, self.settings)
        return table.to_numpy().T.reshape(3, len(self.names), -1)

    def name_band(self, ax: Axes, several: bool) -> None:
        """Add the band to the legend, in grey if there are several."""
        colour = style.DATA if several else style.COLOURS[0]
        ax.fill([], [], color=colour, alpha=0.16, lw=0, label=f"{100 * self.level:g}% band")


def _members(known: pd.Series, column: pd.Series) -> Array:
    """Mark each setting's units as (settings, units): equal, or for a measurement the nearest."""
    wanted, values = column.to_numpy()[:, None], known.to_numpy()
    if not chosen.is_measured(known) or known.nunique() <= chosen.MOST_SETTINGS:
        return np.asarray(wanted.astype(object) == values.astype(object))
    gaps = np.abs(wanted - values).astype(float)
    return (gaps == gaps.min(axis=0)) & (values.min() <= wanted) & (wanted <= values.max())
