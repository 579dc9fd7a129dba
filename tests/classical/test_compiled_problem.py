"""The search on machine code against the search on NumPy, and the jobs that get each."""

import multiprocessing
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, special

import lindley_pm as lp
from lindley_pm.classical.estimates import BOUNDARY, OK
from lindley_pm.classical.estimator import Estimator
from lindley_pm.classical.objectives import Objective
from lindley_pm.classical.search.compiled_problem import CompiledProblem
from lindley_pm.classical.search.problem import Problem
from lindley_pm.data import resampling
from lindley_pm.data.rows import Rows
from lindley_pm.families import shape_scale
from lindley_pm.families.registry import BUILT_IN, get_family
from lindley_pm.model.likelihood import log_likelihood
from lindley_pm.model.model import Model
from lindley_pm.model.samples import Samples
from lindley_pm.numerics.namespace import ieee_limits
from lindley_pm.numerics.native.expressions import Untraceable
from lindley_pm.workflow import many
from tests.families.catalogue import law_of
from tests.families.own_family import LogLogistic
from tests.study.spies import assert_identical
from tests.workflow.cases import DESIGNS, observed

SHAPED = [family for family in (*BUILT_IN, LogLogistic()) if len(family.names) > 1]
LARGE = np.random.default_rng(1).gamma(0.8, size=(4000, 50))


class WithNumpy(LogLogistic):
    def logpdf(self, xp, x, c, scale):
        return super().logpdf(xp, x, c, scale) + np.log(c) - xp.log(c)


class WithBranch(LogLogistic):
    def logpdf(self, xp, x, c, scale):
        return super().logpdf(xp, x, c, scale) if np.any(c > 0) else x + np.nan


class WithArrays(LogLogistic):
    def logpdf(self, xp, x, c, scale):
        return super().logpdf(xp, *np.broadcast_arrays(x, c, scale))


@pytest.fixture
def compiled_in(monkeypatch):
    """The thread of each problem that is compiled."""
    threads, original = [], CompiledProblem.__init__

    def watched(*args):
        original(*args)
        threads.append(threading.current_thread())

    monkeypatch.setattr(CompiledProblem, "__init__", watched)
    return threads


def drawn(family, count, size=20):
    laws = (law_of(family, setting) for setting in ("low", "high"))
    return np.vstack([law.rvs((count // 2, size), random_state=1) for law in laws])


def assert_same_fits(family, rows, method="mle"):
    model = Model(family)
    plain, fast = (Estimator(model, method, compiled=flag)(rows) for flag in (False, True))
    assert_array_equal(fast.status, plain.status)
    assert_array_equal(fast.edge, plain.edge)
    assert_allclose(fast.value, plain.value, rtol=0, atol=1e-6)
    # Beside a limiting law the likelihood is too flat to fix the parameters.
    beside = np.abs(shape_scale.to_links(family, plain.params)[list(family.shape_indices)]) > 5.0
    inside = (plain.status == OK) & ~beside.any(axis=0)
    assert_allclose(fast.params[:, inside], plain.params[:, inside], rtol=2e-4)
    if method == "mle":
        samples = Samples.of(family, rows)
        low, high = (log_likelihood(model, samples, x.params) for x in (plain, fast))
        assert (high > low - 1e-8).all()
    return fast


@pytest.mark.parametrize("family", SHAPED, ids=lambda family: family.name)
def test_every_family_has_the_same_fits(family, compiled_in):
    assert_same_fits(family, Rows.from_times(drawn(family, 40 if len(family.names) == 2 else 2)))
    assert compiled_in


@pytest.mark.parametrize("design", DESIGNS)
def test_resamples_of_every_kind_of_row(design, compiled_in):
    rows = resampling.nonparametric(Rows.of(observed(design)), np.random.default_rng(1), 20)
    assert_same_fits(get_family("nadarajah_haghighi"), rows)
    assert compiled_in


@pytest.mark.parametrize("method", ["mle", "map", "map_unconstrained"])
@pytest.mark.parametrize("name", ["lie1", "power_lindley"])
def test_penalties_and_censoring(name, method, compiled_in):
    times = drawn(family := get_family(name), 40)
    failed = np.random.default_rng(2).random(times.shape) < 0.7
    assert_same_fits(family, Rows.from_times(times, failed), method)
    assert compiled_in


@pytest.mark.parametrize("unit", [1e-250, 1.0, 1e250])
def test_limiting_laws_in_any_unit(unit):
    times = unit * np.random.default_rng(1).exponential(size=(40, 15))
    fits = assert_same_fits(get_family("quasi_lindley"), Rows.from_times(times))
    assert {OK, BOUNDARY} == set(fits.status)


@pytest.mark.parametrize("name", ["gamma", "lie2", "extended_power_lindley", "cure(weibull)"])
def test_the_derivatives_are_those_of_finite_differences(name):
    family, rng = get_family(name), np.random.default_rng(1)
    arguments = (
        Objective(Model(family), "map"),
        Samples.of(family, Rows.from_times(LARGE[:6, :11])),
    )
    index, point = np.arange(6), rng.normal(0.0, 0.5, (len(family.names), 6))
    point[0, 0] += 9.0 * (name == "lie2")  # beyond the exact derivatives
    found = []
    with ieee_limits():
        for problem in Problem(*arguments), CompiledProblem(*arguments):
            frames = problem.frames(index, point[:-1, None])
            along = problem.along_offset(index, frames, point[-1])
            found.append([*problem.derivatives(index, point, central=True), *along])
    for expected, actual in zip(*found, strict=True):
        assert_allclose(actual, expected, rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize(
    ("family", "share"),
    [(WithNumpy(), 1.0), (WithBranch(), 1.0), (WithArrays(), 1.0), (get_family("gamma"), 0.7)],
)
def test_what_cannot_be_compiled_is_fitted_plainly(family, share):
    times = LARGE[:10]
    rows = Rows.from_times(times, np.random.default_rng(1).random(times.shape) < share)
    with pytest.raises(Untraceable), ieee_limits():
        CompiledProblem(Objective(Model(family)), Samples.of(family, rows))
    plain, fast = (Estimator(Model(family), compiled=flag)(rows) for flag in (False, True))
    assert_array_equal(fast.params, plain.params)


def test_a_large_job_solves_the_likelihood_equations_in_any_threads(compiled_in):
    alone = lp.fit_many(LARGE, "gamma", threads=1)
    assert set(compiled_in) == {threading.main_thread()}
    assert lp.fit_many(LARGE, "gamma", threads=3).equals(alone)
    assert len(set(compiled_in)) > 1
    gap = np.log(LARGE.mean(axis=1)) - np.log(LARGE).mean(axis=1)
    alpha = optimize.newton(lambda a: np.log(a) - special.digamma(a) - gap, 0.5 / gap)
    assert_allclose(alone[["alpha", "beta"]].T, [alpha, alpha / LARGE.mean(axis=1)], rtol=1e-6)
    assert set(alone.status) == {"ok"}


def test_small_jobs_compile_nothing(compiled_in):
    lp.fit_many(LARGE[:1000], "weibull")
    lp.fit(LARGE[0], "weibull", "mle", seed=1).interval(kind="bootstrap", replications=500)
    lp.simulate("weibull", [1.0, 1.0], n=25, methods="mle", replications=500, seed=1)
    assert not compiled_in


def test_a_large_bootstrap_is_compiled(compiled_in):
    fit = lp.fit(LARGE[:4].ravel(), "lognormal", "mle", seed=1)
    limits = fit.interval(kind="bootstrap", replications=1000).loc["mu"]
    assert compiled_in
    error = np.log(LARGE[:4]).std() / np.sqrt(200)
    assert_allclose((limits - fit.params["mu"]) / error, [-1.96, 1.96], atol=0.3)


def test_workers_start_no_threads_and_change_no_bit(compiled_in):
    study = {"n": 200, "methods": "mle", "replications": 1001, "censoring": 0.2, "seed": 1}
    serial = lp.simulate("weibull", [1.5, 2.0], **study)
    assert compiled_in == [threading.main_thread()] * 5
    spawn = multiprocessing.get_context("spawn")
    for pool in ThreadPoolExecutor(3), ProcessPoolExecutor(1, spawn):
        with pool:
            result = lp.simulate("weibull", [1.5, 2.0], **study, executor=pool, chunk_size=300)
            assert_identical(result, serial)
            assert pool.submit(many.spare_threads).result() == 1
