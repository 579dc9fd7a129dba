"""A family's centre and spread, tabulated over the link of its only shape.

They cost four quantiles at every step of a search, which for some families is most of the search.
Any smooth function near them serves as well for coordinates, and the maximum does not depend on it.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from lindley_pm.families import shape_scale
from lindley_pm.families.base import Family
from lindley_pm.numerics.namespace import Array

_CELLS_PER_UNIT = 16.0
_MARGIN = 1.0  # beyond the ends of the search, where differences reach
_RUNGS = 2.0  # to each halving of the reach
# A B-spline needs no solving, so a value that overflows spoils only the cells beside it.
_B_SPLINE = np.array([[-1, 3, -3, 1], [3, -6, 3, 0], [-3, 0, 3, 0], [1, 4, 1, 0]]) / 6.0


def frame_finder(family: Family, reach: Array, searched: bool) -> Callable[[list, Array], Any]:
    """Return `shape_scale.centre_and_spread` as a function of the shapes and their samples.

    `reach` is each sample's. A shape that is not `searched` may lie beyond the table.
    """
    domains = [family.parameters[i].domain for i in family.shape_indices]
    if (
        not searched
        or family.scale_index is None
        or len(domains) != 1
        or domains[0].link == "identity"
    ):
        complete = reach.min() == 1
        return lambda shapes, index: shape_scale.centre_and_spread(
            family, shapes, 1.0 if complete else reach[index]
        )
    rung = np.rint(-_RUNGS * np.log2(reach)).astype(np.intp)
    lowest, highest = int(rung.min()), int(rung.max())
    start, cells, table = _tables(family, lowest, highest)

    def look_up(shapes: list, index: Array) -> Array:
        position = (domains[0].to_link(shapes[0]) - start) * _CELLS_PER_UNIT
        cell = position.astype(np.intp)
        t = position - cell
        if lowest < highest:
            cell = cell + cells * (rung[index] - lowest)
        a, b, c, d = table.take(cell, axis=-1, mode="clip")
        return ((a * t + b) * t + c) * t + d

    return look_up


@lru_cache(maxsize=64)
def _tables(family: Family, lowest: int, highest: int) -> tuple[float, int, Array]:
    """Return the first link, the cells in a rung, and coefficients as (4, 2, rungs * cells)."""
    if lowest < highest:
        parts = [_tables(family, rung, rung) for rung in range(lowest, highest + 1)]
        return *parts[0][:2], np.concatenate([part[2] for part in parts], axis=-1)
    shape = family.parameters[family.shape_indices[0]]
    start, end = shape.link_bounds + np.array([-_MARGIN, _MARGIN])
    cells = int((end - start) * _CELLS_PER_UNIT)
    knots = shape.domain.from_link(start + np.arange(-1, cells + 2) / _CELLS_PER_UNIT)
    values = np.array(shape_scale.centre_and_spread(family, [knots], 0.5 ** (lowest / _RUNGS)))
    near = [values[:, k : k + cells] for k in range(4)]
    return start, cells, np.array([sum(map(np.multiply, row, near)) for row in _B_SPLINE])
