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
