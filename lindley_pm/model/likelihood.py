"""The one likelihood, for exact, censored, truncated and grouped rows."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from lindley_pm.data.rows import Kind, Rows, Samples, weighted_sum
from lindley_pm.families.base import Family
from lindley_pm.numerics.namespace import NUMPY, Array, Namespace, Tensor, ieee_limits

_GAUSS_NODE = 0.5 - 0.5 / math.sqrt(3.0)
_SMALL_GAP = 0.003  # in log odds; two Gauss nodes are exact to rounding below it


def row_terms(
    xp: Namespace, family: Family, kind: Kind, bounds: Sequence[Tensor], params: Sequence[Tensor]
) -> Tensor:
    """Return what one unit in each row of a block adds to the log-likelihood."""
    if kind == "exact":
        return family.logpdf(xp, bounds[0], *params)
    if kind == "right":
        return family.logsf(xp, bounds[0], *params)
    if kind == "left":
        return family.logcdf(xp, bounds[0], *params)
    if kind == "entry":
        return -family.logsf(xp, bounds[0], *params)
    lower, upper = bounds
    low, high = family.logit(xp, lower, *params), family.logit(xp, upper, *params)
    if kind == "interval":
        return log_probability_between(xp, low, high)
    inset = _GAUSS_NODE * (upper - lower)
    first, second = (family.logpdf(xp, x, *params) for x in (lower + inset, upper - inset))
    by_density = first + xp.softplus(second - first) + xp.log(0.5 * (upper - lower))
    small = high - low < _SMALL_GAP
    by_tails = log_probability_between(xp, low, xp.where(small, low + 1.0, high))
    return xp.where(small, by_density, by_tails)


def log_probability_between(xp: Namespace, low: Tensor, high: Tensor) -> Tensor:
    """Return log(F(b) - F(a)) from the log odds at a and b, with all its digits in either tail."""
    return xp.log1mexp(low - high) - xp.softplus(low) - xp.softplus(-high)


def summed_terms(family: Family, samples: Samples, params: Sequence[Array]) -> Array:
    """Return each sample's log-likelihood, for parameters with a last axis of length 1."""
    total = np.zeros(1)
    for kind, bounds, weights, _ in samples.blocks:
        total = total + weighted_sum(row_terms(NUMPY, family, kind, bounds, params), weights)
    return total


def log_likelihood(family: Family, samples: Samples, params: Sequence[Array]) -> Array:
    """Return the log-likelihoods at parameters whose last axis runs over the samples.

    With one sample, the parameters may have any shape.
    """
    arrays = np.broadcast_arrays(*params)
    with ieee_limits():
        columns = [array.reshape(-1, len(samples)) for array in arrays]
        return samples.evaluate(partial(summed_terms, family), columns).reshape(arrays[0].shape)


def pointwise(family: Family, rows: Rows, params: Sequence[Array]) -> Array:
    """Return the log-likelihood of one unit of each row of one sample, on a new last axis."""
    columns = [np.asarray(param)[..., None] for param in params]
    result = np.zeros(np.broadcast_shapes(rows.lower.shape, *(c.shape for c in columns)))
    with ieee_limits():
        for block in Samples.of(family, rows).blocks:
            bounds = [bound[0] for bound in block.bounds]
            result[..., block.columns] += row_terms(NUMPY, family, block.kind, bounds, columns)
    return result


def row_by_row(family: Family, rows: Rows, params: Array) -> Array:
    """Return the log-likelihood of one unit of each row, at parameters of (parameters, rows)."""
    result = np.zeros(rows.width)
    with ieee_limits():
        for block in Samples.of(family, rows).blocks:
            bounds, own = [bound[0] for bound in block.bounds], list(params[:, block.columns])
            result[block.columns] += row_terms(NUMPY, family, block.kind, bounds, own)
    return result
