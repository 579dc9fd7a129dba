"""The Poisson family, the rival of the Lindley count families."""

from typing import Any

import numpy as np
from scipy import special

from lindley_pm.families.base import Family
from lindley_pm.families.parameters import Parameter
from lindley_pm.numerics.incomplete_gamma import lower_fraction
from lindley_pm.numerics.namespace import Array, Namespace, Tensor


class Poisson(Family):
    """The Poisson distribution.

    P(m) = mu^m exp(-mu) / m!
    """

    name = "poisson"
    parameters = (Parameter("mu", search=(1e-8, 1e16)),)
    support = "counts"
    source = "classical"

    def logpdf(self, xp: Namespace, x: Tensor, mu: Tensor) -> Tensor:
        return x * xp.log(mu) - mu - xp.gammaln(x + 1.0)

    def logcdf(self, xp: Namespace, x: Tensor, mu: Tensor) -> Tensor:
        return xp.log_gammaincc(x + 1.0, mu)

    def logsf(self, xp: Namespace, x: Tensor, mu: Tensor) -> Tensor:
        return xp.log_gammainc(x + 1.0, mu)

    def loghazard(self, xp: Namespace, x: Tensor, mu: Tensor) -> Tensor:
        # P(X >= x) is a lower incomplete gamma function, whose fraction does not cancel.
        start = 2.0 * mu + 1000.0
        far = x > start
        count = xp.where(far, x, start)
        fraction = lower_fraction(count, mu, depth=8)
        return xp.where(far, xp.log(fraction / count), super().loghazard(xp, x, mu))

    def draw(self, rng: np.random.Generator, size: Any, mu: Array) -> Array:
        return rng.poisson(mu, size)

    def raw_moment(self, k: float, mu: Array) -> Array | None:
        if k % 1:
            return None
        return np.polyval(special.stirling2(int(k), np.arange(int(k), -1, -1)), mu)

    def standardized_moments(self, mu: Array) -> tuple[Array, Array, Array]:
        return 1.0 * mu, 1.0 / np.sqrt(mu), 1.0 / mu

    def mgf(self, t: Array, mu: Array) -> Array:
        return np.exp(mu * np.expm1(t))

    def information(self, mu: Array) -> Array:
        return 1.0 / mu[..., None, None]

    def guess(self, mean: Array) -> tuple[Array, ...]:
        return (mean,)
