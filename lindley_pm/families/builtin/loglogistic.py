"""The log-logistic family."""

import numpy as np

from lindley_pm.families.base import Family
from lindley_pm.families.parameters import Parameter
from lindley_pm.families.properties.exact_scores import symmetric_matrix
from lindley_pm.numerics.namespace import Array, Namespace, Tensor
from lindley_pm.numerics.safe_expressions import log_power_at_zero, log_ratio


class LogLogistic(Family):
    """The log-logistic distribution, with shape alpha and median beta.

    S(x) = 1 / (1 + (x / beta)^alpha)
    """

    name = "loglogistic"
    parameters = (Parameter("alpha", search=(1e-8, 1e7)), Parameter("beta", role="scale"))
    source = "Fisk (1961)"

    def logit(self, xp: Namespace, x: Tensor, alpha: Tensor, beta: Tensor) -> Tensor:
        return alpha * log_ratio(xp, x, beta)

    def logpdf(self, xp: Namespace, x: Tensor, alpha: Tensor, beta: Tensor) -> Tensor:
        z = self.logit(xp, x, alpha, beta)
        return z - 2.0 * xp.softplus(z) + xp.log(alpha) - xp.log(x)

    def logpdf_at_zero(self, xp: Namespace, alpha: Tensor, beta: Tensor) -> Tensor:
        return log_power_at_zero(xp, alpha - 1.0, -xp.log(beta))

    def logsf(self, xp: Namespace, x: Tensor, alpha: Tensor, beta: Tensor) -> Tensor:
        return -xp.softplus(self.logit(xp, x, alpha, beta))

    def logcdf(self, xp: Namespace, x: Tensor, alpha: Tensor, beta: Tensor) -> Tensor:
        return -xp.softplus(-self.logit(xp, x, alpha, beta))

    def loghazard(self, xp: Namespace, x: Tensor, alpha: Tensor, beta: Tensor) -> Tensor:
        return self.logcdf(xp, x, alpha, beta) + xp.log(alpha) - xp.log(x)

    def quantile(self, xp: Namespace, logit: Tensor, alpha: Tensor, beta: Tensor) -> Tensor:
        return beta * xp.exp(logit / alpha)

    def raw_moment(self, k: float, alpha: Array, beta: Array) -> Array:
        return np.where(alpha <= k, np.inf, beta**k / np.sinc(k / alpha))

    def information(self, alpha: Array, beta: Array) -> Array:
        shape = (np.pi**2 + 3.0) / (9.0 * alpha**2)
        return symmetric_matrix(shape, np.zeros_like(shape), (alpha / beta) ** 2 / 3.0)
