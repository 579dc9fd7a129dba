"""The same bits from every executor."""

import importlib
import multiprocessing
import os
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

import lindley_pm as lp
from tests.families import own_family
from tests.study.spies import assert_identical, watched

POINT = {
    "family": "emdl",
    "params": [0.6, 0.3],
    "n": [15, 30],
    "methods": ["mle", "map"],
    "replications": 300,
    "censoring": 0.2,
    "seed": 7,
}
POSTERIOR = POINT | {"n": 20, "methods": ["quadrature", "em"], "replications": 12}


@pytest.fixture(scope="module")
def serial():
    return lp.simulate(**POINT), lp.simulate(**POSTERIOR)


@pytest.fixture(scope="module")
def threads():
    with ThreadPoolExecutor(3) as executor:
        yield executor


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        yield executor


@pytest.fixture(scope="module")
def dask():
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
    with cluster, Client(cluster, set_as_default=False) as client:
        yield client


@pytest.mark.parametrize("where", ["threads", "processes", "dask"])
def test_results_do_not_depend_on_the_executor_or_the_chunks(serial, request, where):
    executor = request.getfixturevalue(where)
    assert_identical(lp.simulate(**POINT, executor=executor), serial[0])
    assert_identical(lp.simulate(**POINT, executor=executor, chunk_size=777), serial[0])
    assert_identical(lp.simulate(**POSTERIOR, executor=executor), serial[1])


@pytest.mark.parametrize("where", ["processes", "dask"])
def test_an_own_family_reaches_workers_that_cannot_import_it(request, tmp_path, monkeypatch, where):
    executor = request.getfixturevalue(where)
    lp.simulate(**POINT, executor=executor)  # The workers start before the module exists.
    (tmp_path / f"family_for_{where}.py").write_text(Path(own_family.__file__).read_text())
    monkeypatch.syspath_prepend(tmp_path)
    baseline = importlib.import_module(f"family_for_{where}").LogLogistic
    for family, params in (baseline, [3.0, 2.0]), (lp.lig1(baseline), [0.5, 3.0, 2.0]):
        options = {"n": 30, "methods": "mle", "replications": 5, "seed": 1}
        remote = lp.simulate(family, params, **options, executor=executor)
        assert_identical(remote, lp.simulate(family, params, **options))


def test_a_killed_dask_worker_changes_nothing(dask, tmp_path):
    parent, marker = os.getpid(), tmp_path / "killed"

    def die_once():
        assert os.getpid() != parent
        try:
            marker.touch(exist_ok=False)
        except FileExistsError:
            return
        os.kill(os.getpid(), signal.SIGKILL)

    options = {"params": [1.5, 2.0], "n": 20, "methods": "mle", "replications": 2000, "seed": 1}
    disturbed = lp.simulate(watched(die_once), **options, executor=dask)
    assert marker.exists()
    assert_identical(disturbed, lp.simulate("weibull", **options))
    dask.wait_for_workers(2)


def test_an_error_in_a_task_is_raised_and_cancels_the_rest():
    started, futures = [], []

    class FirstTaskOnly(ThreadPoolExecutor):
        def submit(self, *task):
            futures.append(type(futures[0])() if futures else super().submit(*task))
            return futures[-1]

    def fail():
        started.append(True)
        raise ZeroDivisionError

    with FirstTaskOnly(1) as executor, pytest.raises(ZeroDivisionError):
        lp.simulate(watched(fail), [1.5, 2.0], executor=executor)
    assert len(started) == 1 and len(futures) == 16
    assert all(future.cancelled() for future in futures[1:])


def test_nuts_is_repeatable_in_threads_and_agrees_with_quadrature(threads):
    options = {"n": 20, "methods": ["nuts", "quadrature"], "replications": 2, "seed": 1}
    study = lp.simulate("lindley", [2.0], **options)
    assert_identical(lp.simulate("lindley", [2.0], **options, executor=threads), study)
    nuts, exact = study.estimates["theta"].to_numpy().reshape(2, -1)
    # The posterior's spread is 18%, so with an ESS of 400 a median is good to 1.1%.
    assert nuts == pytest.approx(exact, rel=0.045)
