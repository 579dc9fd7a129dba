"""Fits of the Lindley variants and of other compositions, most of which have no scale."""

import re

import numpy as np
import pytest

import lindley_pm as lp
from lindley_pm.families.registry import VARIANTS
from tests.classical.ridge_grid import highest_likelihood, sample_in_any_unit
from tests.families.catalogue import VARIANT_FITS
from tests.workflow.cases import FAMILIES, fit, observed, times, values

NAMES = [family.name for family in VARIANTS]
SEVERAL = [name for name in NAMES if len(FAMILIES[name].names) > 1]
IMPROPER = ["generalized_lindley", "exponentiated_power_lindley"]


@pytest.mark.parametrize("row", VARIANT_FITS, ids=lambda row: f"{row['data']}-{row['family']}")
def test_reference_fits(row):
    result = fit(row["data"], row["family"])
    if "loglik_at_least" in row:
        # The file rounds to five decimals.
        assert result.loglik >= row["loglik_at_least"] - 5e-6
        assert result.status == "ok" or "where the family becomes the" in result.message
    else:
        expected = {name: row[name] for name in FAMILIES[row["family"]].names}
        assert result.status == "ok" and result.params == pytest.approx(expected, rel=1e-4, abs=0)
        assert result.loglik == pytest.approx(row["loglik"], rel=1e-7)


@pytest.mark.parametrize("name", SEVERAL)
@pytest.mark.parametrize("seed", [2, 7])
def test_no_grid_finds_a_higher_likelihood_near_a_thousandth_or_a_hundred_thousand(name, seed):
    data = sample_in_any_unit(seed)
    result = fit(data, name)
    assert result.status == "ok" or "where the family becomes the" in result.message
    assert -1e-5 < result.loglik - highest_likelihood(data, FAMILIES[name]) < 0.05


@pytest.mark.parametrize(
    ("name", "unit", "peer"),
    [
        ("power_lindley", 1e-6, "weibull"),
        ("inverse_power_lindley", 1e6, "inverse(weibull)"),
        ("exponentiated_lindley", 1e-9, "generalized_exponential"),
        ("weighted_lindley", 1e-9, "gamma"),
        ("power(exponential)", 1e5, "weibull"),
    ],
)
@pytest.mark.parametrize("method", ["mle", "map_unconstrained", "mps", "cvm", "quadrature"])
def test_in_an_extreme_unit_a_variant_is_a_classical_law(name, unit, peer, method):
    # There the exponential component of Lindley's mixture has all the weight.
    x, p = times("carbon")[::4] * unit, [0.1, 0.9]
    ours, theirs = fit(x, name, method), fit(x, peer, method)
    assert ours.status == "ok"
    if method == "quadrature":
        np.testing.assert_allclose(ours.predict("quantile", p), theirs.predict("quantile", p), 0.01)
    elif method != "map_unconstrained" or "power" not in name:  # else the links differ
        np.testing.assert_allclose(ours.dist.ppf(p), theirs.dist.ppf(p), rtol=1e-4)


@pytest.mark.parametrize(
    ("seed", "name", "limits", "law"),
    [
        (0, "exponentiated_power_lindley", {"beta": 0.0, "theta": np.inf}, "power-function"),
        (6, "exponentiated_power_lindley", {"beta": np.inf}, "Fréchet"),
    ],
)
def test_a_long_ridge_ends_in_its_limiting_law(seed, name, limits, law):
    result = fit(sample_in_any_unit(seed), name)
    assert result.status == "boundary" and f"the {law} law" in result.message
    assert limits.items() <= result.limits.items()


@pytest.mark.parametrize(
    ("name", "limit", "law"),
    [("extended_power_lindley", np.inf, "power(gamma)"), ("generalized_lindley", 0.0, "gamma")],
)
def test_a_boundary_has_the_likelihood_of_its_law(name, limit, law):
    result, fixed = fit("coal", name), {"baseline_alpha": 2} if limit else None
    assert result.limits == {"beta": limit}
    assert result.loglik == pytest.approx(fit("coal", law, fixed=fixed).loglik, abs=1e-5)


@pytest.mark.parametrize("name", NAMES)
def test_two_groups_with_every_parameter_apart_are_two_fits(name):
    first = np.asarray(lp.load_dataset("failures50"))
    data = lp.Lifetimes(np.append(first, 3 * first), covariates={"g": np.arange(100) // 50})
    both = fit(data, name, formula=dict.fromkeys(FAMILIES[name].names, "g"))
    assert both.loglik == pytest.approx(
        fit(first, name).loglik + fit(3 * first, name).loglik, abs=1e-4
    )


@pytest.mark.parametrize("name", NAMES)
def test_every_kind_of_row(name):
    data = observed("mixed")
    result = fit(data, name)
    law, exact = result.dist, data.lower == data.upper
    seen = np.where(exact, law.pdf(data.lower), law.sf(data.lower) - law.sf(data.upper))
    assert result.status != "not_converged"
    assert result.loglik == pytest.approx(np.log(seen / law.sf(data.entry)).sum(), rel=1e-10)


@pytest.mark.parametrize("name", SEVERAL)
def test_holding_a_parameter_at_its_estimate_changes_nothing(name):
    x = times("wheaton")
    whole = fit(x, name)
    for held, value in whole.params.items():
        rest = [other for key, other in whole.params.items() if key != held]
        assert values(fit(x, name, fixed={held: value})) == pytest.approx(rest, rel=1e-4)


@pytest.mark.parametrize("data", ["failures20", "motorettes"])
def test_the_whole_catalogue_is_compared(data):
    table = lp.compare(lp.load_dataset(data), "all", "mle").table
    assert len(table) == 31 and set(table["status"]) == {"ok", "boundary"}
    assert np.isfinite(table["elpd"]).all()


def test_a_study_takes_a_composition_by_name():
    table = lp.simulate("inverse(power(lindley))", (2.0, 0.5), 200, "mle", None, 200, seed=1).table
    law = lp.distribution("inverse_power_lindley", 2.0, 0.5)
    limit = np.diag(np.linalg.inv(law.fisher_information())) / 200
    assert (table["ok"] == 1).all()
    np.testing.assert_allclose(table["mse"], limit, rtol=0.35)


@pytest.mark.parametrize("lam", [0.5, 0.9, 0.99])
def test_lig2_of_lindley_converges(lam):
    samples = lp.distribution("lig2(lindley)", lam, 1.0).rvs((200, 30), random_state=1)
    assert set(lp.fit_many(samples, "lig2(lindley)")["status"]) == {"ok", "boundary"}


def test_a_composition_that_is_not_identifiable_says_so():
    x = times("failures20")
    with pytest.warns(lp.ConvergenceWarning, match="not identifiable"):
        result = lp.fit(x, "power(weibull)", "mle")
    assert result.loglik == pytest.approx(fit(x, "weibull").loglik, abs=1e-6)
    for method in "map", "nuts":
        with pytest.raises(lp.MethodError, match="not identifiable"):
            lp.fit(x, "power(weibull)", method)
    assert fit(x, "power(weibull)", fixed={"alpha": 2}).status == "ok"


@pytest.mark.parametrize("name", IMPROPER)
@pytest.mark.parametrize("unit", [1e-3, 1e4])
def test_an_improper_posterior_is_refused_with_priors_that_work(name, unit):
    import pymc as pm

    x = times("failures20") * unit
    with pytest.raises(lp.DataError, match="improper on any data") as refusal:
        lp.fit(x, name, "nuts")
    suggested = re.findall(r'"(\w+)": pm.LogNormal.dist\((.+?), (.+?)\)', str(refusal.value))
    priors = {key: pm.LogNormal.dist(float(mu), float(sigma)) for key, mu, sigma in suggested}
    result = lp.fit(x, name, "nuts", priors=priors, seed=1)
    assert result.status == "ok" and "theta ~ flat in its log" in result.message
    _, lower, upper = result.predict("quantile", 0.5).iloc[0]
    assert lower < np.median(x) < upper
    with pytest.raises(ValueError, match="improper"):
        lp.simulate(name, (1, 1, 1), methods="nuts")


def test_a_pace_that_is_left_without_a_prior_is_flat_in_its_log():
    import pymc as pm

    # With alpha all but 1 the law is exponential, and the posterior of its rate is a gamma law.
    x, priors = times("failures20"), {"alpha": pm.LogNormal.dist(0, 1e-4)}
    result = lp.fit(x, "power(exponential)", "quadrature", priors=priors)
    expected = lp.distribution("gamma", len(x), x.sum()).ppf([0.025, 0.975])
    assert result.interval().loc["lam"].to_numpy() == pytest.approx(expected, rel=1e-3)
    with pytest.raises(ValueError, match="ties alpha and lam together"):
        lp.fit(x, "power(exponential)", "quadrature", priors={"lam": pm.Gamma.dist(2, 1)})


def test_an_improper_tail_of_any_composition_is_refused():
    with pytest.raises(lp.DataError, match=r'improper.*such as \{"alpha": pm.LogNormal'):
        lp.fit(times("failures20"), "exponentiated(weibull)", "nuts")
