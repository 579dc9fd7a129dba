"""The information from exact scores, for families whose lifetimes can leave floating point.

At a small shape most lifetimes underflow or overflow, while their scores stay moderate. The
scores are therefore written against the log odds, and never against the lifetime.
"""

import numpy as np

from lindley_pm.numerics.log_odds_rule import log_odds_rule
from lindley_pm.numerics.namespace import NUMPY, Array
from lindley_pm.numerics.safe_expressions import log_minus_log1mexp

LOGITS, _LOG_WEIGHTS = log_odds_rule(50.0, 50.0, 0.3)
_WEIGHTS = np.exp(_LOG_WEIGHTS)


def symmetric_matrix(first: Array, cross: Array, second: Array) -> Array:
    """Return the 2 by 2 matrices with these entries, as (..., 2, 2)."""
    return np.moveaxis(np.array([[first, cross], [cross, second]]), (0, 1), (-2, -1))


def information_from_scores(shape_score: Array, log_rate_score: Array, rate: Array) -> Array:
    """Return the information in (shape, rate), given the scores at `LOGITS` along the last axis."""
    return symmetric_matrix(
        shape_score**2 @ _WEIGHTS,
        (shape_score * log_rate_score) @ _WEIGHTS / rate,
        log_rate_score**2 @ _WEIGHTS / rate**2,
    )


def exponentiated_rate_score(y: Array, slope: Array) -> Array:
    """Return the score of log(rate), where y = -log(1 - exp(-rate x)) has its own law.

    `slope` is the derivative in y of the log density of that law.
    """
    log_t = log_minus_log1mexp(NUMPY, y)
    pull = np.exp(log_t + y) * -np.expm1(-y)
    return 1.0 - np.exp(log_t) - pull * (1.0 + slope)
