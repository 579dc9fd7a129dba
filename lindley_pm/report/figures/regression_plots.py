"""Figures of what covariates do: time ratios, life against stress, and residuals."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from lindley_pm.data.merging import distinct_rows
from lindley_pm.data.rows import Rows
from lindley_pm.errors import DataError, MethodError, match_name
from lindley_pm.numerics.namespace import ieee_limits
from lindley_pm.report.figures import style
from lindley_pm.report.figures.empirical import Empirical, thinned
from lindley_pm.report.figures.subject import Subject
from lindley_pm.report.figures.subjects import label, one_fit
from lindley_pm.workflow.display import shortened
from lindley_pm.workflow.predictions.answer import quantile_name
from lindley_pm.workflow.predictions.settings import in_words, is_measured
from lindley_pm.workflow.predictions.unasked import quick_prediction
from lindley_pm.workflow.results.compared import Comparison
from lindley_pm.workflow.results.fit import Fit

_LINES, _STRESSES, _MOST_UNITS = (0.1, 0.5, 0.9), 15, 1_000


def plot_time_ratios(
    result: Fit | Comparison, *, ax: Axes | None = None, level: float = 0.95
) -> Axes:
    """Draw each term's time ratio with its interval. Above 1 is a longer life.

    Parameters
    ----------
    result
        A fit that has `time_ratios`, or a comparison for its best fit.
    ax, level
        As in `plot_survival`.

    Returns
    -------
    Axes
    """
    fit = one_fit(result)
    return style.draw_one(
        partial(time_ratio_panel, fit.time_ratios(level), level), ax, ratio_size(fit)
    )


def plot_life_stress(
    result: Fit | Comparison,
    stress: str | None = None,
    *,
    covariates: Any = None,
    ax: Axes | None = None,
    level: float = 0.95,
) -> Axes:
    """Draw the units' times against a numeric covariate, with the B10, median and B90 lines.

    Parameters
    ----------
    result, ax, level
        As in `plot_survival`. The band is that of the B10 life.
    stress
        The column. By default the first numeric one that the formula uses.
    covariates
        Settings that the lines must reach, such as the temperature of use. The other columns
        stay at the first of them, or by default at typical values.

    Returns
    -------
    Axes
    """
    subject = Subject(result, level, covariates)
    if not (known := stresses(subject)):
        raise MethodError("Life against stress needs a fit whose formula uses a numeric column.")
    name = known[0] if stress is None else match_name(stress, known, "numeric covariate")
    return style.draw_one(partial(life_stress_panel, subject, name), ax, style.SINGLE)


def plot_residuals(result: Fit | Comparison, *, ax: Axes | None = None) -> Axes:
    """Draw the Cox-Snell residuals against their own cumulative hazard.

    A unit's residual is its fitted cumulative hazard, censored as the unit is. If the model
    holds they are exponential, and follow the diagonal.

    Parameters
    ----------
    result
        A fit, or a comparison for its best fit.
    ax
        Where to draw.

    Returns
    -------
    Axes
    """
    return style.draw_one(partial(residual_panel, one_fit(result)), ax, style.SINGLE)


def stresses(subject: Subject) -> list[str]:
    """Return the numeric covariates, those with more than two values first."""
    frame = subject.data.covariates
    names = [name for name in subject.used if is_measured(frame[name])]
    return sorted(names, key=lambda name: frame[name].nunique() <= 2)


def ratio_size(fit: Fit) -> tuple[float, float]:
    """Return a size in inches that leaves each term room."""
    return style.PANEL_SIZE[0] + 0.6, 1.0 + 0.3 * len(fit.params)


def time_ratio_panel(table: Any, level: float, ax: Axes) -> None:
    """Draw a table of time ratios."""
    names = [shortened(str(term), 30) for term in table.index]
    style.intervals(ax, names, table[["estimate", "lower", "upper"]].to_numpy(), [1.0])
    ax.axvline(1.0, color=style.DATA, linewidth=0.8, linestyle=":")
    ax.set(xlabel=f"Time ratio, {100 * level:g}% interval", ylabel="Term")


def life_stress_panel(subject: Subject, name: str, ax: Axes) -> None:
    """Draw life against one covariate."""
    asked = subject.settings
    assert asked is not None
    data, rows = subject.data, Rows.of(subject.data)
    stress = data.covariates[name].to_numpy(dtype=float)[data.count > 0]
    every = np.union1d(stress, asked[name].to_numpy(dtype=float))

    def lines(grid: Any) -> tuple[Any, Any]:
        settings = asked.iloc[[0] * len(grid)].assign(**{name: grid})
        table = quick_prediction(
            subject.source, "quantile", _LINES, subject.level, settings=settings
        )
        return grid, table.to_numpy().reshape(len(grid), -1, 3).T

    try:
        grid, (estimate, lower, upper) = lines(np.linspace(every[0], every[-1], _STRESSES))
    except DataError:  # the formula takes the numbers as levels
        grid, (estimate, lower, upper) = lines(every)
    for i, p in enumerate(_LINES):
        ax.plot(grid, estimate[i], label=quantile_name(p, subject.discrete), **style.line(i))
    band = f"{100 * subject.level:g}% band, {quantile_name(0.1, subject.discrete)}"
    ax.fill_between(grid, lower[0], upper[0], color=style.COLOURS[0], alpha=0.16, lw=0, label=band)
    failed = rows.upper < np.inf
    times = np.where(failed, rows.upper, rows.lower)
    for own, words, marker, fill in (
        (failed, "failed", "o", "full"),
        (~failed, "still running", "^", "none"),
    ):
        if len(shown := np.flatnonzero(own)[thinned(int(own.sum()), _MOST_UNITS)]):
            ax.plot(
                stress[shown],
                times[shown],
                marker,
                color=style.DATA,
                markersize=4,
                fillstyle=fill,
                label=words,
            )
    seen = np.concatenate([times, estimate.ravel()])
    style.set_scale(ax, "y", *style.range_of(seen[np.isfinite(seen)]), strict=True)
    others = asked.drop(columns=name).iloc[:1].to_dict("records")
    held = f"\nlines at {in_words(others[0])}" if others and others[0] else ""
    ax.set(xlabel=style.plain(name + held), ylabel=style.in_unit("Time", data.unit))


def residual_panel(fit: Fit, ax: Axes) -> None:
    """Draw the residuals of one fit."""
    data = Empirical(distinct_rows(fit.residuals()))
    residuals, survival = data.positions()
    with ieee_limits():
        hazard = max(data.start, 0.0) - np.log(survival)
    kept = np.isfinite(hazard)
    top = 1.05 * np.max([residuals[kept], hazard[kept]], initial=0.0) or 1.0
    ax.plot([0, top], [0, top], color=style.DATA, linewidth=0.8, label="a perfect fit")
    ax.plot(residuals[kept], hazard[kept], label=label(fit), fillstyle="none", **style.points(0))
    ax.set(xlabel="Cox-Snell residuals", ylabel="Their cumulative hazard")
