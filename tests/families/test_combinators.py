"""What the combinators declare, pass on and refuse. The battery checks their formulas."""

import pickle

import numpy as np
import pytest
from scipy import stats

import lindley_pm as lp
from lindley_pm.families import registry
from lindley_pm.families.combinators.derived import DEEPEST
from lindley_pm.families.groups import chosen_families
from lindley_pm.families.properties.identifiability import not_identifiable
from lindley_pm.families.registry import BUILT_IN, COMBINATORS, VARIANTS, get_family
from tests.families.catalogue import NESTED, assert_close
from tests.families.own_family import LogLogistic

P = np.array([1e-30, 0.3, 0.9])


@pytest.fixture(autouse=True)
def _own_registry(monkeypatch):
    monkeypatch.setattr(registry, "_registry", dict(registry._registry))


@pytest.mark.parametrize(
    ("name", "params", "theirs"),
    [
        ("power(gamma)", (1.7, 2.5, 3.0), stats.gengamma(2.5, 1.7, scale=3.0 ** (-1 / 1.7))),
        ("power(lomax)", (1.7, 2.5, 1.0), stats.burr12(1.7, 2.5)),
        ("inverse(weibull)", (1.7, 0.5), stats.invweibull(1.7, scale=2.0)),
        ("inverse(gamma)", (1.7, 3.0), stats.invgamma(1.7, scale=3.0)),
        ("exponentiated(weibull)", (2.5, 1.7, 3.0), stats.exponweib(2.5, 1.7, scale=3.0)),
        ("exponentiated(loglogistic)", (2.5, 1.7, 3.0), stats.burr(1.7, 2.5, scale=3.0)),
        ("gompertz", (0.2, 0.5), stats.gompertz(0.2, scale=2.0)),
        ("lomax", (2.5, 0.5), stats.lomax(2.5, scale=2.0)),
        ("loglogistic", (2.5, 3.0), stats.fisk(2.5, scale=3.0)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_against_scipy(name, params, theirs):
    law, x = lp.distribution(name, *params), theirs.ppf([1e-6, 0.3, 0.9])
    assert_close(law.logpdf(x), theirs.logpdf(x), 1e-10)
    assert_close(law.ppf([1e-6, 0.3, 0.9]), x, 1e-9)
    assert_close(law.mean(), theirs.mean(), 1e-8)


@pytest.mark.parametrize("name", ["power(gamma)", "power(exponentiated(exponential))"])
def test_a_power_of_time_that_underflows(name):
    # x**alpha is 1e-3000 at the median, and F is all but x**2.
    law, x = lp.distribution(name, 2e4, 1e-4, 1.0), np.sqrt([0.01, 0.5])
    assert_close([law.cdf(x), law.pdf(x), law.ppf(x**2)], [x**2, 2 * x, x], 1e-4)


@pytest.mark.parametrize("kind", COMBINATORS)
def test_a_function_and_a_name_give_the_same_family(kind):
    family = getattr(lp, kind)("gamma")
    assert family == get_family(f" {kind.upper()} ( Gamma ) ") == pickle.loads(pickle.dumps(family))
    assert family.name == f"{kind}(gamma)" and family != getattr(lp, kind)("weibull")


def test_the_new_parameter_comes_first_and_names_stay_distinct():
    assert lp.power("lindley").names == ("alpha", "theta")
    assert lp.inverse("gamma").names == ("alpha", "beta")
    assert lp.cure(lp.transmuted(lp.power("gamma"))).names == (
        *("cure", "alpha", "baseline_alpha", "baseline_baseline_alpha", "beta"),
    )


@pytest.mark.parametrize("kind", ["exponentiated", "marshall_olkin", "transmuted", "inverse"])
def test_a_scale_is_passed_on(kind):
    family, own = getattr(lp, kind)(LogLogistic), [0.4] * (kind != "inverse")
    one, ten = (lp.distribution(family, *own, 3.0, scale).ppf(P) for scale in (1.0, 10.0))
    role, ratio = ("rate", 0.1) if kind == "inverse" else ("scale", 10.0)
    assert family.parameters[-1].role == role
    assert_close(ten / one, np.full(3, ratio), 1e-11)


@pytest.mark.parametrize("kind", COMBINATORS)
def test_a_closed_form_quantile_is_passed_on(kind, monkeypatch):
    monkeypatch.delattr("lindley_pm.families.base.invert_logit")
    family = getattr(lp, kind)("weibull")
    law = lp.distribution(family, *[0.05] * (len(family.names) - 2), 1.5, 2.0)
    assert_close(law.cdf(law.ppf([0.01, 0.6])), [0.01, 0.6], 1e-12)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("power(poisson)", "must be continuous, and poisson is a count"),
        ("cure(poisson_lindley)", "must be continuous"),
        ("inverse(lisl1)", "for positive lifetimes, and lisl1 is on the whole line"),
        ("power(cure(weibull))", "cure outermost"),
        ("cure(cure(weibull))", "only once"),
        ("lig1(cure(weibull))", "cure outermost"),
        ("powr(lindley)", "Unknown combinator 'powr'. Did you mean 'power'"),
        ("power(lindly)", "Did you mean 'lindley'"),
        ("power()", "Unknown family ''"),
        ("power(lindley", "do not pair up"),
        ("power(lindley))", "do not pair up"),
        ("power)lindley(", "do not pair up"),
        ("power(lindley)(gamma)", "do not pair up"),
        ("power(lindley, gamma)", "Unknown family"),
        ("print(lindley)", "Unknown combinator 'print'"),
        ("inverse(" * 2000 + "lindley" + ")" * 2000, f"at most {DEEPEST} deep"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_names(name, message):
    with pytest.raises(ValueError, match=message):
        get_family(name)


def test_the_functions_nest_as_deep_as_a_name():
    family = get_family("inverse(" * DEEPEST + "lindley" + ")" * DEEPEST)
    assert_close(
        lp.distribution(family, 2.0).ppf(P), 1 / lp.distribution("lindley", 2).isf(P), 1e-12
    )
    with pytest.raises(ValueError, match=f"at most {DEEPEST} deep"):
        lp.power(family)


@pytest.mark.parametrize(
    ("name", "involved"),
    [
        ("power(weibull)", "alpha, baseline_alpha and beta"),
        ("power(lognormal)", "alpha, mu and sigma"),
        ("power(power_lindley)", "alpha and baseline_alpha"),
        ("marshall_olkin(loglogistic)", "alpha and beta"),
        ("marshall_olkin(exponential_geometric)", "alpha and p"),
        ("exponentiated(generalized_exponential)", "alpha and baseline_alpha"),
        ("exponentiated(inverse(weibull))", "alpha and beta"),
        ("cure(power(loglogistic))", "alpha, baseline_alpha and beta"),
    ],
)
def test_a_composition_that_is_not_identifiable_names_the_parameters(name, involved):
    assert f"different values of {involved} give the same law" in not_identifiable(get_family(name))


def test_the_catalogue_is_identifiable():
    assert not any(map(not_identifiable, [*BUILT_IN, *map(get_family, NESTED)]))


def test_a_composition_can_be_named_and_registered():
    family = lp.lig1(lp.inverse("lindley")).named("last_inverse", source="A. Author (2030)")
    lp.register_family(family)
    assert get_family("power(last_inverse)").names == ("alpha", "lam", "theta")
    assert (family.class_name, family.source) == ("LastInverse", "A. Author (2030)")
    assert family != lp.lig2(lp.inverse("lindley")).named("last_inverse")
    named, plain = (lp.distribution(f, 0.5, 2.0) for f in (family, "lig1(inverse_lindley)"))
    assert_close(named.ppf(P), plain.ppf(P), 0)
    with pytest.raises(ValueError, match="lower-case"):
        family.named("Last Inverse")


def test_the_groups():
    default, variants, every = (
        {family.name for family in chosen_families(items)}
        for items in (None, ["variants"], ["ALL"])
    )
    assert {"gompertz", "lomax", "loglogistic"} < default and len(default) == 21
    assert variants == {family.name for family in VARIANTS} and len(variants) == 10
    assert every == default | variants and not default & variants


@pytest.mark.parametrize("name", ["gompertz", "power_lindley", "all"])
def test_a_registration_wins_a_name_that_came_after_the_first_release(name):
    own = lp.register_family(type("Own", (LogLogistic,), {"name": name}))
    assert type(get_family(name)) is type(get_family(f"cure({name})").baseline) is own
    for items in None, [name]:
        assert [type(f) for f in chosen_families(items) if f.name == name] == [own]
