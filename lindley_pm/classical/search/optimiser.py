"""The one optimiser: scan the shapes, climb every peak, and judge the highest."""

import numpy as np

from lindley_pm.classical.estimates import BOUNDARY, NOT_CONVERGED, OK, Estimates, best_of_each
from lindley_pm.classical.objectives import Objective
from lindley_pm.classical.search.climb import climb_persistently
from lindley_pm.classical.search.problem import Problem
from lindley_pm.classical.search.scan import starting_points
from lindley_pm.data.rows import Samples
from lindley_pm.families import shape_scale
from lindley_pm.numerics.namespace import Array, ieee_limits

_END_OF_FLOATS = 600.0  # a log scale beyond this is about to overflow
_FAR_AWAY = 10.0  # in log scale


def maximise(
    objective: Objective, samples: Samples, held: tuple[int, Array] | None = None
) -> Estimates:
    """Maximise the objective on each sample. `held` fixes one parameter, as in `Problem`."""
    with ieee_limits():
        problem = Problem(objective, samples, held)
        index, start = starting_points(problem)
        point, value, converged, rising = climb_persistently(problem, index, start)
        params, log_scale = problem.locate(index, point)

        family = objective.family
        at_bound = problem.bounds_reached(point)
        edge = np.zeros(params.shape, dtype=np.int8)
        edge[problem.free] = at_bound[: len(problem.free)]
        if problem.scaled:
            overflows = (np.abs(log_scale) > _END_OF_FLOATS) & np.isfinite(value)
            outward = at_bound[-1]
            if outward.any():
                # A law with next to no spread reaches the offset's bound without leaving the data.
                origin = problem.frames(index, point[:-1, None])[-3, 0]
                outward = outward * (np.abs(log_scale - origin) > _FAR_AWAY)
            outward = np.where(overflows, np.sign(log_scale), outward)
            edge[family.scale_index] = shape_scale.scale_sign(family) * outward
            converged = (converged & ((at_bound[-1] == 0) | edge.any(axis=0))) | overflows
            rising = rising | overflows
        status = np.where(converged, np.where(edge.any(axis=0), BOUNDARY, OK), NOT_CONVERGED)
        if len(index) == len(samples):
            return Estimates(params, value, status, edge, rising)
        best = _best_of_each_sample(problem, index, value, status, rising)
    return Estimates(params[:, best], value[best], status[best], edge[:, best], rising[best])


def _best_of_each_sample(
    problem: Problem, index: Array, value: Array, status: Array, rising: Array
) -> Array:
    # A summit must stand clear of an edge to count, and an unverified one clear of both.
    margin = np.array([0.0, 1.0, -100.0])[status] * problem.resolution(index, value)
    score = np.where(np.isfinite(value), value + margin, -np.inf)
    if problem.objective.wants_interior:
        eligible = status == OK
    else:
        # A spike without limit on a time of exactly 0 describes no data.
        eligible = ~(problem.has_zeros[index] & rising)
    return best_of_each(index, score, eligible)
