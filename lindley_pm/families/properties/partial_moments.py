"""Properties that integrate over one side of a point. Call them inside `ieee_limits`."""

from collections.abc import Sequence

import numpy as np

from lindley_pm.families import evaluation
from lindley_pm.families.base import Family
from lindley_pm.families.combinators.cured_share import Cure
from lindley_pm.families.properties.moments import checked_order, power_mean, raw_moment
from lindley_pm.numerics.namespace import NUMPY, Array

# Beyond this cumulative hazard H, quadrature loses H ulps and the expansion errs by 1 / H**2.
_FAR_CUMULATIVE_HAZARD = 1e5


def incomplete_moment(family: Family, k: float, x: Array, params: Sequence[Array]) -> Array:
    """Return E[X**k; X <= x]."""
    k = checked_order(family, k)
    if isinstance(family, Cure):
        return (1.0 - params[0]) * incomplete_moment(family.baseline, k, x, params[1:])
    below = evaluation.tail(family, "cdf", x, params)
    cut = _cut(family, x, params)
    value = below * power_mean(family, k, params, side=-1, cut=np.where(below == 0, np.nan, cut))
    if (cut == np.inf).any():
        value = np.where(cut == np.inf, raw_moment(family, k, params), value)
    return np.where(below == 0, 0.0, value)


def mean_residual_life(family: Family, x: Array, params: Sequence[Array]) -> Array:
    """Return E[X - x | X > x]."""
    logsf = evaluation.tail(family, "logsf", x, params)
    far, before = logsf < -_FAR_CUMULATIVE_HAZARD, (logsf == 0) | (x < family.lowest)
    cut = np.where(far | before, np.nan, _cut(family, x, params))
    value = power_mean(family, 1, params, centre=x, side=1, cut=cut)
    if before.any():
        value = np.where(before, raw_moment(family, 1, params) - x, value)
    if far.any():
        value = np.where(far & ~np.isinf(value), _far_residual_life(family, x, params), value)
    return value


def mean_deviation(family: Family, about: Array, params: Sequence[Array]) -> Array:
    """Return E|X - about|."""
    below, above = (evaluation.tail(family, which, about, params) for which in ("cdf", "sf"))
    cut = np.where(below > 0, _cut(family, about, params), np.nan)
    shortfall = -power_mean(family, 1, params, centre=about, side=-1, cut=cut)
    if (above == 0).any():
        shortfall = np.where(above == 0, about - raw_moment(family, 1, params), shortfall)
    excess = mean_residual_life(family, about, params)
    return np.where(below == 0, 0.0, below * shortfall) + np.where(above == 0, 0.0, above * excess)


def bonferroni(family: Family, p: Array, params: Sequence[Array]) -> Array:
    """Return the mean of the lowest share p, over the mean. NaN if the mean is not finite."""
    mean = raw_moment(family, 1, params)
    if family.discrete:
        # The share p ends part of the way through the mass at its quantile.
        last = evaluation.quantile(family, p, params, upper=False)
        rest = p - evaluation.tail(family, "cdf", last - 1.0, params)
        lower_mean = (incomplete_moment(family, 1, last - 1.0, params) + last * rest) / p
    else:
        lower_mean = power_mean(family, 1, params, side=-1, cut=np.log(p) - np.log1p(-p))
    lower_mean = np.where(p == 0, family.lowest, np.where(p == 1, mean, lower_mean))
    return np.where(np.isfinite(mean), lower_mean / mean, np.nan)


def lorenz(family: Family, p: Array, params: Sequence[Array]) -> Array:
    """Return the share of the mean that the lowest share p holds."""
    ratio = bonferroni(family, p, params)
    return p * np.where((p == 0) & np.isinf(ratio), 0.0, ratio)


def _cut(family: Family, x: Array, params: Sequence[Array]) -> Array:
    if family.discrete:
        return np.floor(x)
    logcdf, logsf = (evaluation.tail(family, which, x, params) for which in ("logcdf", "logsf"))
    return logcdf - logsf


def _far_residual_life(family: Family, x: Array, params: Sequence[Array]) -> Array:
    """Expand in the hazard, which barely changes over what is left of the life."""

    def wait(at: Array) -> Array:
        loghazard = family.loghazard(NUMPY, at, *params)
        # An infinite log hazard says only that the log survival has underflowed.
        loghazard = np.where(loghazard == np.inf, np.nan, loghazard)
        return np.expm1(-loghazard) if family.discrete else np.exp(-loghazard)

    start = np.floor(x) + 1.0 if family.discrete else x
    gap = 1.0 - (x - np.floor(x)) if family.discrete else 0.0
    return np.where(x < np.inf, gap + wait(start + wait(start)), np.nan)
