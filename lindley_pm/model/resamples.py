"""New samples from a fitted model, and its residuals."""

import numpy as np

from lindley_pm.data import resampling
from lindley_pm.data.rows import Rows
from lindley_pm.families import evaluation
from lindley_pm.model.model import Model
from lindley_pm.numerics.namespace import Array, ieee_limits


def simulate_rows(
    model: Model, params: Array, rows: Rows, rng: np.random.Generator, size: int
) -> tuple[Model, Rows]:
    """Draw samples that are observed as the real one was, and return the model of their rows.

    `params` are published, and either (parameters,) or (parameters, size). Each unit keeps its
    covariates.
    """
    if model.designs:
        model = model.take(np.arange(rows.width).repeat(rows.units))
    with ieee_limits():
        each = model.at_rows(model.centred(params)[..., None])
    return model, resampling.parametric(model.family, each, rows, rng, size)


def residual_rows(model: Model, params: Array, rows: Rows) -> Rows:
    """Return one sample with each time replaced by its row's cumulative hazard there.

    These Cox-Snell residuals are censored as the times are, and standard exponential if the
    model is right. A count x stands for the interval from x - 1 to x.
    """
    family, (lower, upper, entry, units) = model.family, rows
    if family.discrete:
        lower = lower - (lower == upper)
    with ieee_limits():
        each = model.at_rows(model.centred(params)[:, None])
        hazards = 0.0 - evaluation.tail(family, "logsf", np.array([lower, upper, entry]), each)
    start = np.where(hazards[2] > 0, hazards[2], -np.inf)
    low = np.where((hazards[0] > 0) | (lower == upper), hazards[0], -np.inf)
    return Rows(low, np.where(upper == np.inf, np.inf, hazards[1]), start, units)
