"""The roots of many increasing functions at once, by the Illinois method."""

from collections.abc import Callable

import numpy as np

from lindley_pm.numerics.namespace import Array

_TOLERANCE = 1e-6  # of a function's value
_CLIFF = 2e3  # a value above this gives the secant nothing to work with


def close_brackets(
    function: Callable[[Array, Array], Array],
    which: Array,
    brackets: tuple[Array, ...],
    most_steps: int = 60,
) -> Array:
    """Return the root of ``function(which, x)``, or inf where it jumps across 0.

    `brackets` holds the lower x, its negative value, the upper x, and its positive value.
    """
    inner, low, outer, high = brackets
    result = np.full(len(which), np.inf)
    active: Array = np.arange(len(which))
    last: Array = np.zeros(len(which))
    for _ in range(most_steps):
        if not len(active):
            break
        trial = inner + (outer - inner) * np.where(high > _CLIFF, 0.5, low / (low - high))
        value = function(which[active], trial)
        inside = value < 0
        high = np.where(inside, np.where(last < 0, 0.5 * high, high), value)
        low = np.where(inside, value, np.where(last > 0, 0.5 * low, low))
        inner, outer = np.where(inside, trial, inner), np.where(inside, outer, trial)
        no_width = outer - inner < np.where(np.isinf(high), 1e-3, 1e-9) * outer
        done = (np.abs(value) < _TOLERANCE) | no_width
        result[active] = np.where(np.abs(value) < 1e3 * _TOLERANCE, trial, np.inf)
        state = active, inner, low, outer, high, np.sign(value)
        active, inner, low, outer, high, last = (array[~done] for array in state)
    return result
