"""The incomplete gamma functions where they do not come from SciPy."""

import mpmath
import numpy as np

from lindley_pm.numerics.incomplete_gamma import log_lower, log_upper
from lindley_pm.numerics.namespace import ieee_limits


def test_a_small_shape_at_a_small_point():
    shapes, points = [1e-12, 1e-4, 0.099, 0.101, 0.7, 1.249, 1.3], [1e-200, 1e-5, 0.5, 1.1, 1.11]
    a, y = (x.ravel() for x in np.meshgrid(shapes, points))
    with mpmath.workdps(320):
        lower = [mpmath.gammainc(s, 0, x, regularized=True) for s, x in zip(a, y, strict=True)]
        expected = [[float(mpmath.log(p)), float(mpmath.log(1 - p))] for p in lower]
    with ieee_limits():  # the log of a probability near 0.999 magnifies its rounding 1,000 times
        np.testing.assert_allclose(np.c_[log_lower(a, y), log_upper(a, y)], expected, rtol=2e-12)
        assert log_upper(a[0], y[0]) == log_upper(a, y)[0]
