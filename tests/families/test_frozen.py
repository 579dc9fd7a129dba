"""The frozen distribution's interface, and what it says to bad input."""

import pickle
import re

import numpy as np
import pytest

import lindley_pm as lp
from lindley_pm.families.registry import BUILT_IN
from tests.families.catalogue import law_of

OUTSIDE = {
    "positive": [0.0, -1.0],
    "nonnegative": [-1e-9],
    "unit": [0.0, 1.0, 1.5],
    "signed": [-1.001, 1.001],
    "real": [-np.inf],
}
LAW = lp.distribution("emdl", theta=0.6, beta=0.3)


@pytest.mark.parametrize("family", BUILT_IN, ids=lambda family: family.name)
def test_a_bad_or_missing_parameter_is_named_with_its_range(family):
    good = law_of(family, "low").params
    for parameter in family.parameters:
        name, inequality = parameter.name, re.escape(parameter.describe())
        for bad in [*OUTSIDE[parameter.range], np.inf, np.nan, [0.5, np.nan]]:
            with pytest.raises(ValueError, match=f"^{name} = .* out of range.*{inequality}"):
                lp.distribution(family, **good | {name: bad})
        with pytest.raises(ValueError, match=f"Missing parameter '{name}'.*{inequality}"):
            lp.distribution(family, **{key: good[key] for key in good if key != name})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lp.distribution("emdl", theta=0.6, bta=1), "'bta'.*0 < theta < 1, beta > 0"),
        (lambda: lp.distribution("emdl", theta="high", beta=1), "theta must be a number"),
        (lambda: lp.distribution("emdl", 0.5, 1, 2), "Too many parameters"),
        (lambda: lp.distribution("emdl", 0.5, theta=0.5), "both by position and by name"),
        (lambda: lp.distribution("emdl", [0.1, 0.2], [1, 2, 3]), "do not broadcast"),
        (lambda: lp.distribution("quasi_lindly", 1, 1), "Did you mean 'quasi_lindley'"),
        (lambda: lp.distribution("emdl", [0.1, 0.2], 1).rvs(3), "does not hold parameters"),
        (lambda: lp.distribution("lisl1", 0.5, 1).moment(0.5), "k must be whole"),
        (lambda: LAW.moment(-1), "at least 0"),
        (lambda: LAW.incomplete_moment([1, 2], 1.0), "one number"),
        (lambda: LAW.mean_deviation(about="mode"), "mean, median"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_only_counts_have_a_mass():
    with pytest.raises(TypeError, match="use pdf"):
        LAW.pmf(1)
    counts = lp.distribution("zero_truncated_discrete_lindley", theta=0.5)
    assert (counts.pmf([0, 1.5, -1]) == 0).all()
    assert counts.cdf(1.5) == counts.cdf(1)
    assert counts.rvs(5, random_state=0).dtype == np.int64


def test_scalars_give_scalars_and_empty_arrays_stay_empty():
    for method in ("pdf", "cdf", "ppf", "hazard", "mgf", "mean_residual_life", "lorenz"):
        assert isinstance(getattr(LAW, method)(0.1), float)
        assert getattr(LAW, method)(np.empty((0, 2))).shape == (0, 2)
    assert isinstance(LAW.rvs(), float)


def test_a_long_array_gives_what_its_points_give_alone():
    x, theta = np.linspace(-1, 9, 20_001), np.linspace(0.1, 0.9, 20_001)
    expected = lp.distribution("emdl", theta[::1000], 0.3).logpdf(x[::1000])
    np.testing.assert_allclose(lp.distribution("emdl", theta, 0.3).logpdf(x)[::1000], expected)


@pytest.mark.parametrize("state", [int, np.random.default_rng, np.random.RandomState])
def test_a_seed_decides_the_draws(state):
    first, again, other = (LAW.rvs((2, 3), random_state=state(seed)) for seed in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).all()


def test_a_distribution_cannot_be_changed():
    theta = np.array([0.2, 0.6])
    law = lp.distribution("emdl", theta, 1.0)
    theta[0] = 0.9
    for copy in (law, pickle.loads(pickle.dumps(law))):
        assert copy.params["theta"].tolist() == [0.2, 0.6]
        with pytest.raises(ValueError, match="read-only"):
            copy.params["theta"][0] = 0.9


def test_repr():
    assert repr(LAW) == "distribution('emdl', theta=0.6, beta=0.3)"
