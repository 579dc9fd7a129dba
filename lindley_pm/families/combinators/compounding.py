"""The minimum or maximum of a random number of independent baseline lifetimes."""

from dataclasses import dataclass
from typing import Any

from lindley_pm.families.combinators.distortions import Distortion
from lindley_pm.families.combinators.latent_counts import LatentCount
from lindley_pm.numerics.namespace import Namespace, Tensor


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


class Compound(Distortion):
    """A family whose first parameter is the count's and whose others are the baseline's."""

    extreme: Extreme

    def bend(self, xp: Namespace, logit: Tensor, param: Tensor) -> Tensor:
        return logit + self.extreme.shift(xp, logit, param)

    def unbend(self, xp: Namespace, logit: Tensor, param: Tensor) -> Tensor:
        return self.extreme.baseline_logit(xp, logit, param)

    def log_weight(self, xp: Namespace, logit: Tensor, param: Tensor) -> Tensor:
        complement = xp.sigmoid(-logit if self.extreme.largest else logit)
        return self.extreme.log_weight(xp, complement, param)

    def logpdf(self, xp: Namespace, x: Tensor, param: Tensor, *rest: Any) -> Tensor:
        # One tail is all that the weight needs, and costs less than the log odds.
        complement = self.baseline.sf if self.extreme.largest else self.baseline.cdf
        weight = self.extreme.log_weight(xp, complement(xp, x, *rest), param)
        return self.baseline.logpdf(xp, x, *rest) + weight
