"""The peak of each of many functions of one variable, by guarded Newton steps."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lindley_pm.numerics.namespace import Array
from lindley_pm.numerics.stencil import Derivatives, differences, stencil

_STEP = 1e-3
_PROBES = _STEP * stencil(1)[0]
_ROUNDING = 1e-14 / _STEP**2  # a smaller bend, as a share of the value, is noise
_MOST_STEPS = 60
_STEP_DOWN = 1.0  # a step that loses more than this is taken back


class Lines(NamedTuple):
    """The last point of each line that was no step down."""

    place: Array
    value: Array  # -inf if no point could be computed
    slope: Array
    bend: Array
    step: Array  # Newton's step from there, or NaN if it has none within the trusted radius
    blocked: Array  # whether a point that could not be computed was met


def probed(evaluate: Callable[[Array], Array], places: Array) -> Derivatives:
    """Differentiate, by finite differences, a function that takes (points, lines)."""
    return differences(evaluate(places + _PROBES), _STEP, 1)


def climb_lines(
    differentiate: Callable[[Array, Array], Derivatives],
    start: Array,
    active: Array,
    unfinished: Callable[[Array, Lines], Array],
) -> Lines:
    """Climb the `active` lines, whose natural unit is 1, for as long as they are `unfinished`.

    ``differentiate(active, places)`` takes a place on each of the active lines, and
    ``unfinished(active, lines)`` marks those of them that need another step.
    """
    size = len(start)
    value, slope, bend, step = np.full((4, size), [[-np.inf], [np.nan], [np.nan], [np.nan]])
    lines = Lines(start.copy(), value, slope, bend, step, np.zeros(size, dtype=bool))
    trial, radius, previous = start[active], np.ones(len(active)), np.zeros(len(active))
    for _ in range(_MOST_STEPS):
        here, (slope,), ((bend,),) = differentiate(active, trial)
        bend[np.abs(bend) < _ROUNDING * np.abs(here)] = 0.0
        radius *= np.where(slope * previous < 0, 0.5, np.where(np.abs(previous) == radius, 2, 1))
        full = np.abs(slope) < bend * radius
        step = np.where(full, slope / bend, np.sign(slope) * radius)
        reached = trial, here, slope, bend, np.where(full, step, np.nan)
        lost = ~np.isfinite(slope + bend)
        kept: Array | slice = slice(None)
        if (back := lost | (here < lines.value[active] - _STEP_DOWN)).any():
            step = np.where(back, 0.75 * (lines.place[active] - trial), step)
            radius, kept = np.where(back, np.abs(step) / 3.0, radius), ~back
            lines.blocked[active] |= lost
        places = active[kept]
        for stored, new in zip(lines, reached, strict=False):
            stored[places] = new[kept]
        if not len(going := (unfinished(active, lines) & (step != 0)).nonzero()[0]):
            break
        active, trial, radius, previous = (x[going] for x in (active, trial + step, radius, step))
    return lines
