"""ArviZ's stacking weights for given pointwise scores, in either of its generations."""

import warnings

import numpy as np
import xarray as xr

from lindley_pm.bayes.arviz_versions import az

_LEGACY = az.__version__.startswith("0.")
if not _LEGACY:
    import arviz_stats.utils


def stacking_weights(pointwise):
    """Return the weights of ArviZ's `compare`, for elpds of (models, units)."""
    models = {f"model {i}": _elpd_data(values) for i, values in enumerate(pointwise)}
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        # A comparison's conclusion names the fits that chance cannot tell apart.
        warnings.filterwarnings("ignore", "Difference in performance potentially due to chance")
        warnings.filterwarnings("ignore", "The inplace keyword")  # pandas, about ArviZ 0.23's code
        table = az.compare(models) if _LEGACY else az.compare(models, round_to="none")
    return table["weight"].loc[list(models)].to_numpy(dtype=float)


def _elpd_data(values):
    elpd, se, units = values.sum(), np.sqrt(len(values) * values.var()), xr.DataArray(values)
    shared = {"se": se, "n_samples": 1, "n_data_points": len(values), "scale": "log"}
    if _LEGACY:
        fields = {"elpd_loo": elpd, "p_loo": 0.0, "loo_i": units, "warning": False, **shared}
        return az.ELPDData(data=list(fields.values()), index=list(fields))
    kind = getattr(arviz_stats.utils, "ELPDDataLOO", None)
    shared |= {"elpd": elpd, "p": 0.0, "elpd_i": units, "warning": False, "good_k": 0.7}
    return kind(**shared) if kind else arviz_stats.utils.ELPDData(kind="loo", **shared)
