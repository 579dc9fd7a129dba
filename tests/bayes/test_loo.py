"""Leaving one unit out."""

import numpy as np
import pytest
from scipy.special import logsumexp

import lindley_pm as lp
from lindley_pm.bayes.arviz_versions import az, smoothed_log_weights
from tests.bayes.brute_force import both, weibull
from tests.bayes.samples import MIXED, TIMES, intervals


def test_exact_loo_is_the_ratio_of_evidences_even_for_an_outlier():
    times = np.append(TIMES[:9], 300.0)
    links = np.meshgrid(np.linspace(-4, 2.5, 130), np.linspace(-6, 14, 500), indexing="ij")

    def log_evidence(values):
        with np.errstate(all="ignore"):
            return logsumexp(weibull(lp.Lifetimes(values))(*links))

    whole = log_evidence(times)
    expected = [whole - log_evidence(np.delete(times, i)) for i in range(len(times))]
    exact, sampled = both(times, "weibull")
    np.testing.assert_allclose(exact.loo().pointwise, expected, atol=2e-3)
    with pytest.warns(lp.ConvergenceWarning, match="Pareto k is above 0.7 for 1 unit"):
        assert sampled.loo().pareto_k.argmax() == 9


def test_exact_loo_with_a_single_failure_to_spare():
    times, failed = np.array([1.0, 2.0, 3.0, 50.0]), np.array([0, 1, 0, 1])
    rest = times.sum() - times  # the predictive law is a Lomax
    expected = (2 - failed) * np.log(rest / times.sum()) - failed * np.log(times.sum())
    fit = lp.fit(times, "exponential", "quadrature", event=failed)
    np.testing.assert_allclose(fit.loo().pointwise, expected, atol=1e-3)


@pytest.mark.parametrize(
    ("family", "data"),
    [
        ("exponential", lp.Lifetimes([1.0, 2.0, 3.0], event=[0, 0, 1])),
        ("exponential", lp.Lifetimes([0.0, 0.0, 0.0, 1.0])),
        ("lognormal", lp.Lifetimes([1.0, 1.0, 1.0, 3.0])),
    ],
)
def test_loo_refuses_where_the_rest_have_no_posterior(family, data):
    for fit in both(data, family):
        with pytest.raises(lp.DataError, match="too few to leave a unit out"):
            fit.loo()


def test_a_stuck_chain_gives_an_infinite_pareto_k():
    terms = np.append(np.linspace(-1.0, 0.0, 500), np.full(500, -2.0))[None]
    log_weights, pareto_k = smoothed_log_weights(terms, 1.0)
    assert pareto_k[0] == np.inf
    np.testing.assert_allclose(log_weights, -terms - logsumexp(-terms))


def test_grouped_and_written_out_data_agree():
    columns = (np.repeat(column, MIXED.count) for column in (MIXED.lower, MIXED.upper, MIXED.entry))
    for grouped, written in zip(
        both(MIXED, "weibull"), both(intervals(*columns), "weibull"), strict=True
    ):
        for score in ("loo", "waic"):
            one, other = getattr(grouped, score)(), getattr(written, score)()
            assert (one.elpd, one.se) == pytest.approx((other.elpd, other.se), rel=1e-8)
            assert one.se == pytest.approx(np.sqrt(MIXED.n * one.pointwise.var()))


def test_arviz_finds_the_same_loo_in_idata():
    for fit in both(MIXED, "weibull"):
        theirs, ours = az.loo(fit.idata, pointwise=True), fit.loo()
        values = theirs.elpd_i if hasattr(theirs, "elpd_i") else theirs.loo_i
        tolerance = 1e-8 if fit.method == "nuts" else 0.05  # exact against importance sampling
        np.testing.assert_allclose(values, ours.pointwise, atol=tolerance)
