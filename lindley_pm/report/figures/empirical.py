"""What a sample shows without any family: one estimate behind every panel's data.

It is Kaplan-Meier's or Turnbull's, so a histogram or a Q-Q plot allows for censoring and late
entry. For complete data each is the ordinary one.
"""

import math
from typing import Literal

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from lindley_pm.data import nonparametric
from lindley_pm.data.rows import Rows
from lindley_pm.numerics.namespace import Array
from lindley_pm.report.figures import style

_MOST_POINTS, MOST_STEPS = 300, 2_000
_MOST_BINS = 40
_FEWEST_AT_RISK = 5
_LONG_TAIL = 50.0  # the largest time over the median, beyond which a linear axis shows one spike


class Empirical:
    """A sample's survival curve, which falls from `before` to `after` in each of its steps.

    Attributes
    ----------
    lower, upper
        The ends of each step, which are equal for an exact time.
    start
        The earliest entry, on which everything is conditional, or -inf.
    low, high
        The range of times to show.
    scale : {"linear", "log", "asinh"}
        The time axis that suits them.
    """

    def __init__(self, rows: Rows, discrete: bool = False) -> None:
        self.rows, self.discrete, self.start = rows, discrete, float(rows.entry.min())
        lower, upper, after = nonparametric.estimate(nonparametric.aligned(rows))
        falls = (after < np.append(1.0, after[:-1])) & (upper < np.inf)
        lower, upper, after = lower[falls], upper[falls], after[falls]
        # Tied rows make one step.
        last = np.diff(upper, append=np.inf) > 0
        self.upper, self.after = upper[last], after[last]
        self.before = np.append(1.0, self.after)[:-1]

        times = np.concatenate(rows[:2])
        times = np.unique(times[np.isfinite(times)])
        self.origin = max(self.start, -1.0 if discrete else 0.0 if times[0] >= 0 else -np.inf)
        lower = np.maximum(lower[last], np.append(self.origin, self.upper)[:-1])
        self.exact = np.nextafter(lower, np.inf) >= self.upper
        self.lower = np.where(self.exact, self.upper, lower)
        self._choose_axis(times)

    def _choose_axis(self, times: Array) -> None:
        sizes = np.abs(times[times != 0]) if times.any() else np.ones(1)
        self.unit, self.scale = float(sizes.min()), "linear"
        self.low, self.high = float(times[0]), float(times[-1])
        if not self.discrete and sizes.max() > _LONG_TAIL * np.median(sizes):
            self.scale = "log" if self.low > 0 else "asinh"
        elif self.low - self.origin < self.high - self.low or self.low == self.high:
            self.low = self.origin if np.isfinite(self.origin) else 2 * self.low
        if self.low == self.high:
            self.high += 1.0

    def spaced(self, count: int, low: float | None = None, high: float | None = None) -> Array:
        """Return times that lie evenly along the axis, and for counts whole numbers."""
        low, high = self.low if low is None else low, self.high if high is None else high
        if self.scale == "log":
            return np.geomspace(low, high, count)
        if self.scale == "asinh":
            first, last = np.arcsinh([low / self.unit, high / self.unit])
            times = self.unit * np.sinh(np.linspace(first, last, count))
            return np.concatenate([[low], times[1:-1], [high]])
        times = np.linspace(low, high, count)
        return np.unique(times.round()) if self.discrete else times

    def survival(self, times: Array) -> Array:
        """Return P(X > time), with a step's fall spread evenly over its interval."""
        knots, values = self.knots
        return np.interp(times, knots, values)

    def time_lived(self, times: Array) -> Array:
        """Return the integral of the survival curve up to each time, from its first knot."""
        knots, values = self.knots
        areas = np.append(0.0, np.cumsum(np.diff(knots) * 0.5 * (values[1:] + values[:-1])))
        i = np.maximum(np.searchsorted(knots, times, side="right") - 1, 0)
        return areas[i] + (times - knots[i]) * 0.5 * (values[i] + self.survival(times))

    @property
    def knots(self) -> tuple[Array, Array]:
        """The corners of the curve: their times, and the survival at each."""
        first = self.origin if np.isfinite(self.origin) else self.low
        knots = np.append(first, np.column_stack([self.lower, self.upper]))
        values = np.append(1.0, np.column_stack([self.before, self.after]))
        # Failures that may lie anywhere below the first time have no place on the axis.
        kept = slice(2 if np.isinf(knots).any() else 0, None)
        return knots[kept], values[kept]

    def bins(self) -> tuple[Array, Array, Array]:
        """Return the edges of a histogram, and the density and the hazard in each (a, b]."""
        edges = self._edges()
        survival = self.survival(edges)
        if len(self.upper) and self.exact[0] and self.upper[0] == edges[0]:
            survival[0] = 1.0
        mass, exposure = -np.diff(survival), np.diff(self.time_lived(edges))
        # The last few units give a ratio that is mere noise, and would set the scale of the plot.
        known = (survival[1:] > 0) & (survival[:-1] * self.rows.units.sum() >= _FEWEST_AT_RISK)
        hazard = np.divide(mass, exposure, out=np.full(len(mass), np.nan), where=known)
        return edges, mass / np.diff(edges), hazard

    def _edges(self) -> Array:
        low = self.low - 1.0 if self.discrete and self.low > self.origin else self.low
        failures = self.rows.units[self.rows.upper < np.inf].sum()
        count = max(1, min(math.ceil(2 * failures ** (1 / 3)), len(self.upper), _MOST_BINS))
        if self.discrete:
            width = 1 if self.high - low <= _MOST_BINS else math.ceil((self.high - low) / count)
            return np.arange(low, self.high + width, width)
        if len(self.upper) and not self.exact.any():
            ends = np.unique(np.concatenate([self.lower, self.upper]))
            # Grouped data keep their own groups, unless the gaps show that they had none.
            if (self.lower[1:] == self.upper[:-1]).all() and 1 < (ends >= low).sum() <= _MOST_BINS:
                return ends[ends >= low]
        return self.spaced(count + 1, low)

    def positions(self) -> tuple[Array, Array]:
        """Return times of failure, and the share of units that outlive each, for Q-Q and P-P.

        An exact time stands at the middle of its step, and an interval or a count at its end.
        """
        middle = self.exact & (not self.discrete)
        survival = np.where(middle, 0.5 * (self.before + self.after), self.after)
        shown = thinned(len(survival))
        return self.upper[shown], survival[shown]

    def scale_axis(self, ax: Axes, which: Literal["x", "y"], low: float, high: float) -> None:
        """Give an axis of times the scale that suits the data, and that range."""
        axis = ax.xaxis if which == "x" else ax.yaxis
        if self.scale != "asinh":
            style.set_scale(ax, which, self.scale, low, high)
            if self.discrete:
                axis.set_major_locator(ticker.MaxNLocator(6, integer=True))
            return
        (ax.set_xscale if which == "x" else ax.set_yscale)("asinh", linear_width=self.unit)
        ax.set(**{f"{which}lim": (low, high)})
        # Matplotlib's own ticks crowd around 0.
        evenly = self.spaced(11, low, high)[1::2]
        rounded = np.sign(evenly) * 10.0 ** np.round(np.log10(np.maximum(abs(evenly), 1e-300)))
        rounded = np.unique(np.where(abs(evenly) < self.unit, 0.0, rounded))
        axis.set_major_locator(ticker.FixedLocator(list(rounded)))
        axis.set_minor_locator(ticker.NullLocator())

    def draw(self, ax: Axes, colour: str, label: str | None = None) -> float:
        """Draw the survival curve, and return its lowest value."""
        curve, steps = nonparametric.survival_curve(self.rows), "steps-post"
        time, survival = curve.time, curve.survival
        if curve.name == "Turnbull" and not self.discrete:
            # Where within an interval the curve falls is unknown, so it is drawn as a slope.
            (time, survival), steps = self.knots, "default"
            time, survival = np.append(time, self.high), np.append(survival, survival[-1])
        shown = thinned(len(time), MOST_STEPS)
        ax.plot(time[shown], survival[shown], drawstyle=steps, color=colour, lw=1, label=label)
        return float(survival.min())


def thinned(size: int, most: int = _MOST_POINTS) -> Array:
    """Return at most that many of the indices below `size`, denser towards both ends."""
    if size <= most:
        return np.arange(size)
    share = np.sin(np.linspace(0.0, 0.5 * np.pi, most)) ** 2
    return np.unique(np.round(share * (size - 1)).astype(np.intp))
