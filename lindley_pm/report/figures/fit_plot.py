"""Fits drawn over their data: density, survival, hazard, Q-Q and P-P."""

from collections.abc import Callable
from functools import partial
from typing import Literal

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lindley_pm.data.merging import distinct_rows
from lindley_pm.data.nonparametric import survival_curve
from lindley_pm.errors import match_name
from lindley_pm.numerics.namespace import Array, ieee_limits
from lindley_pm.report.figures import style
from lindley_pm.report.figures.empirical import Empirical, thinned
from lindley_pm.report.figures.subjects import Fits, label, leading_fits
from lindley_pm.workflow.arguments import checked_share
from lindley_pm.workflow.results.fit import Fit

_CURVE_POINTS, _MOST_STEPS, _MOST_MARKED_COUNTS = 300, 2_000, 60


def plot_fit(
    result: Fits, kind: str | None = None, *, ax: Axes | None = None, level: float = 0.95
) -> Axes | Figure:
    """Draw one fit or several over their data.

    With late entry, everything is conditional on survival to the earliest entry. Data with a
    very long tail get logarithmic axes. A posterior is drawn at its medians.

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
    panels = FitPanels(leading_fits(result), checked_share(level))
    kinds = panels.usual if kind is None else [match_name(kind, panels.by_kind, "kind of panel")]
    return style.draw([panels.by_kind[name] for name in kinds], ax, title=panels.fits[0].data.name)


class FitPanels:
    """The panels of `plot_fit`, which share one estimate from the data."""

    def __init__(self, fits: list[Fit], level: float) -> None:
        self.fits, self.level, self.discrete = fits, level, fits[0].dist.family.discrete
        self.data = Empirical(distinct_rows(fits[0].data), self.discrete)
        self.noun = "count" if self.discrete else "time"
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
        ax.set_ylabel("Hazard")

    def survival(self, ax: Axes) -> None:
        """Draw the survival functions over Kaplan-Meier's or Turnbull's estimate."""
        curve = survival_curve(self.data.rows, self.level)
        shown = thinned(len(curve.time), _MOST_STEPS)
        time, survival, lower, upper = (np.asarray(column)[shown] for column in curve[:4])
        if curve.name == "Turnbull" and not self.discrete:
            # Where within an interval the curve falls is unknown, so it is drawn as a slope.
            time, survival = (
                column[thinned(len(column), _MOST_STEPS)] for column in self.data.knots
            )
            time, survival = np.append(time, self.data.high), np.append(survival, survival[-1])
            ax.plot(time, survival, color=style.DATA, linewidth=1, label=curve.name)
        else:
            ax.step(time, survival, where="post", color=style.DATA, linewidth=1, label=curve.name)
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
        self._scale(ax, "x", *ends)
        self._scale(ax, "y", *ends)
        ax.set(xlabel="Fitted quantile", ylabel=f"Observed {self.noun}")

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
        data, name = self.data, self.noun.capitalize()
        if self.discrete:
            self._scale(ax, "x", max(data.low - 1.0, data.origin) + 0.4, data.high + 0.6)
        else:
            self._scale(ax, "x", data.low, data.high)
        if any(fit.dist.sf(data.start) < 1 for fit in self.fits):
            name += f", given that it exceeds {data.start:.4g}"
        ax.set_xlabel(name)

    def _padded(self, low: float, high: float) -> Array:
        if self.data.scale == "linear":
            return np.array([low, high]) + 0.04 * (high - low) * np.array([-1.0, 1.0])
        return np.array([low / 2 if low > 0 else 2 * low, 2 * high if high > 0 else high / 2])

    def _scale(self, ax: Axes, which: Literal["x", "y"], low: float, high: float) -> None:
        axis = ax.xaxis if which == "x" else ax.yaxis
        if self.data.scale != "asinh":
            style.set_scale(ax, which, self.data.scale, low, high)
            if self.discrete:
                axis.set_major_locator(ticker.MaxNLocator(6, integer=True))
            return
        (ax.set_xscale if which == "x" else ax.set_yscale)("asinh", linear_width=self.data.unit)
        ax.set(**{f"{which}lim": (low, high)})
        # Matplotlib's own ticks crowd around 0.
        evenly = self.data.spaced(11, low, high)[1::2]
        rounded = np.sign(evenly) * 10.0 ** np.round(np.log10(np.maximum(abs(evenly), 1e-300)))
        rounded = np.unique(np.where(abs(evenly) < self.data.unit, 0.0, rounded))
        axis.set_major_locator(ticker.FixedLocator(list(rounded)))
        axis.set_minor_locator(ticker.NullLocator())
