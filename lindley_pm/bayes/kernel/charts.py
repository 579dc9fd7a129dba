"""Coordinates in which the posterior is nearly a standard normal, drawn from its survey.

Each outer link is a smooth, rising function of one coordinate, which follows its marginal
quantiles. The inner link is measured from the ridge, and the slopes shrink with the ridge's width.
A linear map in front takes out the correlations.

A posterior with several peaks is split smoothly at its valleys, and each part gets a chart. NUTS
samples the sum of the parts' densities over the same coordinates, which has one peak, and each
draw then goes to a part by that part's share of the sum. The survey's errors cost efficiency
alone: the draws are from the exact posterior.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.interpolate import Akima1DInterpolator

from lindley_pm.bayes.ridge import grid_points, ridge
from lindley_pm.bayes.survey import Survey
from lindley_pm.bayes.target import Target
from lindley_pm.numerics import spline
from lindley_pm.numerics.namespace import NUMPY, Array, Namespace, Tensor

_REACH = 10.0  # of the splines
_KNOT_STEPS, _WIDEST_KNOT_STEP = {1: 0.35, 2: 0.7, 3: 1.5}, 3.0  # by the number of outer links
_BULK, _SURVEYED = 3.2, 5.5  # within the first all quantiles are followed; beyond the second none
_SHALLOWEST_VALLEY, _LOWEST_PEAK, _MOST_VALLEYS = 0.7, 12.0, 2  # the first two in log density
_NO_CUT = 1e300
_B_SPLINE = np.array([[-1, 3, -3, 1], [3, -6, 0, 4], [-3, 3, 3, 1], [1, 0, 0, 0]]) / 6.0


class Charts(NamedTuple):
    """The first axis of each array runs over the charts. Coordinates go outer, inner, slopes."""

    shift: Array
    matrix: Array
    log_determinant: Array
    outer: Array  # for each outer link, the coefficients of its spline and of the derivative
    ridge: Array  # those of the inner link's mode, and of its log width less `log_width`
    log_width: Array
    slopes: Array  # their centres
    exponents: Array  # the power of the width that each slope's spread follows
    cuts: Array  # for each outer link, the arguments of `log_share`

    @classmethod
    def of(cls, target: Target, survey: Survey) -> "Charts":
        """Return a chart for each peak."""
        charts = [_chart(target, survey, cuts) for cuts in _parts(survey)]
        return cls(*map(np.array, zip(*charts, strict=True)))

    def head(
        self, xp: Namespace, chart: Tensor, cuts: Sequence[Tensor], u: Sequence[Tensor]
    ) -> tuple[list[Tensor], Tensor, Tensor, Tensor]:
        """Return the outer links, the ridge's mode and relative log width, and a log factor.

        The factor is the outer links' Jacobian, times the chart's share of the posterior there.
        """
        axes, outer, log_factor = _axes(len(u)), [], 0.0

        def evaluate(tables: Array, links: Sequence[Tensor], outputs: int) -> list[Tensor]:
            stacked, first = tables.reshape(-1, tables.shape[-1]), chart * float(tables.shape[1])
            own = replace(xp, take=lambda table, row: xp.take(table, first + row))
            return spline.evaluate(own, axes[: len(links)], stacked, links, outputs)

        for j, (axis, z) in enumerate(zip(axes, u, strict=True)):
            end = axis.knots[-1]
            inside = xp.where(z > end, end, xp.where(z < -end, -end, z))
            value, rise = evaluate(self.outer[:, j], [inside], 2)
            slope = rise / axis.cell_width(xp, inside)
            outer.append(link := value + slope * (z - inside))
            log_factor = log_factor + xp.log(slope)
            if len(self.cuts) > 1:
                log_factor = log_factor + log_share(xp, link, cuts[4 * j : 4 * j + 4])
        mode, log_width = evaluate(self.ridge, u, 2)
        return outer, mode, log_width, log_factor

    def links(self, target: Target, k: int, free: Array) -> tuple[Array, Array]:
        """Return the links in chart k at (coordinates, points), and the log of their factor."""
        count, u = len(target.prior.outer), self.shift[k, :, None] + self.matrix[k] @ free
        outer, mode, log_width, log_factor = self.head(NUMPY, k, self.cuts[k].ravel(), u[:count])
        inner = mode + np.exp(self.log_width[k] + log_width) * u[count]
        exponents = self.exponents[k, :, None]
        slopes = self.slopes[k, :, None] + np.exp(exponents * log_width) * u[count + 1 :]
        log_factor = log_factor + (1.0 + exponents.sum()) * log_width + self.log_determinant[k]
        return np.array(target.prior.links(outer, inner, slopes)), log_factor


def _axes(count: int) -> list[spline.Axis]:
    return [spline.Axis.spanning(_REACH, _KNOT_STEPS.get(count, _WIDEST_KNOT_STEP))] * count


def log_share(xp: Namespace, link: Tensor, cuts: Sequence[Tensor] | Array) -> Tensor:
    """Return the log of the difference of two logistic steps, so that the shares add up to 1."""
    low, high, sharpness, log_rest = cuts
    below, above = xp.softplus(sharpness * (low - link)), xp.softplus(sharpness * (link - high))
    return log_rest - below - above


def _log_marginal(links: Array, share: Array) -> Array:
    return np.log(np.maximum(share / np.gradient(links), 1e-20 * share.max()))


def _parts(survey: Survey) -> list[Array]:
    """Return each part's cuts, at the valleys of the outer link that has the deepest."""
    whole = np.tile([-_NO_CUT, _NO_CUT, 1.0, 0.0], (len(survey.margins), 1))
    parts, deepest = [whole], _SHALLOWEST_VALLEY
    for j, (links, share) in enumerate(survey.margins):
        height = _log_marginal(links, share)
        rim = np.minimum(np.maximum.accumulate(height), np.maximum.accumulate(height[::-1])[::-1])
        depth = np.where(rim > height.max() - _LOWEST_PEAK, rim - height, 0.0)
        if depth.max() <= deepest:
            continue
        inside = np.flatnonzero(depth)
        basins = np.split(inside, np.flatnonzero(np.diff(inside) > 1) + 1)
        floors = sorted((x[depth[x].argmax()] for x in basins), key=lambda i: -depth[i])
        valleys = sorted(links[i] for i in floors[:_MOST_VALLEYS] if depth[i] > _SHALLOWEST_VALLEY)
        # Steeper than the density rises out of any valley, so that no part has a second peak.
        rises = np.abs(np.diff(height) / np.diff(links))
        sharpness = 3.0 * rises[inside[0] - 1 : inside[-1] + 1].max()
        parts, deepest = [], depth.max()
        for low, high in pairwise([-_NO_CUT, *valleys, _NO_CUT]):
            parts.append(cuts := whole.copy())
            cuts[j] = low, high, sharpness, NUMPY.log1mexp(sharpness * (low - high))
    return parts


def _control_points(axis: spline.Axis, links: Array, share: Array, cuts: Array) -> Array:
    """Return a link's rising quantiles at the knots, and at one more on either side."""
    z = replace(axis, first=axis.first - 1, last=axis.last + 1).knots
    fine = np.interp(np.linspace(0, len(links) - 1, 32 * len(links)), range(len(links)), links)
    height = Akima1DInterpolator(links, _log_marginal(links, share), method="makima")(fine)
    mass = np.exp(height - height.max() + log_share(NUMPY, fine, cuts)) * np.gradient(fine)
    below = (mass.cumsum() - 0.5 * mass) / mass.sum()
    points = np.interp(special.ndtr(z), below, fine)
    middle, slopes = len(z) // 2, np.diff(points) / np.diff(z)
    least = 0.1 * slopes[middle - 1 : middle + 1].mean()
    for side, ends in (
        (slopes[middle:], z[middle + 1 :]),
        (slopes[middle - 1 :: -1], z[middle + 1 :]),
    ):
        for i in range(1, len(side)):
            if ends[i] > _SURVEYED:
                side[i] = side[i - 1]
            elif ends[i] > _BULK:
                # A faint, far tail would otherwise be a cliff in these coordinates.
                side[i] = np.clip(side[i], least, side[i - 1] * ends[i] / ends[i - 1])
    points = np.append(0.0, slopes * np.diff(z)).cumsum() + points[middle]
    return points - (slopes * np.diff(z))[:middle].sum()


def _chart(target: Target, survey: Survey, cuts: Array) -> tuple[Array, ...]:
    grid = [links for links, _ in survey.margins]
    points, count, weights = grid_points(grid), len(grid), survey.shares
    for j in range(count):
        weights = weights * np.exp(log_share(NUMPY, points[j], cuts[j]))
    held = weights > 1e-9 * weights.max()
    tables, knots, scores = [], [], []
    for j, axis in enumerate(_axes(count)):
        share = survey.margins[j][1]
        if np.abs(cuts[j, :2]).min() == _NO_CUT:  # this link's margin within the part
            share = np.bincount(np.searchsorted(grid[j], points[j]), weights)
        controls = _control_points(axis, grid[j], share, cuts[j])
        cubics = np.lib.stride_tricks.sliding_window_view(controls, 4) @ _B_SPLINE
        tables.append(np.hstack([cubics, np.roll(cubics, 1, axis=1) * [0, 3, 2, 1]]))
        knots.append(np.convolve(controls, _B_SPLINE[:3, 3], "valid"))
        scores.append(np.interp(points[j, held], knots[j], axis.knots))
    weights = weights[held] / weights[held].sum()
    centres = survey.peaks.slopes[:, held] @ weights
    mode, width, *_ = ridge(target, knots, centres[:, None])
    shape, log_width = [len(x) for x in knots], np.log(width[len(width) // 2])
    surfaces = (values.reshape(shape) for values in (mode, np.log(width) - log_width))

    size = count + 1 + len(centres)
    means, within, exponents = np.zeros((size, held.sum())), np.eye(size), centres
    means[:count] = np.reshape(scores, (count, held.sum()))
    if len(centres):
        mode, width, *_ = (x[..., held] for x in ridge(target, grid, centres[:, None]))
        covariances, relative = survey.covariances[held], np.log(width) - log_width
        spreads = 0.5 * np.log(np.diagonal(covariances, 0, 1, 2)[:, 1:].clip(1e-300))
        change = weights * (relative - weights @ relative)
        exponents = (change @ spreads / (change @ relative + 1e-9)).clip(0.0, 1.0)
        units = np.vstack([width, np.exp(np.outer(exponents, relative))])
        peaks = survey.peaks.mode[held] - mode, survey.peaks.slopes[:, held] - centres[:, None]
        means[count:] = np.vstack(peaks) / units
        within[count:, count:] = np.einsum(
            "pij,ip,jp,p->ij", covariances, 1 / units, 1 / units, weights
        )
    within[:count, :count] *= 0.02  # the grid is too coarse to show a closer correlation
    shift = means @ weights
    covariance = (means - shift[:, None]) * weights @ (means - shift[:, None]).T + within
    scale = np.append(np.diag(covariance)[:count] ** -0.5, np.ones(size - count))
    matrix, shift[:count] = np.linalg.cholesky(covariance * np.outer(scale, scale)), 0.0
    return (
        shift,
        matrix,
        np.log(np.diag(matrix)).sum() + log_width,
        np.array(tables),
        np.hstack([spline.fit_coefficients(surface) for surface in surfaces]),
        log_width,
        centres,
        exponents,
        cuts,
    )
