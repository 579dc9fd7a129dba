"""EM against the reference fits, the optimiser, and sums over the latent count."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize

from lindley_pm.classical.em import ascent, squarem
from lindley_pm.classical.em.ascent import expectation_maximisation, has_latent_form
from lindley_pm.classical.em.latent_step import expected_components, mixing_move
from lindley_pm.classical.estimates import BOUNDARY, NOT_CONVERGED, OK
from lindley_pm.classical.objectives import Objective
from lindley_pm.classical.search.optimiser import maximise
from lindley_pm.data.datasets import load_dataset
from lindley_pm.data.rows import Rows
from lindley_pm.families.registry import BUILT_IN, get_family
from lindley_pm.model.likelihood import log_likelihood
from lindley_pm.model.model import Model
from lindley_pm.model.samples import Samples

LATENT = ["quasi_lindley", "emdl", "lie1", "lie2", "lipa1", "lipa2", "lisl1", "lisl2"]
LATENT += ["exponential_geometric"]
FITS = json.loads((Path(__file__).parents[1] / "reference" / "fits.json").read_text())
MLE_ROWS = [row for row in FITS if row["method"] == "mle" and row["family"] in LATENT]
COUNTS = np.arange(1.0, 400.0)


def times_of(name):
    return load_dataset(name).lower


def samples_of(family, times, event=None):
    return Samples.of(family, Rows.from_times(times, event))


def fit(name, times, event=None):
    family = get_family(name)
    return expectation_maximisation(Model(family), samples_of(family, times, event))


def simulated(family, count, censored):
    rng = np.random.default_rng(1)
    params = [p.domain.from_link(rng.normal(size=(count, 1))) for p in family.parameters]
    times = family.draw(rng, (count, 25), *params)
    if not censored:
        return samples_of(family, times)
    limit = rng.permuted(times, axis=1) + times.std(axis=1, keepdims=True)
    return samples_of(family, np.minimum(times, limit), times <= limit)


def count_law(name, value):
    """The probabilities of COUNTS, from the papers' definitions."""
    if name == "emdl":
        mass = (COUNTS + 2) * (1 - value) ** COUNTS
    elif name == "exponential_geometric":
        mass = value**COUNTS
    else:
        theta = -np.log(value)
        at, beyond = ((1 + theta * m / (1 + theta)) * value**m for m in (COUNTS, COUNTS + 1))
        mass = at - beyond
    return mass / mass.sum()


def count_given_row(name, value, survival, failed):
    if name == "lie1":
        row = COUNTS * (1 - survival) ** (COUNTS - 1) if failed else 1 - (1 - survival) ** COUNTS
    else:
        row = COUNTS * survival ** (COUNTS - 1) if failed else survival**COUNTS
    joint = count_law(name, value) * row
    return joint / joint.sum()


def test_which_families_have_a_latent_form():
    assert {family.name for family in BUILT_IN if has_latent_form(family)} == set(LATENT)
    assert has_latent_form(get_family("lig2(gamma)"))


@pytest.mark.parametrize("row", MLE_ROWS, ids=lambda row: f"{row['family']}-{row['data']}")
def test_reference_fit(row):
    result = fit(row["family"], times_of(row["data"]))
    assert_allclose(result.value, row["loglik"], rtol=1e-7)
    if "boundary" in row:
        assert result.status == BOUNDARY
        assert_array_equal(result.edge[:, 0], [1 if row["boundary"] == "upper" else -1, 0])
    else:
        assert result.status == OK
        expected = [row[name] for name in get_family(row["family"]).names]
        assert_allclose(result.params[:, 0], expected, rtol=1e-5)
        assert result.trace[-1] > result.trace[0]
    assert result.trace[-1] == result.value[0]
    assert np.diff(result.trace).min() > -1e-14 * abs(row["loglik"])


@pytest.mark.parametrize("failed", [True, False])
@pytest.mark.parametrize("name", ["emdl", "exponential_geometric", "lie1", "lie2"])
def test_e_step_is_the_mean_of_the_count_given_the_row(name, failed):
    family = get_family(name)
    samples = samples_of(family, np.array([0.4]), np.array([failed]))
    (expected,) = expected_components(family, samples, np.array([[0.7], [1.5]]))
    mean = COUNTS @ count_given_row(name, 0.7, np.exp(-0.6), failed)
    assert_allclose(1 + expected.others, mean, rtol=1e-12)


@pytest.mark.parametrize("name", ["emdl", "exponential_geometric"])
def test_m_step_maximises_the_expected_log_probability_of_the_count(name):
    family, times = get_family(name), np.array([0.1, 0.4, 2.0])
    given = sum(count_given_row(name, 0.5, np.exp(-1.5 * x), True) for x in times)

    def minus_q(link):
        return -given @ np.log(count_law(name, 1 / (1 + np.exp(-link))))

    best = optimize.minimize_scalar(minus_q, bounds=(-1, 1), options={"xatol": 1e-9}).x
    move = mixing_move(family, samples_of(family, times), np.array([[0.5], [1.5]]))
    assert_allclose(move, best, atol=1e-6)


@pytest.mark.parametrize("name", LATENT)
def test_a_plain_step_of_the_mixing_parameter_raises_the_likelihood(name):
    family = get_family(name)
    samples, domain = simulated(family, 50, censored=True), family.parameters[0].domain
    links = np.linspace(-8, 8, 50)
    params = np.array([domain.from_link(links), np.ones(50)])
    stepped = domain.from_link(links + mixing_move(family, samples, params))
    before = log_likelihood(Model(family), samples, list(params))
    assert (log_likelihood(Model(family), samples, [stepped, params[1]]) > before).all()


@pytest.mark.parametrize("censored", [False, True])
@pytest.mark.parametrize("name", [*LATENT, "lig1(lindley)"])
def test_agrees_with_the_optimiser(name, censored):
    family = get_family(name)
    samples = simulated(family, 30, censored)
    result = expectation_maximisation(Model(family), samples)
    peer = maximise(Objective(Model(family)), samples)
    assert_array_equal(result.status, peer.status)
    assert_array_equal(result.edge, peer.edge)
    assert_allclose(result.value, peer.value, atol=1e-6)
    assert_allclose(result.params[1], peer.params[1], rtol=1e-4)
    assert result.trace is None


@pytest.mark.parametrize(
    ("name", "data", "start"),
    [("lig2(weibull)", "carbon", [0.0, 1.0, 1.0]), ("lig1(lognormal)", "carbon", [3.0, 0.0, 0.0])],
)
def test_a_baseline_with_a_shape_ends_where_nelder_mead_does(name, data, start):
    family = get_family(name)
    samples = samples_of(family, times_of(data))

    def params(links):
        return [p.domain.from_link(link) for p, link in zip(family.parameters, links, strict=True)]

    peer = optimize.minimize(
        lambda links: -log_likelihood(Model(family), samples, params(links)),
        start,
        method="Nelder-Mead",
        options={"xatol": 1e-7, "fatol": 1e-12, "maxfev": 3000},
    )
    result = expectation_maximisation(Model(family), samples)
    assert result.status == OK
    assert_allclose(result.params[:, 0], params(peer.x), rtol=1e-4)


def test_a_baseline_can_run_to_its_own_limit():
    result = fit("lig1(nadarajah_haghighi)", times_of("failures20"))
    assert result.status == BOUNDARY
    assert result.edge[1] == 1


@pytest.mark.parametrize("unit", [1e-6, 1e9])
@pytest.mark.parametrize(("name", "data"), [("emdl", "coal"), ("lie1", "carbon")])
def test_the_unit_of_time_changes_only_the_rate(name, data, unit):
    times = times_of(data)
    expected = fit(name, times).params / [[1.0], [unit]]
    assert_allclose(fit(name, times * unit).params, expected, rtol=1e-6)


@pytest.mark.parametrize("name", ["quasi_lindley", "emdl", "lie1"])
def test_a_weighted_batch_matches_each_repeated_sample_alone(name):
    family, times = get_family(name), times_of("failures20")
    event = np.arange(20) % 5 > 0
    counts = np.random.default_rng(1).multinomial(20, np.full(20, 0.05), size=4)
    batch = Samples.of(family, Rows.from_times(times, event)._replace(units=counts))
    together = expectation_maximisation(Model(family), batch)
    for i, count in enumerate(counts):
        alone = fit(name, times.repeat(count), event.repeat(count))
        assert together.status[i] == alone.status
        assert_allclose(together.params[:, i], alone.params[:, 0], rtol=1e-6)


@pytest.mark.parametrize("name", ["quasi_lindley", "exponential_geometric", "lie1"])
def test_without_a_failure_the_rate_runs_to_zero(name):
    result = fit(name, np.array([1e9, 2e9, 3e9]), np.zeros(3, bool))
    assert result.status == BOUNDARY
    assert result.edge[1] == -1
    assert result.params[1] > 0


def test_a_time_of_zero_is_taken_as_it_is():
    family, times = get_family("lie1"), np.append(times_of("carbon"), 0.0)
    peer = maximise(Objective(Model(family)), samples_of(family, times))
    assert_allclose(fit("lie1", times).params, peer.params, rtol=1e-4)


@pytest.mark.parametrize(("module", "limit"), [(ascent, "_MOST_STEPS"), (squarem, "_MOST_CYCLES")])
def test_a_run_that_is_cut_short_says_so(monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 0)
    assert fit("lie2", times_of("aircon")).status == NOT_CONVERGED


def test_refuses_what_it_has_no_steps_for():
    times = times_of("coal")
    with pytest.raises(ValueError, match="weibull has no latent"):
        fit("weibull", times)
    family = get_family("emdl")
    grouped = Samples.of(family, Rows.from_times(times)._replace(upper=times + 10))
    with pytest.raises(ValueError, match="exact and right-censored"):
        expectation_maximisation(Model(family), grouped)
