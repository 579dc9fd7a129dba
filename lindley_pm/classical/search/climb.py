"""Newton's method in a box and a trust region, from many starts at once."""

from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from lindley_pm.classical.search.problem import Problem
from lindley_pm.numerics.namespace import Array

_STEP = 1.5e-3  # of the finite differences
_SHORT_STEP = 1e-4  # follows a sharply curved ridge, at the price of rounding noise
_LARGEST_RESOLVED_LOGIT = 16.0  # nearer to 1, the rounding of a value shows in a short difference
_CONVERGED_BELOW = 3e-4  # a Newton step this short leaves an error near 1e-7
_SMALLEST_RADIUS, _LARGEST_RADIUS = 1e-6, 16.0
_MOST_STEPS = 120


class Summits(NamedTuple):
    """Where each climb ended."""

    point: Array  # (coordinates, climbs)
    value: Array
    converged: Array  # each coordinate is at a verified maximum or is held by its bound
    rising: Array  # a bound holds a coordinate in which the objective still rises


def climb_persistently(problem: Problem, index: Array, start: Array) -> Summits:
    """Climb, and go on with shorter differences wherever a summit could not be verified.

    A lone parameter always does: it is cheap, and then matches a closed form to eight digits.
    """
    ends = climb(problem, index, start)
    lone = len(problem.family.names) == 1
    logits = [j for j, i in enumerate(problem.free) if problem.family.parameters[i].range == "unit"]
    resolved = np.isfinite(ends.value) & (ends.point[logits] < _LARGEST_RESOLVED_LOGIT).all(axis=0)
    if len(stuck := np.flatnonzero((~ends.converged | lone) & resolved)):
        again = climb(problem, index[stuck], ends.point[:, stuck], _SHORT_STEP)
        before = ends.value[stuck]
        higher = again.value >= before - problem.resolution(index[stuck], before)
        higher &= again.converged | ~ends.converged[stuck]
        for stored, reached in zip(ends, again, strict=True):
            stored[..., stuck[higher]] = reached[..., higher]
    return ends


def climb(
    problem: Problem, index: Array, start: Array, spacing: float = _STEP, frozen: int | None = None
) -> Summits:
    """Climb from each start on the sample that `index` gives, leaving `frozen` where it is."""
    count = len(index)
    ends = Summits(start.copy(), np.empty(count), np.zeros(count, bool), np.zeros(count, bool))
    active: Array = np.arange(count)
    radius: Array = np.ones(count)
    point = start
    value, gradient, bend = derivatives(problem, index, point, spacing=spacing)
    for steps in range(_MOST_STEPS + 1):
        resolution = problem.resolution(index, value) * (_STEP / spacing) ** 2
        if frozen is not None:
            gradient[frozen] = bend[frozen] = bend[:, frozen] = 0.0
            bend[frozen, frozen] = 2.0 * resolution
        step, resolved, rising = _newton_step(problem, point, gradient, bend, radius, resolution)
        length = np.abs(step).max(axis=0, initial=0.0)
        converged = resolved & (length < _CONVERGED_BELOW)
        ended = converged | (radius < _SMALLEST_RADIUS) | ~np.isfinite(length + value)
        if steps == _MOST_STEPS:
            ended[:] = True
        trial = np.minimum(np.maximum(point + step, problem.lower), problem.upper)
        if ended.any():
            gain = np.where(converged, 0.5 * (gradient * step).sum(axis=0), 0.0)
            outcome = np.where(converged, trial, point), value + gain, converged, rising
            for stored, reached in zip(ends, outcome, strict=True):
                stored[..., active[ended]] = reached[..., ended]
            if ended.all():
                break
            state = active, index, point, trial, value, gradient, bend, radius, length, resolution
            active, index, point, trial, value, gradient, bend, radius, length, resolution = (
                array[..., ~ended] for array in state
            )

        tried = derivatives(problem, index, trial, spacing=spacing)
        better = (tried[0] >= value - resolution) & np.isfinite(tried[2].sum(axis=(0, 1)))
        grown = np.minimum(np.maximum(radius, 2.0 * length), _LARGEST_RADIUS)
        radius = np.where(better, grown, 0.25 * np.minimum(length, radius))
        if better.all():
            point, (value, gradient, bend) = trial, tried
        else:
            pairs = zip((trial, *tried), (point, value, gradient, bend), strict=True)
            point, value, gradient, bend = (np.where(better, new, old) for new, old in pairs)
    return ends


def derivatives(
    problem: Problem, index: Array, point: Array, central: bool = False, spacing: float = _STEP
) -> tuple[Array, Array, Array]:
    """Return the objective, its gradient and minus its Hessian, by finite differences.

    Newton's method needs only rough cross derivatives. `central` makes them as good as the rest.
    """
    size, shapes = len(point), len(problem.free)
    moves, shape_moves, pick = _stencil(size, shapes, central, spacing)
    frames = problem.frames(index, point[:shapes, None] + shape_moves)[:, pick]
    values = problem.values(index, frames, point[-1] + moves[-1] if problem.scaled else 0.0)
    drops = values[0] - values
    ahead, behind = drops[1 : size + 1], drops[size + 1 : 2 * size + 1]
    bend = np.empty((size, size, len(index)))
    for i in range(size):
        bend[i, i] = ahead[i] + behind[i]
    pairs = list(combinations(range(size), 2))
    for k, (i, j) in enumerate(pairs, start=2 * size + 1):
        cross = drops[k] - ahead[i] - ahead[j]
        if central:
            cross = 0.5 * (cross + drops[k + len(pairs)] - behind[i] - behind[j])
        bend[i, j] = bend[j, i] = cross
    return values[0], (behind - ahead) / (2.0 * spacing), bend / spacing**2


@cache
def _stencil(size: int, shapes: int, central: bool, spacing: float) -> tuple[Array, Array, Array]:
    """Return the moves, the distinct moves of the shapes, and which of those each move makes."""
    unit = spacing * np.eye(size)
    corners = [unit[i] + unit[j] for i, j in combinations(range(size), 2)]
    moves = np.array([np.zeros(size), *unit, *-unit, *corners, *(-c for c in corners if central)])
    parts = [tuple(move[:shapes]) for move in moves]
    distinct = list(dict.fromkeys(parts))
    pick = np.array([distinct.index(part) for part in parts])
    return moves.T[..., None], np.array(distinct).T[..., None], pick


def _newton_step(
    problem: Problem, point: Array, gradient: Array, bend: Array, radius: Array, resolution: Array
) -> tuple[Array, Array, Array]:
    """Solve by elimination, the offset first, so that each shape sees its own profile.

    Returns the step, whether it is a full step to a maximum, and whether a bound stops a rise.
    """
    size = len(point)
    gradient, bend, step = gradient.copy(), bend.copy(), np.empty(point.shape)
    down, up = problem.lower - point, problem.upper - point
    resolved, rising = np.ones(len(radius), bool), np.zeros(len(radius), bool)
    follows = []
    for j in reversed(range(size)):
        slope, pivot = gradient[j], bend[j, j]
        level = np.abs(slope) < resolution
        held = ((up[j] <= 0) & (level | (slope > 0))) | ((down[j] >= 0) & (level | (slope < 0)))
        curved = (pivot > resolution) & ~held
        full = curved & (np.abs(slope) < pivot * radius)
        move = np.where(full, slope / pivot, np.sign(slope) * radius)
        # Where nothing changes any more, the law has reached its limit: go to the end.
        plateau = level & ~curved
        step[j] = np.where(plateau, np.copysign(_LARGEST_RADIUS * radius, point[j]), move)
        step[j, held] = 0.0
        resolved &= full | held
        rising |= held & ~level
        factor = np.where(curved, bend[:j, j] / pivot, 0.0)
        gradient[:j] -= factor * slope
        bend[:j, :j] -= factor[:, None] * bend[j, :j]
        follows.append((j, factor, plateau))
    leads = np.zeros(point.shape)
    for j, factor, plateau in reversed(follows):
        move = step[j] - (factor * leads[:j]).sum(axis=0)
        # A step that reaches a bound overshoots it a little, so that rounding cannot stop short.
        step[j] = np.minimum(np.maximum(move, down[j] * 1.000001), up[j] * 1.000001)
        leads[j] = np.where(plateau, 0.0, step[j])
    return step, resolved, rising
