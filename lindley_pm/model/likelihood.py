"""The one likelihood, for exact, censored, truncated and grouped rows."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from lindley_pm.families.base import Family
from lindley_pm.model.model import Model
from lindley_pm.model.samples import Kind, Samples, weighted_sum
from lindley_pm.numerics.namespace import NUMPY, Array, Namespace, Tensor, ieee_limits
from lindley_pm.numerics.safe_expressions import log_probability_between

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


def summed_terms(model: Model, samples: Samples, centred: Sequence[Array]) -> Array:
    """Return each sample's log-likelihood, for centred parameters with a last axis of length 1."""
    total = np.zeros(1)
    for kind, bounds, weights, columns in samples.blocks:
        terms = row_terms(NUMPY, model.family, kind, bounds, model.at_rows(centred, columns))
        total = total + weighted_sum(terms, weights)
    return total


def log_likelihood(model: Model, samples: Samples, params: Sequence[Array] | Array) -> Array:
    """Return the log-likelihoods at parameters whose last axis runs over the samples.

    With one sample, the parameters may have any shape.
    """
    with ieee_limits():
        centred = model.centred(np.array(np.broadcast_arrays(*params)))
        columns = list(centred.reshape(len(centred), -1, len(samples)))
        return samples.evaluate(partial(summed_terms, model), columns).reshape(centred.shape[1:])


def pointwise(model: Model, samples: Samples, params: Array) -> Array:
    """Return the log-likelihood of one unit of each row of one sample.

    The last axis of `params`, and of the result, runs over the rows. The former may have length 1.
    """
    result = np.zeros((*params.shape[1:-1], samples.width))
    with ieee_limits():
        centred = model.centred(params)
        for kind, bounds, _, columns in samples.blocks:
            own = model.at_rows(centred[..., columns] if params.shape[-1] > 1 else centred, columns)
            result[..., columns] += row_terms(
                NUMPY, model.family, kind, [b[0] for b in bounds], own
            )
    return result
