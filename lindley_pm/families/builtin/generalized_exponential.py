"""The generalized (exponentiated) exponential family."""

from typing import Any

import numpy as np

from lindley_pm.families.base import Family
from lindley_pm.families.parameters import Parameter
from lindley_pm.families.properties.exact_scores import (
    LOGITS,
    exponentiated_rate_score,
    information_from_scores,
)
from lindley_pm.numerics.namespace import NUMPY, Array, Namespace, Tensor
from lindley_pm.numerics.safe_expressions import (
    log1mexp_from_log,
    log_minus_log1mexp,
    log_power_at_zero,
    log_softplus,
    settle_hazard,
)


class GeneralizedExponential(Family):
    """The generalized exponential distribution.

    f(x) = alpha theta exp(-theta x) (1 - exp(-theta x))^(alpha - 1)
    """

    name = "generalized_exponential"
    parameters = (Parameter("alpha", search=(1e-8, 1e100)), Parameter("theta", role="rate"))
    source = "Gupta and Kundu (1999), as in Kadić et al. (2023)"

    def logpdf(self, xp: Namespace, x: Tensor, alpha: Tensor, theta: Tensor) -> Tensor:
        t = theta * x
        return (alpha - 1.0) * xp.log1mexp(-t) - t + xp.log(alpha * theta)

    def logpdf_at_zero(self, xp: Namespace, alpha: Tensor, theta: Tensor) -> Tensor:
        return log_power_at_zero(xp, alpha - 1.0, xp.log(theta))

    def logcdf(self, xp: Namespace, x: Tensor, alpha: Tensor, theta: Tensor) -> Tensor:
        return alpha * xp.log1mexp(-theta * x)

    def cdf(self, xp: Namespace, x: Tensor, alpha: Tensor, theta: Tensor) -> Tensor:
        return xp.exp(self.logcdf(xp, x, alpha, theta))

    def logsf(self, xp: Namespace, x: Tensor, alpha: Tensor, theta: Tensor) -> Tensor:
        return log1mexp_from_log(xp, xp.log(alpha) + log_minus_log1mexp(xp, theta * x))

    def loghazard(self, xp: Namespace, x: Tensor, alpha: Tensor, theta: Tensor) -> Tensor:
        return super().loghazard(xp, settle_hazard(xp, x, theta), alpha, theta)

    def quantile(self, xp: Namespace, logit: Tensor, alpha: Tensor, theta: Tensor) -> Tensor:
        return -log1mexp_from_log(xp, log_softplus(xp, -logit) - xp.log(alpha)) / theta

    def draw(self, rng: np.random.Generator, size: Any, alpha: Array, theta: Array) -> Array:
        return -NUMPY.log1mexp(-rng.standard_exponential(size) / alpha) / theta

    def information(self, alpha: Array, theta: Array) -> Array:
        alpha = alpha[..., None]
        y = NUMPY.softplus(LOGITS) / alpha
        return information_from_scores(1.0 / alpha - y, exponentiated_rate_score(y, -alpha), theta)
