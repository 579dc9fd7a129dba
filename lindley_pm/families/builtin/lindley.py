"""The Lindley family: the quasi-Lindley with alpha equal to theta."""

from typing import Any

import numpy as np

from lindley_pm.families.base import Family
from lindley_pm.families.builtin.quasi_lindley import QUASI_LINDLEY
from lindley_pm.families.parameters import Parameter
from lindley_pm.numerics.namespace import NUMPY, Array, Namespace, Tensor
from lindley_pm.numerics.safe_expressions import log_softplus, positive_root


class Lindley(Family):
    """The Lindley distribution. It is not a scale family: its fit depends on the unit of time.

    f(x) = theta^2 (1 + x) exp(-theta x) / (1 + theta)
    """

    name = "lindley"
    parameters = (Parameter("theta", search=(1e-100, 1e100)),)
    source = "Lindley (1958)"

    def logpdf(self, xp: Namespace, x: Tensor, theta: Tensor) -> Tensor:
        return QUASI_LINDLEY.logpdf(xp, x, theta, theta)

    def logsf(self, xp: Namespace, x: Tensor, theta: Tensor) -> Tensor:
        return QUASI_LINDLEY.logsf(xp, x, theta, theta)

    def logcdf(self, xp: Namespace, x: Tensor, theta: Tensor) -> Tensor:
        return QUASI_LINDLEY.logcdf(xp, x, theta, theta)

    def loghazard(self, xp: Namespace, x: Tensor, theta: Tensor) -> Tensor:
        return QUASI_LINDLEY.loghazard(xp, x, theta, theta)

    def quantile(self, xp: Namespace, logit: Tensor, theta: Tensor) -> Tensor:
        return QUASI_LINDLEY.quantile(xp, logit, theta, theta)

    def logit(self, xp: Namespace, x: Tensor, theta: Tensor) -> Tensor:
        return self.logit_from_log(xp, xp.log(x), theta)

    def power_near_zero(self, xp: Namespace, theta: Tensor) -> tuple[Tensor, Tensor]:
        return 1.0, 2.0 * xp.log(theta) - xp.log1p(theta)

    def logpdf_from_log(self, xp: Namespace, log_x: Tensor, theta: Tensor) -> Tensor:
        return QUASI_LINDLEY.logpdf_from_log(xp, log_x, theta, theta)

    def logit_from_log(self, xp: Namespace, log_x: Tensor, theta: Tensor) -> Tensor:
        return QUASI_LINDLEY.logit_from_log(xp, log_x, theta, theta)

    def log_quantile(self, xp: Namespace, logit: Tensor, theta: Tensor) -> Tensor:
        return QUASI_LINDLEY.log_quantile(xp, logit, theta, theta)

    def pace_link(self, log_x: Array, logit: Array) -> Array:
        # The cumulative hazard is theta x for a large theta, and theta**2 (x + x**2 / 2) early on.
        ratio = log_softplus(NUMPY, logit) - log_x
        return np.logaddexp(ratio, 0.5 * (ratio - NUMPY.softplus(log_x - np.log(2.0))))

    def draw(self, rng: np.random.Generator, size: Any, theta: Array) -> Array:
        return QUASI_LINDLEY.draw(rng, size, theta, theta)

    def raw_moment(self, k: float, theta: Array) -> Array:
        return QUASI_LINDLEY.raw_moment(k, theta, theta)

    def mgf(self, t: Array, theta: Array) -> Array:
        return QUASI_LINDLEY.mgf(t, theta, theta)

    def guess(self, mean: Array) -> tuple[Array, ...]:
        return (positive_root(NUMPY, mean, mean - 1.0, 2.0),)


LINDLEY = Lindley()
