"""Seeded data of every kind, and a family of two shapes."""

import numpy as np

import lindley_pm as lp

_rng = np.random.default_rng(0)
TIMES = 5.0 * _rng.weibull(1.4, 40)
COUNTS = _rng.negative_binomial(3, 0.4, 40) + 1
_visit, _many = _rng.uniform(1.0, 9.0, 200), 5.0 * _rng.weibull(1.4, 1000)
_failed = _many[:200] <= _visit
intervals = lp.Lifetimes.from_intervals


def censored_at(times, end):
    return lp.Lifetimes(np.minimum(times, end), event=times <= end)


# Exact, right, left, interval and narrow rows, with entry times and counts.
MIXED = intervals(
    [1.3, 2.2, 4.1, 7.5, 5.0, 0.0, 2.0, 3.0, 3.0],
    [1.3, 2.2, 4.1, 7.5, np.inf, 1.0, 4.0, 3.0 + 1e-7, 3.002],
    entry=[0.0, 1.0, 0.0, 2.0, 0.5, 0.0, 1.5, 0.0, 0.0],
    count=[3, 4, 5, 2, 6, 3, 7, 1, 2],
)
MIXED_COUNTS = intervals(
    [2, 3, 6, 5, -1, 2],
    [2, 3, 6, np.inf, 2, 5],
    entry=[-1, 1, -1, 2, -1, 1],
    count=[3, 4, 2, 5, 2, 3],
)
KINDS = {
    "complete": lp.Lifetimes(TIMES),
    "right": censored_at(TIMES, 6.0),
    "99% censored": censored_at(_many, np.quantile(_many, 0.01)),
    "detection limit": intervals(np.where(TIMES < 2, 0, TIMES), np.maximum(TIMES, 2)),
    "inspections": intervals(np.floor(TIMES), np.floor(TIMES) + 1),
    "current status": intervals(np.where(_failed, 0, _visit), np.where(_failed, _visit, np.inf)),
    "all truncated": lp.Lifetimes(_many[_many > 1][:80], entry=np.ones(80)),
    "mixed": MIXED,
}


class Burr(lp.Family):
    """Two shapes and no scale: S(x) = (1 + x^c)^-k."""

    name = "burr"
    parameters = (lp.Parameter("c"), lp.Parameter("k"))

    def logpdf(self, xp, x, c, k):
        return xp.log(c * k) + (c - 1.0) * xp.log(x) - (k + 1.0) * xp.softplus(c * xp.log(x))

    def logsf(self, xp, x, c, k):
        return -k * xp.softplus(c * xp.log(x))


def field_sample(seed):
    """Up to three rows of tied or grouped failures, and up to 60 survivors."""
    rng = np.random.default_rng(seed)
    times = np.unique(np.ceil(4 * rng.weibull(1.5, rng.integers(1, 4)))) / 2
    lower = times - 0.5 * (seed % 3 == 0)
    end = times[-1] + rng.choice([0.5, 2.0])
    count = [*rng.integers(1, 6, len(times)), rng.choice([2, 10, 60])]
    return intervals([*lower, end], [*times, np.inf], count=count)


def _regression(size):
    rng = np.random.default_rng(3)
    group, x = rng.choice(["a", "b", "c"], size), rng.normal(50.0, 10.0, size)
    life = np.exp(1.0 + 0.6 * (group == "b") - 0.03 * (x - 50.0)) * rng.weibull(1.6, size)
    return lp.Lifetimes(np.minimum(life, 4.0), life <= 4.0, covariates={"group": group, "x": x})


REGRESSION = _regression(60)
# exponential_poisson tends to the exponential at both ends of its shape, with a valley between.
TWO_PEAKS = lp.Lifetimes(-np.log((np.arange(300) + 0.5) / 300))
