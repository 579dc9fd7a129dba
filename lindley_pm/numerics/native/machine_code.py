"""LLVM's text compiled for this processor, and called from Python."""

import ctypes
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np

from lindley_pm.numerics.namespace import Array

_LOCK = threading.Lock()


@dataclass(frozen=True, eq=False)
class Routine:
    """A native function of whole numbers and pointers, whose last argument is its own `pool`."""

    address: int
    pool: Array
    kept: Any  # the code, and all that the pool points to

    def __call__(self, *args: int | Array) -> int:
        """Run it without the interpreter's lock. Arrays must be contiguous."""
        words = [x.ctypes.data if isinstance(x, np.ndarray) else x for x in (*args, self.pool)]
        return signature(len(words))(self.address)(*words)


@cache
def signature(count: int) -> Any:
    """Return the C type of a routine with that many arguments, the pool included."""
    return ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_void_p] * count)


@lru_cache(maxsize=512)
def compiled(text: str) -> tuple[int, Any]:
    """Return the address of the text's function `main`, and the object that owns the code."""
    import llvmlite.binding as llvm

    with _LOCK:
        triple, processor, features = _host()
        machine = llvm.Target.from_triple(triple).create_target_machine(
            processor, features, opt=1, jit=True
        )
        # A context of its own: Numba may be using the global one in another thread.
        context = llvm.create_context()
        module = llvm.parse_assembly(text, context)
        module.verify()
        engine = llvm.create_mcjit_compiler(module, machine)
        engine.finalize_object()
        return engine.get_function_address("main"), _Owner(engine, context)


@dataclass
class _Owner:
    engine: Any
    context: Any

    def __del__(self, exiting: Callable[[], bool] = sys.is_finalizing) -> None:
        if not exiting():  # by then llvmlite may be half gone
            self.engine.close()  # before its context goes


@cache
def _host() -> tuple[str, str, str]:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # not every system lists them
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features
