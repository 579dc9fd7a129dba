"""Somewhere to write for PyTensor, Numba and ArviZ, which fail on import without it."""

import atexit
import os
import re
import shutil
import tempfile
from pathlib import Path


def ensure_cache_folders() -> None:
    """Point each cache that cannot be written at a temporary folder. Call it before the imports."""
    flags = os.environ.get("PYTENSOR_FLAGS", "")
    chosen = re.findall(r"base_compiledir=['\"]?([^,'\"]+)", flags)
    if not _is_writable(chosen[-1] if chosen else "~/.pytensor"):
        os.environ["PYTENSOR_FLAGS"] = f"{flags},base_compiledir={_temporary()}".lstrip(",")
    if not _is_writable(os.environ.get("XDG_CACHE_HOME") or "~/.cache"):
        os.environ["XDG_CACHE_HOME"] = _temporary()


def _is_writable(folder: str) -> bool:
    path = Path(os.path.expanduser(folder)).absolute()
    nearest = next(part for part in (path, *path.parents) if os.path.exists(part))
    return nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK)


def _temporary() -> str:
    folder = tempfile.mkdtemp(prefix="lindley-pm-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
