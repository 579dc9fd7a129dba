"""ArviZ behind one interface, whether version 0.23 or 1 is installed."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import log_softmax

from lindley_pm.numerics.namespace import Array

with warnings.catch_warnings():
    # Version 0.23 announces version 1 once a day, which says nothing about a fit.
    warnings.filterwarnings("ignore", r"\s*ArviZ is undergoing", FutureWarning)
    import arviz as az

_LEGACY = az.__version__.startswith("0.")
if _LEGACY:
    _stats = az
else:
    import arviz_stats.base

    _stats = arviz_stats.base.array_stats


def convergence(draws: Array) -> dict[str, Array]:
    """Return R-hat and the bulk and tail ESS of draws of (parameters, chains, draws)."""
    return {
        "r_hat": np.array([_stats.rhat(x) for x in draws]),
        "ess_bulk": np.array([_stats.ess(x, method="bulk") for x in draws]),
        "ess_tail": np.array([_stats.ess(x, method="tail", prob=(0.05, 0.95)) for x in draws]),
    }


def relative_efficiency(draws: Array) -> float:
    """Return the mean ESS as a share of the draws, as ArviZ's `loo` takes it."""
    return float(np.mean([_stats.ess(x, method="mean") / x.size for x in draws]))


def smoothed_log_weights(log_likelihood: Array, efficiency: float) -> tuple[Array, Array]:
    """Return each row's normalised PSIS weights for leaving it out, and its Pareto k."""
    log_weights = np.full(log_likelihood.shape, -np.log(log_likelihood.shape[1]))
    pareto_k = np.zeros(len(log_likelihood))
    # A row that says nothing, such as one censored at 0, has equal weights and no tail to fit.
    spread = np.ptp(log_likelihood, axis=1)
    pareto_k[~np.isfinite(spread)] = np.inf
    varies = np.isfinite(spread) & (spread > 1e-9)
    if varies.any():
        terms = log_likelihood[varies]
        try:
            smoothed = _stats.psislw(-terms if _LEGACY else terms, efficiency)
        except ValueError:  # version 1 refuses the flat tail of a stuck chain; 0.23 gives k = inf
            smoothed = log_softmax(-terms, axis=1), np.inf
        log_weights[varies], pareto_k[varies] = smoothed
    return log_weights, pareto_k


def container(groups: Mapping[str, xr.Dataset]) -> Any:
    """Return the groups as the installed ArviZ's own container."""
    return az.InferenceData(**groups) if _LEGACY else xr.DataTree.from_dict(dict(groups))
