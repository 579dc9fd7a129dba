"""Release 0.1.0 as a peer, unpacked from this repository's history."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

COMMIT, NAME = "8babaa2", "release 0.1.0"
CHECKOUT = Path(__file__).resolve().parents[1]


@contextmanager
def released() -> Iterator[Path]:
    """Yield a temporary folder that holds the release's package."""
    command = ["git", "archive", COMMIT, "lindley_pm"]
    archive = subprocess.run(command, cwd=CHECKOUT, capture_output=True, check=False)
    if archive.returncode:
        raise SystemExit(f"This benchmark needs a clone whose history has the commit {COMMIT}.")
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        run("import compileall; compileall.compile_dir('.', quiet=2); print(0)", Path(folder))
        yield Path(folder)


def run(code: str, folder: Path | None = None, env: Mapping[str, str] | None = None) -> Any:
    """Run a script in a fresh process, and return the JSON on the last line that it prints.

    It imports the package in `folder`, which by default is this checkout's.
    """
    folder = folder or CHECKOUT
    variables = {**os.environ, "PYTHONPATH": str(folder), **(env or {})}
    command = [sys.executable, "-c", code]
    done = subprocess.run(
        command, cwd=folder, env=variables, capture_output=True, text=True, check=False
    )
    if done.returncode:
        raise SystemExit(f"A timed script failed in {folder}:\n{done.stderr}")
    return json.loads(done.stdout.splitlines()[-1])
