"""Each model's share in an average: pseudo-BMA+ weights, with near copies counted once."""

import numpy as np
from scipy.special import softmax

from lindley_pm.families.base import Family
from lindley_pm.numerics.namespace import Array

_RESAMPLES, _VALUES_AT_ONCE = 2_000, 2_000_000
_NEAR = 0.1  # the root of the summed squares of two models' differences in pointwise elpd


def starts_flat(family: Family) -> bool:
    """Say whether the hazard at age 0 is finite and positive, whatever the parameters."""
    return family.support == "positive" and family.finite_at_zero


def shares(scores: Array, units: Array, kin: Array) -> Array:
    """Return weights that sum to 1, from the elpd of one unit as (models, distinct rows).

    A model's prior weight is 1 over the number of models that are like it. Two are alike if they
    score every unit nearly the same, or if `kin`, of (models, models), says so.
    """
    scores = scores - scores.max(axis=0)
    distances = np.array([(scores - own) ** 2 @ units for own in scores])
    log_prior = -np.log(np.maximum(np.exp(-0.5 * distances / _NEAR**2), kin).sum(axis=1))
    # The seed is fixed because this is an integral: the weights depend on the scores alone.
    rng, odds = np.random.default_rng(0), []
    step = max(1, _VALUES_AT_ONCE // len(units))
    for start in range(0, _RESAMPLES, step):
        resampled = rng.standard_gamma(units, (min(step, _RESAMPLES - start), len(units)))
        odds.append(units.sum() * (resampled @ scores.T) / resampled.sum(axis=1, keepdims=True))
    return softmax(np.vstack(odds) + log_prior, axis=1).mean(axis=0)
