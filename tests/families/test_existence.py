"""A moment that does not exist is inf or NaN, and one that barely exists is right."""

import numpy as np
import pytest
from scipy import integrate, special

import lindley_pm as lp
from lindley_pm.families.registry import BUILT_IN
from tests.families.catalogue import assert_close, expect
from tests.families.own_family import LogLogistic

pytestmark = pytest.mark.filterwarnings("error")

# Each gives a law whose moments exist below the order given.
POWER_TAILS = {
    "lipa1": lambda order: lp.distribution("lipa1", lam=0.4, nu=order),
    "lipa2": lambda order: lp.distribution("lipa2", lam=0.999, nu=order),
    "lomax": lambda order: lp.distribution("lomax", order, 0.7),
    "loglogistic": lambda order: lp.distribution("loglogistic", order, 0.7),
    "inverse_power_lindley": lambda order: lp.distribution("inverse_power_lindley", order, 0.7),
    "inverse(gamma)": lambda order: lp.distribution("inverse(gamma)", order, 0.7),
    "own": lambda order: lp.distribution(LogLogistic, c=order, scale=3.0),
    "lig2(own)": lambda order: lp.distribution(lp.lig2(LogLogistic), 0.4, order, 3.0),
}


@pytest.mark.parametrize("law_with", POWER_TAILS.values(), ids=POWER_TAILS)
@pytest.mark.parametrize("order", [0.05, 0.7, 1.0, 1.5, 2.0, 3.0, 4.0, 4.5])
def test_moments_of_a_power_tail(law_with, order):
    law = law_with(order)
    for k, value in [(1, law.mean()), (2, law.var()), (2, law.std()), (2.5, law.moment(2.5))]:
        assert np.isfinite(value) if k < order else value == np.inf
    for k, value in [(3, law.skewness()), (4, law.kurtosis())]:
        assert np.isfinite(value) if k < order else np.isnan(value)
    assert law.mgf(1e-9) == np.inf


@pytest.mark.parametrize("law_with", POWER_TAILS.values(), ids=POWER_TAILS)
def test_properties_without_a_mean(law_with):
    law = law_with(0.9)
    assert law.mean_residual_life(2.0) == law.mean_deviation(about="median") == np.inf
    assert not np.isfinite(law.mean_deviation())
    assert np.isnan([law.lorenz(0.5), law.bonferroni(0.5)]).all()
    assert_close(law.incomplete_moment(2, 50.0), expect(law, np.square, up_to=50.0), 1e-8)


@pytest.mark.parametrize("c", [1.001, 1.01, 1.3])
def test_a_mean_that_barely_exists(c):
    assert_close(lp.distribution(LogLogistic, c, 3.0).mean(), 3.0 / np.sinc(1 / c), 1e-6)


@pytest.mark.parametrize(
    "family",
    [
        f.name
        for f in BUILT_IN
        if [p.role for p in f.parameters] == ["shape", "rate"]
        and not f.name.startswith(("lipa", "nadarajah", "gompertz", "lomax"))
    ],
)
def test_generating_function_ends_at_the_rate(family):
    law = lp.distribution(family, 0.4, 2.0)
    assert_close(law.mgf(1.0), expect(law, np.exp), 1e-8)
    assert np.isfinite(law.mgf(1.999))
    assert (law.mgf([2.0, 2.001, 1e9]) == np.inf).all()
    assert (law.mgf(-2.0) == np.inf) == (law.family.support == "real")


@pytest.mark.parametrize("family", ["lindley", "discrete_lindley"])
def test_generating_function_ends_at_theta(family):
    law = lp.distribution(family, 2.0)
    assert_close(law.mgf(0.3), expect(law, lambda x: np.exp(0.3 * x)), 1e-10)
    assert (law.mgf([2.0, 3.0]) == np.inf).all()


@pytest.mark.parametrize("family", ["weibull", "nadarajah_haghighi"])
def test_generating_function_depends_on_the_shape(family):
    heavy, exponential, light = lp.distribution(family, [0.99, 1.0, 2.0], 1.0).mgf([[0.5], [1.5]]).T
    assert (heavy == np.inf).all()
    assert_close(exponential, [2.0, np.inf], 1e-9)
    assert_close(light[1], expect(lp.distribution(family, 2, 1), lambda x: np.exp(1.5 * x)), 1e-8)


@pytest.mark.parametrize("alpha", [0.05, 3.0, 500.0])
def test_generating_function_close_to_its_pole(alpha):
    t = np.array([-1e4, -3.0, 0.9, 0.9999])
    law = lp.distribution("generalized_exponential", alpha, 1.0)
    assert_close(law.mgf(t), alpha * special.beta(alpha, 1 - t), 1e-8)


def test_generating_function_when_nearly_all_the_mass_is_at_zero():
    law = lp.distribution("lindley_exponential", theta=1e-3, lam=1.0)
    # Integrating by parts, M(t) - 1 is the integral of t exp(t x) S(x).
    excess, _ = integrate.quad(lambda x: 0.5 * np.exp(0.5 * x) * law.sf(x), 0, 80, epsabs=0)
    assert_close(law.mgf(0.5) - 1, excess, 1e-6)


def test_generating_function_that_underflows_is_zero():
    assert lp.distribution(LogLogistic, c=500.0, scale=1.0).mgf(-1e4) == 0
