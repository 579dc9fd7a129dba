"""Every solution of the moment equations, or else the point that comes nearest to one.

A family's side of the equations does not depend on the data, so one table serves all samples.
"""

from functools import lru_cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from lindley_pm.classical.moments.equations import Equations
from lindley_pm.numerics.namespace import Array

NOISE = 1e-10  # in a ratio of moments, with a margin

_SPACINGS = 0.1, 0.4, 1.2  # of the table near 0, on the link scale, by the number of unknowns
_EVEN_WITHIN = 3.0  # beyond this link the nodes spread out geometrically
_VALUES_AT_ONCE = 200_000
_STEP = 1e-6  # of the finite differences
_MOST_STEPS = 80
_LEVEL = 1e-7  # a smaller slope is rounding, and must not draw a search back from its edge


class Solutions(NamedTuple):
    """Where each search ended. The last axis of each array runs over the searches."""

    links: Array
    sides: Array  # the family's, as `Equations.of_family` gives them
    converged: Array
    falling: Array  # a bound holds an unknown along which the mismatch still falls


class _Table(NamedTuple):
    """The equations on a grid, and their linear interpolant on the grid's simplices."""

    links: Array  # (unknowns, nodes)
    values: Array  # (unknowns, nodes)
    corners: Array  # (unknowns + 1, simplices), as nodes
    inverses: Array  # (unknowns, unknowns, simplices): from values to barycentric coordinates


@lru_cache(maxsize=64)
def _table(equations: Equations) -> _Table:
    size = len(equations.unknowns)
    spacing = _SPACINGS[min(size, len(_SPACINGS)) - 1] / _EVEN_WITHIN
    axes = []
    for ends in equations.bounds[..., 0].T:
        low, high = np.arcsinh(ends / _EVEN_WITHIN)
        inner = np.linspace(low, high, int((high - low) / spacing) + 2)[1:-1]
        axes.append([ends[0], *_EVEN_WITHIN * np.sinh(inner), ends[1]])
    grid = np.array(np.meshgrid(*axes, indexing="ij"))
    links = grid.reshape(size, -1)
    values, usable = np.full(links.shape, np.nan), equations.tractable(links)
    values[:, usable] = equations.of_family(links[:, usable])[-size:]
    equations.require_finite(values)

    # Each order in which to step along the axes crosses a cell through one of its simplices.
    nodes = np.arange(links.shape[1]).reshape(grid.shape[1:])
    origins = nodes[(slice(-1),) * size].ravel()
    strides = [stride // nodes.itemsize for stride in nodes.strides]
    corners = np.hstack(
        [np.cumsum([0, *path])[:, None] + origins for path in permutations(strides)]
    )
    edges = np.moveaxis(values[:, corners[1:]] - values[:, None, corners[0]], -1, 0)
    solid = np.abs(np.linalg.det(edges)) > NOISE * np.abs(edges).max(axis=(1, 2)) ** (size - 1)
    return _Table(links, values, corners[:, solid], np.moveaxis(np.linalg.inv(edges[solid]), 0, -1))


def starting_points(equations: Equations, targets: Array) -> tuple[Array, Array]:
    """Return the sample and the links of each root of the table's interpolant."""
    table = _table(equations)
    values = table.values[:, table.corners]
    low, high = values.min(axis=1)[:, None], values.max(axis=1)[:, None]
    found = []
    for piece in _pieces(targets, table):
        target = targets[:, piece, None]
        sample, simplex = ((low <= target) & (target <= high)).all(axis=0).nonzero()
        found.append((sample + piece.start, simplex))
    index, simplex = np.hstack(found)
    shares = (table.inverses[..., simplex] * (targets[:, index] - values[:, 0, simplex])).sum(
        axis=1
    )
    shares = np.vstack([1.0 - shares.sum(axis=0), shares])
    inside = (shares >= 0).all(axis=0)
    index, simplex, shares = index[inside], simplex[inside], shares[:, inside]
    return index, (table.links[:, table.corners[:, simplex]] * shares).sum(axis=1)


def nearest_points(equations: Equations, targets: Array) -> tuple[Array, Array]:
    """Return the sample and the links of the nearest node in each of a few regions."""
    table = _table(equations)
    on_edge = (table.links == equations.bounds).any(axis=(0, 1))
    regions = [np.ones_like(on_edge), on_edge]
    if len(targets) > 1:
        # A search that starts on the plateau of a limiting law cannot feel a root further in.
        first = table.links[0]
        regions += [np.abs(first - centre) < _EVEN_WITHIN / 2 for centre in (-2.0, 2.0)]
    everyone, found = np.arange(targets.shape[1]), []
    for piece in _pieces(targets, table):
        distance = ((table.values[:, None] - targets[:, piece, None]) ** 2).sum(axis=0)
        for region in regions:
            node = np.where(region & ~np.isnan(distance), distance, np.inf).argmin(axis=1)
            found.append((everyone[piece], node))
    index, node = np.unique(np.hstack(found), axis=1)
    return index, table.links[:, node]


def _pieces(targets: Array, table: _Table) -> list[slice]:
    size = max(1, _VALUES_AT_ONCE // max(table.corners.shape[1], table.links.shape[1]))
    return [slice(i, i + size) for i in range(0, targets.shape[1], size)]


def solve(equations: Equations, targets: Array, start: Array) -> Solutions:
    """Reduce the squared mismatch from each start, by Levenberg-Marquardt steps within bounds."""
    size, count = start.shape
    lower, upper = equations.bounds
    links, sides = start.copy(), equations.of_family(start)
    converged, falling = np.zeros(count, bool), np.zeros(count, bool)
    slopes, stale = np.zeros((size, size, count)), np.ones(count, bool)
    damping = np.full(count, 1e-6)
    active = np.isfinite(sides[0]).nonzero()[0]
    for _ in range(_MOST_STEPS):
        residual = sides[-size:, active] - targets[:, active]
        converged[active] = np.abs(residual).max(axis=0) < NOISE
        residual, active = residual[:, ~converged[active]], active[~converged[active]]
        if (moved := active[stale[active]]).size:
            slopes[..., moved] = _slopes(equations, links[:, moved], sides[-size:, moved])
        here, jacobian = links[:, active], slopes[..., active]
        mismatch = np.sqrt((residual**2).sum(axis=0))
        gradient = (jacobian * residual[:, None]).sum(axis=0) / mismatch
        held = ((here >= upper) & (gradient < _LEVEL)) | ((here <= lower) & (gradient > -_LEVEL))
        falling[active] = (held & (np.abs(gradient) > 10.0 * _LEVEL)).any(axis=0)
        step = _damped_step(jacobian * ~held, residual, damping[active] * mismatch) * ~held
        expected = np.sqrt(((residual + (jacobian * step).sum(axis=1)) ** 2).sum(axis=0))
        converged[active] = mismatch - expected < 0.1 * NOISE
        going = ~converged[active] & np.isfinite(expected)
        active, trial = active[going], np.clip(here + step, lower, upper)[:, going]
        if not active.size:
            break

        tried = equations.of_family(trial)
        reached = np.sqrt(((tried[-size:] - targets[:, active]) ** 2).sum(axis=0))
        stale[active] = better = reached < mismatch[going]
        links[:, active[better]], sides[:, active[better]] = trial[:, better], tried[:, better]
        gain = (mismatch[going] - reached) / (mismatch - expected)[going]
        # Nielsen's rule, from the share of the predicted gain that the step achieved.
        damping[active] *= np.where(better, np.maximum(1.0 - (2.0 * gain - 1.0) ** 3, 0.1), 10.0)
    return Solutions(links, sides, converged, falling)


def _slopes(equations: Equations, links: Array, values: Array) -> Array:
    """Return the Jacobian as (equations, unknowns, columns), by forward differences."""
    size = len(links)
    # A probability close to 1 needs a longer step to change at all.
    ranges = np.array([[equations.family.parameters[i].range] for i in equations.unknowns])
    nearness = np.where(
        ranges == "signed", np.abs(links), np.where(ranges == "unit", links, -np.inf)
    )
    grain = 2e-15 * np.exp(nearness)
    moved = links[:, None] + np.eye(size)[..., None] * np.maximum(_STEP, grain)
    flat = moved.reshape(size, -1)
    ahead = equations.of_family(flat)[-size:].reshape(moved.shape)
    steps = equations.representable(flat).reshape(moved.shape)[range(size), range(size)]
    return (ahead - values[:, None]) / (steps - equations.representable(links))


def _damped_step(jacobian: Array, residual: Array, damping: Array) -> Array:
    usable = np.isfinite(jacobian).all(axis=(0, 1))
    left, singular, right = np.linalg.svd(np.moveaxis(np.where(usable, jacobian, 0.0), -1, 0))
    along = (left * residual.T[..., None]).sum(axis=1) * singular
    along /= singular**2 + damping[:, None]
    return -(right * along[..., None]).sum(axis=1).T
