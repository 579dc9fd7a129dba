"""The method of moments against the reference fits, closed forms and SciPy's quadrature."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, optimize

from lindley_pm.classical.estimates import BOUNDARY, OK
from lindley_pm.classical.moments.matching import match_moments
from lindley_pm.data.datasets import load_dataset
from lindley_pm.data.rows import Rows
from lindley_pm.families.base import Family
from lindley_pm.families.parameters import Parameter
from lindley_pm.families.registry import BUILT_IN, get_family
from lindley_pm.model.samples import Samples
from lindley_pm.numerics.namespace import NUMPY, ieee_limits
from tests.families.own_family import LogLogistic

FITS = json.loads((Path(__file__).parents[1] / "reference" / "fits.json").read_text())
MOMENT_ROWS = [row for row in FITS if row["method"].startswith("mom")]
REGULAR = np.array([0.9, 1.0, 1.1])
WITH_A_MEAN = [family for family in BUILT_IN if family.name != "inverse_lindley"]
WITH_MOMENTS = {
    "lipa1": [0.6, 6.0],
    "lipa2": [0.6, 6.0],
    "inverse_power_lindley": [6.0, 0.6],
    "extended_power_lindley": [2.0, 3.0, 0.25],
    "lomax": [6.0, 0.6],
    "loglogistic": [6.0, 0.6],
}


def fit(family, times, method="mom"):
    family = get_family(family)
    return match_moments(family, Samples.of(family, Rows.from_times(times)), method)


@ieee_limits()
def even_sample(family, params, size=2000):
    """Quantiles at evenly spaced levels, whose moments are close to the family's."""
    level = (np.arange(size) + 0.5) / size
    return family.quantile(NUMPY, np.log(level / (1 - level)), *params)


@ieee_limits()
def moment(family, k, params):
    """E[X**k] from the density alone."""

    def term(x):
        return x**k * np.exp(family.logpdf(NUMPY, x, *params))

    if family.discrete:
        return term(np.arange(family.lowest, 1000.0)).sum()
    return integrate.quad(term, family.lowest, np.inf, epsabs=0, epsrel=1e-9, limit=200)[0]


@pytest.mark.parametrize("row", MOMENT_ROWS, ids=lambda row: f"{row['method']}-{row['data']}")
def test_reference_fit(row):
    result = fit(row["family"], load_dataset(row["data"]).lower, row["method"])
    assert result.status == OK
    assert_allclose(result.params[:, 0], [row["theta"], row["beta"]], rtol=1e-6)


@pytest.mark.parametrize(
    ("family", "params"),
    [
        *((f, WITH_MOMENTS.get(f.name, [0.6] * len(f.names))) for f in WITH_A_MEAN),
        (get_family("lig1(weibull)"), [0.9, 2.0, 1.0]),
        (get_family("lig2(lognormal)"), [0.9, 1.0, 0.3]),
        (get_family("lig1(lindley)"), [0.7, 2.0]),
        (LogLogistic(), [4.0, 2.0]),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_the_fitted_moments_are_the_sample_moments(family, params):
    times = even_sample(family, params)
    result = fit(family, times)
    assert result.status == OK
    assert not result.edge.any()
    assert -1e-14 < result.value <= 0
    for k in range(1, len(params) + 1):
        assert_allclose(moment(family, k, result.params[:, 0]), np.mean(times**k), rtol=1e-7)


@pytest.mark.parametrize("unit", [1e-3, 1e5])
@pytest.mark.parametrize("name", ["power_lindley", "marshall_olkin_lindley", "weighted_lindley"])
def test_a_family_with_no_scale_matches_in_any_unit(name, unit):
    times = load_dataset("carbon").lower
    result, family = fit(name, times * unit), get_family(name)
    assert result.status == OK
    for k in 1, 2:

        def term(x, k=k):
            return x**k * unit * np.exp(family.logpdf(NUMPY, x * unit, *result.params[:, 0]))

        assert_allclose(integrate.quad(term, 0, 50)[0], np.mean(times**k), rtol=1e-7)


def test_a_root_beside_both_a_limiting_law_and_an_infinite_variance_is_found():
    family, params = get_family("lipa2"), [0.025, 2.75]
    mean, second = (moment(family, k, params) for k in (1, 2))
    # Two points with these moments: 0, and the other with the share that remains.
    share = mean**2 / second
    rows = Rows.from_times(np.array([0.0, second / mean]))
    samples = Samples.of(family, rows._replace(units=np.array([1 - share, share])))
    assert_allclose(match_moments(family, samples, "mom").params[:, 0], params, rtol=1e-5)


@pytest.mark.parametrize("spread", [1e-3, 1.0, 3.0])
def test_closed_forms(spread):
    times = np.random.default_rng(1).lognormal(2.0, spread, size=(20, 50))
    mean, variance = times.mean(axis=1), times.var(axis=1)
    assert_allclose(fit("gamma", times).params, [mean**2 / variance, mean / variance], rtol=1e-8)
    square = np.log1p(variance / mean**2)
    expected = [np.log(mean) - square / 2, np.sqrt(square)]
    assert_allclose(fit("lognormal", times).params, expected, rtol=1e-8)
    theta = (1 - mean + np.sqrt((mean - 1) ** 2 + 8 * mean)) / (2 * mean)
    assert_allclose(fit("lindley", times).params[0], theta, rtol=1e-8)


def test_of_two_solutions_the_more_likely_is_taken():
    family = get_family("exponential_poisson")

    def excess(lam, times):
        ratio = moment(family, 2, [lam, 1.0]) / moment(family, 1, [lam, 1.0]) ** 2
        return ratio - np.mean(times**2) / np.mean(times) ** 2

    winners = []
    for truth in 1.5, 12.0:
        times = even_sample(family, [truth, 1.0])
        roots = [optimize.brentq(excess, *ends, args=times) for ends in ((0.1, 4.6), (4.6, 100))]
        solutions = [[lam, moment(family, 1, [lam, 1.0]) / times.mean()] for lam in roots]
        winners.append(np.argmax([family.logpdf(NUMPY, times, *s).sum() for s in solutions]))
        assert_allclose(fit(family, times).params[:, 0], solutions[winners[-1]], rtol=1e-6)
    assert winners == [0, 1]


@pytest.mark.parametrize(
    ("name", "method", "times", "edge", "nearest_variation"),
    [
        ("emdl", "mom", REGULAR, 1, 1.0),
        ("emdl", "mom_lower", REGULAR, 1, 1.0),
        ("emdl", "mom_upper", REGULAR, 1, 1.0),
        ("quasi_lindley", "mom", REGULAR, -1, np.sqrt(0.5)),
        ("quasi_lindley", "mom", np.array([1.0, 1.0, 20.0]), 1, 1.0),
        ("quasi_lindley", "mom", np.array([0.0, 2.0]), 1, 1.0),
        ("lie1", "mom", np.array([1.0, 1.0, 20.0]), -1, 1.0),
    ],
)
def test_moments_out_of_reach_give_the_nearest_edge(name, method, times, edge, nearest_variation):
    result = fit(name, times, method)
    assert result.status == BOUNDARY
    assert_array_equal(result.edge[:, 0], [edge, 0])
    assert_allclose(moment(get_family(name), 1, result.params[:, 0]), times.mean(), rtol=1e-7)
    mismatch = np.log(times.std() / times.mean() / nearest_variation)
    assert_allclose(result.value, -(mismatch**2), rtol=1e-6, atol=1e-14)


def test_the_nearest_point_can_be_interior():
    family = get_family("exponential_poisson")
    widest = optimize.minimize_scalar(
        lambda lam: moment(family, 1, [lam, 1.0]) ** 2 / moment(family, 2, [lam, 1.0]),
        bounds=(1, 10),
    )
    result = fit(family, np.array([1.0] * 9 + [500.0]))
    assert result.status == BOUNDARY
    assert not result.edge.any()
    assert_allclose(result.params[0], widest.x, rtol=1e-3)


def test_a_mean_on_the_wrong_side_of_zero_is_out_of_reach():
    times = np.array([-3.0, -1.0, 0.5, 1.0])
    result = fit("lisl1", times)
    assert result.status == BOUNDARY
    assert_array_equal(result.edge[:, 0], [-1, 0])
    assert_allclose(result.params[1], np.pi / np.sqrt(3 * np.mean(times**2)), rtol=1e-7)


@pytest.mark.parametrize("family", WITH_A_MEAN, ids=lambda family: family.name)
def test_equal_times_still_give_parameters_in_the_domain(family):
    result = fit(family, np.full((2, 4), [[max(family.lowest, 0.0)], [2.0]]))
    assert_array_equal(result.status, [BOUNDARY, OK if len(family.names) == 1 else BOUNDARY])
    assert np.isfinite(result.value).all()
    for parameter, values in zip(family.parameters, result.params, strict=True):
        assert parameter.domain.contains(values).all()


@pytest.mark.parametrize("unit", [1e-6, 1e9])
@pytest.mark.parametrize("name", ["emdl", "lie2", "nadarajah_haghighi", "lisl1"])
def test_the_unit_of_time_changes_only_the_rate(name, unit):
    times = load_dataset("coal").lower
    expected = fit(name, times).params / [[1.0], [unit]]
    assert_allclose(fit(name, times * unit).params, expected, rtol=1e-8)


@pytest.mark.parametrize("name", ["emdl", "exponential_poisson", "lipa1", "lindley"])
def test_a_weighted_batch_matches_each_repeated_sample_alone(name):
    family, times = get_family(name), load_dataset("quakes").lower / 1e4
    size = len(times)
    counts = np.random.default_rng(1).multinomial(size, np.full(size, 1 / size), size=6)
    batch = Samples.of(family, Rows.from_times(times)._replace(units=counts))
    together = match_moments(family, batch, "mom")
    for i, count in enumerate(counts):
        alone = fit(name, times.repeat(count))
        assert together.status[i] == alone.status
        assert_allclose(together.params[:, i], alone.params[:, 0], rtol=1e-6)


def test_refuses_what_it_cannot_match():
    class Lomax(Family):
        name, parameters = "lomax", (Parameter("rate", role="rate"),)

        def logpdf(self, xp, x, rate):
            return xp.log(rate) - 2 * xp.log1p(rate * x)

        def logsf(self, xp, x, rate):
            return -xp.log1p(rate * x)

    with pytest.raises(ValueError, match="lomax has no finite moment of order 1"):
        fit(Lomax(), REGULAR)
    with pytest.raises(ValueError, match="inverse_lindley has no finite moment"):
        fit("inverse_lindley", REGULAR)
    with pytest.raises(ValueError, match="for emdl only"):
        fit("lie2", REGULAR, "mom_lower")
    with pytest.raises(ValueError, match="must be one of"):
        fit("emdl", REGULAR, "moments")
    family = get_family("emdl")
    with pytest.raises(ValueError, match="needs complete data"):
        match_moments(family, Samples.of(family, Rows.from_times(REGULAR, REGULAR < 1)), "mom")
