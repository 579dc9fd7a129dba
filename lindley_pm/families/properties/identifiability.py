"""Whether different parameters can give the same law, as they do in ``power(weibull)``."""

from functools import cache

import numpy as np

from lindley_pm.families.base import Family
from lindley_pm.families.shape_scale import from_links
from lindley_pm.numerics.namespace import NUMPY, ieee_limits

_LOGITS = np.linspace(-9.0, 9.0, 37)
_STEP = 1e-5
_SINGULAR_BELOW = 1e-8  # the differences' own error is near 1e-10
_INVOLVED_ABOVE = 1e-4


@cache
def not_identifiable(family: Family) -> str:
    """Return a sentence that names the parameters which cannot be told apart, or "" if all can.

    Those are the ones in a direction that leaves the log odds unchanged at every time, from each
    of three unrelated points.
    """
    count = len(family.names)
    if count < 2:
        return ""
    links = 0.3 + 0.6 * np.sin(np.arange(1.0, 3 * count + 1) ** 2).reshape(count, 3, 1)
    with ieee_limits():
        x = family.failure_quantile(NUMPY, _LOGITS, *from_links(family, links))
        moves = _STEP * np.eye(count)[..., None, None]
        up, down = (
            family.logit(NUMPY, x, *from_links(family, links[:, None] + move))
            for move in (moves, -moves)
        )
        slopes = np.moveaxis(up - down, 0, 1) / (2.0 * _STEP)
    slopes = np.where(np.isfinite(slopes).all(axis=1, keepdims=True), slopes, 0.0)
    directions, sizes, _ = np.linalg.svd(slopes)
    idle = sizes < _SINGULAR_BELOW * sizes[:, :1]
    if not idle.any(axis=1).all():
        return ""
    involved = (np.abs(directions) * idle[:, None] > _INVOLVED_ABOVE).any(axis=(0, 2))
    *others, last = np.array(family.names)[involved]
    names = f"{', '.join(others)} and {last}" if others else last
    return (
        f"{family.name} is not identifiable: different values of {names} give the same law, so no "
        "data can tell them apart. Use a simpler family, or hold one of them with fixed=."
    )
