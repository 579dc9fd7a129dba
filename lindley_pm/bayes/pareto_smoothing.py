"""Leave-one-out by Pareto-smoothed importance sampling, for many rows at once.

It gives the values of the installed ArviZ, which takes a row at a time and twenty times as long.
"""

import math
from importlib.metadata import version

import numpy as np
from scipy.special import exprel, softmax

from lindley_pm.numerics.namespace import Array

LEGACY = version("arviz").startswith("0.")  # 0.23 and 1 cut the tail a little differently
_SHORTEST_TAIL = 5
_PRIOR_DRAWS, _PRIOR_SHAPE = 10, 0.5
_CONSTANT = 1e-9  # the spread of a row that says nothing, such as one censored at 0


def left_out(terms: Array, efficiency: float) -> tuple[Array, Array]:
    """Return each row's log predictive density and Pareto k, from its terms as (rows, draws)."""
    draws = terms.shape[1]
    length = min(draws / 5.0, 3.0 * math.sqrt(draws / efficiency))  # of the tail
    size = math.ceil(length) if LEGACY else math.floor(length)
    terms = np.partition(terms, size, axis=1)
    terms[:, :size] = np.sort(terms[:, :size], axis=1)
    least = terms[:, 0].copy()
    spread = terms.max(axis=1) - least
    weights = np.exp(np.subtract(least[:, None], terms, out=terms), out=terms)

    # A draw's raw weight times its likelihood is the same for all, so only the tail's differs.
    shares, pareto_k = np.full(len(terms), float(draws)), np.full(len(terms), np.inf)
    lengths = np.full(len(terms), size)
    if LEGACY:  # which leaves out of the tail the draws that tie with its cutoff
        lengths = (weights[:, :size] > weights[:, size, None]).sum(axis=1)
    usable = np.isfinite(spread) & (spread > _CONSTANT) & (weights[:, size] > 0)
    for n in np.unique(lengths[usable & (lengths >= _SHORTEST_TAIL)]):
        rows = np.flatnonzero(usable & (lengths == n))
        raw, cutoff = weights[rows, n - 1 :: -1], weights[rows, size, None]
        shape, excess = _fitted_quantiles(raw - cutoff)
        fitted = np.isfinite(shape)
        weights[rows, :n] = smoothed = np.where(fitted, np.minimum(cutoff + excess, 1.0), raw)
        shares[rows] += (smoothed / raw).sum(axis=1) - n
        pareto_k[rows] = np.where(fitted, shape, np.inf)[:, 0]
    pareto_k[spread <= _CONSTANT] = 0.0
    return np.where(least == -np.inf, least, least + np.log(shares / weights.sum(axis=1))), pareto_k


def _fitted_quantiles(tails: Array) -> tuple[Array, Array]:
    """Fit a generalised Pareto law to each sorted row, as Zhang and Stephens (2009) do.

    Return its shape as a column, and its quantiles at the middle of each draw's share.
    """
    n = tails.shape[1]
    trials = 30 + math.isqrt(n)
    quartile = tails[:, int(n / 4 + 0.5) - 1, None]
    grid = 1.0 - np.sqrt(trials / (np.arange(trials) + 0.5))
    slopes = 1.0 / tails[:, -1:] + grid / (3.0 * quartile)
    shapes = np.array([np.log1p(-b[:, None] * tails).mean(axis=1) for b in slopes.T]).T
    weights = softmax(n * (np.log(-slopes / shapes) - shapes - 1.0), axis=1)
    slope = (slopes * weights).sum(axis=1, keepdims=True)
    shape = np.log1p(-slope * tails).mean(axis=1, keepdims=True)
    scale, shape = -shape / slope, (n * shape + _PRIOR_DRAWS * _PRIOR_SHAPE) / (n + _PRIOR_DRAWS)
    hazards = -np.log1p(-(np.arange(n) + 0.5) / n)
    if not LEGACY:  # which fits no law to a tail whose lowest quarter is one repeated draw
        shape = np.where(quartile > tails[:, :1], shape, np.nan)
    return shape, scale * hazards * exprel(shape * hazards)
