"""Quantiles by bisection, for a distribution that has no closed form for them."""

import math

from lindley_pm.numerics.namespace import Function, Namespace, Tensor

_LOG_SMALLEST, _LOG_LARGEST = -708.0, 709.0
_HALVINGS = 53


def invert_logit(
    xp: Namespace, target: Tensor, logit: Function, log_slope: Function | None, lowest: float
) -> Tensor:
    """Return the smallest x at which the increasing function `logit` reaches `target`.

    The bisection runs over the logarithm of x, so it needs no bracket. `log_slope` is the log of
    the derivative of `logit`, or None for a distribution on the whole numbers from `lowest`.
    """
    span = _LOG_LARGEST - _LOG_SMALLEST

    def point(position: Tensor) -> Tensor:
        if math.isinf(lowest):
            signed = (2.0 * position - 1.0) * span
            negative = signed < 0
            size = xp.exp(xp.where(negative, -signed, signed) + _LOG_SMALLEST)
            return xp.where(negative, -size, size)
        x = xp.exp(_LOG_SMALLEST + position * span)
        return x if log_slope else lowest + xp.floor(x)

    def reached(position: Tensor) -> Tensor:
        value = logit(point(position))
        # A formula gives NaN only where it overflows, which is at the far ends.
        return (value >= target) | (~(value < target) & (position > 0.5))

    def halve(halvings: Tensor, upper: Tensor) -> Tensor:
        middle = upper - 0.5 ** (halvings + 1.0)
        return xp.where(reached(middle), middle, upper)

    # PyTensor takes no Python bool, so even the first position is an array, shaped as the target.
    half = xp.where(target > 0, 0.5, 0.5)
    ones = xp.where(reached(half), 1.0, 1.0)  # in the shape of the result
    upper = xp.iterate(halve, ones, _HALVINGS)
    x = xp.constant(point(upper))
    if log_slope is None:
        return x
    # A Newton step restores the last digits, and carries the gradient of the implicit function.
    step = (logit(x) - target) * xp.constant(xp.exp(-log_slope(x)))
    # As a ratio, because the square of x itself may underflow or overflow.
    change = xp.constant(step / x)
    polished = xp.where(change * change <= 1e-12, x - step, x)
    return xp.where(upper >= 1.0, math.inf, polished)
