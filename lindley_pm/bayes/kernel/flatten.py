"""A scalar PyTensor graph as straight-line Python statements for Numba.

PyTensor's own linker makes an array function of every node, which takes Numba ten seconds and more
for one family. The same arithmetic on plain floats compiles in about one.
"""

import math
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pytensor.scalar as ps
from pytensor.compile.builders import OpFromGraph
from pytensor.compile.ops import ViewOp
from pytensor.graph.basic import Apply, Constant, Variable
from pytensor.graph.traversal import io_toposort
from pytensor.link.numba.dispatch.basic import numba_funcify_ensure_cache
from pytensor.raise_op import CheckAndRaise
from pytensor.tensor import TensorType
from pytensor.tensor.basic import ScalarFromTensor, TensorFromScalar
from pytensor.tensor.elemwise import DimShuffle, Elemwise
from pytensor.tensor.shape import SpecifyShape
from pytensor.tensor.subtensor import Subtensor, get_idx_list

from lindley_pm.numerics.namespace import Array

_OPERATORS = {ps.Add: "+", ps.Sub: "-", ps.Mul: "*", ps.TrueDiv: "/"}
_OPERATORS |= {ps.LT: "<", ps.LE: "<=", ps.GT: ">", ps.GE: ">=", ps.EQ: "==", ps.NEQ: "!="}
_NEUTRAL = {ps.Add: "0.0", ps.Mul: "1.0"}
_FUNCTIONS = {ps.Neg: "-", ps.Exp: "math.exp", ps.Log: "math.log", ps.Sqrt: "math.sqrt"}
_FUNCTIONS |= {ps.Log1p: "math.log1p", ps.Expm1: "math.expm1"}
# The links keep every parameter in range, so a check passes its value through as these do.
_PASS_THROUGH = (ViewOp, CheckAndRaise, SpecifyShape, ScalarFromTensor, TensorFromScalar)


class Statement(NamedTuple):
    """An assignment, the names that it reads, and the loop that it belongs in, if any."""

    name: str
    expression: str
    reads: tuple[str, ...]
    loop: int | None


class Flattener:
    """Collects statements. Equal expressions share one name.

    Attributes
    ----------
    namespace
        The globals that the statements need.
    tables
        The graph's constant arrays by name, for the caller to supply.
    keys
        What identifies each called function on disk, or None if it cannot be cached.
    """

    def __init__(self) -> None:
        self.namespace: dict[str, Any] = {"math": math, "np": np}
        self.tables: dict[str, Array] = {}
        self.keys: list[str | None] = []
        self._statements: dict[str, Statement] = {}
        self._loops: dict[str, int | None] = {}
        self._named: dict[int, tuple[str, Any]] = {}

    def assign(self, expression: str, reads: Sequence[str] = (), loop: int | None = None) -> str:
        """Return the name that holds the expression. It joins the loop of whatever it reads."""
        if expression not in self._statements:
            loop = next((x for x in map(self._loops.get, reads) if x is not None), loop)
            name = f"v{len(self._statements)}"
            self._statements[expression] = Statement(name, expression, tuple(reads), loop)
            self._loops[name] = loop
        return self._statements[expression].name

    def flatten(self, outputs: Sequence[Variable], inputs: dict[Variable, str]) -> list[str]:
        """Return the outputs' names, given those of the inputs."""
        names = dict(inputs)

        def name_of(variable: Variable) -> str:
            return names[variable] if variable in names else self._constant(variable)

        for node in io_toposort(list(inputs), outputs):
            results = self._node(node, [name_of(variable) for variable in node.inputs])
            names.update(zip(node.outputs, results, strict=True))
        return [name_of(variable) for variable in outputs]

    def statements(self, wanted: Iterable[str]) -> list[Statement]:
        """Return, in order, the statements that the wanted names depend on."""
        live, kept = set(wanted), []
        for statement in reversed(self._statements.values()):
            if statement.name in live:
                live.update(statement.reads)
                kept.append(statement)
        return kept[::-1]

    def _node(self, node: Apply, args: list[str]) -> list[str]:
        op = node.op
        scalar = all(_is_scalar_tensor(variable) for variable in node.outputs)
        if isinstance(op, _PASS_THROUGH) or (
            isinstance(op, DimShuffle) and not op.input_ndim and scalar
        ):
            return args[:1]
        if isinstance(op, OpFromGraph):
            return self.flatten(op.inner_outputs, dict(zip(op.inner_inputs, args, strict=True)))
        if isinstance(op, Elemwise) and scalar:
            return self._scalar(node, args)
        if isinstance(op, Subtensor):
            indices = get_idx_list(node.inputs, op.idx_list)
            if not any(isinstance(index, slice) for index in indices):
                return [self.assign(f"{args[0]}[{', '.join(args[1:])}]", args)]
        # Anything else is left to PyTensor, which works on arrays.
        boxed = [
            f"np.asarray({name}, np.{variable.dtype.replace('bool', 'bool_')})"
            if _is_scalar_tensor(variable)
            else name
            for name, variable in zip(args, node.inputs, strict=True)
        ]
        results = self._call(numba_funcify_ensure_cache(op, node=node), boxed, args, node)
        return [
            self.assign(f"{name}.item()", [name]) if _is_scalar_tensor(variable) else name
            for name, variable in zip(results, node.outputs, strict=True)
        ]

    def _scalar(self, node: Apply, args: list[str]) -> list[str]:
        op, floats = node.op.scalar_op, node.outputs[0].dtype.startswith("float")
        kind = type(op)
        if kind in (ps.Second, ps.Identity) or (kind is ps.Cast and floats):
            same = node.inputs[-1].dtype.startswith("float") or not floats
            return args[-1:] if same else [self.assign(f"np.float64({args[-1]})", args[-1:])]
        if kind in _OPERATORS and (floats or kind not in _NEUTRAL):
            terms = [name for name in args if name != _NEUTRAL.get(kind)]
            if len(terms) == 1 and node.inputs[args.index(terms[0])].dtype == "float64":
                return terms
            return [self.assign(f" {_OPERATORS[kind]} ".join(args), args)]
        if kind in _FUNCTIONS and floats:
            return [self.assign(f"{_FUNCTIONS[kind]}({args[0]})", args)]
        function = scalar_function(op, tuple(variable.dtype for variable in node.inputs))
        return self._call(function, args, args, node)

    def _call(
        self, keyed: tuple[Any, str | None], args: list[str], reads: list[str], node: Apply
    ) -> list[str]:
        self.keys.append(keyed[1])
        result = self.assign(f"{self._global(keyed[0])}({', '.join(args)})", reads)
        if len(node.outputs) == 1:
            return [result]
        return [self.assign(f"{result}[{i}]", [result]) for i in range(len(node.outputs))]

    def _constant(self, variable: Variable) -> str:
        if not isinstance(variable, Constant):
            raise ValueError(f"A prior must have fixed parameters, and {variable} is not fixed.")
        value = variable.data
        if np.ndim(value) == 0 and isinstance(value, np.ndarray | np.generic):
            return repr(value.item()).replace("inf", "math.inf").replace("nan", "math.nan")
        if isinstance(value, np.ndarray) and value.dtype == np.float64:
            known = (name for name, table in self.tables.items() if np.array_equal(table, value))
            name = next(known, f"table{len(self.tables)}")
            self.tables[name] = value
            return name
        self.keys.append(None)
        return self._global(value)

    def _global(self, value: Any) -> str:
        name, _ = self._named.setdefault(id(value), (f"g{len(self._named)}", value))
        self.namespace[name] = value
        return name


def _is_scalar_tensor(variable: Variable) -> bool:
    return isinstance(variable.type, TensorType) and variable.ndim == 0


@cache
def scalar_function(op: ps.ScalarOp, dtypes: tuple[str, ...]) -> tuple[Any, str | None]:
    """Return PyTensor's Numba function for the operation, and what identifies it on disk."""
    node = op.make_node(*(ps.get_scalar_type(dtype)() for dtype in dtypes))
    return numba_funcify_ensure_cache(op, node=node)
