"""The array functions that formulas may use, and their NumPy implementation.

A formula receives a `Namespace` as ``xp``. The PyTensor one lives in ``distributions``.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import special

from lindley_pm.numerics import incomplete_gamma

Tensor: TypeAlias = Any  # a float, a NumPy array or a PyTensor variable
Array: TypeAlias = NDArray[Any]
Function: TypeAlias = Callable[..., Tensor]

LARGEST_LOG = 690.0  # the exponential of more than this is about to overflow


@dataclass(frozen=True)
class Namespace:
    """Functions that NumPy and PyTensor both supply. Most have their NumPy or SciPy meaning.

    Attributes
    ----------
    softplus
        ``log(1 + exp(x))``.
    log1mexp
        ``log(1 - exp(x))`` for ``x <= 0``.
    log_gammainc, log_gammaincc
        Logarithms of the regularised incomplete gamma functions, finite far into the tails.
    constant
        The same value, with no gradient through it.
    take
        ``take(table, index)``: rows of a matrix at whole-numbered float indices.
    iterate
        ``iterate(step, start, times)``: replace `start` by ``step(i, start)`` for i = 0, 1, ...
    """

    exp: Function
    expm1: Function
    log: Function
    log1p: Function
    sqrt: Function
    arcsinh: Function
    floor: Function
    isfinite: Function
    where: Function
    softplus: Function
    sigmoid: Function
    log1mexp: Function
    gammaln: Function
    log_gammainc: Function
    log_gammaincc: Function
    gammaincinv: Function
    gammainccinv: Function
    log_ndtr: Function
    ndtri: Function
    constant: Function
    take: Function
    iterate: Function


def _softplus(x: Array) -> Array:
    return np.maximum(x, 0.0) + np.log1p(np.exp(-np.abs(x)))


def _log1mexp(x: Array) -> Array:
    # Accurate at both ends without a branch. abs() keeps the sign of a zero out of the division.
    return -np.log1p(1.0 / np.expm1(np.abs(x)))


def _iterate(step: Function, start: Array, times: int) -> Array:
    for i in range(times):
        start = step(i, start)
    return start


NUMPY = Namespace(
    exp=np.exp,
    expm1=np.expm1,
    log=np.log,
    log1p=np.log1p,
    sqrt=np.sqrt,
    arcsinh=np.arcsinh,
    floor=np.floor,
    isfinite=np.isfinite,
    where=np.where,
    softplus=_softplus,
    sigmoid=special.expit,
    log1mexp=_log1mexp,
    gammaln=special.gammaln,
    log_gammainc=incomplete_gamma.log_lower,
    log_gammaincc=incomplete_gamma.log_upper,
    gammaincinv=incomplete_gamma.lower_inverse,
    gammainccinv=special.gammainccinv,
    log_ndtr=special.log_ndtr,
    ndtri=special.ndtri,
    constant=lambda x: x,
    take=lambda table, index: table[np.asarray(index).astype(np.intp)],
    iterate=_iterate,
)


def ieee_limits() -> np.errstate:
    """Let overflow and log(0) give their infinite limits without a warning.

    Formulas rely on those limits, and `where` evaluates the branch that it discards. A NaN that
    survives is still a NaN: callers check their results.
    """
    return np.errstate(all="ignore")
