"""Climbs that are given up once they cannot reach their sample's highest point.

With several shapes, some climbs start on a far ridge and crawl along it for all their steps.
"""

import numpy as np

from lindley_pm.classical.search.problem import Problem
from lindley_pm.numerics.namespace import Array
from lindley_pm.numerics.newton import STEP, Summits, climb

_STAGES = (6, 5, 10, 20, 80)  # steps
_PATIENCE = 10.0  # stages at the last one's rate of gain
_WITHIN_REACH = 0.5  # in log-likelihood


def climb_contenders(
    problem: Problem,
    index: Array,
    start: Array,
    frozen: int | None = None,
    rivals: Array | None = None,
) -> tuple[Summits, Array]:
    """Climb as `climb` does, and mark the climbs that were not given up.

    `rivals` holds the highest value that each sample has reached in other climbs.
    """
    kept = np.ones(len(index), dtype=bool)
    # A local maximum counts however far below the top it lies.
    if len(problem.free) < 2 or problem.objective.wants_interior:
        return climb(problem, index, start, STEP, frozen), kept
    ends = climb(problem, index, start, STEP, frozen, _STAGES[0])
    for steps in _STAGES[1:]:
        if not len(going := np.flatnonzero(kept & ~ends.converged & np.isfinite(ends.value))):
            break
        before = ends.value[going]
        further = climb(problem, index[going], ends.point[:, going], STEP, frozen, steps)
        for stored, reached in zip(ends, further, strict=True):
            stored[..., going] = reached
        top = highest(problem, index, ends.value)
        top = top if rivals is None else np.fmax(top, rivals)
        hope = further.value + _PATIENCE * (further.value - before) + _WITHIN_REACH
        kept[going] = (hope > top[index[going]]) | problem.has_zeros[index[going]]
    return ends, kept


def highest(problem: Problem, index: Array, values: Array) -> Array:
    """Return each sample's highest value."""
    top = np.full(len(problem.samples), -np.inf)
    np.fmax.at(top, index, values)
    return top
