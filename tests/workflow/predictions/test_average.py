"""The average over a comparison's posteriors, and the text that leads with it."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

import lindley_pm as lp
from lindley_pm.workflow.predictions.answer import provisional_text
from lindley_pm.workflow.predictions.shares import shares
from tests.workflow.cases import observed

FAMILIES = ["weibull", "lognormal", "gamma", "exponential", "lisl1"]


@cache
def comparison():
    return lp.compare(observed("right", 30), FAMILIES, ["quadrature", "mle"], seed=1, unit="days")


def test_the_posteriors_of_the_quantity_are_mixed():
    result = comparison()
    ends = result.predict("quantile", 0.05, 0.9, given=1).iloc[0].to_numpy()
    below = np.zeros(3)
    for family, weight in result.weights.items():
        law = lp.distribution(family, **result.fits[family, "quadrature"].draws)
        # The quantile is below t just where more than that share has failed by t.
        below += weight * (law.sf(ends[:, None, None]) / law.sf(1) < 0.95).mean(axis=(1, 2))
    assert_allclose(below, [0.5, 0.05, 0.95], atol=0.012)


def test_a_forecast_has_the_mean_of_its_parts():
    result = comparison()
    parts = [
        w * result.fits[f, "quadrature"].forecast(2).estimate for f, w in result.weights.items()
    ]
    assert_allclose(result.forecast(2).estimate, sum(parts), rtol=2e-3)


def test_the_shortest_interval_is_no_longer():
    eti, hdi = (comparison().predict("quantile", 0.9, kind=k).iloc[0] for k in ("eti", "hdi"))
    assert hdi.lower < eti.lower and hdi.upper - hdi.lower < eti.upper - eti.lower


def test_unlike_models_get_pseudo_bma_plus_weights():
    rng, units = np.random.default_rng(1), np.array([1, 3, 1, 2] * 5)
    scores = rng.normal(0, 0.3, (3, 20))
    resampled = rng.dirichlet(np.ones(35), 50_000) * 35 @ scores.repeat(units, axis=1).T
    expected = special.softmax(resampled, axis=1).mean(axis=0)
    assert_allclose(shares(scores, units, np.zeros((3, 3))), expected, atol=0.015)


def test_copies_and_kin_split_one_share():
    scores, units = np.random.default_rng(1).normal(0, 0.3, (2, 20)), np.ones(20, int)
    alone = shares(scores, units, np.zeros((2, 2)))
    copied = shares(scores[[0, 1, 1, 1]] + [[0], [0], [1e-4], [-1e-4]], units, np.zeros((4, 4)))
    assert (copied[0], copied[1:].sum()) == pytest.approx(tuple(alone), rel=1e-4)
    even = np.eye(3) * 5  # three unlike models that are equally good
    kin = np.array([[0, 0, 0], [0, 1, 1], [0, 1, 1]])
    with_kin, without = (shares(even, np.ones(3, int), k) for k in (kin, 0 * kin))
    assert with_kin[0] > without[0] + 0.03


def test_what_is_left_out_is_named():
    result = comparison()
    fits = dict(result.fits)
    fits["gamma", "quadrature"] = replace(fits["gamma", "quadrature"], status="not_converged")
    del fits["lognormal", "quadrature"]
    weights = (damaged := replace(result, fits=fits)).weights
    assert list(weights.index) == ["weibull", "exponential"] and weights.sum() == pytest.approx(1)
    note = damaged.predict("mean").attrs["notes"][0]
    for reason in ("gamma (not_converged)", "lognormal (could not", "lisl1 (negative times"):
        assert reason in note and reason in " ".join(repr(damaged).split())


def test_without_a_posterior_it_says_what_to_run():
    result = lp.compare(observed("right", 30), ["weibull", "gamma"], "mle")
    for ask in (lambda: result.weights, lambda: result.predict("mean"), lambda: result.forecast(1)):
        with pytest.raises(lp.MethodError, match='"quadrature" or "nuts"'):
            ask()
    text = " ".join(repr(result).split())
    assert "by mle, with profile likelihood intervals" in text and "too narrow" in text
    assert provisional_text(result.fits.values()) == ""


def test_the_text_leads_with_the_answer():
    result = comparison()
    text = result.summary(0.9, quantiles=0.999, at=3, forecast=2)
    estimate, lower, upper = result.predict("quantile", 0.1, 0.9).iloc[0]
    opening = (
        f"One unit in ten fails by {estimate:.3g} days (90% interval {lower:.3g} to {upper:.3g})"
    )
    assert text.startswith(opening)
    for label in ("B1 life (days)", "B99.9 life (days) *", "survival at 3 days ", "within 2 days"):
        assert label in text
    assert "beyond the longest time seen" in " ".join(text.split())
    assert repr(result).startswith(provisional_text(result.fits.values()))
    for all_rows, count in ((False, 5), (True, 10)):
        assert result.summary(all_rows=all_rows).count(" ok ") == count
