"""The extended power Lindley family: a power of the quasi-Lindley law, in other parameters."""

from lindley_pm.families.base import Family
from lindley_pm.families.builtin.quasi_lindley import QUASI_LINDLEY
from lindley_pm.families.combinators.time_changes import Power
from lindley_pm.families.parameters import ALL_FLOATS, Parameter
from lindley_pm.numerics.namespace import Array, Namespace, Tensor


class _TwoParameterLindley(Family):
    """S(x) = (1 + beta theta x / (theta + beta)) exp(-theta x)"""

    name = "two_parameter_lindley"
    parameters = (
        Parameter("beta", "positive", "shape", "weibull", "power(Gamma(2))", ALL_FLOATS),
        Parameter("theta", search=ALL_FLOATS),
    )
    tied_index, pace_index = 0, 1

    def logpdf(self, xp: Namespace, x: Tensor, beta: Tensor, theta: Tensor) -> Tensor:
        return QUASI_LINDLEY.logpdf(xp, x, theta / beta, theta)

    def logsf(self, xp: Namespace, x: Tensor, beta: Tensor, theta: Tensor) -> Tensor:
        return QUASI_LINDLEY.logsf(xp, x, theta / beta, theta)

    def loghazard(self, xp: Namespace, x: Tensor, beta: Tensor, theta: Tensor) -> Tensor:
        return QUASI_LINDLEY.loghazard(xp, x, theta / beta, theta)

    def logpdf_from_log(self, xp: Namespace, log_x: Tensor, beta: Tensor, theta: Tensor) -> Tensor:
        return QUASI_LINDLEY.logpdf_from_log(xp, log_x, theta / beta, theta)

    def logit_from_log(self, xp: Namespace, log_x: Tensor, beta: Tensor, theta: Tensor) -> Tensor:
        return QUASI_LINDLEY.logit_from_log(xp, log_x, theta / beta, theta)

    def log_quantile(self, xp: Namespace, logit: Tensor, beta: Tensor, theta: Tensor) -> Tensor:
        return QUASI_LINDLEY.log_quantile(xp, logit, theta / beta, theta)

    def pace_link(self, log_x: Array, logit: Array, ratio: Array) -> Array:
        return QUASI_LINDLEY.pace_link(log_x, logit, 1.0 / ratio)


_unnamed = Power(_TwoParameterLindley())
_unnamed = _unnamed.declaring(_unnamed.parameters[0], *_TwoParameterLindley.parameters)
EXTENDED_POWER_LINDLEY = _unnamed.named(
    "extended_power_lindley",
    "Alkarni (2015)",
    "S(x) = (1 + beta theta x^alpha / (theta + beta)) exp(-theta x^alpha)",
)
