"""Bambi's model of a family has the likelihood that the package's own regression has."""

import sys

import bambi as bmb
import numpy as np
import pandas as pd
import pytest

import lindley_pm as lp
from tests.workflow.cases import fit

rng = np.random.default_rng(2)
X = rng.normal(size=30)
X -= X.mean()  # Bambi centres its columns inside
TIME, FAILED = rng.gamma(2.0, size=30) * np.exp(0.4 * X), rng.random(30) < 0.7
FRAME = pd.DataFrame({"time": TIME, "status": np.where(FAILED, "none", "right"), "x": X})
DATA = lp.Lifetimes(TIME, FAILED, covariates={"x": X})


def log_likelihood(formula, family, **values):
    regression = bmb.Model(formula, FRAME, family=lp.bambi_family(family))
    regression.build()
    model = regression.backend.model
    point = {}
    for variable in model.free_RVs:
        value, transform = values[variable.name], model.rvs_to_transforms[variable]
        moved = transform.forward(value, *variable.owner.inputs).eval() if transform else value
        point[model.rvs_to_values[variable].name] = np.asarray(moved, dtype=float)
    return model.compile_logp(model.observed_RVs)(point)


@pytest.mark.parametrize(
    ("family", "main", "others"),
    [
        ("quasi_lindley", "theta", {"alpha": 0.7}),
        ("lindley", "theta", {}),
        ("gamma", "beta", {"alpha": 2.5}),
        ("lognormal", "mu", {"sigma": 0.8}),
        ("lie2", "theta", {"lam": 0.3}),
    ],
)
def test_the_likelihood_is_that_of_the_same_formula_in_fit(family, main, others):
    ours = {**others, f"{main}:Intercept": -0.3, f"{main}:x": 0.2}
    found = log_likelihood("censored(time, status) ~ x", family, Intercept=-0.3, x=0.2, **others)
    assert found == pytest.approx(fit(DATA, family, formula="x").log_likelihood(ours))


@pytest.mark.parametrize(("family", "shape"), [("lie1", "lam"), ("transmuted_lindley", "alpha")])
def test_a_bounded_shape_takes_a_formula_on_the_same_link(family, shape):
    formula = bmb.Formula("censored(time, status) ~ 1", f"{shape} ~ x")
    theirs = {"Intercept": -0.3, f"{shape}_Intercept": 0.4, f"{shape}_x": 0.2}
    ours = {f"{shape}:Intercept": 0.4, f"{shape}:x": 0.2, "theta": np.exp(-0.3)}
    expected = fit(DATA, family, formula={shape: "x"}).log_likelihood(ours)
    assert log_likelihood(formula, family, **theirs) == pytest.approx(expected)


def test_without_bambi_the_error_gives_the_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "bambi", None)
    with pytest.raises(ImportError, match="needs Bambi: pip install"):
        lp.bambi_family("lindley")
