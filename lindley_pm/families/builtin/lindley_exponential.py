"""The Lindley-exponential family: -log(1 - exp(-lam X)) follows a Lindley law."""

import math
from typing import Any

import numpy as np

from lindley_pm.families.base import Family
from lindley_pm.families.builtin.lindley import LINDLEY
from lindley_pm.families.builtin.quasi_lindley import QUASI_LINDLEY
from lindley_pm.families.parameters import Parameter
from lindley_pm.families.properties.exact_scores import (
    LOGITS,
    exponentiated_rate_score,
    information_from_scores,
)
from lindley_pm.numerics.namespace import NUMPY, Array, Namespace, Tensor
from lindley_pm.numerics.safe_expressions import (
    log_minus_log1mexp,
    log_power_at_zero,
    settle_hazard,
)


class LindleyExponential(Family):
    """The Lindley-exponential distribution.

    f(x) = theta^2 lam exp(-lam x) G^(theta - 1) (1 - log G) / (1 + theta),
    G = 1 - exp(-lam x)
    """

    name = "lindley_exponential"
    parameters = (Parameter("theta", search=(1e-8, 1e100)), Parameter("lam", role="rate"))
    source = "Bhati et al. (2015), as in Qoshja"

    def logpdf(self, xp: Namespace, x: Tensor, theta: Tensor, lam: Tensor) -> Tensor:
        t = lam * x
        y = -xp.log1mexp(-t)
        return xp.log1p(y) - (theta - 1.0) * y - t + xp.log(theta * lam * (theta / (1.0 + theta)))

    def logpdf_at_zero(self, xp: Namespace, theta: Tensor, lam: Tensor) -> Tensor:
        return log_power_at_zero(xp, theta - 1.0, math.inf)

    def logcdf(self, xp: Namespace, x: Tensor, theta: Tensor, lam: Tensor) -> Tensor:
        return LINDLEY.logsf(xp, -xp.log1mexp(-lam * x), theta)

    def cdf(self, xp: Namespace, x: Tensor, theta: Tensor, lam: Tensor) -> Tensor:
        return xp.exp(self.logcdf(xp, x, theta, lam))

    def logsf(self, xp: Namespace, x: Tensor, theta: Tensor, lam: Tensor) -> Tensor:
        return QUASI_LINDLEY.logcdf_from_log(xp, log_minus_log1mexp(xp, lam * x), theta, theta)

    def loghazard(self, xp: Namespace, x: Tensor, theta: Tensor, lam: Tensor) -> Tensor:
        return super().loghazard(xp, settle_hazard(xp, x, lam), theta, lam)

    def quantile(self, xp: Namespace, logit: Tensor, theta: Tensor, lam: Tensor) -> Tensor:
        return -xp.log1mexp(-LINDLEY.quantile(xp, -logit, theta)) / lam

    def draw(self, rng: np.random.Generator, size: Any, theta: Array, lam: Array) -> Array:
        return -NUMPY.log1mexp(-LINDLEY.draw(rng, size, theta)) / lam

    def information(self, theta: Array, lam: Array) -> Array:
        theta = theta[..., None]
        y = LINDLEY.quantile(NUMPY, LOGITS, theta)
        rate_score = exponentiated_rate_score(y, 1.0 / (1.0 + y) - theta)
        return information_from_scores(LINDLEY.raw_moment(1, theta) - y, rate_score, lam)
