"""The Jeffreys prior: half the log determinant of the information, tabulated over the shapes.

On the link scale it does not depend on the rate or scale, so one table per family serves every
data set, in NumPy and in PyTensor.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import TypeAlias

import numpy as np

from lindley_pm.errors import MethodError
from lindley_pm.families.base import Family
from lindley_pm.families.combinators.cured_share import Cure
from lindley_pm.families.parameters import UNIT
from lindley_pm.families.properties.identifiability import not_identifiable
from lindley_pm.families.properties.information import (
    FINE,
    MEDIUM,
    ROUGH,
    Precision,
    residual_deviations,
)
from lindley_pm.families.shape_scale import untied
from lindley_pm.model.fixed import Restricted
from lindley_pm.numerics import spline
from lindley_pm.numerics.namespace import LARGEST_LOG, Array, Namespace, Tensor, ieee_limits

_REACH = 20.0  # on the link scale
_PACE_REACH = 45.0  # a pace moves with the unit of time
_KNOT_STEPS = {1: 0.1, 2: 0.3, 3: 0.7}
_SMALLEST_DEVIATION = 1e-7  # below this a score has fewer than six good digits
_STRAIGHT_WITHIN = 1e-6
_POINTS_AT_ONCE = 200
_NOTABLE_SHARE = 0.01  # of a posterior

_LogPrior: TypeAlias = Callable[[Array], Array]  # of points given as (axes, points)


@dataclass(frozen=True)
class JeffreysTable:
    """The log prior density of the shapes' links: a spline in some, and a line in the others.

    A shape that acts as a power of time gives a straight line, and needs no axis.
    """

    curved: tuple[int, ...]  # the place of each axis among the shapes
    axes: tuple[spline.Axis, ...]
    coefficients: Array
    slopes: tuple[tuple[int, float], ...] = ()  # the place of each other shape, and its slope


def log_prior_of_links(xp: Namespace, family: Family, shape_links: Sequence[Tensor]) -> Tensor:
    """Return half the log determinant of the information on the link scale."""
    if family.defective:
        # Information from units that are watched for ever does not suit it: the share is uniform.
        shares, rest = _without_cure(family)
        value = log_prior_of_links(xp, rest, shape_links[shares:]) if rest else 0.0
        return value + UNIT.log_jacobian(shape_links[0], xp) if shares else value
    table, shape_links = jeffreys_table(family), untied(family, shape_links)
    links = [shape_links[j] for j in table.curved]
    value = spline.evaluate(xp, table.axes, table.coefficients, links, outputs=1)[0]
    for j, slope in table.slopes:
        value = value + slope * shape_links[j]
    return value


def log_prior(xp: Namespace, family: Family, params: Sequence[Tensor]) -> Tensor:
    """Return half the log determinant of the information in the published parameters."""
    links = [p.domain.to_link(x, xp) for p, x in zip(family.parameters, params, strict=True)]
    value = log_prior_of_links(xp, family, [links[i] for i in family.shape_indices])
    for parameter, link in zip(family.parameters, links, strict=True):
        value = value - parameter.domain.log_jacobian(link, xp)
    return value


def extrapolation_note(
    family: Family, params: Sequence[Array] | Array, weights: Array | None = None
) -> str:
    """Return a sentence if the prior was extrapolated at `params`, and otherwise "".

    `params` are all the parameters in order: one estimate, or the draws or weighted grid points
    of a posterior, of which a notable share must lie beyond the table.
    """
    if family.defective:
        shares, rest = _without_cure(family)
        return extrapolation_note(rest, params[shares:], weights) if rest else ""
    table, places = jeffreys_table(family), []
    for j, axis in zip(table.curved, table.axes, strict=True):
        i = family.shape_indices[j]
        name, value = family.names[i], np.ravel(params[i])
        if i == family.tied_index and (pace := family.pace_index) is not None:
            name, value = f"{name}/{family.names[pace]}", value / np.ravel(params[pace])
        low, high = family.parameters[i].domain.from_link(axis.knots[[0, -1]])
        for beyond, side, end in (value < low, "below", low), (value > high, "above", high):
            share = np.average(beyond, weights=None if weights is None else np.ravel(weights))
            if share > _NOTABLE_SHARE:
                figure = f"1 - {1 - end:.2g}" if 0 < 1 - end < 0.001 else f"{end:.3g}"
                places.append(f"{name} {side} {figure}")
    if not places:
        return ""
    return f"The Jeffreys prior is extrapolated for {' and '.join(places)}, where its table ends."


@cache
def jeffreys_table(family: Family) -> JeffreysTable:
    """Tabulate the prior over the largest box of shapes in which it can be computed."""
    if family.defective:
        rest = _without_cure(family)[1]
        return jeffreys_table(rest) if rest else JeffreysTable((), (), np.zeros((1, 1)))
    if reason := not_identifiable(family):
        raise MethodError(f"{reason} It has no Jeffreys prior.")
    slopes = _straight_lines(family)
    curved = tuple(j for j in range(len(family.shape_indices)) if j not in dict(slopes))
    if len(curved) > max(_KNOT_STEPS):
        raise MethodError(
            f"The Jeffreys prior is available for up to {max(_KNOT_STEPS)} shape parameters, and "
            f"{family.name} has {len(family.shape_indices)}. Use mle, or nuts with priors=."
        )
    at = partial(_at_points, family, curved, (FINE, FINE, MEDIUM, ROUGH)[len(curved)])
    if not curved:
        return JeffreysTable((), (), at(np.empty((0, 1))).reshape(1, 1), slopes)
    axes = [_widest_axis(family, family.shape_indices[j], len(curved)) for j in curved]
    if len(axes) > 1:
        axes = [_trim_along_axis(at, axes, j) for j in range(len(axes))]
    values = _tabulate(at, [axis.knots for axis in axes])
    while np.isnan(values).any():
        values = _drop_worst_face(family, axes, values)
    return JeffreysTable(curved, tuple(axes), spline.fit_coefficients(values), slopes)


@cache
def _without_cure(family: Family) -> tuple[int, Family | None]:
    """Return 1 if the cured share is free, else 0; and the family of the other free parameters."""
    whole, fixed = (
        (family.baseline, family.fixed) if isinstance(family, Restricted) else (family, {})
    )
    assert isinstance(whole, Cure)
    pairs = zip(whole.names[1:], whole.baseline.names, strict=True)
    held = {inner: fixed[outer] for outer, inner in pairs if outer in fixed}
    rest = Restricted(whole.baseline, held) if held else whole.baseline
    return int("cure" not in fixed), rest if rest.names else None


def _at_points(family: Family, moving: Sequence[int], precision: Precision, points: Array) -> Array:
    """Return the log prior: -inf where the information is singular, and NaN where it is unknown.

    The shapes that are not `moving` have the link 0.
    """
    links = np.zeros((len(family.shape_indices), points.shape[1]))
    links[list(moving)] = points
    values = np.empty(links.shape[1])
    for start in range(0, len(values), _POINTS_AT_ONCE):
        part = slice(start, start + _POINTS_AT_ONCE)
        deviations = residual_deviations(
            family, untied(family, list(links[:, part]), -1.0), precision
        )
        with ieee_limits():
            values[part] = np.log(np.where(deviations < _SMALLEST_DEVIATION, 0, deviations)).sum(0)
    return values


def _straight_lines(family: Family) -> tuple[tuple[int, float], ...]:
    """Find the shapes in which the log prior has the same whole slope at unrelated points."""
    count = len(family.shape_indices)
    if count < 2:
        return ()
    points = 0.3 + np.sin(np.arange(1.0, 4 * count + 1) ** 2).reshape(count, 1, 4)
    moves = np.hstack([np.zeros((count, 1)), np.eye(count)])[..., None]
    values = _at_points(family, range(count), FINE, (points + moves).reshape(count, -1))
    values = values.reshape(-1, 4)
    with ieee_limits():
        slopes = values[1:] - values[0]
        whole = np.round(slopes[:, :1])
        straight = (np.abs(slopes - whole) < _STRAIGHT_WITHIN).all(axis=1)
    return tuple((int(j), float(whole[j, 0])) for j in np.flatnonzero(straight))


def _widest_axis(family: Family, i: int, count: int) -> spline.Axis:
    """Return the axis of a shape. A lone one is cheap, and goes past the ends of a log's search."""
    parameter, longest = family.parameters[i], _REACH
    if parameter.domain.link == "log" and i != family.tied_index:
        longest = LARGEST_LOG if count == 1 else _PACE_REACH if i == family.pace_index else _REACH
    below, above = np.clip(1.08 * np.abs(parameter.link_bounds), _REACH, longest)
    return spline.Axis.spanning(below, _KNOT_STEPS[count], above)


def _tabulate(at: _LogPrior, knots: Sequence[Array]) -> Array:
    """Return the log prior on a grid, with NaN where it cannot be computed."""
    grid = np.array(np.meshgrid(*knots, indexing="ij"))
    values = at(grid.reshape(len(grid), -1)).reshape(grid.shape[1:])
    # Where a family reduces to a smaller one, as a Kumaraswamy-Weibull does at a = 1, the
    # information is singular on a surface, and the prior falls to 0 there in a V. A knot on that
    # surface takes the value 1 / (2 pi) of a cell away, at which the log prior keeps its integral.
    for j, axis in enumerate(knots):
        along, links = np.moveaxis(values, j, 0), np.moveaxis(grid, j + 1, 1)[:, 1:-1]
        crossed = (along[1:-1] == -np.inf) & np.isfinite(along[:-2] + along[2:])
        if crossed.any():
            arms = np.repeat(links[:, crossed][:, None], 2, axis=1)
            arms[j] += np.outer([-1, 1], np.gradient(axis)[1 + crossed.nonzero()[0]]) / (2 * np.pi)
            along[1:-1][crossed] = at(arms.reshape(len(grid), -1)).reshape(2, -1).mean(axis=0)
    return np.where(np.isfinite(values), values, np.nan)


def _trim_along_axis(at: _LogPrior, axes: list[spline.Axis], j: int) -> spline.Axis:
    axis = axes[j]
    knots = [axis.knots if i == j else np.full(1, 0.5) for i in range(len(axes))]
    failed = axis.first + np.flatnonzero(np.isnan(_tabulate(at, knots).ravel()))
    first = failed[failed < 0].max(initial=axis.first - 1) + 1
    last = failed[failed > 0].min(initial=axis.last + 1) - 1
    return replace(axis, first=int(first), last=int(last))


def _drop_worst_face(family: Family, axes: list[spline.Axis], values: Array) -> Array:
    """Shrink the box in place by a far face with many failures, and return what remains."""
    failed = np.isnan(values)
    faces = []
    for j, axis in enumerate(axes):
        share = failed.mean(axis=tuple(i for i in range(len(axes)) if i != j))
        knot = np.arange(axis.first, axis.last + 1)
        if axis.first < -2:
            faces.append((-axis.knots[0] * share[0], share[knot <= 0].sum(), j, 0))
        if axis.last > 2:
            faces.append((axis.knots[-1] * share[-1], share[knot >= 0].sum(), j, -1))
    if not faces:
        raise MethodError(
            f"The information of {family.name} is singular or cannot be computed at ordinary "
            "parameter values, so it has no Jeffreys prior. Use mle, or nuts with priors=."
        )
    *_, j, end = max(faces)
    axis = axes[j]
    axes[j] = replace(axis, first=axis.first + 1) if end == 0 else replace(axis, last=axis.last - 1)
    return np.delete(values, end, axis=j)
