"""A first look at a posterior: where its mass lies, and whether its tails die away."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lindley_pm.bayes.ridge import Ridge, ridge
from lindley_pm.bayes.target import Target
from lindley_pm.data.suitability import posterior_shortfall
from lindley_pm.errors import DataError
from lindley_pm.numerics.namespace import Array

_POINTS = {1: 41, 2: 21, 3: 11}  # along each outer axis, by the number of them
_FEWEST_POINTS = 7
_NEGLIGIBLE = 25.0  # in log density below the top
_MOST_ZOOMS = 12
_GIVEN_BOUNDS = np.array([-30.0, 30.0])  # a user's prior can have heavier tails than Jeffreys'
_LARGEST_LOST_MASS = 5e-4  # moves the end of a 95% interval by about 0.5% of its width
_VISIBLE_END_DENSITY = 1e-10
_SLOWEST_DECAY = 0.2
_LARGEST_RIVAL_MASS = 1e-3
_FAR = np.array([[20.0], [30.0]])  # from the inner peak, in its widths


class Survey(NamedTuple):
    """The outer links' means, standard deviations, ranges and rough marginal distributions."""

    centre: Array
    spread: Array
    lower: Array
    upper: Array
    margins: tuple[tuple[Array, Array], ...]  # links, and the share of the mass at each
    faults: tuple[str, ...]  # why neither method can be trusted with this posterior
    remarks: tuple[str, ...]


def survey(target: Target) -> Survey:
    """Zoom in on the posterior mass. Raise a DataError if the posterior is improper."""
    count = len(target.prior.outer)
    points = _POINTS.get(count, _FEWEST_POINTS)
    axes = [_first_axis(target, i, points) for i in target.prior.outer]
    for _ in range(_MOST_ZOOMS):
        peaks, tried = ridge(target, axes), axes
        *_, height, rival = (values.reshape([points] * count) for values in peaks)
        if not np.isfinite(height.max()):
            raise _refusal(target, "it is 0 or infinite wherever it was tried")
        hulls = [_hull(_along(height, j).max(axis=1)) for j in range(count)]
        if all(last - first >= points // 2 for first, last in hulls):
            break
        axes = [np.linspace(x[i], x[j], points) for x, (i, j) in zip(axes, hulls, strict=True)]
        hulls = [[0, points - 1]] * count

    mass = np.exp(height - height.max())
    faults: list[str] = []
    remarks: list[str] = []
    if np.exp(rival - height.max()).sum() > _LARGEST_RIVAL_MASS * mass.sum():
        name = target.family.names[target.prior.inner]
        faults.append(f"the prior of {name} and the data conflict, which gives two peaks")
    for widths in np.meshgrid(*map(np.gradient, axes), indexing="ij"):
        mass = mass * widths
    for tail in _inner_tails(target, tried, peaks, mass.ravel() / mass.sum()):
        _judge(target, tail, faults, remarks)
    moments, margins = np.empty((4, count)), []
    for j, axis in enumerate(axes):
        share = _along(mass, j).sum(axis=1) / mass.sum()
        spacing = np.gradient(axis)
        centre = share @ axis
        spread = np.sqrt(share @ ((axis - centre) ** 2 + spacing**2 / 12.0))
        known = np.flatnonzero(np.isfinite(_along(height, j)).any(axis=1))
        hull = np.clip(hulls[j], known[0], known[-1]) if len(known) > 1 else hulls[j]
        moments[:, j] = centre, spread, *axis[hull]
        margins.append((axis, share))
        for tail in _tails(target, target.prior.outer[j], axis, known, share / spacing):
            _judge(target, tail, faults, remarks)
    centre, spread, lower, upper = moments
    return Survey(centre, spread, lower, upper, tuple(margins), tuple(faults), tuple(remarks))


def _first_axis(target: Target, i: int, points: int) -> Array:
    parameter = target.family.parameters[i]
    given, bounds = target.prior.given.get(parameter.name), parameter.link_bounds
    if given and given.proper and (given.domain != parameter.domain or parameter.range != "real"):
        bounds = _GIVEN_BOUNDS
    first, last = np.arcsinh(bounds / 2.0)
    return 2.0 * np.sinh(np.linspace(first, last, points))


def _along(values: Array, axis: int) -> Array:
    return np.moveaxis(values, axis, 0).reshape(values.shape[axis], -1)


def _hull(height: Array) -> list[int]:
    matters = np.flatnonzero(height > height.max() - _NEGLIGIBLE)
    return [max(matters[0] - 1, 0), min(matters[-1] + 1, len(height) - 1)]


class _Tail(NamedTuple):
    direction: str
    density: float  # at the last link where it is known
    decay: float  # of the log density, for each unit of the link; NaN if a lone point is known


def _tails(target: Target, i: int, links: Array, known: Array, density: Array) -> Iterator[_Tail]:
    """Yield the ends of each run of known links, unless the density has vanished there."""
    domain, name = target.prior.domains[i], target.family.names[i]
    for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
        for (end, inward), limit in (
            (np.resize(run, 2), domain.lower),
            (np.resize(run[::-1], 2), domain.upper),
        ):
            if density[end] > _VISIBLE_END_DENSITY:
                decay = np.log(density[inward] / density[end]) / abs(links[end] - links[inward])
                yield _Tail(f"{name} -> {limit:g}", density[end], decay)


def _inner_tails(target: Target, axes: list[Array], peaks: Ridge, share: Array) -> Iterator[_Tail]:
    """Yield each side of the ridge on which an improper prior is left with nothing to tame it."""
    name, domain = target.family.names[target.prior.inner], target.prior.domains[target.prior.inner]
    if name in target.prior.given and target.prior.given[name].proper:
        return
    held = share > _VISIBLE_END_DENSITY
    outer = np.array(np.meshgrid(*axes, indexing="ij")).reshape(len(axes), len(share))[:, held]
    steps = np.vstack([[0.0], -_FAR, _FAR])
    values = target.log_density(outer, peaks.mode[held] + peaks.width[held] * steps)
    on_top = values[0] > values.max(axis=0) - 1.0  # a column can have its neighbour's mode
    heights = np.exp(values[1:] - values[0])[:, on_top] @ share[held][on_top]
    for (near, far), limit in zip(heights.reshape(2, 2), (domain.lower, domain.upper), strict=True):
        if far > _VISIBLE_END_DENSITY:
            yield _Tail(f"{name} -> {limit:g}", far, np.log(near / far) / np.ptp(_FAR))


def _judge(target: Target, tail: _Tail, faults: list[str], remarks: list[str]) -> None:
    """Refuse a tail, or add what it calls for to the faults or the remarks."""
    endless = not tail.decay >= _SLOWEST_DECAY and not surely_proper(target)
    if tail.density < _LARGEST_LOST_MASS * np.fmax(tail.decay, _SLOWEST_DECAY):
        if endless:
            remarks.append(
                f"A faint tail that does not die away as {tail.direction} was cut off; proper "
                "priors would remove it."
            )
    elif endless:
        raise _refusal(target, f"it does not die away as {tail.direction}")
    else:
        faults.append(f"the posterior reaches beyond what can be computed as {tail.direction}")


def _refusal(target: Target, reason: str) -> DataError:
    verdict, advice = "cannot be computed", "Check that the priors are in the units of the data"
    if target.prior.improper:
        verdict = "is improper on these data, or too wide to compute"
        advice = posterior_shortfall(target.family, target.rows, target.prior.improper)
        advice += "Give proper priors with priors="
        advice += ", or give each time of 0 as an interval" if _has_zeros(target) else ""
    return DataError(f"The posterior of {target.family.name} {verdict}: {reason}. {advice}.")


def surely_proper(target: Target) -> bool:
    """Say whether the posterior is known to be proper. If not, its tails decide.

    Each distinct failure time holds one parameter, and so does a survivor beyond them all. Entry
    times, zeros and a user's flat priors can undo that.
    """
    rows, prior = target.rows, target.prior
    if not prior.improper:
        return True
    if prior.given or not target.samples.kinds <= {"exact", "right"} or _has_zeros(target):
        return False
    failures = np.unique(rows.lower[(rows.lower == rows.upper) & (rows.units > 0)])
    if not (failures > target.family.lowest).any():
        return False
    return len(failures) + int(rows.lower.max() > failures[-1]) >= prior.improper


def _has_zeros(target: Target) -> bool:
    """Say whether a unit failed at exactly 0, where a density can grow without bound."""
    rows = target.rows
    return target.family.support == "positive" and bool(rows.units[rows.upper == 0].any())
