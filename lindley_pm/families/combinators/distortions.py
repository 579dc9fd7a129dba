"""Combinators that keep the clock and bend the probabilities: F is a function of F0.

Each is a map of the log odds, which keep their digits in both tails.
"""

import math
from abc import abstractmethod
from typing import Any

from lindley_pm.families.combinators.derived import (
    Derived,
    Wrapper,
    log_slope_at_zero,
)
from lindley_pm.families.parameters import Parameter
from lindley_pm.numerics.namespace import NUMPY, Array, Namespace, Tensor
from lindley_pm.numerics.safe_expressions import (
    log1mexp_from_log,
    log_probability_between,
    log_softplus,
)

_SETTLED_LOGIT = 600.0  # from here on the hazard is a constant multiple of the baseline's


class Distortion(Wrapper):
    """A family whose log odds are an increasing function of the baseline's, given `param`."""

    @abstractmethod
    def bend(self, xp: Namespace, logit: Tensor, param: Tensor) -> Tensor:
        """Return the log odds, given the baseline's."""

    @abstractmethod
    def unbend(self, xp: Namespace, logit: Tensor, param: Tensor) -> Tensor:
        """Return the baseline's log odds, given the family's."""

    @abstractmethod
    def log_weight(self, xp: Namespace, logit: Tensor, param: Tensor) -> Tensor:
        """Return log(f / f0), given the baseline's log odds."""

    def logpdf(self, xp: Namespace, x: Tensor, param: Tensor, *rest: Any) -> Tensor:
        if self.discrete:
            first, high = x <= self.lowest, self.logit(xp, x, param, *rest)
            low = self.logit(xp, xp.where(first, x, x - 1.0), param, *rest)
            step = log_probability_between(xp, xp.where(first, high - 1.0, low), high)
            return xp.where(first, -xp.softplus(-high), step)
        if self.lowest == 0 and self.baseline.finite_at_zero:
            # A time of 0 is valid here, and its infinite log odds would put NaN into the gradient.
            logit = self.baseline.logit(xp, xp.where(x <= 0, 1.0, x), *rest)
            logit = xp.where(x <= 0, -math.inf, logit)
        else:
            logit = self.baseline.logit(xp, x, *rest)
        return self.baseline.logpdf(xp, x, *rest) + self.log_weight(xp, logit, param)

    def logpdf_from_log(self, xp: Namespace, log_x: Tensor, param: Tensor, *rest: Any) -> Tensor:
        weight = self.log_weight(xp, self.baseline.logit_from_log(xp, log_x, *rest), param)
        return self.baseline.logpdf_from_log(xp, log_x, *rest) + weight

    def logpdf_at_zero(self, xp: Namespace, param: Tensor, *rest: Any) -> Tensor:
        weight = self.log_weight(xp, -_SETTLED_LOGIT + 0.0 * param, param)
        return self.baseline.logpdf_at_zero(xp, *rest) + weight

    def logit(self, xp: Namespace, x: Tensor, param: Tensor, *rest: Any) -> Tensor:
        return self.bend(xp, self.baseline.logit(xp, x, *rest), param)

    def logit_from_log(self, xp: Namespace, log_x: Tensor, param: Tensor, *rest: Any) -> Tensor:
        return self.bend(xp, self.baseline.logit_from_log(xp, log_x, *rest), param)

    def logcdf(self, xp: Namespace, x: Tensor, *params: Any) -> Tensor:
        return -xp.softplus(-self.logit(xp, x, *params))

    def logsf(self, xp: Namespace, x: Tensor, *params: Any) -> Tensor:
        return -xp.softplus(self.logit(xp, x, *params))

    def cdf(self, xp: Namespace, x: Tensor, *params: Any) -> Tensor:
        return xp.sigmoid(self.logit(xp, x, *params))

    def loghazard(self, xp: Namespace, x: Tensor, param: Tensor, *rest: Any) -> Tensor:
        logit, hazard = self.baseline.logit(xp, x, *rest), self.baseline.loghazard(xp, x, *rest)
        far = logit > _SETTLED_LOGIT
        if self.discrete:
            return xp.where(far, hazard, super().loghazard(xp, x, param, *rest))
        logit = xp.where(far, _SETTLED_LOGIT, logit)
        survival_ratio = xp.softplus(self.bend(xp, logit, param)) - xp.softplus(logit)
        return hazard + self.log_weight(xp, logit, param) + survival_ratio

    def quantile(self, xp: Namespace, logit: Tensor, param: Tensor, *rest: Any) -> Tensor:
        return self.baseline.quantile(xp, self.unbend(xp, logit, param), *rest)

    def log_quantile(self, xp: Namespace, logit: Tensor, param: Tensor, *rest: Any) -> Tensor:
        return self.baseline.log_quantile(xp, self.unbend(xp, logit, param), *rest)

    def warp(self, x: Array) -> Array:
        return self.baseline.warp(x)

    def pace_link(self, log_x: Array, logit: Array, param: Array, *rest: Any) -> Array:
        return self.baseline.pace_link(log_x, self.unbend(NUMPY, logit, param), *rest)


class Exponentiated(Distortion, Derived):
    """For a whole alpha, the last of that many baseline lifetimes."""

    kind = "exponentiated"
    formula = "A power of the baseline's distribution function: F = F0^alpha."
    own = Parameter("alpha", search=(1e-8, 1e100))

    def bend(self, xp: Namespace, logit: Tensor, param: Tensor) -> Tensor:
        log_minus_logcdf = log_softplus(xp, -logit) + xp.log(param)
        return -xp.exp(log_minus_logcdf) - log1mexp_from_log(xp, log_minus_logcdf)

    def unbend(self, xp: Namespace, logit: Tensor, param: Tensor) -> Tensor:
        return self.bend(xp, logit, 1.0 / param)

    def log_weight(self, xp: Namespace, logit: Tensor, param: Tensor) -> Tensor:
        # Where even the log of F0 has left floating point, so has the log density.
        lost = logit <= -math.inf
        weight = xp.log(param) - (param - 1.0) * xp.softplus(-xp.where(lost, 0.0, logit))
        return xp.where(lost, -math.inf, weight)

    def power_near_zero(self, xp: Namespace, param: Tensor, *rest: Any) -> tuple[Tensor, Tensor]:
        order, log_factor = self.baseline.power_near_zero(xp, *rest)
        return param * order, param * log_factor

    def logpdf_at_zero(self, xp: Namespace, *params: Any) -> Tensor:
        return log_slope_at_zero(xp, *self.power_near_zero(xp, *params))


class MarshallOlkin(Distortion, Derived):
    """The odds of survival are alpha times the baseline's."""

    kind = "marshall_olkin"
    formula = "The baseline's odds of survival times alpha: S = alpha S0 / (1 - (1 - alpha) S0)."
    own = Parameter("alpha", search=(1e-16, 1e100))

    def bend(self, xp: Namespace, logit: Tensor, param: Tensor) -> Tensor:
        return logit - xp.log(param)

    def unbend(self, xp: Namespace, logit: Tensor, param: Tensor) -> Tensor:
        return logit + xp.log(param)

    def log_weight(self, xp: Namespace, logit: Tensor, param: Tensor) -> Tensor:
        return xp.log(param) - 2.0 * xp.log(xp.sigmoid(logit) + param * xp.sigmoid(-logit))


class Transmuted(Distortion, Derived):
    """A mixture of the first and the last of two baseline lifetimes."""

    kind = "transmuted"
    formula = "The quadratic rank transmutation of the baseline: F = F0 (1 + alpha S0)."
    own = Parameter("alpha", "signed", "shape", "maximum-of-two {}", "minimum-of-two {}")

    def bend(self, xp: Namespace, logit: Tensor, param: Tensor) -> Tensor:
        raised = _log_mixture(xp, logit, 1.0, 1.0 + param)
        return logit + raised - _log_mixture(xp, logit, 1.0 - param, 1.0)

    def unbend(self, xp: Namespace, logit: Tensor, param: Tensor) -> Tensor:
        # F0 = 2 F / (1 + alpha + root) and S0 = 2 S / (1 - alpha + root), with nothing cancelling.
        log_root = 0.5 * _log_mixture(xp, logit, (1.0 - param) ** 2, (1.0 + param) ** 2)
        below, above = (xp.softplus(xp.log(1.0 + sign * param) - log_root) for sign in (1.0, -1.0))
        return logit - below + above

    def log_weight(self, xp: Namespace, logit: Tensor, param: Tensor) -> Tensor:
        return _log_mixture(xp, logit, 1.0 - param, 1.0 + param)

    def logpdf_at_zero(self, xp: Namespace, param: Tensor, *rest: Any) -> Tensor:
        order, log_factor = self.baseline.power_near_zero(xp, *rest)
        last_of_two = log_slope_at_zero(xp, 2.0 * order, 2.0 * log_factor)
        return xp.where(param > -1.0, super().logpdf_at_zero(xp, param, *rest), last_of_two)


def _log_mixture(xp: Namespace, logit: Tensor, of_cdf: Tensor, of_sf: Tensor) -> Tensor:
    """Return log(of_cdf F + of_sf S), even where one weight is 0 and the other tail underflows."""
    total = xp.log(of_cdf * xp.sigmoid(logit) + of_sf * xp.sigmoid(-logit))
    no_cdf = of_cdf < of_sf
    lone = xp.log(of_cdf + of_sf) - xp.softplus(xp.where(no_cdf, logit, -logit))
    return xp.where(of_cdf * of_sf > 0, total, lone)
