"""The log density of a user's PyMC distribution, recorded for the compiler."""

import math
import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
import pytensor
from pytensor.compile.builders import OpFromGraph
from pytensor.compile.ops import ViewOp
from pytensor.graph.basic import Constant, Variable
from pytensor.graph.traversal import ancestors
from pytensor.raise_op import CheckAndRaise
from pytensor.tensor.basic import Alloc
from pytensor.tensor.elemwise import Elemwise

from lindley_pm.numerics.namespace import Tensor
from lindley_pm.numerics.native.expressions import Untraceable
from lindley_pm.numerics.native.traced_namespace import TRACED as xp
from lindley_pm.numerics.native.traced_namespace import erfcx

# One small graph is not worth a compiler's start-up time.
INTERPRETED = pytensor.compile.mode.Mode(linker="py", optimizer="fast_compile")


def _erfc(x: Tensor) -> Tensor:
    return 2.0 * xp.exp(xp.log_ndtr(-math.sqrt(2.0) * x))


_SAME_NAME = "Exp Expm1 Log Log1p Sqrt Softplus Sigmoid Log1mexp GammaLn Floor ArcSinh"
_OPERATIONS: dict[str, Callable[..., Tensor]] = {
    **{name: getattr(xp, name.lower()) for name in _SAME_NAME.split()},
    **{name: getattr(operator, name.lower()) for name in ("Sub", "TrueDiv", "Pow", "Neg", "Abs")},
    **{name: getattr(operator, name.lower()) for name in ("LT", "LE", "GT", "GE")},
    "Add": lambda *terms: reduce(operator.add, terms),
    "Mul": lambda *factors: reduce(operator.mul, factors),
    "Sqr": lambda x: x * x,
    "Reciprocal": lambda x: 1.0 / x,
    "EQ": lambda a, b: (a <= b) & (a >= b),
    "NEQ": lambda a, b: (a < b) | (a > b),
    "AND": lambda a, b: (a > 0) & (b > 0),
    "OR": lambda a, b: (a > 0) | (b > 0),
    "Invert": lambda x: x <= 0,
    "IsInf": lambda x: abs(x) >= math.inf,
    "IsNan": lambda x: ~(x <= math.inf),
    "Switch": xp.where,
    "Second": lambda _, x: x,
    "Identity": lambda x: x,
    "GammaInc": lambda a, x: xp.exp(xp.log_gammainc(a, x)),
    "GammaIncC": lambda a, x: xp.exp(xp.log_gammaincc(a, x)),
    "Erfcx": erfcx,
    "Erfc": _erfc,
    "Erf": lambda x: 1.0 - _erfc(x),
}


def retraced(variable: Variable, known: dict[Variable, Any]) -> Tensor:
    """Return the value of a scalar graph, given those of its inputs. Raise `Untraceable`."""
    if variable not in known:
        known[variable] = _value(variable, known)
    return known[variable]


def _value(variable: Variable, known: dict[Variable, Any]) -> Tensor:
    if isinstance(variable, Constant):
        return np.float64(variable.data)
    op, inputs = variable.owner.op, variable.owner.inputs
    # A scalar's Alloc is that scalar, and the distribution's parameters have been checked.
    if isinstance(op, ViewOp | Alloc | CheckAndRaise):
        return retraced(inputs[0], known)
    if isinstance(op, OpFromGraph):
        inner = {x: retraced(y, known) for x, y in zip(op.inner_inputs, inputs, strict=True)}
        return retraced(op.inner_outputs[variable.index], inner)
    name = type(op.scalar_op).__name__ if isinstance(op, Elemwise) else ""
    if name == "Cast" and not (inputs[0].dtype[0] == "f" != variable.dtype[0]):
        return retraced(inputs[0], known)
    if name in _OPERATIONS:
        value = _OPERATIONS[name](*(retraced(x, known) for x in inputs))
        return np.float64(value) if isinstance(value, np.generic) else value
    if all(x.owner or isinstance(x, Constant) for x in ancestors([variable])):
        return np.float64(variable.eval(mode=INTERPRETED))
    raise Untraceable(f"{op} cannot be compiled.")
