"""A posterior as the groups of an ArviZ container."""

from copy import deepcopy
from typing import Any

import numpy as np
import xarray as xr

from lindley_pm.bayes import arviz_versions
from lindley_pm.bayes.posterior import MOST_ROWS, Posterior
from lindley_pm.data.rows import Rows, batches
from lindley_pm.numerics.namespace import Array, ieee_limits

OBSERVED = "time"


def inference_data(
    posterior: Posterior, row_of_unit: Array | None, predictive: Array | None = None
) -> Any:
    """Return the container, with a column for each unit, or else for each distinct row.

    `predictive` holds simulated times as (chains, draws, units).
    """
    target, draws = posterior.target, posterior.draws.copy()
    along = "row" if row_of_unit is None else "unit"
    columns = np.arange(target.rows.width) if row_of_unit is None else row_of_unit
    rows = target.take(columns).rows
    sizes = {"chain": draws.shape[1], "draw": draws.shape[2], along: len(columns)}

    def group(values: dict[str, Array], *dims: str) -> xr.Dataset:
        variables = {name: (dims, value) for name, value in values.items()}
        return xr.Dataset(variables, coords={dim: np.arange(sizes[dim]) for dim in dims})

    bounds = {"lower": rows.lower, "upper": rows.upper, "entry": rows.entry}
    if row_of_unit is None:
        bounds["count"] = rows.units
    groups = {
        "posterior": group(dict(zip(target.model.names, draws, strict=True)), "chain", "draw"),
        "observed_data": group({OBSERVED: recorded_times(rows)}, along),
        "constant_data": group(bounds, along),
    }
    if len(columns) <= MOST_ROWS:
        terms = _log_likelihoods(posterior, columns).reshape(*sizes.values())
        groups["log_likelihood"] = group({OBSERVED: terms}, *sizes)
    if posterior.sample_stats:
        groups["sample_stats"] = group(deepcopy(posterior.sample_stats), "chain", "draw")
    if predictive is not None:
        groups["posterior_predictive"] = group({OBSERVED: predictive}, *sizes)
    return arviz_versions.container(groups)


def _log_likelihoods(posterior: Posterior, columns: Array) -> Array:
    """Return those of the rows that the columns name, as (draws, columns)."""
    points = posterior.draws.reshape(len(posterior.draws), -1)
    result = np.empty((points.shape[1], len(columns)))
    with ieee_limits():
        terms = posterior.target.terms_at(points)
        for part in batches(posterior.target.rows.width, points.shape[1]):
            own = np.flatnonzero((columns >= part.start) & (columns < part.stop))
            result[:, own] = terms(part)[columns[own] - part.start].T
    return result


def recorded_times(rows: Rows) -> Array:
    """Return when each unit was seen to have failed, or else when it was last seen working."""
    return np.where(rows.upper < np.inf, rows.upper, rows.lower)
