"""The three statistics against SciPy, quadrature and the published values."""

from itertools import pairwise

import numpy as np
import pytest
from lifelines import KaplanMeierFitter
from numpy.testing import assert_allclose
from scipy import integrate, stats

from lindley_pm import load_dataset
from lindley_pm.classical.estimator import Estimator
from lindley_pm.data.rows import Rows
from lindley_pm.families.registry import get_family
from lindley_pm.model.model import Model
from lindley_pm.workflow.goodness.pvalues import goodness_of_fit, ks_distances
from tests.data import designs
from tests.data.designs import PARAMS, TRUTH, WEIBULL, bounded, fit_and_test, timed


def ks_distance(family, params, rows):
    return ks_distances([(Model(family), params)], rows)[0]


def at_truth(rows, pvalue=None):
    return goodness_of_fit(Estimator(Model(WEIBULL)), PARAMS, rows, pvalue=pvalue, seed=1)


def anderson_darling(x):
    known = {"c": 1.5, "loc": 0.0, "scale": 5.0}
    return stats.goodness_of_fit(stats.weibull_min, x, known_params=known, n_mc_samples=1).statistic


def test_complete_and_grouped_data_match_scipy():
    rng = np.random.default_rng(1)
    time, count = TRUTH.rvs(25, random_state=rng), rng.integers(1, 4, 25)
    x = np.repeat(time, count)
    ks, cvm = stats.kstest(x, TRUTH.cdf, method="exact"), stats.cramervonmises(x, TRUTH.cdf)
    expected = [
        [ks.statistic, ks.pvalue],
        [cvm.statistic, cvm.pvalue],
        [anderson_darling(x), np.nan],
    ]
    for rows in (timed(x), timed(time, count=count), timed(x, entry=0 * x)):
        table = at_truth(rows, "exact")
        assert_allclose(table, expected, rtol=1e-10)
        assert ks_distance(WEIBULL, PARAMS, rows) == pytest.approx(ks.statistic, rel=1e-12)
    assert list(table.index) == ["ks", "cvm", "ad"]
    assert list(table.columns) == ["statistic", "pvalue"]
    assert "ignoring estimation" in table.columns.name


def test_anderson_darling_keeps_its_digits_in_both_tails():
    x = np.array([1e-30, 2.0, 4.0, 900.0])
    assert at_truth(timed(x)).statistic["ad"] == pytest.approx(anderson_darling(x), rel=1e-12)


@pytest.mark.parametrize(
    ("name", "digits", "ks", "pvalue"),
    [("wheaton", 3, 0.116, None), ("coal", 4, 0.0752, 0.5436), ("quakes", 4, 0.0706, 0.9991)],
)
def test_the_values_of_yilmaz_et_al(name, digits, ks, pvalue):
    row = fit_and_test("emdl", Rows.of(load_dataset(name)), pvalue="exact").loc["ks"]
    assert round(row.statistic, digits) == ks
    assert pvalue is None or round(row.pvalue, digits) == pvalue


@pytest.mark.parametrize("start", [0.0, 1.0])
def test_censored_statistics_are_integrals_against_kaplan_meier(start):
    rng = np.random.default_rng(2)
    entry = start * (1 + rng.uniform(size=30) * (np.arange(30) > 9))
    life = TRUTH.isf(TRUTH.sf(entry) * rng.uniform(size=30))
    end = rng.uniform(2, 7, 30)
    end[life.argmax()] = 7.0
    time = np.minimum(life, end)
    peer = KaplanMeierFitter().fit(time, life <= end, entry=entry)
    knots = np.append(start, np.sort(time))
    ks, cvm, ad = 0.0, 0.0, 0.0
    pieces = pairwise(1 - TRUTH.sf(knots) / TRUTH.sf(start))
    for level, (a, b) in zip(1 - peer.predict(knots[:-1]), pieces, strict=True):
        ks = max(ks, abs(level - a), abs(level - b))
        cvm += 30 * integrate.quad(lambda u, c: (u - c) ** 2, a, b, level)[0]
        ad += 30 * integrate.quad(lambda u, c: (u - c) ** 2 / (u - u * u), a, b, level)[0]
    assert_allclose(at_truth(timed(time, life <= end, entry)).statistic, [ks, cvm, ad], rtol=1e-8)


def test_inspection_data_are_compared_at_the_inspections_only():
    table = at_truth(bounded([0, 2, 6], [2, 6, np.inf], count=[3, 3, 4]))
    assert table.statistic["ks"] == pytest.approx(np.abs(TRUTH.cdf([2, 6]) - [0.3, 0.6]).max())
    assert table.statistic[["cvm", "ad"]].isna().all()
    assert any("cvm and ad do not apply" in note for note in table.attrs["notes"])


def test_overlapping_intervals_are_compared_outside_the_innermost_ones():
    # The estimate puts 1/3 on (1, 2] and 2/3 on (7, 8], whatever the row that covers both.
    rows = bounded([0, 7, 1], [2, 9, 8], count=[1, 2, 5])
    expected = np.abs(TRUTH.cdf([1, 2, 7, 8]) - [0, 1 / 3, 1 / 3, 1]).max()
    assert ks_distance(WEIBULL, PARAMS, rows) == pytest.approx(expected, abs=1e-7)


def test_a_detection_limit_leaves_the_empirical_curve_above_it():
    rows = designs.detection_limit(np.random.default_rng(3), 40)
    points = np.append(2, np.nextafter(rows.upper[rows.upper > 2], 0))
    points = np.append(points, rows.upper)
    gaps = stats.ecdf(rows.upper).cdf.evaluate(points) - TRUTH.cdf(points)
    assert ks_distance(WEIBULL, PARAMS, rows) == pytest.approx(np.abs(gaps).max())


@pytest.mark.parametrize("mean", [1.0, 3.0, 6.0])
def test_counts_are_compared_at_the_whole_numbers(mean):
    x, grid = np.array([0, 0, 2, 2, 2, 3, 7, 7]), np.arange(50)
    gaps = stats.ecdf(x).cdf.evaluate(grid) - stats.poisson.cdf(grid, mean)
    found = ks_distance(get_family("poisson"), np.array([mean]), timed(x))
    assert found == pytest.approx(np.abs(gaps).max())


def test_a_fit_without_parameters_has_no_distance():
    assert np.isnan(ks_distance(WEIBULL, np.array([np.nan, 1.0]), timed([1.0, 2.0])))


@pytest.mark.parametrize(
    ("rows", "note"),
    [
        (timed([0.0, 0.0, 1.0, 3.0]), "ad does not apply"),
        (timed([1.0, 2.0], count=[20, 30]), "give rounded times as intervals"),
        (timed([1.0, 5.0, 6.0], entry=[0, 2, 3]), "falls to 0 before the last unit enters"),
    ],
)
def test_what_spoils_a_statistic_is_noted(rows, note):
    table = fit_and_test("lindley", rows, pvalue=None)
    assert sum(note in sentence for sentence in table.attrs["notes"]) == 1
    assert np.isfinite(table.statistic[["ks", "cvm"]]).all()
    assert table.pvalue.isna().all()
