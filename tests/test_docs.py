"""The README, the manual and the docstrings print what they say they print."""

import doctest
import importlib
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import lindley_pm as lp

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PYTHON = re.compile(r"^```python\n(.*?)^```\n(?:\s*^```text\n(.*?)^```$)?", re.M | re.S)
CONSOLE = re.compile(r"^```console\n(.*?)^```$", re.M | re.S)
END_OF_BLOCK = "\f"


def pages_with(pattern):
    pages = [page for page in PAGES if pattern.search(page.read_text(encoding="utf-8"))]
    return pytest.mark.parametrize("page", pages, ids=[page.name for page in pages])


def run(command, folder, **options):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "MPLBACKEND": "Agg", "PYTHONUTF8": "1"}
    done = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, encoding="utf-8", **options
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def assert_shown(shown, printed):
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    assert doctest.OutputChecker().check_output(shown, printed, flags), f"It printed:\n{printed}"


@pages_with(PYTHON)
def test_python_blocks(page, tmp_path):
    blocks = PYTHON.findall(page.read_text(encoding="utf-8"))
    script = tmp_path / "page.py"
    script.write_text("".join(f"{code}print({END_OF_BLOCK!r})\n" for code, _ in blocks), "utf-8")
    *outputs, _ = run([sys.executable, script], tmp_path).split(END_OF_BLOCK + "\n")
    assert any(shown for _, shown in blocks), "A page with code must show some of its output."
    for (_, shown), printed in zip(blocks, outputs, strict=True):
        if shown:
            assert_shown(shown, printed)


@pages_with(CONSOLE)
def test_console_blocks(page, tmp_path):
    session = "".join(CONSOLE.findall(page.read_text(encoding="utf-8")))
    for exchange in re.split(r"^\$ ", session, flags=re.M)[1:]:
        command, shown = re.split(r"(?<!\\)\n", exchange, maxsplit=1)
        assert_shown(shown, run(command, tmp_path, shell=True))


@pytest.mark.parametrize("name", ["fit", "simulate", "distribution", "Lifetimes"])
def test_docstring_examples(name):
    documented = getattr(lp, name)
    names = vars(importlib.import_module(documented.__module__))
    runner = doctest.DocTestRunner()
    for example in doctest.DocTestFinder().find(documented, globs=dict(names)):
        runner.run(example)
    assert runner.tries > 0
    assert runner.failures == 0


def test_every_public_name_is_in_the_reference():
    reference = "".join((ROOT / "docs" / f"{p}.md").read_text("utf-8") for p in ("api", "families"))
    assert [name for name in lp.__all__ if not re.search(rf"\b{name}\b", reference)] == []
