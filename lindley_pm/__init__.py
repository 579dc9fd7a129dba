"""Lindley-family lifetime distributions for PyMC, with honest Bayesian and classical fits."""

from importlib import import_module as _import_module
from typing import Any as _Any

import lazy_loader as _lazy_loader

__version__ = "0.2.0"

# The names in __init__.pyi load on first use, so this import loads neither PyMC nor matplotlib.
_load, _, _NAMES = _lazy_loader.attach_stub(__name__, __file__)


def _class_names() -> list[str]:
    from lindley_pm.families.registry import BUILT_IN, RIVALS

    return [family.class_name for family in BUILT_IN if family not in RIVALS]


def __getattr__(name: str) -> _Any:
    if name == "__all__":
        return sorted([*_NAMES, *_class_names()])
    if name not in _NAMES and name[:1].isupper() and name in _class_names():
        return getattr(_import_module(f"{__name__}.distributions.classes"), name)
    return globals().setdefault(name, _load(name))


def __dir__() -> list[str]:
    return [*__getattr__("__all__"), "__version__"]
