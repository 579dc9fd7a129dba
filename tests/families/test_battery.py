"""What must hold of every family: each function against another route to the same number."""

import numpy as np
import pytest
from scipy import stats

import lindley_pm as lp
from tests.families import exact
from tests.families.catalogue import (
    FAMILIES,
    among_failures,
    assert_close,
    expect,
    law_of,
    never,
    nodes,
    over_laws,
    tail_order,
)

pytestmark = pytest.mark.filterwarnings("error")

LEVELS = np.array([1e-12, 1e-4, 0.1, 0.5, 0.9, 1 - 1e-4])
CONTINUOUS = [family for family in FAMILIES if not family.discrete]
COUNTS = [family for family in FAMILIES if family.discrete]


def test_the_battery_covers_the_registry():
    assert set(lp.list_families()) <= {family.name for family in FAMILIES}


@over_laws("low", "high")
def test_formulas_are_the_published_ones(law):
    for x in [*among_failures(law, [1e-20, 0.4]), among_failures(law, 1e-40, upper=True)]:
        density, below, above = exact.probabilities(law.family, x, law.params.values())
        at_risk = above + density if law.family.discrete else above
        actual = [law.pdf(x), law.cdf(x), law.sf(x), law.hazard(x), law.cumhazard(x)]
        expected = [density, below, above, density / at_risk, -exact.mp.log(above)]
        assert_close(actual, [float(value) for value in expected], 1e-11)


@over_laws("low", "high")
def test_density_integrates_to_one(law):
    assert_close(nodes(law)[1].sum() + never(law), 1.0, 1e-11)


@over_laws("low", "high")
def test_tails_are_integrals_of_the_density(law):
    x = among_failures(law, LEVELS)
    assert_close(law.cdf(x), [expect(law, np.ones_like, up_to=at) for at in x], 1e-10)
    assert_close(law.sf(x), [expect(law, np.ones_like, above=at) + never(law) for at in x], 1e-10)


@over_laws("low", "high")
def test_distribution_and_survival_agree(law):
    x = law.ppf(LEVELS)
    assert_close(law.cdf(x) + law.sf(x), 1.0, 1e-14)
    assert_close(np.exp(law.logcdf(x)), law.cdf(x), 1e-13)
    assert_close(np.exp(law.logsf(x)), law.sf(x), 1e-13)


@over_laws("low", "high", families=CONTINUOUS)
def test_quantiles_invert_the_tails(law):
    p = np.array([1e-100, *LEVELS])
    assert_close(law.cdf(law.ppf(p)), np.minimum(p, 1 - never(law)), 1e-10)
    assert_close(law.sf(law.isf(p)), np.maximum(p, never(law)), 1e-10)


@over_laws("low", "high", families=COUNTS)
def test_count_quantiles_sit_on_the_jumps(law):
    x = np.arange(law.support()[0], law.isf(1e-10))
    assert_close(law.ppf(law.cdf(x)), x, 0)
    assert_close(law.isf(law.sf(x)), x, 0)
    assert_close(law.ppf(np.nextafter(law.cdf(x), 1)), x + 1, 0)
    assert_close(law.isf(np.nextafter(law.sf(x), 0)), x + 1, 0)


@over_laws("low", "high")
def test_draws_follow_the_distribution_function(law):
    rng = np.random.default_rng(0)
    x = law.rvs(20_000, random_state=rng)
    # A uniform place within the jump makes the transform of a count uniform too.
    jump = law.pmf(x) if law.family.discrete else -never(law) * np.isinf(x)
    assert stats.kstest(law.cdf(x) - jump * rng.random(len(x)), "uniform").pvalue > 1e-4


@over_laws("high")
def test_moments_agree_with_quadrature(law):
    orders = (0, 1, 2, 3, 4) if law.family.support == "real" else (0, 0.5, 1, 2, 3, 4)
    order = tail_order(law)
    for k in orders:
        expected = expect(law, lambda x, k=k: x**k) + never(law) if k < order or k == 0 else np.inf
        assert_close(law.moment(k), expected, 1e-8)
    actual = [law.mean(), law.var(), law.std(), law.skewness(), law.kurtosis()]
    if order <= 1:
        np.testing.assert_equal(actual, [np.inf] * 3 + [np.nan] * 2)
        return
    mean = expect(law, lambda x: x)
    var, third, fourth = (expect(law, lambda x, k=k: (x - mean) ** k) for k in (2, 3, 4))
    assert_close(actual, [mean, var, var**0.5, third / var**1.5, fourth / var**2 - 3], 1e-8)


@over_laws("high")
def test_generating_function_agrees_with_quadrature(law):
    size = law.std() if tail_order(law) > 2 else among_failures(law, 0.5)
    for t in np.array([-0.5, -0.01, 0.0]) / size:
        expected = expect(law, lambda x, t=t: np.exp(t * x)) + never(law) * (t == 0)
        assert_close(law.mgf(t), expected, 1e-8)


@over_laws("high")
def test_partial_moments_agree_with_quadrature(law):
    for at in [*among_failures(law, [0.01, 0.6]), 1.01 * among_failures(law, 1e-6, upper=True)]:
        excess = expect(law, lambda x, at=at: x - at, above=at) if tail_order(law) > 1 else np.inf
        shortfall = expect(law, lambda x, at=at: at - x, up_to=at)
        assert_close(law.mean_residual_life(at), excess / law.sf(at), 1e-8)
        assert_close(law.mean_deviation(about=at), excess + shortfall, 1e-8)
        assert_close(law.incomplete_moment(2, at), expect(law, np.square, up_to=at), 1e-8)
    np.testing.assert_equal(law.mean_deviation(), law.mean_deviation(about=law.mean()))
    np.testing.assert_equal(law.mean_deviation("median"), law.mean_deviation(about=law.median()))


@over_laws("high")
def test_inequality_curves_agree_with_quadrature(law):
    x = law.ppf([0.01, 0.6, 0.999])
    p = law.cdf(x)
    if tail_order(law) <= 1:
        assert np.isnan([law.lorenz(p), law.bonferroni(p)]).all()
        return
    shares = [expect(law, lambda x: x, up_to=at) / expect(law, lambda x: x) for at in x]
    assert_close(law.lorenz(p), shares, 1e-8)
    assert_close(law.bonferroni(p), shares / p, 1e-8)
    assert_close(law.lorenz([0.0, 1.0]), [0.0, 1.0], 1e-14)


@over_laws("low", "high")
def test_information_is_the_variance_of_the_score(law):
    x, mass = nodes(law)
    mass = np.append(mass, never(law))

    def logpdf(law):
        return np.append(law.logpdf(x), np.log(never(law) or 1.0))

    def score(name, value):
        step = 1e-5 * value
        up, down = (
            logpdf(lp.distribution(law.family, **law.params | {name: value + move}))
            for move in (step, -step)
        )
        return (up - down) / (2 * step)

    scores = np.array([score(*item) for item in law.params.items()])
    covariance = (scores * mass) @ scores.T
    deviations = np.sqrt(np.diag(covariance))
    assert_close(scores @ mass / deviations, 0.0, 0, atol=1e-7)
    unit = np.outer(deviations, deviations)
    assert_close(law.fisher_information() / unit, covariance / unit, 0, atol=1e-7)


@over_laws("low", "high")
def test_points_outside_the_support(law):
    x = [-np.inf, law.support()[0] - 1, np.inf]
    assert_close(law.pdf(x), [0, 0, 0], 0)
    assert_close(law.cdf(x), [0, 0, 1 - never(law)], 0)
    assert_close(law.logsf(x), [0, 0, np.log(never(law)) if never(law) else -np.inf], 0)
    assert_close(law.ppf([0, 1]), [law.support()[0] - law.family.discrete, np.inf], 0)
    assert_close(law.isf([1, 0]), law.ppf([0, 1]), 0)
    assert np.isnan([law.pdf(np.nan), law.cdf(np.nan), *law.ppf([-0.1, 1.1, np.nan])]).all()


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.name)
def test_arrays_of_parameters_give_what_each_gives_alone(family):
    laws = [law_of(family, "low"), law_of(family, "high")]
    both = lp.distribution(family, *np.transpose([list(law.params.values()) for law in laws]))
    x = np.array([[1.0], [2.0]])
    for method, at in [("logpdf", x), ("cdf", x), ("isf", x / 3), ("mean_residual_life", x)]:
        alone = np.hstack([getattr(law, method)(at) for law in laws])
        assert_close(getattr(both, method)(at), alone, 1e-10)
    for method in ("var", "fisher_information"):
        assert_close(getattr(both, method)(), [getattr(law, method)() for law in laws], 1e-10)
    assert both.rvs((3, 2), random_state=0).shape == (3, 2)
