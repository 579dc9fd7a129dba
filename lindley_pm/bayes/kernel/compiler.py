"""A log density and its gradient, compiled into the function that nutpie calls."""

import pickle
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import fields
from functools import cache
from hashlib import sha256
from typing import Any, NamedTuple

import numba
import numpy as np
import pytensor
import pytensor.tensor as pt
from nutpie.compile_pymc import CompiledPyMCModel
from pytensor.link.numba.cache import NUMBA_CACHE_PATH, compile_numba_function_src

from lindley_pm.bayes.kernel.flatten import Flattener, scalar_function
from lindley_pm.numerics.namespace import Array, Tensor

FREE = "standardised"
_DOUBLES, _SIZE = numba.types.CPointer(numba.float64), numba.uint64
_NOT_FINITE = 4  # nutpie counts a positive result as a divergence
_EXPAND = """(size, expanded, x, result, data):
    for i in range(size):
        result[i] = x[i]
    return 0
"""


class RowSum(NamedTuple):
    """A factor of the density that is summed over rows."""

    factor: Tensor
    columns: Sequence[Tensor]  # the scalar data variables that take each row's values
    weights: str  # the name under which the rows' weights are supplied


class Kernel:
    """The compiled sum of `once` and the `sums`, as a function of the scalars in `free`.

    `fixed` are the data variables that are arrays of unchanging shape.
    """

    def __init__(
        self, free: Sequence[Tensor], fixed: Sequence[Tensor], once: Tensor, sums: Sequence[RowSum]
    ) -> None:
        try:
            self._build(free, fixed, once, sums)
        except Exception:  # a damaged file can raise anything, and any other error comes again
            _remove_damaged_files()
            scalar_function.cache_clear()
            with pytensor.config.change_flags(numba__cache=False):
                self._build(free, fixed, once, sums)

    def _build(
        self, free: Sequence[Tensor], fixed: Sequence[Tensor], once: Tensor, sums: Sequence[RowSum]
    ) -> None:
        code, self._expand = Flattener(), _expand()
        inputs = {variable: code.assign(f"x[{i}]") for i, variable in enumerate(free)}
        inputs |= {variable: variable.name for variable in fixed}
        for loop, row_sum in enumerate(sums):
            inputs |= {c: code.assign(f"{c.name}[i]", loop=loop) for c in row_sum.columns}
        results = [
            code.flatten([value, *pt.grad(value, free, disconnected_inputs="ignore")], inputs)
            for value in (once, *(row_sum.factor for row_sum in sums))
        ]
        shapes = {variable.name: variable.get_value().shape for variable in fixed}
        shapes |= {name: table.shape for name, table in code.tables.items()}
        for _, columns, weights in sums:
            shapes |= dict.fromkeys([weights, *(column.name for column in columns)])

        self._size, self._tables, self._names = len(free), code.tables, list(shapes)
        source = _source(code, shapes, results, [row_sum.weights for row_sum in sums])
        signature = numba.int64(_SIZE, *[_DOUBLES] * 4)
        self._function = _compile(source, signature, code.namespace, code.keys)

    def with_data(self, data: Mapping[str, Array]) -> Any:
        """Return a model that `nutpie.sample` takes."""
        arrays = [np.ravel({**self._tables, **data}[name]) for name in self._names]
        # One buffer holds it all: where each array starts and the last ends, then the arrays.
        starts = np.cumsum([len(arrays) + 1, *map(len, arrays)])
        size = self._size
        members = {
            "compiled_logp_func": self._function,
            "compiled_expand_func": self._expand,
            "initial_point_func": lambda seed: np.random.default_rng(seed).uniform(-1, 1, size),
            "user_data": np.concatenate([starts, *arrays], dtype=float),
            "shape_info": ([FREE], [slice(0, size)], [(size,)]),
            "_shapes": {FREE: (size,)},
            "_n_dim": size,
            "n_expanded": size,
            "_coords": {},
            "dims": {},
        }
        return CompiledPyMCModel(**{f.name: members.get(f.name) for f in fields(CompiledPyMCModel)})


def _source(
    code: Flattener, shapes: Mapping[str, Any], results: list[list[str]], weights: list[str]
) -> str:
    statements = code.statements(name for names in results for name in names)
    totals = [f"total{j}" for j in range(len(results[0]))]

    def block(loop: int | None) -> list[str]:
        return [f"{s.name} = {s.expression}" for s in statements if s.loop == loop]

    lines = [f"buffer = carray(data, int(data[{len(shapes)}]))"]
    for j, (name, shape) in enumerate(shapes.items()):
        values = f"buffer[int(data[{j}]) : int(data[{j + 1}])]"
        lines.append(f"{name} = {values}" + (f".reshape({shape})" if shape and shape[1:] else ""))
    lines += block(None)
    lines += [f"{total} = float({name})" for total, name in zip(totals, results[0], strict=True)]
    for loop, (weight, names) in enumerate(zip(weights, results[1:], strict=True)):
        adding = [f"{t} += {weight}[i] * {name}" for t, name in zip(totals, names, strict=True)]
        lines += [f"for i in range(len({weight})):", *(f"    {x}" for x in block(loop) + adding)]
    lines += ["value[0] = total0", *(f"gradient[{j}] = {t}" for j, t in enumerate(totals[1:]))]
    lines.append(f"return 0 if math.isfinite({' + '.join(totals)}) else {_NOT_FINITE}")
    return "\n    ".join(["(size, x, gradient, value, data):", *lines])


def _compile(source: str, signature: Any, namespace: dict[str, Any], keys: list[str | None]) -> Any:
    """Compile a function's arguments and body, through PyTensor's cache on disk if it can be."""
    cached = None not in keys and pytensor.config.numba__cache
    key = sha256(repr((source, keys, pytensor.__version__)).encode()).hexdigest()
    scope = namespace | {"carray": numba.carray, "__name__": __name__}
    # Cached functions from different processes can be mistaken for each other if they share a name.
    name = f"kernel_{key[:24]}"
    function = compile_numba_function_src(
        f"def {name}{source}", name, scope, cache_key=key if cached else None
    )
    return numba.cfunc(signature, cache=cached, error_model="numpy")(function)


def _remove_damaged_files() -> None:
    """Remove the cached files that were cut short, so that the next process rebuilds them."""
    for path in NUMBA_CACHE_PATH.glob("*.nb[ic]"):
        with suppress(OSError):
            if not path.read_bytes().endswith(pickle.STOP):
                path.unlink()


@cache
def _expand() -> Any:
    return _compile(_EXPAND, numba.int64(_SIZE, _SIZE, *[_DOUBLES] * 3), {}, [])
