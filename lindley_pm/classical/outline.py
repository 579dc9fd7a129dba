"""Where in a likelihood-ratio region a function of the parameters is likely to be extreme.

A shape can have several peaks, and a plateau towards each limiting law from which no climb
returns. So the region is first crossed along each shape's ridge.
"""

from collections.abc import Callable

import numpy as np

from lindley_pm.classical.search.problem import Problem
from lindley_pm.numerics.namespace import Array
from lindley_pm.numerics.newton import STEP, climb

# From published parameters of (parameters, m), and which function each column asks for.
Quantity = Callable[[Array, Array], Array]

_NEAR = np.array([0.1, 0.25, 0.5, 0.8, 1.2, 1.7, 2.3, 3.0, 4.0])  # on a shape's link
_ACROSS = np.array([-np.inf, -10.0, -6.0, -4.0, -2.5, -1.2, 0.0, 1.2, 2.5, 4.0, 6.0, 10.0, np.inf])
_INSIDE = np.array([-2.5, 0.0, 2.5])  # links from which a climb can go either way
_LEAST_CURVATURE = 0.05  # a flat likelihood still gives the function a finite standard error
_BEYOND = 3.0  # times as far as the curvature puts the edge
_BISECTIONS = 14


def steepest_moves(slope: Array, bend: Array) -> Array:
    """Return the moves of one standard error that raise functions the most.

    Their gradients are (coordinates, ..., points), and so is the result.
    """
    curvatures, axes = np.linalg.eigh(np.where(np.isfinite(bend), bend, 0.0).T)
    along = np.einsum("sij,i...s->...sj", axes, slope)
    scaled = along / np.maximum(np.abs(curvatures), _LEAST_CURVATURE)
    return np.einsum("sij,...sj->i...s", axes, scaled) / np.sqrt((along * scaled).sum(axis=-1))


def off_the_plateaus(problem: Problem, point: Array) -> Array:
    """Return the point, and copies that put each shape with a limiting law far from its ends."""
    starts = [point]
    for j, shape in enumerate(problem.shapes):
        if shape.lower_limit or shape.upper_limit:
            starts.append(point.repeat(len(_INSIDE), axis=1))
            starts[-1][j] = np.clip(_INSIDE, problem.lower[j], problem.upper[j])
    return np.hstack(starts)


def outermost_points(
    problem: Problem, point: Array, floor: float, quantity: Quantity, count: int
) -> Array:
    """Return points above `floor`: one for each function's lower limit, then each one's upper.

    With three coordinates or more, a second such set follows.
    """

    def each(points: Array) -> Array:
        params = problem.model.publish(problem.centred(np.zeros(points.shape[1], np.intp), points))
        which = np.arange(count).repeat(points.shape[1])
        return quantity(np.tile(params, count), which).reshape(count, -1)

    def furthest(values: Array, room: Array | float = 0.0) -> Array:
        outward = np.vstack([room - values, room + values])
        return np.where(np.isnan(outward), -np.inf, outward).argmax(axis=1)

    ridges, frozen = _ridges(problem, point, floor)
    edges = np.hstack([point, _edges_beside(problem, np.hstack([point, ridges]), floor)])
    starts = edges[:, furthest(each(edges))]
    free = problem.bounds_reached(ridges)[frozen, np.arange(len(frozen))] == 0
    if len(point) < 3 or not free.any():
        return starts
    # Those edges lie along the last coordinate alone. The curvature points to the others.
    ridges, frozen = ridges[:, free], frozen[free]
    size, columns = len(point), np.arange(len(frozen))
    moved = ridges[:, None] + STEP * np.eye(size, size + 1, 1)[..., None]
    values = each(moved.reshape(size, -1)).reshape(count, size + 1, -1).transpose(1, 0, 2)
    slope = (values[1:] - values[0]) / STEP
    height, _, bend = problem.derivatives(0 * columns, ridges)
    slope[frozen, :, columns] = bend[frozen, :, columns] = bend[:, frozen, columns] = 0.0
    moves = steepest_moves(slope, bend) * np.sqrt(2.0 * np.maximum(height - floor, 0.0))
    moves[:, ~np.isfinite(moves).all(axis=0)] = 0.0
    best = furthest(values[0], (slope * moves).sum(axis=0))
    move = moves[:, np.tile(np.arange(count), 2), best] * np.repeat([-1.0, 1.0], count)
    ends = np.zeros(len(best)), np.full(len(best), _BEYOND)
    return np.hstack([starts, _edge(problem, lambda t: ridges[:, best] + t * move, *ends, floor)])


def _ridges(problem: Problem, point: Array, floor: float) -> tuple[Array, Array]:
    """Return the region's best points at many values of each shape, and the shape of each."""
    ridges, frozen = [point[:, :0]], []
    for j in range(min(len(problem.free), len(point) - 1)):
        links = np.concatenate([point[j] - _NEAR, point[j] + _NEAR, _ACROSS])
        links = np.unique(np.clip(links, problem.lower[j], problem.upper[j]))
        starts = point.repeat(len(links), axis=1)
        starts[j] = links
        ends = climb(problem, np.zeros(len(links), dtype=np.intp), starts, frozen=j)
        ridges.append(ends.point[:, ends.value > floor])
        frozen += [j] * ridges[-1].shape[1]
    return np.hstack(ridges), np.array(frozen, dtype=np.intp)


def _edges_beside(problem: Problem, inner: Array, floor: float) -> Array:
    """Return the region's edge on both sides of each point, along the last coordinate."""
    points, size = np.tile(inner, 2), inner.shape[1]
    # It is bisected on a scale that is even near 0 and logarithmic beyond.
    ends = np.arcsinh([points[-1], np.repeat([problem.lower[-1], problem.upper[-1]], size)])
    return _edge(problem, lambda t: np.vstack([points[:-1], np.sinh(t)]), ends[0], ends[1], floor)


def _edge(
    problem: Problem, path: Callable[[Array], Array], inside: Array, outside: Array, floor: float
) -> Array:
    """Return the last point of each path that is found to lie in the region."""
    for _ in range(_BISECTIONS):
        points = path(middle := 0.5 * (inside + outside))
        within = problem.value_at(np.zeros(len(middle), dtype=np.intp), points) > floor
        within &= ((problem.lower <= points) & (points <= problem.upper)).all(axis=0)
        inside, outside = np.where(within, middle, inside), np.where(within, outside, middle)
    return path(inside)
