"""The minimum or maximum of a random number of independent baseline lifetimes."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from lindley_pm.families.base import Family
from lindley_pm.families.combinators.latent_counts import LatentCount
from lindley_pm.numerics.namespace import Array, Namespace, Tensor


@dataclass(frozen=True)
class Extreme:
    """How a count turns a baseline's log odds, log(F0 / S0), into those of its extreme.

    The maximum has F = phi(F0), and the minimum has S = phi(S0). `param` is the count's.
    """

    count: LatentCount
    largest: bool

    def _oriented(self, logit: Tensor) -> Tensor:
        return logit if self.largest else -logit

    def log_weight(self, xp: Namespace, v: Tensor, param: Tensor) -> Tensor:
        """Return log(f / f0), where v is S0 for the maximum and F0 for the minimum."""
        return self.count.log_slope(xp, v, param)

    def shift(self, xp: Namespace, baseline_logit: Tensor, param: Tensor) -> Tensor:
        """Return the extreme's log odds less the baseline's."""
        return self._oriented(self.count.logit_shift(xp, self._oriented(baseline_logit), param))

    def baseline_logit(self, xp: Namespace, logit: Tensor, param: Tensor) -> Tensor:
        """Return the baseline's log odds at the point where the extreme has `logit`."""
        return self._oriented(self.count.inverse(xp, self._oriented(logit), param))


class Compound(Family):
    """A family whose first parameter is the count's and whose others are the baseline's."""

    extreme: Extreme
    baseline: Family

    def _log_weight(self, xp: Namespace, x: Tensor, param: Tensor, *rest: Any) -> Tensor:
        complement = self.baseline.sf if self.extreme.largest else self.baseline.cdf
        return self.extreme.log_weight(xp, complement(xp, x, *rest), param)

    def logpdf(self, xp: Namespace, x: Tensor, param: Tensor, *rest: Any) -> Tensor:
        return self.baseline.logpdf(xp, x, *rest) + self._log_weight(xp, x, param, *rest)

    def logpdf_at_zero(self, xp: Namespace, param: Tensor, *rest: Any) -> Tensor:
        weight = self.extreme.log_weight(xp, float(self.extreme.largest), param)
        return self.baseline.logpdf_at_zero(xp, *rest) + weight

    def logit(self, xp: Namespace, x: Tensor, param: Tensor, *rest: Any) -> Tensor:
        logit = self.baseline.logit(xp, x, *rest)
        return logit + self.extreme.shift(xp, logit, param)

    def logcdf(self, xp: Namespace, x: Tensor, param: Tensor, *rest: Any) -> Tensor:
        return -xp.softplus(-self.logit(xp, x, param, *rest))

    def logsf(self, xp: Namespace, x: Tensor, param: Tensor, *rest: Any) -> Tensor:
        return -xp.softplus(self.logit(xp, x, param, *rest))

    def cdf(self, xp: Namespace, x: Tensor, param: Tensor, *rest: Any) -> Tensor:
        return xp.sigmoid(self.logit(xp, x, param, *rest))

    def loghazard(self, xp: Namespace, x: Tensor, param: Tensor, *rest: Any) -> Tensor:
        logit = self.baseline.logit(xp, x, *rest)
        shift = self.extreme.shift(xp, logit, param)
        # log(S0 / S), arranged so that no two large terms meet in either tail.
        upper = logit > 0
        outward = xp.where(upper, -1.0, 1.0)
        survival_ratio = (
            xp.where(upper, shift, 0.0)
            + xp.softplus(outward * (logit + shift))
            - xp.softplus(outward * logit)
        )
        hazard = self.baseline.loghazard(xp, x, *rest)
        return hazard + self._log_weight(xp, x, param, *rest) + survival_ratio

    def quantile(self, xp: Namespace, logit: Tensor, param: Tensor, *rest: Any) -> Tensor:
        return self.baseline.quantile(xp, self.extreme.baseline_logit(xp, logit, param), *rest)

    def warp(self, x: Array) -> Array:
        return self.baseline.warp(x)

    def _identity(self) -> Hashable:
        return self.name, self.baseline
