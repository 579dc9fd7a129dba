"""The ridge of a model with slopes, which Laplace's approximation integrates out."""

from dataclasses import dataclass

import numpy as np

from lindley_pm.bayes.priors.joint_prior import Narrowed, Prior
from lindley_pm.bayes.ridge import Ridge, grid_points, nearest_marked, ridge
from lindley_pm.bayes.target import Target
from lindley_pm.numerics.namespace import Array
from lindley_pm.numerics.newton import climb
from lindley_pm.numerics.stencil import Derivatives

_WORTH_CLIMBING = 35.0  # in log density below the top, for a point and so for its neighbours
_STEP = 1e-4
_FLAT = 1e-7  # a curvature, in units of the information in one lifetime


def joint_ridge(target: Target, axes: list[Array], last: Ridge | None) -> tuple[Ridge, Array]:
    """Find the peak of the inner link and the slopes at each point of the grid of `axes`.

    Also return their covariances, as (points, links, links). The climbs spread out from the best
    point, which starts at the best slopes of the `last` ridge.
    """
    prior, outer = target.prior, grid_points(axes)
    start = _no_effect(prior) if last is None else last.slopes[:, last.height.argmax()]
    peaks = ridge(target, axes, start[:, None])
    mode, width, height, _, slopes = peaks
    covariance = np.zeros((len(mode), len(start) + 1, len(start) + 1))
    if not prior.slopes or not np.isfinite(height.max()):
        return peaks, covariance
    done, chosen = np.zeros(len(mode), dtype=bool), np.array([height.argmax()])
    while len(chosen):
        links = np.array(prior.links(outer[:, chosen], mode[chosen], slopes[:, chosen]))
        summit, height[chosen], covariance[chosen] = _summits(target, links, width[chosen])
        mode[chosen], slopes[:, chosen], done[chosen] = summit[0], summit[1:], True
        if done.all():
            break
        source = nearest_marked(done, axes)
        again = ridge(target, axes, slopes[:, source])
        held = again.height + np.linalg.slogdet(covariance[source, 1:, 1:])[1] / 2.0
        for kept, new in zip(peaks, again._replace(height=held), strict=True):
            kept[..., ~done] = new[..., ~done]
        high = height > height.max() - _WORTH_CLIMBING
        chosen = np.flatnonzero(_with_neighbours(high, axes) & ~done & np.isfinite(height))
    return peaks, covariance


def _with_neighbours(marked: Array, axes: list[Array]) -> Array:
    from scipy.ndimage import binary_dilation

    return binary_dilation(marked.reshape([len(axis) for axis in axes])).ravel()


def _no_effect(prior: Prior) -> Array:
    """Return the slopes' links at 0, or just inside a range that ends short of it."""
    links = np.zeros(len(prior.slopes))
    for j, i in enumerate(prior.slopes):
        if isinstance(domain := prior.domains[i], Narrowed):
            spread = prior.model.spreads[prior.model.places[i]]
            inset = 0.1 * min(domain.upper - domain.lower, 1.0 / spread)
            links[j] = domain.to_link(np.clip(0.0, domain.lower + inset, domain.upper - inset))
    return links


@dataclass
class _Slice:
    """The density around each start, over moves of the inner link and the slopes in `units`."""

    target: Target
    starts: Array
    moving: list[int]
    units: Array

    def __post_init__(self) -> None:
        self.upper = np.full((len(self.moving), 1), np.inf)
        self.lower, self.resting = -self.upper, np.ones(len(self.moving), dtype=bool)

    def derivatives(self, index: Array, point: Array, *, spacing: float = _STEP) -> Derivatives:
        size, units = len(point), self.units[:, None, index]
        links = self.starts[:, None, index].repeat(size + 1, axis=1)
        links[self.moving] += units * (
            point[:, None] + _STEP * np.eye(size, size + 1, 1)[..., None]
        )
        value, gradient = self.target.with_gradient(links)
        gradient = gradient[self.moving] * units
        bend = (gradient[:, :1] - gradient[:, 1:]) / _STEP
        return value[0], gradient[:, 0], 0.5 * (bend + bend.swapaxes(0, 1))

    def resolution(self, index: Array, value: Array) -> Array:
        return 1e-9 + 1e-13 * np.abs(value)


def _summits(target: Target, links: Array, width: Array) -> tuple[Array, Array, Array]:
    """Return the peaks' inner link and slopes, their heights and their covariances."""
    prior, count = target.prior, len(width)
    moving = [prior.inner, *prior.slopes]
    natural = width * np.sqrt(max(target.samples.anchor(target.family)[1][0], 1.0))
    units = np.tile(np.minimum(natural, 1.0), (len(moving), 1))
    units[0] = natural
    sizes = np.hstack([np.linalg.norm(basis, axis=0) for basis, _ in prior.bases])
    for j, i in enumerate(prior.slopes):
        units[j + 1] /= 1.0 if isinstance(prior.domains[i], Narrowed) else sizes[j]
    problem, index = _Slice(target, links, moving, units), np.arange(count)
    point = climb(problem, index, np.zeros(units.shape)).point
    value, _, bend = problem.derivatives(index, point)
    known = np.isfinite(value + bend.sum(axis=(0, 1)))
    bends, vectors = np.linalg.eigh(np.where(known, bend, np.eye(len(moving))[..., None]).T)
    if any(not prior.given[name].proper for name in prior.given.keys() & prior.names[moving[1] :]):
        known &= bends[:, 0] > _FLAT
    roots = units.T[..., None] * vectors / np.sqrt(np.maximum(np.abs(bends), _FLAT))[:, None]
    height = np.where(known, value + np.linalg.slogdet(roots)[1], -np.inf)
    return links[moving] + units * point, height, roots @ roots.swapaxes(1, 2)
