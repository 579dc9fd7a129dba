"""The best offset of the scale at each of many fixed shapes, by guarded Newton steps."""

import numpy as np

from lindley_pm.classical.search.problem import Problem
from lindley_pm.numerics.namespace import Array

_STEP = 1e-3
_STENCIL = np.array([[0.0], [_STEP], [-_STEP]])
_MOST_STEPS = 40
_FAR_BELOW = 3.0  # under the top by this and three times its promised gain, a cell is left rough


def profile_offsets(
    problem: Problem, frames: Array, starts: Array, wanted: Array
) -> tuple[Array, Array, Array]:
    """Maximise in each wanted cell, as precisely as its rank among the sample's cells needs.

    `starts` and `wanted` end in the axes (cells, samples). Returns the offsets, the maxima, and
    whether each is reliable.
    """
    size, objective = len(problem.samples), problem.objective
    offsets, frames = starts.flatten(), frames.reshape(len(frames), 1, -1)
    profile, reliable = np.full(len(offsets), -np.inf), np.zeros(len(offsets), dtype=bool)
    hopeless = 10.0 + 2.0 * problem.failures + 40.0 * objective.penalty_weight
    precision = 2e-7 * problem.failures + 1e-4 * objective.penalty_weight
    # A local maximum counts however far below the top it lies.
    slack, doubt = (0.0, np.inf) if objective.wants_interior else (0.05, 3.0)

    best, active = offsets.copy(), np.flatnonzero(wanted)
    radius, previous = np.ones(len(active)), np.zeros(len(active))
    for _ in range(_MOST_STEPS):
        index, offset = active % size, offsets[active]
        here, above, below = problem.values(
            index, frames[:, :, active % frames.shape[2]], offset + _STENCIL
        )
        slope, bend = (above - below) / (2.0 * _STEP), (2.0 * here - above - below) / _STEP**2
        radius *= np.where(slope * previous < 0, 0.5, np.where(np.abs(previous) == radius, 2, 1))
        free = np.abs(slope) < bend * radius
        step = np.where(free, slope / bend, np.sign(slope) * radius)
        gain = 0.5 * slope * step
        close = free & (np.abs(step) < 0.3) & (gain < 0.1 * problem.failures[index] + 0.1)
        estimate = np.where(close, here + gain, here)
        # Only a point that could be computed is kept, with the last step if that is a short one.
        lost = ~np.isfinite(slope)
        kept = active[~lost]
        profile[kept], best[kept] = estimate[~lost], (offset + step * close)[~lost]
        gap = profile.reshape(-1, size).max(axis=0)[index] - estimate
        settled = close & (gain * np.abs(step) <= precision[index] + slack * gap)
        settled |= np.abs(slope) < problem.resolution(index, here)
        # An overshoot into overflow goes half way back.
        step[lost] = -0.5 * previous[lost]
        offsets[active] = offset + step
        reliable[active] = settled
        far_below = gap > np.fmin(hopeless[index], _FAR_BELOW + doubt * gain)
        going = ~settled & (step != 0) & ~(free & far_below)
        if not going.any():
            break
        active, radius, previous = active[going], radius[going], step[going]

    return (
        best.reshape(starts.shape),
        profile.reshape(starts.shape),
        reliable.reshape(starts.shape),
    )
