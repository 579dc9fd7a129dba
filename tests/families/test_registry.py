"""Families by name, the LiG constructors, and registering one's own."""

import numpy as np
import pytest

import lindley_pm as lp
from lindley_pm.families import registry
from tests.families.catalogue import assert_close
from tests.families.own_family import LogLogistic


@pytest.fixture(autouse=True)
def _own_registry(monkeypatch):
    monkeypatch.setattr(registry, "_registry", dict(registry._registry))


def test_names_ignore_case_and_hyphens():
    assert registry.get_family("Quasi-Lindley").name == "quasi_lindley"
    assert registry.get_family("LiG2(Weibull)") == lp.lig2("weibull") != lp.lig1("weibull")


@pytest.mark.parametrize(("lig", "name"), [(lp.lig1, "lie1"), (lp.lig2, "lie2")])
def test_lig_of_the_exponential_is_lie(lig, name):
    built, named = (lp.distribution(f, lam=0.7, theta=2.0) for f in (lig("exponential"), name))
    x = np.array([1e-9, 0.3, 40.0])
    assert_close(built.logpdf(x), named.logpdf(x), 1e-14)


def test_lig_keeps_parameter_names_distinct():
    assert lp.lig1("weibull").names == ("lam", "alpha", "beta")
    assert lp.lig1("nadarajah_haghighi").names == ("lam", "alpha", "baseline_lam")
    assert lp.lig2(lp.lig1("lie1")).names[:3] == ("lam", "baseline_lam", "baseline_baseline_lam")


def test_lig_refuses_a_count_baseline():
    with pytest.raises(ValueError, match="must be continuous"):
        lp.lig1("poisson")


def test_a_registered_family_is_known_by_name():
    assert lp.register_family(LogLogistic) is LogLogistic
    assert "log_logistic" in lp.list_families()
    assert_close(lp.distribution("log-logistic", c=2.0, scale=3.0).ppf(0.8), 6.0, 1e-12)
    assert lp.lig1("log_logistic").names == ("lam", "c", "scale")


@pytest.mark.parametrize(("name", "message"), [("Log Log", "lower-case"), ("weibull", "built-in")])
def test_a_name_that_cannot_be_registered(name, message):
    with pytest.raises(ValueError, match=message):
        lp.register_family(type("Faulty", (LogLogistic,), {"name": name}))


@pytest.mark.parametrize(
    "use", [lp.register_family, lp.distribution, lp.lig1, lambda f: lp.fit([1, 2, 4], f, "mle")]
)
@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"name": None}, "needs a `name`"),
        ({"parameters": ()}, "needs `parameters`"),
        ({"parameters": lp.Parameter("c")}, "needs `parameters`"),
        ({"parameters": ("c", "scale")}, "needs `parameters`"),
        ({"parameters": (lp.Parameter("c"), lp.Parameter("c"))}, "distinct names"),
        ({"parameters": tuple(lp.Parameter(n, role="rate") for n in "ab")}, "only one rate"),
        ({"support": "negative"}, "must be one of"),
        ({"logsf": lp.Family.logsf}, "logsf or logcdf"),
    ],
)
def test_an_incomplete_family_is_refused_registered_or_not(use, fault, message):
    with pytest.raises(ValueError, match=message):
        use(type("Faulty", (LogLogistic,), fault))


@pytest.mark.parametrize("keyword", ["range", "role"])
def test_a_misdeclared_parameter_is_refused(keyword):
    with pytest.raises(ValueError, match=f"{keyword} must be"):
        lp.Parameter("c", **{keyword: "large"})
