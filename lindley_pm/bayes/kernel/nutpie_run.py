"""A run of nutpie's sampler on a compiled density.

Only its Rust extension is loaded. The Python package around it imports ArviZ, Matplotlib and Numba,
which takes as long as twenty fits.
"""

import inspect
import sys
import threading
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from typing import Any

import numpy as np

from lindley_pm.numerics.cores import spare_threads
from lindley_pm.numerics.namespace import Array
from lindley_pm.numerics.native.machine_code import Routine
from lindley_pm.numerics.native.program import Program

_EXTENSION, _FREE = "nutpie._lib", "free"
_LOADING = threading.Lock()


def run_nuts(
    density: Routine, size: int, seed: int, parallel: bool, **settings: float
) -> tuple[Array, dict[str, Array]]:
    """Return the draws as (coordinates, chains, draws), and the sampler's statistics.

    `density` takes the number of coordinates and their values, writes the gradient and the log
    density, and returns 0 if they are finite. The settings have nutpie's names.
    """
    import pyarrow

    nutpie = _extension()
    chosen = nutpie.PyNutsSettings.Diag(seed)
    for name, value in settings.items():
        setattr(chosen, name, value)
    arguments = {
        "settings": chosen,
        "cores": min(spare_threads() if parallel else 1, settings["num_chains"]),
        "model": _model(nutpie, density, size),
        "progress_type": nutpie.ProgressType.none(),
        "extra_callback_rate": 100,
        "store": nutpie.PyStorage.arrow(),
    }
    start = nutpie.PySampler.from_pymc  # later versions take a callback too
    sampler = start(*map(arguments.get, inspect.signature(start).parameters))
    try:
        sampler.wait(None)
    except KeyboardInterrupt:
        sampler.abort()  # a notebook keeps the traceback, and with it the sampler's threads
        raise
    draws, stats = (
        [pyarrow.record_batch(chain).slice(settings["num_tune"]) for chain in chains]
        for chains in sampler.take_results().get_arrow_trace()
    )
    free = np.array([chain[_FREE].flatten().to_numpy() for chain in draws])
    plain = (field.name for field in stats[0].schema if pyarrow.types.is_primitive(field.type))
    return np.moveaxis(free.reshape(len(free), -1, size), -1, 0), {
        name: np.array([chain[name].to_numpy(zero_copy_only=False) for chain in stats])
        for name in plain
        if name not in ("chain", "draw")
    }


def _model(nutpie: Any, density: Routine, size: int) -> Any:
    pool, copier = density.pool.ctypes.data, _copier()
    sizes: dict[str, int] = {}  # nutpie fills them in
    return nutpie.PyMcModel(
        density=nutpie.LogpFunc(density.address, pool, density),
        expand=nutpie.ExpandFunc(size, size, copier.address, pool, copier),
        variables=nutpie.PyVariable.new_variables([_FREE], ["float64"], [(size,)], sizes, {}),
        dim=size,
        dim_sizes=sizes,
        coords={},
        init_func=lambda seed: np.random.default_rng(seed).uniform(-1.0, 1.0, size),
        transform_adapter=None,
    )


@cache
def _copier() -> Routine:
    program = Program("iipp")
    size, _, free, result = program.arguments
    with program.loop(size) as i:
        result[i] = free[i]
    return program.finish()


def _extension() -> Any:
    """Return the extension, under the name at which a later ``import nutpie`` finds it."""
    with _LOADING:
        if _EXTENSION not in sys.modules:
            package = find_spec("nutpie")
            spec = package and PathFinder.find_spec(_EXTENSION, package.submodule_search_locations)
            if not (spec and spec.loader):
                raise ModuleNotFoundError("NUTS needs the package nutpie.", name="nutpie")
            module = module_from_spec(spec)
            spec.loader.exec_module(module)
            sys.modules[_EXTENSION] = module
        return sys.modules[_EXTENSION]
