"""The one optimiser: scan the shapes, climb every peak, and judge the highest."""

import numpy as np

from lindley_pm.classical.estimates import Estimates
from lindley_pm.classical.objectives import Objective
from lindley_pm.classical.search.problem import Problem
from lindley_pm.classical.search.scan import starting_points
from lindley_pm.classical.search.verdict import judge
from lindley_pm.model.samples import Samples
from lindley_pm.numerics.namespace import Array, ieee_limits
from lindley_pm.numerics.newton import Summits, climb

_SHORT_STEP = 1e-4  # follows a sharply curved ridge, at the price of rounding noise
_LARGEST_RESOLVED_LOGIT = 16.0  # nearer to 1, the rounding of a value shows in a short difference


def maximise(
    objective: Objective,
    samples: Samples,
    held: tuple[int, Array] | None = None,
    start: Array | None = None,
) -> Estimates:
    """Maximise the objective on each sample. `held` fixes one parameter, as in `Problem`.

    Given each sample's parameters as a `start`, it climbs the peak on which they lie and no other.
    """
    with ieee_limits():
        problem = Problem(objective, samples, held)
        if start is None:
            index, points = starting_points(problem)
        else:
            index, points = np.arange(len(samples)), problem.coordinates(start)
        return judge(problem, index, _climb_persistently(problem, index, points))[0]


def _climb_persistently(problem: Problem, index: Array, start: Array) -> Summits:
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
