"""Leaving one unit out."""

import numpy as np
import pytest
from scipy.special import logsumexp

import lindley_pm as lp
from lindley_pm.bayes.arviz_versions import az
from lindley_pm.bayes.pareto_smoothing import LEGACY, left_out
from lindley_pm.numerics.namespace import ieee_limits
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
    with ieee_limits():
        values, pareto_k = left_out(terms, 1.0)
    assert pareto_k[0] == np.inf
    assert values[0] == pytest.approx(np.log(1000) - logsumexp(-terms))


@pytest.mark.parametrize(("draws", "efficiency"), [(4000, 0.83), (100, 1.2), (1000, 0.05)])
def test_the_smoothing_is_that_of_arviz(draws, efficiency):
    rng = np.random.default_rng(0)
    terms = -np.geomspace(0.01, 8.0, 40)[:, None] * rng.chisquare(1, (40, draws))
    terms[:, : draws // 10] = terms[:, -(draws // 10) :]  # a sampler repeats some draws
    if LEGACY:
        log_weights, expected = az.psislw(-terms, efficiency)
    else:
        from arviz_stats.base import array_stats

        log_weights, expected = array_stats.psislw(terms, efficiency)
    with ieee_limits():
        values, pareto_k = left_out(terms, efficiency)
    np.testing.assert_allclose(pareto_k, expected, rtol=1e-7)
    np.testing.assert_allclose(values, logsumexp(log_weights + terms, axis=1), rtol=1e-9)


def test_rows_that_say_nothing_or_cannot_be_scored():
    terms = np.tile(np.linspace(-1.0, 0.0, 400), (4, 1))
    terms[0], terms[1, 7], terms[2, 7] = -0.5, -np.inf, np.nan
    with ieee_limits():
        values, pareto_k = left_out(terms, 1.0)
    np.testing.assert_array_equal(values[:3], [-0.5, -np.inf, np.nan])
    np.testing.assert_array_equal(pareto_k[:3], [0.0, np.inf, np.inf])
    assert pareto_k[3] < 0.5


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
