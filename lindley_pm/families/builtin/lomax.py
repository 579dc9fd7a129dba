"""The Lomax (Pareto II) family."""

import numpy as np
from scipy import special

from lindley_pm.families.base import Family
from lindley_pm.families.parameters import Parameter
from lindley_pm.families.properties.exact_scores import symmetric_matrix
from lindley_pm.numerics.namespace import Array, Namespace, Tensor


class Lomax(Family):
    """The Lomax distribution: exponential lifetimes whose rates follow a gamma law.

    S(x) = (1 + lam x)^(-alpha)
    """

    name = "lomax"
    parameters = (Parameter("alpha", upper_limit="exponential"), Parameter("lam", role="rate"))
    source = "Lomax (1954)"

    def logpdf(self, xp: Namespace, x: Tensor, alpha: Tensor, lam: Tensor) -> Tensor:
        return xp.log(alpha * lam) - (alpha + 1.0) * xp.log1p(lam * x)

    def logsf(self, xp: Namespace, x: Tensor, alpha: Tensor, lam: Tensor) -> Tensor:
        return -alpha * xp.log1p(lam * x)

    def loghazard(self, xp: Namespace, x: Tensor, alpha: Tensor, lam: Tensor) -> Tensor:
        return xp.log(alpha * lam) - xp.log1p(lam * x)

    def quantile(self, xp: Namespace, logit: Tensor, alpha: Tensor, lam: Tensor) -> Tensor:
        return xp.expm1(xp.softplus(logit) / alpha) / lam

    def raw_moment(self, k: float, alpha: Array, lam: Array) -> Array:
        finite = special.gamma(k + 1.0) / special.poch(alpha - k, k) / lam**k
        return np.where(alpha <= k, np.inf, finite)

    def information(self, alpha: Array, lam: Array) -> Array:
        cross = 1.0 / (lam * (alpha + 1.0))
        return symmetric_matrix(1.0 / alpha**2, cross, alpha / (lam**2 * (alpha + 2.0)))
