"""The best offset of the scale at each of many fixed shapes."""

import numpy as np

from lindley_pm.classical.search.problem import Problem
from lindley_pm.numerics.line_search import Lines, climb_lines
from lindley_pm.numerics.namespace import Array
from lindley_pm.numerics.stencil import Derivatives

_FAR_BELOW = 3.0  # under the top by this and three times its promised gain, a cell is left rough


def profile_offsets(
    problem: Problem, frames: Array, starts: Array, wanted: Array
) -> tuple[Array, Array, Array]:
    """Maximise in each wanted cell, as precisely as its rank among the sample's cells needs.

    `starts` and `wanted` end in the axes (cells, samples). Returns the offsets, the maxima, and
    whether each is reliable.
    """
    size, objective = len(problem.samples), problem.objective
    frames, local = frames.reshape(len(frames), 1, -1), objective.wants_interior
    offsets, profile = starts.flatten(), np.full(starts.size, -np.inf)
    reliable = np.zeros(starts.size, dtype=bool)
    hopeless = 10.0 + 2.0 * problem.failures + 40.0 * objective.penalty_weight
    precision = 2e-7 * problem.failures + 1e-4 * objective.penalty_weight
    # A local maximum counts however far below the top it lies.
    slack, doubt = (0.0, np.inf) if local else (0.05, 3.0)

    def differentiate(active: Array, places: Array) -> Derivatives:
        own = frames.take(active, axis=2, mode="wrap")
        return problem.along_offset(active % size, own, places)

    def unfinished(active: Array, lines: Lines) -> Array:
        index, (place, here, slope, _, step, _) = active % size, (x[active] for x in lines)
        gain = 0.5 * slope * step
        close = (np.abs(step) < 0.3) & (gain < 0.1 * problem.failures[index] + 0.1)
        offsets[active] = np.where(close, place + step, place)
        profile[active] = estimate = np.where(close, here + gain, here)
        # A penalty without bound draws some cells off for ever, and they must hide no peak.
        rivals = np.where(reliable, profile, -np.inf) if local else profile
        gap = np.fmax(rivals.reshape(-1, size).max(axis=0)[index] - estimate, 0.0)
        settled = close & (gain * np.abs(step) <= precision[index] + np.fmax(slack * gap, 0.0))
        level = np.abs(slope) < problem.resolution(index, here)
        # A plateau of the scale is no ridge: one beside it must show as a peak of its own.
        reliable[active] = settled | (level & (close | (not local)))
        far_below = gap > np.fmin(hopeless[index], _FAR_BELOW + doubt * gain)
        return ~(settled | level) & ~(far_below & np.isfinite(step))

    climb_lines(differentiate, starts.flatten(), np.flatnonzero(wanted), unfinished)
    shape = starts.shape
    return offsets.reshape(shape), profile.reshape(shape), reliable.reshape(shape)
