"""Bootstrap p-values: uniform under the null, small against a wrong family, and honest."""

import re

import numpy as np
import pytest
from scipy import stats

from lindley_pm import load_dataset
from lindley_pm.data.rows import Rows
from lindley_pm.errors import MethodError
from tests.data import designs
from tests.data.designs import bounded, fit_and_test, timed

DESIGNS = ["complete", "right_censored", "late_entry", "schedule", "detection_limit"]


def assert_uniform(family, make_rows, rng, experiments=100, replications=19):
    tables = (
        fit_and_test(family, make_rows(), seed, replications=replications)
        for seed in range(experiments)
    )
    pvalues = np.array([table.pvalue.dropna() for table in tables])
    # Spread over its step, a p-value on the grid k / (replications + 1) is exactly uniform.
    spread = pvalues - rng.uniform(size=pvalues.shape) / (replications + 1)
    assert stats.kstest(spread, "uniform", axis=0).pvalue.min() > 0.001


@pytest.mark.parametrize("design", DESIGNS)
def test_pvalues_are_uniform_under_the_null(design):
    rng = np.random.default_rng(2024)
    assert_uniform("weibull", lambda: getattr(designs, design)(rng, 40), rng)


def test_pvalues_of_current_status_data_are_uniform_under_the_null():
    rng = np.random.default_rng(2024)
    assert_uniform("exponential", lambda: designs.current_status(rng, 40, stats.expon(0, 5)), rng)


def test_pvalues_of_counts_are_uniform_under_the_null():
    rng = np.random.default_rng(2024)
    assert_uniform("poisson", lambda: timed(rng.poisson(4.0, 60)), rng)


@pytest.mark.parametrize("design", DESIGNS)
def test_a_wrong_family_is_rejected(design):
    rows = getattr(designs, design)(np.random.default_rng(1), 150, stats.weibull_min(3, scale=5))
    assert (fit_and_test("lindley", rows, replications=99).pvalue.dropna() == 0.01).all()


def test_pvalues_agree_with_the_bootstrap_of_scipy():
    x = np.asarray(load_dataset("failures50"))
    table = fit_and_test("exponential", timed(x), replications=4999)
    for name, found in table.pvalue.items():
        peer = stats.goodness_of_fit(
            stats.expon, x, known_params={"loc": 0}, statistic=name, n_mc_samples=999, rng=1
        ).pvalue
        assert found == pytest.approx(peer, abs=4 * np.sqrt(found * (1 - found) * 1.2e-3))


def test_the_seed_fixes_the_result_and_boundary_refits_are_counted():
    rows = Rows.of(load_dataset("failures50"))
    first, again, other = (
        fit_and_test("quasi_lindley", rows, s, replications=99) for s in (1, 1, 2)
    )
    assert first.equals(again)
    assert not first.equals(other)
    assert "99 samples" in first.attrs["method"]
    assert re.search(r"\d+ of 99 refits hit a boundary", " ".join(first.attrs["notes"]))


def test_samples_without_a_failure_count_as_exceedances():
    table = fit_and_test("exponential", timed([0.1, 5.0], [1, 0], count=[1, 99]))
    unfitted = int(re.search(r"(\d+) of 999 samples could not", table.attrs["notes"][-1])[1])
    assert unfitted / 999 == pytest.approx(np.exp(-1), abs=0.06)
    assert (table.pvalue >= (1 + unfitted) / 1000).all()


def test_a_fit_with_as_many_parameters_as_free_cells_cannot_be_rejected():
    rows = bounded([0, 2, 6], [2, 6, np.inf], count=[30, 30, 40])
    assert fit_and_test("weibull", rows, replications=99).pvalue["ks"] == 1


def test_an_unknown_design_gives_the_distance_and_says_why_there_is_no_pvalue():
    table = fit_and_test("weibull", designs.two_visits(np.random.default_rng(1), 40))
    assert 0 < table.statistic["ks"] < 1
    assert table.pvalue.isna().all()
    assert "no common inspection schedule" in table.attrs["notes"][-1]


@pytest.mark.parametrize(
    ("family", "rows", "options", "error", "message"),
    [
        ("lindley", timed([1, 2], [1, 0]), {"pvalue": "exact"}, MethodError, "complete data"),
        ("poisson", timed([1, 2]), {"pvalue": "exact"}, MethodError, "continuous family"),
        ("lindley", timed([1, 2]), {"pvalue": "bootstrp"}, ValueError, "Did you mean"),
        ("lindley", timed([1, 2]), {"replications": 0}, ValueError, "1 or more"),
        ("lindley", timed([1, 2], count=[10**5] * 2), {}, MethodError, "allows 100 replications"),
        ("lindley", timed([1, 2], count=[10**9] * 2), {}, MethodError, "pvalue=None"),
    ],
)
def test_refusals(family, rows, options, error, message):
    with pytest.raises(error, match=message):
        fit_and_test(family, rows, **options)
