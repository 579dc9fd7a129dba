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
    import arviz_stats.utils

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
    varies = np.ptp(log_likelihood, axis=1) > 1e-9
    if varies.any():
        terms = log_likelihood[varies]
        try:
            smoothed = _stats.psislw(-terms if _LEGACY else terms, efficiency)
        except ValueError:  # version 1 refuses the flat tail of a stuck chain; 0.23 gives k = inf
            smoothed = log_softmax(-terms, axis=1), np.inf
        log_weights[varies], pareto_k[varies] = smoothed
    return log_weights, pareto_k


def stacking_weights(pointwise: Array) -> Array:
    """Return the weights of ArviZ's `compare`, for elpds of (models, units)."""
    models = {f"model {i}": _elpd_data(values) for i, values in enumerate(pointwise)}
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        # A comparison's conclusion names the fits that chance cannot tell apart.
        warnings.filterwarnings("ignore", "Difference in performance potentially due to chance")
        warnings.filterwarnings("ignore", "The inplace keyword")  # pandas, about ArviZ 0.23's code
        table = az.compare(models) if _LEGACY else az.compare(models, round_to="none")
    return table["weight"].loc[list(models)].to_numpy(dtype=float)


def container(groups: Mapping[str, xr.Dataset]) -> Any:
    """Return the groups as the installed ArviZ's own container."""
    return az.InferenceData(**groups) if _LEGACY else xr.DataTree.from_dict(dict(groups))


def _elpd_data(values: Array) -> Any:
    elpd, se, units = values.sum(), np.sqrt(len(values) * values.var()), xr.DataArray(values)
    shared = {"se": se, "n_samples": 1, "n_data_points": len(values), "scale": "log"}
    if _LEGACY:
        fields = {"elpd_loo": elpd, "p_loo": 0.0, "loo_i": units, "warning": False, **shared}
        return az.ELPDData(data=list(fields.values()), index=list(fields))
    kind = getattr(arviz_stats.utils, "ELPDDataLOO", None)
    shared |= {"elpd": elpd, "p": 0.0, "elpd_i": units, "warning": False, "good_k": 0.7}
    return kind(**shared) if kind else arviz_stats.utils.ELPDData(kind="loo", **shared)
