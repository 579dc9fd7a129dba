"""Moments and the moment generating function, for whole arrays of parameters at once."""

import math
from collections.abc import Sequence
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from lindley_pm.families.base import Family
from lindley_pm.families.combinators.cured_share import Cure
from lindley_pm.families.properties.integration import Integrand, Problem, integrate
from lindley_pm.families.properties.summation import sum_over_counts
from lindley_pm.families.properties.tail_rates import tail_decay
from lindley_pm.numerics.namespace import NUMPY, Array, ieee_limits


def raw_moment(family: Family, k: float, params: Sequence[ArrayLike]) -> Array:
    """Return E[X**k].

    Parameters
    ----------
    family
    k
        The order, at least 0. It must be whole for a family on the whole line.
    params
        The parameters in the family's order. They broadcast against each other.

    Returns
    -------
    ndarray
        Infinite where the moment diverges. NaN where it is undefined, or a parameter is NaN.
    """
    k = checked_order(family, k)
    values = np.broadcast_arrays(*(np.asarray(value, dtype=float) for value in params))
    with ieee_limits():
        closed = family.raw_moment(k, *values)
        return np.asarray(power_mean(family, k, values) if closed is None else closed)


def standardized_moment(family: Family, k: int, params: Sequence[Array]) -> Array:
    """Return the variance (k = 2), the skewness (3) or the excess kurtosis (4)."""
    params = np.broadcast_arrays(*params)
    with ieee_limits():
        closed = family.standardized_moments(*params)
        if closed is not None:
            return np.asarray(closed[k - 2])
        # Powers of X - mean do not cancel as raw moments do. The first mends the mean's rounding.
        mean = raw_moment(family, 1, params)
        second = power_mean(family, 2, params, mean)
        unit = np.where(second > 0, np.sqrt(second), 1.0)
        first = power_mean(family, 1, params, mean, unit)
        variance = 1.0 - first**2
        if k == 2:
            return np.where(np.isinf(mean) | np.isinf(second), np.inf, second * variance)
        third = power_mean(family, 3, params, mean, unit)
        if k == 3:
            value = (third - 3.0 * first + 2.0 * first**3) / variance**1.5
        else:
            fourth = power_mean(family, 4, params, mean, unit)
            value = (fourth - 4.0 * first * third + 6.0 * first**2 - 3.0 * first**4) / variance**2
            value = value - 3.0
        return np.where(np.isfinite(value) & (second > 0), value, np.nan)


def mgf(family: Family, t: Array, params: Sequence[Array]) -> Array:
    """Return E[exp(t X)], which is infinite from the rate at which a tail decays."""
    t, *params = np.broadcast_arrays(t, *params)
    with ieee_limits():
        value = family.mgf(t, *params)
        if isinstance(family, Cure):
            value = np.where(t > 0, np.inf, (1.0 - params[0]) * mgf(family.baseline, t, params[1:]))
        if value is None:
            above, below = (tail_decay(family, params, side).rate for side in (1, -1))
            diverges = (t >= above) | (-t >= below)
            wanted = ~diverges & (t != 0)
            value = expectation(family, params, lambda x, t: (t * x, 1.0), [t], wanted=wanted)
            value = np.where(diverges, np.inf, value)
        if family.support != "real":
            atom = family.support == "counts" and np.exp(
                family.logpdf(NUMPY, 0.0 * params[0], *params)
            )
            value = np.where(t == -np.inf, atom, value)
        return np.where(t == 0, 1.0, value)


def power_mean(
    family: Family,
    k: float,
    params: Sequence[Array],
    centre: Array | float = 0.0,
    unit: Array | float = 1.0,
    side: int = 0,
    cut: Array | float = 0.0,
) -> Array:
    """Return E[((X - centre) / unit)**k] numerically, on one `side` of a `cut` as in `Problem`."""

    def power(x: Array, centre: Array, unit: Array) -> tuple[Array, Array | float]:
        distance = x - centre
        log_size = k * (np.log(np.abs(distance)) - np.log(unit)) if k else np.zeros(distance.shape)
        return log_size, np.sign(distance) if k % 2 == 1 else 1.0

    divergence = np.zeros(())  # inf from one heavy tail, and inf - inf from two
    for end in (1, -1) if side == 0 else (side,):
        heavy = (k >= tail_decay(family, params, end).order) & (k > 0)
        divergence = divergence + np.where(heavy, end * math.inf if k % 2 == 1 else math.inf, 0.0)
    value = expectation(family, params, power, [centre, unit], side, cut, divergence == 0)
    return np.where(divergence == 0, value, divergence)


def expectation(
    family: Family,
    params: Sequence[Array],
    integrand: Integrand,
    args: Sequence[Array | float] = (),
    side: int = 0,
    cut: Array | float = 0.0,
    wanted: Array | bool = True,
) -> Array:
    """Solve a `Problem` where it is `wanted` and its inputs are finite; give NaN elsewhere."""
    wanted, *inputs = np.broadcast_arrays(wanted, cut, *params, *args)
    rows = wanted & np.isfinite(inputs).all(axis=0)
    result = np.full(rows.shape, np.nan)
    if rows.any():
        cuts, *columns = (value[rows][:, None] for value in inputs)
        count = len(params)
        problem = Problem(family, columns[:count], integrand, columns[count:], side, cuts)
        result[rows] = (sum_over_counts if family.discrete else integrate)(problem)
    return result


def checked_order(family: Family, k: float) -> float:
    """Return the order of a moment as a float, or raise a ValueError that says what it must be."""
    if not isinstance(k, Real) or not 0 <= float(k) < math.inf:
        raise ValueError(f"The order k must be one number, at least 0, not {k!r}.")
    if family.support == "real" and k % 1:
        raise ValueError(f"{family.name} takes negative values, so k must be whole, not {k!r}.")
    return float(k)
