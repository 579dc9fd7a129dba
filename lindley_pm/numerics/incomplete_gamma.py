"""Logarithms of the regularised incomplete gamma functions, beyond where SciPy's underflow."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

_UNDERFLOW = 1e-290
_LARGE_SHAPE = 1e4
_FRACTION_DEPTH = 40  # both fractions converge in a few terms this far from the mode
_TOLERANCE = np.float64(1e-16)
_SERIES_TERMS = 19
_POWERS = np.arange(17, 1, -1)
_LOG_FACTORIAL = [*special.zeta(_POWERS) * (-1.0) ** _POWERS / _POWERS, -np.euler_gamma, 0.0]
FIRST_STATE = (0.0, 0.0, 0.0, 1.0, 0.0, 1.0, 0.0)  # of `next_state`


def log_lower(shape: ArrayLike, x: ArrayLike) -> NDArray[Any]:
    """Return log P(shape, x)."""
    return _log_tail(shape, x, upper=False)


def log_upper(shape: ArrayLike, x: ArrayLike) -> NDArray[Any]:
    """Return log Q(shape, x)."""
    return _log_tail(shape, x, upper=True)


def lower_inverse(shape: ArrayLike, p: ArrayLike) -> NDArray[Any]:
    """Return the x at which P(shape, x) = p, mending SciPy's wherever `_lower_tail` does."""
    a, p = np.broadcast_arrays(np.asarray(shape, float), np.asarray(p, float))
    x = np.asarray(special.gammaincinv(a, p))
    if (short := _stops_short(a, x)).any():
        a, y = a[short], x[short]
        for _ in range(2):
            y = y - (log_lower(a, y) - np.log(p[short])) * y / lower_fraction(a, y)
        x[short] = y
    return x


def _stops_short(a: NDArray[Any], y: NDArray[Any]) -> NDArray[Any]:
    return (a > _LARGE_SHAPE) & (y > 0.5 * a) & (y < a - 4.0 * np.sqrt(a))


def _log_tail(shape: ArrayLike, x: ArrayLike, upper: bool) -> NDArray[Any]:
    a, y = np.broadcast_arrays(np.asarray(shape, float), np.asarray(x, float))
    own, other = _lower_tail, _upper_tail
    if upper:
        own, other = other, own
    tail = own(a, y)
    result = np.asarray(np.log(tail))
    near_one = tail > 0.999
    result[near_one] = np.log1p(-other(a[near_one], y[near_one]))
    far = (tail < _UNDERFLOW) & (y > 0) & np.isfinite(y)
    if far.any():
        a, y = a[far], y[far]
        fraction = upper_fraction(a, y) if upper else lower_fraction(a, y)
        result[far] = a * np.log(y) - y - special.gammaln(a) - np.log(fraction)
    return result


def _upper_tail(a: NDArray[Any], y: NDArray[Any]) -> NDArray[Any]:
    """Return Q(a, y). Where both are small SciPy sums the same series, thirty times as slowly."""
    small = (a > 0) & (a < 1.25) & (y > 0) & (y <= 1.1)
    if not small.any():
        return np.asarray(special.gammaincc(a, y))
    tail = np.empty(a.shape)
    tail[~small] = special.gammaincc(a[~small], y[~small])
    a, y = a[small], y[small]
    log_factorial, tiny = special.gammaln(1.0 + a), a < 0.1  # 1 + a loses a tiny one's digits
    log_factorial[tiny] = np.polyval(_LOG_FACTORIAL, a[tiny])
    log_power, total = a * np.log(y) - log_factorial, 0.0
    for k in range(_SERIES_TERMS, 0, -1):
        total = (total + 1.0 / (a + k)) * (y * (-1.0 / k))
    tail[small] = -np.expm1(log_power) - a * np.exp(log_power) * total
    return tail


def _lower_tail(a: NDArray[Any], y: NDArray[Any]) -> NDArray[Any]:
    """Return P(a, y). For a large shape, SciPy's series stops short a few deviations below it."""
    tail = np.asarray(special.gammainc(a, y))
    if (short := _stops_short(a, y)).any():
        a, y = a[short], y[short]
        gap = (y - a) / a
        # y**a exp(-y) / Gamma(a) by Stirling's series, in which nothing large cancels.
        log_factor = a * (np.log1p(gap) - gap) + 0.5 * np.log(a / (2.0 * np.pi)) - 1.0 / (12.0 * a)
        tail[short] = np.exp(log_factor) / lower_fraction(a, y)
    return tail


def upper_fraction(a: Any, y: Any, depth: int = _FRACTION_DEPTH) -> Any:
    """Return y**a exp(-y) / Gamma(a, y) for y well above a, by Legendre's continued fraction."""
    value = y + 2 * depth + 1 - a
    for k in range(depth, 0, -1):
        value = y + 2 * k - 1 - a + k * (a - k) / value
    return value


def lower_fraction(a: Any, y: Any, depth: int = _FRACTION_DEPTH) -> Any:
    """Return y**a exp(-y) / gamma(a, y) for y well below a, by a continued fraction."""
    value = a + depth - y
    for k in range(depth, 0, -1):
        value = a + k - 1 - y + k * y / value
    return value


def next_state(
    where: Callable[..., Any], state: Sequence[Any], a: Any, y: Any
) -> tuple[list[Any], Any]:
    """Add a term to the sum in the tail beyond y, and say whether another is needed.

    Below the mode the terms are the power series of P. Above it they are the differences between
    the convergents of Legendre's continued fraction for Q (Gautschi 1979). Each follows from the
    last by a ratio, and ``d_`` marks a derivative in a.
    """
    k, ratio, d_ratio, term, d_term, total, d_total = state
    k, lower = k + 1.0, y < a + 1.0

    left = where(lower, 1.0, y - a) + 2.0 * k - 1.0
    share = 1.0 / (left * (left + 2.0))
    link = k * (a - k) * share
    d_link = (k + 2.0 * link * (left + 1.0)) * share
    w, d_w = link * (1.0 + ratio), d_link * (1.0 + ratio) + link * d_ratio
    inverse = 1.0 / where(lower, a + k, 1.0 + w)
    ratio = where(lower, y, -w) * inverse
    d_ratio = -where(lower, y, d_w) * inverse * inverse

    term, d_term = term * ratio, d_term * ratio + term * d_ratio
    total, d_total = total + term, d_total + d_term
    unfinished = (abs(term) > _TOLERANCE * total) | (abs(d_term) > _TOLERANCE * abs(d_total))
    return [k, ratio, d_ratio, term, d_term, total, d_total], unfinished
