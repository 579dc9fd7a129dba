"""The one rule for a status: which of a sample's summits is its estimate, and what it is worth."""

import numpy as np

from lindley_pm.classical.estimates import (
    BOUNDARY,
    NOT_CONVERGED,
    OK,
    Estimates,
    best_of_each,
    ends_in_law,
)
from lindley_pm.classical.search.problem import Problem
from lindley_pm.families import shape_scale
from lindley_pm.numerics.namespace import LARGEST_LOG, Array
from lindley_pm.numerics.newton import Summits, climb

_FAR_AWAY = 10.0  # in log scale, or on a link scale
OVERFLOWING = 0.87 * LARGEST_LOG  # a climb stalls some way short of the limit itself
_ON_ITS_WAY = 2.0  # on a link scale
_SETTLED = 5e-3  # the spread's relative change over a unit of a link
_LEVEL = 1e-4  # a likelihood's rise over a unit of a link, when it is all but at its limit
_MARGINS = np.array([0.0, 1.0, -100.0])  # by status, in units of the resolution


def judge(problem: Problem, index: Array, summits: Summits) -> tuple[Estimates, Array]:
    """Return each sample's estimate, and its place among the summits of the samples in `index`."""
    family, (point, value, converged, rising) = problem.family, summits
    model, (params, log_scale) = problem.model, problem.locate(index, point)
    if model.designs:
        params = model.publish(problem.centred(index, point))
    at_bound = problem.bounds_reached(point)
    edge = np.zeros(params.shape, dtype=np.int8)
    edge[model.places[problem.free]] = at_bound[: len(problem.free)]
    beyond = rising & edge.any(axis=0)
    if problem.scaled:
        overflows = (np.abs(log_scale) > OVERFLOWING) & np.isfinite(value)
        outward = at_bound[-1]
        if outward.any():
            # A law with next to no spread reaches the offset's bound without leaving the data.
            origin = problem.frames(index, point[: len(problem.free), None])[-3, 0]
            outward = outward * (np.abs(log_scale - origin) > _FAR_AWAY)
        outward = np.where(overflows, np.sign(log_scale), outward)
        if family.support == "positive" and not problem.objective.penalty_weight:
            # With no failure, longer lives are always more likely, and the likelihood tends to 1.
            endless = problem.failures[index] == 0
            longer = np.sign(point[-1]) if problem.paced else 1
            outward, converged = np.where(endless, longer, outward), converged | endless
            overflows, rising = overflows & ~endless, rising & ~endless
        edge[model.places[problem.inner]] = shape_scale.scale_sign(family) * outward
        converged = (converged & ((at_bound[-1] == 0) | edge.any(axis=0))) | overflows
        rising, beyond = rising | overflows, beyond & (outward == 0)
        if overflows.any() and (problem.paced or len(problem.free) > 1):
            # Without a law, a maximum may exist whose pace only another unit of time can hold.
            near = -_ON_ITS_WAY, _ON_ITS_WAY
            narrows = problem.samples.fit_a_point(family)[index]
            narrows &= not problem.objective.penalty_weight
            to_law = _towards_law(problem, point, edge, overflows, near, narrows)
            converged = np.where(overflows & problem.paced, to_law, converged)
        if len(problem.free) > 1:
            # Next to a law at 0, rounding or another shape's end can stop the climb first.
            stopped = (beyond | ~converged) & np.isfinite(value)
            converged = converged | _towards_law(
                problem, point, edge, stopped, (-_FAR_AWAY, np.inf)
            )
    status = np.where(converged, np.where(edge.any(axis=0), BOUNDARY, OK), NOT_CONVERGED)

    # A summit must stand clear of an edge to count, and an unverified one clear of both.
    margin = _MARGINS[status] * problem.resolution(index, value)
    score = np.where(np.isfinite(value), value + margin, -np.inf)
    if beyond.any():
        # A limiting law or a point mass shows that no maximum lies further on.
        beyond &= ~ends_in_law(model, edge) & (problem.held_index < 0)
        beyond &= ~(problem.samples.fit_a_point(family) | problem.has_zeros)[index]
        for j in range(len(problem.free)):
            if len(ends := np.flatnonzero(beyond & (at_bound[j] != 0))):
                beyond[ends] = _may_turn(problem, index[ends], point[:, ends], j)
        status[beyond] = NOT_CONVERGED
    if problem.objective.wants_interior:
        eligible = 2 * (status == OK) + beyond
    else:
        # A spike without limit on a time of exactly 0 describes no data.
        eligible = ~(problem.has_zeros[index] & rising)
    best = best_of_each(index, score, eligible)
    return Estimates(params[:, best], value[best], status[best], edge[:, best], rising[best]), best


def _towards_law(
    problem: Problem,
    point: Array,
    edge: Array,
    among: Array,
    near: tuple[float, float],
    narrows: Array | bool = False,
) -> Array:
    """Mark the summits with a shape that is beyond the `near` links, towards a limiting law.

    That shape's `edge` is set. A tied shape does not count, since it drives no other one off.
    Where the law `narrows` to a point that explains every unit, that point is the limiting law.
    """
    found = np.zeros(len(among), dtype=bool)
    for link, i, shape in zip(point, problem.free, problem.shapes, strict=False):
        for side, law, end in (-1, shape.lower_limit, near[0]), (1, shape.upper_limit, near[1]):
            if i != problem.tied and shape.domain.link == "log":
                on_its_way = among & (narrows | bool(law)) & (side * (link - end) > 0)
                edge[problem.model.places[i], on_its_way] = side
                found |= on_its_way
    return found


def _may_turn(problem: Problem, index: Array, point: Array, j: int) -> Array:
    """Mark the summits, at an end of shape `j`, whose profile could still peak beyond it."""
    starts = np.tile(point, 3)
    starts[j] -= np.repeat([0.0, 1.0, 2.0], len(index)) * problem.bounds_reached(starts)[j]
    index = np.tile(index, 3)
    ridge = climb(problem, index, np.clip(starts, problem.lower, problem.upper), frozen=j)
    params = problem.centred(index, ridge.point)
    shapes = [params[i] for i in problem.family.shape_indices]
    spread = shape_scale.centre_and_spread(problem.family, shapes)[1].reshape(3, -1)
    # Far out, a law that has all but stopped changing is nearing a limit that has no name.
    settles = (np.abs(spread[0] / spread[1] - 1.0) < _SETTLED) & (np.abs(point[j]) > _FAR_AWAY)
    slope, before = -np.diff(ridge.value.reshape(3, -1), axis=0)
    if not problem.objective.penalty_weight:
        level = (np.abs(slope) < _LEVEL) & (np.abs(before) < 4.0 * _LEVEL)
        return ~settles & ~(level & (problem.objective.method == "mle"))
    # The penalty wins for good if the likelihood falls, and the slope's trend in 1 / link stays up.
    plain = problem.objective.data_term(problem.samples, list(params[:, None]), index).reshape(
        3, -1
    )
    return ~settles & ((plain[0] > plain[1]) | (slope < (before - slope) * np.abs(point[j])))
