"""A native function in the writing: its memory, its loops and its data."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lindley_pm.numerics.namespace import Array, Namespace, Tensor, ieee_limits
from lindley_pm.numerics.native.expressions import INPUT, Node, Operation, Untraceable, ancestors
from lindley_pm.numerics.native.machine_code import Routine, compiled

LANES = 8  # the rows that are worked on at once
_WIDE, _WIDE_TRUTH = f"<{LANES} x double>", f"<{LANES} x i1>"
_DECLARATIONS = [
    f"declare double @llvm.vector.reduce.fadd.v{LANES}f64(double, {_WIDE})",
    f"declare i1 @llvm.vector.reduce.or.v{LANES}i1({_WIDE_TRUTH})",
    *(
        f"declare {kind} @llvm.{name}.{suffix}({', '.join([kind] * count)})"
        for kind, suffix in (("double", "f64"), (_WIDE, f"v{LANES}f64"))
        for name, count in (("sqrt", 1), ("floor", 1), ("fmuladd", 3))
    ),
]


@dataclass(frozen=True)
class Whole:
    """A whole number in a program."""

    program: Program
    name: str

    def __add__(self, other: Whole | int) -> Whole:
        return Whole(self.program, self.program.write(f"add i64 {self}, {other}"))

    def __mul__(self, other: Whole | int) -> Whole:
        return Whole(self.program, self.program.write(f"mul i64 {self}, {other}"))

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Pointer:
    """An array in a program. An element of a `wide` one is a number for each lane."""

    program: Program
    name: str
    wide: bool = False

    def __add__(self, index: Whole | int) -> Pointer:
        place = f"getelementptr {_type(self.wide)}, ptr {self.name}, i64 {index}"
        return replace(self, name=self.program.write(place))

    def __getitem__(self, index: Whole | int) -> Node:
        load = f"load {_type(self.wide)}, ptr {(self + index).name}, align 8"
        return self.program.input(self.program.write(load), self.wide)

    def __setitem__(self, index: Whole | int, value: Tensor) -> None:
        name = self.program.name(self.program.lift(value).numeric(), self.wide)
        self.program.do(f"store {_type(self.wide)} {name}, ptr {(self + index).name}, align 8")

    def lanes(self) -> Pointer:
        """Return the same place, read a number for each lane at a time."""
        return replace(self, wide=True)

    def whole(self, index: Whole | int) -> Whole:
        """Read an element of an array of 64-bit integers."""
        return Whole(self.program, self.program.write(f"load i64, ptr {(self + index).name}"))


class Program:
    """A function under construction. `kinds` has "i" for each whole argument and "p" for an array.

    Arithmetic on its nodes is written only when a result is stored, and in the outermost loop in
    which its arguments are known.
    """

    def __init__(self, kinds: str) -> None:
        self.counter = itertools.count()
        self.derivatives: dict[Node, dict[Node, Tensor]] = {}
        self.differentiating = False
        self.arguments: list[Any] = [
            (Whole if kind == "i" else Pointer)(self, f"%a{i}") for i, kind in enumerate(kinds)
        ]
        self._entry: list[str] = []
        self._blocks: list[list[str]] = [[]]
        self._exits: list[str] = []
        self._nodes: dict[Any, Node] = {}
        self._names: dict[Node, str] = {}
        self._spread: dict[Node, str] = {}
        self._pool: list[int] = []
        self._kept: list[Any] = []
        self._column: Callable[[Array], Node] | None = None
        self._registers = itertools.count()

    @property
    def xp(self) -> Namespace:
        """The namespace whose functions take nodes."""
        from lindley_pm.numerics.native.traced_namespace import TRACED

        return TRACED

    def whole(self, value: int) -> Whole:
        """Return a whole number that is data, so that another needs no other code."""
        return Whole(self, self._pooled("i64", value))

    def array(self, values: Array) -> Pointer:
        """Return an array of numbers as data."""
        self._kept.append(kept := np.ascontiguousarray(values, dtype=float))
        return Pointer(self, self._pooled("ptr", kept.ctypes.data))

    def scratch(self, size: Whole | int, wide: bool = False) -> Pointer:
        """Return working memory. A size that is not a plain number is for outside the loops."""
        text = f"alloca {_type(wide)}, i64 {size}"
        return Pointer(self, self.write(text, self._entry if isinstance(size, int) else None), wide)

    def zeros(self, size: Whole | int, wide: bool = False) -> Pointer:
        """Return working memory that is cleared at this point."""
        memory = self.scratch(size, wide)
        with self.loop(size) as i:
            memory[i] = 0.0
        return memory

    @contextmanager
    def loop(self, stop: Whole | int, start: Whole | int = 0, step: int = 1) -> Iterator[Whole]:
        """Repeat what is written inside."""
        label = f"l{next(self._registers)}"
        self._blocks.append([])
        self._exits.append(f"{label}.exit")
        yield Whole(self, f"%{label}.i")
        body, _ = self._blocks.pop(), self._exits.pop()
        self._blocks[-1] += [
            f"br label %{label}.enter\n{label}.enter:\nbr label %{label}\n{label}:",
            f"%{label}.i = phi i64 [{start}, %{label}.enter], [%{label}.j, %{label}.next]",
            f"%{label}.more = icmp slt i64 %{label}.i, {stop}",
            f"br i1 %{label}.more, label %{label}.body, label %{label}.exit\n{label}.body:",
            *body,
            f"br label %{label}.next\n{label}.next:\n%{label}.j = add i64 %{label}.i, {step}",
            f"br label %{label}\n{label}.exit:",
        ]

    def leave_unless(self, condition: Node) -> None:
        """End the innermost loop, unless the condition holds in some lane."""
        name, label = self.name(condition, condition.wide), f"l{next(self._registers)}"
        if condition.wide:
            name = self.write(f"call i1 @llvm.vector.reduce.or.v{LANES}i1({_WIDE_TRUTH} {name})")
        self.do(f"br i1 {name}, label %{label}, label %{self._exits[-1]}\n{label}:")

    @contextmanager
    def rows(self, weights: Array, sample: Whole | None = None) -> Iterator[tuple[Node, Whole]]:
        """Loop over rows, and yield their weight and the first one's place in `padded` arrays.

        Inside, a NumPy array of (rows,) or (samples, rows) stands for its value in those rows. So
        a formula's arithmetic on the data alone is done once, by NumPy.
        """
        width = padded(np.empty(weights.shape[-1])).size
        columns: list[tuple[Array, Node]] = []
        start = None if sample is None else sample * self.whole(width)

        def load(values: Array) -> Node:
            shared = values.size == width or start is None
            return (self.array(values) + (row if shared else start + row)).lanes()[0]  # type: ignore[operator]

        def column(values: Array) -> Node:
            for known, node in columns:
                if known is values or np.array_equal(known, values):
                    return node
            full = np.broadcast_to(values, (*values.shape[:-1], weights.shape[-1]))
            columns.append((values, load(padded(full))))
            return columns[-1][1]

        with self.loop(self.whole(width), step=LANES) as row:
            self._column = column
            yield load(padded(weights, 0.0)), row
            self._column = None

    def total(self, value: Node) -> Node:
        """Sum over the lanes."""
        name = self.name(value, True)
        reduce = f"@llvm.vector.reduce.fadd.v{LANES}f64(double -0.0, {_WIDE} {name})"
        return self.input(self.write(f"call reassoc double {reduce}"), False)

    def call(self, routine: Routine, *args: Whole | Pointer) -> None:
        """Run another routine here."""
        self._kept.append(routine)
        address, pool = (
            self._pooled("ptr", x) for x in (routine.address, routine.pool.ctypes.data)
        )
        self.do(f"call i64 {address}({_listed(args)}ptr {pool})")

    def finish(self, result: Tensor = 0.0) -> Routine:
        """Compile the function, which returns the whole part of `result`."""
        self.do(f"ret i64 {self.index(self.lift(result))}")
        head = f"define i64 @main({_listed(self.arguments)}ptr noalias %pool) nounwind {{"
        text = "\n".join([*_DECLARATIONS, head, *self._entry, *self._blocks[0], "}"])
        address, code = compiled(text)
        # A program lingers in cycles with its nodes, and must not hold large arrays that long.
        kept, self._kept = self._kept, []
        return Routine(address, np.array(self._pool, dtype=np.int64), (code, kept))

    def index(self, value: Node) -> Whole:
        """Return the whole part of a number."""
        return Whole(self, self.write(f"fptosi double {self.name(value, False)} to i64"))

    def lift(self, value: Tensor) -> Node:
        """Return a node for a number, or inside `rows` for an array."""
        if isinstance(value, Node):
            return value
        if isinstance(value, np.ndarray) and value.ndim:
            if self._column is None:
                raise Untraceable("An array stands where a number is needed.")
            return self._column(value)
        bits = int(np.float64(value).view(np.int64))
        if bits not in self._nodes:
            self._nodes[bits] = node = Node(self, INPUT, (), 0, False)
            self._names[node] = self._pooled("double", bits)
        return self._nodes[bits]

    def input(self, name: str, wide: bool) -> Node:
        """Return a node for a value that has just been written."""
        node = Node(self, INPUT, (), len(self._blocks) - 1, wide)
        self._names[node] = name
        return node

    def apply(self, operation: Operation, values: Sequence[Tensor]) -> Node:
        """Record an operation. The same one on the same arguments gives the same node."""
        args = tuple([x if type(x) is Node else self.lift(x) for x in values])
        if (node := self._nodes.get(key := (operation, args))) is None:
            depth, wide = max([x.depth for x in args]), any([x.wide for x in args])
            node = self._nodes[key] = Node(self, operation, args, depth, wide)
        return node

    def name(self, node: Node, wide: bool) -> str:
        """Write all that the node needs, and return the register that holds it."""
        if node not in self._names:
            blocks = self._blocks
            for needed in ancestors(node, self._names):
                self._blocks = blocks[: needed.depth + 1]
                self._names[needed] = self._written(needed)
            self._blocks = blocks
        if node.wide and not wide:
            raise Untraceable("A value for each row stands where one number is needed.")
        if node.wide == wide:
            return self._names[node]
        if node not in self._spread:
            kind, block = "i1" if node.operation.boolean else "double", self._blocks[node.depth]
            vector = f"<{LANES} x {kind}>"
            one = self.write(
                f"insertelement {vector} undef, {kind} {self._names[node]}, i32 0", block
            )
            copies = f"{vector} {one}, {vector} undef, <{LANES} x i32> zeroinitializer"
            self._spread[node] = self.write(f"shufflevector {copies}", block)
        return self._spread[node]

    def write(self, text: str, block: list[str] | None = None) -> str:
        """Add an instruction, and return the register of its result."""
        name = f"%v{next(self._registers)}"
        (self._blocks[-1] if block is None else block).append(f"{name} = {text}")
        return name

    def do(self, text: str) -> None:
        """Add an instruction that has no result."""
        self._blocks[-1].append(text)

    def _written(self, node: Node) -> str:
        code, wide = node.operation.code, node.wide
        if not isinstance(code, str):
            return code(node)
        kinds = {"t": _type(wide), "b": _WIDE_TRUTH if wide else "i1"}
        kinds["f"] = f"v{LANES}f64" if wide else "f64"
        return self.write(code.format(*[self.name(x, wide) for x in node.args], **kinds))

    def _pooled(self, kind: str, bits: int) -> str:
        place = self.write(f"getelementptr i64, ptr %pool, i64 {len(self._pool)}", self._blocks[0])
        self._pool.append(bits)
        # Marked so that LLVM may read it again where it is used, and need not hold it till then.
        return self.write(f"load {kind}, ptr {place}, !invariant.load !{{}}", self._blocks[0])


def padded(values: Array, filler: float | None = None) -> Array:
    """Lengthen the last axis to a multiple of the lanes, by default with its last value."""
    width = values.shape[-1]
    result = np.empty((*values.shape[:-1], width + -width % LANES))
    result[..., :width] = values
    result[..., width:] = values[..., -1:] if filler is None else filler
    return result


@contextmanager
def tracing() -> Iterator[None]:
    """Turn whatever stops a formula from being recorded into `Untraceable`."""
    try:
        with ieee_limits():
            yield
    except (TypeError, ValueError, AttributeError, IndexError) as error:
        raise Untraceable(str(error)) from error


def _type(wide: bool) -> str:
    return _WIDE if wide else "double"


def _listed(args: Sequence[Whole | Pointer]) -> str:
    return "".join(f"{'i64' if isinstance(x, Whole) else 'ptr'} {x.name}, " for x in args)
