"""The range of any function of the parameters over the likelihood-ratio region.

A spring pulls the function towards a target, and Newton's method finds where the likelihood and
the spring balance. That point lies on the function's profile, however flat or bent it is. The
target is then moved until the point lies on the region's edge.
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from lindley_pm.classical.estimates import NOT_CONVERGED, OK, Estimates, cut_short
from lindley_pm.classical.objectives import Objective
from lindley_pm.classical.outline import (
    Quantity,
    off_the_plateaus,
    outermost_points,
    steepest_moves,
)
from lindley_pm.classical.search.optimiser import maximise
from lindley_pm.classical.search.problem import Problem
from lindley_pm.classical.search.slopes import problem_at
from lindley_pm.classical.search.verdict import OVERFLOWING
from lindley_pm.model.samples import Samples
from lindley_pm.numerics.namespace import Array, ieee_limits
from lindley_pm.numerics.newton import STEP, climb
from lindley_pm.numerics.regula_falsi import close_brackets
from lindley_pm.numerics.stencil import Derivatives, differences, stencil

_STIFFNESSES = 10.0, 200.0, 4000.0  # of the spring, against the likelihood's own curvature
_RUNGS = np.array([0.0, 0.5, 1.2, 2.5, 5.0, *10.0 * 2.5 ** np.arange(9)])  # in standard errors
_FOLLOWS = 0.05  # a function that moves this much with a shape's link has no limit at its end
_RUNAWAY = 100.0  # a standardised slope this large has made some rows' terms constant
_TIGHTENINGS, _MOST_SECANTS, _MOST_STEPS = 8, 10, 40


def profile_range(
    objective: Objective,
    samples: Samples,
    estimates: Estimates,
    level: float,
    quantity: Quantity,
    count: int,
) -> Array:
    """Return the limits of `count` smooth functions of one sample's parameters, as (2, count).

    The functions must be on a scale without ends, such as the log of a time. An open limit is
    infinite. A penalty that is unbounded says nothing on that side, and the limit is then that of
    the likelihood alone. Without a maximum or a supremum to measure from, the limits are NaN.
    """
    local, status = objective.wants_interior, estimates.status[0]
    limits = np.full((2, count), np.nan)
    with ieee_limits():
        if status == OK or not (
            local or status == NOT_CONVERGED or cut_short(objective.model, estimates)[0]
        ):
            limits = _limits(objective, samples, estimates, level, quantity, count)
        if local and not np.isfinite(limits).all():
            likelihood = replace(objective, method="mle")
            plain = profile_range(
                likelihood, samples, maximise(likelihood, samples), level, quantity, count
            )
            own = quantity(estimates.params.repeat(count, axis=1), np.arange(count))
            outward = (np.array([[-1.0], [1.0]]) * (plain - own) > 0) | (status != OK)
            limits = np.where(~np.isfinite(limits) & outward, plain, limits)
    return limits


def profile_at(
    objective: Objective, samples: Samples, estimates: Estimates, quantity: Quantity, targets: Array
) -> tuple[Array, Array]:
    """Return the best parameters at which one function takes each value, and the objective."""
    problem, point = problem_at(objective, samples, estimates.params)
    starts = point if objective.wants_interior else off_the_plateaus(problem, point)
    count, targets = len(targets), np.tile(targets, starts.shape[1])
    rays, which = np.arange(len(targets)), np.zeros(len(targets), dtype=np.intp)
    points, side = starts.repeat(count, axis=1), np.ones(len(rays))
    springs = _Springs(problem, quantity, which, points, side, np.inf, _STIFFNESSES[1])
    springs.target = targets.copy()
    for _ in range(_TIGHTENINGS):
        points = climb(springs, rays, points).point
        springs.target += (miss := targets - springs.measure(rays, points))
    values = np.where(np.abs(miss) < 1e-3 * springs.unit, problem.value_at(which, points), np.nan)
    ranks = np.where(np.isnan(values), -np.inf, values).reshape(-1, count)
    best = ranks.argmax(axis=0) * count + np.arange(count)
    return problem.model.publish(problem.centred(which[best], points[:, best])), values[best]


def _limits(
    objective: Objective,
    samples: Samples,
    estimates: Estimates,
    level: float,
    quantity: Quantity,
    count: int,
) -> Array:
    problem, point = problem_at(objective, samples, estimates.params)
    point, height = np.clip(point, problem.lower, problem.upper), -float(ndtri(0.5 * (1.0 - level)))
    top = problem.value_at(np.zeros(1, dtype=np.intp), point)[0]
    floor = top - 0.5 * height**2
    # A local maximum's region is the part that can be reached from it.
    if objective.wants_interior:
        points = point.repeat(2 * count, axis=1)
    else:
        points = outermost_points(problem, point, floor, quantity, count)
    rays = np.arange(points.shape[1])
    which, side = rays % count, np.where(rays // count % 2, 1.0, -1.0)
    limits = np.empty(len(rays))
    # A spring that is too weak for the profile's bend makes the point jump across the edge.
    for stiffness in _STIFFNESSES:
        springs = _Springs(problem, quantity, which[rays], points, side[rays], floor, stiffness)
        short = ~_to_the_edge(springs, top, height) & ~springs.open & (springs.unit > 0)
        limits[rays] = np.where(springs.open, side[rays] * np.inf, springs.reached)
        if not short.any():
            break
        rays, points = rays[short], springs.point[:, short]
    lower, upper = limits.reshape(-1, 2, count).transpose(1, 0, 2)
    return np.array([lower.min(axis=0), upper.max(axis=0)])


def _to_the_edge(springs: "_Springs", top: float, height: float) -> Array:
    """Move each target out of the region and back, and say whether its point rests on the edge."""
    origin, stride = springs.reached.copy(), springs.side * springs.unit

    def excess(rays: Array, distance: Array) -> Array:
        springs.target[rays] = origin[rays] + stride[rays] * distance
        return np.sqrt(2.0 * np.maximum(top - springs.pull(rays, top), 0.0)) - height

    inner, low, outer, high = np.full((4, len(origin)), [[0.0], [-height], [np.inf], [np.inf]])
    active = np.flatnonzero(springs.unit > 0)
    for rung in _RUNGS:
        if len(active := active[~springs.open[active]]):
            value = excess(active, np.full(len(active), rung))
            out, inside = active[value >= 0], active[value < 0]
            outer[out], high[out] = rung, value[value >= 0]
            inner[inside], low[inside], active = rung, value[value < 0], inside
            springs.open |= springs.held_back()
    springs.open[active] = True
    closed = np.flatnonzero(~springs.open & np.isfinite(outer) & (outer > 0))
    brackets, rests = tuple(x[closed] for x in (inner, low, outer, high)), outer == 0
    rests[closed] = np.isfinite(close_brackets(excess, closed, brackets, _MOST_SECANTS))
    springs.open |= springs.held_back()
    return rests


class _Springs:
    """The objective less a spring, for each of several rays: a function, and a side to pull to."""

    def __init__(
        self,
        problem: Problem,
        quantity: Quantity,
        which: Array,
        point: Array,
        side: Array,
        floor: float,
        stiffness: float,
    ) -> None:
        self.problem, self.quantity, self.which, self.side, self.floor = (
            problem,
            quantity,
            which,
            side,
            floor,
        )
        self.lower, self.upper, self.resting = problem.lower, problem.upper, problem.resting
        self.point = point.copy()  # the furthest out that is known to lie in the region
        self.reached, slope, _ = self._slopes(np.arange(len(which)), point, STEP)
        moves = steepest_moves(slope, problem.derivatives(0 * which, point)[2])
        self.unit = np.where(slope.any(axis=0), (slope * moves).sum(axis=0), 0.0)
        self.target, self.stiffness = self.reached.copy(), stiffness / self.unit**2
        # Next to a point in the region where the function is infinite, its slope is too.
        self.open = np.isfinite(self.reached) & ~np.isfinite(self.unit)
        self._last = point.copy()

    def measure(self, rays: Array, point: Array) -> Array:
        """Return each ray's function."""
        params = self.problem.model.publish(self.problem.centred(0 * rays, point))
        return self.quantity(params, self.which[rays])

    def _slopes(self, rays: Array, point: Array, spacing: float) -> Derivatives:
        steps = self.problem.steps(point, spacing)
        moved = point[:, None] + stencil(len(point)) * steps[:, None]
        values = self.measure(np.tile(rays, moved.shape[1]), moved.reshape(len(point), -1))
        return differences(values.reshape(moved.shape[1:]), steps, len(point))

    def resolution(self, index: Array, value: Array) -> Array:
        return self.problem.resolution(0 * index, value)

    def derivatives(self, index: Array, point: Array, *, spacing: float) -> Derivatives:
        value, gradient, bend = self.problem.derivatives(0 * index, point, spacing=spacing)
        here, slope, curve = self._slopes(index, point, spacing)
        self.open[index] |= (self.side[index] * here == np.inf) & (value > self.floor)
        stiffness, stretch = self.stiffness[index], here - self.target[index]
        force = np.where(self.open[index], np.nan, stiffness * stretch)
        bend = bend + stiffness * slope * slope[:, None] - force * curve
        return value - 0.5 * force * stretch, gradient - force * slope, bend

    def pull(self, rays: Array, top: float) -> Array:
        """Let the rays settle at their targets, and return the objective without the spring."""
        point = climb(self, rays, self._last[:, rays], most_steps=_MOST_STEPS).point
        value, here = self.problem.value_at(0 * rays, point), self.measure(rays, point)
        if self.problem.objective.wants_interior:
            self.open[rays] |= (value > top + 1e-3) | self.problem.bounds_reached(point).any(axis=0)
        further = (value > self.floor - 1e-5) & (self.side[rays] * (here - self.reached[rays]) > 0)
        self.reached[rays[further]], self.point[:, rays[further]] = here[further], point[:, further]
        # A shape that ran to its end beyond the edge would not come back with the target.
        slack = np.where(self.problem.bounds_reached(point).any(axis=0), 0.0, 1.0)
        self._last[:, rays] = np.where(value > self.floor - slack, point, self.point[:, rays])
        return value

    def held_back(self) -> Array:
        """Mark the rays that would go further if the search's own ends did not stop them."""
        problem, rays = self.problem, np.arange(len(self.side))
        ends = problem.bounds_reached(self.point)
        if problem.scaled:
            log_scale = problem.locate(0 * rays, self.point)[1]
            ends[-1] = np.where(np.abs(log_scale) > OVERFLOWING, np.sign(log_scale), ends[-1])
        slopes = self.point[len(problem.free) :][: len(problem.pilot)]
        runaway = np.abs(slopes).max(axis=0, initial=0.0) > _RUNAWAY
        if not (ends.any() or runaway.any()):
            return runaway
        outward = self.side * self._slopes(rays, self.point, STEP)[1]
        # So far from the origin, the point itself is the direction in which the slopes run.
        onward = (outward * self.point).sum(axis=0) / np.abs(self.point).max(axis=0)
        return np.where(runaway, onward > _FOLLOWS, (ends * outward > _FOLLOWS).any(axis=0))
