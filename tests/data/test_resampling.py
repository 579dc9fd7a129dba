"""Bootstrap samples follow the fitted law and keep the design of the real sample."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from lindley_pm.data.resampling import nonparametric, parametric
from lindley_pm.errors import MethodError
from lindley_pm.families.registry import get_family
from tests.data import designs
from tests.data.designs import PARAMS, TRUTH, WEIBULL, bounded, timed

SIZE = 20_000
NOISE = 4 * 0.5 / np.sqrt(SIZE)  # four standard errors of a share, at most
POISSON, COUNTS = get_family("poisson"), stats.poisson(3.0)


def redraw(rows, family=WEIBULL, params=PARAMS):
    return parametric(family, np.array(params), rows, np.random.default_rng(1), SIZE)


def shares(rows):
    """Return the share of all units that has each pair of bounds."""
    lower, upper, units = (a.ravel() for a in np.broadcast_arrays(*rows[:2], rows.units))
    pairs = set(zip(lower, upper, strict=True))
    return {(a, b): units[(lower == a) & (upper == b)].sum() / units.sum() for a, b in pairs}


def test_the_nonparametric_bootstrap_draws_units_and_not_rows():
    rows = timed([1.0, 2.0, 3.0], [1, 0, 1], count=[1, 3, 6])
    drawn = nonparametric(rows, np.random.default_rng(1), SIZE)
    assert_array_equal(drawn[:3], rows[:3])
    assert (drawn.units.sum(axis=1) == 10).all()
    assert_allclose(drawn.units.mean(axis=0) / 10, [0.1, 0.3, 0.6], atol=NOISE)


def test_complete_data_give_a_plain_draw_for_each_unit():
    drawn = redraw(timed([1.0, 2.0], count=[2, 1]))
    assert drawn.lower.shape == (SIZE, 3)
    assert_array_equal(drawn.lower, drawn.upper)
    assert stats.kstest(drawn.lower.ravel(), TRUTH.cdf).pvalue > 0.001


def test_censoring_times_are_kept_or_drawn_from_their_kaplan_meier_estimate():
    # No unit fails at this scale, so each shows its censoring time. By hand, censoring takes
    # 1/4 at time 2 and then 1/2 at time 4, where the tied failure has already left.
    rows = timed([1.0, 2.0, 4.0, 4.0, 5.0], [1, 0, 1, 0, 1])
    drawn = redraw(rows, params=[1.5, 1e12])
    end = np.where(drawn.upper == np.inf, drawn.lower, np.inf)
    found = [(end == time).mean(axis=0) for time in (2, 4, np.inf)]
    expected = [[1 / 4, 1, 0, 0, 0], [3 / 8, 0, 1 / 2, 1, 0], [3 / 8, 0, 1 / 2, 0, 1]]
    assert_allclose(found, expected, atol=NOISE)


def test_a_test_that_ends_at_a_fixed_time_ends_there_for_every_unit():
    drawn = redraw(timed([1.0, 2.0, 4.0], [1, 1, 0]))
    censored = drawn.upper == np.inf
    assert (drawn.lower[censored] == 4).all()
    assert drawn.lower.max() == 4
    assert_allclose(censored.mean(axis=0), TRUTH.sf(4), atol=NOISE)


def test_late_entrants_outlive_their_entry_even_far_in_the_tail():
    entry = np.array([0.0, 3.0, 600.0])
    drawn = redraw(timed(entry + 1, entry=entry))
    for life, start in zip(drawn.lower.T, entry, strict=True):
        assert stats.kstest((life / 5) ** 1.5 - (start / 5) ** 1.5, "expon").pvalue > 0.001


def test_a_schedule_keeps_its_inspections_and_withdrawals():
    # Half of the survivors are withdrawn at time 2.
    rows = bounded([0, 2, 2, 6], [2, np.inf, 6, np.inf], count=[2, 4, 3, 1])
    s2, s6 = TRUTH.sf([2, 6])
    expected = {(-np.inf, 2): 1 - s2, (2, np.inf): s2 / 2, (2, 6): (s2 - s6) / 2}
    assert shares(redraw(rows)) == pytest.approx(expected | {(6, np.inf): s6 / 2}, abs=NOISE)


def test_a_schedule_with_late_entry_finds_no_failure_before_entry():
    drawn = redraw(bounded([0, 2, 6], [2, 6, np.inf], entry=[0, 2, 2]))
    assert (drawn.lower[:, 1:] >= 2).all()
    assert (drawn.upper[:, 1] == 6).mean() == pytest.approx(
        1 - TRUTH.sf(6) / TRUTH.sf(2), abs=NOISE
    )


def test_rounded_times_are_redrawn_to_the_same_precision():
    x = np.array([0.1, 0.2, 0.3, 0.4, 2.7, 6.1])
    drawn = redraw(bounded(x - 0.05, x + 0.05))
    inner = np.isfinite(drawn.lower) & np.isfinite(drawn.upper)
    assert_allclose((drawn.upper - drawn.lower)[inner], 0.1)
    assert inner.mean() == pytest.approx(TRUTH.cdf(6.15) - TRUTH.cdf(0.05), abs=NOISE)


def test_current_status_keeps_each_inspection_time():
    visit = np.array([3.0, 1.0, 6.0, 8.0])
    drawn = redraw(bounded([0, 1, 0, 8], [3, np.inf, 6, np.inf]))
    failed = drawn.upper < np.inf
    assert (np.where(failed, drawn.upper, drawn.lower) == visit).all()
    assert np.isneginf(drawn.lower[failed]).all()
    assert_allclose(failed.mean(axis=0), TRUTH.cdf(visit), atol=NOISE)


def test_a_detection_limit_hides_only_the_values_below_it():
    drawn = redraw(bounded([0, -np.inf, 3, 7], [2, 2, 3, 7]))
    hidden = drawn.lower < drawn.upper
    assert (drawn.upper[hidden] == 2).all()
    assert (drawn.lower[~hidden] > 2).all()
    assert hidden.mean() == pytest.approx(TRUTH.cdf(2), abs=NOISE)


def test_truncated_and_censored_counts():
    drawn = redraw(timed([1, 2, 2], [1, 1, 0], entry=[0, 0, 0]), POISSON, [3.0])
    masses = np.array([COUNTS.pmf(1), COUNTS.pmf(2), COUNTS.sf(2)]) / COUNTS.sf(0)
    expected = dict(zip([(1, 1), (2, 2), (2, np.inf)], masses, strict=True))
    assert shares(drawn) == pytest.approx(expected, abs=NOISE)


def test_counts_in_classes_keep_their_classes():
    drawn = redraw(bounded([0, 1, 1, 4], [0, 1, 4, np.inf]), POISSON, [3.0])
    classes = [(-np.inf, 0), (0, 1), (1, 4), (4, np.inf)]
    expected = {(a, b): COUNTS.cdf(b) - COUNTS.cdf(a) for a, b in classes}
    assert shares(drawn) == pytest.approx(expected, abs=NOISE)


@pytest.mark.parametrize(
    "rows",
    [
        designs.two_visits(np.random.default_rng(1), 20),
        bounded([1, 2, 5], [1, 4, 5]),
        bounded([0, 0, 5], [1, 2, 5]),
    ],
    ids=["own visits", "exact and interval", "two limits"],
)
def test_an_unknown_design_is_refused(rows):
    with pytest.raises(MethodError, match=r"design is unknown.*nonparametric bootstrap works"):
        redraw(rows)


def test_too_many_lifetimes_are_refused():
    with pytest.raises(MethodError, match="at most 10,000,000 lifetimes"):
        redraw(timed([1.0, 2.0], count=[10**9, 1]))
