"""The compiled density against the NumPy one."""

import ctypes

import numpy as np
import pytest

from lindley_pm.bayes.kernel.sampler_model import SamplerModel
from lindley_pm.bayes.survey import survey
from lindley_pm.bayes.target import Prior, Target
from lindley_pm.data.rows import Rows
from lindley_pm.families import shape_scale
from lindley_pm.families.registry import get_family
from lindley_pm.numerics.namespace import ieee_limits
from tests.bayes.samples import MIXED, MIXED_COUNTS


def call(compiled, free):
    arrays = [free, np.empty(len(free)), np.empty(1), compiled.user_data]
    pointers = [array.ctypes.data_as(ctypes.POINTER(ctypes.c_double)) for array in arrays]
    assert compiled.compiled_logp_func.ctypes(len(free), *pointers) == 0
    return arrays[2][0], arrays[1]


def differences(function, x, step):
    shifts = step * np.eye(len(x))
    return np.array([function(x + h) - function(x - h) for h in shifts]) / (2 * step)


@pytest.mark.parametrize("name", ["weibull", "poisson"])
def test_value_and_gradient_with_every_kind_of_row(name):
    family = get_family(name)
    target = Target(Prior(family), Rows.of(MIXED_COUNTS if family.discrete else MIXED))
    assert len(target.samples.kinds) == (5 if family.discrete else 6)
    with ieee_limits():
        model = SamplerModel(target, survey(target))

    def links(free):
        return shape_scale.to_links(family, model.params(free))

    def expected(free):
        at = links(free)[:, None]
        density = target.log_density(at[target.prior.outer], at[[target.prior.inner]]).item()
        return density + np.linalg.slogdet(differences(links, free, 1e-4))[1]

    points = 1.5 * np.random.default_rng(1).normal(size=(6, len(family.names)))
    offsets = [call(model.compiled, x)[0] - expected(x) for x in points]
    assert np.ptp(offsets) < 1e-7
    for x in points:
        slope = differences(expected, x, 1e-3)
        np.testing.assert_allclose(call(model.compiled, x)[1], slope, rtol=1e-4, atol=1e-4)
