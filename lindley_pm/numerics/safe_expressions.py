"""Small expressions that cancel, overflow or lose their gradient when written naively.

Each branch of a `where` first gets an argument at which it is harmless, because PyTensor
differentiates the branch that it discards too.
"""

import math

from lindley_pm.numerics.namespace import Namespace, Tensor

_SERIES_BELOW = 0.02
_HUGE = 1e20  # log(c) / c is below the spacing of floats at 1 from here on
_NEGLIGIBLE_LOG = -37.0  # exp(-37) is below the spacing of floats at 1


def _deficit_series(c: Tensor) -> Tensor:
    r = c / (2.0 + c)
    square = r * r
    return r - square * (1.0 - r) * (1 / 3 + square * (1 / 5 + square / 7))


def log1p_deficit(xp: Namespace, c: Tensor) -> Tensor:
    """Return 1 - log(1 + c) / c for c >= 0."""
    small = c < _SERIES_BELOW
    large_c = xp.where(small | (c > _HUGE), _HUGE, c)
    series = _deficit_series(xp.where(small, c, 0.0))
    return xp.where(small, series, 1.0 - xp.log1p(large_c) / large_c)


def log_excess(xp: Namespace, r: Tensor, minus_log: Tensor) -> Tensor:
    """Return L / r - 1, where L = -log(1 - r) is given as `minus_log` and 0 < r < 1."""
    small = r < _SERIES_BELOW
    series = -_deficit_series(-xp.where(small, r, 0.0))
    return xp.where(small, series, minus_log / xp.where(small, 1.0, r) - 1.0)


def mean_decay(xp: Namespace, t: Tensor) -> Tensor:
    """Return (1 - exp(-t)) / t for t >= 0."""
    small = t < 1e-5
    tiny, large = xp.where(small, t, 0.0), xp.where(small, 1.0, t)
    return xp.where(small, 1.0 - tiny * (0.5 - tiny / 6.0), -xp.expm1(-large) / large)


def log1mexp_from_log(xp: Namespace, log_h: Tensor) -> Tensor:
    """Return log(1 - exp(-h)) from log h, even where h underflows or overflows."""
    small = log_h < _NEGLIGIBLE_LOG
    # From log h = 7 upwards the result is exactly 0 in floating point.
    safe = xp.where(small, 0.0, xp.where(log_h > 7.0, 7.0, log_h))
    return xp.where(small, log_h, xp.log1mexp(-xp.exp(safe)))


def log_minus_log1mexp(xp: Namespace, t: Tensor) -> Tensor:
    """Return log(-log(1 - exp(-t))) for t > 0."""
    far = -t < _NEGLIGIBLE_LOG
    return xp.where(far, -t, xp.log(-xp.log1mexp(-xp.where(far, 1.0, t))))


def log_softplus(xp: Namespace, x: Tensor) -> Tensor:
    """Return log(log(1 + exp(x)))."""
    small = x < _NEGLIGIBLE_LOG
    return xp.where(small, x, xp.log(xp.softplus(xp.where(small, 0.0, x))))


def positive_root(xp: Namespace, a: Tensor, b: Tensor, c: Tensor) -> Tensor:
    """Return the positive root of a x**2 + b x - c, for a, c >= 0."""
    rising = b > 0
    total = xp.where(rising, b, -b) + xp.sqrt(b * b + 4.0 * a * c)
    return xp.where(rising, 2.0 * c, total) / xp.where(rising, total, 2.0 * a)


def log_power_at_zero(xp: Namespace, power: Tensor, log_factor: Tensor) -> Tensor:
    """Return the limit of log(factor * x**power) as x falls to 0."""
    return xp.where(power > 0, -math.inf, xp.where(power < 0, math.inf, log_factor))


def settle_hazard(xp: Namespace, x: Tensor, rate: Tensor) -> Tensor:
    """Return a point with the same hazard as x, where that differs from `rate` by O(exp(-rate x)).

    Beyond rate x = 1000 such a hazard is constant in floating point, while the difference of the
    log density and the log survival loses ever more digits.
    """
    return xp.where(rate * x > 1000.0, 1000.0 / rate, x)


def log_ratio(xp: Namespace, x: Tensor, beta: Tensor) -> Tensor:
    """Return log(x / beta) without overflow, and with the digits that a large shape magnifies."""
    return 2.0 * xp.arcsinh((x - beta) / (2.0 * xp.sqrt(beta) * xp.sqrt(x)))


def log_probability_between(xp: Namespace, low: Tensor, high: Tensor) -> Tensor:
    """Return log(F(b) - F(a)) from the log odds at a and b, with all its digits in either tail."""
    return xp.log1mexp(low - high) - xp.softplus(low) - xp.softplus(-high)


def log_sum(xp: Namespace, a: Tensor, b: Tensor) -> Tensor:
    """Return log(exp(a) + exp(b)), where either or both may be -inf."""
    first = a > b
    larger, smaller = xp.where(first, a, b), xp.where(first, b, a)
    return larger + xp.softplus(xp.where(xp.isfinite(larger), smaller - larger, 0.0))
