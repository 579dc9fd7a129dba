"""The one optimiser: scan the shapes, climb every peak, and judge the highest."""

from dataclasses import replace

import numpy as np

from lindley_pm.classical.estimates import Estimates, best_of_each
from lindley_pm.classical.objectives import Objective
from lindley_pm.classical.search.contenders import climb_contenders
from lindley_pm.classical.search.problem import Problem
from lindley_pm.classical.search.scan import starting_points
from lindley_pm.classical.search.slopes import SlopedProblem, problem_at
from lindley_pm.classical.search.tail_frame import with_tail_climbs
from lindley_pm.classical.search.verdict import judge
from lindley_pm.model.samples import Samples
from lindley_pm.numerics.namespace import Array, ieee_limits
from lindley_pm.numerics.newton import Summits, climb

_SHORT_STEP = 1e-4  # follows a sharply curved ridge, at the price of rounding noise
_PILOT_STEP = 0.015  # leaves an error that the next climb's first step removes
_SAME_PEAK = 0.625  # half the scan's spacing: a cell this near the pilot's peak only marks it
_LARGEST_RESOLVED_LOGIT = 16.0  # nearer to 1, the rounding of a value shows in a short difference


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
        if start is not None:
            problem, points = problem_at(objective, samples, start)
            return _summit(problem, np.arange(len(samples)), points)
        if objective.model.designs:
            return _maximise_with_slopes(objective, samples)
        problem = Problem(objective, samples, held)
        return _summit(problem, *starting_points(problem))


def maximise_compiled(objective: Objective, samples: Samples) -> Estimates:
    """Do the same on a `CompiledProblem`, if the family's formulas can be compiled."""
    from lindley_pm.classical.search.compiled_problem import fastest_problem

    with ieee_limits():
        problem = fastest_problem(objective, samples)
        return _summit(problem, *starting_points(problem))


def _summit(problem: Problem, index: Array, start: Array) -> Estimates:
    summits = _climb_persistently(problem, index, start)
    estimates, best = judge(problem, index, summits)
    if isinstance(problem, SlopedProblem):
        return problem.with_runaways(estimates, summits.point[:, best])
    return estimates


def _maximise_with_slopes(objective: Objective, samples: Samples) -> Estimates:
    """Find pilot slopes, scan the shapes with those held, and climb from each peak."""
    model, size = objective.model, len(objective.model.family.names)
    if objective.penalty_weight:
        plain = _maximise_with_slopes(replace(objective, method="mle"), samples)
        centred = model.centred(plain.params)
    else:
        centred = _pilot(objective, samples)
    problem = SlopedProblem(objective, samples, centred[size:])
    index, points = starting_points(Problem(objective, samples, pilot=problem.pilot))
    pilots, shapes = problem.coordinates(centred), slice(len(problem.free))
    apart = (np.abs(points[shapes] - pilots[shapes, index]) > _SAME_PEAK).any(axis=0)
    apart |= bool(objective.penalty_weight) or not problem.scaled
    index = np.append(index[apart], np.arange(len(samples)))
    points = np.hstack([problem.with_slopes(points[:, apart]), pilots])
    estimates = _summit(problem, index, np.clip(points, problem.lower, problem.upper))
    if objective.penalty_weight:
        # The penalty is flat in the slopes, so it cannot hold one that the data leave unbounded.
        own = [
            model.places[s]
            for d, s in zip(model.designs, model.spans, strict=True)
            if d.position == model.main
        ]
        loose = np.flatnonzero(plain.edge[np.ravel(own).astype(int)].any(axis=0))
        estimates = estimates.with_columns(loose, plain.take(loose))
    return estimates


def _pilot(objective: Objective, samples: Samples) -> Array:
    """Return each sample's centred parameters at a peak that is reached from no effect at all."""
    model, everyone = objective.model, np.arange(len(samples))
    size = len(model.family.names)
    problem = SlopedProblem(objective, samples, np.zeros((len(model.names) - size, len(samples))))
    index, start = everyone, np.zeros((len(model.names), len(samples)))
    if problem.paced or not problem.scaled:
        index, start = starting_points(Problem(objective, samples, pilot=problem.pilot))
        start = problem.with_slopes(start)
    start = np.clip(start, problem.lower, problem.upper)
    ends = climb(problem, index, start, last_step=_PILOT_STEP)
    return problem.centred(everyone, ends.point[:, best_of_each(index, ends.value, ends.converged)])


def _climb_persistently(problem: Problem, index: Array, start: Array) -> Summits:
    """Climb, and go on with shorter differences wherever a summit could not be verified.

    A lone parameter always does: it is cheap, and then matches a closed form to eight digits.
    So do slopes, which can be near 0.
    """
    ends, kept = climb_contenders(problem, index, start)
    ends = with_tail_climbs(problem, index, ends)
    lone = len(problem.family.names) == 1 or bool(problem.model.designs)
    logits = [j for j, i in enumerate(problem.free) if problem.family.parameters[i].range == "unit"]
    resolved = np.isfinite(ends.value) & (ends.point[logits] < _LARGEST_RESOLVED_LOGIT).all(axis=0)
    if len(stuck := np.flatnonzero((~ends.converged | lone) & resolved & kept)):
        again = climb(problem, index[stuck], ends.point[:, stuck], _SHORT_STEP)
        before = ends.value[stuck]
        higher = again.value >= before - problem.resolution(index[stuck], before)
        higher &= again.converged | ~ends.converged[stuck]
        for stored, reached in zip(ends, again, strict=True):
            stored[..., stuck[higher]] = reached[..., higher]
    return ends
