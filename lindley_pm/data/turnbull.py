"""Turnbull's estimate for overlapping intervals, with late entry and counts.

The unknowns are the rises of the cumulative hazard over the innermost intervals. In them the
log-likelihood is concave, with late entry or without.
"""

import warnings
from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from lindley_pm.data.rows import Rows
from lindley_pm.errors import ConvergenceWarning
from lindley_pm.numerics.namespace import Array, ieee_limits

_TOLERANCE = 1e-8  # of a slope of the log-likelihood, relative to the units at risk
_MOST_STEPS, _MOST_HALVINGS = 10_000, 20
_LEAST_CURVATURE = 1e-6  # a level at which no failure's interval begins or ends has none


def turnbull(rows: Rows) -> tuple[Array, Array, Array]:
    """Return the ends of one sample's innermost intervals, and the survival after each."""
    lower, upper, entry, units = rows.distinct()[0]
    failed = upper < np.inf
    if (entry == entry[0]).all() and (lower == entry)[failed].all():
        return _current_status(np.where(failed, upper, lower), failed, units)
    lower = np.where(lower == upper, np.nextafter(lower, -np.inf), lower)
    # An entry closes an interval as an upper bound does (Frydman, 1994).
    starts, ends = np.unique(lower), np.unique(np.concatenate([upper, entry]))
    ends = ends[np.searchsorted(ends, starts, side="right")]
    innermost = np.append(ends[1:] > ends[:-1], True)
    starts, ends = starts[innermost], ends[innermost]

    joined, first, stop = (np.searchsorted(ends, x, side="right") for x in (entry, lower, upper))
    survivors = _covering(joined, first, units, len(ends))
    suspects = _covering(first[failed], stop[failed], units[failed], len(ends))
    # Survival ends in the first interval that may hold a failure and that no unit outlives.
    size = np.append((survivors == 0) & (suspects > 0), True).argmax()
    kept = failed & (stop <= size)
    rises = np.where(np.arange(len(ends)) < size, 0.0, np.inf)
    if kept.any():
        free = _covering(first[kept], stop[kept], units[kept], len(ends)).nonzero()[0]
        first, stop = np.searchsorted(free, [first[kept], stop[kept]])
        with ieee_limits():
            rises[free] = _maximise(_Likelihood(first, stop, units[kept], survivors[free]))
    return starts, ends, np.exp(-rises.cumsum())


def _current_status(time: Array, failed: Array, units: Array) -> tuple[Array, Array, Array]:
    """With one inspection of each unit, the estimate is an isotonic regression."""
    time, index = np.unique(time, return_inverse=True)
    inspected = np.bincount(index, units)
    working = np.bincount(index, units * ~failed) / inspected
    survival = isotonic_regression(working, weights=inspected, increasing=False).x
    return np.append(-np.inf, time[:-1]), time, survival


def _covering(first: Array, stop: Array, weights: Array, size: int) -> Array:
    """Sum at each interval the weights of the rows that run from `first` up to `stop`."""
    change = np.bincount(first, weights, size + 1) - np.bincount(stop, weights, size + 1)
    return change.cumsum()[:size]


class _Likelihood(NamedTuple):
    """Failures within the intervals `first` up to `stop`, and the units that outlive each one."""

    first: Array
    stop: Array
    units: Array
    survivors: Array

    def exposure(self, rises: Array) -> Array:
        levels = np.append(0.0, rises.cumsum())
        return levels[self.stop] - levels[self.first]

    def spread(self, weights: Array) -> Array:
        return _covering(self.first, self.stop, weights, len(self.survivors))

    def slopes(self, rises: Array) -> Array:
        return self.spread(self.units / np.expm1(self.exposure(rises))) - self.survivors

    def gain(self, rises: Array, step: Array) -> float:
        """Return the change in the log-likelihood, with its digits however small it is."""
        ratio = -np.expm1(-self.exposure(step)) / np.expm1(self.exposure(rises))
        return float(self.units @ np.log1p(ratio) - self.survivors @ step)


def _maximise(likelihood: _Likelihood) -> Array:
    """Alternate EM steps with iterative convex minorant steps (Wellner and Zhan, 1997)."""
    at_risk = likelihood.survivors + likelihood.spread(likelihood.units)
    rises = likelihood.spread(likelihood.units / (likelihood.stop - likelihood.first)) / at_risk
    for _ in range(_MOST_STEPS):
        slopes = likelihood.slopes(rises) / at_risk
        if np.where(rises > 0, np.abs(slopes), slopes).max() < _TOLERANCE:
            return rises
        rises = _minorant_step(likelihood, rises * (1.0 + slopes))
    message = f"Turnbull's estimate had not settled after {_MOST_STEPS:,} steps."
    warnings.warn(message, ConvergenceWarning, stacklevel=2)
    return rises


def _minorant_step(likelihood: _Likelihood, rises: Array) -> Array:
    """Take a diagonal Newton step in the cumulative hazard, keeping it increasing."""
    bend = likelihood.units / (2.0 * np.sinh(0.5 * likelihood.exposure(rises))) ** 2
    ends = np.concatenate([likelihood.first, likelihood.stop])
    curvature = np.bincount(ends, np.tile(bend, 2), len(rises) + 1)[1:] + _LEAST_CURVATURE
    gradient = -np.diff(likelihood.slopes(rises), append=0.0)
    levels = isotonic_regression(rises.cumsum() + gradient / curvature, weights=curvature).x
    step = np.diff(np.maximum(levels, 0.0), prepend=0.0) - rises
    for _ in range(_MOST_HALVINGS):
        if likelihood.gain(rises, step) > 0 and (likelihood.exposure(rises + step) > 0).all():
            return rises + step
        step = 0.5 * step
    return rises
