"""The exponential family, a rival and the baseline of most compound families."""

from typing import Any

import numpy as np
from scipy import special

from lindley_pm.families.base import Family
from lindley_pm.families.parameters import Parameter
from lindley_pm.numerics.namespace import Array, Namespace, Tensor
from lindley_pm.numerics.safe_expressions import log1mexp_from_log, log_softplus


class Exponential(Family):
    """The exponential distribution.

    f(x) = lam exp(-lam x)
    """

    name = "exponential"
    parameters = (Parameter("lam", role="rate"),)
    source = "classical"

    def logpdf(self, xp: Namespace, x: Tensor, lam: Tensor) -> Tensor:
        return xp.log(lam) - lam * x

    def logsf(self, xp: Namespace, x: Tensor, lam: Tensor) -> Tensor:
        return -lam * x

    def logit(self, xp: Namespace, x: Tensor, lam: Tensor) -> Tensor:
        return lam * x + xp.log(-xp.expm1(-lam * x))

    def loghazard(self, xp: Namespace, x: Tensor, lam: Tensor) -> Tensor:
        return xp.log(lam) + 0.0 * x

    def quantile(self, xp: Namespace, logit: Tensor, lam: Tensor) -> Tensor:
        return xp.softplus(logit) / lam

    def logpdf_from_log(self, xp: Namespace, log_x: Tensor, lam: Tensor) -> Tensor:
        return xp.log(lam) - xp.exp(log_x + xp.log(lam))

    def logit_from_log(self, xp: Namespace, log_x: Tensor, lam: Tensor) -> Tensor:
        log_y = log_x + xp.log(lam)
        return log1mexp_from_log(xp, log_y) + xp.exp(log_y)

    def log_quantile(self, xp: Namespace, logit: Tensor, lam: Tensor) -> Tensor:
        return log_softplus(xp, logit) - xp.log(lam)

    def draw(self, rng: np.random.Generator, size: Any, lam: Array) -> Array:
        return rng.standard_exponential(size) / lam

    def raw_moment(self, k: float, lam: Array) -> Array:
        return np.exp(special.gammaln(k + 1.0) - k * np.log(lam))

    def mgf(self, t: Array, lam: Array) -> Array:
        return np.where(t >= lam, np.inf, lam / (lam - t))


EXPONENTIAL = Exponential()
