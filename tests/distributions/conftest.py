"""Compiling would take most of these tests' time, so they run graphs on the Python linker."""

import numpy as np
import pytensor
import pytensor.tensor as pt
import pytest
from pytensor.compile.mode import Mode
from pytensor.graph.rewriting.db import RewriteDatabaseQuery
from pytensor.scalar.loop import ScalarLoop
from pytensor.tensor.elemwise import Elemwise

COMPILED_LOOPS = {}


def perform(op, node, inputs, outputs, interpreted=Elemwise.perform):
    """Compile a scalar loop, once. Interpreted inside a bisection, it would take minutes."""
    if not isinstance(loop := op.scalar_op, ScalarLoop):
        return interpreted(op, node, inputs, outputs)
    key = loop.name, len(inputs), len(outputs)
    if key not in COMPILED_LOOPS:
        flat = [pt.vector(dtype=x.dtype) for x in node.inputs]
        mode = Mode("numba", None)
        COMPILED_LOOPS[key] = pytensor.function(flat, Elemwise(loop)(*flat), mode=mode)
    arrays = np.broadcast_arrays(*inputs)
    for cell, value in zip(outputs, COMPILED_LOOPS[key](*map(np.ravel, arrays)), strict=True):
        cell[0] = value.reshape(arrays[0].shape)


@pytest.fixture(autouse=True)
def python_linker(monkeypatch):
    monkeypatch.setattr(Elemwise, "perform", perform)
    mode = Mode("py", RewriteDatabaseQuery(include=["minimum_compile"]))
    flags = pytensor.config.change_flags(mode=mode, cxx="", traceback__limit=0)
    # This linker calls NumPy, which would warn about the branches that a switch discards.
    with flags, np.errstate(all="ignore"):
        yield
