"""The compiled density against the NumPy one."""

import numpy as np
import pytest
from scipy import stats

import lindley_pm as lp
from lindley_pm.bayes.kernel.charts import log_share
from lindley_pm.bayes.kernel.pointwise_terms import CompiledTerms
from lindley_pm.bayes.kernel.sampler_model import SamplerModel
from lindley_pm.bayes.priors.joint_prior import Prior
from lindley_pm.bayes.survey import survey
from lindley_pm.bayes.target import Target
from lindley_pm.data.rows import Rows
from lindley_pm.families.registry import BUILT_IN, get_family
from lindley_pm.model.likelihood import log_likelihood, pointwise
from lindley_pm.model.model import Model
from lindley_pm.model.specification import Modeller, parse_formulas
from lindley_pm.numerics.namespace import NUMPY, ieee_limits
from tests.bayes.brute_force import LEVELS, assert_close
from tests.bayes.samples import MIXED, MIXED_COUNTS, REGRESSION, TIMES, TWO_PEAKS, intervals


def target_of(family, data, formula=None):
    formulas = parse_formulas(formula)
    modeller = Modeller(data, [formulas])
    return Target(Prior(modeller.model(get_family(family), formulas, {})), modeller.sample.rows)


def by_numpy(target, links):
    params = target.prior.params(links)
    return log_likelihood(target.model, target.samples, params) + target.prior.log_density(links)


def differences(function, x, step):
    shifts = step * np.eye(len(x))
    return np.array([function(x + h) - function(x - h) for h in shifts]) / (2 * step)


def assert_compiled_as_numpy(target):
    for links in 0.7 * np.random.default_rng(1).normal(size=(3, len(target.model.names))):
        value, gradient = target.compiled(links)
        assert value == pytest.approx(by_numpy(target, links), rel=1e-9)
        slope = differences(lambda x: by_numpy(target, x), links, 1e-5)
        np.testing.assert_allclose(gradient, slope, rtol=1e-5, atol=1e-4)


@pytest.mark.parametrize("family", BUILT_IN, ids=lambda family: family.name)
def test_every_family_with_every_kind_of_row(family):
    target = Target(Prior(Model(family)), Rows.of(MIXED_COUNTS if family.discrete else MIXED))
    assert len(target.samples.kinds) >= 5
    assert_compiled_as_numpy(target)


@pytest.mark.parametrize(
    "name", ["transmuted_lindley", "marshall_olkin(exponential)", "transmuted(lomax)", "cure(lie1)"]
)
def test_a_time_of_zero_under_a_combinator(name):
    assert_compiled_as_numpy(target_of(name, lp.Lifetimes([0.0, 0.4, 1.1, 2.5, 7.0])))


@pytest.mark.parametrize(
    ("family", "data", "formula", "charts"),
    [
        ("weibull", MIXED, None, 1),
        ("poisson", MIXED_COUNTS, None, 1),
        ("exponential_poisson", TWO_PEAKS, None, 2),
        ("weibull", REGRESSION, {"beta": "group + x", "alpha": "x"}, 1),
    ],
)
def test_the_sampled_density_is_the_posterior_in_the_charts(family, data, formula, charts):
    target = target_of(family, data, formula)
    with ieee_limits():
        model = SamplerModel(target, survey(target))
    assert len(model.charts.cuts) == charts

    def share_of(k, outer):
        return sum(
            log_share(NUMPY, *pair) for pair in zip(outer, model.charts.cuts[k], strict=True)
        )

    def in_chart(k, free):
        def links(x):
            return model.charts.links(target, k, x[:, None])[0][:, 0]

        volume = np.linalg.slogdet(differences(links, free, 1e-5))[1]
        share = share_of(k, links(free)[target.prior.outer])
        return by_numpy(target, links(free)) + volume + share

    def compiled(free):
        gradient, value = np.empty(len(free)), np.empty(1)
        assert model.routine(len(free), free, gradient, value) == 0
        return value[0], gradient

    for free in 1.5 * np.random.default_rng(1).normal(size=(6, len(target.model.names))):
        value, gradient = compiled(free)
        expected = np.logaddexp.reduce([in_chart(k, free) for k in range(charts)])
        assert value == pytest.approx(expected, abs=1e-6)
        slope = differences(lambda x: compiled(x)[0], free, 1e-4)
        np.testing.assert_allclose(gradient, slope, rtol=1e-4, atol=1e-4)
    anywhere = np.tile(np.linspace(-9, 9, 19), (len(target.prior.outer), 1))
    shares = sum(np.exp(share_of(k, anywhere)) for k in range(charts))
    np.testing.assert_allclose(shares, 1.0)


class Holed(lp.Family):
    """An exponential law whose formula fails for rates above 1."""

    name, parameters = "holed", (lp.Parameter("lam", role="rate"),)

    def logpdf(self, xp, x, lam):
        return xp.log(lam) - lam * x + 0.0 * xp.log(1.0 - lam)

    def logsf(self, xp, x, lam):
        return -lam * x


def test_a_nan_in_a_formula_stays_one():
    target = target_of(Holed(), lp.Lifetimes(TIMES))
    values, _ = target.compiled(np.log([[0.5, 2.0]]))
    np.testing.assert_array_equal(np.isnan(values), [False, True])


@pytest.mark.parametrize("family", ["gamma", "lie2", "cure(weibull)"])
def test_the_terms_of_each_row(family):
    columns = {"x": np.arange(9.0), "z": np.arange(9.0) % 2}
    data = intervals(MIXED.lower, MIXED.upper, MIXED.entry, MIXED.count, covariates=columns)
    first, *_, last = get_family(family).names
    target = target_of(family, data, {first: "x", last: "x + z"})
    links = np.random.default_rng(0).normal(0.0, 0.3, (len(target.model.names), 13))
    points = target.prior.params(links)
    terms = CompiledTerms(target.model, target.samples, points)
    expected = pointwise(target.model, target.samples, points[..., None]).T
    found = np.vstack([terms(slice(0, 4)), terms(slice(4, 9))])
    np.testing.assert_allclose(found, expected, rtol=1e-9)


class PlainNumpy(lp.Family):
    """An exponential law whose formula NumPy can run, and the compiler cannot."""

    name, parameters = "plain_numpy", (lp.Parameter("lam", role="rate"),)

    def logpdf(self, xp, x, lam):
        return np.log(lam) - lam * x

    def logsf(self, xp, x, lam):
        return -lam * x


def test_a_formula_that_cannot_be_compiled_is_still_sampled():
    fit = lp.fit(TIMES, PlainNumpy(), seed=1, chains=2, tune=100)
    assert_close(fit, np.log(stats.gamma(len(TIMES), scale=1 / TIMES.sum()).ppf(LEVELS)))
    assert "could not be compiled" in fit.message
