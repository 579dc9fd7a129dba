"""The Jeffreys prior: half the log determinant of the information, tabulated over the shapes.

On the link scale it does not depend on the rate or scale, so one table per family serves every
data set, in NumPy and in PyTensor.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from lindley_pm.errors import MethodError
from lindley_pm.families.base import Family
from lindley_pm.families.properties.information import residual_deviations
from lindley_pm.numerics import spline
from lindley_pm.numerics.namespace import Array, Namespace, Tensor

_REACH = 20.0
_KNOT_STEPS = {1: 0.1, 2: 0.3, 3: 0.7}  # by the number of shapes
_SMALLEST_DEVIATION = 1e-7  # below this a score has fewer than six good digits
_POINTS_AT_ONCE = 200


@dataclass(frozen=True)
class JeffreysTable:
    """The spline of the log prior density of the shapes' links."""

    axes: tuple[spline.Axis, ...]
    coefficients: Array


def log_prior_of_links(xp: Namespace, family: Family, shape_links: Sequence[Tensor]) -> Tensor:
    """Return half the log determinant of the information on the link scale."""
    table = jeffreys_table(family)
    return spline.evaluate(xp, table.axes, table.coefficients, shape_links, outputs=1)[0]


def log_prior(xp: Namespace, family: Family, params: Sequence[Tensor]) -> Tensor:
    """Return half the log determinant of the information in the published parameters."""
    links = [p.domain.to_link(x, xp) for p, x in zip(family.parameters, params, strict=True)]
    value = log_prior_of_links(xp, family, [links[i] for i in family.shape_indices])
    for parameter, link in zip(family.parameters, links, strict=True):
        value = value - parameter.domain.log_jacobian(link, xp)
    return value


@cache
def jeffreys_table(family: Family) -> JeffreysTable:
    """Tabulate the prior over the largest box of shapes in which it can be computed."""
    count = len(family.shape_indices)
    if count == 0:
        return JeffreysTable((), np.log(residual_deviations(family, [])).reshape(1, 1))
    if count not in _KNOT_STEPS:
        raise MethodError(
            f"The Jeffreys prior is available for up to {max(_KNOT_STEPS)} shape parameters, and "
            f"{family.name} has {count}. Use mle, or nuts with priors=."
        )
    axes = [spline.Axis.spanning(_REACH, _KNOT_STEPS[count])] * count
    if count > 1:
        axes = [_trim_along_axis(family, axis, j) for j, axis in enumerate(axes)]
    values = _tabulate(family, [axis.knots for axis in axes])
    while np.isnan(values).any():
        values = _drop_worst_face(family, axes, values)
    return JeffreysTable(tuple(axes), spline.fit_coefficients(values))


def _tabulate(family: Family, knots: Sequence[Array]) -> Array:
    grid = np.meshgrid(*knots, indexing="ij")
    values = np.empty(grid[0].size)
    for start in range(0, len(values), _POINTS_AT_ONCE):
        part = slice(start, start + _POINTS_AT_ONCE)
        deviations = residual_deviations(family, [links.ravel()[part] for links in grid])
        trusted = np.where(deviations > _SMALLEST_DEVIATION, deviations, np.nan)
        values[part] = np.log(trusted).sum(axis=0)
    return values.reshape(grid[0].shape)


def _trim_along_axis(family: Family, axis: spline.Axis, j: int) -> spline.Axis:
    knots = [np.full(1, 0.5)] * len(family.shape_indices)
    knots[j] = axis.knots
    failed = axis.first + np.flatnonzero(np.isnan(_tabulate(family, knots).ravel()))
    first = failed[failed < 0].max(initial=axis.first - 1) + 1
    last = failed[failed > 0].min(initial=axis.last + 1) - 1
    return replace(axis, first=int(first), last=int(last))


def _drop_worst_face(family: Family, axes: list[spline.Axis], values: Array) -> Array:
    """Shrink the box in place by the face with the most failures, and return what remains."""
    failed = np.isnan(values)
    faces = []
    for j, axis in enumerate(axes):
        share = failed.mean(axis=tuple(i for i in range(len(axes)) if i != j))
        knot = np.arange(axis.first, axis.last + 1)
        if axis.first < -2:
            faces.append((share[0], share[knot <= 0].sum(), j, 0))
        if axis.last > 2:
            faces.append((share[-1], share[knot >= 0].sum(), j, -1))
    if not faces:
        raise MethodError(
            f"The information of {family.name} is singular or cannot be computed at ordinary "
            "parameter values, so it has no Jeffreys prior. Use mle, or nuts with priors=."
        )
    *_, j, end = max(faces)
    axis = axes[j]
    axes[j] = replace(axis, first=axis.first + 1) if end == 0 else replace(axis, last=axis.last - 1)
    return np.delete(values, end, axis=j)
