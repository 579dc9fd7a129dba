"""Weibull lifetimes observed under each design, built without the package's resampling."""

import numpy as np
from scipy import stats

from lindley_pm import Lifetimes
from lindley_pm.classical.estimator import Estimator
from lindley_pm.data.rows import Rows
from lindley_pm.families.registry import get_family
from lindley_pm.model.model import Model
from lindley_pm.workflow.goodness.pvalues import goodness_of_fit

WEIBULL, PARAMS = get_family("weibull"), np.array([1.5, 5.0])
TRUTH = stats.weibull_min(1.5, scale=5.0)


def timed(*args, **kwargs):
    return Rows.of(Lifetimes(*args, **kwargs))


def bounded(*args, **kwargs):
    return Rows.of(Lifetimes.from_intervals(*args, **kwargs))


def complete(rng, n, law=TRUTH):
    return timed(law.rvs(n, random_state=rng))


def right_censored(rng, n, law=TRUTH):
    life, end = law.rvs(n, random_state=rng), rng.uniform(0, 14, n)
    return timed(np.minimum(life, end), life <= end)


def late_entry(rng, n, law=TRUTH):
    entry = rng.uniform(0, 3, n) * (rng.uniform(size=n) < 0.7)
    life = law.isf(law.sf(entry) * rng.uniform(size=n))
    end = 3 + rng.uniform(0, 10, n)
    return timed(np.minimum(life, end), life <= end, entry=entry)


def schedule(rng, n, law=TRUTH):
    life, end = law.rvs(n, random_state=rng), rng.choice([3.0, 6.0, 9.0], n, p=[0.1, 0.2, 0.7])
    failed = life <= end
    return bounded(np.where(failed, np.floor(life), end), np.where(failed, np.ceil(life), np.inf))


def current_status(rng, n, law=TRUTH):
    life, visit = law.rvs(n, random_state=rng), rng.uniform(0, 10, n)
    return bounded(np.where(life <= visit, 0, visit), np.where(life <= visit, visit, np.inf))


def detection_limit(rng, n, law=TRUTH):
    life = law.rvs(n, random_state=rng)
    return bounded(np.where(life <= 2, 0, life), np.maximum(life, 2))


def two_visits(rng, n, law=TRUTH):
    life, first = law.rvs(n, random_state=rng), rng.uniform(0, 6, n)
    second = first + rng.uniform(0, 4, n)
    found = [life <= first, life <= second]
    return bounded(np.select(found, [0, first], second), np.select(found, [first, second], np.inf))


def fit_and_test(family, rows, seed=1, **options):
    estimator = Estimator(Model(get_family(family)))
    return goodness_of_fit(estimator, estimator(rows).params[:, 0], rows, seed=seed, **options)
