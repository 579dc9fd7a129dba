"""Zero-truncated counts M, through their generating function phi(u) = E[u**M].

Throughout, v = 1 - u. Compounding shifts the log odds of u by a smooth, bounded amount, and
working with that shift keeps every digit in both tails.
"""

from abc import ABC, abstractmethod

from lindley_pm.numerics.namespace import Namespace, Tensor
from lindley_pm.numerics.safe_expressions import log_excess, log_softplus, mean_decay, positive_root


class LatentCount(ABC):
    """A count of components, of which only the first or the last to fail is seen."""

    @abstractmethod
    def log_slope(self, xp: Namespace, v: Tensor, param: Tensor) -> Tensor:
        """Return log phi'(u)."""

    @abstractmethod
    def logit_shift(self, xp: Namespace, logit: Tensor, param: Tensor) -> Tensor:
        """Return logit(phi(u)) - logit(u), given logit(u)."""

    @abstractmethod
    def inverse(self, xp: Namespace, logit: Tensor, param: Tensor) -> Tensor:
        """Return logit(u), given logit(phi(u))."""


class LinearGeometricCount(LatentCount):
    """A count with P(m) proportional to (a + b m) q**(m - 1).

    It mixes a geometric law (the a term) with a negative binomial one (the b term).
    """

    @abstractmethod
    def terms(self, xp: Namespace, param: Tensor) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        """Return q, r = 1 - q, and the mixture weights of the a term and the b term."""

    def log_slope(self, xp: Namespace, v: Tensor, param: Tensor) -> Tensor:
        q, r, weight_a, weight_b = self.terms(xp, param)
        d = r + q * v
        s = r / d
        return xp.log(s / d * (weight_a + weight_b * s * (2.0 - d)))

    def logit_shift(self, xp: Namespace, logit: Tensor, param: Tensor) -> Tensor:
        q, r, weight_a, weight_b = self.terms(xp, param)
        mixed = weight_a + weight_b * r / (r + q * xp.sigmoid(-logit))
        return xp.log(r * mixed / (mixed + weight_b * q))

    def inverse(self, xp: Namespace, logit: Tensor, param: Tensor) -> Tensor:
        q, r, weight_a, weight_b = self.terms(xp, param)
        p, complement = xp.sigmoid(logit), xp.sigmoid(-logit)
        linear = (weight_a + weight_b * r) * complement - (1.0 + weight_b * q) * p
        # Solved for the odds ratio less 1, which keeps its digits as q falls to 0.
        rp = r * p
        constant = q * (rp + complement + weight_b * r)
        return logit + xp.log1p(positive_root(xp, rp * r, r * (2.0 * rp + linear), constant))


class GeometricCount(LinearGeometricCount):
    """P(m) = (1 - p) p**(m - 1)."""

    def terms(self, xp: Namespace, param: Tensor) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        return param, _complement(param), 1.0, 0.0


class ModifiedLindleyCount(LinearGeometricCount):
    """The zero-truncated modified discrete Lindley law: q = 1 - theta, a = 2, b = 1."""

    def terms(self, xp: Namespace, param: Tensor) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        total = 1.0 + 2.0 * param
        return 1.0 - param, param, 2.0 * param / total, 1.0 / total


class LindleyCount(LinearGeometricCount):
    """The zero-truncated discrete Lindley law, with q = lam = exp(-theta)."""

    def terms(self, xp: Namespace, param: Tensor) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        r, theta = _complement(param), -xp.log(param)
        # a = 1 - lam + (2 lam - 1) log(lam) cancels as lam nears 1, and b = r theta.
        a = r * (2.0 * theta - log_excess(xp, r, theta))
        return param, r, a / (a + theta), theta / (a + theta)


class PoissonCount(LatentCount):
    """The zero-truncated Poisson law."""

    def log_slope(self, xp: Namespace, v: Tensor, param: Tensor) -> Tensor:
        return -param * v - xp.log(mean_decay(xp, param))

    def logit_shift(self, xp: Namespace, logit: Tensor, param: Tensor) -> Tensor:
        u, v = xp.sigmoid(logit), xp.sigmoid(-logit)
        return xp.log(mean_decay(xp, param * u) / mean_decay(xp, param * v)) - param * v

    def inverse(self, xp: Namespace, logit: Tensor, param: Tensor) -> Tensor:
        log_expm1 = param + xp.log1mexp(-param)
        log_u = log_softplus(xp, log_expm1 - xp.softplus(-logit))
        log_v = log_softplus(xp, xp.log1mexp(-param) - logit - xp.softplus(-param - logit))
        return log_u - log_v


def _complement(q: Tensor) -> Tensor:
    # abs() stops PyTensor from reordering this subtraction into a later sum, which loses digits.
    return abs(1.0 - q)
