"""The Nadarajah-Haghighi family."""

import numpy as np

from lindley_pm.families.base import Family
from lindley_pm.families.parameters import Parameter
from lindley_pm.families.properties.exact_scores import LOGITS, information_from_scores
from lindley_pm.numerics.namespace import NUMPY, Array, Namespace, Tensor


class NadarajahHaghighi(Family):
    """The Nadarajah-Haghighi extension of the exponential distribution.

    f(x) = alpha lam (1 + lam x)^(alpha - 1) exp(1 - (1 + lam x)^alpha)
    """

    name = "nadarajah_haghighi"
    parameters = (Parameter("alpha", upper_limit="Gompertz"), Parameter("lam", role="rate"))
    source = "Nadarajah and Haghighi (2011), as in Hamada et al. (2024)"

    def logpdf(self, xp: Namespace, x: Tensor, alpha: Tensor, lam: Tensor) -> Tensor:
        growth = xp.log1p(lam * x)
        # exp is cheaper than expm1, and a log density needs only absolute accuracy.
        return (alpha - 1.0) * growth - xp.exp(alpha * growth) + (xp.log(alpha * lam) + 1.0)

    def logsf(self, xp: Namespace, x: Tensor, alpha: Tensor, lam: Tensor) -> Tensor:
        return -xp.expm1(alpha * xp.log1p(lam * x))

    def loghazard(self, xp: Namespace, x: Tensor, alpha: Tensor, lam: Tensor) -> Tensor:
        return xp.log(alpha * lam) + (alpha - 1.0) * xp.log1p(lam * x)

    def quantile(self, xp: Namespace, logit: Tensor, alpha: Tensor, lam: Tensor) -> Tensor:
        return xp.expm1(xp.log1p(xp.softplus(logit)) / alpha) / lam

    def information(self, alpha: Array, lam: Array) -> Array:
        alpha, hazard = alpha[..., None], NUMPY.softplus(LOGITS)
        growth = np.log1p(hazard) / alpha
        rate_score = np.exp(-growth) + alpha * hazard * np.expm1(-growth)
        return information_from_scores(1.0 / alpha - hazard * growth, rate_score, lam)
