"""The large-sample covariance of a likelihood estimate, and the intervals that follow from it.

A covariance is kept as a root: a matrix whose columns are independent steps of one standard
error on the link scale. Differences along those steps do not cancel on a narrow ridge.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from lindley_pm.classical.estimates import OK, Estimates
from lindley_pm.classical.objectives import Objective
from lindley_pm.classical.search.slopes import problem_at
from lindley_pm.families import shape_scale
from lindley_pm.families.base import Family
from lindley_pm.families.properties.information import fisher_information
from lindley_pm.model.model import Model
from lindley_pm.model.samples import Samples
from lindley_pm.numerics.namespace import Array, ieee_limits

_STEP = 1e-4


def observed_root(objective: Objective, samples: Samples, estimates: Estimates) -> Array:
    """Return the root from the objective's curvature, as (samples, parameters, steps).

    A shape at its edge is held there, so its row is 0. Without curvature the root is NaN.
    """
    index = np.arange(len(samples))
    with ieee_limits():
        problem, point = problem_at(objective, samples, estimates.params)
        moving = (problem.bounds_reached(point, margin=1e-3) == 0).T
        bend = problem.derivatives(index, point, central=True)[2].transpose(2, 0, 1)
        bend = np.where(moving[:, :, None] & moving[:, None, :], bend, np.eye(len(point)))
        size = len(point)
        moved = point[:, None] + _STEP * np.hstack([np.eye(size), -np.eye(size)])[..., None]
        links = problem.links(np.tile(index, 2 * size), moved.reshape(size, -1))
        ahead, behind = links.reshape(len(links), 2, size, -1).transpose(1, 3, 0, 2)
        return ((ahead - behind) / (2.0 * _STEP) * moving[:, None, :]) @ _inverse_root(bend)


def expected_root(family: Family, estimates: Estimates, units: Array) -> Array:
    """Return the root from the expected information of complete samples."""
    information = units[:, None, None] * fisher_information(family, list(estimates.params))
    slopes = link_slopes(Model(family), estimates.params)
    with ieee_limits():
        return _inverse_root(information * slopes[:, :, None] * slopes[:, None, :])


def interior_only(root: Array, estimates: Estimates) -> Array:
    """Blank the root of each estimate that is not a verified interior optimum."""
    return np.where((estimates.status == OK)[:, None, None], root, np.nan)


def link_slopes(model: Model, params: Array) -> Array:
    """Return d parameter / d link as (samples, parameters)."""
    pairs = zip(model.parameters, shape_scale.to_links(model, params), strict=True)
    return np.exp([parameter.domain.log_jacobian(link) for parameter, link in pairs]).T


def wald_limits(model: Model, params: Array, root: Array, level: float, plain: bool) -> Array:
    """Return (2, parameters, samples): symmetric on the link scale, or if `plain` as published."""
    half_width = _signed_quantiles(level)[:, None, None] * np.linalg.norm(root, axis=2).T
    with ieee_limits():
        if plain:
            return params + half_width * link_slopes(model, params).T
        links = shape_scale.to_links(model, params)
        return np.array([shape_scale.from_links(model, links + side) for side in half_width])


def delta_limits(
    model: Model, params: Array, root: Array, quantity: Callable[[Array], Array], level: float
) -> Array:
    """Return Wald limits, as (2, values), of a function from (parameters, m) to (values, m)."""
    links = shape_scale.to_links(model, params)[:, None]
    with ieee_limits():
        centre = quantity(params[:, None])[:, 0]
        ahead, behind = (
            quantity(shape_scale.from_links(model, links + side * root)) for side in (_STEP, -_STEP)
        )
        change = np.where(ahead == behind, 0.0, ahead - behind)
        error = np.linalg.norm(change, axis=1) / (2.0 * _STEP)
        return centre + _signed_quantiles(level)[:, None] * error


def _signed_quantiles(level: float) -> Array:
    return np.array([1.0, -1.0]) * ndtri(0.5 * (1.0 - level))


def _inverse_root(matrices: Array) -> Array:
    finite = np.isfinite(matrices).all(axis=(1, 2), keepdims=True)
    values, vectors = np.linalg.eigh(np.where(finite, matrices, 0.0))
    positive = values[:, :1, None] > 0  # the smallest comes first
    return np.where(positive, vectors / np.sqrt(np.abs(values))[:, None, :], np.nan)
