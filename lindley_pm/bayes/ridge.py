"""The peak of the inner link at each point of a grid of the outer links."""

from typing import NamedTuple

import numpy as np

from lindley_pm.bayes.priors.joint_prior import Narrowed
from lindley_pm.bayes.target import Target
from lindley_pm.families import shape_scale
from lindley_pm.numerics.line_search import Lines, climb_lines, probed
from lindley_pm.numerics.namespace import Array

_HOPELESS, _FAINT = 200.0, 40.0  # in log density below the top
_WIDEST = 3.0  # a flat peak is given this width, in units of the lifetime's own spread


class Ridge(NamedTuple):
    """The peak of the inner link at each outer point."""

    mode: Array
    width: Array
    height: Array  # Laplace's approximation of the outer point's log density; -inf if unknown
    rival: Array  # the height of a second, lower peak; -inf if there is none
    slopes: Array  # (slopes, points)


def grid_points(axes: list[Array]) -> Array:
    """Return the points of a grid, as (axes, points)."""
    size = int(np.prod([len(axis) for axis in axes]))
    return np.array(np.meshgrid(*axes, indexing="ij")).reshape(len(axes), size)


def nearest_marked(marked: Array, axes: list[Array]) -> Array:
    """Return, for each point of the grid, the nearest of the marked ones."""
    from scipy.ndimage import distance_transform_edt

    shape = tuple(map(len, axes))
    nearest = distance_transform_edt(marked.reshape(shape) == 0, None, False, True)
    return np.ravel_multi_index(tuple(nearest), shape).ravel()


def ridge(target: Target, axes: list[Array], slopes: Array | float = 0.0) -> Ridge:
    """Find the inner peak at each point of the grid of `axes`, with the slopes held there."""
    prior, outer = target.prior, grid_points(axes)
    held = np.zeros((len(prior.slopes), outer.shape[1])) + slopes
    start, unit = _first_guess(target, outer, held)
    peak, rival = _climb(target, outer, held, start, unit), np.full(len(start), -np.inf)
    given = prior.given.get(prior.names[prior.inner])
    if given and given.typical is not None:
        # A heavy-tailed prior far from the data keeps a peak of its own.
        link = given.domain.to_link(np.full(len(start), given.typical))
        peak, rival = _higher(peak, _climb(target, outer, held, link, unit), rival)
    # With late entry the first guess can lead to a lower peak, while a neighbour has the higher.
    for _ in range(sum(map(len, axes)) if "entry" in target.samples.kinds else 0):
        where, link = _better_starts(target, axes, held, peak)
        if not len(where):
            break
        other = _climb(target, outer[:, where], held[:, where], link, unit[where])
        before = peak[2, where]
        peak[:, where], rival[where] = _higher(peak[:, where], other, rival[where])
        if not (peak[2, where] > before).any():
            break
    mode, width, height, settled = peak
    if settled.any() and not settled.all():
        # Such points hold no mass, but the splines through the ridge need a value there.
        source = nearest_marked(settled, axes)
        mode, width = mode[source], width[source]
    return Ridge(mode, width, height, rival, held)


def _higher(peak: Array, other: Array, rival: Array) -> tuple[Array, Array]:
    """Return the higher of two peaks at each point, and the height of the lower if it is apart."""
    apart = np.abs(peak[0] - other[0]) > 2.0 * (peak[1] + other[1])
    rival = np.where(apart, np.maximum(rival, np.minimum(peak[2], other[2])), rival)
    return np.where(other[2] > peak[2] + np.where(apart, 0.0, 1.0), other, peak), rival


def _better_starts(
    target: Target, axes: list[Array], slopes: Array, peak: Array
) -> tuple[Array, Array]:
    """Return the points at which a neighbour's mode, or the summit's, beats their own peak."""
    mode, width, height, _ = peak
    places = np.arange(len(mode)).reshape([len(axis) for axis in axes])
    sources = [np.full(len(mode), height.argmax())] + [
        places.take(np.arange(len(axis)) + side, j, mode="clip").ravel()
        for j, axis in enumerate(axes)
        for side in (-1, 1)
    ]
    links = mode[sources]
    heights = target.log_density(grid_points(axes), links, slopes) + np.log(width)
    where = np.flatnonzero(heights.max(axis=0) > np.maximum(height + 1.0, height.max() - _FAINT))
    return where, links[heights.argmax(axis=0)[where], where]


def _climb(target: Target, outer: Array, slopes: Array, start: Array, natural_unit: Array) -> Array:
    """Return the mode, width and height, and whether they settled."""
    scaled = np.isfinite(natural_unit)
    unit = np.where(scaled, natural_unit, 1.0)
    width, height = unit.copy(), np.full(len(start), -np.inf)
    settled, climbing = np.zeros((2, len(start)), dtype=bool)

    def evaluate(active: Array, places: Array) -> Array:
        inner = start[active] + unit[active] * places
        return target.log_density(outer[:, active], inner, slopes[:, active])

    def unfinished(active: Array, lines: Lines) -> Array:
        _, value, slope, bend, step, _ = (x[active] for x in lines)
        width[active] = unit[active] / np.sqrt(np.fmax(bend, _WIDEST**-2))
        height[active] = value + np.log(width[active])
        settled[active] = slope * step < 1e-8
        hopeless = np.fmax.reduce(height) - height[active] > _HOPELESS + 10.0 * slope * step
        climbing[active] = ~hopeless & (np.where(np.isnan(step), abs(slope), slope * step) > 0.01)
        return ~settled[active] & ~hopeless

    def differentiate(active: Array, places: Array) -> tuple[Array, Array, Array]:
        return probed(lambda at: evaluate(active, at), places)

    lines = climb_lines(differentiate, np.zeros(len(start)), np.arange(len(start)), unfinished)
    mode = start + unit * (lines.place + np.where(np.isnan(lines.step), 0.0, lines.step))
    # A peak beyond the range of floats would otherwise pass for a tail that dies away.
    unknown = climbing | (lines.blocked & ~settled) | (~scaled & (width >= 0.999 * _WIDEST))
    return np.array([mode, width, np.where(unknown, -np.inf, height), settled & ~unknown])


def _first_guess(target: Target, outer: Array, slopes: Array) -> tuple[Array, Array]:
    """Return an inner link that suits the data at each outer point, and its natural unit."""
    family, prior = target.family, target.prior
    log_reference, failures = target.samples.anchor(family)
    reach = shape_scale.reach_of(failures, target.samples.units)
    ones, natural = np.ones(outer.shape[1]), family.parameters[prior.inner].domain
    at_mean = prior.model.centred(prior.params(prior.links(outer, 0.0 * ones, slopes)))
    if family.inner_index != prior.inner:
        guess = family.guess(np.exp(log_reference) / reach)
        link, unit = (0.0 if guess is None else natural.to_link(guess[-1])) * ones, ones
    else:
        others = [
            ones if i == family.tied_index else at_mean[i]
            for i in range(len(family.names))
            if i != prior.inner
        ]
        frame = shape_scale.inner_frame(family, others, log_reference, reach)
        link, unit = (x * ones for x in frame)
    domain = prior.domains[prior.inner]
    if prior.names[prior.inner] != family.names[prior.inner]:
        if prior.names[prior.inner] in prior.given:  # the link is then the intercept's
            offset = natural.to_link(at_mean[prior.inner]) - domain.from_link(0.0)
            link = domain.to_link(link - offset)
    elif isinstance(domain, Narrowed):
        link = domain.to_link(natural.from_link(link))
    return np.where(np.isfinite(link), link, 0.0), unit
