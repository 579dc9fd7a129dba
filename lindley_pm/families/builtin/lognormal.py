"""The lognormal family, in PyMC's parameters."""

import math
from typing import Any

import numpy as np

from lindley_pm.families.base import Family
from lindley_pm.families.parameters import Parameter
from lindley_pm.families.properties.exact_scores import symmetric_matrix
from lindley_pm.numerics.namespace import Array, Namespace, Tensor

_LOG_SQRT_TWO_PI = 0.5 * math.log(2.0 * math.pi)
_FAR_SCORE = 50.0


class LogNormal(Family):
    """The lognormal distribution: log X is normal with mean mu and standard deviation sigma.

    f(x) = exp(-(log x - mu)^2 / (2 sigma^2)) / (x sigma sqrt(2 pi))
    """

    name = "lognormal"
    parameters = (Parameter("mu", "real", role="scale"), Parameter("sigma", search=(1e-7, 1e8)))
    source = "classical"

    def logpdf(self, xp: Namespace, x: Tensor, mu: Tensor, sigma: Tensor) -> Tensor:
        z = (xp.log(x) - mu) / sigma
        return -0.5 * z * z - xp.log(x) - (xp.log(sigma) + _LOG_SQRT_TWO_PI)

    def logpdf_at_zero(self, xp: Namespace, mu: Tensor, sigma: Tensor) -> Tensor:
        return 0.0 * (mu + sigma) - math.inf

    def logcdf(self, xp: Namespace, x: Tensor, mu: Tensor, sigma: Tensor) -> Tensor:
        return xp.log_ndtr((xp.log(x) - mu) / sigma)

    def logsf(self, xp: Namespace, x: Tensor, mu: Tensor, sigma: Tensor) -> Tensor:
        return xp.log_ndtr((mu - xp.log(x)) / sigma)

    def loghazard(self, xp: Namespace, x: Tensor, mu: Tensor, sigma: Tensor) -> Tensor:
        z = (xp.log(x) - mu) / sigma
        far = z > _FAR_SCORE
        # Laplace's continued fraction, where the log density and log survival would cancel.
        w = xp.where(far, z, _FAR_SCORE)
        fraction = w + 1.0 / (w + 2.0 / (w + 3.0 / (w + 4.0 / w)))
        return xp.where(
            far, xp.log(fraction / sigma) - xp.log(x), super().loghazard(xp, x, mu, sigma)
        )

    def quantile(self, xp: Namespace, logit: Tensor, mu: Tensor, sigma: Tensor) -> Tensor:
        sign = xp.where(logit < 0, 1.0, -1.0)
        return xp.exp(mu + sigma * sign * xp.ndtri(xp.sigmoid(sign * logit)))

    def draw(self, rng: np.random.Generator, size: Any, mu: Array, sigma: Array) -> Array:
        return rng.lognormal(mu, sigma, size)

    def raw_moment(self, k: float, mu: Array, sigma: Array) -> Array:
        return np.exp(k * mu + 0.5 * (k * sigma) ** 2)

    def standardized_moments(self, mu: Array, sigma: Array) -> tuple[Array, Array, Array]:
        w = np.expm1(sigma**2)
        kurtosis = w * (16.0 + w * (15.0 + w * (6.0 + w)))
        return w * np.exp(2.0 * mu + sigma**2), (w + 3.0) * np.sqrt(w), kurtosis

    def information(self, mu: Array, sigma: Array) -> Array:
        return symmetric_matrix(1.0 / sigma**2, np.zeros_like(sigma), 2.0 / sigma**2)
