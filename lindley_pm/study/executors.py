"""Handing the units of a study to an executor. The executor does the scheduling."""

import sys
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import Future, as_completed
from typing import Any

from lindley_pm import __version__
from lindley_pm.families.base import Family
from lindley_pm.numerics.namespace import Array
from lindley_pm.study.plan import Plan, Unit
from lindley_pm.study.work import run_unit


def checked_executor(executor: Any) -> Any:
    """Return None, or something whose `submit` gives the futures of concurrent.futures."""
    if executor is None:
        return None
    if isinstance(executor, type) or not callable(getattr(executor, "submit", None)):
        raise ValueError(
            "executor must be a concurrent.futures executor, such as ProcessPoolExecutor(4), or "
            f"a Dask Client, not {executor!r}."
        )
    return executor.get_executor(pure=False) if hasattr(executor, "get_executor") else executor


def completed_units(
    plan: Plan, units: list[Unit], executor: Any, chunk_size: int
) -> Generator[tuple[Unit, Array], None, None]:
    """Yield each unit with its results as it ends. Closing the iterator cancels the rest."""
    if executor is None:
        yield from ((unit, run_unit(plan, unit)) for unit in units)
        return
    parcel = _Parcel(plan)
    pending: dict[Future, list[Unit]] = {}
    try:
        for chunk in _chunks(units, chunk_size):
            pending[executor.submit(fit_replications, parcel, chunk)] = chunk
        for future in as_completed(list(pending)):
            yield from zip(pending.pop(future), future.result(), strict=True)
    finally:
        for future in pending:
            future.cancel()


class _Parcel:
    """A plan that can travel to a process which cannot import the user's own family."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._packed = b""

    def __reduce__(self) -> tuple:
        self._packed = self._packed or _pack(self.plan)
        return _unpack, (__version__, self._packed)


def fit_replications(parcel: _Parcel, units: list[Unit]) -> list[Array]:
    """Run one task on a worker."""
    return [run_unit(parcel.plan, unit) for unit in units]


def _chunks(units: Iterable[Unit], size: int) -> Iterator[list[Unit]]:
    chunk, held = [], 0
    for unit in units:
        chunk.append(unit)
        if (held := held + unit.size) >= size:
            yield chunk
            chunk, held = [], 0
    if chunk:
        yield chunk


def _pack(plan: Plan) -> bytes:
    import cloudpickle

    names = _own_modules(plan.family) - cloudpickle.list_registry_pickle_by_value()
    modules = [sys.modules[name] for name in names if name in sys.modules]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(plan)
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _unpack(version: str, packed: bytes) -> _Parcel:
    import cloudpickle

    if version != __version__:
        raise RuntimeError(f"A worker has lindley-pm {__version__}, and the study needs {version}.")
    return _Parcel(cloudpickle.loads(packed))


def _own_modules(family: Family) -> set[str]:
    """Return the user's modules that define the family or its baseline."""
    names = {kind.__module__ for kind in type(family).__mro__ if issubclass(kind, Family)}
    if isinstance(baseline := getattr(family, "baseline", None), Family):
        names |= _own_modules(baseline)
    return {name for name in names if name.partition(".")[0] != "lindley_pm"}
