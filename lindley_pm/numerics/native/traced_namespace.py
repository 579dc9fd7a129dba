"""The array functions that formulas use, for recorded nodes. Plain numbers go to NumPy."""

import ctypes
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from scipy import special

from lindley_pm.numerics.namespace import NUMPY, Array, Function, Namespace, Tensor
from lindley_pm.numerics.native import elementary
from lindley_pm.numerics.native.expressions import Node, Operation, Untraceable, where
from lindley_pm.numerics.native.program import LANES, Pointer

_SQRT_TWO, _SQRT_PI = math.sqrt(2.0), math.sqrt(math.pi)


def _or_numpy(plain: Function, traced: Function) -> Function:
    def function(*args: Tensor) -> Tensor:
        if not any(isinstance(x, Node) for x in args):
            return plain(*args)[()]
        return traced(*(x.numeric() if isinstance(x, Node) else x for x in args))

    return function


def _with_rule(rule: Callable[..., Tensor] | None, moving: int = 1) -> Operation:
    """Return an operation that passes its last argument on, with a derivative in the first ones."""
    return Operation(lambda node: node.program.name(node.args[-1], node.wide), rule, moving)


def _unary(plain: Function, value: Function, change: Callable[..., Tensor]) -> Function:
    """Return a function of x whose result z moves by ``change(x, z, dx)``."""
    operation = _with_rule(lambda z, dx: change(z.args[0], z, dx))
    return _or_numpy(plain, lambda x: operation(x, value(x)))


@cache
def _scipy_address(name: str) -> int:
    from scipy.special import cython_special

    api: Any = ctypes.pythonapi
    describe = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", api))
    unpack = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    for key, capsule in cython_special.__pyx_capi__.items():
        # A function of several types has an entry for each, with a numbered prefix.
        plain = key.removeprefix("__pyx_fuse_").lstrip("0123456789")
        if plain == name and describe(capsule).startswith(b"double (double, int"):
            return unpack(("PyCapsule_GetPointer", api))(capsule, describe(capsule))
    raise Untraceable(f"SciPy has no compiled {name}.")


def _from_scipy(name: str, change: Callable[..., Tensor]) -> Function:
    def code(node: Node) -> str:
        program = node.program
        address = program.write(f"inttoptr i64 {program.whole(_scipy_address(name))} to ptr")
        memory = program.scratch(1, node.wide)
        memory[0] = node.args[0]
        lanes = Pointer(program, memory.name)
        for i in range(LANES if node.wide else 1):
            call = f"call double {address}(double {program.name(lanes[i], False)}, i32 0)"
            lanes[i] = program.input(program.write(call), False)
        return program.name(memory[0], node.wide)

    operation = Operation(code, lambda z, dx: change(z.args[0], z, dx))
    return _or_numpy(getattr(special, name), operation)


_EXP = _with_rule(lambda z, dx: z * dx)
_SQRT = Operation("call {t} @llvm.sqrt.{f}({t} {0})", lambda z, dx: 0.5 * dx / z)
_LOG, _CONSTANT = _with_rule(lambda z, dx: dx / z.args[0]), _with_rule(None, 0)


def _log(x: Node) -> Node:
    # Most parameters are the exponential of a link, and most formulas take their logarithm.
    return x.args[0] if x.operation is _EXP else _LOG(x, *elementary.logarithm(x))


def _log1p(x: Node) -> Node:
    rounded = 1.0 + x
    return log(rounded) + where((x > -1.0) & (x < 1e16), (x - (rounded - 1.0)) / rounded, 0.0)


def _arcsinh(x: Node) -> Node:
    size = abs(x)
    near = size < 1e100
    value = log1p(size + where(near, size * size / (1.0 + sqrt(1.0 + size * size)), 0.0))
    value += where(near, 0.0, math.log(2.0))
    return where(x < 0, -value, value)


def _decay(x: Node) -> Node:
    return exp(where(x < 0, x, -x))


def _odds(x: Node) -> Node:
    """Return exp(x) / (1 - exp(x)) for x <= 0, whichever sign a zero has."""
    return _ODDS(x, 1.0 / expm1(where(x < 0, -x, where(x > 0, x, x * x))))


def _trigamma(x: Node) -> Node:
    """Return it for x > 0, from its series at x + 8."""
    r = 1.0 / (x + 8.0)
    series = 1 / 6 - r * r * (1 / 30 - r * r * (1 / 42 - r * r * (1 / 30 - r * r * 5 / 66)))
    return sum((x + float(k)) ** -2 for k in range(8)) + r * (1.0 + r * (0.5 + r * series))


exp = _or_numpy(NUMPY.exp, lambda x: _EXP(x, elementary.exponentials(x)[0]))
log, sqrt = _or_numpy(NUMPY.log, _log), _or_numpy(NUMPY.sqrt, _SQRT)
expm1 = _unary(NUMPY.expm1, lambda x: elementary.exponentials(x)[1], lambda x, z, d: exp(x) * d)
log1p = _unary(NUMPY.log1p, _log1p, lambda x, z, d: d / (1.0 + x))
sigmoid = _unary(
    NUMPY.sigmoid,
    lambda x: where(x < 0, _decay(x), 1.0) / (1.0 + _decay(x)),
    lambda x, z, d: _decay(x) / (1.0 + _decay(x)) ** 2 * d,
)
softplus = _unary(
    NUMPY.softplus,
    lambda x: where(x < 0, 0.0, x) + log1p(_decay(x)),
    lambda x, z, d: sigmoid(x) * d,
)
_ODDS = _with_rule(lambda z, d: z * d * (1.0 + z))
log1mexp = _unary(NUMPY.log1mexp, lambda x: -log1p(_odds(x)), lambda x, z, d: -_odds(x) * d)
erfcx = _from_scipy("erfcx", lambda x, z, d: 2.0 * (x * z - 1.0 / _SQRT_PI) * d)
digamma = _from_scipy("psi", lambda x, z, d: _trigamma(x) * d)
gammaln = _from_scipy("gammaln", lambda x, z, d: digamma(x) * d)


def _log_ndtr(x: Node) -> Node:
    size = abs(x) / _SQRT_TWO
    log_tail = log(0.5 * erfcx(size)) - size * size
    return where(x < 0, log_tail, log1p(-exp(log_tail)))


def _direct_change(tail: Node, da: Tensor, dy: Tensor) -> Tensor:
    a, y, _ = tail.args
    (total, slope), lower, gap = elementary.gamma_sum(a, y), y < a + 1.0, y + 1.0 - a
    by_shape = log(y) - digamma(a + 1.0) + slope / total + where(lower, 0.0, 1.0 / a + 1.0 / gap)
    return by_shape * da + where(lower, a, -gap) / total * (dy / y)


_DIRECT_TAIL = _with_rule(_direct_change, 2)


def _log_gamma_tail(a: Tensor, x: Tensor, upper: bool) -> Node:
    """Return log Q or log P from the one of them that lies on the far side of the mode."""
    zero, infinite = x <= 0.0, x >= math.inf
    y = where(zero | infinite, 1.0, x)
    lower, total = y < a + 1.0, elementary.gamma_sum(a, y)[0]
    value = a * log(y) - y - gammaln(a + 1.0) + log(total * where(lower, 1.0, a / (y + 1.0 - a)))
    direct = _DIRECT_TAIL(a, y, value)
    tails = log1mexp(direct), direct
    inside = where(lower, *(tails if upper else tails[::-1]))
    empty, whole = (infinite, zero) if upper else (zero, infinite)
    return where(empty, -math.inf, where(whole, 0.0, inside))


@dataclass(frozen=True)
class _Row:
    """A row of a table, which gives its elements as ``row[..., i]``."""

    start: Pointer

    def __getitem__(self, key: tuple[Any, int]) -> Node:
        return self.start[key[-1]]


def _take(table: Array, index: Tensor) -> Any:
    if not isinstance(index, Node):
        return NUMPY.take(table, index)
    program = index.program
    start = program.index(index) * program.whole(table.shape[1])
    return _Row(program.array(table) + start)


def _refused(*args: Any) -> Tensor:
    raise Untraceable("Quantiles cannot be compiled.")


TRACED = Namespace(
    exp=exp,
    expm1=expm1,
    log=log,
    log1p=log1p,
    sqrt=sqrt,
    arcsinh=_unary(NUMPY.arcsinh, _arcsinh, lambda x, z, d: d / sqrt(1.0 + x * x)),
    floor=_or_numpy(NUMPY.floor, elementary.floor),
    isfinite=_or_numpy(NUMPY.isfinite, lambda x: abs(x) < math.inf),
    where=where,
    softplus=softplus,
    sigmoid=sigmoid,
    log1mexp=log1mexp,
    gammaln=gammaln,
    log_gammainc=_or_numpy(NUMPY.log_gammainc, partial(_log_gamma_tail, upper=False)),
    log_gammaincc=_or_numpy(NUMPY.log_gammaincc, partial(_log_gamma_tail, upper=True)),
    gammaincinv=_or_numpy(NUMPY.gammaincinv, _refused),
    gammainccinv=_or_numpy(NUMPY.gammainccinv, _refused),
    log_ndtr=_or_numpy(NUMPY.log_ndtr, _log_ndtr),
    ndtri=_from_scipy("ndtri", lambda x, z, d: _SQRT_TWO * _SQRT_PI * exp(0.5 * z * z) * d),
    constant=lambda x: _CONSTANT(x) if isinstance(x, Node) else x,
    take=_take,
    iterate=_refused,
)
