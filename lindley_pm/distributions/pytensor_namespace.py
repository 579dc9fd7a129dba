"""The PyTensor implementation of the array functions that the families' formulas use."""

import math
from collections.abc import Iterable
from functools import partial

import numpy as np
import pytensor
import pytensor.tensor as pt
from pytensor.gradient import disconnected_grad
from pytensor.graph.basic import Variable, clone_get_equiv
from pytensor.graph.traversal import truncated_graph_inputs

from lindley_pm.distributions.gamma_ops import log_tail
from lindley_pm.numerics.namespace import Function, Namespace, Tensor

_SQRT_TWO = math.sqrt(2.0)


def as_double(x: Tensor) -> Tensor:
    """Return `x` as a float64 tensor. Left alone, PyTensor takes 2.0 for a float32."""
    if isinstance(x, int | float):
        x = np.float64(x)
    return pt.as_tensor_variable(x).astype("float64")


def _in_double(function: Function) -> Function:
    return lambda *args: function(*(as_double(x) for x in args))


def _where(*args: Tensor) -> Tensor:
    # Through NumPy, a float stays double and a bool is accepted.
    return pt.switch(*(x if isinstance(x, Variable) else np.asarray(x) for x in args))


def _log_ndtr(z: Tensor) -> Tensor:
    low = z < -1.0
    far, near = pt.switch(low, -z, 1.0) / _SQRT_TWO, pt.switch(low, 0.0, z) / _SQRT_TWO
    return pt.switch(low, pt.log(0.5 * pt.erfcx(far)) - far * far, pt.log1p(-0.5 * pt.erfc(near)))


def _take(table: Tensor, index: Tensor) -> Tensor:
    return pt.as_tensor_variable(table)[as_double(index).astype("int64")]


def _computed_tensors(variables: Iterable[Variable]) -> list[Variable]:
    """Return the computed ones. Scan takes only tensors, so anything else yields its inputs."""
    found = []
    for x in variables:
        if x.owner is not None:
            found += [x] if isinstance(x, pt.TensorVariable) else _computed_tensors(x.owner.inputs)
    return list(dict.fromkeys(found))


def _iterate(step: Function, start: Tensor, times: int) -> Tensor:
    start = as_double(start)
    own = [pt.dscalar(), start.type()]
    result = step(*own)
    # Handed over explicitly, or scan would pull their whole graph, random draws too, into the loop.
    fixed = _computed_tensors(x for x in truncated_graph_inputs([result], own) if x not in own)

    def body(*inputs: Tensor) -> Tensor:
        given = dict(zip(own + fixed, inputs, strict=True))
        return clone_get_equiv(
            list(given), [result], copy_inputs=False, copy_orphans=False, memo=given
        )[result]

    steps = pytensor.scan(
        body, pt.arange(times, dtype="float64"), [start], fixed, return_updates=False
    )
    return steps[-1]


PYTENSOR = Namespace(
    exp=_in_double(pt.exp),
    expm1=_in_double(pt.expm1),
    log=_in_double(pt.log),
    log1p=_in_double(pt.log1p),
    sqrt=_in_double(pt.sqrt),
    arcsinh=_in_double(pt.arcsinh),
    floor=_in_double(pt.floor),
    isfinite=_in_double(lambda x: pt.abs(x) < math.inf),
    where=_where,
    softplus=_in_double(pt.softplus),
    sigmoid=_in_double(pt.sigmoid),
    log1mexp=_in_double(pt.log1mexp),
    gammaln=_in_double(pt.gammaln),
    log_gammainc=_in_double(partial(log_tail, upper=False)),
    log_gammaincc=_in_double(partial(log_tail, upper=True)),
    gammaincinv=_in_double(pt.gammaincinv),
    gammainccinv=_in_double(pt.gammainccinv),
    log_ndtr=_in_double(_log_ndtr),
    ndtri=_in_double(lambda p: -_SQRT_TWO * pt.erfcinv(2.0 * p)),
    constant=_in_double(disconnected_grad),
    take=_take,
    iterate=_iterate,
)
