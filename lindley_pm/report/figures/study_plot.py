"""A simulation study's error and coverage, against the sample size and the penalty's weight."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lindley_pm.errors import MethodError, match_name
from lindley_pm.report.figures import style
from lindley_pm.study.result import Study

if TYPE_CHECKING:
    import pandas as pd

QUANTITIES = {
    "mse": "MSE of {} (ok fits)",
    "bias": "Bias of {} (ok fits)",
    "median_abs_error": "Median absolute error of {}",
    "coverage": "Coverage of {}",
    "width": "Median interval width of {}",
    "ok": "Share of fits that are ok",
}
_MOST_ETAS, _MOST_TICKS = 3, 6


def plot_study(
    study: Study,
    kind: str | None = None,
    *,
    parameter: str | None = None,
    against: str | None = None,
    ax: Axes | None = None,
) -> Axes | Figure:
    """Draw a study's error and coverage, with bars of one Monte Carlo standard error.

    Against n, a study with more than three values of eta shows the best and the one nearest 1.

    Parameters
    ----------
    study
    kind
        One panel: ``"mse"``, ``"bias"``, ``"median_abs_error"``, ``"coverage"``, ``"width"`` or
        ``"ok"``, as in `Study.table`. By default the MSE and the coverage.
    parameter
        By default each of them, or with `kind` the first.
    against
        ``"n"`` or ``"eta"``. By default n and, without `kind`, eta too if the study varies it.
    ax
        Where to draw the one panel.

    Returns
    -------
    Axes or Figure
        The Axes of one panel, or the Figure of several.
    """
    if not isinstance(study, Study):
        raise TypeError(f"Give the result of simulate, not {type(study).__name__}.")
    panels = StudyPanels(study)
    kinds, names, axes = panels.kinds, list(study.params), panels.axes
    if kind is not None:
        kinds, names, axes = [match_name(kind, QUANTITIES, "kind of panel")], names[:1], ["n"]
    if parameter is not None:
        names = [match_name(parameter, study.params, "parameter")]
    if against is not None:
        axes = [match_name(against, ("n", "eta"), "axis")]
    chosen = [partial(panels.panel, k, name, x) for x in axes for name in names for k in kinds]
    return style.draw(chosen, ax)


class StudyPanels:
    """The panels of `plot_study`. `kinds` and `axes` are the ones that it draws by default."""

    def __init__(self, study: Study) -> None:
        self.study, self.table = study, study.table
        self.kinds = ["mse", "coverage"] if self.table["coverage"].notna().any() else ["mse"]
        self.axes = ["n", "eta"] if self.table["eta"].nunique() > 1 else ["n"]
        self.curves = {"n": self._against_n(), "eta": self._against_eta()}

    def panel(self, kind: str, parameter: str, against: str, ax: Axes) -> None:
        """Draw one quantity of one parameter."""
        if not self.curves[against]:
            raise MethodError("This study has no eta: it needs map or map_unconstrained.")
        # The two sets of curves can share a legend, so they must not share their looks.
        first = len(self.curves["n"]) if against == "eta" else 0
        places, shown = [], []
        for i, (name, rows) in enumerate(self.curves[against].items(), first):
            rows = rows[rows["parameter"] == parameter].sort_values(against)
            values = rows.reindex(columns=[kind, f"{kind}_se"]).to_numpy(float).T
            x, (y, error) = rows[against].to_numpy(), np.where(np.isinf(values), np.nan, values)
            look = style.points(i) | style.line(i)
            ax.plot(x, y, label=name, **look)
            ax.vlines(x, y - error, y + error, look["color"], linewidth=0.8)
            places.append(x)
            shown.append(y[~np.isnan(y)])
        self._vertical(ax, kind, np.concatenate(shown))
        if against == "n":
            _size_axis(ax, np.unique(np.concatenate(places)))
        else:
            ax.locator_params(axis="x", nbins=6, steps=[1, 2, 5, 10])
        ax.set_xlabel("Sample size, n" if against == "n" else "Weight of the penalty, eta")
        ax.set_ylabel(style.plain(QUANTITIES[kind].format(parameter)))

    def _vertical(self, ax: Axes, kind: str, values: np.ndarray) -> None:
        reference: dict = {"color": style.DATA, "linewidth": 0.8, "linestyle": ":", "zorder": 0}
        if not len(values):
            ax.text(0.5, 0.3, "no finite value", ha="center", transform=ax.transAxes)
        if kind == "coverage":
            ax.axhline(self.study.level, label=f"nominal {100 * self.study.level:g}%", **reference)
        elif kind == "bias":
            ax.axhline(0.0, **reference)
        elif kind == "ok":
            ax.set_ylim(-0.03, 1.03)
        elif len(values) and 0 < 10 * values.min() < values.max():
            style.set_scale(ax, "y", "log", values.min() / 1.6, values.max() * 1.8)
        else:
            ax.set_ylim(bottom=0.0)

    def _against_n(self) -> dict[str, pd.DataFrame]:
        curves = {}
        for method, rows in self.table.groupby("method", sort=False):
            if not (etas := list(rows["eta"].dropna().unique())):
                curves[method] = rows
            for eta in etas if len(etas) <= _MOST_ETAS else self._telling(method, etas):
                curves[f"{method}, eta = {eta:g}"] = rows[rows["eta"] == eta]
        return curves

    def _telling(self, method: str, etas: list[float]) -> list[float]:
        usual = min(etas, key=lambda eta: abs(eta - 1.0))
        try:
            return sorted({usual, self.study.best_eta(method=method)})
        except MethodError:  # no eta has an ok fit, so none is best
            return [usual]

    def _against_eta(self) -> dict[str, pd.DataFrame]:
        groups = self.table.dropna(subset="eta").groupby(["method", "n"], sort=False)
        return {f"{method}, n = {n}": rows for (method, n), rows in groups}


def _size_axis(ax: Axes, sizes: np.ndarray) -> None:
    """Put ticks at the sizes themselves, leaving out those that would touch."""
    ax.set(xscale="log", xlim=(sizes[0] / 1.1, sizes[-1] * 1.1))
    ticks, gap = [sizes[0]], (sizes[-1] / sizes[0]) ** (1 / (_MOST_TICKS + 1))
    for size in sizes[1:]:
        ticks += [size] * bool(size >= gap * ticks[-1])
    ax.set_xticks(ticks, map(str, ticks))
    ax.xaxis.set_minor_locator(ticker.NullLocator())
