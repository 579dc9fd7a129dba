"""Compiling would take most of these tests' time, so they run graphs on the Python linker."""

import numpy as np
import pytensor
import pytest
from pytensor.compile.mode import Mode
from pytensor.graph.rewriting.db import RewriteDatabaseQuery


@pytest.fixture(autouse=True)
def python_linker():
    mode = Mode("py", RewriteDatabaseQuery(include=["minimum_compile"]))
    flags = pytensor.config.change_flags(mode=mode, cxx="", traceback__limit=0)
    # This linker calls NumPy, which would warn about the branches that a switch discards.
    with flags, np.errstate(all="ignore"):
        yield
