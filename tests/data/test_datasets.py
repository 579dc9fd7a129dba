"""The bundled data sets."""

import numpy as np
import pytest

from lindley_pm import list_datasets, load_dataset

SIZES = dict(failures50=50, failures20=20, wheaton=72, coal=109, quakes=24, carbon=100, aircon=188)


def test_the_list():
    assert list_datasets() == [*SIZES, "motorettes", "remission"]


@pytest.mark.parametrize("name", SIZES)
def test_each_complete_set_is_credited(name):
    data = load_dataset(name.upper())
    assert (data.name, data.n, data.is_complete) == (name, SIZES[name], True)
    assert (data.lower > 0).all()
    assert data.notes[-1].startswith("From ") and "as printed in" in data.notes[-1]


@pytest.mark.parametrize(
    ("name", "alpha", "theta", "loglik"),
    [("carbon", 7.7882389, 1.013168, -146.1823), ("aircon", 0.89857736, 0.01014958, -1036.906)],
)
def test_the_values_give_the_reference_generalized_exponential_fit(name, alpha, theta, loglik):
    z = theta * np.asarray(load_dataset(name))
    terms = np.log(alpha * theta) - z + (alpha - 1) * np.log1p(-np.exp(-z))
    assert terms.sum() == pytest.approx(loglik, abs=5e-4)


@pytest.mark.parametrize(
    ("name", "failures", "unit", "column", "sizes"),
    [
        ("motorettes", 17, "hours", "celsius", {150: 10, 170: 10, 190: 10, 220: 10}),
        ("remission", 30, "weeks", "group", {"6-MP": 21, "placebo": 21}),
    ],
)
def test_the_censored_sets_have_their_covariate(name, failures, unit, column, sizes):
    data = load_dataset(name)
    assert (data.n, data.n_events, data.unit) == (sum(sizes.values()), failures, unit)
    assert list(data.covariates) == [column]
    assert data.covariates[column].value_counts().to_dict() == sizes
    assert data.notes[-1].startswith("From ")


def test_an_unknown_name_gets_the_nearest():
    with pytest.raises(ValueError, match="Did you mean 'wheaton'"):
        load_dataset("weaton")
