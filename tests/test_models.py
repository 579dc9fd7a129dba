"""Run each script in models/ as it stands, and check what it finds."""

import json
import runpy
from functools import cache
from pathlib import Path

import arviz as az
import numpy as np
import pytensor
import pytest
from scipy import special

import lindley_pm as lp

ROOT = Path(__file__).parents[1]
SIMULATED = ["informative_priors", "censored_loo", "regression", "hierarchical", "counts"]
SIMULATED += ["random_effects"]
SCRIPTS = ["jeffreys_posterior", *SIMULATED]
pytestmark = pytest.mark.filterwarnings("ignore:`find_MAP` will:FutureWarning")


@cache
def run(name):
    # The sampler compiles with Numba. What runs around it is quicker in Python than built in C.
    with pytensor.config.change_flags(mode="FAST_COMPILE", cxx=""):
        return runpy.run_path(str(ROOT / "models" / f"{name}.py"), run_name="__main__")


def reference(method):
    rows = json.loads((ROOT / "tests" / "reference" / "fits.json").read_text())
    key = ("failures50", "quasi_lindley", method)
    return next(r for r in rows if (r["data"], r["family"], r["method"]) == key and "eta" not in r)


def test_every_script_is_run():
    assert sorted(path.stem for path in (ROOT / "models").glob("*.py")) == sorted(SCRIPTS)


@pytest.mark.parametrize("name", SCRIPTS)
def test_chains_converge(name):
    script = run(name)
    assert not script["idata"].sample_stats["diverging"].values.any()
    names = [variable.name for variable in script["model"].free_RVs]
    rhat, ess = (function(script["idata"], var_names=names) for function in (az.rhat, az.ess))
    for variable in names:
        assert rhat[variable].values.max() <= 1.01
        assert ess[variable].values.min() >= 400


@pytest.mark.parametrize("name", SIMULATED)
def test_the_values_that_made_the_data_are_recovered(name):
    script = run(name)
    for variable, truth in script["TRUTH"].items():
        # Some twenty values are checked in all, so each gets a 99.8% interval.
        low, high = np.quantile(script["idata"].posterior[variable], [0.001, 0.999], axis=(0, 1))
        assert np.all((low < truth) & (truth < high)), variable


@pytest.mark.parametrize(
    ("name", "variable", "largest"),
    [
        ("informative_priors", "median", 35),
        ("censored_loo", "theta", 0.08),
        ("regression", "effect", 0.15),
        ("hierarchical", "log_theta", 0.25),
        ("counts", "theta", 0.06),
        ("random_effects", "load", 0.1),
    ],
)
def test_the_data_narrow_the_posterior(name, variable, largest):
    assert np.all(run(name)["idata"].posterior[variable].values.std(axis=(0, 1)) < largest)


def test_jeffreys_mode_and_posterior_match_the_reference():
    script = run("jeffreys_posterior")
    for name in ("alpha", "theta"):
        assert script["mode"][name] == pytest.approx(reference("map")[name], rel=1e-4)
        expected = np.log(reference("posterior")[name])
        found = np.log(np.quantile(script["idata"].posterior[name], [0.025, 0.5, 0.975]))
        assert np.abs(found - expected).max() < 0.1 * np.ptp(expected)


def test_the_prior_on_the_median_is_the_median_of_the_lifetimes():
    script = run("informative_priors")
    draws = script["idata"].posterior
    law = lp.distribution("nadarajah_haghighi", draws["alpha"].values, draws["lam"].values)
    np.testing.assert_allclose(law.cdf(draws["median"].values), 0.5)
    assert np.median(script["before"]) == pytest.approx(200, rel=0.1)
    assert np.median(script["after"]) == pytest.approx(np.median(draws["median"]), rel=0.05)


def test_loo_counts_censored_units_and_matches_a_grid():
    script = run("censored_loo")
    time, failed = script["time"], script["failed"]
    assert 20 < (~failed).sum() < 100

    # Exact leave-one-out densities, on a grid over log alpha and log theta.
    alpha, theta = np.meshgrid(np.geomspace(1, 7, 60), np.geomspace(0.15, 0.9, 60))
    a, b = alpha.reshape(-1, 1), theta.reshape(-1, 1)
    base = -np.expm1(-b * time)
    rows = np.log(np.where(failed, a * b * (1 - base) * base ** (a - 1), 1 - base**a))
    information = lp.distribution("generalized_exponential", a, b).fisher_information()
    joint = rows.sum(axis=1, keepdims=True) + np.log(a * b * np.sqrt(np.linalg.det(information)))
    exact = special.logsumexp(joint) - special.logsumexp(joint - rows, axis=0)

    loo = script["loo"]
    pointwise = loo.elpd_i if hasattr(loo, "elpd_i") else loo.loo_i  # ArviZ 1 or 0.x
    np.testing.assert_allclose(pointwise, exact, atol=0.05)
    assert float(pointwise.sum()) == pytest.approx(exact.sum(), abs=0.35)
