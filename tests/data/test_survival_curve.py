"""Kaplan-Meier's and Turnbull's estimates against lifelines, SciPy and direct maximisation."""

import numpy as np
import pytest
from lifelines import KaplanMeierFitter
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

from lindley_pm.data import turnbull
from lindley_pm.data.nonparametric import survival_curve
from lindley_pm.errors import ConvergenceWarning
from tests.data import designs
from tests.data.designs import bounded, timed


def survival_at(curve, times):
    return np.append(1.0, curve.survival)[np.searchsorted(curve.time, times, side="right")]


def test_kaplan_meier_and_its_band_match_lifelines_with_ties_entry_and_counts():
    rng = np.random.default_rng(1)
    entry = rng.integers(0, 3, 60).astype(float)
    time = entry + rng.integers(1, 12, 60)
    event, count = (rng.uniform(size=60) < 0.7) & (time < time.max()), rng.integers(1, 5, 60)
    curve = survival_curve(timed(time, event, entry, count), level=0.9)
    time, event, entry = (np.repeat(column, count) for column in (time, event, entry))
    peer = KaplanMeierFitter(alpha=0.1).fit(time, event, entry=entry, timeline=curve.time)
    assert curve.name == "Kaplan-Meier"
    assert (curve.time[0], curve.time[-1]) == (0, time.max())
    assert_allclose(curve.survival, peer.survival_function_.iloc[:, 0], rtol=1e-12)
    assert_allclose(np.transpose([curve.lower, curve.upper]), peer.confidence_interval_, rtol=1e-9)


def test_complete_data_give_the_empirical_curve_with_no_band_at_zero():
    curve = survival_curve(timed([3.0, -1.0, 3.0, 7.0]))
    assert_allclose([curve.time, curve.survival], [[-1, 3, 7], [0.75, 0.25, 0]])
    assert np.isnan(curve.upper).tolist() == [False, False, True]


@pytest.mark.parametrize("design", ["schedule", "current_status", "detection_limit", "two_visits"])
def test_turnbull_is_the_maximum_of_the_likelihood(design):
    rows = getattr(designs, design)(np.random.default_rng(2), 80)
    curve = survival_curve(rows)
    assert curve.name == "Turnbull"
    assert np.isnan([curve.lower, curve.upper]).all()
    # Gentleman and Geyer's condition: moving mass to any point must not raise the likelihood.
    lower = np.where(rows.lower == rows.upper, rows.lower - 1e-9, rows.lower)
    beyond = np.where(rows.upper < np.inf, survival_at(curve, rows.upper), 0.0)
    probability = survival_at(curve, lower) - beyond
    points = np.unique(rows.upper)[:, None]
    holds = (lower < points) & (points <= rows.upper)
    assert (holds / probability).mean(axis=1).max() == pytest.approx(1.0, abs=1e-6)


def test_turnbull_matches_lifelines():
    lower, upper = [0, 1, 2, 2, 4, 5, 0, 6, 3], [3, 4, 5, 7, 8, 9, 2, 10, 6]
    lower, upper = np.add(lower, 0.25), np.add(upper, 0.0)  # lifelines closes both ends
    peer = KaplanMeierFitter().fit_interval_censoring(lower, upper, tol=1e-12)
    expected = peer.survival_function_.loc[upper].min(axis=1)
    assert_allclose(survival_at(survival_curve(bounded(lower, upper)), upper), expected, atol=1e-4)


def test_turnbull_with_late_entry_and_counts_matches_a_direct_search():
    lower = np.array([0, 1, 0, 2, 3, 2, 4, 1, 5, 3])
    upper = np.array([2, 3, 1, 4, 5, np.inf, 6, 2, np.inf, 4])
    entry = np.array([0, 0, 0, 1, 2, 1, 3, 1, 2, 0])
    count = np.array([3, 1, 2, 5, 2, 1, 4, 2, 3, 1])
    cells = np.arange(7) + 0.5

    def minus_loglik(logits):
        mass = special.softmax(logits)
        inside = (lower[:, None] < cells) & (cells < upper[:, None])
        return -count @ np.log(inside @ mass / ((entry[:, None] < cells) @ mass))

    best = optimize.minimize(minus_loglik, np.zeros(7), jac="3-point", tol=1e-10)
    curve = survival_curve(bounded(lower, upper, entry, count))
    expected = 1 - special.softmax(best.x).cumsum()[:6]
    assert_allclose(survival_at(curve, np.arange(1, 7)), expected, atol=1e-5)


def test_turnbull_on_right_censored_rows_is_kaplan_meier():
    rows = designs.right_censored(np.random.default_rng(3), 60)
    _, time, survival = turnbull.turnbull(rows)
    peer = stats.ecdf(stats.CensoredData.right_censored(rows.lower, rows.upper == np.inf))
    assert_allclose(survival, peer.sf.evaluate(np.minimum(time, rows.lower.max())), atol=1e-7)


def test_intervals_that_overlap_by_rounding_error_keep_their_own_mass():
    x = np.array([0.3, 0.4, 0.8, 0.9, 1.1, 1.2])
    assert ((x + 0.05)[:-1] > (x - 0.05)[1:]).any()
    curve = survival_curve(bounded(x - 0.05, x + 0.05))
    assert_allclose(survival_at(curve, x + 0.06), np.arange(5, -1, -1) / 6, atol=1e-12)


def test_turnbull_warns_if_it_stops_short(monkeypatch):
    monkeypatch.setattr(turnbull, "_MOST_STEPS", 1)
    with pytest.warns(ConvergenceWarning, match="had not settled"):
        survival_curve(designs.two_visits(np.random.default_rng(4), 50))


def test_a_level_in_percent_is_refused():
    with pytest.raises(ValueError, match="between 0 and 1"):
        survival_curve(timed([1.0, 2.0]), level=95)
