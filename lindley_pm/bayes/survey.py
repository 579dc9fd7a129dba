"""A first look at a posterior: where its mass lies, and whether its tails die away."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lindley_pm.bayes.laplace import joint_ridge
from lindley_pm.bayes.priors.prior_advice import has_endless_ridges, suggested_priors
from lindley_pm.bayes.ridge import Ridge, grid_points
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
    shares: Array  # of the mass, at each point of the grid of those links
    peaks: Ridge  # at those points
    covariances: Array  # of the inner link and the slopes there
    faults: tuple[str, ...]  # why neither method can be trusted with this posterior
    remarks: tuple[str, ...]


def survey(target: Target) -> Survey:
    """Zoom in on the posterior mass. Raise a DataError if the posterior is improper."""
    if (limit := target.family.improper_as) and target.prior.tabulated:
        raise DataError(
            f"The Jeffreys posterior of {target.family.name} is improper on any data: it does not "
            f"die away as {limit}. Give proper priors with priors=, such as "
            f"{suggested_priors(target)}."
        )
    count = len(target.prior.outer)
    points = _POINTS.get(count, _FEWEST_POINTS)
    axes = [_first_axis(target, i, points) for i in target.prior.outer]
    last = None
    for zooms in range(_MOST_ZOOMS):
        peaks, covariances = joint_ridge(target, axes, last)
        height, rival = (x.reshape([points] * count) for x in (peaks.height, peaks.rival))
        if not np.isfinite(height.max()):
            raise _refusal(target, "it is 0 or infinite wherever it was tried")
        hulls = [_hull(_along(height, j).max(axis=1)) for j in range(count)]
        if all(final - first >= points // 2 for first, final in hulls) or zooms == _MOST_ZOOMS - 1:
            break
        axes = [np.linspace(x[i], x[j], points) for x, (i, j) in zip(axes, hulls, strict=True)]
        last = peaks

    mass = np.exp(height - height.max())
    faults: list[str] = []
    remarks: list[str] = []
    if np.exp(rival - height.max()).sum() > _LARGEST_RIVAL_MASS * mass.sum():
        name = target.prior.names[target.prior.inner]
        conflict = f"the prior of {name} and the data conflict, which gives two peaks"
        faults.append(conflict if name in target.prior.given else f"{name} has two peaks")
    for widths in np.meshgrid(*map(np.gradient, axes), indexing="ij"):
        mass = mass * widths
    shares = mass.ravel() / mass.sum()
    for tail in _inner_tails(target, axes, peaks, shares):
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
    grid = tuple(margins), shares, peaks, covariances
    return Survey(centre, spread, lower, upper, *grid, tuple(faults), tuple(remarks))


def _first_axis(target: Target, i: int, points: int) -> Array:
    prior, given = target.prior, target.prior.given.get(target.prior.names[i])
    parameter = prior.model.parameters[prior.model.places[i]]
    if i < len(prior.family.names) and not given:
        parameter = prior.family.parameters[i]
    bounds = parameter.link_bounds
    if prior.precisions[i]:
        bounds = np.array([-12.0, 12.0]) / np.sqrt(prior.precisions[i])
    elif given and given.proper and (given.domain != parameter.domain or parameter.range != "real"):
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
    domain, name = target.prior.domains[i], _name(target, i)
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
    prior = target.prior
    name, domain = _name(target, prior.inner), prior.domains[prior.inner]
    if name in prior.given and prior.given[name].proper:
        return
    held = share > _VISIBLE_END_DENSITY
    inner = peaks.mode[held] + peaks.width[held] * np.vstack([[0.0], -_FAR, _FAR])
    values = target.log_density(grid_points(axes)[:, held], inner, peaks.slopes[:, held])
    on_top = values[0] > values.max(axis=0) - 1.0  # a column can have its neighbour's mode
    heights = np.exp(values[1:] - values[0])[:, on_top] @ share[held][on_top]
    for (near, far), limit in zip(heights.reshape(2, 2), (domain.lower, domain.upper), strict=True):
        if far > _VISIBLE_END_DENSITY:
            yield _Tail(f"{name} -> {limit:g}", far, np.log(near / far) / np.ptp(_FAR))


def _name(target: Target, i: int) -> str:
    """Name a link as a user would: at the mean row it is that of the family's own parameter."""
    name, own = target.prior.names[i], target.family.names
    return own[i] if i < len(own) and name not in target.prior.given else name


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
        if target.model.designs:
            advice += "The covariates may fit the failures exactly. "
        suggest = not advice and not target.prior.given and has_endless_ridges(target)
        advice += "Give proper priors with priors="
        advice += f", such as {suggested_priors(target)}" if suggest else ""
        advice += ", or give each time of 0 as an interval" if _has_zeros(target) else ""
    return DataError(f"The posterior of {target.family.name} {verdict}: {reason}. {advice}.")


def surely_proper(target: Target) -> bool:
    """Say whether the posterior is known to be proper. If not, its tails decide.

    Each distinct failure time holds one parameter, and so does a survivor beyond them all. Entry
    times, zeros, a user's flat priors and a ridge in two shapes can undo that.
    """
    rows, prior = target.rows, target.prior
    if not prior.improper:
        return True
    if has_endless_ridges(target):
        return False
    if prior.given or not target.samples.kinds <= {"exact", "right"} or _has_zeros(target):
        return False
    failures = np.unique(rows.lower[(rows.lower == rows.upper) & (rows.units > 0)])
    if not (failures > target.family.lowest).any():
        return False
    if designs := target.model.designs:
        return [d.position for d in designs] == [prior.family.scale_index] and _scattered(target)
    return len(failures) + int(rows.lower.max() > failures[-1]) >= prior.improper


def _scattered(target: Target) -> bool:
    """Say whether the failures outnumber the parameters, and no slopes fit them exactly."""
    rows, (design,) = target.rows, target.model.designs
    failed = (rows.lower == rows.upper) & (rows.units > 0)
    times = np.abs(target.family.warp(rows.lower[failed]))
    if len(times) <= len(target.prior.names) or not times.all():
        return False
    columns, logs = np.column_stack([np.ones(len(times)), design.columns[failed]]), np.log(times)
    return bool(np.ptp(logs - columns @ np.linalg.lstsq(columns, logs)[0]) > 1e-6)


def _has_zeros(target: Target) -> bool:
    """Say whether a unit failed at exactly 0, where a density can grow without bound."""
    rows = target.rows
    return target.family.support == "positive" and bool(rows.units[rows.upper == 0].any())
