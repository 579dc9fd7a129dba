"""Gradients and curvatures by finite differences."""

from functools import cache
from itertools import combinations

import numpy as np

from lindley_pm.numerics.namespace import Array

Derivatives = tuple[Array, Array, Array]  # the value, its gradient, and minus its Hessian


@cache
def stencil(size: int, central: bool = False) -> Array:
    """Return the unit moves, as (coordinates, points, 1).

    Newton's method needs only rough cross derivatives. `central` makes them as good as the rest.
    """
    unit = np.eye(size)
    corners = [unit[i] + unit[j] for i, j in combinations(range(size), 2)]
    moves = [np.zeros(size), *unit, *-unit, *corners, *(-c for c in corners if central)]
    return np.array(moves).T[..., None]


def differences(values: Array, steps: Array | float, size: int) -> Derivatives:
    """Differentiate values at a `stencil`'s points, with one step or one for each coordinate."""
    drops = values[0] - values
    ahead, behind = drops[1 : size + 1], drops[size + 1 : 2 * size + 1]
    bend = np.empty((size, *ahead.shape))
    for i in range(size):
        bend[i, i] = ahead[i] + behind[i]
    pairs = list(combinations(range(size), 2))
    for k, (i, j) in enumerate(pairs, start=2 * size + 1):
        cross = drops[k] - ahead[i] - ahead[j]
        if k + len(pairs) < len(drops):
            cross = 0.5 * (cross + drops[k + len(pairs)] - behind[i] - behind[j])
        bend[i, j] = bend[j, i] = cross
    across = steps[:, None] if isinstance(steps, np.ndarray) else steps
    return values[0], (behind - ahead) / (2.0 * steps), bend / (steps * across)
