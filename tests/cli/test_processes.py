"""What shows only in a process of its own: streams, terminals and imports."""

import os
import subprocess
import sys

import pytest

from tests.cli.running import COMMAND, complaint, printed, record, run, spawn


def test_compare_prints_the_same_strict_json_twice_and_nothing_else(folder):
    line = "compare my.csv --json --seed 1 --families exponential"
    # ArviZ 0.23 warns once a day, unless its cache says that it has.
    fresh = os.environ | {"XDG_CACHE_HOME": str(folder / "cache")}
    first = spawn(line, env=fresh)
    assert printed(first) == printed(run(line))
    result = record(first)
    assert (result["n"], result["n_events"], result["seed"]) == (8, 6, 1)
    statuses = {row["method"]: row["status"] for row in result["table"]}
    assert statuses == {"nuts": "ok", "map": "ok", "mle": "ok"}


def test_standard_input():
    line = "fit - --family exponential --method mle --json"
    assert record(spawn(line, input="12, 15+, 23\n"))["params"]["lam"] == pytest.approx(2 / 50)
    assert "line 3" in complaint(spawn(line, input="time\n1\nsoon\n3\n"))


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_progress_shows_on_a_terminal_and_stays_out_of_the_output():
    line = "compare my.csv --families weibull,gamma --methods nuts,mle --seed 1"
    screen, terminal = os.openpty()
    options = {"stderr": terminal, "stdout": subprocess.PIPE, "env": os.environ | {"TERM": "xterm"}}
    with subprocess.Popen([*COMMAND, *line.split()], text=True, **options) as process:
        os.close(terminal)
        shown = b""
        with open(screen, "rb", buffering=0) as stream:
            try:
                while part := stream.read(4096):
                    shown += part
            except OSError:  # how Linux says that the other end has closed
                pass
        assert process.stdout.read() == printed(run(line))
    assert b"gamma by mle" in shown
    assert b"B10 life" in shown.partition(b"Provisional, from quadrature")[2]


def test_classical_work_loads_neither_pymc_nor_matplotlib():
    script = """
import contextlib, sys
import lindley_pm as lp
from lindley_pm.cli import main

lp.fit([1, 2, 4, 7], "quasi_lindley", "map_unconstrained").loo()
for line in ("--help", "fit --help", "fit carbon --family weibull --method mle"):
    with contextlib.suppress(SystemExit):
        main(line.split())
sys.exit(" ".join({"pymc", "pytensor", "nutpie", "arviz", "matplotlib"} & set(sys.modules)) or 0)
"""
    text = printed(subprocess.run([sys.executable, "-c", script], capture_output=True, text=True))
    assert "simulate" in text and "--family" in text and "weibull by mle: ok" in text
