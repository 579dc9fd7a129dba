"""Predicted survival with its band over the data, on plain axes or on probability paper."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from scipy.special import ndtr, ndtri

from lindley_pm.data.nonparametric import survival_curve
from lindley_pm.data.rows import Rows
from lindley_pm.errors import DataError, match_name
from lindley_pm.numerics.namespace import Array
from lindley_pm.report.figures import style
from lindley_pm.report.figures.empirical import Empirical
from lindley_pm.report.figures.subject import Subject
from lindley_pm.workflow.display import rounded
from lindley_pm.workflow.results.compared import Comparison
from lindley_pm.workflow.results.fit import Fit

_TIMES = 48
_PERCENTS = (50, 10, 90, 1, 99, 0.1, 99.9, 0.01, 1e-3, 1e-4, 1e-5, 5, 30, 70, 2, 20, 0.5, 0.2, 95)
_CLOSEST_TICKS = 0.07  # of the axis


class _Paper(NamedTuple):
    forward: Callable[[Array], Array]
    inverse: Callable[[Array], Array]
    time_scale: str


PAPERS = {
    "weibull": _Paper(lambda p: np.log(-np.log1p(-p)), lambda y: -np.expm1(-np.exp(y)), "log"),
    "lognormal": _Paper(ndtri, ndtr, "log"),
    "exponential": _Paper(lambda p: -np.log1p(-p), lambda y: -np.expm1(-y), "linear"),
}


def plot_survival(
    result: Fit | Comparison, *, covariates: Any = None, ax: Axes | None = None, level: float = 0.95
) -> Axes:
    """Draw predicted survival with its pointwise band, over Kaplan-Meier's or Turnbull's estimate.

    Parameters
    ----------
    result
        A fit, or a comparison for the average over its families.
    covariates
        With a formula, the settings, each drawn over the units that have it. By default the
        data's own groups, or typical settings if there are more than six.
    ax
        Where to draw.
    level
        The level of the band.

    Returns
    -------
    Axes
    """
    return style.draw_one(
        partial(survival_panel, Subject(result, level, covariates)), ax, style.SINGLE
    )


def plot_probability(
    result: Fit | Comparison,
    paper: str = "weibull",
    *,
    covariates: Any = None,
    ax: Axes | None = None,
    level: float = 0.95,
) -> Axes:
    """Draw the failures and the prediction, with its pointwise band, on probability paper.

    A failure stands at the middle of its step in Kaplan-Meier's estimate, which allows for
    censoring. One known only to an interval stands at the interval's end, on Turnbull's estimate.

    Parameters
    ----------
    result, covariates, ax, level
        As in `plot_survival`.
    paper
        The family that is a straight line: ``"weibull"``, ``"lognormal"`` or ``"exponential"``.

    Returns
    -------
    Axes
    """
    panel = partial(
        probability_panel, Subject(result, level, covariates), match_name(paper, PAPERS, "paper")
    )
    return style.draw_one(panel, ax, style.SINGLE)


def survival_panel(subject: Subject, ax: Axes) -> None:
    """Draw survival against time."""
    whole, lowest = subject.whole, 1.0
    times = whole.spaced(_TIMES)
    steps: Literal["post"] | None = "post" if subject.discrete else None
    for rows, name, look, (estimate, lower, upper) in _curves(subject, times):
        colour = look["color"] if subject.grouped else style.DATA
        if rows is not None:
            lowest = min(lowest, Empirical(rows, subject.discrete).draw(ax, colour))
        ax.plot(
            times, estimate, drawstyle=f"steps-{steps}" if steps else "default", label=name, **look
        )
        ax.fill_between(times, lower, upper, step=steps, color=look["color"], alpha=0.16, lw=0)
        lowest = np.nanmin([lowest, *lower, *estimate])
    ax.plot([], [], color=style.DATA, linewidth=1, label=survival_curve(whole.rows).name)
    subject.name_band(ax, subject.grouped)
    whole.scale_axis(ax, "x", whole.low, whole.high)
    # Under heavy censoring the whole curve lies near the top.
    floor = 0.0 if lowest == 1 else max(0.0, 1.0 - 1.1 * (1.0 - lowest))
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.set(
        xlabel=subject.time_label, ylabel="Survival probability", ylim=(floor, 1.03 - 0.03 * floor)
    )


def probability_panel(subject: Subject, paper: str, ax: Axes) -> None:
    """Draw the share that has failed against time, on the axes of that paper."""
    forward, inverse, scale = PAPERS[paper]
    groups = [Empirical(rows, subject.discrete) for rows in subject.rows if rows is not None]
    known = np.hstack([_positions(data) for data in groups or [subject.whole]])
    if not known.size:
        raise DataError("A probability plot needs a failure at a positive time, and a later unit.")
    first, last = known[0].min(), max(known[0].max(), subject.whole.high)
    if subject.extrapolates:
        last = max(last, subject.predict("quantile", 0.1)[0].max())
        last = min(last, 1e3 * subject.whole.high)
    margin = max(last / first, 4.0) ** 0.1
    times = np.geomspace(first / margin, last * margin, _TIMES)
    if scale == "linear":
        times = np.linspace(max(subject.whole.origin, 0.0), 1.05 * last, _TIMES)
    times = np.unique(times.round()) if subject.discrete else times
    shares = np.array([min(0.6 * known[1].min(), 0.01), min(1.5 * known[1].max(), 1.0)])
    shares[1] = max(0.12, min(shares[1], 1.0 - 0.4 * (1.0 - known[1].max())))
    low, high = forward(shares) * [scale == "log", 1]
    # What lies beyond the axes is drawn just beyond them, where the scale is still finite.
    edges = np.clip(inverse(np.array([low - 2.0 * (scale == "log"), high + 0.7])), 0, 1 - 1e-16)
    for i, (rows, name, look, survival) in enumerate(_curves(subject, times)):
        estimate, upper, lower = np.clip(1.0 - survival, *edges)
        ax.plot(times, estimate, label=name, **look)
        ax.fill_between(times, lower, upper, color=look["color"], alpha=0.16, lw=0)
        if rows is not None:
            marks = style.points(i)
            marks |= {} if subject.grouped else {"color": style.DATA, "label": "failures"}
            ax.plot(*_positions(Empirical(rows, subject.discrete)), **marks)
    subject.name_band(ax, subject.grouped)
    style.set_scale(ax, "x", scale, times[0], times[-1], strict=True)
    ax.set_ylim(*inverse(np.array([low, high])))
    ax.set_yscale("function", functions=(lambda p: forward(np.clip(p, 1e-300, 1 - 1e-16)), inverse))
    ax.yaxis.set_major_locator(ticker.FixedLocator(_ticks(forward, low, high)))
    ax.yaxis.set_major_formatter(ticker.FuncFormatter(lambda p, _: rounded(100 * p)))
    ax.grid(color=style.SHADE, linewidth=0.6)
    ax.set(
        xlabel=subject.time_label,
        ylabel=f"Percent failed ({paper.replace('w', 'W', 1)} paper)",
        axisbelow=True,
    )


def _curves(subject: Subject, times: Array) -> Iterator[tuple[Rows | None, str, dict, Array]]:
    """Yield each group's rows, name and look, and its survival with limits as (3, times)."""
    values = subject.predict("sf", times)
    for i, (rows, name) in enumerate(zip(subject.rows, subject.names, strict=True)):
        yield rows, name, style.line(i), values[:, i]


def _positions(data: Empirical) -> Array:
    times, survival = data.positions()
    return np.array([times, 1.0 - survival])[:, (times > 0) & (survival > 0)]


def _ticks(forward: Callable[[Array], Array], low: float, high: float) -> list[float]:
    chosen: list[float] = []
    for p in np.array(_PERCENTS) / 100:
        gaps = np.abs(forward(np.array(chosen)) - forward(p))
        if low <= forward(p) <= high and (gaps > _CLOSEST_TICKS * (high - low)).all():
            chosen.append(p)
    return sorted(chosen)
