"""A family that the package does not ship, written as a user would: no quantile, no moments."""

from lindley_pm.families.base import Family
from lindley_pm.families.parameters import Parameter
from lindley_pm.numerics.safe_expressions import log_power_at_zero


class LogLogistic(Family):
    """The log-logistic distribution. Its moments exist only below the order c.

    S(x) = 1 / (1 + (x / scale)^c)
    """

    name = "log_logistic"
    parameters = (Parameter("c"), Parameter("scale", role="scale"))
    source = "classical"

    def logpdf(self, xp, x, c, scale):
        z = c * (xp.log(x) - xp.log(scale))
        return xp.log(c) - xp.log(x) + z - 2.0 * xp.softplus(z)

    def logsf(self, xp, x, c, scale):
        return -xp.softplus(c * (xp.log(x) - xp.log(scale)))

    def logpdf_at_zero(self, xp, c, scale):
        return log_power_at_zero(xp, c - 1.0, -xp.log(scale))


class KumaraswamyWeibull(Family):
    """Four parameters. At a = 1 it is a Weibull law, in which b and lam cannot be told apart.

    S(x) = (1 - (1 - exp(-(lam x)^c))^a)^b
    """

    name = "kumaraswamy_weibull"
    parameters = (Parameter("a"), Parameter("b"), Parameter("c"), Parameter("lam", role="rate"))

    def logpdf(self, xp, x, a, b, c, lam):
        z = c * xp.log(lam * x)
        log_g = xp.log1mexp(-xp.exp(z))
        rest = (a - 1.0) * log_g + (b - 1.0) * xp.log1mexp(a * log_g)
        return xp.log(a * b * c / x) + z - xp.exp(z) + rest

    def logsf(self, xp, x, a, b, c, lam):
        return b * xp.log1mexp(a * xp.log1mexp(-((lam * x) ** c)))
