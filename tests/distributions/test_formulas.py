"""Values and gradients of every class, after the rewrites that PyTensor applies for a user."""

import itertools
from functools import cache

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
import pytest
from numpy.testing import assert_allclose
from pytensor.compile.mode import Mode

import lindley_pm as lp
from lindley_pm.distributions.classes import formula_class
from lindley_pm.families.registry import BUILT_IN, RIVALS
from lindley_pm.numerics.namespace import NUMPY
from tests.families.catalogue import NESTED_IN_PYMC, REFERENCE
from tests.families.own_family import LogLogistic

FAMILIES = {family.name: family for family in (*BUILT_IN, *NESTED_IN_PYMC, LogLogistic())}
FUNCTIONS = {"logpdf": pm.logp, "logcdf": pm.logcdf, "logsf": pm.logccdf}
# Rewrites reorder arithmetic, and so can lose digits. Fusion only joins loops.
REWRITTEN = Mode("py", "fast_run").excluding("fusion", "inplace", "BlasOpt")

POSITIVE_SHAPES = [1e-8, 0.05, 1.0, 3.0, 500.0, 1e8]
UNIT_SHAPES = [1e-10, 1e-3, 0.3, 0.99, 1 - 1e-6, 1 - 1e-10]
RATES = [1e-8, 0.7, 1e8]
LOGITS = [-200.0, -40.0, -3.0, 0.0, 3.0, 40.0, 600.0]


@cache
def compiled(name):
    """Return a function of (x, *params) that gives {formula: (value, *gradients)}."""
    family = FAMILIES[name]
    x, *params = inputs = [pt.dvector(label) for label in ("x", *family.names)]
    dist = formula_class(family).dist(*params)
    values = [function(dist, x) for function in FUNCTIONS.values()]
    # One gradient graph serves the three formulas, and `chosen` picks among them.
    chosen = pt.dvector("chosen")
    total = sum(chosen[i] * value.sum() for i, value in enumerate(values))
    gradients = pytensor.grad(total, params if family.discrete else [*params, x])
    evaluate = pytensor.function([chosen, *inputs], [*values, *gradients], mode=REWRITTEN)

    def call(*args):
        args = np.broadcast_arrays(*(np.asarray(arg, float) for arg in args))
        results = [evaluate(row, *args) for row in np.eye(len(values))]
        return {f: (results[i][i], *results[i][len(values) :]) for i, f in enumerate(FUNCTIONS)}

    return call


def settings_of(family, parameter):
    if parameter.role != "shape":
        return [-20.0, 0.3, 20.0] if parameter.range == "real" else RATES
    if parameter.range == "unit":
        return UNIT_SHAPES
    if parameter.range == "signed":
        return [-1 + 1e-10, -0.3, 0.0, 0.99, 1 - 1e-10]
    # As the shape of one of these grows, the law narrows until a finite difference steps over it.
    narrowing = (
        family in RIVALS
        or isinstance(family, LogLogistic)
        or any(
            word in family.name for word in ("power", "logistic", "weighted", "generalized_lindley")
        )
    )
    return [1e-3, 1.0, 3.0, 100.0] if narrowing else POSITIVE_SHAPES


def whole_domain(family):
    """Return points from both far tails, for parameters from both ends of each range."""
    axes = [settings_of(family, parameter) for parameter in family.parameters]
    logit, *params = np.array(list(itertools.product(LOGITS, *axes))).T
    x = family.quantile(NUMPY, logit, *params)
    held = (np.abs(x) < 1e100) & ((np.abs(x) > 1e-100) | family.discrete)
    return x[held], [value[held] for value in params]


def numpy_value(family, formula, x, params):
    return getattr(family, formula)(NUMPY, x, *params)


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: f"{row['family']}{row['params']}")
def test_reference_values(row):
    params = [row["params"][name] for name in FAMILIES[row["family"]].names]
    results = compiled(row["family"])([point["x"] for point in row["points"]], *params)
    for formula, (value, *gradients) in results.items():
        expected = [point[formula] for point in row["points"]]
        floor = np.finfo(float).eps if formula == "logpdf" else 0.0  # a log density crosses 0
        assert_allclose(value, expected, rtol=1e-9, atol=floor, err_msg=formula)
        assert np.isfinite(gradients[: len(params)]).all()


@pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)
class TestWholeDomain:
    def test_values_agree_with_numpy(self, family):
        x, params = whole_domain(family)
        for formula, (value, *_) in compiled(family.name)(x, *params).items():
            floor = 1e-12 if formula == "logpdf" else 1e-300  # a log density crosses 0
            expected = numpy_value(family, formula, x, params)
            assert_allclose(value, expected, rtol=1e-9, atol=floor, err_msg=formula)

    def test_gradients_agree_with_finite_differences(self, family):
        x, params = whole_domain(family)
        args = [*params, x]
        for formula, (value, *gradients) in compiled(family.name)(x, *params).items():
            assert np.isfinite(gradients).all(), formula
            for i, gradient in enumerate(gradients):
                room = np.abs(args[i])
                if i < len(params) and (domain := family.parameters[i].domain).link == "logit":
                    room = np.minimum(args[i] - domain.lower, 1 - args[i])
                slopes = []
                for step in (1e-5, 2e-5):
                    ends = [args[i] - step * room, args[i] + step * room]
                    moved = ([*args[:i], end, *args[i + 1 :]] for end in ends)
                    low, high = (numpy_value(family, formula, a[-1], a[:-1]) for a in moved)
                    slopes.append((high - low) / (ends[1] - ends[0]) * room)
                # The difference has its own errors, of truncation and of rounding.
                allowed = np.abs(slopes[0] - slopes[1]) + 1e-8 * (1 + np.abs(value))
                error = np.abs(gradient * room - slopes[0])
                wrong = ~(error <= 1e-6 * np.abs(slopes[0]) + allowed)
                assert not wrong.any(), (formula, i, np.array([*args, error, *slopes]).T[wrong])

    def test_gradients_are_finite_far_from_the_data(self, family):
        axes = [
            [1e-15, 1 - 1e-15] if p.domain.link == "logit" else [1e-12, 1e3]
            for p in family.parameters
        ]
        points = [1.0, 1e12] if family.discrete else [1e-12, 1.0, 1e12]
        results = compiled(family.name)(*np.array(list(itertools.product(points, *axes))).T)
        # Where one formula overflows, the gradient graph that they share is of no use.
        held = np.all([np.abs(value) < 1e250 for value, *_ in results.values()], axis=0)
        assert held.mean() > 0.5
        for formula, (value, *gradients) in results.items():
            assert not np.isnan(value).any(), formula
            assert np.isfinite(np.array(gradients)[:, held]).all(), formula

    def test_ends_of_the_support(self, family):
        params = [0.4] * len(family.names)
        below = family.lowest - 1.0
        results = compiled(family.name)([below, np.inf], *params)
        expected = {"logpdf": [-np.inf, -np.inf], "logcdf": [-np.inf, 0], "logsf": [0, -np.inf]}
        if family.defective:
            expected["logcdf"][1], expected["logsf"][1] = np.log1p(-0.4), np.log(0.4)
        for formula, (value, *gradients) in results.items():
            assert list(value) == expected[formula]
            assert not np.any(gradients[family.defective :])

    def test_zero(self, family):
        params = [[0.4, 0.9] if p.domain.link == "logit" else [0.4, 2.0] for p in family.parameters]
        frozen = lp.distribution(family, **dict(zip(family.names, params, strict=True)))
        for formula, (value, *gradients) in compiled(family.name)(0.0, *params).items():
            method = "logpmf" if family.discrete and formula == "logpdf" else formula
            assert_allclose(value, getattr(frozen, method)(0.0), rtol=1e-12)
            assert np.isfinite(gradients).all()
