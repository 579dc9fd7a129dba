"""The EM step of the components' parameters, with the mixing parameter held."""

from collections.abc import Callable
from functools import cache
from itertools import combinations

import numpy as np

from lindley_pm.classical.em.latent_step import (
    expected_components,
    expected_stages,
    total_over_blocks,
)
from lindley_pm.classical.em.squarem import rounding
from lindley_pm.classical.search.problem import Problem
from lindley_pm.data.rows import weighted_sum
from lindley_pm.families.builtin.exponential import Exponential
from lindley_pm.families.builtin.lig_baselines import Pareto
from lindley_pm.families.combinators.compounding import Compound
from lindley_pm.model.likelihood import row_terms
from lindley_pm.numerics.namespace import LARGEST_LOG, NUMPY, Array

_STEP = 1e-3  # of the finite differences
_LONGEST_MOVE = 2.0
_MOST_HALVINGS = 12


def baseline_step(problem: Problem, index: Array, point: Array) -> Array:
    """Take an E step and an M step from coordinates of (coordinates, runs)."""
    family, samples = problem.family, problem.samples.take(index)
    if isinstance(family, Compound) and (
        family.extreme.largest or not isinstance(family.baseline, Exponential | Pareto)
    ):
        return _newton_step(problem, index, point, _expected_log_likelihood(problem, index, point))

    # With exponential stages or minima, the best rate is the events over the time at risk.
    mixing, origin, spread, _ = problem.frames(index, point[:1, None])[:, 0]
    params = np.array([mixing, np.exp(-origin - spread * point[1])])
    times = [family.warp(block.bounds[0]) for block in samples.blocks]
    if isinstance(family, Compound):
        events = problem.failures[index]
        expected = expected_components(family, samples, params)
        exposures = [(1.0 + rows.seen) * x for rows, x in zip(expected, times, strict=True)]
    else:
        events = expected_stages(samples, params)[2]
        exposures = [np.broadcast_to(x, (len(index), x.shape[1])) for x in times]
    log_scale = np.log(total_over_blocks(samples, exposures) / events)
    offset = (np.clip(log_scale, -LARGEST_LOG, LARGEST_LOG) - origin) / spread
    return np.clip([point[0], offset], problem.lower, problem.upper)


def _expected_log_likelihood(
    problem: Problem, index: Array, point: Array
) -> Callable[[Array, Array], Array]:
    """Take the E step. Return Q for chosen runs, at coordinates of (coordinates, points, runs)."""
    family = problem.family
    assert isinstance(family, Compound)
    baseline, samples = family.baseline, problem.samples.take(index)
    expected = expected_components(family, samples, problem.locate(index, point)[0])
    log_tail = baseline.logcdf if family.extreme.largest else baseline.logsf

    def q_function(runs: Array, points: Array) -> Array:
        located = problem.locate(
            np.tile(index[runs], points.shape[1]), points.reshape(len(points), -1)
        )
        params = list(located[0][1:].reshape(-1, *points.shape[1:], 1))
        total = np.zeros(points.shape[1:])
        for block, rows in zip(samples.take(runs).blocks, expected, strict=True):
            seen = rows.seen[runs]
            others = np.where(seen > 0, seen * log_tail(NUMPY, block.bounds[0], *params), 0.0)
            own = row_terms(NUMPY, baseline, block.kind, block.bounds, params)
            total += weighted_sum(own + others, block.weights)
        return total

    return q_function


def _newton_step(
    problem: Problem, index: Array, point: Array, q_function: Callable[[Array, Array], Array]
) -> Array:
    """Raise Q by a Newton step, halved as often as it needs. Give NaN where that fails."""
    runs = np.arange(len(index))
    values = q_function(runs, point[:, None] + _stencil(len(point)))
    move = _ascent(problem, point, values, problem.resolution(index, values[0]))
    floor = values[0] - rounding(problem, index, values[0])
    result = np.full(point.shape, np.nan)
    runs = runs[np.isfinite(values).all(axis=0)]
    for halvings in range(_MOST_HALVINGS):
        if not runs.size:
            break
        trial = point[:, runs] + 0.5**halvings * move[:, runs]
        trial = np.clip(trial, problem.lower, problem.upper)
        raised = q_function(runs, trial[:, None])[0] >= floor[runs]
        result[:, runs[raised]] = trial[:, raised]
        runs = runs[~raised]
    return result


@cache
def _stencil(size: int) -> Array:
    """Return no move; one and two steps along each baseline axis, and the corners; the reverse."""
    unit = _STEP * np.eye(size)[1:]
    moves = np.array([*unit, *2.0 * unit, *(a + b for a, b in combinations(unit, 2))])
    return np.vstack([np.zeros(size), moves, -moves]).T[..., None]


def _ascent(problem: Problem, point: Array, values: Array, resolution: Array) -> Array:
    """Return Newton's move from Q on the stencil, turned uphill where Q is not concave."""
    size = len(point) - 1
    drops = np.where(np.isfinite(values).all(axis=0), values[0] - values[1:], 0.0)
    ahead, behind = drops.reshape(2, -1, drops.shape[1])
    rises, curves = behind - ahead, (ahead + behind) / _STEP**2
    # Five points, because slow EM steps magnify any bias in the slope.
    slope = (8.0 * rises[:size] - rises[size : 2 * size]) / (12.0 * _STEP)
    bend = np.eye(size) * curves[:size].T[..., None]
    for k, (i, j) in enumerate(combinations(range(size), 2), start=2 * size):
        bend[:, i, j] = bend[:, j, i] = 0.5 * (curves[k] - curves[i] - curves[j])

    held = (point[1:] >= problem.upper[1:]) & (slope > -resolution)
    held |= (point[1:] <= problem.lower[1:]) & (slope < resolution)
    free = ~held.T
    curvatures, axes = np.linalg.eigh(bend * free[:, None] * free[..., None])
    along = (axes * (slope.T * free)[..., None]).sum(axis=1)
    along /= np.maximum(np.abs(curvatures), resolution[:, None])
    move = (axes * np.clip(along, -_LONGEST_MOVE, _LONGEST_MOVE)[:, None]).sum(axis=2) * free
    return np.vstack([np.zeros(len(move)), move.T])
