"""Every family by both methods."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import expit

import lindley_pm as lp
from lindley_pm.families import shape_scale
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
from tests.families.own_family import LogLogistic

CARBON = lp.load_dataset("carbon")
IN_REFERENCE = {row["family"] for row in ROWS}


@pytest.mark.filterwarnings("ignore:.*Pareto k")
@pytest.mark.parametrize(
    "family", [f for f in BUILT_IN if f.name not in IN_REFERENCE], ids=lambda f: f.name
)
def test_nuts_agrees_with_quadrature(family):
    data = COUNTS if family.discrete else TIMES
    if family.name == "exponential_poisson":  # has two peaks where the exponential fits well
        data = lp.distribution(family, lam=2.5, beta=1.0).rvs(size=600, random_state=1)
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


@pytest.mark.filterwarnings("ignore::lindley_pm.ConvergenceWarning")
def test_three_parameters_match_a_plain_grid():
    # The default run is ten times as long. A short one is enough for the medians.
    family = lp.lig1("weibull")
    fit = lp.fit(CARBON, family, seed=1, draws=1000, target_accept=0.9)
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
