"""The one optimiser: scan the shapes, climb every peak, and judge the highest."""

import numpy as np

from lindley_pm.classical.estimates import Estimates
from lindley_pm.classical.objectives import Objective
from lindley_pm.classical.search.climb import climb_persistently
from lindley_pm.classical.search.problem import Problem
from lindley_pm.classical.search.scan import starting_points
from lindley_pm.classical.search.verdict import judge
from lindley_pm.data.rows import Samples
from lindley_pm.numerics.namespace import Array, ieee_limits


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
        return judge(problem, index, climb_persistently(problem, index, points))[0]
