"""A family is its class and its state, so no cache answers for another of the same name."""

import pickle
from dataclasses import dataclass
from functools import partial
from threading import Lock

import cloudpickle
import numpy as np
import pytest

import lindley_pm as lp
from lindley_pm.families.registry import get_family
from lindley_pm.model.jeffreys import jeffreys_table

TIMES = lp.load_dataset("failures20")
GLOBAL = {"k": 1.0}


class Burr(lp.Family):
    name = "burr"
    parameters = (lp.Parameter("c"), lp.Parameter("scale", role="scale"))

    def __init__(self, k):
        self.k = k

    def order(self):
        return self.k

    def logpdf(self, xp, x, c, scale):
        z = c * xp.log(x / scale)
        return xp.log(c * self.order() / x) + z - (self.order() + 1.0) * xp.softplus(z)

    def logsf(self, xp, x, c, scale):
        return -self.order() * xp.softplus(c * xp.log(x / scale))

    def quantile(self, xp, logit, c, scale):
        return scale * xp.expm1(xp.softplus(logit) / self.order()) ** (1.0 / c)


class Settings:
    def __init__(self, k):
        self.k, self.itself = k, self


STATES = {
    "number": lambda k: -1 - int(k > 1),
    "array": lambda k: np.append(np.zeros(5000), [k, *np.zeros(5000)]),
    "nested": lambda k: {"a": [float("nan"), {k}]},
    "closure": lambda k: lambda x: k * x,
    "default": lambda k: lambda x, k=k: k * x,
    "partial": lambda k: partial(np.multiply, k),
    "object": Settings,
    "family": Burr,
}


@pytest.mark.parametrize("make", STATES.values(), ids=STATES)
def test_equal_exactly_when_the_state_is(make):
    first, same, other = Burr(make(1.0)), Burr(make(1.0)), Burr(make(1.3))
    assert first.names and first.scale_index  # cached properties are not state
    assert first == same and hash(first) == hash(same)
    assert first != other and hash(first) != hash(other)
    assert lp.lig1(first) == lp.lig1(same) != lp.lig1(other)
    assert pickle.loads(cloudpickle.dumps(first)) == first


def test_state_that_cannot_be_copied_is_equal_only_to_itself():
    lock = Lock()
    assert Burr(lock) == Burr(lock) != Burr(Lock())


def test_a_redefined_class_is_another_family():
    assert type("Burr", (Burr,), {})(1.0) != type("Burr", (Burr,), {})(1.0)


def test_a_hash_does_not_travel_to_another_process():
    family = Burr(1.0)
    hash(family)
    assert vars(pickle.loads(pickle.dumps(family))) == {"k": 1.0}


def log_det(family):
    return jeffreys_table(get_family(family)).coefficients[0, -1]


def test_the_prior_follows_each_kind_of_change(monkeypatch):
    class OnClass(Burr):
        power = 1.0

        def order(self):
            return self.k * self.power * GLOBAL["k"]

    family, expected = OnClass(1.0), [log_det(Burr(k)) for k in (1.0, 2.0, 4.0, 8.0)]
    found = [log_det(family)]
    family.k = 2.0
    found.append(log_det(family))
    OnClass.power = 2.0
    found.append(log_det(family))
    monkeypatch.setitem(GLOBAL, "k", 2.0)
    assert [*found, log_det(family)] == expected and len(set(expected)) == 4


def test_a_family_that_counts_its_calls_builds_one_table_for_a_fit():
    class Counting(Burr):
        calls = 0

        def order(self):
            self.calls += 1
            return self.k

    before = jeffreys_table.cache_info().misses
    lp.fit(lp.load_dataset("carbon"), Counting(1.0), "map")
    assert jeffreys_table.cache_info().misses == before + 1


def test_the_pymc_class_follows_the_state():
    assert [lp.pymc_class(Burr(k)).rv_type.family.k for k in (1.0, 1.3)] == [1.0, 1.3]
    assert lp.pymc_class(Burr(1.0)) is lp.pymc_class(Burr(1.0))


def test_a_comparison_drops_no_row():
    with pytest.raises(ValueError, match="same name"):
        lp.compare(TIMES, [Burr(1), Burr(5)], "mle")


def test_a_checkpoint_notices_a_change_that_leaves_the_true_law_alone(tmp_path):
    class Bent(Burr):
        def logpdf(self, xp, x, c, scale):
            return super().logpdf(xp, x, c, scale) + self.bend * (c - 2.0) ** 2

    def run(bend):
        family = Bent(1.0)
        family.bend = bend
        settings = {"n": 20, "methods": "mle", "replications": 2, "seed": 1}
        return lp.simulate(family, (2.0, 1.0), **settings, checkpoint=tmp_path / "study")

    run(0.0), run(0.0)
    with pytest.raises(ValueError, match="formulas of burr have changed"):
        run(-0.1)


def test_a_dataclass_that_cannot_be_hashed_is_told_what_to_write():
    @dataclass
    class Fields(Burr):
        k: float

    with pytest.raises(ValueError, match="eq=False"):
        lp.fit(TIMES, Fields(1.0), "mle")
