"""The exponential, the logarithm and the incomplete gamma sum, for all lanes at once.

The system's library takes one number at a time, which costs several times as much.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache

from lindley_pm.numerics.incomplete_gamma import FIRST_STATE, next_state
from lindley_pm.numerics.namespace import Tensor
from lindley_pm.numerics.native.expressions import Node, Operation, where
from lindley_pm.numerics.native.machine_code import Routine
from lindley_pm.numerics.native.program import LANES, Pointer, Program

# The first part of log 2 has few enough digits that its product with an exponent is exact.
_LOG_2, _LOG_2_REST = 0.6931471803691238, 1.9082149292705877e-10
_INTEGERS = 2.0**52  # a whole number added to this stands in the lowest bits
_MOST_TERMS = 10_000_000  # about 8 sqrt(a) are needed at the mode

floor = Operation("call {t} @llvm.floor.{f}({t} {0})", moving=0)
_multiply_add = Operation("call {t} @llvm.fmuladd.{f}({t} {0}, {t} {1}, {t} {2})")


def _on_bits(*steps: tuple[str, int]) -> Operation:
    def code(node: Node) -> str:
        program, write = node.program, node.program.write
        real, whole = (f"<{LANES} x {x}>" if node.wide else x for x in ("double", "i64"))
        name = write(f"bitcast {real} {program.name(node.args[0], node.wide)} to {whole}")
        for instruction, number in steps:
            operand = f"<{', '.join([f'i64 {number}'] * LANES)}>" if node.wide else number
            name = write(f"{instruction} {whole} {name}, {operand}")
        return write(f"bitcast {whole} {name} to {real}")

    return Operation(code)


_as_exponent = _on_bits(("shl", 52))
_exponent_bits = _on_bits(("lshr", 52), ("or", 0x433 << 52))
_mantissa = _on_bits(("and", 2**52 - 1), ("or", 0x3FF << 52))


def _polynomial(x: Node, coefficients: Sequence[Tensor]) -> Tensor:
    """Evaluate by Estrin's scheme, in which few steps wait for each other."""
    while len(terms := list(coefficients)) > 1:
        pairs = zip(terms[::2], terms[1::2], strict=False)
        coefficients = [_multiply_add(x, b, a) for a, b in pairs] + terms[len(terms) // 2 * 2 :]
        x = x * x
    return terms[0]


def _exponentials(memory: Pointer) -> None:
    """Replace x by exp(x) and expm1(x)."""
    x = memory[0]
    x = where(x > 710.0, 710.0, where(x < -746.0, -746.0, x))
    n = floor(x * (1.0 / math.log(2.0)) + 0.5)
    r = _multiply_add(n, -_LOG_2_REST, _multiply_add(n, -_LOG_2, x))
    small = _multiply_add(r * r, _polynomial(r, [1 / math.factorial(k) for k in range(2, 14)]), r)
    # In two factors, because 2**n itself can be out of range.
    half = floor(0.5 * n)
    first, second = (_as_exponent(k + (_INTEGERS + 1023.0)) for k in (half, n - half))
    memory[0] = value = (1.0 + small) * first * second
    power = first * second
    memory[1] = where(n > 60.0, value, _multiply_add(power, small, power - 1.0))


def _logarithm(memory: Pointer) -> None:
    x = memory[0]
    tiny = x < 2.0**-1022
    normal = where(tiny, x * 2.0**54, x)
    mantissa = _mantissa(normal)
    high = mantissa > math.sqrt(2.0)
    n = _exponent_bits(normal) - where(tiny, _INTEGERS + 1077.0, _INTEGERS + 1023.0) + high
    f = where(high, 0.5 * mantissa, mantissa) - 1.0
    s = f / (2.0 + f)  # log(1 + f) = 2 artanh(s)
    rest = s * s * _polynomial(s * s, [2.0 / k for k in range(3, 23, 2)])
    value = _multiply_add(n, _LOG_2, f - _multiply_add(s, f - rest, n * -_LOG_2_REST))
    edge = where(x < 0.0, math.nan, where(x <= 0.0, -math.inf, x))
    memory[0] = where((x > 0.0) & (x < math.inf), value, edge)


def _gamma_sum(memory: Pointer) -> None:
    """Replace a and y by the sum in the incomplete gamma function, and its derivative in a."""
    program, a, y = memory.program, memory[0], memory[1]
    state = program.scratch(len(FIRST_STATE) + 1, memory.wide)
    for i, value in enumerate(FIRST_STATE):
        state[i] = value
    with program.loop(_MOST_TERMS):
        new, unfinished = next_state(where, [state[i] for i in range(len(FIRST_STATE))], a, y)
        for i, value in enumerate([*new, unfinished]):
            state[i] = value
        program.leave_unless(unfinished)
    total, slope, stopped_short = (state[len(FIRST_STATE) + i] for i in (-2, -1, 0))
    memory[0], memory[1] = where(stopped_short, math.nan, total), slope


def _routine(body: Callable[[Pointer], None], results: int) -> Callable[..., list[Node]]:
    """Return a function that records one call of the body, which is compiled on its own."""

    @cache
    def routine(wide: bool) -> Routine:
        program = Program("p")
        body(program.arguments[0].lanes() if wide else program.arguments[0])
        return program.finish()

    def run(node: Node) -> str:
        memory = node.program.scratch(2, node.wide)
        for i, value in enumerate(node.args):
            memory[i] = value
        node.program.call(routine(node.wide), memory)
        return memory.name

    def reader(i: int) -> Operation:
        def read(node: Node) -> str:
            program, wide = node.program, node.wide
            return program.name(Pointer(program, program.name(node.args[0], wide), wide)[i], wide)

        return Operation(read)

    call, readers = Operation(run), [reader(i) for i in range(results)]
    return lambda *args: [read(call(*args)) for read in readers]


exponentials = _routine(_exponentials, 2)
logarithm = _routine(_logarithm, 1)
gamma_sum = _routine(_gamma_sum, 2)
