"""The classes in a user's model: shapes, predictive draws, and PyMC's wrappers."""

import doctest
import pickle

import cloudpickle
import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
import pytest
from numpy.testing import assert_allclose
from pytensor.compile.mode import Mode
from scipy import stats

import lindley_pm as lp
from lindley_pm.families.registry import BUILT_IN, RIVALS
from tests.families.own_family import LogLogistic

COUNTS = [family for family in BUILT_IN if family.discrete and family not in RIVALS]
DOCUMENTED = [f.class_name for f in BUILT_IN if f not in RIVALS] + [
    "LiG1",
    "LiG2",
    "jeffreys_prior",
]


@pytest.mark.parametrize("name", DOCUMENTED)
def test_docstring_example_runs(name):
    example = doctest.DocTestParser().get_doctest(getattr(lp, name).__doc__, {}, name, None, 0)
    result = doctest.DocTestRunner().run(example)
    assert result.attempted > 0
    assert result.failed == 0


@pytest.mark.parametrize(
    ("options", "shape"),
    [({}, (2, 3)), ({"shape": (4, 2, 3)}, (4, 2, 3)), ({"size": (1, 2, 3)}, (1, 2, 3))],
)
def test_parameters_broadcast(options, shape):
    dist = lp.NadarajahHaghighi.dist([[0.5], [2.0]], lam=[1, 2, 3], **options)
    assert np.unique(pm.draw(dist, random_seed=1)).size == np.prod(shape)
    for function in (pm.logp, pm.logcdf, pm.logccdf, pm.icdf):
        assert function(dist, 0.5).eval().shape == shape


def test_one_variable_for_two_parameters():
    theta = pt.dscalar("theta")
    logp = pm.logp(lp.QuasiLindley.dist(theta, theta), 2.0)
    assert logp.eval({theta: 0.5}) == pytest.approx(np.log(0.25 * 3 / 1.5) - 1)


@pytest.mark.parametrize(
    ("args", "kwargs", "message"),
    [
        ([1], {}, "Missing parameter 'theta'"),
        ([1], {"teta": 1}, "Unknown parameter 'teta'"),
        ([1, 1], {"alpha": 1}, "'alpha' is given twice"),
        ([1, 1, 1], {}, "Too many parameters"),
    ],
)
def test_wrong_arguments_are_named(args, kwargs, message):
    with pytest.raises(TypeError, match=f"{message}.*alpha >= 0, theta > 0"):
        lp.QuasiLindley.dist(*args, **kwargs)


def test_a_parameter_out_of_range_is_impossible_in_a_model_and_stops_draws():
    with pm.Model() as model:
        lp.NadarajahHaghighi("x", pm.Normal("alpha"), 1.0, observed=[1.0])
    assert model.compile_logp(mode="FAST_COMPILE")({"alpha": -1.0}) == -np.inf
    with pytest.raises(pm.logprob.utils.ParameterValueError, match="alpha > 0"):
        pm.draw(lp.NadarajahHaghighi.dist(-1.0, 1.0))


def test_latent_variables_get_the_transform_of_their_support():
    with pm.Model() as model:
        lp.Lindley("a", 1.0)
        lp.LiSL1("b", 0.5, 1.0)
        lp.DiscreteLindley("c", 1.0)
    assert [value.name for value in model.value_vars] == ["a_log__", "b", "c"]


def test_predictive_draws_follow_dims_and_parameters():
    with pm.Model(coords={"unit": list("abc")}) as model:
        theta = pm.LogNormal("theta", 0, 3)
        lp.Lindley("x", theta, observed=[1.0, 2.0, 3.0], dims="unit")
        prior = pm.sample_prior_predictive(100, random_seed=1)
        draws = prior.prior["theta"]
        points = [{"theta": value} for value in draws.values[0]]
        predicted = pm.sample_posterior_predictive(points, random_seed=2, progressbar=False)
    law = lp.distribution("lindley", theta=draws.values[..., None])
    assert "Lindley(theta)" in model.str_repr()
    for x in (prior.prior_predictive["x"], predicted.posterior_predictive["x"]):
        assert x.dims == ("chain", "draw", "unit")
        assert stats.kstest(law.cdf(x.values).ravel(), "uniform").pvalue > 1e-3


def test_censoring_far_in_both_tails():
    x, theta = np.array([1e-200, 2.0, 1e6]), pt.dscalar("theta")
    logp = pm.logp(pm.Censored.dist(lp.Lindley.dist(theta), lower=x[0], upper=x[2]), x)
    values, slope = pytensor.function([theta], [logp, pytensor.grad(logp.sum(), theta)])(1.0)
    assert_allclose(values, [np.log(0.5e-200), np.log(1.5) - 2, np.log1p(0.5e6) - 1e6], rtol=1e-12)
    assert slope == pytest.approx(1.5 - 0.5 + 0.25e6 / (1 + 0.5e6) - 1e6, rel=1e-12)


@pytest.mark.parametrize("family", COUNTS, ids=lambda family: family.name)
class TestCounts:
    m = np.arange(8)

    def mass(self, family, theta):
        return lp.distribution(family, theta).pmf(np.arange(500))

    def test_censored(self, family):
        dist = pm.Censored.dist(lp.pymc_class(family).dist(0.4), lower=2, upper=5)
        mass = self.mass(family, 0.4)
        expected = [0, 0, mass[:3].sum(), *mass[3:5], mass[5:].sum(), 0, 0]
        assert_allclose(np.exp(pm.logp(dist, self.m).eval()), expected)

    def test_truncated(self, family):
        dist = pm.Truncated.dist(lp.pymc_class(family).dist(0.4), lower=2, upper=5, shape=8)
        expected = self.mass(family, 0.4)[:8] * ((self.m >= 2) & (self.m <= 5))
        assert_allclose(np.exp(pm.logp(dist, self.m).eval()), expected / expected.sum())
        assert set(pm.draw(dist, 10, random_seed=1).ravel()) == {2, 3, 4, 5}

    def test_mixture(self, family):
        dist = pm.Mixture.dist([0.25, 0.75], lp.pymc_class(family).dist([0.1, 0.6]))
        expected = 0.25 * self.mass(family, 0.1) + 0.75 * self.mass(family, 0.6)
        assert_allclose(np.exp(pm.logp(dist, self.m).eval()), expected[:8])


def test_right_censored_counts_with_no_lower_bound():
    theta = pt.dscalar("theta")
    logp = pm.logp(pm.Censored.dist(lp.DiscreteLindley.dist(theta), lower=None, upper=4000), 4000)
    # PyMC adds the mass at the bound with a logaddexp that only the rewrites make stable.
    value = logp.eval({theta: 0.5}, mode=Mode("py", "fast_run").excluding("fusion"))
    assert value == pytest.approx(np.log1p(2000 / 1.5) - 2000)


def test_truncated_counts_can_be_latent():
    with pm.Model() as model:
        m = pm.Truncated("m", lp.DiscreteLindley.dist(0.4), lower=2, shape=3)
    assert m.dtype == "int64"
    assert np.isfinite(model.compile_logp()(model.initial_point()))


def test_truncated_draws_far_in_the_tail():
    draws = pm.draw(pm.Truncated.dist(lp.Lindley.dist(1.0), lower=100, shape=300), random_seed=1)
    survival = (2 + draws) / 102 * np.exp(100 - draws)
    assert stats.kstest(survival, "uniform").pvalue > 1e-3


def test_a_model_survives_the_pickling_that_parallel_chains_need():
    with pm.Model() as model:
        scale = lp.Lindley("scale", 1.0)
        lp.pymc_class(LogLogistic)("x", 2.0, scale, observed=[1.5])
        lp.LiG1("y", 0.5, pm.Weibull.dist(2.0, scale), observed=[1.5])
    copy = pickle.loads(cloudpickle.dumps(model))
    expected = np.log(np.exp(-1)) + stats.fisk.logpdf(1.5, 2)
    expected += lp.distribution(lp.lig1("weibull"), 0.5, 2.0, 1.0).logpdf(1.5)
    assert copy.compile_logp()({"scale_log__": 0.0}) == pytest.approx(expected)


def test_a_missing_lifetime_is_imputed_on_the_log_scale():
    seen = np.array([1.0, np.nan, 2.0])
    with pm.Model() as model, pytest.warns(pm.exceptions.ImputationWarning):
        lp.Lindley("x", 0.5, observed=seen)
        lp.LiG2("y", 0.5, pm.Weibull.dist(2, 1), observed=seen)
        lp.LiSL1("z", 0.5, 1.0, observed=seen)
    names = [value.name for value in model.value_vars]
    assert names == ["x_unobserved_log__", "y_unobserved_log__", "z_unobserved"]
    logp = model.logp(model["x_unobserved"]).eval(
        {model.value_vars[0]: [-1.0]}, mode="FAST_COMPILE"
    )
    x = np.exp(-1.0)
    assert logp == pytest.approx(np.log(0.25 / 1.5 * (1 + x) * np.exp(-0.5 * x) * x))


def test_a_model_prints_the_baseline_of_a_lig():
    with pm.Model() as model:
        lam, shape = pm.Beta("lam", 2, 2), pm.HalfFlat("shape")
        lp.LiG2("x", lam, pm.Weibull.dist(shape, 2.0), observed=[1.0, 2.0])
    assert "x ~ LiG2(lam, Weibull(shape, " in model.str_repr()
