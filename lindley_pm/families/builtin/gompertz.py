"""The Gompertz family, in SciPy's shape and a rate."""

from lindley_pm.families.base import Family
from lindley_pm.families.parameters import Parameter
from lindley_pm.numerics.namespace import Namespace, Tensor
from lindley_pm.numerics.safe_expressions import log1mexp_from_log, log_softplus


class Gompertz(Family):
    """The Gompertz distribution, whose hazard c b exp(b x) grows exponentially.

    S(x) = exp(-c (exp(b x) - 1))
    """

    name = "gompertz"
    parameters = (
        Parameter("c", upper_limit="exponential", search=(1e-300, 1e8)),
        Parameter("b", role="rate"),
    )
    source = "Gompertz (1825)"

    def logpdf(self, xp: Namespace, x: Tensor, c: Tensor, b: Tensor) -> Tensor:
        return self.loghazard(xp, x, c, b) + self.logsf(xp, x, c, b)

    def logsf(self, xp: Namespace, x: Tensor, c: Tensor, b: Tensor) -> Tensor:
        return -c * xp.expm1(b * x)

    def logcdf(self, xp: Namespace, x: Tensor, c: Tensor, b: Tensor) -> Tensor:
        return log1mexp_from_log(xp, xp.log(c) + b * x + xp.log1mexp(-b * x))

    def loghazard(self, xp: Namespace, x: Tensor, c: Tensor, b: Tensor) -> Tensor:
        return b * x + (xp.log(c) + xp.log(b))

    def quantile(self, xp: Namespace, logit: Tensor, c: Tensor, b: Tensor) -> Tensor:
        return xp.softplus(log_softplus(xp, logit) - xp.log(c)) / b
