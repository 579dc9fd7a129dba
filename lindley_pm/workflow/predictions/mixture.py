"""The median and the interval of weighted values, such as a mixture of posteriors gives."""

import numpy as np

from lindley_pm.numerics.namespace import Array

_ROUNDING = 1e-10  # of a running sum of weights
_MOST_UNKNOWN = 1e-3


def median_and_limits(values: Array, weights: Array, level: float, shortest: bool = False) -> Array:
    """Return (3, rows) for values of (rows, points). Each result is one of the values.

    The interval has equal tails, unless it is to be the `shortest`. A rare NaN, from overflow far
    out in a posterior, counts as infinite; a row with more of them is NaN.
    """
    return np.array([_summary(row, weights, level, shortest) for row in values]).T


def _summary(values: Array, weights: Array, level: float, shortest: bool) -> Array:
    unknown = np.isnan(values)
    if weights[unknown].sum() > _MOST_UNKNOWN:
        return np.full(3, np.nan)
    order = np.argsort(values)
    values, through = np.where(unknown, np.inf, values)[order], np.cumsum(weights[order])
    shares = 0.5 + 0.5 * level * np.array([0.0, -1.0, 1.0])
    places = np.searchsorted(through, shares - np.array([-1.0, 1.0, 1.0]) * _ROUNDING)
    if shortest:
        ends = np.searchsorted(through, through + level - _ROUNDING)
        # Among infinite intervals none is the shortest, and the tails stay equal.
        if len(ends := ends[ends < np.searchsorted(values, np.inf)]):
            first = (values[ends] - values[: len(ends)]).argmin()
            places[1:] = first, ends[first]
    return values[np.minimum(places, len(values) - 1)]
