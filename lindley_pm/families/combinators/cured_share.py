"""A share of the units never fails."""

import math
from typing import Any

import numpy as np

from lindley_pm.families.combinators.derived import Derived
from lindley_pm.families.combinators.distortions import Distortion
from lindley_pm.families.parameters import Parameter
from lindley_pm.numerics.namespace import Array, Namespace, Tensor


class Cure(Distortion, Derived):
    """The mixture of the baseline with a lifetime that is infinite."""

    kind = "cure"
    formula = "A share of the units never fails: S = cure + (1 - cure) S0."
    own = Parameter("cure", "unit", lower_limit="{}")
    supports = ("positive", "real")
    defective = True

    def bend(self, xp: Namespace, logit: Tensor, cure: Tensor) -> Tensor:
        survival = cure + (1.0 - cure) * xp.sigmoid(-logit)
        return xp.log1p(-cure) - xp.softplus(-logit) - xp.log(survival)

    def unbend(self, xp: Namespace, logit: Tensor, cure: Tensor) -> Tensor:
        to_plateau = logit + xp.log(cure) - xp.log1p(-cure)
        never = to_plateau >= 0
        left = xp.log1p(-cure) + xp.log1mexp(xp.where(never, -1.0, to_plateau))
        return xp.where(never, math.inf, logit - left)

    def log_weight(self, xp: Namespace, logit: Tensor, cure: Tensor) -> Tensor:
        return xp.log1p(-cure)

    def logpdf(self, xp: Namespace, x: Tensor, cure: Tensor, *rest: Any) -> Tensor:
        return xp.log1p(-cure) + self.baseline.logpdf(xp, x, *rest)

    def loghazard(self, xp: Namespace, x: Tensor, cure: Tensor, *rest: Any) -> Tensor:
        # The baseline's hazard, times the share of the survivors that can still fail.
        odds_cured = xp.log(cure) - xp.log1p(-cure) - self.baseline.logsf(xp, x, *rest)
        return self.baseline.loghazard(xp, x, *rest) - xp.softplus(odds_cured)

    def quantile(self, xp: Namespace, logit: Tensor, cure: Tensor, *rest: Any) -> Tensor:
        inner = self.unbend(xp, logit, cure)
        never = inner >= math.inf
        x = self.baseline.quantile(xp, xp.where(never, 0.0, inner), *rest)
        return xp.where(never, math.inf, x)

    def failure_quantile(self, xp: Namespace, logit: Tensor, cure: Tensor, *rest: Any) -> Tensor:
        return self.baseline.quantile(xp, logit + 0.0 * cure, *rest)

    def lasting_share(self, cure: Tensor, *rest: Any) -> Tensor:
        return cure

    def raw_moment(self, k: float, cure: Array, *rest: Any) -> Array:
        return 0.0 * cure + (math.inf if k else 1.0)

    def standardized_moments(self, cure: Array, *rest: Any) -> tuple[Array, Array, Array]:
        return cure + math.inf, cure + np.nan, cure + np.nan

    def pace_link(self, log_x: Array, logit: Array, cure: Array, *rest: Any) -> Array:
        return self.baseline.pace_link(log_x, logit + 0.0 * cure, *rest)
