"""The command, in this process or in its own."""

import io
import json
import subprocess
import sys
import warnings
from contextlib import redirect_stderr, redirect_stdout

import pytest

from lindley_pm.cli import main

COMMAND = [sys.executable, "-m", "lindley_pm"]


def run(line, *more):
    """Run in this process, which saves a second of imports."""
    out, err, arguments = io.StringIO(), io.StringIO(), [*line.split(), *map(str, more)]
    with redirect_stdout(out), redirect_stderr(err), warnings.catch_warnings():
        # Python hides these from a user, and pytest turns them on.
        warnings.simplefilter("ignore", DeprecationWarning)
        with pytest.raises(SystemExit) as stop:
            main(arguments)
    return subprocess.CompletedProcess(arguments, stop.value.code, out.getvalue(), err.getvalue())


def spawn(line, *more, **options):
    arguments = [*COMMAND, *line.split(), *map(str, more)]
    return subprocess.run(arguments, capture_output=True, text=True, timeout=300, **options)


def printed(done):
    """Return the output of a run that succeeded in silence."""
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def record(done):
    return json.loads(printed(done), parse_constant=lambda name: pytest.fail(f"JSON has {name}"))


def complaint(done):
    """Return the one line of a run that was refused."""
    assert (done.returncode, done.stdout) == (2, "")
    (line,) = done.stderr.splitlines()
    assert line.startswith("lindley-pm: error: ")
    return line
