"""A family's formulas extended to every point, inside the support or not."""

import math
from collections.abc import Sequence
from typing import Literal

from lindley_pm.families.base import Family
from lindley_pm.numerics.namespace import Namespace, Tensor

Tail = Literal["logcdf", "logsf", "cdf", "sf"]
_BELOW_AND_ABOVE = {
    "logcdf": (-math.inf, 0.0),
    "logsf": (0.0, -math.inf),
    "cdf": (0.0, 1.0),
    "sf": (1.0, 0.0),
}
_INSIDE_EVERY_SUPPORT = 1.0


def logpdf(xp: Namespace, family: Family, x: Tensor, params: Sequence[Tensor]) -> Tensor:
    """Return the log density or log mass: -inf outside the support, NaN at NaN."""
    outside = (x < family.lowest) | (x <= -math.inf) | (x >= math.inf)
    if family.discrete:
        outside = outside | (xp.floor(x) < x)
    elif family.support == "positive" and not family.finite_at_zero:
        edge = xp.where(outside, -math.inf, family.logpdf_at_zero(xp, *params))
        return _inside_or(xp, family, "logpdf", x, params, outside | (x <= 0), edge)
    return _inside_or(xp, family, "logpdf", x, params, outside, -math.inf)


def tail(xp: Namespace, family: Family, which: Tail, x: Tensor, params: Sequence[Tensor]) -> Tensor:
    """Return the distribution or survival function, or the logarithm of one."""
    below = x < family.lowest if family.discrete else x <= family.lowest
    least, most = _BELOW_AND_ABOVE[which]
    if family.defective:
        # The tails' limits: "never" is no time, so it lies beyond even an infinite one.
        never = family.lasting_share(*params)
        logs = {"logcdf": xp.log1p(-never), "logsf": xp.log(never)}
        most = (logs | {"cdf": 1.0 - never, "sf": never})[which]
    edge = xp.where(below, least, most)
    point = xp.floor(x) if family.discrete else x
    return _inside_or(xp, family, which, point, params, below | (x >= math.inf), edge)


def quantile(xp: Namespace, family: Family, logit: Tensor, params: Sequence[Tensor]) -> Tensor:
    """Return the quantile at the given log odds, which may be infinite."""
    bottom = logit <= -math.inf
    edge = xp.where(bottom, family.lowest, math.inf)
    return _inside_or(xp, family, "quantile", logit, params, bottom | (logit >= math.inf), edge)


def _inside_or(
    xp: Namespace,
    family: Family,
    formula: str,
    x: Tensor,
    params: Sequence[Tensor],
    outside: Tensor,
    edge: Tensor,
) -> Tensor:
    # The formula never sees an outside point, which would put NaN into the gradient.
    safe = xp.where(outside, _INSIDE_EVERY_SUPPORT, x)
    return xp.where(outside, edge, getattr(family, formula)(xp, safe, *params))
