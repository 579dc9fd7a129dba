"""Posteriors with covariates and fixed parameters."""

import numpy as np
import pymc as pm
import pytest
from scipy import stats

import lindley_pm as lp
from lindley_pm.bayes.arviz_versions import az
from lindley_pm.numerics.native.machine_code import compiled
from tests.bayes.brute_force import LEVELS, assert_close, both, grid_quantiles, log_quantiles
from tests.bayes.samples import MIXED, REGRESSION, TIMES, intervals

pytestmark = pytest.mark.filterwarnings("ignore:.*Pareto k")
FRAME, FAILED = REGRESSION.covariates, REGRESSION.upper < np.inf


def with_columns(**columns):
    return lp.Lifetimes(REGRESSION.lower, FAILED, covariates=FRAME.assign(**columns))


def by_importance(fit, log_density):
    """The quantiles of `log_quantiles`, by weighting a wide t law around the fit's draws."""
    real = [p.range == "real" for p in fit._model.parameters]
    links = np.array([x if r else np.log(x) for x, r in zip(fit.draws.values(), real, strict=True)])
    links = links.reshape(len(links), -1)
    proposal = stats.multivariate_t(links.mean(axis=1), 1.5 * np.cov(links), df=5, seed=0)
    points = proposal.rvs(30_000)
    with np.errstate(all="ignore"):
        logs = log_density(*points.T[..., None]) - proposal.logpdf(points)
    weights = np.exp(np.nan_to_num(logs - np.nanmax(logs), nan=-np.inf))
    return np.quantile(points, LEVELS, axis=0, weights=weights, method="inverted_cdf").T


def log_likelihood(law, data):
    low, high = law.logsf(data.lower), law.logsf(data.upper)
    terms = np.where(np.isinf(data.upper), low, low + np.log(-np.expm1(high - low)))
    terms = np.where(data.lower == data.upper, law.logpdf(data.lower), terms)
    return (terms - law.logsf(data.entry)) @ data.count


def slope_prior(effects, data):
    """The default prior, from what the slopes add to each row's link."""
    centred = effects - (effects @ data.count / data.n)[..., None]
    return -0.5 * (centred**2 @ data.count / data.n) / 2.5**2


def test_a_lognormal_regression_matches_its_closed_form():
    # With flat slopes and the prior 1 / sigma^2, the coefficients follow a t law.
    logs, columns = np.log(TIMES), np.column_stack([np.ones(40), FRAME["x"][:40]])
    best, (squares,), *_ = np.linalg.lstsq(columns, logs)
    spread = np.sqrt(np.diag(np.linalg.inv(columns.T @ columns)) * squares / 39)
    expected = [*stats.t(39, best[:, None], spread[:, None]).ppf(LEVELS)]
    expected.append(0.5 * np.log(squares / stats.chi2(39).isf(LEVELS)))
    data = lp.Lifetimes(TIMES, covariates=FRAME[:40])
    fit = lp.fit(data, "lognormal", formula="x", priors={"mu:x": pm.Flat.dist()}, seed=1)
    assert_close(fit, expected)


def test_a_formula_on_both_parameters_with_every_kind_of_row():
    x = np.array([0.3, 1.0, 0.1, 2.0, 1.4, 0.2, 0.9, 1.7, 0.5])
    data = intervals(MIXED.lower, MIXED.upper, MIXED.entry, MIXED.count, covariates={"x": x})

    def log_density(a, a_x, b, b_x):
        law = stats.weibull_min(np.exp(a + a_x * x), scale=np.exp(b + b_x * x))
        prior = slope_prior(a_x * x, data) + slope_prior(b_x * x, data)
        return log_likelihood(law, data) + prior + (a + a_x * (x @ data.count / data.n))[:, 0]

    fit = lp.fit(data, "weibull", formula={"alpha": "x", "beta": "x"}, seed=1)
    assert_close(fit, by_importance(fit, log_density))


def test_priors_go_by_the_published_terms():
    x, b, c = FRAME["x"].to_numpy(), *((FRAME["group"] == g).to_numpy() for g in "bc")

    def log_density(a, intercept, on_b, on_c, on_x):
        effects = on_b * b + on_c * c + on_x * x
        law = stats.weibull_min(np.exp(a), scale=np.exp(intercept + effects))
        given = stats.norm(2, 0.3).logpdf(intercept) + stats.uniform(0, 0.5).logpdf(on_b)
        return (
            log_likelihood(law, REGRESSION) + slope_prior(effects, REGRESSION) + (a + given)[:, 0]
        )

    priors = {"beta:Intercept": pm.Normal.dist(2, 0.3), "beta:group[T.b]": pm.Uniform.dist(0, 0.5)}
    fit = lp.fit(REGRESSION, "weibull", formula="group + x", priors=priors, seed=1)
    assert_close(fit, by_importance(fit, log_density))
    assert "beta:group[T.b] ~ Uniform; other slopes ~ Normal(0, 2.5)" in fit.prior


def test_two_coefficients_by_both_methods():
    x = FRAME["x"].to_numpy()

    def log_density(intercept, slope):
        effects = slope[..., None] * x
        law = stats.weibull_min(1.6, scale=np.exp(intercept[..., None] + effects))
        return log_likelihood(law, REGRESSION) + slope_prior(effects, REGRESSION)

    exact, sampled = both(REGRESSION, "weibull", formula="x", fixed={"alpha": 1.6})
    for fit in exact, sampled:
        assert_close(fit, grid_quantiles(log_density, exact))
    assert sampled.loo().elpd == pytest.approx(exact.loo().elpd, abs=0.2)
    assert sampled.waic().elpd == pytest.approx(exact.waic().elpd, abs=0.2)


def test_a_known_shape_matches_its_closed_form():
    exposure = (REGRESSION.lower**2).sum()
    expected = -0.5 * np.log(stats.gamma(FAILED.sum(), scale=1 / exposure).isf(LEVELS))
    for fit in both(REGRESSION, "weibull", fixed={"alpha": 2.0}):
        assert_close(fit, expected)


def test_no_failure_needs_a_proper_prior():
    survivors, known = lp.Lifetimes([3.0, 5.0], event=[0, 0]), {"fixed": {"alpha": 1.0}}
    expected = np.log(stats.invgamma(2, scale=10 + 8).ppf(LEVELS))
    for fit in both(survivors, "weibull", priors={"beta": pm.InverseGamma.dist(2, 10)}, **known):
        assert_close(fit, expected)
    with pytest.raises(lp.DataError, match=r"improper.*priors="):
        lp.fit(survivors, "weibull", **known)


def test_unit_origin_and_reference_level_change_nothing():
    fit = lp.fit(REGRESSION, "gamma", formula="group + x", seed=1)
    before = compiled.cache_info().misses
    changed = with_columns(x=5e4 - 1e-3 * FRAME["x"], group=FRAME["group"].replace("a", "z"))
    other = lp.fit(changed, "gamma", formula="x + group", seed=1)
    lp.fit(REGRESSION, "gamma", formula="log(x)", seed=1)
    assert compiled.cache_info().misses == before
    ours, theirs = (dict(zip(x.params, log_quantiles(x), strict=True)) for x in (fit, other))
    rate = fit.dist.family.names[1]
    for one, two in [
        (ours["alpha"], theirs["alpha"]),
        (ours[f"{rate}:x"], -1e-3 * theirs[f"{rate}:x"][::-1]),
        (ours[f"{rate}:group[T.b]"], -theirs[f"{rate}:group[T.z]"][::-1]),
    ]:
        np.testing.assert_allclose(one, two, atol=0.07 * np.ptp(one))
    assert fit.loo().elpd == pytest.approx(other.loo().elpd, abs=0.3)


def test_idata_names_the_terms_and_each_unit_keeps_its_covariates():
    fit = lp.fit(REGRESSION, "weibull", formula="group + x", seed=1)
    idata = fit.posterior_predictive(censored=False)
    assert list(idata.posterior.data_vars) == list(fit.params)
    theirs = az.loo(fit.idata, pointwise=True)
    values = theirs.elpd_i if hasattr(theirs, "elpd_i") else theirs.loo_i
    np.testing.assert_allclose(values, fit.loo().pointwise, atol=1e-8)
    medians = np.median(idata.posterior_predictive["time"].values, axis=(0, 1))
    np.testing.assert_allclose(medians, fit.distribution(FRAME).ppf(0.5), rtol=0.1)


@pytest.mark.parametrize(
    ("level", "named"),
    [("b", "beta:group[T.b] from"), ("a", "beta:group[T.b] and beta:group[T.c] from")],
)
def test_a_level_with_no_failure_is_a_boundary(level, named):
    data = lp.Lifetimes(REGRESSION.lower, FAILED & (FRAME["group"] != level), covariates=FRAME)
    with pytest.warns(lp.BoundaryWarning):
        fit = lp.fit(data, "weibull", formula="group + x", seed=1)
    assert fit.status == "boundary"
    assert f"The data bound {named}" in fit.message
    priors = {"beta:group[T.b]": pm.Normal.dist(0, 0.5)}
    assert lp.fit(data, "weibull", formula="group + x", priors=priors, seed=1).status == "ok"


def test_separation_is_judged_by_all_the_rows():
    def status(data):
        return lp.compare(data, "exponential", "quadrature", formula="x").table["status"][0]

    times, x = np.arange(1.0, 7.0), {"x": [1, 1, 2, 2, 3, 3]}
    assert status(lp.Lifetimes(times, [0, 0, 1, 1, 0, 0], covariates=x)) == "ok"
    assert status(lp.Lifetimes(times, [0, 0, 0, 0, 1, 1], covariates=x)) == "boundary"
    for failed, expected in ([0, 1, 0, 1, 1, 0], "ok"), ([0, 0, 0, 1, 1, 1], "boundary"):
        seen = np.where(failed, 0, times), np.where(failed, times, np.inf)
        assert status(intervals(*seen, covariates=x)) == expected
