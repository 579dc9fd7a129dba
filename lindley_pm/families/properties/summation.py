"""Expectations under a count family: exact sums, and Euler-Maclaurin over a very long support."""

import numpy as np

from lindley_pm.families.properties.integration import Problem
from lindley_pm.numerics.namespace import NUMPY, Array

_EXACT_TERMS = 2048
_ROWS_AT_ONCE = 64
_LADDER = np.concatenate([2.0 ** np.arange(64), 2.0 ** np.arange(64, 1000, 16)])
_LOG_NEGLIGIBLE = -40.0
_PANELS = 128


def sum_over_counts(problem: Problem) -> Array:
    """Return each row's expectation."""
    starts = range(0, len(problem), _ROWS_AT_ONCE)
    return np.concatenate([_sum(problem[start : start + _ROWS_AT_ONCE]) for start in starts])


def _sum(problem: Problem) -> Array:
    family, params, cut = problem.family, problem.params, problem.cut
    first = np.maximum(family.quantile(NUMPY, np.array([-740.0]), *params), family.lowest)
    last, log_mass = np.full_like(first, np.inf), np.zeros(1)
    if problem.side > 0:
        first, log_mass = np.maximum(first, cut + 1.0), family.logsf(NUMPY, cut, *params)
    elif problem.side < 0:
        first = np.maximum(np.minimum(first, cut - _EXACT_TERMS + 1.0), family.lowest)
        last, log_mass = cut, family.logcdf(NUMPY, cut, *params)

    def log_terms(steps: Array) -> tuple[Array, Array | float]:
        log_size, sign = problem.integrand(first + steps, *problem.args)
        return log_size + family.logpdf(NUMPY, first + steps, *params) - log_mass, sign

    def terms(steps: Array, log_weight: Array | float = 0.0) -> Array:
        log_size, sign = log_terms(steps)
        return sign * np.exp(log_size + log_weight)

    rungs = np.where(first + _LADDER <= last, log_terms(_LADDER)[0] + np.log(_LADDER), -np.inf)
    matters = rungs >= np.fmax.reduce(rungs, axis=-1, keepdims=True) + _LOG_NEGLIGIBLE
    top = np.where(matters, np.arange(len(_LADDER)), 0).max(axis=-1, keepdims=True)
    reach = _LADDER[np.minimum(top + 1, len(_LADDER) - 1)]
    length = np.minimum(np.maximum(reach, 8.0), last - first) + 1.0

    steps = np.arange(min(_EXACT_TERMS, np.fmax.reduce(length, axis=None, initial=1.0)))
    total = np.where(steps < length, terms(steps), 0.0).sum(axis=-1)
    long = length[:, 0] > _EXACT_TERMS
    if long.any():
        # Terms that still matter this far on vary so slowly that their sum is an integral.
        points, weights = np.polynomial.legendre.leggauss(12)
        shares = (np.arange(_PANELS)[:, None] + (points + 1.0) / 2.0).ravel() / _PANELS
        span = np.log((length - 0.5) / (_EXACT_TERMS - 0.5))
        log_steps = np.log(_EXACT_TERMS - 0.5) + span * shares
        log_weights = log_steps + np.log(span * np.tile(weights, _PANELS) / (2 * _PANELS))
        integral = terms(np.exp(log_steps), log_weights).sum(axis=-1)
        pair = np.array([-1.0, 0.0])
        slopes = np.diff(terms(length + pair)) - np.diff(terms(_EXACT_TERMS + pair))
        total = total + np.where(long, integral - slopes[:, 0] / 24.0, 0.0)
    return total
