"""A cured share: its estimate, its prior, the plateau, and draws that are infinite."""

import numpy as np
import pytest
from scipy import special, stats

import lindley_pm as lp
from lindley_pm.data import resampling
from lindley_pm.data.rows import Rows
from lindley_pm.model.follow_up import SHORT_FOLLOW_UP
from tests.workflow.cases import fit, values

pytestmark = pytest.mark.filterwarnings("error")

RNG = np.random.default_rng(1)
LIFE = np.where(RNG.random(80) < 0.3, np.inf, RNG.exponential(10.0, 80))


def watched_until(end):
    return lp.Lifetimes(np.minimum(LIFE, end), end >= LIFE)


def test_with_a_long_plateau_the_share_is_binomial_and_the_baseline_sees_the_failures():
    failures, cured = LIFE[np.isfinite(LIFE)], np.isinf(LIFE).sum()
    result = lp.fit(watched_until(1e4), "cure(weibull)", "mle")
    assert values(result) == pytest.approx(
        [cured / 80, *values(fit(failures, "weibull"))], rel=1e-6
    )
    for method, added in ("map", 0), ("map_unconstrained", 1):
        penalized = lp.fit(watched_until(1e4), "cure(weibull)", method)
        expected = (cured + added) / (80 + 2 * added), *values(fit(failures, "weibull", method))
        assert values(penalized) == pytest.approx(expected, rel=1e-5)
        assert "uniform prior on cure" in penalized.message


@pytest.mark.parametrize(("method", "tolerance"), [("quadrature", 1e-3), ("nuts", 0.04)])
def test_the_default_prior_is_uniform_on_the_share_and_says_so(method, tolerance):
    failures = LIFE[np.isfinite(LIFE)]
    result = lp.fit(watched_until(1e4), "cure(exponential)", method, seed=1)
    laws = stats.beta(81 - len(failures), 1 + len(failures)), stats.gamma(len(failures))
    expected = np.array([law.ppf([0.025, 0.975]) for law in laws]) / [[1], [failures.sum()]]
    assert result.interval().to_numpy() == pytest.approx(expected, rel=tolerance)
    assert "cure ~ Uniform, lam ~ Jeffreys" in result.message


def test_the_mean_and_the_upper_quantiles_are_infinite():
    law = lp.distribution("cure(exponential)", 0.3, 2.0)
    assert law.ppf([0.35, 0.7001, 0.9]) == pytest.approx([np.log(2) / 2, np.inf, np.inf])
    assert law.mean() == law.var() == law.mean_residual_life(1.0) == np.inf
    assert np.isinf(law.rvs(10_000, random_state=1)).mean() == pytest.approx(0.3, abs=0.02)


@pytest.mark.parametrize("method", ["mle", "quadrature"])
def test_a_follow_up_without_a_plateau_warns(method):
    with pytest.warns(UserWarning, match="too short to show a plateau"):
        assert SHORT_FOLLOW_UP in lp.fit(watched_until(12.0), "cure(exponential)", method).message
    assert SHORT_FOLLOW_UP not in lp.fit(watched_until(90.0), "cure(exponential)", method).message


def test_a_known_share_needs_no_plateau():
    assert lp.fit(watched_until(12.0), "cure(weibull)", "mle", fixed={"cure": 0.3}).status == "ok"


def test_with_no_survivor_the_share_runs_to_zero():
    failures = LIFE[np.isfinite(LIFE)]
    result = fit(failures, "cure(weibull)")
    assert result.limits == {"cure": 0.0} and "the weibull law" in result.message
    assert result.loglik == pytest.approx(fit(failures, "weibull").loglik, abs=1e-5)


@pytest.mark.parametrize("event", [[1, 1, 1, 1], [1, 0, 1, 1], [1, 1, 1, 0]])
def test_a_resample_censors_the_cured_even_where_the_data_end_in_a_failure(event):
    rows = Rows.from_times(np.array([1.0, 2.0, 3.0, 50.0]), np.array(event, dtype=bool))
    family, rng = lp.cure("exponential"), np.random.default_rng(1)
    drawn = resampling.parametric(family, [np.array(0.4), np.array(5.0)], rows, rng, 2000)
    assert np.isfinite(drawn.lower).all()
    assert np.isinf(drawn.upper).mean() == pytest.approx(0.4, abs=0.02)


def test_the_bootstrap_and_the_test_of_fit():
    result = lp.fit(watched_until(90.0), "cure(exponential)", "mle", seed=1)
    limits = result.interval(kind="bootstrap", resampling="parametric", replications=400)
    assert limits.to_numpy() == pytest.approx(result.interval().to_numpy(), rel=0.12)
    assert (result.gof(replications=99)["pvalue"] > 0.05).all()
    late = lp.Lifetimes(np.minimum(20 + LIFE / 10, 90), np.isfinite(LIFE))
    assert (fit(late, "cure(exponential)").gof(replications=99)["pvalue"] == 0.01).all()


def test_a_share_that_depends_on_a_group():
    g = np.arange(80) // 40
    data = lp.Lifetimes(np.minimum(LIFE, 1e4), np.isfinite(LIFE), covariates={"g": g})
    params = lp.fit(data, "cure(lindley)", "mle", formula={"cure": "g"}).params
    first, second = special.logit(np.isinf(LIFE).reshape(2, 40).mean(axis=1))
    assert (params["cure:Intercept"], params["cure:g"]) == pytest.approx(
        (first, second - first), abs=1e-5
    )


def test_a_study_must_end_before_only_the_cured_are_left():
    for censoring in 0.0, 0.3:
        with pytest.raises(ValueError, match=r"censoring= above 0\.3"):
            lp.simulate("cure(exponential)", (0.3, 1.0), censoring=censoring)
    study = lp.simulate("cure(exponential)", (0.3, 1.0), 200, "mle", None, 300, 1, censoring=0.31)
    assert study.table["coverage"].to_numpy() == pytest.approx(0.95, abs=0.04)


@pytest.mark.parametrize("method", ["mom", "mps", "lse"])
def test_methods_that_need_every_unit_to_fail_are_refused(method):
    with pytest.raises(lp.MethodError, match="some never do"):
        lp.fit([1.0, 2.0, 4.0, 5.0], "cure(exponential)", method)
