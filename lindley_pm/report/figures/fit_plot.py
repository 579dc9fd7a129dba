"""Fits drawn over their data: density, survival, hazard, Q-Q and P-P."""

from collections.abc import Callable
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lindley_pm.data.merging import distinct_rows
from lindley_pm.data.nonparametric import survival_curve
from lindley_pm.errors import MethodError, match_name
from lindley_pm.numerics.namespace import Array, ieee_limits
from lindley_pm.report.figures import style
from lindley_pm.report.figures.curves import survival_panel
from lindley_pm.report.figures.empirical import MOST_STEPS, Empirical, thinned
from lindley_pm.report.figures.regression_plots import residual_panel
from lindley_pm.report.figures.subject import Subject
from lindley_pm.report.figures.subjects import Fits, label, leading_fits, one_fit
from lindley_pm.workflow.arguments import checked_share
from lindley_pm.workflow.results.compared import Comparison
from lindley_pm.workflow.results.fit import Fit

_CURVE_POINTS, _MOST_MARKED_COUNTS = 300, 60


def plot_fit(
    result: Fits, kind: str | None = None, *, ax: Axes | None = None, level: float = 0.95
) -> Axes | Figure:
    """Draw one fit or several over their data.

    With late entry, everything is conditional on survival to the earliest entry. Data with a
    very long tail get logarithmic axes. A posterior is drawn at its medians. A fit with
    covariates has two panels, those of `plot_survival` and `plot_residuals`.

    Parameters
    ----------
    result
        A fit, several fits to the same data, or a `Comparison`, of which the best fit of each of
        the four leading families is drawn.
    kind
        One panel: ``"density"``, ``"survival"``, ``"hazard"``, ``"qq"`` or ``"pp"``. By default
        the first four, with P-P in place of Q-Q for counts.
    ax
        Where to draw the one panel.
    level
        The level of the pointwise band around the Kaplan-Meier estimate.

    Returns
    -------
    Axes or Figure
        The Axes of one panel, or the Figure of several.
    """
    fits, level = leading_fits(result), checked_share(level)
    if any(fit._model.variables for fit in fits):
        return _with_covariates(result if isinstance(result, Comparison) else fits, kind, ax, level)
    panels = FitPanels(fits, level)
    kinds = panels.usual if kind is None else [match_name(kind, panels.by_kind, "kind of panel")]
    return style.draw([panels.by_kind[name] for name in kinds], ax, title=panels.fits[0].data.name)


def _with_covariates(
    result: Comparison | list[Fit], kind: str | None, ax: Axes | None, level: float
) -> Axes | Figure:
    if kind not in (None, "survival") or (isinstance(result, list) and len(result) > 1):
        raise MethodError(
            "With covariates the units have no one distribution. plot_fit then draws the survival "
            "by group and the residuals, of one fit or of a comparison's best."
        )
    fit = one_fit(result[0] if isinstance(result, list) else result)
    panels = [partial(survival_panel, Subject(fit, level)), partial(residual_panel, fit)]
    return style.draw(panels[: 1 if kind else 2], ax, title=fit.data.name)


class FitPanels:
    """The panels of `plot_fit`, which share one estimate from the data."""

    def __init__(self, fits: list[Fit], level: float) -> None:
        self.fits, self.level, self.discrete = fits, level, fits[0].dist.family.discrete
        self.data = Empirical(distinct_rows(fits[0].data), self.discrete)
        self.noun, self.unit = "count" if self.discrete else "time", fits[0].data.unit
        self.usual = ["density", "survival", "hazard", "pp" if self.discrete else "qq"]
        self.by_kind: dict[str, style.Panel] = {
            "density": self.density,
            "survival": self.survival,
            "hazard": self.hazard,
            "qq": self.quantiles,
            "pp": self.probabilities,
        }

    def density(self, ax: Axes) -> None:
        """Draw the densities over a histogram."""
        edges, heights, _ = self.data.bins()
        self._over_bars(ax, edges, heights, partial(self._conditional, "logpdf"))
        ax.set_ylabel("Probability" if self.discrete else "Density")

    def hazard(self, ax: Axes) -> None:
        """Draw the hazards over the failures per time at risk in each bin."""
        edges, _, heights = self.data.bins()
        self._over_bars(ax, edges, heights, lambda fit, times: fit.dist.hazard(times))
        ax.set_ylabel(style.in_unit("Hazard", self.unit and f"1/{self.unit}"))

    def survival(self, ax: Axes) -> None:
        """Draw the survival functions over Kaplan-Meier's or Turnbull's estimate."""
        curve = survival_curve(self.data.rows, self.level)
        shown = thinned(len(curve.time), MOST_STEPS)
        time, survival, lower, upper = (np.asarray(column)[shown] for column in curve[:4])
        self.data.draw(ax, style.DATA, curve.name)
        if curve.name != "Turnbull":
            band = f"{100 * self.level:g}% band"
            ax.fill_between(time, lower, upper, step="post", color=style.SHADE, lw=0, label=band)
        times = self.data.spaced(_CURVE_POINTS)
        steps = "steps-post" if self.discrete else "default"
        for i, fit in enumerate(self.fits):
            values = self._conditional("logsf", fit, times)
            ax.plot(times, values, drawstyle=steps, label=label(fit), **style.line(i))
        self._time_axis(ax)
        # Under heavy censoring the whole curve lies near the top.
        lowest = np.nanmin(np.append(survival, lower))
        floor = 0.0 if lowest == 1 else max(0.0, 1.0 - 1.3 * (1.0 - lowest))
        ax.ticklabel_format(axis="y", useOffset=False)
        ax.set(ylabel="Survival probability", ylim=(floor, 1.0 + 0.03 * (1.0 - floor)))

    def quantiles(self, ax: Axes) -> None:
        """Draw the observed times against the fitted quantiles."""
        times, survival = self.data.positions()
        times, survival = times[survival > 0], survival[survival > 0]
        every = [np.array([self.data.low, self.data.high]) if not len(times) else times]
        for i, fit in enumerate(self.fits):
            every.append(fit.dist.isf(survival * fit.dist.sf(self.data.start)))
            ax.plot(every[-1], times, label=label(fit), fillstyle="none", **style.points(i))
        values = np.concatenate(every)
        values = values[np.isfinite(values) & ((values > 0) | (self.data.scale != "log"))]
        # A far quantile of one poor fit must not squeeze the rest into a corner.
        reach = self.data.spaced(3)
        if self.data.scale == "linear":
            values = values[np.abs(values - reach[1]) <= 5 * (reach[-1] - reach[1])]
        ends = self._padded(values.min(), values.max()) if np.ptp(values) else reach[[0, -1]]
        ax.plot(ends, ends, color=style.DATA, linewidth=0.8, zorder=1)
        self.data.scale_axis(ax, "x", *ends)
        self.data.scale_axis(ax, "y", *ends)
        ax.set_xlabel(style.in_unit("Fitted quantile", self.unit))
        ax.set_ylabel(style.in_unit(f"Observed {self.noun}", self.unit))

    def probabilities(self, ax: Axes) -> None:
        """Draw the observed probabilities of failure against the fitted ones."""
        times, survival = self.data.positions()
        for i, fit in enumerate(self.fits):
            fitted = 1.0 - self._conditional("logsf", fit, times)
            ax.plot(fitted, 1.0 - survival, label=label(fit), fillstyle="none", **style.points(i))
        top = 1.0 - survival.min() if len(times) else 1.0
        ax.plot([0, top], [0, top], color=style.DATA, linewidth=0.8, zorder=1)
        ax.set(xlabel="Fitted probability", ylabel="Observed probability")

    def _conditional(self, what: str, fit: Fit, times: Array) -> Array:
        with ieee_limits():
            return np.exp(getattr(fit.dist, what)(times) - fit.dist.logsf(self.data.start))

    def _over_bars(
        self, ax: Axes, edges: Array, heights: Array, curve: Callable[[Fit, Array], Array]
    ) -> None:
        # A bin holds the counts above its left edge, up to its right one.
        ax.stairs(heights, edges + 0.5 * self.discrete, fill=True, color=style.SHADE, label="data")
        times = self.data.spaced(_CURVE_POINTS)
        times = times[times > self.data.origin] if self.discrete else times
        marked = self.discrete and len(times) <= _MOST_MARKED_COUNTS
        seen = [heights]
        for i, fit in enumerate(self.fits):
            look = (style.points(i) if marked else {}) | style.line(i)
            ax.plot(times, values := curve(fit, times), label=label(fit), **look)
            seen.append(values)
        self._time_axis(ax)
        bars, every = (v[np.isfinite(v) & (v > 0)] for v in (heights, np.concatenate(seen)))
        if not len(bars):
            return
        # A curve can rise without bound, so the bars set the range.
        if self.data.scale == "linear":
            style.set_scale(ax, "y", "linear", 0.0, 1.05 * min(every.max(), 2.0 * bars.max()))
        else:
            style.set_scale(ax, "y", "log", bars.min() / 10, 2 * min(every.max(), 10 * bars.max()))

    def _time_axis(self, ax: Axes) -> None:
        data, name = self.data, style.in_unit(self.noun.capitalize(), self.unit)
        if self.discrete:
            self.data.scale_axis(ax, "x", max(data.low - 1.0, data.origin) + 0.4, data.high + 0.6)
        else:
            self.data.scale_axis(ax, "x", data.low, data.high)
        if any(fit.dist.sf(data.start) < 1 for fit in self.fits):
            name += f", given that it exceeds {data.start:.4g}"
        ax.set_xlabel(name)

    def _padded(self, low: float, high: float) -> Array:
        if self.data.scale == "linear":
            return np.array([low, high]) + 0.04 * (high - low) * np.array([-1.0, 1.0])
        return np.array([low / 2 if low > 0 else 2 * low, 2 * high if high > 0 else high / 2])
