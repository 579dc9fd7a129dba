"""Interrupting and resuming a study, and refusing a file that cannot be resumed."""

import hashlib
import itertools
import json
import os
import pickle
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import lindley_pm as lp
from lindley_pm.families.builtin.gamma import Gamma
from lindley_pm.safe_writing import atomic_write
from lindley_pm.study import checkpoint
from tests.study.spies import assert_identical, forbid, watched

STUDY = {"params": [1.5, 2.0], "n": 10, "replications": 600, "seed": 3}
UNITS = 6  # two methods on three blocks, each drawn in one call
FORMAT_1 = Path(__file__).with_name("format_1.checkpoint")
KILLED = """
import os, signal, sys, time
import lindley_pm as lp
from lindley_pm.study import checkpoint
from tests.study.spies import watched

def die_once_saved():
    if os.path.exists(sys.argv[1]):
        os.kill(os.getpid(), signal.SIGKILL)
    time.sleep(0.6)

lp.simulate(watched(die_once_saved), [1.5, 2.0], 10, replications=600, checkpoint=sys.argv[1])
"""


def interrupted_after(units):
    calls = itertools.count()

    def interrupt():
        if next(calls) == units:
            raise KeyboardInterrupt

    return watched(interrupt)


@pytest.fixture
def path(tmp_path):
    """A checkpoint with 4 of the 6 units done."""
    path = tmp_path / "study.checkpoint"
    with pytest.raises(KeyboardInterrupt):
        lp.simulate(interrupted_after(4), **STUDY, checkpoint=path)
    return path


def assert_refused(path, message, family=None, **changes):
    before = path.read_bytes()
    with pytest.raises(ValueError, match=message):
        lp.simulate(family or watched(forbid), **STUDY | changes, checkpoint=path)
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("seed", [3, None])
def test_an_interrupted_study_resumes_where_it_stopped(path, seed):
    draws = []
    family = watched(lambda: draws.append(True))
    resumed = lp.simulate(family, **STUDY | {"seed": seed}, checkpoint=path)
    assert len(draws) == UNITS - 4 and resumed.seed == 3
    assert_identical(resumed, lp.simulate("weibull", **STUDY))
    assert_identical(lp.simulate(watched(forbid), **STUDY, checkpoint=path), resumed)


def test_a_killed_study_without_a_seed_resumes(tmp_path):
    path, draws = tmp_path / "study.checkpoint", []
    process = subprocess.run([sys.executable, "-c", KILLED, path], cwd=Path(__file__).parents[2])
    assert process.returncode == -signal.SIGKILL
    family = watched(lambda: draws.append(True))
    resumed = lp.simulate(family, **STUDY | {"seed": None}, checkpoint=path)
    assert 0 < len(draws) < UNITS
    assert_identical(resumed, lp.simulate("weibull", **STUDY | {"seed": resumed.seed}))


def test_a_larger_file_is_saved_less_often(tmp_path, monkeypatch):
    clock, written = [0.0], []
    monkeypatch.setattr(checkpoint, "monotonic", lambda: clock[0])
    monkeypatch.setattr(checkpoint, "atomic_write", lambda _, data: written.append(len(data)))
    monkeypatch.setattr(checkpoint, "_BYTES_PER_SECOND", 1e4)
    family = watched(lambda: clock.append(clock.pop() + 1.0))
    lp.simulate(family, **STUDY | {"replications": 2500}, checkpoint=tmp_path / "file")
    # The file of 280 kB would be due after 28 seconds, and the 20 units take 20.
    assert clock == [20.0] and len(written) == 1


def test_a_checkpoint_of_format_1_still_resumes(tmp_path):
    path = shutil.copy(FORMAT_1, tmp_path)
    options = {"n": [10, 20], "replications": 8, "censoring": 0.2}
    resumed = lp.simulate("weibull", [1.5, 2.0], **options, checkpoint=path)
    columns = ["alpha", "beta", "alpha_lower", "beta_lower", "alpha_upper", "beta_upper"]
    found = resumed.estimates[columns].to_numpy()

    # Read as the manual describes it.
    title, digest, header, numbers = FORMAT_1.read_bytes().split(b"\n", 3)
    assert title == b"lindley-pm study checkpoint, format 1"
    assert digest.decode() == hashlib.sha256(header + b"\n" + numbers).hexdigest()
    assert json.loads(header)["study"]["seed"] == resumed.seed == 2024
    stored = np.frombuffer(numbers, "<f8").reshape(32, 7)
    assert (stored[:24, 0] == 0).all() and np.isnan(stored[24:]).all()
    assert (found[:24] == stored[:24, 1:]).all()
    fresh = lp.simulate("weibull", [1.5, 2.0], **options, seed=2024)
    assert found == pytest.approx(fresh.estimates[columns].to_numpy(), rel=1e-4)


@pytest.mark.parametrize(
    "change",
    [
        {"params": [1.5, 2.5]},
        {"n": 11},
        {"methods": ["map", "mle"]},
        {"eta": 2.0},
        {"replications": 601},
        {"seed": 4},
        {"censoring": 0.1},
        {"level": 0.9},
        {"intervals": "profile"},
        {"family": "gamma"},
    ],
    ids=lambda change: next(iter(change)),
)
def test_the_checkpoint_of_another_study_is_refused(path, change):
    assert_refused(path, f"belongs to another study: it has {next(iter(change))} =", **change)


def test_another_family_of_the_same_name_is_refused(path):
    class Edited(Gamma):
        name = "weibull"

    assert_refused(path, "formulas of weibull have changed", Edited)


def signed(body):
    digest = hashlib.sha256(body).hexdigest().encode()
    return b"\n".join([b"lindley-pm study checkpoint, format 1", digest, body])


DAMAGE = {
    "empty": lambda data: b"",
    "cut short": lambda data: data[:-8],
    "cut in the header": lambda data: data[:60],
    "lengthened": lambda data: data + b"\n",
    "a bit of a number": lambda data: data[:5000] + bytes([data[5000] ^ 1]) + data[5001:],
    "the seed": lambda data: data.replace(b'"seed": 3', b'"seed": 4'),
    "a table": lambda data: b"time,event\n1,1\n",
    "a pickle": lambda data: pickle.dumps({"seed": 3}),
    "no header": lambda data: signed(b"[]\n"),
    "too few numbers": lambda data: signed(data.split(b"\n", 2)[2][:-8]),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_checkpoint_is_refused(path, damage):
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert_refused(path, "is damaged")


def test_a_newer_format_is_refused(path):
    path.write_bytes(path.read_bytes().replace(b"format 1", b"format 2", 1))
    assert_refused(path, "has format 2.*Upgrade")


def test_a_path_that_cannot_be_written_is_refused_before_any_work(tmp_path):
    with pytest.raises(FileNotFoundError, match="there is no folder"):
        lp.simulate(watched(forbid), **STUDY, checkpoint=tmp_path / "missing" / "file")
    with pytest.raises(IsADirectoryError, match="names a folder"):
        lp.simulate(watched(forbid), **STUDY, checkpoint=tmp_path)


def test_a_failed_save_leaves_the_last_one_whole(path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    before = path.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space left.*study\.checkpoint"):
        lp.simulate("weibull", **STUDY, checkpoint=path)
    assert path.read_bytes() == before and list(path.parent.iterdir()) == [path]


def test_writing_keeps_a_link_and_the_permissions(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    atomic_write(link, b"new")
    assert link.is_symlink() and target.read_bytes() == b"new"
    assert target.stat().st_mode & 0o777 == 0o600
