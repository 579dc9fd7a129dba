"""What a distribution says of a unit that has survived to a given age.

The age is -inf for a new unit. Call these inside `ieee_limits`.
"""

import numpy as np

from lindley_pm.families import support
from lindley_pm.families.frozen import FrozenDistribution
from lindley_pm.numerics.log_odds_rule import log_odds_rule
from lindley_pm.numerics.namespace import NUMPY, Array

_NODES, _LOG_WEIGHTS = log_odds_rule(25.0, 40.0, 0.7)


def logsf(law: FrozenDistribution, time: Array, age: Array | float) -> Array:
    """Return log P(X > time | X > age). Where the law rules that age out, a unit fails at once."""
    reached = law.logsf(age)
    later = np.where(reached == -np.inf, -np.inf, law.logsf(time) - reached)
    return np.where(time <= age, 0.0, np.minimum(later, 0.0))


def hazard(law: FrozenDistribution, time: Array, age: float) -> Array:
    """Return the hazard, which is 0 at the times that the unit is known to have outlived."""
    return np.where(time <= age if law.family.discrete else time < age, 0.0, law.hazard(time))


def quantile(law: FrozenDistribution, p: Array, age: float) -> Array:
    """Return the age by which a share p of such units have failed."""
    if age == -np.inf:
        return law.ppf(p)
    return np.maximum(_time_of(law, np.log1p(-p) + law.logsf(age), age), age)


def mean(law: FrozenDistribution, age: float) -> Array:
    """Return the mean age at failure."""
    return law.mean() if age == -np.inf else age + law.mean_residual_life(age)


def restricted_mean(law: FrozenDistribution, time: Array, age: float) -> Array:
    """Return the mean of min(X, time)."""
    log_left = logsf(law, time, age)
    if law.family.discrete:
        beyond = np.where(log_left == -np.inf, 0.0, np.exp(log_left) * law.mean_residual_life(time))
        return np.where(log_left == 0, time, mean(law, age) - beyond)
    # The mean of the failures before `time`, as an integral over their own log odds.
    reached, failed, total = law.logsf(age), -np.expm1(log_left), np.zeros(log_left.shape)
    for node, weight in zip(_NODES, np.exp(_LOG_WEIGHTS), strict=True):
        share = failed / (1.0 + np.exp(-node))
        rest = np.logaddexp(-NUMPY.softplus(node), log_left - NUMPY.softplus(-node))
        target = reached + np.where(share < 0.5, np.log1p(-share), rest)
        total += weight * np.minimum(_time_of(law, target, age), time)
    return np.where(failed == 0, time, failed * total + np.exp(log_left) * time)


def _time_of(law: FrozenDistribution, log_survival: Array, age: float) -> Array:
    logit, *params = np.broadcast_arrays(
        NUMPY.log1mexp(log_survival) - log_survival, *law.params.values()
    )
    time = support.quantile(NUMPY, law.family, logit, params)
    return np.where(log_survival == -np.inf, age, time)
