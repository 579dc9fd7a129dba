"""The profile of the objective over a grid of shapes, and the places to climb from."""

from functools import cache
from itertools import product

import numpy as np

from lindley_pm.classical.objectives import LEAST_SQUARES
from lindley_pm.classical.search.contenders import climb_contenders
from lindley_pm.classical.search.problem import Problem
from lindley_pm.classical.search.scale_profile import profile_offsets
from lindley_pm.families import shape_scale
from lindley_pm.families.parameters import Parameter
from lindley_pm.numerics.namespace import NUMPY, Array

# Distances from 0 on the link scale. Towards a limiting law the grid runs to the end of the search.
_COARSE = (1.25, 2.5), (4.5,), (4.0, 6.5, 10.0, 14.0)
_FINE = (0.6, 1.2, 1.8, 2.4, 3.0), (4.5,), (3.75, 4.5, 5.5, 6.5, 8.0, 10.0, 14.0)

_LANDMARKS = np.array([0.0, 1.2, 1.25, 2.4, 2.5, 4.5])[:, None]
_NEAR_TOP = 1.0  # in log-likelihood: a wider valley than this shows among the landmarks
_QUARTILES = np.array([0.25, 0.5, 0.75])


def starting_points(problem: Problem) -> tuple[Array, Array]:
    """Return the sample of each start, in order, and the starts as (coordinates, starts)."""
    everyone, local = np.arange(len(problem.samples)), problem.objective.wants_interior
    shapes = problem.shapes
    axes, links = _grid(shapes, thorough=problem.objective.method != "mle")
    if (guess := _guess(problem)) is not None:
        axes, links = (np.zeros(1),) * len(axes), guess
    first, frames = axes[0] if axes else np.zeros(1), problem.frames(everyone, links)
    points = np.broadcast_to(links, (len(links), *frames.shape[1:]))
    if not problem.scaled:
        profile = problem.values(everyone, frames, 0.0)
        reliable = np.isfinite(profile)
    else:
        # Least squares has several peaks in the offset, and a local maximum can lie at any depth.
        pruned = len(axes) == 1 and not local and problem.objective.method not in LEAST_SQUARES
        offsets, profile, reliable = (
            _profile_near_top(problem, frames, first) if pruned else _whole_profile(problem, frames)
        )
        points = np.concatenate([points, offsets[None]])
    if len(axes) < 2:
        return _summits_of_profile(problem, first, points, profile, reliable)
    # A peak beside a limiting law shows only in the profile of the shape that leads there.
    leading = [j for j, s in enumerate(shapes) if j == 0 or s.lower_limit or s.upper_limit]
    found = (
        _summits_of_profile(problem, axes[j], *_profile_of(problem, axes, j, points, profile))
        for j in leading
    )
    index, starts = (np.concatenate(parts, axis=-1) for parts in zip(*found, strict=True))
    order = np.argsort(index, kind="stable")
    return index[order], starts[:, order]


def _summits_of_profile(
    problem: Problem, first: Array, points: Array, profile: Array, reliable: Array
) -> tuple[Array, Array]:
    """Choose the starts among the cells of a profile, which lie at the links in `first`."""
    everyone, local = np.arange(len(problem.samples)), problem.objective.wants_interior
    if len(first) == 1:
        return everyone, points[:, 0].copy()
    shapes = problem.shapes
    # On a plateau the outermost cell wins.
    tilt = 0.1 * problem.resolution(everyone, profile.max(axis=0)) * np.abs(first)[:, None]
    profile = np.where(np.isfinite(profile), profile + tilt, -np.inf)
    chosen = _peaks(profile)
    if local:
        # The ridge ends where the penalty outgrows the likelihood, and a peak can lie near its end.
        ridge = np.where(reliable, profile, -np.inf)
        chosen |= _peaks(ridge) | _shoulders(first, ridge, problem.objective.eta)
    chosen &= reliable
    if len(shapes) > 1:
        # Differences across a slanted ridge can take a plateau for a peak, unless its end competes.
        chosen[[0, -1]] = True
    elif shapes and not local:
        # A limiting law has nowhere to climb to.
        at_end = (first[:, None] == shapes[0].link_bounds).any(axis=1, keepdims=True)
        chosen &= ~at_end | (profile > profile.max(axis=0) - _NEAR_TOP) | problem.has_zeros
    chosen[profile.argmax(axis=0), everyone] = True
    index, cell = chosen.T.nonzero()
    return index, points[:, cell, index]


def _whole_profile(problem: Problem, frames: Array) -> tuple[Array, Array, Array]:
    starts = _first_offsets(problem, frames)
    found = profile_offsets(problem, frames, starts, np.ones(starts.shape, dtype=bool))
    best = found[1].argmax(axis=0)[None]
    offsets, profile, reliable = (np.take_along_axis(a, best, axis=0)[0] for a in found)
    return offsets, profile, reliable


def _profile_near_top(problem: Problem, frames: Array, links: Array) -> tuple[Array, Array, Array]:
    """Profile a few landmark cells, and the cells between them only where they are near the top."""
    landmark = (np.abs(links) == _LANDMARKS).any(axis=0)
    landmark[[0, -1]] = True
    wanted = np.broadcast_to(landmark[:, None], frames.shape[1:])
    offsets, profile, reliable = profile_offsets(problem, frames, np.zeros(wanted.shape), wanted)
    if landmark.all():
        return offsets, profile, reliable
    known, others = landmark.nonzero()[0], (~landmark).nonzero()[0]
    place = known.searchsorted(others)
    left, right = known[place - 1], known[place]
    share = ((others - left) / (right - left))[:, None]
    for values in (offsets, profile):
        values[others] = (1.0 - share) * values[left] + share * values[right]
    wanted = np.zeros(wanted.shape, dtype=bool)
    near = profile > profile[known].max(axis=0) - _NEAR_TOP
    far_apart = (right - left > 3)[:, None]
    wanted[others] = np.where(far_apart, near[left] | near[right], near[left] & near[right])
    if wanted.any():
        refined = profile_offsets(problem, frames, offsets, wanted)
        for stored, found in zip((offsets, profile, reliable), refined, strict=True):
            stored[wanted] = found[wanted]
    return offsets, profile, reliable


def _profile_of(
    problem: Problem, axes: tuple[Array, ...], j: int, points: Array, values: Array
) -> tuple[Array, Array, Array]:
    """Maximise over all shapes but one: a grid is too coarse to rank cells in several."""
    size, cells, grid = len(problem.samples), len(axes[j]), tuple(map(len, axes))
    order = np.moveaxis(np.arange(len(values)).reshape(grid), j, 0).reshape(cells, -1)
    best = np.where(np.isfinite(values), values, -np.inf)[order].argmax(axis=1)[None, :, None]
    starts = np.take_along_axis(points[:, order], best, axis=2)
    index = np.tile(np.arange(size), cells)
    ends, _ = climb_contenders(problem, index, starts.reshape(len(points), -1), frozen=j)
    grid = cells, size
    return ends.point.reshape(-1, *grid), ends.value.reshape(grid), ends.converged.reshape(grid)


@cache
def _grid(shapes: tuple[Parameter, ...], thorough: bool) -> tuple[tuple[Array, ...], Array]:
    axes = []
    for j, shape in enumerate(shapes):
        # Next to a limiting law, a profile can have two low peaks close together.
        limited = (j == 0 or len(shapes) == 2) and (shape.lower_limit or shape.upper_limit)
        fine = limited or (j == 0 and thorough)
        near, plain, limiting = _FINE if fine else _COARSE
        below, above = (
            (*near, *limiting, np.inf) if limit else (*near, *plain)
            for limit in (shape.lower_limit, shape.upper_limit)
        )
        axes.append(np.unique(np.clip([*np.negative(below), 0.0, *above], *shape.link_bounds)))
    return tuple(axes), np.array(list(product(*axes))).T[..., None]


def _guess(problem: Problem) -> Array | None:
    family = problem.family
    if family.inner_index is not None or not problem.free:
        return None
    guess = family.guess(np.exp(problem.log_reference) / problem.reach)
    if guess is None:
        return None
    links = np.array([family.parameters[i].domain.to_link(guess[i]) for i in problem.free])
    return np.clip(links, problem.lower, problem.upper)[:, None]


def _first_offsets(problem: Problem, frames: Array) -> Array:
    """Return the offsets to start from, as (starts, cells, samples)."""
    if problem.objective.method not in LEAST_SQUARES:
        return np.zeros((1, *frames.shape[1:]))
    # Least squares can settle on any cluster of the data, so each quartile is matched in turn.
    family, x = problem.family, problem.samples.blocks[0].bounds[0]
    observed = x[:, (_QUARTILES * x.shape[1]).astype(int)].T[:, None]
    logit = np.log(_QUARTILES / (1.0 - _QUARTILES))[:, None, None]
    if problem.paced:
        log_scale = family.pace_link(np.log(observed), logit, *frames[:-3])
    else:
        unit = family.failure_quantile(
            NUMPY, logit, *shape_scale.assemble(family, frames[:-3], 0.0)
        )
        log_scale = np.log(family.warp(observed) / family.warp(unit))
    offsets = (log_scale - frames[-3]) / frames[-2]
    return np.where(np.isfinite(offsets), offsets, 0.0)


def _peaks(profile: Array) -> Array:
    """Mark the cells that no neighbour exceeds. The last axis runs over the samples."""
    peaks, rising = np.ones(profile.shape, dtype=bool), profile[1:] > profile[:-1]
    peaks[1:] &= rising
    peaks[:-1] &= ~rising
    return peaks


def _shoulders(links: Array, profile: Array, eta: float) -> Array:
    """Mark the cell below each nearly level stretch of a slope, where a shallow peak can hide."""
    slope = np.diff(profile, axis=0) / np.diff(links)[:, None]
    size = np.abs(slope)
    middle = size[1:-1]
    level = (middle < 0.5 * eta) & (middle <= size[:-2]) & (middle <= size[2:])
    level &= np.maximum(size[:-2], size[2:]) > middle + 1e-3 * eta
    marks = np.zeros(profile.shape, dtype=bool)
    marks[:-3] |= level & (slope[1:-1] > 0) & (slope[2:] > 0)
    marks[3:] |= level & (slope[1:-1] < 0) & (slope[:-2] < 0)
    return marks
