"""Maximum likelihood by EM, over a latent count or a mixture label.

The data say little about the mixing parameter once the others may follow it, so its plain EM
steps crawl, and near a limiting law they are too short to extrapolate from. The M step is
therefore taken in two parts (the ECM of Meng and Rubin, 1993), and each is accelerated:

- With the mixing parameter held, SQUAREM runs the EM steps of the others to their fixed point.
- The mixing parameter then takes its EM step, stretched by the secant through an earlier one.

A move is kept only if it does not lower the likelihood, to within rounding.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from lindley_pm.classical.em.baseline_step import baseline_step, mixes, whole_params
from lindley_pm.classical.em.latent_step import has_latent_form, mixing_move
from lindley_pm.classical.em.squarem import Runs, rounding, squarem
from lindley_pm.classical.estimates import Estimates
from lindley_pm.classical.objectives import Objective
from lindley_pm.classical.search.problem import Problem
from lindley_pm.classical.search.scan import starting_points
from lindley_pm.classical.search.verdict import judge
from lindley_pm.model.model import Model
from lindley_pm.model.samples import Samples
from lindley_pm.numerics.namespace import Array, ieee_limits
from lindley_pm.numerics.newton import Summits

__all__ = ["expectation_maximisation", "has_latent_form"]

_MIXING_STARTS = np.array([1.25, 2.5, 4.0, 6.5, 10.0, 14.0])  # either side of 0, on the link scale
_MOST_STEPS = 60
_CONVERGED_BELOW = 1e-6  # the stretched step, on the link scale
_INWARD = 0.01  # the step from an edge that tells whether the likelihood still rises there


class _Probe(NamedTuple):
    """A link of the mixing parameter, and the move that its M step makes from there."""

    link: Array
    move: Array


def expectation_maximisation(model: Model, samples: Samples) -> Estimates:
    """Maximise each sample's likelihood by EM, from starts across the mixing parameter's range.

    Parameters
    ----------
    model
        One for whose family `has_latent_form` holds.
    samples
        Exact and right-censored rows.

    Returns
    -------
    Estimates
        The most likely run of each sample. A single sample also gets that run's trace.
    """
    if not has_latent_form(family := model.whole):
        raise ValueError(f"{family.name} has no latent count or mixture label for EM to work on.")
    if any(block.kind not in ("exact", "right") for block in samples.blocks):
        raise ValueError("EM takes only exact and right-censored lifetimes, with no late entry.")
    with ieee_limits():
        problem = Problem(Objective(model), samples)
        if not mixes(problem):
            index, start = starting_points(problem)
            return _most_likely(problem, index, _settle(problem, index, start)[0])
        index, start, cells = _starts(problem)
        settled, move = _settle(problem, index, start)
        chosen, neighbour = _promising(problem, index, settled.value, move, cells)
        far = _Probe(start[0, neighbour], move[neighbour])
        runs = Runs(*(array[..., chosen] for array in settled))
        runs = _ascend(problem, index[chosen], runs, move[chosen], far)
        return _most_likely(problem, index[chosen], runs)


def _starts(problem: Problem) -> tuple[Array, Array, int]:
    """Return each start's sample and coordinates, and how many in a row differ only in mixing."""
    family, size = problem.family, len(problem.samples)
    mixing, *shapes = (family.parameters[i] for i in problem.free)
    links = [-np.inf, *-_MIXING_STARTS[::-1], 0.0, *_MIXING_STARTS, np.inf]
    links = list(np.unique(np.clip(links, *mixing.link_bounds)))
    # A baseline's limiting laws lie beyond a plateau, which EM would cross too slowly.
    axes = [
        [0.0] + [-np.inf] * bool(shape.lower_limit) + [np.inf] * bool(shape.upper_limit)
        for shape in shapes
    ]
    cells = [(link, *rest) + (0.0,) * problem.scaled for *rest, link in product(*axes, links)]
    index, start = np.arange(size).repeat(len(cells)), np.tile(np.array(cells).T, size)
    return index, np.clip(start, problem.lower, problem.upper), len(links)


def _settle(problem: Problem, index: Array, start: Array) -> tuple[Runs, Array]:
    """Run EM with the mixing parameter held. Also return the move that it would make next."""
    runs = squarem(problem, partial(_in_pieces, baseline_step, problem), index, start)
    return runs, _in_pieces(_mixing_move, problem, index, runs.point)


def _mixing_move(problem: Problem, index: Array, point: Array) -> Array:
    params = whole_params(problem, index, point)
    return mixing_move(problem.model.whole, problem.samples.take(index), params)


def _in_pieces(
    work: Callable[[Problem, Array, Array], Array], problem: Problem, index: Array, point: Array
) -> Array:
    size = problem.samples.at_once
    pieces = (slice(i, i + size) for i in range(0, len(index), size))
    return np.concatenate([work(problem, index[p], point[:, p]) for p in pieces], axis=-1)


def _promising(
    problem: Problem, index: Array, value: Array, move: Array, cells: int
) -> tuple[Array, Array]:
    """Return the starts worth going on from, and the neighbouring start that each moves towards.

    If that neighbour is no more likely, a maximum lies between the two. An end of the range is
    kept too, as its own neighbour, unless the start next to it is clearly more likely.
    """
    own = np.arange(len(index))
    first = own - own % cells
    last = first + cells - 1
    neighbour = np.clip(own + np.where(move > 0, 1, -1), first, last)
    # Where the family has reached its limiting law, rounding decides the direction.
    end = value[np.where(own - first < last - own, first, last)]
    relief = np.maximum(np.abs(value - end), np.abs(value[neighbour] - end))
    resolution = problem.resolution(index, value)
    level = relief < resolution
    encloses = value >= value[neighbour]
    if len(problem.free) > 1:
        # Two starts that face each other may hold quite different shapes of the baseline.
        encloses |= move * move[neighbour] < 0
    encloses &= np.isfinite(value) & (neighbour != own) & ~level
    beaten = value + resolution < value[np.clip(own, first + 1, last - 1)]
    ends = own[((own == first) | (own == last)) & ~beaten]
    chosen = np.concatenate([own[encloses], ends])
    return chosen, np.concatenate([neighbour[encloses], ends])


def _ascend(problem: Problem, index: Array, runs: Runs, move: Array, far: _Probe) -> Runs:
    """Take stretched EM steps of the mixing parameter, with a maximum kept this side of `far`."""
    point, value, settled, history = runs
    earlier, wall = _Probe(far.link.copy(), far.move.copy()), far
    arrived = point[0] == wall.link
    steps = [history]
    active = (~arrived).nonzero()[0]
    for _ in range(_MOST_STEPS):
        link, plain = point[0, active], move[active]
        step = plain * (link - earlier.link[active]) / (earlier.move[active] - plain)
        room = wall.link[active] - link
        usable = (step / room >= 0) & (step / room < 0.75)
        closed = np.abs(room) < _CONVERGED_BELOW
        arrived[active] = usable & (np.abs(step) < _CONVERGED_BELOW)
        arrived[active] |= closed & (plain * wall.move[active] <= 0)
        going = ~arrived[active] & ~closed
        active, step = active[going], np.where(usable, step, 0.5 * room)[going]
        if not active.size:
            break

        start = point[:, active]
        start[0] += step
        trial, trial_move = _settle(problem, index[active], start)
        kept = trial.value >= value[active] - rounding(problem, index[active], value[active])
        passed = ~kept | (trial_move * step <= 0)
        earlier.link[active] = np.where(kept, point[0, active], start[0])
        earlier.move[active] = np.where(kept, move[active], trial_move)
        for stored, left_behind in zip(wall, earlier, strict=True):
            stored[active[passed]] = left_behind[active[passed]]
        moved = active[kept]
        point[:, moved], value[moved] = trial.point[:, kept], trial.value[kept]
        settled[moved], move[moved] = trial.converged[kept], trial_move[kept]
        steps.append(np.full((1, len(index)), np.nan))
        steps[-1][0, moved] = value[moved]
    return Runs(point, value, settled & arrived, np.vstack(steps))


def _most_likely(problem: Problem, index: Array, runs: Runs) -> Estimates:
    point, value, converged, history = runs
    inward = problem.value_at(index, point - _INWARD * problem.bounds_reached(point))
    rising = value - inward > _INWARD * problem.resolution(index, value)
    estimates, best = judge(problem, index, Summits(point, value, converged, rising))
    trace = history[~np.isnan(history[:, best[0]]), best[0]] if len(best) == 1 else None
    return replace(estimates, trace=trace)
