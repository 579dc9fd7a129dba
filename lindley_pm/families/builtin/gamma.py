"""The gamma family, in PyMC's parameters."""

from typing import Any

import numpy as np
from scipy import special

from lindley_pm.families.base import Family
from lindley_pm.families.parameters import Parameter
from lindley_pm.families.properties.exact_scores import symmetric_matrix
from lindley_pm.numerics.incomplete_gamma import upper_fraction
from lindley_pm.numerics.namespace import Array, Namespace, Tensor
from lindley_pm.numerics.safe_expressions import log_power_at_zero

_TINY = -600.0  # the log of a time


class Gamma(Family):
    """The gamma distribution, with shape alpha and rate beta.

    f(x) = beta^alpha x^(alpha - 1) exp(-beta x) / Gamma(alpha)
    """

    name = "gamma"
    parameters = (Parameter("alpha", search=(1e-8, 1e13)), Parameter("beta", role="rate"))
    source = "classical"

    def logpdf(self, xp: Namespace, x: Tensor, alpha: Tensor, beta: Tensor) -> Tensor:
        # In the ratio to the mean, so that the terms which a large shape magnifies cancel exactly.
        root = xp.sqrt(beta / alpha) * xp.sqrt(x)  # the ratio itself can underflow
        deviance = 2.0 * xp.log(root) - (root - 1.0) * (root + 1.0)
        return alpha * deviance - xp.log(x) + _log_height(xp, alpha)

    def logpdf_at_zero(self, xp: Namespace, alpha: Tensor, beta: Tensor) -> Tensor:
        return log_power_at_zero(xp, alpha - 1.0, xp.log(beta))

    def logcdf(self, xp: Namespace, x: Tensor, alpha: Tensor, beta: Tensor) -> Tensor:
        return xp.log_gammainc(alpha, beta * x)

    def logsf(self, xp: Namespace, x: Tensor, alpha: Tensor, beta: Tensor) -> Tensor:
        return xp.log_gammaincc(alpha, beta * x)

    def loghazard(self, xp: Namespace, x: Tensor, alpha: Tensor, beta: Tensor) -> Tensor:
        start = 2.0 * alpha + 1000.0
        far = beta * x > start
        fraction = upper_fraction(alpha, xp.where(far, beta * x, start), depth=8)
        return xp.where(far, xp.log(fraction / x), super().loghazard(xp, x, alpha, beta))

    def quantile(self, xp: Namespace, logit: Tensor, alpha: Tensor, beta: Tensor) -> Tensor:
        low = logit < 0
        tail = xp.sigmoid(xp.where(low, logit, -logit))
        return xp.where(low, xp.gammaincinv(alpha, tail), xp.gammainccinv(alpha, tail)) / beta

    # A small shape has much of its mass where x underflows, and there F is a plain power of x.
    def logpdf_from_log(self, xp: Namespace, log_x: Tensor, alpha: Tensor, beta: Tensor) -> Tensor:
        log_y = log_x + xp.log(beta)
        near_zero = alpha * log_y - log_x - xp.gammaln(alpha)
        return xp.where(log_y < _TINY, near_zero, super().logpdf_from_log(xp, log_x, alpha, beta))

    def logit_from_log(self, xp: Namespace, log_x: Tensor, alpha: Tensor, beta: Tensor) -> Tensor:
        tiny = (log_y := log_x + xp.log(beta)) < _TINY
        logcdf = alpha * xp.where(tiny, log_y, _TINY) - xp.gammaln(alpha + 1.0)
        usual = super().logit_from_log(xp, xp.where(tiny, 0.0, log_y), alpha, 1.0 + 0.0 * beta)
        return xp.where(tiny, logcdf - xp.log1mexp(logcdf), usual)

    def log_quantile(self, xp: Namespace, logit: Tensor, alpha: Tensor, beta: Tensor) -> Tensor:
        log_y = (xp.gammaln(alpha + 1.0) - xp.softplus(-logit)) / alpha
        y = xp.where(log_y < _TINY, 1.0, self.quantile(xp, logit, alpha, 1.0))
        return xp.where(log_y < _TINY, log_y, xp.log(y)) - xp.log(beta)

    def draw(self, rng: np.random.Generator, size: Any, alpha: Array, beta: Array) -> Array:
        return rng.standard_gamma(alpha, size) / beta

    def raw_moment(self, k: float, alpha: Array, beta: Array) -> Array:
        # The difference of log gammas cancels for a large shape, so it serves only past overflow.
        rising = special.poch(alpha, k)
        far = special.gammaln(alpha + k) - special.gammaln(alpha)
        return np.exp(np.where(np.isinf(rising), far, np.log(rising)) - k * np.log(beta))

    def standardized_moments(self, alpha: Array, beta: Array) -> tuple[Array, Array, Array]:
        return alpha / beta / beta, 2.0 / np.sqrt(alpha), 6.0 / alpha

    def mgf(self, t: Array, alpha: Array, beta: Array) -> Array:
        return np.where(t >= beta, np.inf, np.exp(-alpha * np.log1p(-t / beta)))

    def information(self, alpha: Array, beta: Array) -> Array:
        return symmetric_matrix(special.polygamma(1, alpha), -1.0 / beta, alpha / beta**2)


def _log_height(xp: Namespace, alpha: Tensor) -> Tensor:
    """Return alpha log(alpha) - alpha - log Gamma(alpha), by Stirling's series where it cancels."""
    large = alpha > 2e3  # from here on, the series' next term is below the other form's rounding
    a, b = xp.where(large, alpha, 1.0), xp.where(large, 1.0, alpha)
    series = 0.5 * xp.log(a / (2.0 * np.pi)) - (1.0 / 12.0) / a
    return xp.where(large, series, b * (xp.log(b) - 1.0) - xp.gammaln(b))


GAMMA = Gamma()
