"""Every family by both methods."""

import numpy as np
import pymc as pm
import pytest
from scipy import stats
from scipy.special import expit

import lindley_pm as lp
from lindley_pm.families import registry, shape_scale
from lindley_pm.families.registry import BUILT_IN
from lindley_pm.model.jeffreys import log_prior_of_links
from lindley_pm.numerics.namespace import NUMPY
from tests.bayes.brute_force import (
    assert_close,
    both,
    grid_quantiles,
    log_likelihood,
    log_quantiles,
    quantiles,
)
from tests.bayes.samples import COUNTS, TIMES, Burr
from tests.bayes.test_reference import ROWS
from tests.families import test_identity
from tests.families.own_family import KumaraswamyWeibull, LogLogistic

CARBON = lp.load_dataset("carbon")
IN_REFERENCE = {row["family"] for row in ROWS}


@pytest.mark.filterwarnings("ignore:.*Pareto k")
@pytest.mark.parametrize(
    "family",
    [f for f in BUILT_IN if f.name not in IN_REFERENCE and len(f.names) < 3],
    ids=lambda f: f.name,
)
def test_nuts_agrees_with_quadrature(family):
    data = COUNTS if family.discrete else TIMES
    exact, sampled = both(data, family)
    assert exact.status == "ok"
    assert_close(sampled, log_quantiles(exact))
    assert sampled.loo().elpd == pytest.approx(exact.loo().elpd, abs=0.35)


def test_a_family_without_a_quantile():
    def log_density(a, b):  # the information's determinant is constant / scale^2
        law = stats.fisk(np.exp(a)[..., None], scale=np.exp(b)[..., None])
        return log_likelihood(law, lp.Lifetimes(TIMES)) + a

    for fit in both(TIMES, LogLogistic()):
        assert_close(fit, grid_quantiles(log_density, fit))


def test_a_family_of_two_shapes_and_no_scale():
    exact, sampled = both(TIMES, Burr())
    assert exact.status == "ok"
    assert_close(sampled, log_quantiles(exact))


def test_lig1_of_the_exponential_is_lie1():
    named = lp.fit(CARBON, "lie1", "quadrature")
    for fit in both(CARBON, lp.lig1("exponential")):
        assert_close(fit, log_quantiles(named))


def test_four_parameters_are_judged_by_their_tails_and_not_called_singular():
    data, family = lp.load_dataset("failures20"), KumaraswamyWeibull()
    with pytest.raises(lp.DataError, match=r'not die away.*"c": pm.LogNormal.dist\(0, 1\)'):
        lp.fit(data, family, seed=1)
    fit = lp.fit(data, family, priors={name: pm.LogNormal.dist(0, 1) for name in "abc"}, seed=1)
    _, lower, upper = fit.predict("quantile", 0.5).iloc[0]
    assert lower < np.median(data.lower) < upper


def test_three_parameters_match_a_plain_grid():
    # The default run is ten times as long. A short one is enough for the medians.
    family = lp.lig1("weibull")
    fit = lp.fit(CARBON, family, seed=1, draws=1000, target_accept=0.9)
    assert fit.status == "ok"
    axes = np.linspace(-12, 10, 45), np.linspace(-1.6, 1.4, 45), np.linspace(-6, 1.4, 110)
    links = np.meshgrid(*axes, indexing="ij", sparse=True)
    times, counts = np.unique(CARBON.lower, return_counts=True)
    params = expit(links[0]), np.exp(links[1]), np.exp(links[2])
    law = lp.distribution(family, **dict(zip(family.names, params, strict=True)))
    value = sum(n * law.logpdf(x) for x, n in zip(times, counts, strict=True))
    value = value + log_prior_of_links(NUMPY, family, np.broadcast_arrays(*links[:2]))
    density = np.exp(value - value.max())
    medians = shape_scale.to_links(family, np.array(list(fit.params.values())))
    for j, (axis, median) in enumerate(zip(axes, medians, strict=True)):
        lower, expected, upper = quantiles(axis, np.moveaxis(density, j, 0).sum(axis=(1, 2)))
        assert median == pytest.approx(expected, abs=0.1 * (upper - lower))


def test_quadrature_refuses_three_parameters():
    with pytest.raises(lp.MethodError, match=r"one or two parameters.*nuts"):
        lp.fit(CARBON, lp.lig1("weibull"), "quadrature")


def test_no_cache_answers_for_another_family_of_the_same_name(monkeypatch):
    monkeypatch.setattr(registry, "_registry", dict(registry._registry))
    for k in (1.0, 1.3):
        lp.register_family(test_identity.Burr(k))

        def log_density(a, b, k=k):  # the information's determinant is constant / scale^2
            law = stats.burr12(np.exp(a)[..., None], k, scale=np.exp(b)[..., None])
            return log_likelihood(law, lp.Lifetimes(TIMES)) + a

        fit = lp.fit(TIMES, "burr", seed=1)
        assert_close(fit, grid_quantiles(log_density, fit))
        logp = pm.logp(lp.pymc_class("burr").dist(2.0, 3.0), 4.0).eval(mode="FAST_COMPILE")
        assert logp == pytest.approx(stats.burr12.logpdf(4.0, 2.0, k, scale=3.0))
        with pm.Model() as model:
            params = lp.jeffreys_prior("burr")
        prior = model["jeffreys_prior"].eval(dict.fromkeys(params, 1.0), mode="FAST_COMPILE")
        information = lp.distribution("burr", c=1.0, scale=1.0).fisher_information()
        assert prior == pytest.approx(0.5 * np.linalg.slogdet(information)[1], abs=1e-5)
    with pytest.raises(ValueError, match="same name"):
        lp.compare(TIMES, [test_identity.Burr(1), test_identity.Burr(5)], "mle")
