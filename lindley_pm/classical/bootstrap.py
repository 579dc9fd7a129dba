"""Refits on resampled data, and the intervals that they give."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr, ndtri

from lindley_pm.classical.estimates import Estimates
from lindley_pm.classical.estimator import Estimator
from lindley_pm.data import resampling
from lindley_pm.data.rows import Rows, batches
from lindley_pm.model.resamples import simulate_rows
from lindley_pm.numerics.namespace import Array, ieee_limits

RESAMPLINGS = ("nonparametric", "parametric")


def refit_resamples(
    estimator: Estimator,
    rows: Rows,
    params: Array,
    scheme: str,
    replications: int,
    rng: np.random.Generator,
) -> Estimates:
    """Resample one sample and estimate again on each resample."""
    parametric = scheme == "parametric"
    estimator, parts = estimator.for_job(replications, rows.width), []
    for part in batches(replications, int(rows.units.sum()) if parametric else rows.width):
        size = part.stop - part.start
        if parametric:
            model, resampled = simulate_rows(estimator.model, params, rows, rng, size)
        else:
            model, resampled = estimator.model, resampling.nonparametric(rows, rng, size)
        parts.append(replace(estimator, model=model)(resampled))
    return Estimates.joined(parts)


def refit_without(estimator: Estimator, rows: Rows, columns: Array) -> Estimates:
    """Estimate again with one unit of each of the given rows left out in turn."""
    runs = batches(len(columns), rows.width)
    return Estimates.joined([estimator(rows.without_one(columns[run])) for run in runs])


def percentile_limits(replicates: Array, level: float) -> Array:
    """Return (2, values) from replicates of (values, replications)."""
    return _quantiles(replicates, np.broadcast_to(_tails(level), (2, len(replicates))))


def basic_limits(replicates: Array, estimate: Array, level: float) -> Array:
    """Return the percentile limits reflected about the estimate."""
    with ieee_limits():
        return 2.0 * estimate - percentile_limits(replicates, level)[::-1]


def bca_limits(
    replicates: Array, estimate: Array, jackknife: Array, units: Array, level: float
) -> Array:
    """Return the bias-corrected and accelerated limits. `jackknife` has a column for each row."""
    with ieee_limits():
        centre = estimate[:, None]
        bias = ndtri(
            0.5 * ((replicates < centre).mean(axis=1) + (replicates <= centre).mean(axis=1))
        )
        influence = np.average(jackknife, axis=1, weights=units)[:, None] - jackknife
        size = np.abs(influence).max(axis=1, keepdims=True)
        influence = np.where(size == 0, 0.0, influence / size)
        skew = (influence**3 @ units) / (influence**2 @ units) ** 1.5
        acceleration = np.where(size[:, 0] == 0, 0.0, skew / 6.0)
        shifted = bias + ndtri(_tails(level))
        return _quantiles(replicates, ndtr(bias + shifted / (1.0 - acceleration * shifted)))


def _tails(level: float) -> Array:
    return np.array([[0.5 * (1.0 - level)], [0.5 * (1.0 + level)]])


def _quantiles(replicates: Array, probabilities: Array) -> Array:
    """Interpolate as NumPy does, but let infinities through. A NaN counts outward."""
    limits = np.full(probabilities.shape, np.nan)
    for side, unknown in enumerate((-np.inf, np.inf)):
        ordered = np.sort(np.where(np.isnan(replicates), unknown, replicates), axis=1)
        known = np.flatnonzero(np.isfinite(probabilities[side]))
        place = probabilities[side, known] * (ordered.shape[1] - 1)
        below, above = (ordered[known, f(place).astype(np.intp)] for f in (np.floor, np.ceil))
        with ieee_limits():
            between = below + (place % 1.0) * (above - below)
        limits[side, known] = np.where(
            np.isinf(below), below, np.where(np.isinf(above), above, between)
        )
    return limits
