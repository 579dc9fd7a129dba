"""Second coordinates, for climbs that crawl in the usual ones.

The usual offset holds a typical quantile fixed. A law whose upper tail ends in a cliff, or whose
bulk lies before the entry times, is tied to the data by that tail instead.
"""

import numpy as np

from lindley_pm.classical.search.contenders import climb_contenders, highest
from lindley_pm.classical.search.problem import Problem
from lindley_pm.families import shape_scale
from lindley_pm.numerics.namespace import Array
from lindley_pm.numerics.newton import Summits

_LOGITS = np.array([25.0, 68.0])  # an exponential law's log scale moves by 1 between them


class _TailProblem(Problem):
    """The offset holds a far upper quantile at a fixed distance from the last time."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.objective, problem.samples)
        last = np.zeros(len(self.samples))
        for _, bounds, weights, _ in self.samples.blocks:
            present = True if weights is None else weights > 0
            last = np.maximum(last, np.where(present, bounds[-1], 0.0).max(axis=1))
        self.log_last = np.log(last)

    def frames(self, index: Array, links: Array) -> Array:
        frames, family = super().frames(index, links), self.family
        near, far = family.pace_link(
            self.log_last[index][None], _LOGITS[:, None, None], *frames[:-3]
        )
        frames[-3], frames[-2] = shape_scale.scale_sign(family) * near, np.abs(far - near)
        return frames


def with_tail_climbs(problem: Problem, index: Array, ends: Summits) -> Summits:
    """Go on from each summit that is not verified, and keep what is no lower."""
    several = len(problem.free) > 1 and problem.scaled and problem.family.support == "positive"
    stuck = np.flatnonzero(~ends.converged & np.isfinite(ends.value))
    if not (several and len(stuck)) or problem.model.designs or problem.held_index >= 0:
        return ends
    rivals = highest(problem, index, ends.value)
    other, index = _TailProblem(problem), index[stuck]
    start = _moved(ends.point[:, stuck], index, problem, other)
    again, _ = climb_contenders(other, index, start, rivals=rivals)
    again = again._replace(point=_moved(again.point, index, other, problem))
    higher = again.value >= ends.value[stuck] - problem.resolution(index, ends.value[stuck])
    higher &= np.abs(again.point[-1]) < problem.upper[-1]
    for stored, reached in zip(ends, again, strict=True):
        stored[..., stuck[higher]] = reached[..., higher]
    return ends


def _moved(point: Array, index: Array, old: Problem, new: Problem) -> Array:
    origin, spread = new.frames(index, point[:-1, None])[-3:-1, 0]
    return np.vstack([point[:-1], (old.locate(index, point)[1] - origin) / spread])
