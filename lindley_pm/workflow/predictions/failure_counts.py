"""The law of the number of failures among independent units, mixed over a posterior."""

from collections.abc import Callable

import numpy as np
from scipy.special import betainc

from lindley_pm.numerics.namespace import Array, ieee_limits

_MOST_UNITS_CONVOLVED = 60


def count_summary(log_survival: Array, units: Array, weights: Array, level: float) -> Array:
    """Return the predictive mean and two quantiles, given log survival as (groups, points)."""
    if np.isnan(log_survival).any():
        return np.full(3, np.nan)
    failing, lasting, total = -np.expm1(log_survival), np.exp(log_survival), int(units.sum())
    law = _convolved if len(units) > 1 and total <= _MOST_UNITS_CONVOLVED else _matched_binomial
    with ieee_limits():
        cdf = law(failing, lasting, units, weights)
        ends = [_first_reaching(cdf, 0.5 + side * level, total) for side in (-0.5, 0.5)]
    return np.array([units @ failing @ weights, *ends])


def _convolved(failing: Array, lasting: Array, units: Array, weights: Array) -> Callable:
    mass = np.zeros((units.sum() + 1, len(weights)))
    mass[0] = 1.0
    for done, group in enumerate(np.repeat(np.arange(len(units)), units), start=1):
        moved = mass[:done] * failing[group]
        mass[:done] *= lasting[group]
        mass[1 : done + 1] += moved
    return np.cumsum(mass @ weights).__getitem__


def _matched_binomial(failing: Array, lasting: Array, units: Array, weights: Array) -> Callable:
    """Use a shifted binomial with the sum's mean and variance, and nearly its skewness.

    It is exact where all units have the same chance.
    """
    mean, spread = units @ failing, failing * lasting
    unsure = np.where(spread.any(axis=0), (units @ spread) ** 2 / (units @ (spread * lasting)), 0.0)
    shift = np.floor(mean - np.nan_to_num(unsure, posinf=0.0) + 1e-6)
    chance = np.clip((units @ failing**2 - shift) / (mean - shift), 1e-300, 1.0)
    trials = np.where(mean > shift, (mean - shift) / chance, 0.0)

    def cdf(count: int) -> Array:
        k = count - shift
        inside = 1.0 - betainc(k + 1.0, trials - k, chance)
        return np.where(k < 0, 0.0, np.where(k >= trials - 1e-9, 1.0, inside)) @ weights

    return cdf


def _first_reaching(cdf: Callable, share: float, most: int) -> int:
    low, high = -1, most
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if cdf(middle) >= share else (middle, high)
    return high
