"""Bad arguments are refused before any work."""

from concurrent.futures import ThreadPoolExecutor

import pytest

import lindley_pm as lp
from tests.study.spies import forbid, watched

FAULTS = [
    ({"params": {"alpha": -1.0, "beta": 1.0}}, "alpha = -1 is out of range"),
    ({"params": {"alpha": float("nan"), "beta": 1.0}}, "out of range"),
    ({"params": {"alpha": 1.0}}, "Missing parameter 'beta'"),
    ({"params": {"alpha": [1.0, 2.0], "beta": 1.0}}, "alpha must be one number"),
    ({"params": None}, "a number for each of alpha, beta"),
    ({"n": [50, 1]}, "n = 1 is too small"),
    ({"n": 2.5}, "n must be a whole number"),
    ({"n": []}, "n must hold at least one"),
    ({"n": 10**10}, "n must be at most"),
    ({"methods": ["mle", "mlee"]}, "Did you mean 'mle'"),
    ({"methods": []}, "methods must hold at least one"),
    ({"methods": "em"}, "needs a latent count"),
    ({"methods": ["mle", "lse"], "censoring": 0.1}, "lse needs complete data"),
    ({"eta": [1.0, -1.0]}, "eta must be"),
    ({"eta": [0.5], "methods": "mle"}, "eta= applies to map"),
    ({"replications": 0}, "replications must be"),
    ({"replications": 10**12}, "up to 50,000,000 fits"),
    ({"seed": -1}, "seed must be"),
    ({"censoring": 1.0}, "censoring must be"),
    ({"censoring": "20%"}, "censoring must be"),
    ({"censoring": 0.99, "params": [0.001, 1.0]}, "would end the test at time 0"),
    ({"level": 95}, "level must lie"),
    ({"intervals": "hdi"}, "does not suit a study"),
    ({"resamples": 1}, "resamples must be"),
    ({"chunk_size": 0}, "chunk_size must be"),
    ({"executor": 4}, "executor must be"),
    ({"executor": ThreadPoolExecutor}, "executor must be"),
]


@pytest.mark.parametrize(("fault", "message"), FAULTS, ids=[str(fault) for fault, _ in FAULTS])
def test_a_fault_is_named_before_any_work(tmp_path, fault, message):
    with pytest.raises(ValueError, match=message):
        lp.simulate(watched(forbid), **{"params": [1.5, 2.0]} | fault, checkpoint=tmp_path / "file")
    assert not list(tmp_path.iterdir())


def test_best_eta_names_what_the_study_has():
    study = lp.simulate("lindley", [1.0], replications=2, seed=1)
    with pytest.raises(ValueError, match="has n = 25, 50, not 30"):
        study.best_eta(n=30)
    with pytest.raises(ValueError, match="Did you mean 'theta'"):
        study.best_eta(parameter="teta")
    with pytest.raises(lp.MethodError, match="does not vary eta for mle"):
        study.best_eta(method="mle")
    with pytest.raises(lp.MethodError, match="needs a study with map"):
        lp.simulate("lindley", [1.0], methods="mle", replications=2).best_eta()


def test_draws_beyond_floating_point_fail_and_are_counted():
    table = lp.simulate("weibull", [0.004, 1.0], 10, "mle", replications=200, seed=1).table
    # A draw is E ** 250, which is 0 for about 5% of exponential draws E.
    assert table["failed"].between(0.25, 0.55).all()
