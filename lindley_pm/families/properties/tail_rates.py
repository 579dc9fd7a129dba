"""How fast a tail falls, which decides whether a moment or a generating function exists.

No quadrature can tell a divergent integral from a large one. The log density can: it is read on
a ladder of points that climbs as far as floating point allows.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lindley_pm.families.base import Family
from lindley_pm.families.combinators.compounding import Compound
from lindley_pm.families.combinators.cured_share import Cure
from lindley_pm.numerics.namespace import NUMPY, Array

_LOG_DISTANCES = 700.0 * 0.75 ** np.arange(20.0, -1.0, -1.0)
_ROUNDING = 1e-11  # an order or a rate this close to the limit counts as the limit itself


class Decay(NamedTuple):
    """E[|X|**k] is finite in this tail for k < order, and E[exp(t |X|)] for t < rate."""

    order: Array
    rate: Array


def tail_decay(family: Family, params: Sequence[Array], side: int) -> Decay:
    """Return the decay of the upper (`side` 1) or the lower (`side` -1) tail."""
    shape = np.broadcast_shapes(*(np.shape(value) for value in params))
    if side < 0 and family.support != "real":
        return Decay(np.full(shape, np.inf), np.full(shape, np.inf))
    if side > 0 and family.defective:
        return Decay(np.zeros(shape), np.zeros(shape))
    if isinstance(family, Compound | Cure):
        # Either multiplies the density by a factor that is bounded above and below.
        order, rate = tail_decay(family.baseline, params[1:], side)
        return Decay(np.broadcast_to(order, shape), np.broadcast_to(rate, shape))

    x, depth = _farthest_points(family, [np.asarray(value)[..., None] for value in params], side)
    log_x = np.log(x)
    near, middle, far = np.moveaxis(np.diff(depth) / np.diff(log_x), -1, 0)
    # The slope against log x settles under a power law, and otherwise grows ever faster.
    drift = far - middle
    accelerating = (drift > 1e-9 * far) & (drift >= middle - near)
    # A logarithmic factor leaves a drift like 1 / log x, of which thrice as much is to come.
    order = (far - 1.0) * (1.0 - _ROUNDING) + 3.3 * np.minimum(drift, 0.0)
    order = np.where(accelerating | np.isnan(near), np.inf, order)

    near, middle, far = np.moveaxis(np.diff(depth) / np.diff(x), -1, 0)
    # The slope against x settles under an exponential law, and otherwise tends to 0 or infinity.
    drift = np.abs(far - middle)
    settled = (drift <= _ROUNDING * far + 0.5 * np.abs(middle - near)) & (drift <= 0.1 * far)
    rate = np.where(settled, far * (1.0 - _ROUNDING), np.where(far < middle, 0.0, np.inf))
    return Decay(order, rate)


def _farthest_points(family: Family, params: Sequence[Array], side: int) -> tuple[Array, Array]:
    """Return |x| and -log f(x) at the last four rungs where the density's formula is finite."""
    # The unit is a far quantile, because at a small shape all the nearer ones are almost 0.
    quantiles = family.quantile(NUMPY, np.array([0.0, 25.0 * side]), *params)
    start, width = side * quantiles[..., :1], side * np.diff(quantiles)
    usable = (width > 0) & (width < 1e200)
    x = np.where(usable, start, 0.0) + np.where(usable, width, 1.0) * np.exp(_LOG_DISTANCES)
    x = np.floor(x) if family.discrete else x
    depth = -family.logpdf(NUMPY, side * x, *params)
    finite = np.logical_and.accumulate(np.isfinite(depth), axis=-1).sum(axis=-1, keepdims=True)
    rungs = np.maximum(finite, 4) + np.arange(-4, 0)
    # A density that has vanished within the first rungs falls faster than any exponential.
    depth = np.where(finite < 4, np.nan, np.take_along_axis(depth, rungs, axis=-1))
    return np.take_along_axis(x, rungs, axis=-1), depth
