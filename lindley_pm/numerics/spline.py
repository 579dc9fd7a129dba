"""Cubic splines over the link scale of the shapes, for NumPy and PyTensor alike."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lindley_pm.numerics.namespace import Array, Namespace, Tensor

_STRETCH = 4.0  # knots are evenly spaced within about this distance of 0, and thin out beyond


@dataclass(frozen=True)
class Axis:
    """Knots at the links stretch * sinh(i * step / stretch), for i from `first` to `last`."""

    step: float
    first: int
    last: int

    @classmethod
    def spanning(cls, reach: float, step: float, above: float | None = None) -> "Axis":
        """Return the axis whose knots run from about -reach to reach, or to `above` if given."""
        ends = np.array([-reach, reach if above is None else above])
        first, last = _STRETCH * np.arcsinh(ends / _STRETCH) / step
        return cls(step, int(first), int(last))

    @property
    def knots(self) -> Array:
        """The knots, on the link scale."""
        return _STRETCH * np.sinh(np.arange(self.first, self.last + 1) * self.step / _STRETCH)

    def locate(self, xp: Namespace, link: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """Return the cell, the position within it, and the distance beyond the knots, in cells."""
        low, high = (float(end) for end in self.knots[[0, -1]])
        inside = xp.where(link > low, xp.where(link < high, link, high), low)
        position = xp.arcsinh(inside / _STRETCH) * (_STRETCH / self.step) - self.first
        cell, top = xp.floor(position), self.last - self.first - 1.0
        cell = xp.constant(xp.where(cell > 0, xp.where(cell < top, cell, top), 0.0))
        return cell, position - cell, (link - inside) / self.cell_width(xp, inside)

    def cell_width(self, xp: Namespace, link: Tensor) -> Tensor:
        """Return the derivative of the link in the position among the cells."""
        ratio = link / _STRETCH
        return self.step * xp.sqrt(1.0 + ratio * ratio)


def fit_coefficients(values: Array) -> Array:
    """Return a row of polynomial coefficients per cell, for values with one axis per link."""
    from scipy.interpolate import CubicSpline

    coefficients, ndim = values, values.ndim
    for axis in range(ndim):
        spline = CubicSpline(np.arange(values.shape[axis]), coefficients, axis=axis)
        coefficients = np.moveaxis(spline.c, (0, 1), (-1, axis))
    return coefficients.reshape(-1, 4**ndim)


def evaluate(
    xp: Namespace, axes: Sequence[Axis], coefficients: Tensor, links: Sequence[Tensor], outputs: int
) -> list[Tensor]:
    """Evaluate splines whose coefficients stand side by side. They are linear beyond the knots."""
    places = [axis.locate(xp, link) for axis, link in zip(axes, links, strict=True)]
    row = 0.0
    for axis, (cell, _, _) in zip(axes, places, strict=True):
        row = row * (axis.last - axis.first) + cell
    gathered = xp.take(coefficients, row)
    terms = [gathered[..., i] for i in range(outputs * 4 ** len(axes))]
    for _, t, beyond in reversed(places):
        cubics = (terms[i : i + 4] for i in range(0, len(terms), 4))
        terms = [
            ((a * t + b) * t + c) * t + d + beyond * ((3.0 * a * t + 2.0 * b) * t + c)
            for a, b, c, d in cubics
        ]
    return terms
