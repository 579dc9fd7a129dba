"""The ranking of a comparison as a figure."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from lindley_pm.report.figures import style
from lindley_pm.workflow.predictions.average import model_name
from lindley_pm.workflow.results.compared import Comparison

_FURTHEST_BEHIND = 8.0  # in standard errors of the best elpd
_MOST_MODELS = 40


def plot_compare(comparison: Comparison, *, ax: Axes | None = None) -> Axes:
    """Draw each ranked fit's elpd with its standard errors, a row for each of up to 40 models.

    The thin bar is the standard error of the elpd. The thick one is that of its difference from
    the first fit, and is the one to judge a gap by. A fit whose status is not ``ok`` is hollow,
    and one far behind is an arrow at the edge.

    Parameters
    ----------
    comparison
    ax
        Where to draw.

    Returns
    -------
    Axes
    """
    if not isinstance(comparison, Comparison):
        raise TypeError(f"Give the result of compare, not {type(comparison).__name__}.")
    return style.draw_one(partial(ranking_panel, comparison), ax, ranking_size(comparison))


def ranking_size(comparison: Comparison, narrow: bool = False) -> tuple[float, float]:
    """Return a size in inches that leaves each family room."""
    table = _ranked(comparison)
    row = max(0.25, 0.1 * table["method"].nunique() + 0.06)
    names = 0.07 * max(map(len, table["family"]), default=0)
    width = max(style.PANEL_SIZE[0], names + (2.6 if narrow else 6.5))
    return width, 1.3 + row * table["family"].nunique()


def _ranked(comparison: Comparison) -> pd.DataFrame:
    """Return the rows of the leading models, each named with its formula."""
    table = comparison.table.dropna(subset="elpd_diff")
    table = table.assign(family=[model_name(row) for row in table.itertuples()])
    return table[table["family"].isin(table["family"].unique()[:_MOST_MODELS])]


def ranking_panel(comparison: Comparison, ax: Axes) -> None:
    """Draw the ranking."""
    table = _ranked(comparison)
    if table.empty:
        raise ValueError("No fit could be ranked, so there is no ranking to draw.")
    families, methods = list(table["family"].unique()), sorted(table["method"].unique())
    top = table.iloc[0]
    near = table["elpd_diff"] >= -_FURTHEST_BEHIND * max(top.se, 4.0)
    # The gaps set the scale: under heavy censoring each se is many times as long as any of them.
    low, high = (table.elpd - table.dse)[near].min(), (table.elpd + table.dse)[near].max()
    margin = max(0.08 * (high - low), 1.0)
    for i, method in enumerate(methods):
        rows, look = table[table["method"] == method], style.points(i, 5.0)
        y = np.array([families.index(name) for name in rows["family"]], dtype=float)
        y += 0.75 * ((i + 0.5) / len(methods) - 0.5)
        x, shown, ok = rows.elpd.to_numpy(), near[rows.index].to_numpy(), rows.status == "ok"
        for error, width, alpha in ((rows.se, 0.7, 0.35), (rows.dse, 2.4, 1.0)):
            left, right = ((x + side * error.to_numpy())[shown] for side in (-1, 1))
            ax.hlines(y[shown], left, right, look["color"], lw=width, alpha=alpha)
        ax.plot(x[shown & ok], y[shown & ok], label=method, **look)
        ax.plot(x[shown & ~ok], y[shown & ~ok], markerfacecolor="white", **look)
        edge = np.full((~shown).sum(), low - 0.5 * margin)
        ax.plot(edge, y[~shown], "<", color=look["color"], markersize=5)
    ax.axvline(top.elpd, color=style.DATA, linewidth=0.8, linestyle=":", zorder=0)
    _explain(ax, (table.status[near] != "ok").any(), not near.all())
    style.set_scale(ax, "x", "linear", low - margin, high + margin)
    ax.locator_params(axis="x", nbins=5)
    ax.set_yticks(range(len(families)), map(style.plain, families), fontsize=9)
    ax.set(ylim=(len(families) - 0.5, -0.5), ylabel="Family")
    ax.set_xlabel(f"{comparison.ic.upper()} elpd (higher is better)")


def _explain(ax: Axes, hollow: bool, far: bool) -> None:
    ax.plot([], [], color=style.DATA, linewidth=0.7, alpha=0.35, label="± se")
    ax.plot([], [], color=style.DATA, linewidth=2.4, label="± se of the gap")
    if hollow:
        ax.plot([], [], "o", color=style.DATA, markerfacecolor="white", label="status not ok")
    if far:
        ax.plot([], [], "<", color=style.DATA, label="off the scale")
