"""Samples in any unit of time, and the highest likelihood of a family with no scale on a grid.

The grid shares only the densities with the search.
"""

import numpy as np

import lindley_pm as lp
from lindley_pm.numerics.namespace import NUMPY

UNITS = (1e-3, 1.0, 1e5, 30.0)
_GOLDEN = 0.382


def sample_in_any_unit(seed):
    """Return 10 to 80 Weibull, lognormal or gamma lifetimes. Every second sample is censored."""
    rng = np.random.default_rng([5, seed])
    n, shape = rng.choice([10, 20, 40, 80]), np.exp(rng.uniform(np.log(0.5), np.log(6)))
    laws = rng.weibull(shape, n), rng.lognormal(0, 1 / shape, n), rng.gamma(shape, 1 / shape, n)
    life, end = laws[seed % 3], np.full(n, np.inf)
    if rng.random() < 0.5:
        end = np.quantile(life, rng.choice([0.4, 0.7])) * rng.uniform(0.8, 1.5, n)
    return lp.Lifetimes(np.minimum(life, end) * UNITS[seed // 3 % 4], life <= end)


def highest_likelihood(data, family):
    """Maximise over the last parameter in each cell of a grid of the others, and zoom in."""
    ends = np.array([np.clip(p.link_bounds, -14, 200) for p in family.parameters[:-1]])
    if family.tied_index is not None:
        ends[family.tied_index] = -14, 14
    ends, points = np.arcsinh(ends), 41 if len(ends) == 1 else 17
    best = -np.inf
    for _ in range(4):
        axes = np.linspace(*ends.T, points).T
        cells = np.array(np.meshgrid(*axes, indexing="ij")).reshape(len(ends), -1)
        with np.errstate(all="ignore"):
            values = _profile(data, family, np.sinh(cells))
        best, centre, step = max(best, values.max()), cells[:, values.argmax()], np.ptp(ends, 1)
        around = centre[:, None] + np.outer(step / (points - 1), [-1.5, 1.5])
        ends, points = np.clip(around, ends[:, :1], ends[:, 1:]), 9
    return best


def _profile(data, family, cells):
    time, failed = data.lower, data.upper < np.inf

    def params(last):
        links = [*cells, last]
        if family.tied_index is not None:
            links[family.tied_index] = links[family.tied_index] + last
        return [
            p.domain.from_link(x)[:, None] for p, x in zip(family.parameters, links, strict=True)
        ]

    def loglik(last):
        value = family.logpdf(NUMPY, time[failed], *params(last)).sum(axis=1)
        value = value + family.logsf(NUMPY, time[~failed], *params(last)).sum(axis=1)
        return np.where(np.isfinite(value), value, -np.inf)

    def link_at(logit):
        """Find where the median time has these log odds of failure."""
        low, high = np.full((2, cells.shape[1]), [[-690.0], [690.0]])
        sign = -1 if "inverse" in family.name else 1
        for _ in range(36):
            middle = (low + high) / 2
            short = sign * (family.logit(NUMPY, np.median(time), *params(middle))[:, 0] - logit) < 0
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return low

    share = (failed & (time <= np.median(time))).mean() + 0.01
    low, high = (link_at(np.log(share / (1 - share)) + side) for side in (-2.5, 2.5))
    for _ in range(18):
        left, right = low + _GOLDEN * (high - low), high - _GOLDEN * (high - low)
        falls = loglik(left) > loglik(right)
        low, high = np.where(falls, low, left), np.where(falls, right, high)
    return loglik((low + high) / 2)
