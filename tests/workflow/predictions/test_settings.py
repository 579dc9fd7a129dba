"""Predictions and forecasts at settings of the covariates."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lindley_pm as lp
from tests.workflow.cases import fit

GROUPS = ["6-MP", "placebo"]


@cache
def by_group(method="mle"):
    return fit("remission", "exponential", method, formula="group")


def alone(group, method):
    return fit(lp.load_dataset("remission", where={"group": group}), "exponential", method)


@pytest.mark.parametrize("kind", ["profile", "wald"])
def test_a_rate_for_each_group_is_each_group_fitted_alone(kind):
    table = by_group().predict("sf", [8, 20], kind=kind, given=3, covariates={"group": GROUPS})
    assert table.index.names == ["group", "time"]
    for group in GROUPS:
        expected = alone(group, "mle").predict("sf", [8, 20], kind=kind, given=3)
        assert_allclose(table.loc[group], expected, rtol=1e-4)


def test_an_accelerated_test_is_extrapolated_and_says_so():
    result = fit("motorettes", "lognormal", formula="arrhenius(celsius)")
    sigma, intercept, slope = (
        result.params[k] for k in ("sigma", "mu:Intercept", "mu:arrhenius(celsius)")
    )
    table = result.predict("quantile", 0.1, covariates=pd.DataFrame({"celsius": [130], "x": 1}))
    expected = np.exp(intercept + slope * 11604.518 / 403.15 + sigma * stats.norm.ppf(0.1))
    assert table.estimate[130, 0.1] == pytest.approx(expected)
    assert "celsius = 130 lies outside the data (150 to 220)" in table.attrs["notes"][0]


def test_each_running_unit_has_its_own_setting():
    ages, event = np.tile([2.0, 3, 5, 8, 9, 9], 2) * np.repeat([1, 10], 6), [1, 1, 1, 1, 0, 0] * 2
    data = lp.Lifetimes(ages, event, count=[1] * 11 + [7], covariates={"g": list("aaaaaabbbbbb")})
    result = fit(data, "exponential", "quadrature", formula="g")
    failing = 1 - result.distribution({"g": ["a", "b"]}).sf(1e-3)
    each = result.forecast(1e-3, count=1, covariates={"g": ["a", "b"]}).estimate
    assert_allclose(each, failing, rtol=0.15)  # a mean against a median
    assert result.forecast(1e-3).estimate.iloc[0] == pytest.approx(each @ [2, 8], rel=1e-3)
    moved = result.forecast(1e-3, covariates={"g": "a"}).estimate.iloc[0]
    assert moved == pytest.approx(10 * each.iloc[0], rel=1e-3)


def test_an_average_over_formulas():
    data = lp.load_dataset("remission")
    result = lp.compare(data, ["exponential", "lindley"], "quadrature", formula=["1", "group"])
    assert result.weights.index.names == ["family", "formula"]
    assert result.weights.xs("group", level="formula").sum() > 0.9
    treated, control = result.predict("quantile", 0.5, covariates={"group": GROUPS}).estimate
    parts = [
        own.predict("quantile", 0.5, covariates={"group": GROUPS}).estimate
        for own in result.fits.values()
        if own.formula
    ]
    assert_allclose([treated, control], np.mean(parts, axis=0), rtol=0.12)
    text = " ".join(repr(result).split())
    assert text.startswith("At group = 6-MP, one unit") and "the shares are: group 9" in text


def test_a_formula_that_takes_no_part_is_named():
    data = lp.Lifetimes([1, 2, 3, 5, 9, 9], [1, 1, 1, 1, 0, 0], covariates={"g": list("bbbbaa")})
    result = lp.compare(data, "exponential", "quadrature", formula=["1", "g"])
    text = " ".join(repr(result).split())
    assert "This answer ignores g" in text and "exponential with g (boundary)" in text
    assert len(result.predict("mean", covariates={"g": ["a", "b"]})) == 2


@pytest.mark.parametrize(
    ("covariates", "cause"),
    [
        (None, "depends on group"),
        ({"gruop": "placebo"}, "Did you mean 'group'"),
        ({"group": "aspirin"}, "aspirin"),
        ({"group": None}, "missing"),
        ("placebo", "must give a value for group"),
    ],
)
def test_a_bad_setting(covariates, cause):
    with pytest.raises(ValueError, match=cause):
        by_group().predict("mean", covariates=covariates)
