"""Distances between a fitted distribution and the nonparametric estimate, for a batch of samples.

Each compares the two where the data fix the estimate: from the earliest entry, given survival to
it, up to the last time seen, or to infinity if the estimate has reached 0 by then. The parameters
are scalars, or (samples, 1) each.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lindley_pm.data.nonparametric import Steps
from lindley_pm.families import evaluation
from lindley_pm.families.base import Family
from lindley_pm.numerics.namespace import NUMPY, Array, ieee_limits


class Fitted(NamedTuple):
    """A fitted distribution, given survival to `start`."""

    family: Family
    params: Sequence[Array]
    start: float

    def logsf(self, x: Array) -> Array:
        """Return log P(X > x | X > start)."""
        logsf = evaluation.tail(self.family, "logsf", np.maximum(x, self.start), self.params)
        return logsf - evaluation.tail(self.family, "logsf", np.array(self.start), self.params)

    def logcdf(self, x: Array) -> Array:
        """Return log P(X <= x | X > start)."""
        if self.start == -np.inf:
            return evaluation.tail(self.family, "logcdf", x, self.params)
        return NUMPY.log1mexp(self.logsf(x))


def kolmogorov_smirnov(fitted: Fitted, steps: Steps) -> Array:
    """Return the largest gap between the two survival functions.

    The estimate is level between steps, so it is furthest below the fit just after a step, and
    furthest above it just before one.
    """
    with ieee_limits():
        after = np.exp(fitted.logsf(steps.upper))
        before = after if (steps.lower == steps.upper).all() else np.exp(fitted.logsf(steps.lower))
    return np.maximum(after - steps.survival, steps.before - before).max(axis=-1)


def quadratic(fitted: Fitted, steps: Steps, units: int) -> tuple[Array, Array]:
    """Return Cramér-von Mises's W² and Anderson-Darling's A², for steps at exact times.

    They are `units` times the integral of (estimate - u)² over u = F(x), which for A² is
    weighted by 1 / (u (1 - u)). The estimate is level on each piece, so the pieces are exact.
    """
    last = np.where(steps.survival[..., -1:] == 0, np.inf, steps.upper[..., -1:])
    ends = np.concatenate([np.full(last.shape, fitted.start), steps.upper, last], axis=-1)
    survival = np.insert(steps.survival, 0, 1.0, axis=-1)
    failed = 1.0 - survival
    with ieee_limits():
        logcdf, logsf = fitted.logcdf(ends), fitted.logsf(ends)
        u = np.exp(logcdf)
        cramer = ((u[..., 1:] - failed) ** 3 - (u[..., :-1] - failed) ** 3) / 3.0
        anderson = _times_rise(failed**2, logcdf) - _times_rise(survival**2, logsf) - np.diff(u)
    return units * cramer.sum(axis=-1), units * anderson.sum(axis=-1)


def _times_rise(weight: Array, values: Array) -> Array:
    """Return weight * diff(values), where an empty piece or a weight of 0 cancels an infinity."""
    empty = (weight == 0) | (values[..., 1:] == values[..., :-1])
    return np.where(empty, 0.0, weight * np.diff(values))
