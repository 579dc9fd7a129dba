"""Baselines of the LiG families that are not offered as families of their own."""

import numpy as np

from lindley_pm.families.base import Family
from lindley_pm.families.builtin.exponential import EXPONENTIAL
from lindley_pm.families.parameters import Parameter
from lindley_pm.numerics.namespace import Array, Namespace, Tensor


class Pareto(Family):
    """S(x) = (1 + x)^(-nu): log(1 + X) is exponential with rate nu."""

    name = "pareto"
    parameters = (Parameter("nu", role="rate"),)

    def logpdf(self, xp: Namespace, x: Tensor, nu: Tensor) -> Tensor:
        return xp.log(nu) - (nu + 1.0) * xp.log1p(x)

    def logsf(self, xp: Namespace, x: Tensor, nu: Tensor) -> Tensor:
        return -nu * xp.log1p(x)

    def logit(self, xp: Namespace, x: Tensor, nu: Tensor) -> Tensor:
        return EXPONENTIAL.logit(xp, xp.log1p(x), nu)

    def loghazard(self, xp: Namespace, x: Tensor, nu: Tensor) -> Tensor:
        return xp.log(nu) - xp.log1p(x)

    def quantile(self, xp: Namespace, logit: Tensor, nu: Tensor) -> Tensor:
        return xp.expm1(EXPONENTIAL.quantile(xp, logit, nu))

    def warp(self, x: Array) -> Array:
        return np.log1p(x)


class Logistic(Family):
    """F(x) = 1 / (1 + exp(-theta x)) on the whole line."""

    name = "logistic"
    parameters = (Parameter("theta", role="rate"),)
    support = "real"

    def logpdf(self, xp: Namespace, x: Tensor, theta: Tensor) -> Tensor:
        return xp.log(theta) + theta * x - 2.0 * xp.softplus(theta * x)

    def logsf(self, xp: Namespace, x: Tensor, theta: Tensor) -> Tensor:
        return -xp.softplus(theta * x)

    def logcdf(self, xp: Namespace, x: Tensor, theta: Tensor) -> Tensor:
        return -xp.softplus(-theta * x)

    def logit(self, xp: Namespace, x: Tensor, theta: Tensor) -> Tensor:
        return theta * x

    def cdf(self, xp: Namespace, x: Tensor, theta: Tensor) -> Tensor:
        return xp.sigmoid(theta * x)

    def sf(self, xp: Namespace, x: Tensor, theta: Tensor) -> Tensor:
        return xp.sigmoid(-theta * x)

    def loghazard(self, xp: Namespace, x: Tensor, theta: Tensor) -> Tensor:
        return xp.log(theta) + self.logcdf(xp, x, theta)

    def quantile(self, xp: Namespace, logit: Tensor, theta: Tensor) -> Tensor:
        return logit / theta
