"""ArviZ behind one interface, whether version 0.23 or 1 is installed."""

import warnings
from collections.abc import Mapping
from typing import Any

import xarray as xr

with warnings.catch_warnings():
    # Version 0.23 announces version 1 once a day, which says nothing about a fit.
    warnings.filterwarnings("ignore", r"\s*ArviZ is undergoing", FutureWarning)
    import arviz as az


def container(groups: Mapping[str, xr.Dataset]) -> Any:
    """Return the groups as the installed ArviZ's own container."""
    legacy = az.__version__.startswith("0.")
    return az.InferenceData(**groups) if legacy else xr.DataTree.from_dict(dict(groups))
