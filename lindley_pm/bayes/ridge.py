"""The peak of the inner link at each point of a grid of the outer links."""

from typing import NamedTuple

import numpy as np

from lindley_pm.bayes.target import Narrowed, Target
from lindley_pm.families import shape_scale
from lindley_pm.numerics.namespace import Array

_HOPELESS = 200.0  # in log density below the top
_MOST_STEPS = 60
_STEP = 1e-3
_STENCIL = np.array([[0.0], [_STEP], [-_STEP]])
_ROUNDING = 1e-14 / _STEP**2  # a smaller bend, as a share of the log density, is noise
_WIDEST = 3.0  # a flat peak is given this width, in units of the lifetime's own spread


class Ridge(NamedTuple):
    """The peak of the inner link at each outer point."""

    mode: Array
    width: Array
    height: Array  # Laplace's approximation of the outer point's log density; -inf if unknown
    rival: Array  # the height of a second, lower peak; -inf if there is none


def ridge(target: Target, axes: list[Array]) -> Ridge:
    """Find the inner peak at each point of the grid of `axes`."""
    shape, prior = tuple(map(len, axes)), target.prior
    outer = np.array(np.meshgrid(*axes, indexing="ij")).reshape(len(axes), int(np.prod(shape)))
    start, unit = _first_guess(target, outer)
    peak, rival = _climb(target, outer, start, unit), np.full(len(start), -np.inf)
    given = prior.given.get(target.family.names[prior.inner])
    if given and given.typical is not None:
        # A heavy-tailed prior far from the data keeps a peak of its own.
        link = given.domain.to_link(np.full(len(start), given.typical))
        other = _climb(target, outer, link, unit)
        apart = np.abs(peak[0] - other[0]) > 2.0 * (peak[1] + other[1])
        rival = np.where(apart, np.minimum(peak[2], other[2]), rival)
        peak = np.where(other[2] > peak[2] + np.where(apart, 0.0, 1.0), other, peak)
    mode, width, height, settled = peak
    if settled.any() and not settled.all():
        # Such points hold no mass, but the splines through the ridge need a value there.
        from scipy.ndimage import distance_transform_edt

        nearest = distance_transform_edt(settled.reshape(shape) == 0, None, False, True)
        source = np.ravel_multi_index(tuple(nearest), shape).ravel()
        mode, width = mode[source], width[source]
    return Ridge(mode, width, height, rival)


def _climb(target: Target, outer: Array, start: Array, natural_unit: Array) -> Array:
    """Return the mode, width and height by guarded Newton steps, and whether they settled."""
    size, mode, scaled = len(start), start.copy(), np.isfinite(natural_unit)
    unit = np.where(scaled, natural_unit, 1.0)
    width, height = unit.copy(), np.full(size, -np.inf)
    settled, blocked, climbing = np.zeros((3, size), dtype=bool)
    base, best = start.copy(), np.full(size, -np.inf)  # the last point that was no step down
    active, radius, previous = np.arange(size), np.ones(size), np.zeros(size)
    for _ in range(_MOST_STEPS):
        probes = mode[active] + unit[active] * _STENCIL
        here, above, below = target.log_density(outer[:, active], probes)
        slope, bend = (above - below) / (2.0 * _STEP), (2.0 * here - above - below) / _STEP**2
        bend[np.abs(bend) < _ROUNDING * np.abs(here)] = 0.0
        radius *= np.where(slope * previous < 0, 0.5, np.where(np.abs(previous) == radius, 2, 1))
        lost = ~np.isfinite(slope + bend)
        back = lost | (here < best[active] - 1.0)
        full = (np.abs(slope) < bend * radius) & ~back
        step = np.where(full, slope / bend, np.sign(slope) * radius)
        step = np.where(back, 0.75 * (base - mode)[active] / unit[active], step)
        radius = np.where(back, np.abs(step) / 3.0, radius)
        blocked[active] |= lost
        kept = active[~back]
        base[kept], best[kept] = mode[kept], here[~back]
        width[kept] = unit[kept] / np.sqrt(np.fmax(bend[~back], _WIDEST**-2))
        height[kept] = best[kept] + np.log(width[kept])
        mode[active] += unit[active] * step
        gain = np.where(back, np.inf, slope * step)
        settled[active] = full & (gain < 1e-8)
        hopeless = full & (height.max() - height[active] > _HOPELESS + 10.0 * gain)
        climbing[active] = ~hopeless & (gain > 0.01)
        going = ~settled[active] & ~hopeless & (step != 0)
        if not going.any():
            break
        active, radius, previous = active[going], radius[going], step[going]
    # A peak beyond the range of floats would otherwise pass for a tail that dies away.
    unknown = climbing | (blocked & ~settled) | (~scaled & (width >= 0.999 * _WIDEST))
    return np.array([mode, width, np.where(unknown, -np.inf, height), settled & ~unknown])


def _first_guess(target: Target, outer: Array) -> tuple[Array, Array]:
    """Return an inner link that suits the data at each outer point, and its natural unit."""
    family, prior = target.family, target.prior
    log_reference, failures = target.samples.anchor(family)
    reach = shape_scale.reach_of(failures, target.samples.units)
    ones, natural = np.ones(outer.shape[1]), family.parameters[prior.inner].domain
    if family.scale_index is None:
        guess = family.guess(np.exp(log_reference) / reach)
        link, unit = (0.0 if guess is None else natural.to_link(guess[-1])) * ones, ones
    else:
        shapes = [prior.domains[i].from_link(x) for i, x in zip(prior.outer, outer, strict=True)]
        centre, spread = shape_scale.centre_and_spread(family, shapes, reach)
        link, unit = shape_scale.scale_sign(family) * (log_reference - centre) * ones, spread * ones
    if isinstance(domain := prior.domains[prior.inner], Narrowed):
        link = domain.to_link(natural.from_link(link))
    return np.where(np.isfinite(link), link, 0.0), unit
