"""The scaled total time on test, which shows the shape of the hazard before any fit."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike
from scipy.integrate import cumulative_trapezoid

from lindley_pm.data import as_lifetimes
from lindley_pm.data.merging import distinct_rows
from lindley_pm.data.rows import Rows
from lindley_pm.errors import DataError, MethodError
from lindley_pm.numerics.namespace import Array, ieee_limits
from lindley_pm.report.figures import style
from lindley_pm.report.figures.empirical import Empirical, thinned
from lindley_pm.report.figures.subjects import label, leading_fits
from lindley_pm.workflow.results.compared import Comparison
from lindley_pm.workflow.results.fit import Fit


def plot_ttt(
    data: Any,
    *,
    ax: Axes | None = None,
    event: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    count: ArrayLike | None = None,
) -> Axes:
    """Draw the scaled total time on test.

    A constant hazard follows the diagonal. A rising one gives a concave curve above it, a falling
    one a convex curve below it, and a bathtub first the one below and then the one above. Both
    axes are scaled to the last failure, so this holds for censored and truncated data too.

    Parameters
    ----------
    data, event, entry, count
        As in `fit`. Or `data` is what `plot_fit` takes, and the fits' curves are added.
    ax
        Where to draw.

    Returns
    -------
    Axes

    Raises
    ------
    DataError
        If a time is negative, or no failure comes after the start.
    """
    first = data[0] if isinstance(data, list | tuple) and data else data
    if isinstance(first, Fit | Comparison):
        fits = leading_fits(data)
        rows = distinct_rows(fits[0].data)
        if any(fit._model.variables for fit in fits):
            raise MethodError("A fit with covariates has no one such curve. Use plot_residuals.")
    else:
        fits, rows = [], distinct_rows(as_lifetimes(data, event, entry, count))
    return style.draw_one(partial(ttt_panel, rows, fits), ax)


def ttt_panel(rows: Rows, fits: list[Fit], ax: Axes) -> None:
    """Draw the total time on test of a sample, and of each fit."""
    data = Empirical(rows, any(fit.dist.family.discrete for fit in fits))
    if np.isinf(data.origin):
        raise DataError("The total time on test needs times of 0 or more.")
    if not (data.upper > data.origin).any():
        raise DataError("The total time on test needs a failure after the start.")
    shown = thinned(len(data.upper))
    failed, lived = np.append(0.0, 1.0 - data.after[shown]), data.time_lived(data.upper[shown])
    lived = np.append(0.0, lived)
    ax.plot([0, 1], [0, 1], color="#888888", linewidth=0.8, label="constant hazard")
    marker = "." if len(shown) <= 100 else ""
    ax.plot(failed / failed[-1], lived / lived[-1], color=style.DATA, marker=marker, label="data")
    for i, fit in enumerate(fits):
        ax.plot(*_fitted(fit, data.origin, data.upper[-1]), label=label(fit), **style.line(i))
    ax.set(xlabel="Share of the failures", ylabel="Scaled total time on test")


def _fitted(fit: Fit, start: float, end: float) -> tuple[Array, Array]:
    # Even steps of time resolve the tail, and even steps of probability the body.
    quantiles = fit.dist.isf(np.linspace(fit.dist.sf(start), fit.dist.sf(end), 400))
    times = np.append(
        np.linspace(start, end, 400), quantiles[(quantiles > start) & (quantiles < end)]
    )
    times = np.unique(times.round() if fit.dist.family.discrete else times)
    survival = fit.dist.sf(times)
    if fit.dist.family.discrete:
        lived = np.append(0.0, np.cumsum(survival[:-1] * np.diff(times)))
    else:
        lived = cumulative_trapezoid(survival, times, initial=0.0)
    with ieee_limits():  # a fit that expects no failure in this range has no curve
        return (survival[0] - survival) / (survival[0] - survival[-1]), lived / lived[-1]
