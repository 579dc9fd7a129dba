"""The quasi-Lindley family, on which the Lindley and the count families rest."""

import math
from typing import Any

import numpy as np
from scipy import special

from lindley_pm.families.base import Family
from lindley_pm.families.builtin.exponential import EXPONENTIAL
from lindley_pm.families.parameters import Parameter
from lindley_pm.families.properties.exact_scores import symmetric_matrix
from lindley_pm.numerics.namespace import Array, Namespace, Tensor
from lindley_pm.numerics.safe_expressions import (
    log1mexp_from_log,
    log1p_deficit,
    log_softplus,
    log_sum,
    positive_root,
)

_NEWTON_STEPS = 4  # the start is within 12%, and each step squares the error


class QuasiLindley(Family):
    """The quasi-Lindley distribution, a mixture of an exponential and a Gamma(2) law.

    f(x) = theta (alpha + theta x) exp(-theta x) / (1 + alpha)
    """

    name = "quasi_lindley"
    parameters = (
        Parameter("alpha", "nonnegative", lower_limit="Gamma(2)", upper_limit="exponential"),
        Parameter("theta", role="rate"),
    )
    source = "Shanker and Mishra (2013), as in Hamada et al. (2024)"

    def logpdf(self, xp: Namespace, x: Tensor, alpha: Tensor, theta: Tensor) -> Tensor:
        y = theta * x
        return xp.log((alpha + y) * (theta / (1.0 + alpha))) - y

    def logsf(self, xp: Namespace, x: Tensor, alpha: Tensor, theta: Tensor) -> Tensor:
        c = x * (theta / (1.0 + alpha))
        return -c * (alpha + log1p_deficit(xp, c))

    def logcdf(self, xp: Namespace, x: Tensor, alpha: Tensor, theta: Tensor) -> Tensor:
        return self.logcdf_from_log(xp, xp.log(x), alpha, theta)

    def logcdf_from_log(self, xp: Namespace, log_x: Tensor, alpha: Tensor, theta: Tensor) -> Tensor:
        """Return the log CDF from log x, so that x itself may underflow."""
        return log1mexp_from_log(xp, _log_cumulative_hazard(xp, log_x, alpha, theta))

    def logpdf_from_log(self, xp: Namespace, log_x: Tensor, alpha: Tensor, theta: Tensor) -> Tensor:
        log_y = log_x + xp.log(theta)
        return log_sum(xp, xp.log(alpha), log_y) - xp.exp(log_y) + xp.log(theta) - xp.log1p(alpha)

    def logit_from_log(self, xp: Namespace, log_x: Tensor, alpha: Tensor, theta: Tensor) -> Tensor:
        log_hazard_sum = _log_cumulative_hazard(xp, log_x, alpha, theta)
        return log1mexp_from_log(xp, log_hazard_sum) + xp.exp(log_hazard_sum)

    def log_quantile(self, xp: Namespace, logit: Tensor, alpha: Tensor, theta: Tensor) -> Tensor:
        # Where c would underflow, it is the root of c (alpha + c / 2) = H to every digit.
        log_twice, log_alpha = log_softplus(xp, logit) + math.log(2.0), xp.log(alpha)
        tiny = log_twice - xp.log1p(alpha) < -600.0
        log_c = log_twice - log_sum(xp, log_alpha, 0.5 * log_sum(xp, 2.0 * log_alpha, log_twice))
        y = self.quantile(xp, xp.where(tiny, 1.0, logit), alpha, 1.0)
        return xp.where(tiny, log_c + xp.log1p(alpha), xp.log(y)) - xp.log(theta)

    def loghazard(self, xp: Namespace, x: Tensor, alpha: Tensor, theta: Tensor) -> Tensor:
        return xp.log(theta) - xp.log1p(1.0 / (alpha + theta * x))

    def quantile(self, xp: Namespace, logit: Tensor, alpha: Tensor, theta: Tensor) -> Tensor:
        # Lambert's W underflows for large alpha and loses digits near 0; Newton does neither.
        hazard = xp.softplus(logit)
        size = 1.0 + alpha
        c = positive_root(xp, 1.0, (2.0 * alpha - hazard) / size, 2.0 * hazard / size)
        for _ in range(_NEWTON_STEPS):
            c = c - (c * (alpha + log1p_deficit(xp, c)) - hazard) / (alpha + c / (1.0 + c))
        return c * size / theta

    def draw(self, rng: np.random.Generator, size: Any, alpha: Array, theta: Array) -> Array:
        second_stage = rng.random(size) * (1.0 + alpha) < 1.0
        first, second = rng.standard_exponential(size), rng.standard_exponential(size)
        return (first + second_stage * second) / theta

    def raw_moment(self, k: float, alpha: Array, theta: Array) -> Array:
        return EXPONENTIAL.raw_moment(k, theta) * (1.0 + k / (1.0 + alpha))

    def mgf(self, t: Array, alpha: Array, theta: Array) -> Array:
        stage = EXPONENTIAL.mgf(t, theta)
        return stage * (alpha + stage) / (1.0 + alpha)

    def information(self, alpha: Array, theta: Array) -> Array:
        # With exp(alpha) E1(alpha) = 1 / (1 + alpha - t), nothing cancels at either end.
        size, fraction = 1.0 + alpha, alpha + 121.0
        for k in range(60, 1, -1):
            fraction = alpha + 2 * k - 1 - k * k / fraction
        small = alpha < 2.0
        integral = np.where(small, np.exp(alpha) * special.exp1(alpha), 1 / (size - 1 / fraction))
        t = np.where(small, size - 1.0 / integral, 1.0 / fraction)
        weighted = np.where(alpha > 0, alpha * integral, 0.0)
        cross = np.where(small, 1.0 - weighted, (1.0 - t) * integral) / (size * theta)
        rate = (2.0 + alpha * weighted) / (size * theta**2)
        return symmetric_matrix(t * integral / size**2, cross, rate)


def _log_cumulative_hazard(xp: Namespace, log_x: Tensor, alpha: Tensor, theta: Tensor) -> Tensor:
    log_c = log_x + xp.log(theta) - xp.log1p(alpha)
    return log_c + xp.log(alpha + log1p_deficit(xp, xp.exp(log_c)))


QUASI_LINDLEY = QuasiLindley()
