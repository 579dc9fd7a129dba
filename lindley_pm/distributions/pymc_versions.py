"""What differs between PyMC 5 with PyTensor 2, and PyMC 6 with PyTensor 3."""

import inspect
from collections.abc import Callable, Sequence

from pytensor.compile.builders import OpFromGraph

from lindley_pm.numerics.namespace import Tensor

_GRADIENT_KEYWORD = (
    "pullback"
    if "pullback" in inspect.signature(OpFromGraph.__init__).parameters
    else "lop_overrides"
)


def op_with_gradient(
    inputs: Sequence[Tensor], output: Tensor, gradient: Callable[..., list[Tensor]]
) -> OpFromGraph:
    """Return an inlined Op whose gradient is ``gradient(inputs, outputs, output_gradients)``."""
    return OpFromGraph(list(inputs), [output], inline=True, **{_GRADIENT_KEYWORD: gradient})
