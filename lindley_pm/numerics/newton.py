"""Newton's method in a box and a trust region, from many starts at once."""

from typing import NamedTuple, Protocol

import numpy as np

from lindley_pm.numerics.namespace import Array
from lindley_pm.numerics.stencil import Derivatives

STEP = 1.5e-3  # of the finite differences
_CONVERGED_BELOW = 3e-4  # a Newton step this short leaves an error near 1e-7
_SMALLEST_RADIUS, _LARGEST_RADIUS = 1e-6, 16.0


class Summits(NamedTuple):
    """Where each climb ended."""

    point: Array  # (coordinates, climbs)
    value: Array
    converged: Array  # each coordinate is at a verified maximum or is held by its bound
    rising: Array  # a bound holds a coordinate in which the objective still rises


class Landscape(Protocol):
    """A batch of functions on one box. `index` says which of them each column is a point of."""

    lower: Array
    upper: Array
    resting: Array  # marks the coordinates that stay on a plateau, and do not run to its end

    def derivatives(self, index: Array, point: Array, *, spacing: float) -> Derivatives:
        """Differentiate by finite differences."""

    def resolution(self, index: Array, value: Array) -> Array:
        """Return the smallest change of the value, over a unit step, that can be trusted."""


def climb(
    problem: Landscape,
    index: Array,
    start: Array,
    spacing: float = STEP,
    frozen: int | None = None,
    most_steps: int = 120,
    last_step: float = _CONVERGED_BELOW,
) -> Summits:
    """Climb from each start on the function that `index` gives, leaving `frozen` where it is."""
    count = len(index)
    ends = Summits(start.copy(), np.empty(count), np.zeros(count, bool), np.zeros(count, bool))
    active: Array = np.arange(count)
    radius: Array = np.ones(count)
    point = start
    value, gradient, bend = problem.derivatives(index, point, spacing=spacing)
    for steps in range(most_steps + 1):
        resolution = problem.resolution(index, value) * (STEP / spacing) ** 2
        step, resolved, rising = newton_step(
            problem, point, gradient, bend, radius, resolution, frozen
        )
        length = np.abs(step).max(axis=0, initial=0.0)
        converged = resolved & (length < last_step)
        ended = converged | (radius < _SMALLEST_RADIUS) | ~np.isfinite(length + value)
        if steps == most_steps:
            ended[:] = True
        trial = np.minimum(np.maximum(point + step, problem.lower), problem.upper)
        if ended.any():
            gain = np.where(converged, 0.5 * (gradient * step).sum(axis=0), 0.0)
            outcome = np.where(converged, trial, point), value + gain, converged, rising
            if len(active) == count and ended.all():
                return Summits(*outcome)
            done, going = ended.nonzero()[0], (~ended).nonzero()[0]
            for stored, reached in zip(ends, outcome, strict=True):
                stored[..., active[done]] = reached.take(done, axis=-1)
            if not len(going):
                break
            state = active, index, point, trial, value, gradient, bend, radius, length, resolution
            active, index, point, trial, value, gradient, bend, radius, length, resolution = (
                array.take(going, axis=-1) for array in state
            )

        tried = problem.derivatives(index, trial, spacing=spacing)
        better = (tried[0] >= value - resolution) & np.isfinite(tried[2].sum(axis=(0, 1)))
        grown = np.minimum(np.maximum(radius, 2.0 * length), _LARGEST_RADIUS)
        radius = np.where(better, grown, 0.25 * np.minimum(length, radius))
        if better.all():
            point, (value, gradient, bend) = trial, tried
        else:
            pairs = zip((trial, *tried), (point, value, gradient, bend), strict=True)
            point, value, gradient, bend = (np.where(better, new, old) for new, old in pairs)
    return ends


def newton_step(
    problem: Landscape,
    point: Array,
    gradient: Array,
    bend: Array,
    radius: Array,
    resolution: Array,
    frozen: int | None,
) -> tuple[Array, Array, Array]:
    """Solve by elimination, the last coordinate first, so that each sees its own profile.

    Returns the step, whether it is a full step to a maximum, and whether a bound stops a rise.
    """
    size = len(point)
    gradient, bend, step = gradient.copy(), bend.copy(), np.empty(point.shape)
    down, up = problem.lower - point, problem.upper - point
    resolved, rising = np.ones(len(radius), bool), np.zeros(len(radius), bool)
    inside = (down * up < 0).all()
    follows = []
    for j in reversed(range(size)):
        slope, pivot = gradient[j], bend[j, j]
        curved, steepness = pivot > resolution, np.abs(slope)
        full, plateau = curved & (steepness < pivot * radius), None
        if inside and j != frozen and full.all():
            step[j] = slope / pivot  # what the other branch comes to, at a fifth of its cost
        else:
            level = (steepness < resolution) | (j == frozen)
            held = (up[j] <= 0) & (level | (slope > 0)) | (down[j] >= 0) & (level | (slope < 0))
            held |= j == frozen
            curved, full = curved & ~held, full & ~held
            move = np.where(full, slope / pivot, np.sign(slope) * radius)
            # Where nothing changes any more, a limit has been reached: go to the end.
            plateau = level & ~curved
            step[j] = np.where(plateau, np.copysign(_LARGEST_RADIUS * radius, point[j]), move)
            held |= plateau & problem.resting[j]
            step[j, held] = 0.0
            resolved &= full | held
            rising |= held & ~level
        factor = None
        if j:
            factor = np.where(curved, bend[:j, j] / pivot, 0.0)
            gradient[:j] -= factor * slope
            bend[:j, :j] -= factor[:, None] * bend[j, :j]
        follows.append((j, factor, plateau))
    # A step that reaches a bound overshoots it a little, so that rounding cannot stop short.
    down, up, leads = down * 1.000001, up * 1.000001, np.zeros(point.shape)
    for j, factor, plateau in reversed(follows):
        move = step[j] if factor is None else step[j] - (factor * leads[:j]).sum(axis=0)
        step[j] = move = np.minimum(np.maximum(move, down[j]), up[j])
        leads[j] = move if plateau is None else np.where(plateau, 0.0, move)
    return step, resolved, rising
