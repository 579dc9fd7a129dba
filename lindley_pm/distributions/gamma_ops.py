"""Logarithms of the regularised incomplete gamma functions in PyTensor, with both gradients.

PyTensor's own underflow in the tails, and so do their gradients. Here the tail on the far side of
the mode is y**a exp(-y) / Gamma(a) times a sum that cannot underflow. One loop gives that sum and
its derivative in the shape a.
"""

from functools import cache

import numpy as np
import pytensor.scalar as ps
import pytensor.tensor as pt
from pytensor.scalar.loop import ScalarLoop
from pytensor.tensor.elemwise import Elemwise

from lindley_pm.distributions.pymc_versions import op_with_gradient
from lindley_pm.numerics.incomplete_gamma import FIRST_STATE, next_state
from lindley_pm.numerics.namespace import Tensor

_MOST_TERMS = np.int64(10_000_000)  # about 8 sqrt(a) are needed at the mode


def log_tail(shape: Tensor, x: Tensor, upper: bool) -> Tensor:
    """Return log Q(shape, x) if `upper`, and otherwise log P(shape, x)."""
    zero, infinite = pt.eq(x, 0.0), pt.isinf(x)
    a, y = pt.broadcast_arrays(shape, pt.switch(zero | infinite, 1.0, x))
    inputs = [a.type(), y.type()]
    direct = op_with_gradient(inputs, _direct_tail(*inputs)[0], _direct_gradient)(a, y)
    is_direct = ~_is_lower(a, y) if upper else _is_lower(a, y)
    value = pt.switch(is_direct, direct, pt.log1mexp(pt.switch(is_direct, -1.0, direct)))
    empty, whole = (infinite, zero) if upper else (zero, infinite)
    return pt.switch(empty, -np.inf, pt.switch(whole, 0.0, value))


def _is_lower(a: Tensor, y: Tensor) -> Tensor:
    return y < a + 1.0


def _direct_tail(a: Tensor, y: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """Return log P below the mode and log Q above it, and its derivatives in a and y."""
    *_, total, total_slope, converged = _summation()(_MOST_TERMS, *np.array(FIRST_STATE), a, y)
    total = pt.switch(converged, total, np.nan)
    lower, gap = _is_lower(a, y), y + 1.0 - a
    # The lower tail's divisor, a, joins Gamma(a), which keeps the digits of a small shape.
    order, divisor = pt.switch(lower, a + 1.0, a), pt.switch(lower, 1.0, gap)
    value = a * pt.log(y) - y - pt.gammaln(order) + pt.log(total / divisor)
    by_shape = pt.log(y) - pt.psi(order) + total_slope / total + pt.switch(lower, 0.0, 1 / divisor)
    return value, by_shape, pt.switch(lower, a, -gap) / (y * total)


def _direct_gradient(inputs: Tensor, outputs: Tensor, gradients: Tensor) -> list[Tensor]:
    return [gradients[0] * slope for slope in _direct_tail(*inputs)[1:]]


@cache
def _summation() -> Elemwise:
    state, a, y = [ps.float64() for _ in FIRST_STATE], ps.float64(), ps.float64()
    update, unfinished = next_state(ps.switch, state, a, y)
    return Elemwise(ScalarLoop(state, update, [a, y], until=~unfinished, name="incomplete_gamma"))
