"""The tabulated Jeffreys prior, against half the log determinant from outside."""

import numpy as np
import pytest
from scipy import special

import lindley_pm as lp
from lindley_pm.families.properties.information import residual_deviations
from lindley_pm.families.registry import BUILT_IN, get_family
from lindley_pm.model.jeffreys import extrapolation_note, jeffreys_table, log_prior
from lindley_pm.numerics.namespace import NUMPY
from tests.families import exact
from tests.families.catalogue import FAMILIES, REFERENCE, assert_close, label, over_laws
from tests.families.own_family import KumaraswamyWeibull, LogLogistic

WITH_INFORMATION = [row for row in REFERENCE if "information" in row]
SPLINE_ERROR = {0: 1e-9, 1: 3e-5, 2: 3e-4}  # between knots, by the number of axes


def prior_at(law):
    return log_prior(NUMPY, law.family, [np.array(value) for value in law.params.values()])


def untabulated_prior_at(law):
    pairs = list(zip(law.family.parameters, law.params.values(), strict=True))
    links = [np.array(p.domain.to_link(x)) for p, x in pairs]
    jacobian = sum(p.domain.log_jacobian(p.domain.to_link(x)) for p, x in pairs)
    deviations = residual_deviations(law.family, [links[i] for i in law.family.shape_indices])
    return np.log(deviations).sum() - jacobian


def half_log_det(information):
    return 0.5 * np.linalg.slogdet(information).logabsdet


@pytest.mark.parametrize("row", WITH_INFORMATION, ids=lambda row: row["family"])
def test_against_the_reference_file(row):
    law = lp.distribution(row["family"], **row["params"])
    expected = half_log_det(row["information"])
    assert_close(untabulated_prior_at(law), expected, 0, atol=1e-7)
    assert_close(prior_at(law), expected, 0, atol=SPLINE_ERROR[1])


@over_laws("low", "high", families=[family for family in FAMILIES if not family.defective])
def test_what_is_tabulated_against_the_information(law):
    assert_close(untabulated_prior_at(law), half_log_det(law.fisher_information()), 0, atol=1e-7)


# The LiG of gamma would add nothing but the seconds that its table takes to build.
@over_laws(
    "low", "high", families=[*BUILT_IN, lp.lig1("weibull"), lp.lig2("weibull"), LogLogistic()]
)
def test_the_table_against_the_information(law):
    tolerance = SPLINE_ERROR[len(jeffreys_table(law.family).axes)]
    assert_close(prior_at(law), half_log_det(law.fisher_information()), 0, atol=tolerance)


def test_a_cured_share_is_uniform_and_leaves_the_baseline_its_own_prior():
    law = lp.distribution("cure(weibull)", [0.01, 0.5, 0.9], 0.7, 3.0)
    assert_close(prior_at(law), np.full(3, 0.5 * np.log(np.pi**2 / 6 / 3.0**2)), 0, atol=1e-5)


@pytest.mark.parametrize("shape", [1e-3, 0.5, 40.0, 1e5])
def test_against_closed_forms(shape):
    rate = 3.0
    determinants = {
        ("weibull", shape, rate): np.pi**2 / 6 / rate**2,
        ("gamma", shape, rate): (shape * special.polygamma(1, shape) - 1) / rate**2,
        ("lognormal", rate, shape): 2 / shape**4,
        ("lindley", shape): 2 / shape**2 - 1 / (1 + shape) ** 2,
        ("poisson", shape): 1 / shape,
        ("exponential", shape): 1 / shape**2,
    }
    for arguments, determinant in determinants.items():
        assert_close(prior_at(lp.distribution(*arguments)), 0.5 * np.log(determinant), 0, atol=1e-5)


NEAR_A_LIMIT = [
    lp.distribution(name, shape, 0.7)
    for name, shapes in {
        "quasi_lindley": (1e-6, 500.0),
        "nadarajah_haghighi": (0.05, 1e5),
        "emdl": (1e-6, 1 - 1e-6),
        "lie1": (1e-6, 1 - 1e-6),
        "lie2": (1e-6, 1 - 1e-6),
        "lisl2": (1 - 1e-6,),
        "exponential_geometric": (1 - 1e-6,),
        "exponential_poisson": (1e-4, 500.0),
    }.items()
    for shape in shapes
]


@pytest.mark.parametrize("law", NEAR_A_LIMIT, ids=label)
def test_near_a_limiting_law_where_the_determinant_cancels(law):
    information = exact.information(law)
    assert_close(prior_at(law), float(exact.mp.log(exact.mp.det(information))) / 2, 0, atol=1e-5)
    assert_close(law.fisher_information(), np.array(information.tolist(), float), 1e-6)


@pytest.mark.parametrize(
    "params", [(2.5, 0.7, 1.5, 2.0), (0.4, 3.0, 0.01, 1.0), (9.0, 20.0, 300.0, 1e-4)]
)
def test_four_parameters_with_a_singular_surface(params):
    law = lp.distribution(KumaraswamyWeibull(), *params)
    # A power of time, c, only rescales log time: the determinant goes as 1 / lam**2 and no more.
    at_one = lp.distribution(law.family, *params[:2], 1.0, 1.0).fisher_information()
    assert_close(prior_at(law), half_log_det(at_one) - np.log(params[3]), 0, atol=0.02)


def test_the_prior_keeps_its_mass_across_a_singular_surface():
    a = np.exp(np.linspace(-0.6, 0.6, 40))
    law = lp.distribution(KumaraswamyWeibull(), a, 2.0, 1.0, 1.0)
    true_mass = np.exp(half_log_det(law.fisher_information())) @ a
    assert_close(np.exp(prior_at(law)) @ a, true_mass, 0.05)


def test_three_curved_shapes():
    law = lp.distribution(lp.lig1(lp.lig2("nadarajah_haghighi")), 0.6, 0.3, 1.7, 2.0)
    assert len(jeffreys_table(law.family).axes) == 3
    assert_close(prior_at(law), half_log_det(law.fisher_information()), 0, atol=0.02)


@pytest.mark.parametrize("shape", [1e8, 1e12])
def test_gamma_at_a_huge_shape(shape):
    expected = exact.mp.log(shape * exact.mp.psi(1, shape) - 1) / 2
    assert_close(prior_at(lp.distribution("gamma", shape, 1.0)), float(expected), 0, atol=1e-3)


@pytest.mark.parametrize("name", ["generalized_exponential", "lindley_exponential"])
def test_the_table_reaches_the_end_of_the_search(name):
    # The law is a Gumbel with location log(shape) / rate, whose determinant is pi**2 / 6.
    law = lp.distribution(name, 1e100, 1.0)
    assert_close(prior_at(law), 0.5 * np.log(np.pi**2 / 6) - np.log(1e100), 0, atol=1e-6)
    assert extrapolation_note(law.family, list(law.params.values())) == ""


def test_extrapolation_is_named():
    family = get_family("quasi_lindley")
    assert "extrapolated for alpha above" in extrapolation_note(family, [1e6, 1.0])
    grid = [np.array([1.0, 1e6]), np.ones(2)]
    assert extrapolation_note(family, grid, np.array([0.999, 0.001])) == ""
    assert "alpha above" in extrapolation_note(family, grid, np.array([0.9, 0.1]))
    assert "lam above 1 - " in extrapolation_note(get_family("lie1"), [1 - 1e-11, 1.0])
