"""The Jeffreys prior inside a plain PyMC model."""

import json
from pathlib import Path

import numpy as np
import pymc as pm
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import lindley_pm as lp
from lindley_pm.families.registry import get_family
from tests.families.own_family import LogLogistic

FITS = json.loads((Path(__file__).parents[1] / "reference" / "fits.json").read_text())
MODES = [row for row in FITS if row["method"] == "map" and "boundary" not in row]
pytestmark = pytest.mark.filterwarnings("ignore:`find_MAP` will:FutureWarning")


def times_of(name):
    return lp.load_dataset(name).to_frame()["lower"].to_numpy()


def jeffreys_model(family, x, eta=1.0):
    with pm.Model() as model:
        params = lp.jeffreys_prior(family, eta)
        lp.pymc_class(family)("x", *params, observed=x)
    return model


@pytest.mark.parametrize("row", MODES, ids=lambda r: f"{r['family']}-{r['data']}-{r.get('eta', 1)}")
def test_find_map_gives_the_penalized_estimate(row):
    model = jeffreys_model(row["family"], times_of(row["data"]), row.get("eta", 1.0))
    mode = pm.find_MAP(model=model, progressbar=False)
    for name in get_family(row["family"]).names:
        assert mode[name] == pytest.approx(row[name], rel=1e-4)


def test_modes_with_a_closed_form():
    x = times_of("quakes")
    n, logs = len(x), np.log(x)
    mode = pm.find_MAP(model=jeffreys_model("exponential", x), progressbar=False)
    assert mode["lam"] == pytest.approx((n - 1) / x.sum(), rel=1e-4)
    mode = pm.find_MAP(model=jeffreys_model("lognormal", x), progressbar=False)
    expected = logs.mean(), np.sqrt(logs.var() * n / (n + 2))
    assert_allclose([mode["mu"], mode["sigma"]], expected, rtol=1e-4)


def test_sampling_gives_the_closed_form_posterior():
    x = times_of("coal")
    idata = pm.sample(
        model=jeffreys_model("exponential", x),
        tune=300,
        draws=400,
        chains=2,
        cores=1,
        nuts_sampler="pymc",
        random_seed=1,
        progressbar=False,
    )
    exact, draws = stats.gamma(len(x), scale=1 / x.sum()), idata.posterior["lam"].values
    assert draws.mean() == pytest.approx(exact.mean(), abs=0.25 * exact.std())
    assert draws.std() == pytest.approx(exact.std(), rel=0.2)


def test_no_penalty_gives_the_mle_of_a_users_family():
    x = times_of("carbon")
    mode = pm.find_MAP(model=jeffreys_model(LogLogistic(), x, eta=0), progressbar=False)
    c, _, scale = stats.fisk.fit(x, floc=0)
    assert_allclose([mode["c"], mode["scale"]], [c, scale], rtol=1e-4)


@pytest.mark.parametrize(
    ("family", "point", "determinant"),
    [
        ("lindley", [0.7], 2 / 0.7**2 - 1 / 1.7**2),
        ("poisson", [3.0], 1 / 3.0),
        ("gamma", [2.5, 0.3], (2.5 * special.polygamma(1, 2.5) - 1) / 0.3**2),
        ("weibull", [2.5, 40.0], np.pi**2 / 6 / 40.0**2),
        (LogLogistic(), [2.5, 40.0], (3 + np.pi**2) / 27 / 40.0**2),
    ],
)
def test_density_is_a_power_of_the_information(family, point, determinant):
    with pm.Model() as model:
        lp.jeffreys_prior(family, eta=0.3)
    links = {value.name: np.log(x) for value, x in zip(model.value_vars, point, strict=True)}
    logp = model.compile_logp(jacobian=False)(links)
    assert logp == pytest.approx(0.15 * np.log(determinant), abs=1e-6)


def test_names_and_what_is_returned():
    with pm.Model() as model:
        (single,) = lp.jeffreys_prior("Lindley")
        several = lp.jeffreys_prior(lp.lig1("weibull"), eta=0.5, prefix="b_")
    assert single is model["theta"]
    assert [value.name for value in several] == ["b_lam", "b_alpha", "b_beta"]
    assert [value.name for value in model.potentials] == ["jeffreys_prior", "b_jeffreys_prior"]
    assert np.isfinite(model.compile_dlogp()(model.initial_point())).all()


@pytest.mark.parametrize("eta", [-1.0, np.nan, np.inf, "1", None])
def test_bad_eta_is_refused_and_leaves_the_model_alone(eta):
    with pm.Model() as model, pytest.raises(ValueError, match="eta must be"):
        lp.jeffreys_prior("lindley", eta)
    assert not model.named_vars


def test_needs_a_model():
    with pytest.raises(TypeError, match=r"with pm\.Model"):
        lp.jeffreys_prior("lindley")
