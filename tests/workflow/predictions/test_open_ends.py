"""Answers that are infinite, and what is said of those that the data cannot check."""

from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lindley_pm as lp
from lindley_pm.workflow.predictions.answer import Request, answer
from tests.workflow.cases import fit, observed

DROP = stats.chi2.ppf(0.95, 1) / 2


def text_of(result, **asked):
    return " ".join(answer(result, Request(**asked)).text().split())


@cache
def cured():
    """Twelve early failures, and eighteen units that run a hundred times as long."""
    early = stats.expon.ppf((np.arange(12) + 0.5) / 12)
    return lp.Lifetimes([*early, 300], [1] * 12 + [0], count=[1] * 12 + [18])


def test_with_no_failure_a_known_shape_gives_a_bound_and_no_estimate():
    result = fit(lp.Lifetimes([500], [0], count=[20]), "weibull", fixed={"alpha": 2})
    least = 500 * np.sqrt(20 / DROP * -np.log(0.9))
    assert_allclose(result.predict("quantile", 0.1).iloc[0], [np.inf, least, np.inf], rtol=1e-4)
    assert_allclose(result.predict("sf", 500).iloc[0], [1, np.exp(-DROP / 20), 1], rtol=1e-4)
    assert text_of(result).startswith(f"The B10 life is at least {least:.0f} ")


def test_only_the_level_with_no_failure_runs_off():
    data = lp.Lifetimes([1, 2, 3, 4, 4], [1, 1, 1, 0, 0], covariates={"g": list("bbbaa")})
    table = fit(data, "exponential", formula="g").predict("mean", covariates={"g": ["a", "b"]})
    assert_allclose(table.estimate, [np.inf, 2], rtol=1e-5)
    assert table.lower.iloc[0] == pytest.approx(8 / DROP, rel=1e-4)


@pytest.mark.parametrize("method", ["mle", "quadrature"])
def test_a_cured_share_ends_the_quantiles(method):
    result = fit(cured(), "cure(exponential)", method)
    table = result.predict("quantile", [0.1, 0.35, 0.45, 0.9])
    infinite = [[0, 0, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1]]
    assert np.isinf(table).to_numpy().tolist() == infinite
    assert (result.predict("mean", given=1) == np.inf).all(axis=None)
    plateau = result.predict("sf", 1e6).iloc[0]
    assert_allclose(plateau[1:], result.interval().loc["cure"], rtol=1e-3)
    assert result.predict("restricted_mean", 1e6).iloc[0].to_numpy() / 1e6 == pytest.approx(
        plateau.to_numpy(), rel=1e-3
    )
    assert "the median life is at least" in text_of(result)


def test_wald_and_hdi_do_not_pretend_near_a_plateau():
    with pytest.raises(lp.MethodError, match="Use profile"):
        fit(cured(), "cure(exponential)").predict("quantile", 0.35, kind="wald")
    posterior = fit(cured(), "cure(exponential)", "quadrature")
    hdi, eti = (posterior.predict("quantile", 0.45, kind=k).to_numpy() for k in ("hdi", "eti"))
    assert (hdi == eti).all()


def test_the_cured_do_not_fail_in_a_forecast():
    result = fit(cured(), "cure(exponential)", "quadrature")
    assert_allclose(result.forecast(1e6).iloc[0], 0, atol=1e-6)
    # The share that fails has the posterior Beta(13, 19).
    new = stats.betabinom(200, 13, 19)
    expected = [new.mean(), *new.ppf([0.025, 0.975])]
    assert_allclose(result.forecast(1e6, count=200).iloc[0], expected, rtol=2e-3)


def test_failures_that_have_stopped_are_pointed_out():
    expected = 12 * 18 * (300 - cured().lower[11]) / (cured().lower @ cured().count)
    assert f"expects about {expected:.2g} failures" in text_of(fit(cured(), "exponential"))
    assert "never fail" not in text_of(fit(observed("right"), "weibull"))


def test_ages_that_nobody_watched_are_pointed_out():
    result = fit([11, 12, 14, 19], "exponential", entry=[10] * 4)
    assert f"about {1 - np.exp(-10 / 4):.0%} having failed by then" in text_of(result)
    assert "watched" not in text_of(fit([11, 12, 14, 19], "exponential"))


def test_the_opening_keeps_to_the_lives_that_the_data_reach():
    result = fit([310, 640, 880, 1000], "weibull", event=[1, 1, 1, 0], count=[1, 1, 1, 97])
    text = text_of(result)
    assert text.startswith("One unit in a hundred fails by")
    assert "in ten by 2050 (1140 to 32900). The second lies well beyond the data." in text


def test_a_ranking_is_still_shown_if_the_answer_fails(monkeypatch):
    result = lp.compare(observed("right", 20), ["exponential", "lindley"], "mle")
    monkeypatch.setattr(lp.FrozenDistribution, "ppf", lambda *_: 1 / 0)
    assert "could not be computed: division by zero" in repr(result) and "lindley" in repr(result)
    with pytest.raises(ZeroDivisionError):
        result.summary(quantiles=0.2)
