"""PyMC's own checks of a distribution, against the frozen NumPy distribution."""

import numpy as np
import pymc as pm
import pytest
from numpy.testing import assert_allclose
from pymc import testing
from scipy import stats

import lindley_pm as lp
from lindley_pm.families.registry import BUILT_IN, RIVALS
from tests.families.catalogue import NESTED_IN_PYMC, among_failures, never
from tests.families.own_family import LogLogistic

FAMILIES = [
    *(family for family in BUILT_IN if family not in RIVALS),
    *NESTED_IN_PYMC,
    LogLogistic(),
]
POSITIVE = testing.Domain([0, 0.4, 2.5, np.inf])
RANGES = {"unit": testing.Domain([0, 0.1, 0.9, 1]), "signed": testing.Domain([-1, -0.6, 0.9, 1])}
SUPPORTS = {
    "positive": testing.Domain([0, 0.01, 3.0, np.inf]),
    "real": testing.Domain([-np.inf, -2.0, 3.0, np.inf]),
    "counts": testing.Domain([0, 0, 1, 7, np.inf], "int64"),
    "positive_counts": testing.Domain([1, 1, 2, 7, np.inf], "int64"),
}
pytestmark = pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.name)


def domains_of(family):
    return {p.name: RANGES.get(p.range, POSITIVE) for p in family.parameters}


def frozen_method(family, method):
    return lambda value, **params: getattr(lp.distribution(family, **params), method)(value)


def test_logp(family):
    expected = frozen_method(family, "logpmf" if family.discrete else "logpdf")
    support = SUPPORTS[family.support]
    testing.check_logp(lp.pymc_class(family), support, domains_of(family), expected, decimal=10)


def test_logcdf(family):
    expected = frozen_method(family, "logcdf")
    support = SUPPORTS[family.support]
    testing.check_logcdf(lp.pymc_class(family), support, domains_of(family), expected, decimal=10)


def test_icdf(family):
    def expected(q, **params):
        return lp.distribution(family, **params).ppf(q)

    testing.check_icdf(lp.pymc_class(family), domains_of(family), expected, n_samples=-1)


def test_support_point_and_draws(family):
    params = {name: [0.2, 0.7] for name in family.names}
    law = lp.distribution(family, **params)
    with pm.Model() as model:
        x = lp.pymc_class(family)("x", **params, shape=(150, 2))
    testing.assert_support_point_is_expected(
        model, np.broadcast_to(among_failures(law, 0.5), (150, 2))
    )

    draws = pm.draw(x, random_seed=1)
    assert draws.dtype == ("int64" if family.discrete else "float64")
    levels = law.cdf(draws)
    if family.discrete:  # spread each count over its step of the CDF
        levels -= law.pmf(draws) * np.random.default_rng(2).random(draws.shape)
    levels += never(law) * np.isinf(draws) * np.random.default_rng(3).random(draws.shape)
    assert stats.kstest(levels.ravel(), "uniform").pvalue > 1e-3
    assert_allclose(np.corrcoef(levels.T)[0, 1], 0, atol=0.3)
