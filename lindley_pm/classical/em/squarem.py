"""SQUAREM (Varadhan and Roland, 2008): extrapolated EM steps that never lower the likelihood."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lindley_pm.classical.search.problem import Problem
from lindley_pm.numerics.namespace import Array

_MOST_CYCLES = 60
_CYCLES_OF_GRACE = 10
_PATIENCE = 1e5  # a run that needs more cycles than this to catch up with a rival is given up
_SETTLED_BELOW = 1e-7  # a cycle this short leaves a far smaller error
_ROUNDING = 1e-6  # of the problem's resolution: the noise in a sum of log densities


class Runs(NamedTuple):
    """Where each run ended. The last axis of each array runs over the runs."""

    point: Array
    value: Array
    converged: Array
    history: Array  # the log-likelihood at the start and after each cycle, then NaN


def rounding(problem: Problem, index: Array, value: Array) -> Array:
    """Return the change of a log-likelihood that floating point alone can cause."""
    return _ROUNDING * problem.resolution(index, value)


def squarem(
    problem: Problem, step: Callable[[Array, Array], Array], index: Array, start: Array
) -> Runs:
    """Iterate `step` to its fixed point from each start, on the sample that `index` gives.

    `step(index, point)` returns a point that is no less likely, or NaN where it fails.
    """
    point, value = start.copy(), problem.value_at(index, start)
    history = [value.copy()]
    converged, idle = np.zeros(len(index), bool), np.zeros(len(index), bool)
    longest = np.full(len(index), 4.0)
    active = np.isfinite(value).nonzero()[0]
    for cycle in range(_MOST_CYCLES):
        if not active.size:
            break
        old, before = point[:, active], value[active]
        noise = rounding(problem, index[active], before)
        floor = before - noise
        new, after, longest[active] = _cycle(
            problem, step, index[active], old, floor, longest[active]
        )
        kept = after >= floor
        point[:, active[kept]], value[active[kept]] = new[:, kept], after[kept]
        history.append(np.full(len(index), np.nan))
        history[-1][active[kept]] = after[kept]

        # Along a direction that the data hardly determine, rounding keeps the point moving.
        level = np.abs(after - before) <= noise
        settled = (np.abs(new - old).max(axis=0) < _SETTLED_BELOW) | (level & idle[active])
        converged[active], idle[active] = settled, level
        going = kept & ~settled
        if cycle >= _CYCLES_OF_GRACE:
            best = np.full(len(problem.samples), -np.inf)
            np.maximum.at(best, index, value)
            going &= best[index[active]] - after <= _PATIENCE * np.abs(after - before)
        active = active[going]
    return Runs(point, value, converged, np.array(history))


def _cycle(
    problem: Problem,
    step: Callable[[Array, Array], Array],
    index: Array,
    point: Array,
    floor: Array,
    longest: Array,
) -> tuple[Array, Array, Array]:
    """Take two steps, leap along them and step again. Also return the next limit on the leap."""
    first = step(index, point)
    second = step(index, first)
    move, turn = first - point, second - 2.0 * first + point
    wanted = np.sqrt((move * move).sum(axis=0) / (turn * turn).sum(axis=0))
    length = np.fmin(np.fmax(wanted, 1.0), longest)
    leap = point + length * (2.0 * move + length * turn)
    new = step(index, np.clip(leap, problem.lower, problem.upper))
    value = problem.value_at(index, new)

    worse = ~(value >= floor)
    if worse.any():
        new[:, worse] = second[:, worse]
        value[worse] = problem.value_at(index[worse], second[:, worse])
    limit = np.where(worse, np.maximum(0.25 * length, 1.0), np.maximum(longest, 4.0 * length))
    return new, value, limit
