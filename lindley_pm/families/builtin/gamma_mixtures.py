"""The Lindley variants that mix a Gamma(alpha) with a Gamma(alpha + 1) law of the same rate."""

from abc import abstractmethod
from typing import Any

import numpy as np
from scipy import special

from lindley_pm.families.base import Family
from lindley_pm.families.builtin.gamma import GAMMA
from lindley_pm.families.parameters import ALL_FLOATS, Parameter
from lindley_pm.families.properties.exact_scores import symmetric_matrix
from lindley_pm.numerics.incomplete_gamma import upper_fraction
from lindley_pm.numerics.namespace import NUMPY, Array, Namespace, Tensor
from lindley_pm.numerics.safe_expressions import log_power_at_zero, log_sum

_NODES = 300


class _GammaMixture(Family):
    @abstractmethod
    def _terms(self, *params: Any) -> tuple[Tensor, Tensor, Tensor]:
        """Return alpha, the odds of the second component, and the rate."""

    def logpdf(self, xp: Namespace, x: Tensor, *params: Any) -> Tensor:
        alpha, odds, theta = self._terms(*params)
        weight = xp.softplus(xp.log(x) + xp.log(odds * theta / alpha)) - xp.log1p(odds)
        return GAMMA.logpdf(xp, x, alpha, theta) + weight

    def logpdf_at_zero(self, xp: Namespace, *params: Any) -> Tensor:
        alpha, odds, theta = self._terms(*params)
        return log_power_at_zero(xp, alpha - 1.0, xp.log(theta) - xp.log1p(odds))

    def logit(self, xp: Namespace, x: Tensor, *params: Any) -> Tensor:
        alpha, odds, theta = self._terms(*params)
        # The components' tails differ by one term, so each tail is the smaller plus a share of it.
        log_gap = GAMMA.logpdf(xp, x, alpha + 1.0, theta) - xp.log(theta) - xp.log1p(odds)
        below = xp.log_gammainc(alpha + 1.0, theta * x)
        above = xp.log_gammaincc(alpha, theta * x)
        return log_sum(xp, below, log_gap) - log_sum(xp, above, log_gap + xp.log(odds))

    def logcdf(self, xp: Namespace, x: Tensor, *params: Any) -> Tensor:
        return -xp.softplus(-self.logit(xp, x, *params))

    def logsf(self, xp: Namespace, x: Tensor, *params: Any) -> Tensor:
        return -xp.softplus(self.logit(xp, x, *params))

    def loghazard(self, xp: Namespace, x: Tensor, *params: Any) -> Tensor:
        alpha, odds, theta = self._terms(*params)
        start = 2.0 * alpha + 1000.0
        far = theta * x > start
        y = xp.where(far, theta * x, start)
        share = odds / alpha
        ratio = (1.0 / y + share) / (1.0 / upper_fraction(alpha, y, 8) * (1.0 + odds) + share)
        return xp.where(far, xp.log(theta * ratio), super().loghazard(xp, x, *params))

    def draw(self, rng: np.random.Generator, size: Any, *params: Any) -> Array:
        alpha, odds, theta = self._terms(*params)
        return rng.standard_gamma(alpha + (rng.random(size) * (1.0 + odds) < odds)) / theta

    def raw_moment(self, k: float, *params: Any) -> Array:
        alpha, odds, theta = self._terms(*params)
        return GAMMA.raw_moment(k, alpha, theta) * (1.0 + k / alpha * odds / (1.0 + odds))

    def standardized_moments(self, *params: Any) -> tuple[Array, Array, Array]:
        alpha, odds, theta = self._terms(*params)
        # The cumulants of a Gamma(alpha) plus those of an exponential that is added with chance w.
        w = odds / (1.0 + odds)
        second, third, fourth = (alpha - np.expm1(k * np.log1p(-w)) for k in (2, 3, 4))
        return second / theta / theta, 2.0 * third / second**1.5, 6.0 * fourth / second**2

    def mgf(self, t: Array, *params: Any) -> Array:
        alpha, odds, theta = self._terms(*params)
        return (GAMMA.mgf(t, alpha, theta) + odds * GAMMA.mgf(t, alpha + 1.0, theta)) / (1.0 + odds)

    def pace_link(self, log_x: Array, logit: Array, alpha: Array, *_: Any) -> Array:
        return GAMMA.log_quantile(NUMPY, logit, alpha + 0.5, 1.0) - log_x


class WeightedLindley(_GammaMixture):
    """The weighted Lindley distribution. Q is the regularised upper incomplete gamma function.

    S(x) = (theta Q(alpha, theta x) + alpha Q(alpha + 1, theta x)) / (theta + alpha)
    """

    name = "weighted_lindley"
    parameters = (Parameter("alpha", search=(1e-16, 1e13)), Parameter("theta", search=ALL_FLOATS))
    pace_index = 1
    source = "Ghitany et al. (2011)"

    def _terms(self, *params: Any) -> tuple[Tensor, Tensor, Tensor]:
        alpha, theta = params
        return alpha, alpha / theta, theta

    def information(self, alpha: Array, theta: Array) -> Array:
        # An exponential family: the Hessian of its log normaliser, arranged so as not to cancel.
        total = alpha + theta
        shape = (
            special.polygamma(1, alpha + 1.0) + theta / total * (alpha + total) / total / alpha**2
        )
        rate = alpha * (1.0 + (theta + total) / total / total) / theta / theta
        return symmetric_matrix(shape, -1.0 / theta - 1.0 / total**2, rate)


class GeneralizedLindley(_GammaMixture):
    """The generalized Lindley distribution. Q is the regularised upper incomplete gamma function.

    S(x) = (theta Q(alpha, theta x) + beta Q(alpha + 1, theta x)) / (theta + beta)
    """

    name = "generalized_lindley"
    parameters = (
        Parameter("alpha", search=(1e-8, 1e13)),
        Parameter("beta", "positive", "shape", "gamma", "Gamma(alpha + 1)", ALL_FLOATS),
        Parameter("theta", search=ALL_FLOATS),
    )
    tied_index, pace_index = 1, 2
    # The first component shrinks to a point at 0, and the information in log alpha stays finite.
    improper_as = "alpha -> 0"
    source = "Zakerzadeh and Dolati (2009)"

    def _terms(self, *params: Any) -> tuple[Tensor, Tensor, Tensor]:
        alpha, beta, theta = params
        return alpha, beta / theta, theta

    def information(self, alpha: Array, beta: Array, theta: Array) -> Array:
        # With y = theta x and g = alpha + odds y, the Hessian needs only E[y**k / g**2]. Each is a
        # multiple of the integral of exp(-alpha t) (1 + odds t)**-(alpha + k) over t > 0.
        odds = beta / theta
        a, r = alpha[..., None], odds[..., None]
        low, high = np.log(1e-17 / (a + (a + 2.0) * r)), np.log(45.0 / a)
        t = np.exp(low + (high - low) * np.linspace(0.0, 1.0, _NODES))
        terms = t * np.exp(-a * (t + np.log1p(r * t))) * (high - low) / (_NODES - 1) / (1.0 + r)
        k0, k1, k2 = ((terms / (1.0 + r * t) ** k).sum(axis=-1) for k in range(3))
        shared = 1.0 / (1.0 + odds) ** 2
        minus_one = -np.ones_like(shared)
        matrix = [
            [special.polygamma(1, alpha + 1.0) + k0 / alpha, k1, minus_one],
            [k1, (alpha + 1.0) * k2 - shared, -shared],
            [minus_one, -shared, alpha + odds * (2.0 + odds) * shared],
        ]
        unit = np.stack([-minus_one, theta, theta], axis=-1)
        return (
            np.moveaxis(np.array(matrix), (0, 1), (-2, -1)) / unit[..., None] / unit[..., None, :]
        )
