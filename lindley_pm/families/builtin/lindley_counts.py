"""The Lindley count families. Each is the whole part of a quasi-Lindley lifetime."""

import math
from abc import abstractmethod
from typing import Any

import numpy as np
from scipy import special

from lindley_pm.families.base import Family, Support
from lindley_pm.families.builtin.lindley import LINDLEY
from lindley_pm.families.builtin.quasi_lindley import QUASI_LINDLEY
from lindley_pm.families.parameters import Parameter
from lindley_pm.numerics.namespace import NUMPY, Array, Namespace, Tensor
from lindley_pm.numerics.safe_expressions import log1p_deficit, log_excess


class _WholePart(Family):
    support: Support = "counts"

    @abstractmethod
    def _untruncated(self, xp: Namespace, theta: Tensor) -> tuple[Tensor, Tensor]:
        """Return the shape and rate of the quasi-Lindley lifetime."""

    def _lifetime(self, xp: Namespace, theta: Tensor) -> tuple[Tensor, Tensor]:
        # What remains of a quasi-Lindley life after time 1 is quasi-Lindley with a larger shape.
        alpha, rate = self._untruncated(xp, theta)
        return (alpha + rate if self.lowest else alpha), rate

    def _mass_terms(self, xp: Namespace, theta: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """Return log c, slope and rate, where P(lowest + m) = c (1 + slope m) exp(-rate m)."""
        alpha, rate = self._lifetime(xp, theta)
        log_first = QUASI_LINDLEY.logsf(xp, 1.0, alpha, rate)
        slope = rate / (1.0 + alpha) * xp.expm1(-rate) / xp.expm1(log_first)
        return xp.log1mexp(log_first), slope, rate

    def logpdf(self, xp: Namespace, x: Tensor, theta: Tensor) -> Tensor:
        log_c, slope, rate = self._mass_terms(xp, theta)
        steps = x - self.lowest
        return log_c + xp.log1p(slope * steps) - rate * steps

    def logsf(self, xp: Namespace, x: Tensor, theta: Tensor) -> Tensor:
        return QUASI_LINDLEY.logsf(xp, x + (1.0 - self.lowest), *self._lifetime(xp, theta))

    def loghazard(self, xp: Namespace, x: Tensor, theta: Tensor) -> Tensor:
        alpha, rate = self._lifetime(xp, theta)
        return QUASI_LINDLEY.logcdf(xp, 1.0, alpha + rate * (x - self.lowest), rate)

    def quantile(self, xp: Namespace, logit: Tensor, theta: Tensor) -> Tensor:
        lifetime = QUASI_LINDLEY.quantile(xp, logit, *self._lifetime(xp, theta))
        return self.lowest - xp.floor(-lifetime) - 1.0

    def draw(self, rng: np.random.Generator, size: Any, theta: Array) -> Array:
        return self.lowest + np.floor(QUASI_LINDLEY.draw(rng, size, *self._lifetime(NUMPY, theta)))

    def raw_moment(self, k: float, theta: Array) -> Array | None:
        if k % 1:
            return None
        log_c, slope, rate = self._mass_terms(NUMPY, theta)

        def geometric_moment(order: int) -> Array:
            j = np.arange(order, -1, -1)
            return np.polyval(
                special.stirling2(order, j) * special.factorial(j), 1 / np.expm1(rate)
            )

        # The binomial expansion of (lowest + m)**k. No term is negative, so none cancels.
        total = sum(
            math.comb(int(k), j) * (geometric_moment(j) + slope * geometric_moment(j + 1))
            for j in range(0 if self.lowest else int(k), int(k) + 1)
        )
        return total * np.exp(log_c) / -np.expm1(-rate)

    def mgf(self, t: Array, theta: Array) -> Array:
        log_c, slope, rate = self._mass_terms(NUMPY, theta)
        series = (1.0 + slope / np.expm1(rate - t)) / -np.expm1(t - rate)
        return np.where(t >= rate, np.inf, np.exp(log_c + t * self.lowest) * series)


class DiscreteLindley(_WholePart):
    """The discrete Lindley distribution, the whole part of a Lindley lifetime.

    P(m) = S(m) - S(m + 1), S(m) = (1 + theta m / (1 + theta)) exp(-theta m)
    """

    name = "discrete_lindley"
    parameters = (Parameter("theta", search=(1e-16, 25.0)),)
    source = "Gómez-Déniz and Calderín-Ojeda (2011), as in Kadić et al. (2023)"

    def _untruncated(self, xp: Namespace, theta: Tensor) -> tuple[Tensor, Tensor]:
        return theta, theta

    def guess(self, mean: Array) -> tuple[Array, ...]:
        return (np.log1p(2.0 / mean),)


class ModifiedDiscreteLindley(_WholePart):
    """The modified discrete Lindley distribution.

    P(m) = theta^2 (1 - theta)^m (m + 2) / (1 + theta)
    """

    name = "modified_discrete_lindley"
    parameters = (Parameter("theta", "unit", search=(1e-16, 1.0 - 1e-8)),)
    source = "Yilmaz et al. (2016)"

    def _untruncated(self, xp: Namespace, theta: Tensor) -> tuple[Tensor, Tensor]:
        rate = -xp.log1p(-theta)
        return theta + (1.0 + theta) * log_excess(xp, theta, rate), rate

    def guess(self, mean: Array) -> tuple[Array, ...]:
        return (2.0 / (2.0 + mean),)


class ZeroTruncatedDiscreteLindley(DiscreteLindley):
    """The discrete Lindley distribution, given that the count is at least 1.

    P(m) = (S(m) - S(m + 1)) / S(1), S(m) = (1 + theta m / (1 + theta)) exp(-theta m)
    """

    name = "zero_truncated_discrete_lindley"
    support = "positive_counts"
    source = "Kadić et al. (2023)"


class ZeroTruncatedModifiedDiscreteLindley(ModifiedDiscreteLindley):
    """The modified discrete Lindley distribution, given that the count is at least 1.

    P(m) = theta^2 (1 - theta)^(m - 1) (m + 2) / (1 + 2 theta)
    """

    name = "zero_truncated_modified_discrete_lindley"
    support = "positive_counts"


class PoissonLindley(_WholePart):
    """The Poisson-Lindley distribution: a Poisson count whose mean follows a Lindley law.

    P(m) = theta^2 (m + theta + 2) / (1 + theta)^(m + 3)
    """

    name = "poisson_lindley"
    parameters = (Parameter("theta", search=(1e-16, 1e8)),)
    source = "Sankaran (1970)"

    def _untruncated(self, xp: Namespace, theta: Tensor) -> tuple[Tensor, Tensor]:
        rate = xp.log1p(theta)
        return rate * (2.0 + theta) - log1p_deficit(xp, theta), rate

    def guess(self, mean: Array) -> tuple[Array, ...]:
        return LINDLEY.guess(mean)


class ZeroTruncatedPoissonLindley(PoissonLindley):
    """The Poisson-Lindley distribution, given that the count is at least 1.

    P(m) = theta^2 (m + theta + 2) / ((theta^2 + 3 theta + 1) (1 + theta)^m)
    """

    name = "zero_truncated_poisson_lindley"
    support = "positive_counts"
