"""simulate, on one core, on several and on Dask."""

import pytest
from distributed import LocalCluster

import lindley_pm as lp
from tests.cli.running import complaint, printed, record, run, spawn

STUDY = "simulate --family weibull --params alpha=1.5,beta=2 --n 10,20 --replications 40 --seed 1"


def test_the_table_is_that_of_the_library(folder):
    flags = "--method map --eta 0.5,1 --censoring 0.1 --level 0.9 --json --table t.csv"
    options = {"eta": [0.5, 1], "censoring": 0.1, "level": 0.9, "replications": 40, "seed": 1}
    study = lp.simulate("weibull", [1.5, 2.0], n=[10, 20], methods="map", **options)
    rows = record(run(f"{STUDY} {flags}"))["table"]
    for column in ("n", "eta", "mse", "coverage"):
        assert [row[column] for row in rows] == list(study.table[column])
    assert len((folder / "t.csv").read_text().splitlines()) == len(rows) + 1


def test_jobs_change_nothing():
    assert printed(spawn(STUDY, "--jobs", 2)) == printed(run(STUDY))


def test_a_scheduler_changes_nothing():
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with LocalCluster(n_workers=1, processes=False, **options) as cluster:
        line = f"{STUDY} --json --scheduler {cluster.scheduler_address}"
        assert record(spawn(line)) == record(run(STUDY, "--json"))
        assert cluster.scheduler.n_tasks > 0
        assert "not both" in complaint(run(line, "--jobs", 2))


def test_a_checkpoint_resumes_its_own_study_only(folder):
    line = f"{STUDY} --json --checkpoint c.bin"
    first, saved = record(run(line)), (folder / "c.bin").read_bytes()
    assert record(run(line)) == first == record(run(STUDY, "--json"))
    assert "c.bin" in complaint(run(line, "--censoring", 0.2))
    assert "already in use" in complaint(run(line, "--report", "c.bin"))
    assert (folder / "c.bin").read_bytes() == saved
    assert "my.csv" in complaint(run(STUDY, "--checkpoint", "my.csv"))


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--params alpha=-1,beta=2", "out of range"),
        ("--params alpha=1", "beta"),
        ("--params alpha=1,2", "each parameter once"),
        ("--params 1,x", "takes numbers"),
        ("--params 1,2 --n 2.5", "whole numbers"),
        ("--params 1,2 --n 1", "at least 2"),
        ("--params 1,2 --jobs 0", "--jobs"),
    ],
)
def test_bad_input(flags, cause):
    assert cause in complaint(run(f"simulate --family weibull {flags}"))
