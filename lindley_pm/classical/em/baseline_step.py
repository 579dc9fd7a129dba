"""The EM step of the components' parameters, with the mixing parameter held."""

from collections.abc import Callable

import numpy as np

from lindley_pm.classical.em.latent_step import (
    expected_components,
    expected_stages,
    total_over_blocks,
)
from lindley_pm.classical.em.squarem import rounding
from lindley_pm.classical.search.problem import Problem
from lindley_pm.families.builtin.exponential import Exponential
from lindley_pm.families.builtin.lig_baselines import Pareto
from lindley_pm.families.combinators.compounding import Compound
from lindley_pm.model.likelihood import row_terms
from lindley_pm.model.samples import weighted_sum
from lindley_pm.numerics.namespace import LARGEST_LOG, NUMPY, Array
from lindley_pm.numerics.newton import newton_step
from lindley_pm.numerics.stencil import differences, stencil

_STEP = 2e-5  # of the finite differences: short, because slow EM steps magnify any bias
_LONGEST_MOVE = 2.0
_MOST_HALVINGS = 12


def mixes(problem: Problem) -> int:
    """Return 1 if the first coordinate is the mixing parameter, and 0 if that is fixed."""
    return int(problem.model.whole.names[0] not in problem.model.fixed)


def whole_params(problem: Problem, index: Array, point: Array) -> Array:
    """Return all parameters, the fixed ones too."""
    return _whole(problem, list(problem.locate(index, point)[0]))


def _whole(problem: Problem, free: list[Array]) -> Array:
    return np.array(np.broadcast_arrays(*problem.model.with_fixed(free)))


def baseline_step(problem: Problem, index: Array, point: Array) -> Array:
    """Take an E step and an M step from coordinates of (coordinates, runs)."""
    family, samples = problem.model.whole, problem.samples.take(index)
    if len(point) == mixes(problem):
        return point
    if isinstance(family, Compound) and (
        family.extreme.largest or not isinstance(family.baseline, Exponential | Pareto)
    ):
        return _raise(problem, index, point, _expected_log_likelihood(problem, index, point))

    # With exponential stages or minima, the best rate is the events over the time at risk.
    *mixing, origin, spread, _ = problem.frames(index, point[:-1, None])[:, 0]
    params = _whole(problem, [*mixing, np.exp(-origin - spread * point[-1])])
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
    return np.clip([*point[:-1], offset], problem.lower, problem.upper)


def _expected_log_likelihood(
    problem: Problem, index: Array, point: Array
) -> Callable[[Array, Array], Array]:
    """Take the E step. Return Q for chosen runs, at coordinates of (coordinates, points, runs)."""
    family = problem.model.whole
    assert isinstance(family, Compound)
    baseline, samples = family.baseline, problem.samples.take(index)
    expected = expected_components(family, samples, whole_params(problem, index, point))
    log_tail = baseline.logcdf if family.extreme.largest else baseline.logsf

    def q_function(runs: Array, points: Array) -> Array:
        located = whole_params(
            problem, np.tile(index[runs], points.shape[1]), points.reshape(len(points), -1)
        )
        params = list(located[1:].reshape(-1, *points.shape[1:], 1))
        total = np.zeros(points.shape[1:])
        for block, rows in zip(samples.take(runs).blocks, expected, strict=True):
            seen = rows.seen[runs]
            others = np.where(seen > 0, seen * log_tail(NUMPY, block.bounds[0], *params), 0.0)
            own = row_terms(NUMPY, baseline, block.kind, block.bounds, params)
            total += weighted_sum(own + others, block.weights)
        return total

    return q_function


def _raise(
    problem: Problem, index: Array, point: Array, q_function: Callable[[Array, Array], Array]
) -> Array:
    """Raise Q by a Newton step, halved as often as it needs. Give NaN where that fails."""
    runs = np.arange(len(index))
    held = mixes(problem)
    moves = np.pad(stencil(len(point) - held, central=True), [(held, 0), (0, 0), (0, 0)])
    values = q_function(runs, point[:, None] + _STEP * moves)
    value, *others = differences(values, _STEP, len(point) - held)
    gradient, bend = (np.pad(x, [(held, 0)] * (x.ndim - 1) + [(0, 0)]) for x in others)
    radius, resolution = np.full(len(runs), _LONGEST_MOVE), problem.resolution(index, value)
    move = newton_step(problem, point, gradient, bend, radius, resolution, 0 if held else None)[0]
    floor = value - rounding(problem, index, value)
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
