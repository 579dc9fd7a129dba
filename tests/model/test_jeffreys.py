"""The tabulated Jeffreys prior, against half the log determinant from outside."""

import numpy as np
import pytest
from scipy import special

import lindley_pm as lp
from lindley_pm.families.properties.information import residual_deviations
from lindley_pm.families.registry import BUILT_IN
from lindley_pm.model.jeffreys import log_prior
from lindley_pm.numerics.namespace import NUMPY
from tests.families import exact
from tests.families.catalogue import REFERENCE, assert_close, label, over_laws
from tests.families.own_family import LogLogistic

WITH_INFORMATION = [row for row in REFERENCE if "information" in row]
SPLINE_ERROR = {0: 1e-9, 1: 3e-5, 2: 3e-4}  # between knots, by the number of shapes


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


@over_laws("low", "high")
def test_what_is_tabulated_against_the_information(law):
    assert_close(untabulated_prior_at(law), half_log_det(law.fisher_information()), 0, atol=1e-7)


# The LiG of gamma would add nothing but the seconds that its table takes to build.
@over_laws(
    "low", "high", families=[*BUILT_IN, lp.lig1("weibull"), lp.lig2("weibull"), LogLogistic()]
)
def test_the_table_against_the_information(law):
    tolerance = SPLINE_ERROR[len(law.family.shape_indices)]
    assert_close(prior_at(law), half_log_det(law.fisher_information()), 0, atol=tolerance)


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
