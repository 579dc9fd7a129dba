"""ArviZ behind one interface, whether version 0.23 or 1 is installed."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
import xarray as xr

from lindley_pm.numerics.namespace import Array

with warnings.catch_warnings():
    # Version 0.23 announces version 1 once a day, which says nothing about a fit.
    warnings.filterwarnings("ignore", r"\s*ArviZ is undergoing", FutureWarning)
    import arviz as az

LEGACY = az.__version__.startswith("0.")
if LEGACY:
    _stats = az
else:
    import arviz_stats.base

    _stats = arviz_stats.base.array_stats


@contextmanager
def _without_numba() -> Iterator[None]:
    """Keep version 0.23 from spending two seconds on compiling a variance."""
    if not (LEGACY and az.Numba.numba_flag):
        yield
        return
    az.Numba.disable_numba()
    try:
        yield
    finally:
        az.Numba.enable_numba()


@_without_numba()
def convergence(draws: Array) -> dict[str, Array]:
    """Return R-hat and the bulk and tail ESS of draws of (parameters, chains, draws)."""
    return {
        "r_hat": np.array([_stats.rhat(x) for x in draws]),
        "ess_bulk": np.array([_stats.ess(x, method="bulk") for x in draws]),
        "ess_tail": np.array([_stats.ess(x, method="tail", prob=(0.05, 0.95)) for x in draws]),
    }


def relative_efficiency(draws: Array) -> float:
    """Return the mean ESS as a share of the draws, as ArviZ's `loo` takes it."""
    return float(np.mean([_stats.ess(x, method="mean") / x.size for x in draws]))


def container(groups: Mapping[str, xr.Dataset]) -> Any:
    """Return the groups as the installed ArviZ's own container."""
    return az.InferenceData(**groups) if LEGACY else xr.DataTree.from_dict(dict(groups))
