"""Compiled formulas against NumPy's and SciPy's."""

import numpy as np
import pytest

from lindley_pm.families.registry import BUILT_IN
from lindley_pm.model.likelihood import row_terms
from lindley_pm.numerics.namespace import NUMPY, ieee_limits
from lindley_pm.numerics.native.expressions import Untraceable
from lindley_pm.numerics.native.machine_code import compiled
from lindley_pm.numerics.native.row_sums import RowSum

ONE = np.ones((1, 1))
SIZES = np.concatenate([np.geomspace(1e-320, 1e308, 999), np.linspace(0, 40, 999), [709.7, 745]])
LINE = np.concatenate([SIZES, -SIZES, [np.inf, -np.inf, np.nan]])
FUNCTIONS = (
    "exp expm1 log log1p sqrt arcsinh floor softplus sigmoid log1mexp gammaln log_ndtr ndtri"
)


def in_lanes(formula, columns, order=0):
    """Evaluate at each column, as a value that differs from row to row."""
    zero = np.zeros((1, 1))
    total = RowSum(lambda xp, p: formula(xp, *(x - zero for x in p)), len(columns), ONE, order)
    return total(np.array(columns), np.zeros(len(columns[0]), dtype=int))


@pytest.mark.parametrize("name", FUNCTIONS.split())
def test_a_function_over_the_whole_line(name):
    def formula(xp, x):
        return getattr(xp, name)(x)

    with ieee_limits():
        expected = formula(NUMPY, LINE)
    once = RowSum(lambda xp, p: formula(xp, *p), 1, ONE, 0)(LINE, np.zeros(len(LINE), dtype=int))
    tolerance = 1e-12 if name == "log_ndtr" else 1e-15
    for (values,) in once, in_lanes(formula, [LINE]):
        np.testing.assert_allclose(values, expected, rtol=tolerance, atol=1e-307)


@pytest.mark.parametrize("name", ["log_gammainc", "log_gammaincc"])
def test_the_incomplete_gamma_functions(name):
    a, ratio = (
        x.ravel() for x in np.meshgrid(np.geomspace(1e-3, 1e4, 15), [1e-9, 0.9, 1, 1.2, 50])
    )
    function, x, h = getattr(NUMPY, name), a * ratio, 1e-7
    value, slopes = in_lanes(lambda xp, a, x: getattr(xp, name)(a, x), [a, x], order=1)
    with ieee_limits():
        np.testing.assert_allclose(value, function(a, x), rtol=1e-9, atol=1e-300)
        by_shape = (function(a + h * a, x) - function(a - h * a, x)) / (2 * h * a)
        by_point = (function(a, x + h * x) - function(a, x - h * x)) / (2 * h * x)
    np.testing.assert_allclose(slopes, [by_shape, by_point], rtol=1e-4, atol=1e-300)


@pytest.mark.parametrize("family", BUILT_IN, ids=lambda family: family.name)
def test_a_family_with_its_derivatives(family):
    rng = np.random.default_rng(0)
    times, weights = rng.integers(1, 6, (3, 11)) * 1.0, rng.integers(0, 3, (3, 11)) * 1.0
    count = len(family.names)
    links, samples = rng.normal(-0.3, 0.5, (count, 5)), np.array([2, 0, 1, 1, 2])

    def term(xp, links, times=times):
        params = [p.domain.from_link(x, xp) for p, x in zip(family.parameters, links, strict=True)]
        return sum(row_terms(xp, family, kind, [times], params) for kind in ("exact", "right"))

    def expected(links):
        with ieee_limits():
            return (term(NUMPY, links[..., None], times[samples]) * weights[samples]).sum(axis=1)

    def differences(function):
        steps = 1e-5 * np.eye(count)[..., None]
        return np.array([function(links + h) - function(links - h) for h in steps]) / 2e-5

    try:
        total = RowSum(term, count, weights, 2)
    except Untraceable:  # the incomplete gamma functions have first derivatives only
        total = RowSum(term, count, weights, 1)
    value, gradient, *hessian = total(links, samples)
    np.testing.assert_allclose(value, expected(links), rtol=1e-12)
    np.testing.assert_allclose(gradient, differences(expected), rtol=1e-6, atol=1e-6)
    for bend in hessian:
        numerical = differences(lambda x: total(x, samples)[1])
        np.testing.assert_allclose(bend, numerical, rtol=1e-6, atol=1e-6)


def test_other_numbers_need_no_other_code():
    def total(power, times):
        formula = RowSum(lambda xp, p: (p[0] * times) ** power, 1, np.ones(times.shape), 0)
        return formula(np.array([[3.0]]), np.array([0]))[0].item()

    assert total(0.5, np.array([[3.0, 12.0]])) == pytest.approx(9.0)
    before = compiled.cache_info().misses
    assert total(1.5, np.full((1, 20), 3.0)) == pytest.approx(540.0)
    assert compiled.cache_info().misses == before


@pytest.mark.parametrize(
    "formula", [np.log, np.asarray, lambda x: x if x > 0 else -x, lambda x: x.sum()]
)
def test_what_cannot_be_recorded_is_refused(formula):
    with pytest.raises(Untraceable):
        RowSum(lambda xp, p: formula(p[0]), 1, ONE, 0)
