"""A user's own priors."""

import numpy as np
import pymc as pm
import pytest
from scipy import stats

import lindley_pm as lp
from tests.bayes.brute_force import (
    LEVELS,
    assert_close,
    both,
    grid_quantiles,
    quantiles,
    weibull,
)
from tests.bayes.samples import TIMES

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
GAMMA = pm.Gamma.dist(2.0, 1.0)
ALL_CENSORED = lp.Lifetimes([1.0, 2.0, 3.0], event=[0, 0, 0])


@pytest.mark.parametrize("data", [lp.Lifetimes(TIMES), ALL_CENSORED], ids=["complete", "censored"])
def test_the_conjugate_prior_inside_someone_elses_model(data):
    expected = stats.gamma(2 + data.n_events, scale=1 / (1 + data.lower.sum())).ppf(LEVELS)
    with pm.Model() as model:
        pm.Normal("lam")
        fits = both(data, "exponential", priors={"lam": GAMMA})
    assert list(model.named_vars) == ["lam"]
    for fit in fits:
        assert_close(fit, np.log(expected))
        assert fit.prior == "lam ~ Gamma"


# Each has its density from SciPy, and a range that holds the posterior.
RATE_PRIORS = {
    "uniform": (pm.Uniform.dist(0.1, 0.2), stats.uniform().logpdf, (0.1, 0.2)),
    "far uniform": (pm.Uniform.dist(50, 60), np.zeros_like, (50, 50.1)),
    "truncated": (pm.Truncated.dist(GAMMA, upper=0.2), stats.gamma(2).logpdf, (0.05, 0.2)),
    "beta": (pm.Beta.dist(2, 30), stats.beta(2, 30).logpdf, (0.02, 0.9)),
    "wider": (pm.Normal.dist(0, 0.1), stats.norm(0, 0.1).logpdf, (0.02, 0.9)),
    "tight": (pm.Normal.dist(3, 1e-6), stats.norm(3, 1e-6).logpdf, (3 - 1e-5, 3 + 1e-5)),
    "far": (pm.LogNormal.dist(-20, 0.01), stats.lognorm(0.01, 0, np.exp(-20)).logpdf, (1e-9, 3e-9)),
    "truncated pareto": (
        pm.Truncated.dist(pm.Pareto.dist(2, 1), upper=10),
        stats.pareto(2).logpdf,
        (1, 1.15),
    ),
    "short pareto": (
        pm.Truncated.dist(pm.Pareto.dist(2, 0.2), upper=0.25),
        stats.pareto(2, scale=0.2).logpdf,
        (0.2, 0.25),
    ),
    "shifted": (
        pm.Wald.dist(mu=0.1, lam=0.1, alpha=0.25),
        stats.invgauss(1, 0.25, 0.1).logpdf,
        (0.25, 0.6),
    ),
    "overflowing": (pm.Weibull.dist(20, 0.3), stats.weibull_min(20, 0, 0.3).logpdf, (0.1, 0.4)),
    "flat": (pm.Flat.dist(), np.zeros_like, (0.02, 0.9)),
}


@pytest.mark.parametrize(
    ("name", "method"),
    [(name, "quadrature") for name in RATE_PRIORS]
    + [(name, "nuts") for name in ("truncated", "tight", "shifted")],
)
def test_a_prior_on_the_rate(name, method):
    prior, logpdf, ends = RATE_PRIORS[name]
    lam = np.linspace(*ends, 20_001)
    value = logpdf(lam) + len(TIMES) * np.log(lam) - lam * TIMES.sum()
    fit = lp.fit(TIMES, "exponential", method, priors={"lam": prior}, seed=1)
    assert_close(fit, np.log(quantiles(lam, np.exp(value - value.max()))))


def test_a_parameter_left_out_keeps_its_jeffreys_factor():
    density = weibull(
        lp.Lifetimes(TIMES), lambda a, b: stats.gamma.logpdf(a, 40, 0, 0.05) - np.log(b)
    )
    for fit in both(TIMES, "weibull", priors={"alpha": pm.Gamma.dist(40, 20)}):
        assert_close(fit, grid_quantiles(density, fit))
        assert fit.prior == "alpha ~ Gamma, beta ~ Jeffreys"


def test_proper_priors_need_no_failure():
    law = stats.lognorm(0.5)
    density = weibull(ALL_CENSORED, lambda a, b: law.logpdf(a) + law.logpdf(b))
    priors = dict.fromkeys(["alpha", "beta"], pm.LogNormal.dist(0.0, 0.5))
    fit = lp.fit(ALL_CENSORED, "weibull", "quadrature", priors=priors)
    assert_close(fit, grid_quantiles(density, fit))


def test_a_prior_with_a_heavy_tail_at_the_edge():
    fit = lp.fit(TIMES, "emdl", "quadrature", priors={"theta": pm.Beta.dist(0.5, 0.5)})
    assert fit.status == "ok"


def test_a_prior_that_keeps_a_peak_of_its_own_is_not_ok():
    with pytest.warns(lp.ConvergenceWarning, match="conflict, which gives two peaks"):
        lp.fit(TIMES, "exponential", "quadrature", priors={"lam": pm.Cauchy.dist(0.35, 1e-4)})


def test_mass_that_underflows_is_not_ok():
    vague = {"lam": pm.Gamma.dist(0.001, 0.001)}
    with pytest.warns(lp.ConvergenceWarning, match="Do not rely"):
        lp.fit(ALL_CENSORED, "exponential", "quadrature", priors=vague)


def test_a_flat_prior_that_leaves_the_posterior_improper_is_refused():
    with pytest.raises(lp.DataError, match=r"improper.*alpha -> inf"):
        lp.fit(TIMES, "quasi_lindley", priors={"alpha": pm.HalfFlat.dist()})


def named_variable():
    with pm.Model():
        return pm.Gamma("lam", 2.0, 1.0)


@pytest.mark.parametrize("method", ["quadrature", "nuts"])
@pytest.mark.parametrize(
    ("priors", "message"),
    [
        ({"lam": named_variable()}, "not a variable of a model"),
        ({"lam": pm.Poisson.dist(3)}, "continuous"),
        ({"lam": 2.0}, "made by .dist"),
        ({"lam": GAMMA + 1.0}, "made by .dist"),
        ({"lam": pm.Gamma.dist([1, 2], 1)}, "one continuous"),
        ({"lam": pm.Gamma.dist(GAMMA, 1)}, "fixed numbers"),
        ({"lam": pm.NormalMixture.dist([0.5, 0.5], mu=[1, 2], sigma=0.1)}, "mixture"),
        ({"lam": pm.Gamma.dist(-1, 1)}, "needs alpha > 0"),
        ({"lam": pm.Uniform.dist(-2, -1)}, "no probability to lam > 0"),
        ({"rate": GAMMA}, "takes lam"),
    ],
)
def test_what_is_no_prior_is_refused(priors, message, method):
    with pytest.raises(ValueError, match=message):
        lp.fit(TIMES, "exponential", method, priors=priors)
