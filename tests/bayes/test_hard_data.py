"""Awkward samples end in the right posterior, an honest status or a refusal."""

import tracemalloc

import numpy as np
import pytest
from scipy import stats
from scipy.special import expit, gammaln, polygamma

import lindley_pm as lp
from lindley_pm.model.jeffreys import log_prior_of_links
from lindley_pm.numerics.namespace import NUMPY
from tests.bayes.brute_force import (
    LEVELS,
    assert_close,
    both,
    grid_quantiles,
    log_likelihood,
    log_quantiles,
    quantiles,
    weibull,
)
from tests.bayes.samples import KINDS, TIMES, TWO_PEAKS, intervals

METHODS = ["quadrature", "nuts"]
TIGHT = np.random.default_rng(1).normal(1000.0, 1.0, 40)
AWKWARD = KINDS | {
    "ties": lp.Lifetimes([1, 2, 3], count=[500, 3, 1]),
    "ten orders of magnitude": lp.Lifetimes(np.logspace(-5, 5, 30)),
    "tiny spread": lp.Lifetimes(TIGHT),
    "huge counts": lp.Lifetimes(TIMES[:8], count=np.full(8, 10**9)),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_weibull_matches_a_plain_grid(name):
    exact = lp.fit(AWKWARD[name], "weibull", "quadrature")
    expected = grid_quantiles(weibull(AWKWARD[name]), exact)
    assert_close(exact, expected)
    assert_close(lp.fit(AWKWARD[name], "weibull", seed=1), expected)


@pytest.mark.parametrize("times", [[1.0, 3.0], TIGHT, np.logspace(-5, 5, 30)], ids=len)
def test_lognormal_matches_its_closed_form(times):
    logs, n = np.log(times), len(times)
    squares = n * logs.var()
    mu = stats.t(n, logs.mean(), np.sqrt(squares) / n).ppf(LEVELS)
    log_sigma = 0.5 * np.log(squares / stats.chi2(n).isf(LEVELS))
    for fit in both(times, "lognormal"):
        assert_close(fit, [mu, log_sigma])


def test_a_thin_slanting_ridge():
    # Given alpha, the gamma's rate is gamma distributed, which leaves one integral.
    fit, n, total = lp.fit(TIGHT, "gamma", "quadrature"), len(TIGHT), TIGHT.sum()
    alpha = np.geomspace(1e5, 1e7, 40_001)
    log_density = alpha * np.log(TIGHT / total).sum() + gammaln(n * alpha) - n * gammaln(alpha)
    mass = (
        np.exp(log_density - log_density.max()) * alpha * (alpha * polygamma(1, alpha) - 1) ** 0.5
    )
    rates = np.exp(log_quantiles(fit)[1])
    below = stats.gamma.cdf(rates[:, None] * total, n * alpha) @ mass / mass.sum()
    assert fit.status == "ok"
    np.testing.assert_allclose(below, LEVELS, atol=1e-3)


@pytest.mark.parametrize("factor", [1e-6, 1e9])
def test_the_unit_of_time_changes_only_the_rate(factor):
    expected = log_quantiles(lp.fit(TIMES, "lindley_exponential", "quadrature"))
    expected[1] -= np.log(factor)
    for fit in both(TIMES * factor, "lindley_exponential"):
        assert_close(fit, expected)


@pytest.mark.parametrize(
    "data",
    [
        lp.Lifetimes([0.0, 0.0, 1.5, 4.0]),
        lp.Lifetimes([1.0, 2.0, 3.0], event=[0, 0, 1]),
        lp.Lifetimes([1.0, 2.0], count=[10**12, 10**12]),
    ],
    ids=["zeros", "one failure", "huge counts"],
)
def test_exponential_matches_its_closed_form(data):
    expected = stats.gamma(data.n_events, scale=1.0 / (data.lower @ data.count)).ppf(LEVELS)
    for fit in both(data, "exponential"):
        assert_close(fit, np.log(expected))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("family", "data"),
    [
        ("weibull", lp.Lifetimes([1, 2, 3], event=[0, 0, 1])),
        ("exponential", lp.Lifetimes([1, 2, 3], event=[0, 0, 0])),
        ("exponential", lp.Lifetimes([0.0, 0.0])),
        # All failures could lie at one point, so the shape can grow without end.
        ("weibull", intervals([1, 2], [3, 4])),
        ("weibull", intervals([0, 1], [1, 2], count=[5, 5])),
        ("lognormal", intervals([0, 1], [1, 2], count=[5, 5])),
        # Nothing says that failure is likelier by a later time.
        ("weibull", intervals([0, 0, 3, 4], [1, 2, np.inf, np.inf])),
        # The density at 0 grows faster than the others fall.
        ("nadarajah_haghighi", np.append(0.0, TIMES)),
        ("emdl", lp.Lifetimes([0, 1, 2, 3], count=[30, 3, 2, 1])),
        # A power law fits as well, and the rate that leads to it overflows.
        ("nadarajah_haghighi", lp.Lifetimes(TIMES, entry=TIMES * np.linspace(0.2, 0.95, 40))),
    ],
)
def test_an_improper_posterior_is_refused(family, data, method):
    with pytest.raises(lp.DataError, match=r"improper.*priors="):
        lp.fit(data, family, method)


def test_late_entry_can_give_the_rate_a_second_lower_peak():
    # So long after the start, emdl with a small theta is an exponential law or a power law.
    entry = np.linspace(1500.0, 2000.0, 150)
    data = lp.Lifetimes(entry + np.random.default_rng(0).exponential(200.0, 150), entry=entry)
    a, b = np.linspace(-18.0, 18.0, 145), np.linspace(-6.2, -4.6, 161)
    law = lp.distribution("emdl", expit(a)[:, None, None], np.exp(b)[:, None])
    value = log_likelihood(law, data) + log_prior_of_links(NUMPY, law.family, [a[:, None]])
    density = np.exp(value - value.max())
    expected = np.log(expit(quantiles(a, density.sum(axis=1)))), quantiles(b, density.sum(axis=0))
    for fit in both(data, "emdl"):
        assert_close(fit, expected)


def test_a_faint_endless_tail_is_disclosed():
    few = KINDS["current status"]
    fit = lp.fit(intervals(few.lower[:80], few.upper[:80]), "weibull", "quadrature")
    assert fit.status == "ok"
    assert "does not die away as alpha -> 0" in fit.message


def test_mass_beyond_the_search_is_not_ok():
    with pytest.warns(lp.ConvergenceWarning, match="beyond what can be computed as lam -> 1"):
        assert [fit.status for fit in both(TIGHT, "lie1")] == ["not_converged"] * 2


def test_memory_grows_no_faster_than_the_rows():
    times, peaks = np.random.default_rng(2).exponential(size=20_000), []
    for n in (2_000, 20_000):
        tracemalloc.start()
        fit = lp.fit(times[:n], "exponential", "quadrature")
        elpd = fit.loo().elpd
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert elpd == pytest.approx(fit.loglik - 1.0, abs=0.2)
    assert peaks[1] < 12 * peaks[0]


@pytest.mark.parametrize("method", METHODS)
def test_a_posterior_beyond_the_table_of_its_prior_says_so(method):
    assert "extrapolated" not in lp.fit(TIMES, "lie1", method, seed=1).message
    with pytest.warns(lp.ConvergenceWarning, match="prior is extrapolated for lam above"):
        lp.fit(TIGHT, "lie1", method, seed=1)


def test_both_peaks_get_their_share():
    exact, sampled = both(TWO_PEAKS, "exponential_poisson")
    assert_close(sampled, log_quantiles(exact))
    shares = [(fit.draws["lam"] > 3.0).mean() for fit in (exact, sampled)]
    assert 0.05 < shares[0] < 0.95
    assert shares[1] == pytest.approx(shares[0], abs=0.03)


def test_more_rows_than_arviz_could_hold():
    times = np.random.default_rng(2).exponential(size=20_001)
    fit = lp.fit(times, "exponential", seed=1)
    assert_close(fit, np.log(stats.gamma(len(times), scale=1.0 / times.sum()).ppf(LEVELS)))
    assert fit.loo().elpd == pytest.approx(fit.loglik - 1.0, abs=0.2)
    assert not hasattr(fit.idata, "log_likelihood")
