"""A family's functions on NumPy arrays of any size. Call them inside `ieee_limits`."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from lindley_pm.families import support
from lindley_pm.families.base import Family
from lindley_pm.numerics.namespace import NUMPY, Array

_BLOCK = 8192  # a formula's temporaries then stay in the processor's cache
_SWAMPS_LOG_HAZARD = -1e30


def logpdf(family: Family, x: Array, params: Sequence[Array]) -> Array:
    """Return the log density or log mass."""

    def formula(x: Array, *params: Array) -> Array:
        if _all_inside(family, x):
            return family.logpdf(NUMPY, x, *params)
        return support.logpdf(NUMPY, family, x, params)

    value = _in_blocks(formula, x, params)
    overflowed = ~(value < np.inf)
    if overflowed.any():
        # Far enough out a formula meets inf - inf. There log f = log S + log h rounds to log S.
        # So it does to log F, where the lower tail falls as steeply.
        least = np.fmin(*(tail(family, which, x, params) for which in ("logsf", "logcdf")))
        steep = (least < _SWAMPS_LOG_HAZARD) & (x > family.lowest)
        value = np.where(overflowed & steep, least, value)
    return value


def tail(family: Family, which: support.Tail, x: Array, params: Sequence[Array]) -> Array:
    """Return the distribution or survival function, or the logarithm of one."""

    def formula(x: Array, *params: Array) -> Array:
        if _all_inside(family, x):
            return getattr(family, which)(NUMPY, x, *params)
        return support.tail(NUMPY, family, which, x, params)

    return _in_blocks(formula, x, params)


def hazard(family: Family, x: Array, params: Sequence[Array]) -> Array:
    """Return the hazard: the density at the lower end of the support, and NaN at infinity."""
    inside = x > family.lowest
    if family.discrete:
        inside = inside & (np.floor(x) == x)
    loghazard = family.loghazard(NUMPY, np.where(inside, x, 1.0), *params)
    value = np.exp(np.where(inside, loghazard, logpdf(family, x, params)))
    return np.where(x == np.inf, np.nan, value)


def quantile(family: Family, p: Array, params: Sequence[Array], upper: bool) -> Array:
    """Return the point with probability p at or below it, or above it if `upper`."""

    def formula(p: Array, *params: Array) -> Array:
        logit = np.log(p) - np.log1p(-p)
        x = support.quantile(NUMPY, family, -logit if upper else logit, params)
        if family.discrete:
            x = _settle_on_jump(family, np.where(np.isfinite(logit), x, np.nan), p, params, upper)
            x = np.where(p == float(upper), family.lowest - 1.0, x)
            x = np.where(p == float(not upper), np.inf, x)
        return np.where(np.isnan(logit), np.nan, x)

    return _in_blocks(formula, p, params)


def draw(
    family: Family, rng: np.random.Generator, shape: tuple[int, ...], params: Sequence[Array]
) -> Array:
    """Return an array of draws."""
    size = math.prod(shape)
    flat = _flattened(params, shape)
    result = np.empty(size)
    for start in range(0, size, _BLOCK):
        count = min(_BLOCK, size - start)
        result[start : start + count] = family.draw(rng, count, *_block(flat, start))
    return result.reshape(shape)


def _settle_on_jump(
    family: Family, guess: Array, p: Array, params: Sequence[Array], upper: bool
) -> Array:
    """Return the smallest count whose `cdf` reaches p, or whose `sf` does, to the last bit."""

    def reached(x: Array) -> Array:
        value = tail(family, "sf" if upper else "cdf", x, params)
        return value <= p if upper else value >= p

    # Beyond 2**52 floats are too far apart to hold every count.
    exact = guess < 2.0**52
    high = np.where(exact, guess, np.nan)
    low, stride = high - 1.0, 1.0
    while stride < 2.0**52:
        too_low, too_high = exact & ~reached(high), reached(low)
        if not (too_low | too_high).any():
            break
        low, high = low - stride * too_high, high + stride * too_low
        stride *= 2.0
    while (apart := high - low > 1.0).any():
        middle = low + np.floor((high - low) / 2.0)
        enough = reached(middle)
        low, high = np.where(apart & ~enough, middle, low), np.where(apart & enough, middle, high)
    return np.where(exact, high, guess)


def _all_inside(family: Family, x: Array) -> bool:
    lowest = x.min() >= family.lowest if family.discrete else x.min() > family.lowest
    return bool(lowest and x.max() < np.inf and (not family.discrete or (np.floor(x) == x).all()))


def _in_blocks(formula: Callable[..., Array], x: Array, params: Sequence[Array]) -> Array:
    shape = np.broadcast_shapes(np.shape(x), *(np.shape(value) for value in params))
    flat = [np.broadcast_to(x, shape).ravel(), *_flattened(params, shape)]
    result = np.empty(math.prod(shape))
    for start in range(0, len(result), _BLOCK):
        result[start : start + _BLOCK] = formula(*_block(flat, start))
    return result.reshape(shape)


def _flattened(params: Sequence[Array], shape: tuple[int, ...]) -> list[Array]:
    return [np.broadcast_to(value, shape).ravel() if np.ndim(value) else value for value in params]


def _block(arrays: Sequence[Array], start: int) -> list[Array]:
    return [value[start : start + _BLOCK] if np.ndim(value) else value for value in arrays]
