"""Combinators that change the clock: a power of time, and its reciprocal."""

from dataclasses import replace
from typing import Any, Literal

from lindley_pm.families.combinators.derived import Derived, log_slope_at_zero
from lindley_pm.families.parameters import ALL_FLOATS, Parameter
from lindley_pm.numerics.namespace import LARGEST_LOG, Array, Namespace, Tensor, ieee_limits

_FAR_LOGIT = 600.0  # beyond this the log density and the log survival cancel
_SWAPPED: dict[str, Literal["shape", "rate", "scale"]] = {
    "shape": "shape",
    "rate": "scale",
    "scale": "rate",
}


class Power(Derived):
    """The lifetime whose power follows the baseline. That power is only ever held as a log."""

    kind = "power"
    formula = "A power of the lifetime follows the baseline: S(x) = S0(x^alpha)."
    own = Parameter("alpha", search=(1e-6, 1e6))
    supports = ("positive",)

    def _inherited(self, parameter: Parameter) -> Parameter:
        inherited = super()._inherited(parameter)
        pace = self.baseline.pace_index
        if pace is None or parameter != self.baseline.parameters[pace]:
            # Beyond its usual end a shape can narrow the law to less than a power can resolve.
            return replace(inherited, search=None) if self.baseline.name == "gamma" else inherited
        # It now acts on x**alpha, so it is no rate or scale of x, and can have any magnitude.
        search = ALL_FLOATS if parameter.domain.link == "log" else parameter.search
        return replace(inherited, role="shape", search=search)

    def logpdf_from_log(self, xp: Namespace, log_x: Tensor, alpha: Tensor, *rest: Any) -> Tensor:
        density = self.baseline.logpdf_from_log(xp, alpha * log_x, *rest)
        return density + (alpha - 1.0) * log_x + xp.log(alpha)

    def logit_from_log(self, xp: Namespace, log_x: Tensor, alpha: Tensor, *rest: Any) -> Tensor:
        return self.baseline.logit_from_log(xp, alpha * log_x, *rest)

    def log_quantile(self, xp: Namespace, logit: Tensor, alpha: Tensor, *rest: Any) -> Tensor:
        return self.baseline.log_quantile(xp, logit, *rest) / alpha

    def logpdf(self, xp: Namespace, x: Tensor, *params: Any) -> Tensor:
        return self.logpdf_from_log(xp, xp.log(x), *params)

    def logit(self, xp: Namespace, x: Tensor, *params: Any) -> Tensor:
        return self.logit_from_log(xp, xp.log(x), *params)

    def logcdf(self, xp: Namespace, x: Tensor, *params: Any) -> Tensor:
        return -xp.softplus(-self.logit(xp, x, *params))

    def logsf(self, xp: Namespace, x: Tensor, *params: Any) -> Tensor:
        return -xp.softplus(self.logit(xp, x, *params))

    def quantile(self, xp: Namespace, logit: Tensor, *params: Any) -> Tensor:
        return xp.exp(self.log_quantile(xp, logit, *params))

    def loghazard(self, xp: Namespace, x: Tensor, alpha: Tensor, *rest: Any) -> Tensor:
        log_y = alpha * xp.log(x)
        far = self.logit(xp, x, alpha, *rest) > _FAR_LOGIT
        y = xp.exp(xp.where(far, xp.where(log_y < LARGEST_LOG, log_y, LARGEST_LOG), 0.0))
        chained = self.baseline.loghazard(xp, y, *rest) + log_y + xp.log(alpha) - xp.log(x)
        return xp.where(far, chained, super().loghazard(xp, x, alpha, *rest))

    def power_near_zero(self, xp: Namespace, alpha: Tensor, *rest: Any) -> tuple[Tensor, Tensor]:
        order, log_factor = self.baseline.power_near_zero(xp, *rest)
        return alpha * order, log_factor

    def logpdf_at_zero(self, xp: Namespace, *params: Any) -> Tensor:
        return log_slope_at_zero(xp, *self.power_near_zero(xp, *params))

    def pace_link(self, log_x: Array, logit: Array, alpha: Array, *rest: Any) -> Array:
        return self.baseline.pace_link(alpha * log_x, logit, *rest)


class Inverse(Derived):
    """The lifetime whose reciprocal follows the baseline."""

    kind = "inverse"
    formula = "The reciprocal of the lifetime follows the baseline: F(x) = S0(1 / x)."
    supports = ("positive",)

    def _inherited(self, parameter: Parameter) -> Parameter:
        return replace(super()._inherited(parameter), role=_SWAPPED[parameter.role])

    def logpdf(self, xp: Namespace, x: Tensor, *params: Any) -> Tensor:
        return self.baseline.logpdf(xp, 1.0 / x, *params) - 2.0 * xp.log(x)

    def logcdf(self, xp: Namespace, x: Tensor, *params: Any) -> Tensor:
        return self.baseline.logsf(xp, 1.0 / x, *params)

    def logsf(self, xp: Namespace, x: Tensor, *params: Any) -> Tensor:
        return self.baseline.logcdf(xp, 1.0 / x, *params)

    def logit(self, xp: Namespace, x: Tensor, *params: Any) -> Tensor:
        return -self.baseline.logit(xp, 1.0 / x, *params)

    def cdf(self, xp: Namespace, x: Tensor, *params: Any) -> Tensor:
        return self.baseline.sf(xp, 1.0 / x, *params)

    def quantile(self, xp: Namespace, logit: Tensor, *params: Any) -> Tensor:
        return 1.0 / self.baseline.quantile(xp, -logit, *params)

    def logpdf_from_log(self, xp: Namespace, log_x: Tensor, *params: Any) -> Tensor:
        return self.baseline.logpdf_from_log(xp, -log_x, *params) - 2.0 * log_x

    def logit_from_log(self, xp: Namespace, log_x: Tensor, *params: Any) -> Tensor:
        return -self.baseline.logit_from_log(xp, -log_x, *params)

    def log_quantile(self, xp: Namespace, logit: Tensor, *params: Any) -> Tensor:
        return -self.baseline.log_quantile(xp, -logit, *params)

    def logpdf_at_zero(self, xp: Namespace, *params: Any) -> Tensor:
        return log_slope_at_zero(xp, *self.power_near_zero(xp, *params))

    def information(self, *params: Any) -> Array | None:
        return self.baseline.information(*params)  # a one-to-one change of the data loses none

    def warp(self, x: Array) -> Array:
        with ieee_limits():
            return 1.0 / self.baseline.warp(1.0 / x)

    def guess(self, mean: Array) -> tuple[Array, ...] | None:
        return self.baseline.guess(1.0 / mean)

    def pace_link(self, log_x: Array, logit: Array, *others: Any) -> Array:
        return self.baseline.pace_link(-log_x, -logit, *others)
