"""Survival, hazard, quantiles and the mean, with their intervals."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import lindley_pm as lp
from tests.workflow.cases import fit, observed, times, values

Z = stats.norm.ppf(0.975)
OF_A_RATE = {
    "sf": ([0.5, 3.0, 40.0], lambda lam, t: np.exp(-lam * t)),
    "hazard": ([1.0], lambda lam, t: lam + 0 * t),
    "quantile": ([0.1, 0.5], lambda lam, p: -np.log1p(-p) / lam),
    "mean": (None, lambda lam, _: 1 / lam),
}


@pytest.mark.parametrize("kind", ["profile", "wald", "bootstrap"])
@pytest.mark.parametrize("what", OF_A_RATE)
def test_an_exponential_prediction_is_the_image_of_the_rate_interval(what, kind):
    result, (at, formula) = fit("failures20", "exponential"), OF_A_RATE[what]
    # With 201 replications each limit is one of them.
    table = result.predict(what, at, 0.9, kind, replications=201)
    ends = result.interval(0.9, kind, replications=201).to_numpy()
    points = np.array(at or [0.0])
    assert_allclose(table.estimate, formula(result.params["lam"], points))
    assert_allclose(
        table[["lower", "upper"]],
        np.sort(formula(ends, points[:, None])),
        rtol=1e-6 if kind != "profile" else 1e-4,
    )
    assert list(table.index) == (at or ["mean"]) and table.attrs["kind"] == kind


def test_the_b10_life_follows_the_delta_method():
    result = fit(observed("right_and_entry"), "weibull")
    (alpha, beta), w = values(result), np.log(-np.log(0.9))
    gradient = np.array([-w / alpha**2, 1 / beta])
    error = np.sqrt(gradient @ result.covariance().to_numpy() @ gradient)
    expected = beta * np.exp(w / alpha + np.array([0, -Z, Z]) * error)
    assert_allclose(result.predict("quantile", 0.1, kind="wald").iloc[0], expected, rtol=1e-6)


@pytest.mark.parametrize("kind", ["profile", "wald"])
def test_survival_limits_hold_at_both_ends_of_time(kind):
    table = fit("carbon", "weibull").predict("sf", [-1, 0, 1e-3, 3, 30, 1e5], kind=kind)
    assert (table.iloc[:2] == 1).all(axis=None) and (table.iloc[-1] == 0).all()
    assert (table.diff().iloc[1:] <= 0).all(axis=None)


def test_a_quantile_on_the_whole_line_can_be_negative():
    estimate, lower, upper = (
        fit("failures20", "lisl1").predict("quantile", 0.01, kind="wald").iloc[0]
    )
    assert lower < estimate < 0 and estimate - lower == pytest.approx(upper - estimate)


HARD = json.loads((Path(__file__).parents[2] / "reference" / "hard.json").read_text())


@pytest.mark.parametrize("row", [row for row in HARD if "p" in row], ids=lambda row: row["family"])
def test_the_profile_of_a_quantile_far_beyond_three_failures(row):
    result = fit(row["time"], row["family"], event=row["event"], count=row["count"])
    table = result.predict("quantile", row["p"])
    assert table.iloc[0].to_dict() == pytest.approx(row["profile"], rel=1e-3)
    assert "beyond the longest time seen (1000)" in table.attrs["notes"][0]


def test_the_profile_of_survival_is_that_of_the_quantile_turned_round():
    result = fit(observed("mixed"), "gamma")
    _, lower, upper = result.predict("quantile", 0.2, given=2).iloc[0]
    table = result.predict("sf", [lower, upper], given=2)
    assert (table.lower.iloc[0], table.upper.iloc[1]) == pytest.approx((0.8, 0.8), rel=1e-4)


def test_the_profile_holds_at_a_boundary():
    result, x = fit("failures50", "quasi_lindley"), times("failures50")
    assert result.status == "boundary"

    def drop(survival):
        """Hold S(2) by the rate, for each of many shapes, and take the best."""
        best = -np.inf
        for alpha in np.geomspace(1e-2, 1e7, 300):
            z = optimize.brentq(lambda z, a=alpha: (1 + z / (1 + a)) * np.exp(-z) - survival, 0, 9)
            best = max(best, np.sum(np.log(z / 2 * (alpha + z / 2 * x) / (1 + alpha)) - z / 2 * x))
        return result.loglik - best

    _, lower, upper = result.predict("sf", 2).iloc[0]
    assert (drop(lower), drop(upper)) == pytest.approx((Z**2 / 2,) * 2, abs=2e-3)


def test_a_count_quantile_takes_its_limits_from_the_parameter():
    result = fit([0, 1, 1, 2, 4, 7, 3, 12], "poisson")
    p, table = np.array([0.01, 0.3, 0.9]), result.predict("quantile", [0.01, 0.3, 0.9])
    assert_allclose(table[["lower", "upper"]], stats.poisson.ppf(p[:, None], result.interval()))


def test_a_mean_that_may_be_infinite_has_an_open_end():
    result = fit("wheaton", "lipa1")
    assert result.interval().lower["nu"] < 1 < result.params["nu"]
    estimate, lower, upper = result.predict("mean").iloc[0]
    assert 0 < lower < estimate < upper == np.inf


@pytest.mark.parametrize(
    ("data", "family", "method", "what", "at", "default"),
    [
        ("failures50", "quasi_lindley", "mle", "sf", 2.0, "profile"),
        ("failures20", "weibull", "mps", "hazard", 2.0, "bootstrap"),
        ([0, 1, 1, 2, 4, 7], "discrete_lindley", "mle", "quantile", 0.5, "profile"),
        ("wheaton", "lipa1", "mle", "mean", None, "profile"),
    ],
)
def test_where_wald_does_not_hold_it_is_refused(data, family, method, what, at, default):
    result = fit(data, family, method)
    table = result.predict(what, at, replications=50)
    estimate, lower, upper = table.iloc[0]
    assert table.attrs["kind"] == default and lower <= estimate <= upper
    with pytest.raises(lp.MethodError, match=f"Use {default}"):
        result.predict(what, at, kind="wald")


@pytest.mark.parametrize(
    ("what", "at", "cause"),
    [
        ("hazzard", 1, "Did you mean 'hazard'"),
        ("sf", None, "needs at="),
        ("sf", "soon", "needs at="),
        ("sf", [], "needs at="),
        ("sf", [[1, 2]], "needs at="),
        ("quantile", 10, "between 0 and 1"),
        ("restricted_mean", -1, "not negative"),
        ("mean", 1, "takes no at="),
    ],
)
def test_a_bad_request(what, at, cause):
    with pytest.raises(ValueError, match=cause):
        fit("carbon", "lindley").predict(what, at)
