"""A posterior of one or two parameters on a grid that follows its ridge.

Both axes are stretched by sinh, so even steps reach far into exponential tails and the trapezoid
rule converges exponentially.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline

from lindley_pm.bayes.ridge import ridge
from lindley_pm.bayes.survey import Survey
from lindley_pm.bayes.target import Target
from lindley_pm.numerics.namespace import Array

_STRETCH = 3.0  # inner nodes are evenly spaced within about this many widths of the peak
_UPSAMPLING = 8
_MOST_SLICES = 32
_BISECTIONS = 34


@dataclass(frozen=True)
class Grid:
    """The density over even outer steps `t` and inner steps `v`, as (len(v), len(t))."""

    survey: Survey
    t: Array
    v: Array
    mode: Array
    width: Array
    log_density: Array

    @classmethod
    def over(cls, target: Target, survey: Survey, columns: int, v: Array) -> Grid:
        """Evaluate the target with that many outer nodes."""
        t = np.zeros(1)
        if len(survey.centre):
            ends = np.arcsinh((np.array(survey[2:4]) - survey.centre) / survey.spread)
            t = np.linspace(ends[0, 0], ends[1, 0], columns)
        outer = _outer(survey, t)
        mode, width, *_ = ridge(target, list(outer))
        value = target.log_density(outer, mode + width * _stretched(v)[:, None])
        stretch = np.log(width * np.cosh(t) * np.cosh(v / _STRETCH)[:, None])
        return cls(survey, t, v, mode, width, value + stretch)

    def thinned(self, inner: int, outer: int) -> Grid:
        """Return the grid of every so many nodes along each axis."""
        t, mode, width = (values[::outer] for values in (self.t, self.mode, self.width))
        density = self.log_density[::inner, ::outer]
        return replace(self, t=t, v=self.v[::inner], mode=mode, width=width, log_density=density)

    @property
    def nodes(self) -> tuple[Array, Array]:
        """The outer and the inner links of the nodes."""
        return _outer(self.survey, self.t), self.mode + self.width * _stretched(self.v)[:, None]

    @cached_property
    def log_mass(self) -> Array:
        """The log of each node's share of the posterior."""
        shifted = self.log_density - self.log_density.max()
        return shifted - np.log(np.exp(shifted).sum())

    @property
    def log_evidence(self) -> float:
        """The log of the density's integral."""
        cell = (self.v[1] - self.v[0]) * np.prod(np.diff(self.t[:2]) * self.survey.spread)
        return float(self.log_density.max() - self.log_mass.max() + np.log(cell))

    def quantiles(self, p: Array, shear: Callable[[Array], Array]) -> tuple[Array, Array]:
        """Return the quantiles of the outer link, and of the inner one plus ``shear(outer)``."""
        (mass, mode, width, columns), (fine, cdf) = self._slices(shear), self._inner_cdf
        own = mode + width * _stretched(self._inner_steps(p[:, None], columns))
        low, high = own.min(axis=1), own.max(axis=1)
        for _ in range(_BISECTIONS if len(columns) > 1 else 0):
            middle = 0.5 * (low + high)
            v = _STRETCH * np.arcsinh((middle[:, None] - mode) / (_STRETCH * width))
            place = np.clip((v - fine[0]) / (fine[1] - fine[0]), 0.0, len(fine) - 1.000001)
            cell = place.astype(np.intp)
            below, above = cdf[cell, columns], cdf[cell + 1, columns]
            short = (below + (place - cell) * (above - below)) @ mass < p
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return _outer(self.survey, self._outer_steps(p)), 0.5 * (low + high)

    def transform(self, uniform: Array) -> tuple[Array, Array]:
        """Map points of the unit square, as (2, points), to posterior links."""
        t = self._outer_steps(uniform[0])
        mode, width, column = self._ridge_at(t)
        inner = mode + width * _stretched(self._inner_steps(uniform[1], column))
        return _outer(self.survey, t), inner

    def _ridge_at(self, t: Array) -> tuple[Array, Array, Array]:
        """Return the inner mode and width between the columns, and the nearest column."""
        if len(self.t) == 1:
            return self.mode, self.width, np.zeros(len(t), dtype=np.intp)
        mode, log_width = CubicSpline(self.t, [self.mode, np.log(self.width)], axis=1)(t)
        column = np.rint((t - self.t[0]) / (self.t[1] - self.t[0])).astype(np.intp)
        return mode, np.exp(log_width), column

    def _slices(self, shear: Callable[[Array], Array]) -> tuple[Array, ...]:
        """Return the mass, mode, width and column of slices whose inner peaks overlap.

        Across a thin, slanting ridge the columns alone would give the inner link a comb's shape.
        """
        mass, mode, width, column = self._column_mass, self.mode, self.width, np.arange(len(self.t))
        mode = mode + shear(_outer(self.survey, self.t))
        gaps = (np.abs(np.diff(mode)) / width[1:])[np.minimum(mass[1:], mass[:-1]) > 1e-3]
        if (count := min(int(gaps.max(initial=0.0) / 2.0) + 1, _MOST_SLICES)) > 1:
            t, mass = _upsampled(self.t, mass, count)
            mass, (mode, width, column) = mass / mass.sum(), self._ridge_at(t)
            mode = mode + shear(_outer(self.survey, t))
        return tuple(values[mass > 1e-12] for values in (mass, mode, width, column))

    @cached_property
    def _column_mass(self) -> Array:
        return np.exp(self.log_mass).sum(axis=0)

    @cached_property
    def _inner_cdf(self) -> tuple[Array, Array]:
        top = self.log_density.max(axis=0)
        return _cumulative(self.v, np.where(np.isfinite(top), np.exp(self.log_density - top), 1.0))

    def _outer_steps(self, p: Array) -> Array:
        if len(self.t) == 1:
            return np.zeros(len(p))
        fine, cdf = _cumulative(self.t, self._column_mass)
        return np.interp(p, cdf, fine)

    def _inner_steps(self, p: Array, column: Array) -> Array:
        # The columns' distribution functions are laid end to end, for one interpolation.
        fine, cdf = self._inner_cdf
        joined = (cdf + 2.0 * np.arange(len(self.t))).T.ravel()
        return np.interp(p + 2.0 * column, joined, np.tile(fine, len(self.t)))


def _outer(survey: Survey, t: Array) -> Array:
    return survey.centre[:, None] + survey.spread[:, None] * np.sinh(t)


def _stretched(v: Array) -> Array:
    return _STRETCH * np.sinh(v / _STRETCH)


def _upsampled(x: Array, density: Array, factor: int) -> tuple[Array, Array]:
    """Return finer steps and the density at them, along the first axis."""
    fine = np.linspace(x[0], x[-1], factor * (len(x) - 1) + 1)
    # The fourth root is smoother than the density, and its fourth power is never negative.
    return fine, np.square(np.square(CubicSpline(x, np.sqrt(np.sqrt(density)))(fine)))


def _cumulative(x: Array, density: Array) -> tuple[Array, Array]:
    """Return finer steps and the distribution function at them, along the first axis."""
    fine, values = _upsampled(x, density, _UPSAMPLING)
    total = 2.0 * values.cumsum(axis=0) - values - values[0]
    return fine, total / total[-1]
