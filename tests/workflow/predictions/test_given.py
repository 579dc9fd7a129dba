"""Predictions for a unit that has survived to an age, and the restricted mean."""

import numpy as np
import pytest
from scipy import integrate, stats

import lindley_pm as lp
from tests.workflow.cases import fit, times, values

# With a constant hazard, a unit of age g is as good as new.
OF_A_RATE = {
    "sf": (7.0, lambda lam, t, g: np.exp(-lam * (t - g))),
    "hazard": (7.0, lambda lam, t, g: lam),
    "quantile": (0.1, lambda lam, p, g: g - np.log1p(-p) / lam),
    "mean": (None, lambda lam, _, g: g + 1 / lam),
    "restricted_mean": (7.0, lambda lam, t, g: g - np.expm1(-lam * (t - g)) / lam),
}


@pytest.mark.parametrize("given", [None, 4.0])
@pytest.mark.parametrize("what", OF_A_RATE)
def test_an_exponential_posterior_is_a_gamma(what, given):
    x, (at, formula) = times("failures20"), OF_A_RATE[what]
    rates = stats.gamma.ppf([0.025, 0.5, 0.975], len(x), scale=1 / x.sum())
    table = fit(x, "exponential", "quadrature").predict(what, at, given=given)
    # Quadrature's accuracy is that of the rate, whose error a far tail magnifies.
    near = [np.sort(formula(rates * factor, at, given or 0.0)) for factor in (0.9995, 1.0005)]
    found = table[["lower", "estimate", "upper"]].to_numpy()[0]
    assert (np.minimum(*near) <= found).all() and (found <= np.maximum(*near)).all()


@pytest.mark.parametrize("given", [None, 1.0, 12.0])  # one unit in 1e25 reaches the last
@pytest.mark.parametrize("length", [1e-4, 2.0, 1e6])
def test_a_weibull_against_direct_integration(given, length):
    result, start = fit("carbon", "weibull"), given or 0.0
    alpha, beta = values(result)

    def survival(t):
        return np.exp((start / beta) ** alpha - (t / beta) ** alpha)

    def estimate(what, at):
        return result.predict(what, at, kind="wald", given=given).estimate.iloc[0]

    area = integrate.quad(survival, start, start + min(length, 12.0), epsabs=0)[0]
    assert estimate("restricted_mean", start + length) - start == pytest.approx(area, rel=1e-7)
    assert survival(estimate("quantile", 0.3)) == pytest.approx(0.7)


def test_counts_against_direct_sums():
    result, k = fit([0, 1, 1, 2, 4, 7], "poisson"), np.arange(3, 60)
    mass = stats.poisson.pmf(k, 2.5) / stats.poisson.sf(2, 2.5)
    expected = {
        ("mean", None): mass @ k,
        ("restricted_mean", 5): mass @ np.minimum(k, 5),
        ("sf", 4): mass[k > 4].sum(),
        ("quantile", 0.8): k[mass.cumsum() >= 0.8][0],
    }
    for (what, at), value in expected.items():
        assert result.predict(what, at, given=2).estimate.iloc[0] == pytest.approx(value, rel=1e-5)


@pytest.mark.parametrize("method", ["mle", "quadrature"])
def test_before_the_given_age_everything_is_known(method):
    result = fit("carbon", "weibull", method)
    for what, known in {"sf": 1.0, "hazard": 0.0, "restricted_mean": 1.5}.items():
        assert (result.predict(what, 1.5, given=2) == known).all(axis=None)


@pytest.mark.parametrize("method", ["mle", "quadrature"])
@pytest.mark.parametrize("given", [-1, np.inf, np.nan, "old", [1, 2], 1e6])
def test_an_age_that_no_unit_reaches(method, given):
    with pytest.raises(ValueError, match="reach"):
        fit("carbon", "lindley", method).predict("mean", given=given)


def test_an_infinite_mean_is_infinite():
    heavy = np.random.default_rng(1).pareto(0.5, 80)
    table = lp.fit(heavy, "lipa1", "quadrature").predict("mean")
    assert (table == np.inf).all(axis=None)
