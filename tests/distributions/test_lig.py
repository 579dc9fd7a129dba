"""LiG1 and LiG2 over PyMC baselines, against the sum over the latent count."""

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
import pytest
from numpy.testing import assert_allclose
from pymc import testing
from pymc.logprob.utils import ParameterValueError
from scipy import stats

import lindley_pm as lp

TWO = np.float64(2.0)  # PyMC would compute with a plain 2.0 in single precision
NORMALS = stats.Mixture(
    [stats.Normal(mu=0, sigma=1.5), stats.Normal(mu=2, sigma=1)], weights=[0.25, 0.75]
)
# Each baseline as a function of one parameter, and SciPy's own at 1.5.
BASELINES = {
    "weibull": (lambda s: pm.Weibull.dist(TWO, s), stats.weibull_min(2, scale=1.5)),
    "gamma": (lambda s: pm.Gamma.dist(s, TWO), stats.gamma(1.5, scale=0.5)),
    "exponential": (lambda s: pm.Exponential.dist(s), stats.expon(scale=1 / 1.5)),
    "lognormal": (lambda s: pm.LogNormal.dist(TWO, s), stats.lognorm(1.5, scale=np.exp(2))),
    "bounded": (lambda s: pm.Uniform.dist(-s, TWO), stats.uniform(-1.5, 3.5)),
    "no icdf": (
        lambda s: pm.Truncated.dist(pm.Logistic.dist(0, s), lower=0),
        stats.halflogistic(scale=1.5),
    ),
    "mixture": (
        lambda s: pm.Mixture.dist([0.25, 0.75], [pm.Normal.dist(0, s), pm.Normal.dist(TWO, 1)]),
        NORMALS,
    ),
}


def by_summation(kind, lam, baseline, x):
    """Return the density and the CDF, from the definition."""
    m, theta = np.arange(1, 400)[:, None], -np.log(lam)
    mass = (1 + theta + theta * m) * lam**m - (1 + 2 * theta + theta * m) * lam ** (m + 1)
    mass /= mass.sum()
    u = baseline.cdf(x) if kind is lp.LiG1 else 1 - baseline.cdf(x)
    power = (mass * u**m).sum(axis=0)
    density = (mass * m * u ** (m - 1)).sum(axis=0) * baseline.pdf(x)
    return density, power if kind is lp.LiG1 else 1 - power


@pytest.mark.parametrize(
    ("kind", "name"), list(zip([lp.LiG1, lp.LiG2] * 4, BASELINES, strict=False))
)
def test_formulas_and_gradients(kind, name):
    make, reference = BASELINES[name]
    lam, s = pt.dscalars("lam", "s")
    dist, x = kind.dist(lam, make(s)), np.array([0.05, 0.7, 1.9])
    density, cdf = by_summation(kind, 0.7, reference, x)
    logs = pt.stack([function(dist, x) for function in (pm.logp, pm.logcdf, pm.logccdf)])
    evaluate = pytensor.function([lam, s], [logs, *pytensor.grad(logs.sum(), [lam, s])])

    values, *gradient = evaluate(0.7, 1.5)
    assert_allclose(np.exp(values), [density, cdf, 1 - cdf], rtol=1e-7)
    for slope, step in zip(gradient, 1e-6 * np.eye(2), strict=True):
        high, low = (evaluate(*([0.7, 1.5] + sign * step))[0].sum() for sign in (1, -1))
        assert slope == pytest.approx((high - low) / 2e-6, rel=1e-6)


@pytest.mark.parametrize(
    ("kind", "name"), [(lp.LiG2, "gamma"), (lp.LiG1, "bounded"), (lp.LiG2, "no icdf")]
)
def test_each_route_to_a_quantile(kind, name):
    make, reference = BASELINES[name]
    x = np.array([0.05, 0.7, 1.9])
    _, cdf = by_summation(kind, 0.7, reference, x)
    quantiles = pm.icdf(kind.dist(0.7, make(np.float64(1.5))), np.array([*cdf, 0, 1, 1.1])).eval()
    assert_allclose(quantiles, [*x, *reference.support(), np.nan], rtol=1e-6)


@pytest.mark.parametrize(("name", "x"), [("weibull", 300.0), ("gamma", 2000.0)])
def test_censoring_far_beyond_where_the_baselines_own_tail_underflows(name, x):
    s = pt.dscalar("s")
    logp = pm.logp(pm.Censored.dist(lp.LiG2.dist(0.7, BASELINES[name][0](s)), None, x), x)
    value, slope = pytensor.function([s], [logp, pytensor.grad(logp, s)])(1.5)

    def expected(s):
        params = (2.0, s) if name == "weibull" else (s, 2.0)
        return lp.distribution(lp.lig2(name), 0.7, *params).logsf(x)

    assert value == pytest.approx(expected(1.5), rel=1e-9)
    assert slope == pytest.approx((expected(1.5001) - expected(1.4999)) / 2e-4, rel=1e-6)


def test_gradient_is_finite_where_the_baselines_cdf_is_0_or_1():
    s = pt.dscalar("s")
    logp = pm.logp(lp.LiG2.dist(0.7, pm.HalfNormal.dist(s)), [0.0, 60.0]).sum()
    # The weight is constant at both ends, which leaves the half-normal's own gradient.
    assert pytensor.grad(logp, s).eval({s: 1.5}) == pytest.approx(60**2 / 1.5**3 - 2 / 1.5)


def test_draws_and_support_point_broadcast():
    lam, scale = np.array([[0.2], [0.9]]), np.array([1.0, 5.0, 9.0])
    law = lp.distribution(lp.lig1("weibull"), lam, 2.0, scale)
    with pm.Model() as model:
        x = lp.LiG1("x", lam, pm.Weibull.dist(2.0, scale))
    testing.assert_support_point_is_expected(model, law.median())
    draws = pm.draw(
        pm.distributions.shape_utils.change_dist_size(x, 100, expand=True), random_seed=1
    )
    assert draws.shape == (100, 2, 3)
    assert stats.kstest(law.cdf(draws).ravel(), "uniform").pvalue > 1e-3


def test_the_baselines_shape_counts():
    draws = pm.draw(lp.LiG2.dist(0.5, pm.Normal.dist(shape=4)), random_seed=1)
    assert len(set(draws)) == 4


@pytest.mark.parametrize("name", ["weibull", "bounded"])
def test_a_latent_variable_is_mapped_onto_the_baselines_support(name):
    make, reference = BASELINES[name]
    with pm.Model() as model:
        x = lp.LiG1("x", 0.5, make(1.5), shape=2)
    ends = model.rvs_to_transforms[x].backward(pt.as_tensor([-np.inf, np.inf]), *x.owner.inputs)
    assert_allclose(ends.eval(), reference.support())


def test_left_truncation():
    make, reference = BASELINES["weibull"]
    dist = pm.Truncated.dist(lp.LiG2.dist(0.7, make(1.5)), lower=0.5, shape=20)
    density, cdf = by_summation(lp.LiG2, 0.7, reference, np.array([0.5, 1.2]))
    assert_allclose(pm.logp(dist, np.full(20, 1.2)).eval(), np.log(density[1] / (1 - cdf[0])))
    assert pm.draw(dist, random_seed=1).min() > 0.5


def test_lam_is_checked():
    lam = pt.dscalar("lam")
    logp = pm.logp(lp.LiG1.dist(lam, pm.Normal.dist()), 1.0)
    with pytest.raises(ParameterValueError, match="0 < lam < 1"):
        logp.eval({lam: 1.0})


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: "weibull", TypeError, r"must come from \.dist\(\)"),
        (lambda: pm.Weibull, TypeError, r"must come from \.dist\(\)"),
        (lambda: pm.Poisson.dist(3), ValueError, "continuous and univariate"),
        (lambda: pm.Dirichlet.dist([1, 1]), ValueError, "continuous and univariate"),
        (lambda: pm.Censored.dist(pm.Normal.dist(), 0, 1), ValueError, "continuous"),
        (lambda: pm.VonMises.dist(0, 1), ValueError, "must have a logcdf"),
        (lambda: pm.Normal("named"), ValueError, "already registered"),
    ],
)
def test_unsuitable_baselines_are_refused(make, error, message):
    with pm.Model(), pytest.raises(error, match=message):
        lp.LiG1("x", 0.5, make())
