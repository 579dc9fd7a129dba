"""Profile-likelihood intervals, for a batch of samples at once."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from lindley_pm.classical.estimates import BOUNDARY, NOT_CONVERGED, OK, Estimates, cut_short
from lindley_pm.classical.objectives import Objective
from lindley_pm.classical.outline import Quantity
from lindley_pm.classical.search.optimiser import maximise
from lindley_pm.classical.tether import profile_at, profile_range
from lindley_pm.families import shape_scale
from lindley_pm.model.model import Model
from lindley_pm.model.samples import Samples
from lindley_pm.numerics.namespace import LARGEST_LOG, Array, ieee_limits
from lindley_pm.numerics.regula_falsi import close_brackets

# Distances from the estimate, on the link scale, at which the profile is first looked at.
_LADDER = np.array([0, 0.15, 0.4, 0.8, 1.4, 2.2, 3.5, 6, 10, 16, 25, 50, 150, np.inf])
_DEEPEST_VALLEY = 5.0  # in signed-root units; no second peak is sought beyond a deeper one


def profile_limits(
    objective: Objective, samples: Samples, estimates: Estimates, level: float
) -> Array:
    """Return the limits as (2, parameters, samples). An open one is the end of the range.

    A penalty that is unbounded at an edge says nothing near it. On such a side the limit is that
    of the likelihood alone. Without a maximum or a supremum to measure from, the limits are NaN.
    """
    model = objective.model
    if not _can_rescan(model):
        each = [(samples.take(i), estimates.take(i)) for i in np.arange(len(samples))[:, None]]
        links = np.array(
            [
                profile_range(objective, *pair, level, _links_of(model), len(model.names))
                for pair in each
            ]
        )
        sides = (links / model.spreads).transpose(1, 2, 0)
        limits = np.array([shape_scale.from_links(model, side) for side in sides])
        return np.where(objective.wants_interior & (estimates.status != OK), np.nan, limits)
    height = -float(ndtri(0.5 * (1.0 - level)))
    limits, is_open = _limits(objective, samples, estimates, height)
    usable = (estimates.status != NOT_CONVERGED) & ~cut_short(objective.model, estimates)
    if objective.wants_interior:
        usable = estimates.status == OK
        if len(again := np.flatnonzero(is_open.any(axis=(0, 1)) & usable)):
            likelihood, part = replace(objective, method="mle"), samples.take(again)
            plain, _ = _limits(likelihood, part, maximise(likelihood, part), height)
            outward = (
                np.array([-1.0, 1.0])[:, None, None] * (plain - estimates.params[:, again]) > 0
            )
            limits[..., again] = np.where(is_open[..., again] & outward, plain, limits[..., again])
    return np.where(usable, limits, np.nan)


def profile_points(
    objective: Objective, samples: Samples, estimates: Estimates, which: int, values: Array
) -> tuple[Array, Array]:
    """Return one sample's best parameters with one held at each value, and the objective there.

    It is NaN where the others have no maximum of the kind that the objective asks for.
    """
    with ieee_limits():
        links = objective.model.parameters[which].domain.to_link(values)
        if objective.model.designs:
            link, targets = _links_of(objective.model), links * objective.model.spreads[which]
            return profile_at(
                objective, samples, estimates, lambda x, first: link(x, first + which), targets
            )
    held = maximise(objective, samples.take(np.zeros(len(links), dtype=np.intp)), (which, links))
    failed = held.status != OK if objective.wants_interior else held.status == NOT_CONVERGED
    return held.params, np.where(failed | np.isinf(held.value), np.nan, held.value)


def _can_rescan(model: Model) -> bool:
    """Say whether each point of a profile can afford a global search of its own."""
    return len(model.names) <= 2 and not model.designs


def _links_of(model: Model) -> Quantity:
    """Return the links, with each slope per spread of its column, so that no unit matters."""
    return lambda params, which: (
        shape_scale.to_links(model, params)[which, np.arange(len(which))] * model.spreads[which]
    )


def _limits(
    objective: Objective, samples: Samples, estimates: Estimates, height: float
) -> tuple[Array, Array]:
    family, size = objective.model.family, len(samples)
    index, side = np.tile(np.arange(size), 2), np.repeat([-1.0, 1.0], size)
    limits = np.empty((2, len(family.parameters), size))
    is_open = np.empty(limits.shape, dtype=bool)
    for which, parameter in enumerate(family.parameters):
        domain = parameter.domain
        ends = parameter.link_bounds
        if which == family.scale_index:
            ends = np.array([-LARGEST_LOG, LARGEST_LOG])
        with ieee_limits():
            start = domain.to_link(estimates.params[which])[index]
            top = estimates.value[index]
            rays = _Rays(objective, samples, which, index, start, side, top, height)
            distance = _crossings(rays, np.maximum(side * (np.repeat(ends, size) - start), 0.0))
            limits[:, which] = domain.from_link(start + side * distance).reshape(2, size)
        is_open[:, which] = np.isinf(distance).reshape(2, size)
    return limits, is_open


@dataclass(frozen=True)
class _Rays:
    """The profile of one parameter, from each sample's estimate towards each end."""

    objective: Objective
    samples: Samples
    which: int
    index: Array
    start: Array
    side: Array
    top: Array
    height: float

    def excess(self, rays: Array, distance: Array) -> tuple[Array, Array]:
        """Return the signed root less its critical value, and whether a bound holds the fit."""
        links = self.start[rays] + self.side[rays] * distance
        held = maximise(self.objective, self.samples.take(self.index[rays]), (self.which, links))
        excess = np.sqrt(2.0 * np.maximum(self.top[rays] - held.value, 0.0)) - self.height
        if self.objective.wants_interior:
            excess[held.status == BOUNDARY] = np.inf
        return np.where(np.isnan(excess), np.inf, excess), held.rising


def _crossings(rays: _Rays, room: Array) -> Array:
    """Return how far each ray goes before the profile is too low, or inf if it never is."""
    count = len(room)
    inner, low = np.zeros(count), np.full(count, -rays.height)
    outer, high = np.full(count, np.inf), np.full(count, np.inf)
    # The likelihood's interval spans every peak. A penalized one stops at the first crossing.
    give_up = 0.0 if rays.objective.wants_interior else _DEEPEST_VALLEY
    active = np.flatnonzero(room > 0)
    for rung in _LADDER[1:]:
        if not len(active):
            break
        distance = np.minimum(rung, room[active])
        excess, _ = rays.excess(active, distance)
        inside = excess < 0
        first_out = ~inside & np.isinf(outer[active])
        outer[active[first_out]], high[active[first_out]] = distance[first_out], excess[first_out]
        inner[active[inside]], low[active[inside]] = distance[inside], excess[inside]
        outer[active[inside]] = np.inf
        active = active[(excess < give_up) & (distance < room[active])]
    result = np.full(count, np.inf)
    closed = np.flatnonzero(np.isfinite(outer))
    bound = np.zeros(count, dtype=bool)

    def remembering(which: Array, distance: Array) -> Array:
        excess, bound[which] = rays.excess(which, distance)
        return excess

    brackets = tuple(values[closed] for values in (inner, low, outer, high))
    result[closed] = close_brackets(remembering, closed, brackets)
    # A fall that a bound of the search causes is no limit.
    return np.where(bound, np.inf, result)
