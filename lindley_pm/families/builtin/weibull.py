"""The Weibull family, in PyMC's parameters."""

import numpy as np
from scipy import special

from lindley_pm.families.base import Family
from lindley_pm.families.parameters import Parameter
from lindley_pm.families.properties.exact_scores import symmetric_matrix
from lindley_pm.numerics.namespace import Array, Namespace, Tensor
from lindley_pm.numerics.safe_expressions import (
    log1mexp_from_log,
    log_power_at_zero,
    log_ratio,
    log_softplus,
)


class Weibull(Family):
    """The Weibull distribution, with shape alpha and scale beta.

    f(x) = (alpha / beta) (x / beta)^(alpha - 1) exp(-(x / beta)^alpha)
    """

    name = "weibull"
    parameters = (Parameter("alpha", search=(1e-8, 1e7)), Parameter("beta", role="scale"))
    source = "classical"

    def logpdf(self, xp: Namespace, x: Tensor, alpha: Tensor, beta: Tensor) -> Tensor:
        log_hazard_sum = alpha * log_ratio(xp, x, beta)
        return log_hazard_sum - xp.exp(log_hazard_sum) + xp.log(alpha) - xp.log(x)

    def logpdf_at_zero(self, xp: Namespace, alpha: Tensor, beta: Tensor) -> Tensor:
        return log_power_at_zero(xp, alpha - 1.0, -xp.log(beta))

    def logsf(self, xp: Namespace, x: Tensor, alpha: Tensor, beta: Tensor) -> Tensor:
        return -xp.exp(alpha * log_ratio(xp, x, beta))

    def logcdf(self, xp: Namespace, x: Tensor, alpha: Tensor, beta: Tensor) -> Tensor:
        return log1mexp_from_log(xp, alpha * log_ratio(xp, x, beta))

    def loghazard(self, xp: Namespace, x: Tensor, alpha: Tensor, beta: Tensor) -> Tensor:
        return xp.log(alpha / beta) + (alpha - 1.0) * log_ratio(xp, x, beta)

    def quantile(self, xp: Namespace, logit: Tensor, alpha: Tensor, beta: Tensor) -> Tensor:
        return beta * xp.exp(log_softplus(xp, logit) / alpha)

    def raw_moment(self, k: float, alpha: Array, beta: Array) -> Array:
        return np.exp(k * np.log(beta) + special.gammaln(1.0 + k / alpha))

    def information(self, alpha: Array, beta: Array) -> Array:
        offset = 1.0 - np.euler_gamma
        shape = (np.pi**2 / 6.0 + offset**2) / alpha**2
        return symmetric_matrix(shape, -offset / beta, (alpha / beta) ** 2)
