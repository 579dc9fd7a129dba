"""Families of the first failure among a random number of exponential components."""

from lindley_pm.families.builtin.exponential import EXPONENTIAL
from lindley_pm.families.combinators.compounding import Compound, Extreme
from lindley_pm.families.combinators.latent_counts import (
    GeometricCount,
    ModifiedLindleyCount,
    PoissonCount,
)
from lindley_pm.families.parameters import Parameter

_RATE = Parameter("beta", role="rate")


class EMDL(Compound):
    """The exponential modified discrete Lindley distribution.

    f(x) = theta^2 beta u (3 - (1 - theta) u) / ((1 + 2 theta) (1 - (1 - theta) u)^3),
    u = exp(-beta x)
    """

    name = "emdl"
    parameters = (
        Parameter("theta", "unit", lower_limit="Lomax(2)", upper_limit="exponential"),
        _RATE,
    )
    extreme = Extreme(ModifiedLindleyCount(), largest=False)
    baseline = EXPONENTIAL
    source = "Yilmaz et al. (2016)"


class ExponentialGeometric(Compound):
    """The exponential-geometric distribution.

    f(x) = (1 - p) beta u / (1 - p u)^2, u = exp(-beta x)
    """

    name = "exponential_geometric"
    parameters = (
        Parameter("p", "unit", "shape", "exponential", "Lomax(1)", search=(1e-8, 1.0 - 1e-12)),
        _RATE,
    )
    extreme = Extreme(GeometricCount(), largest=False)
    baseline = EXPONENTIAL
    source = "Adamidis and Loukas (1998), as in Yilmaz et al. (2016)"


class ExponentialPoisson(Compound):
    """The exponential-Poisson distribution.

    f(x) = lam beta u exp(-lam (1 - u)) / (1 - exp(-lam)), u = exp(-beta x)
    """

    name = "exponential_poisson"
    parameters = (Parameter("lam", lower_limit="exponential", upper_limit="exponential"), _RATE)
    extreme = Extreme(PoissonCount(), largest=False)
    baseline = EXPONENTIAL
    source = "Kus (2007), as in Yilmaz et al. (2016)"
