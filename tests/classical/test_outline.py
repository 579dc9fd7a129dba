"""Profiles of a regression whose shape has a plateau at each end, against SciPy."""

import numpy as np
import pytest
from scipy import optimize, stats

import lindley_pm as lp
from tests.workflow.cases import fit

TERMS = ["theta:Intercept", "theta:group", "theta:x"]


def sample(seed):
    rng = np.random.default_rng(seed)
    group, x = np.arange(40) % 2, rng.normal(size=40)
    life = lp.distribution("quasi_lindley", 0.5, np.exp(0.6 * group - 0.3 * x)).rvs(
        random_state=rng
    )
    end = rng.uniform(0, 3.7, 40)
    return lp.Lifetimes(np.minimum(life, end), life <= end, covariates={"group": group, "x": x})


def profile(data, j, value):
    """The best log-likelihood with one coefficient held. `w` is the exponential's share."""
    columns = np.column_stack([np.ones(40), data.covariates])
    t, failed = data.lower, data.lower == data.upper

    def loss(free):
        w, h = free[0], t * np.exp(columns @ np.insert(free[1:], j, value))
        return np.sum(h - np.log(np.where(failed, h / t * (w + (1 - w) * h), 1 + (1 - w) * h)))

    bounds = [(0, 1), (-20, 20), (-20, 20)]
    return -min(optimize.minimize(loss, [w, 0, 0], bounds=bounds).fun for w in (0.001, 0.2, 0.6, 1))


@pytest.mark.parametrize("seed", range(12))
def test_each_limit_and_the_curve_lie_on_the_global_profile(seed):
    data = sample(seed)
    result = fit(data, "quasi_lindley", formula="group + x")
    table, drop = result.interval(), stats.chi2.ppf(0.95, 1) / 2
    for j, term in enumerate(TERMS):
        ends = table.loc[term].to_numpy()
        expected = [profile(data, j, end) - result.loglik for end in ends]
        assert expected == pytest.approx([-drop, -drop], abs=1e-3)
    assert result.profile(term, ends).relative.to_numpy() == pytest.approx(expected, abs=1e-3)
