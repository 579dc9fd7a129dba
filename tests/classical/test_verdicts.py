"""Verdicts on small, censored field samples, against brute force and the reference values."""

import json
from pathlib import Path

import numpy as np
import pytest

import lindley_pm as lp
from tests.classical.field_samples import (
    TWO_PARAMETERS,
    fault,
    field_sample,
    objective,
    ranking_faults,
)
from tests.workflow.cases import fit

HARD = json.loads((Path(__file__).parents[1] / "reference" / "hard.json").read_text())
TIGHT = [25.001, 24.998, 25.002, 24.999, 25.0, 25.003, 24.997]
pytestmark = pytest.mark.filterwarnings("ignore::lindley_pm.ConvergenceWarning")


# 66 and 68 peak within 1e-8 of lam = 1, and 537 and 787 just beside a plateau of the scale.
@pytest.mark.parametrize("seed", [*range(12), 66, 68, 537, 787])
def test_the_search_agrees_with_a_grid(seed):
    data = field_sample(seed)
    fits = [fit(data, family, method) for family in TWO_PARAMETERS for method in ("mle", "map")]
    assert {(f.family, f.method): why for f in fits if (why := fault(f))} == {}


@pytest.mark.parametrize("seed", range(8))
def test_every_elpd_is_possible_or_explained(seed):
    result = lp.compare(field_sample(seed), TWO_PARAMETERS, ["mle", "map"], seed=1)
    assert ranking_faults(result) == []


def test_the_grid_sees_a_false_verdict():
    data = field_sample(7)
    honest = fit(data, "gamma", "map")
    assert honest.status == "ok"
    object.__setattr__(honest, "status", "boundary")
    assert fault(honest) == "false boundary"


def test_a_peak_beside_a_penalty_without_bound():
    (row,) = (row for row in HARD if row["method"] == "map")
    result = fit(lp.Lifetimes(row["time"], row["event"], count=row["count"]), row["family"], "map")
    assert result.status == "ok"
    assert dict(result.params) == pytest.approx(row["params"], rel=1e-5)
    assert result.loglik == pytest.approx(row["loglik"], abs=1e-5)


@pytest.mark.parametrize("method", ["mle", "mom"])
def test_a_maximum_at_a_very_large_shape(method):
    result = fit(TIGHT, "gamma", method)
    assert result.status == "ok"
    assert result.params["alpha"] == pytest.approx(25**2 / np.var(TIGHT), rel=1e-5)
    assert result.loglik == pytest.approx(33.57, abs=5e-3)


@pytest.mark.parametrize("method", ["mle", "em", "map", "mps", "lse", "mom"])
def test_a_search_that_is_still_climbing_claims_no_boundary(method):
    # These times need 1 - lam to be about exp(-20000).
    result = fit(TIGHT, "lie1", method)
    assert result.status == "not_converged" and not result.limits
    assert "may lie beyond" in result.message


@pytest.mark.parametrize("method", ["mle", "map"])
def test_a_narrow_search_of_ones_own_claims_no_boundary(method):
    class Narrow(type(lp.distribution("weibull", 1, 1).family)):
        name = "narrow"
        parameters = (lp.Parameter("alpha", search=(2, 5)), lp.Parameter("beta", role="scale"))

    assert fit("failures50", Narrow, method).status == "not_converged"  # the peak is near 0.8


def test_tied_failures_with_survivors_beyond_them_have_a_maximum():
    data = lp.Lifetimes([800, 1000], [1, 0], count=[4, 20])
    for family in ("weibull", "lognormal", "gamma"):
        result = fit(data, family)
        assert result.status == "ok" and fault(result) is None
        assert np.isfinite(result.loo().elpd)


def test_a_rest_of_equal_times_predicts_with_its_limiting_law():
    # Without the 5, quasi_lindley becomes the Gamma(2) law with the mean 3.
    loo = fit([3, 3, 3, 5], "quasi_lindley").loo()
    assert loo.pointwise[-1] == pytest.approx(np.log((2 / 3) ** 2 * 5) - 10 / 3, abs=1e-5)


def test_a_penalized_fit_without_a_peak_has_a_finite_elpd_and_says_what_it_rests_on():
    data = lp.Lifetimes([10, 14, 19, 23, 20, 25, 30, 30], [1, 1, 1, 1, 0, 0, 0, 0])
    result = fit(data, "generalized_exponential", "map")
    assert result.status == "boundary" and fault(result) is None
    assert -np.inf < result.loo().elpd < result.loglik
    assert "end of the search" in result.loo().warning


def test_refits_stay_on_the_peak_of_a_penalized_fit():
    # lipa1 has a second peak here, near lam = 1, which is the higher one without some failures.
    time = [200, 500, 600, 900, 1000, 1300, 150, 400, 900, 1700]
    data = lp.Lifetimes(time, [1] * 6 + [0] * 4, count=[1] * 6 + [50, 50, 100, 20])
    result = fit(data, "lipa1", "map")
    loo = result.loo()
    assert result.status == "ok" and fault(result) is None
    assert loo.elpd < result.loglik and "left the fit's peak" not in repr(loo)


def test_a_refit_that_loses_its_peak_predicts_by_the_likelihood():
    data = lp.Lifetimes([10, 14, 19, 23, 26, 20, 25, 30, 30], [1, 1, 1, 1, 1, 0, 0, 0, 0])
    result = fit(data, "generalized_exponential", "map")
    family, loo = result.dist.family, result.loo()
    assert result.status == "ok" and "likelihood alone" in repr(loo)
    for i in range(len(data)):
        rest = lp.Lifetimes(np.delete(data.lower, i), np.delete(data.upper < np.inf, i))
        unit = lp.Lifetimes(data.lower[[i]], data.upper[[i]] < np.inf)
        refit = fit(rest, family, "map")
        refit = refit if refit.status == "ok" else fit(rest, family, "mle")
        assert fault(refit) is None
        expected = objective(unit, family, "mle", list(refit.params.values()))
        own = objective(unit, family, "mle", list(result.params.values()))
        assert loo.pointwise[i] == pytest.approx(min(expected, own), abs=1e-4)
