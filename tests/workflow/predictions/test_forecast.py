"""Further failures among running units."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lindley_pm as lp
from lindley_pm.workflow.predictions.failure_counts import count_summary
from tests.workflow.cases import fit


def fleet(running):
    ages = np.append([3.0, 8, 11, 20, 26], np.linspace(5, 30, running))
    return lp.Lifetimes(ages, np.arange(len(ages)) < 5)


def gamma_mixture(data, units, horizon):
    """Return the mean and the 90% limits of a binomial whose rate has its Jeffreys posterior."""
    total, k = data.lower.sum(), np.arange(units + 1)
    rates = stats.gamma.ppf((np.arange(4000) + 0.5) / 4000, data.n_events, scale=1 / total)
    cdf = stats.binom.cdf(k[:, None], units, -np.expm1(-rates * horizon)).mean(axis=1)
    mean = units * (1 - (total / (total + horizon)) ** data.n_events)
    return [mean, *np.searchsorted(cdf, [0.05, 0.95])]


@pytest.mark.parametrize("method", ["quadrature", "mle"])
@pytest.mark.parametrize("running", [1, 25, 300])
def test_an_exponential_forecast_is_a_gamma_mixture_of_binomials(running, method):
    data, horizons = fleet(running), [0, 10, 400, 1e9]
    table = fit(data, "exponential", method).forecast(horizons, 0.9)
    assert_allclose(table, [gamma_mixture(data, running, h) for h in horizons], rtol=1e-3)
    assert table.attrs["units"] == running and list(table.index) == horizons
    assert ("from exponential by quadrature" in str(table.attrs["notes"])) == (method == "mle")


def test_other_units():
    result = fit(data := fleet(25), "exponential", "quadrature")
    expected = [gamma_mixture(data, 120, 30)]
    assert_allclose(result.forecast(30, 0.9, count=120), expected, rtol=1e-3)
    assert_allclose(result.forecast(30, 0.9, ages=[0, 9, 9], count=40), expected, rtol=1e-3)


@pytest.mark.parametrize("units", [20, 61, 400])
@pytest.mark.parametrize("shapes", [(0.3, 30), (0.1, 0.3), (2, 2), (5, 0.2)])
def test_unequal_chances_against_their_convolution(units, shapes):
    chances, mass = np.random.default_rng(1).beta(*shapes, units) * (1 - 1e-9), np.ones(1)
    for p in chances:
        mass = np.convolve(mass, [1 - p, p])
    cdf = np.append(0, mass.cumsum())
    for level in (0.5, 0.8, 0.95, 0.99):
        mean, *ends = count_summary(
            np.log1p(-chances)[:, None], np.ones(units, int), np.ones(1), level
        )
        assert mean == pytest.approx(chances.sum())
        slack = 1e-12 if units <= 60 else 0.005
        for end, share in zip(map(int, ends), (0.5 - level / 2, 0.5 + level / 2), strict=True):
            assert cdf[end] - slack < share <= cdf[end + 1] + slack


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"horizons": 5}, "No unit in these data is still running"),
        ({"horizons": -1, "count": 3}, "not negative"),
        ({"horizons": [], "count": 3}, "finite horizons"),
        ({"horizons": 1, "ages": -2}, "ages= must"),
        ({"horizons": 1, "ages": 1e6}, "No unit reaches"),
        ({"horizons": 1, "count": 0}, "at least one unit"),
        ({"horizons": 1, "count": 1.5}, "whole numbers"),
        ({"horizons": 1, "ages": [1, 2], "count": [1, 2, 3]}, "2 ages and 3 counts"),
        ({"horizons": 1, "count": 1, "covariates": {"x": 1}}, "needs a fit with a formula"),
    ],
)
def test_a_bad_forecast(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        fit("carbon", "lindley", "quadrature").forecast(**arguments)
