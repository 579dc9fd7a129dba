"""Recorded arithmetic, and its derivatives."""

from __future__ import annotations

from collections.abc import Callable, Container
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from lindley_pm.numerics.namespace import Tensor

if TYPE_CHECKING:
    from lindley_pm.numerics.native.program import Program


class Untraceable(TypeError):
    """A formula does something that cannot be recorded."""


@dataclass(frozen=True, eq=False)
class Operation:
    """An instruction, and how a change of its arguments changes its result.

    `code` is LLVM's text, with the arguments as {0}, {1} and so on, their type as {t} and that of
    a comparison as {b}. It can also be a function that writes the text and names the result.
    `rule` takes the node and the derivatives of its first `moving` arguments.
    """

    code: str | Callable[..., str]
    rule: Callable[..., Tensor] | None = None
    moving: int = 3
    boolean: bool = False

    def __call__(self, *args: Tensor) -> Node:
        return next(x for x in args if isinstance(x, Node)).program.apply(self, args)


class Node:
    """A number in a `Program`: one for each lane if it is `wide`, and known at that loop depth."""

    __slots__ = ("args", "depth", "operation", "order", "program", "wide")
    __array_ufunc__ = None  # so that an array on the left leaves the arithmetic to the node
    ndim, shape = 0, ()

    def __init__(
        self, program: Program, operation: Operation, args: tuple[Node, ...], depth: int, wide: bool
    ) -> None:
        self.program, self.operation, self.args = program, operation, args
        self.depth, self.wide, self.order = depth, wide, next(program.counter)

    def __add__(self, other: Tensor) -> Tensor:
        return self.numeric() if _is(other, 0) else _ADD(self.numeric(), _numeric(other))

    def __sub__(self, other: Tensor) -> Tensor:
        return self.numeric() if _is(other, 0) else _SUBTRACT(self.numeric(), _numeric(other))

    def __rsub__(self, other: Tensor) -> Tensor:
        return -self if _is(other, 0) else _SUBTRACT(other, self.numeric())

    def __mul__(self, other: Tensor) -> Tensor:
        if self._vanishes(other):
            return np.float64(0.0)
        return self.numeric() if _is(other, 1) else _MULTIPLY(self.numeric(), _numeric(other))

    def __truediv__(self, other: Tensor) -> Tensor:
        return self.numeric() if _is(other, 1) else _DIVIDE(self.numeric(), _numeric(other))

    def __rtruediv__(self, other: Tensor) -> Tensor:
        return np.float64(0.0) if self._vanishes(other) else _DIVIDE(other, self.numeric())

    def __pow__(self, power: Tensor) -> Tensor:
        if np.isscalar(power) and (whole := int(np.clip(power, -9, 9))) == power:
            product: Tensor = 1.0
            for _ in range(abs(whole)):
                product = self * product
            return product if whole >= 0 else 1.0 / product
        return self.program.xp.exp(power * self.program.xp.log(self))

    def __rpow__(self, base: Tensor) -> Tensor:
        return self.program.xp.exp(self * np.log(base))

    def __neg__(self) -> Tensor:
        return self.args[0] if self.operation is _NEGATE else _NEGATE(self.numeric())

    def __pos__(self) -> Tensor:
        return self

    def __abs__(self) -> Tensor:
        return where(self < 0, -self, self)

    def __lt__(self, other: Tensor) -> Node:
        return _LESS(self.numeric(), _numeric(other))

    def __le__(self, other: Tensor) -> Node:
        return _AT_MOST(self.numeric(), _numeric(other))

    def __gt__(self, other: Tensor) -> Node:
        return _LESS(_numeric(other), self.numeric())

    def __ge__(self, other: Tensor) -> Node:
        return _AT_MOST(_numeric(other), self.numeric())

    def __and__(self, other: Tensor) -> Node:
        return _AND(self.truth(), self.program.lift(other).truth())

    def __or__(self, other: Tensor) -> Node:
        return _OR(self.truth(), self.program.lift(other).truth())

    def __invert__(self) -> Node:
        return self.numeric() <= 0

    __radd__, __rmul__, __rand__, __ror__ = __add__, __mul__, __and__, __or__

    def __array__(self, *args: Any, **options: Any) -> Any:
        # NumPy would go on with an array of objects, and record a node for every value.
        raise Untraceable("A formula must leave its parameters to xp, not to NumPy.")

    def __bool__(self) -> bool:
        raise Untraceable("A formula must branch with xp.where, not with if.")

    def _vanishes(self, factor: Tensor) -> bool:
        """A derivative of 0 removes its term. In a formula, 0 times a NaN or an infinity is NaN."""
        return self.program.differentiating and _is(factor, 0)

    def numeric(self) -> Node:
        """Return 1 and 0 for a comparison, and any other node as it is."""
        return _SELECT(self, 1.0, 0.0) if self.operation.boolean else self

    def truth(self) -> Node:
        """Return a comparison as it is, and for any other node whether it differs from 0."""
        return self if self.operation.boolean else _DIFFERS(self, 0.0)


def _is(value: Any, number: float) -> bool:
    return isinstance(value, float | int) and value == number


def _numeric(value: Tensor) -> Tensor:
    return value.numeric() if isinstance(value, Node) else value


def where(condition: Tensor, first: Tensor, second: Tensor) -> Tensor:
    """Choose as NumPy does. A derivative takes nothing from the branch that is discarded."""
    nodes = [x for x in (condition, first, second) if isinstance(x, Node)]
    if not nodes:
        return np.asarray(np.where(condition, first, second))[()]
    if not isinstance(condition, Node) and np.ndim(condition) == 0:
        return first if condition else second
    if first is second or (_is(first, 0) and _is(second, 0)):
        return first
    return _SELECT(nodes[0].program.lift(condition).truth(), _numeric(first), _numeric(second))


def _comparison(code: str) -> Operation:
    return Operation(code, moving=0, boolean=True)


INPUT = Operation("", moving=0)
_ADD = Operation("fadd {t} {0}, {1}", lambda _, a, b: a + b)
_SUBTRACT = Operation("fsub {t} {0}, {1}", lambda _, a, b: a - b)
_MULTIPLY = Operation("fmul {t} {0}, {1}", lambda z, a, b: a * z.args[1] + z.args[0] * b)
_DIVIDE = Operation("fdiv {t} {0}, {1}", lambda z, a, b: (a - z * b) / z.args[1])
_NEGATE = Operation("fneg {t} {0}", lambda _, a: -a)
_SELECT = Operation("select {b} {0}, {t} {1}, {t} {2}", lambda z, _, a, b: where(z.args[0], a, b))
_LESS, _AT_MOST = _comparison("fcmp olt {t} {0}, {1}"), _comparison("fcmp ole {t} {0}, {1}")
_DIFFERS = _comparison("fcmp une {t} {0}, {1}")
_AND, _OR = _comparison("and {b} {0}, {1}"), _comparison("or {b} {0}, {1}")


def ancestors(node: Node, known: Container[Node], moving_only: bool = False) -> list[Node]:
    """Return the node and all that it needs, short of the `known`, each after its arguments."""
    found, stack = set(), [node]
    while stack:
        if (node := stack.pop()) not in found and node not in known:
            found.add(node)
            stack += node.args[: node.operation.moving] if moving_only else node.args
    return sorted(found, key=lambda x: x.order)


def derivative(value: Tensor, variable: Node) -> Tensor:
    """Differentiate forwards, so that what does not change from row to row stays out of a loop."""
    zero = np.float64(0.0)
    if not isinstance(value, Node):
        return zero
    known = variable.program.derivatives.setdefault(variable, {variable: np.float64(1.0)})
    for node in ancestors(value, known, moving_only=True):
        changes = [known[x] for x in node.args[: node.operation.moving]]
        if all(_is(change, 0) for change in changes):
            known[node] = zero
        elif node.operation.rule is None:
            raise Untraceable("The formula uses a function whose derivative is not known.")
        else:
            node.program.differentiating = True
            known[node] = node.operation.rule(node, *changes)
            node.program.differentiating = False
    return known[value]
