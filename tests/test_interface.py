"""What editors and type checkers see. Run as a script, it writes the classes into the stub."""

import inspect
import pydoc
import subprocess
import sys
from pathlib import Path

import pytest

import lindley_pm as lp
from lindley_pm.families import registry

ROOT = Path(__file__).parents[1]
STUB = ROOT / "lindley_pm" / "__init__.pyi"
MARK = "`make stub` writes all that follows.\n"
FAMILIES = [family for family in registry.BUILT_IN if family not in registry.RIVALS]
SCRIPT = """import lindley_pm as lp
reveal_type(lp.fit)
lp.fit([1.0, 2.0], "weibull", methd="mle")
lp.fitt
reveal_type(lp.EMDL.dist)
lp.EMDL("x", theta=0.5, beta=2.0, observed=[1.0])
"""


def current_stub():
    lines = (
        f"{f.class_name} = _PyMCClass(lambda {', '.join(f.names)}, **kwargs: ...)" for f in FAMILIES
    )
    return STUB.read_text().partition(MARK)[0] + MARK + "\n".join(lines) + "\n"


def test_the_stub_has_every_class():
    assert STUB.read_text() == current_stub(), "Run `make stub`."


def test_mypy_sees_the_real_types(tmp_path):
    (tmp_path / "user.py").write_text(SCRIPT)
    # The project's settings skip the PyMC stack, and its cache is that of `make lint`.
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", str(tmp_path / "user.py")]
    found = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    assert "method: str =" in found and "-> lindley_pm.workflow.results.fit.Fit" in found
    assert 'Unexpected keyword argument "methd"' in found and 'no attribute "fitt"' in found
    assert "def (theta: Any, beta: Any, **kwargs: Any)" in found and "Found 2 errors" in found


def test_names_load_on_first_use():
    script = "import sys, lindley_pm as lp; dir(lp); lp.fit; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "lindley_pm.workflow.fitting" in loaded
    assert not {"pymc", "pytensor", "arviz", "matplotlib"} & set(loaded)


def test_every_public_name_is_what_it_says():
    assert [getattr(lp, name).__name__ for name in lp.__all__] == lp.__all__
    assert inspect.isfunction(lp.distribution) and inspect.ismodule(lp.distributions)
    assert not hasattr(lp, "Weibull") and not hasattr(lp, "fitt")


@pytest.mark.parametrize(
    ("name", "parameters"),
    [(f.class_name, ", ".join(f.names)) for f in FAMILIES] + [("LiG2", "lam, baseline")],
)
def test_a_class_shows_its_parameters(name, parameters):
    cls = getattr(lp, name)
    assert ", ".join(inspect.signature(cls.dist).parameters) == f"{parameters}, kwargs"
    assert f"{name}(name, {parameters}, **kwargs)" in pydoc.plain(pydoc.render_doc(cls))


def test_a_registered_family_wins_its_name_but_not_the_built_in_class(monkeypatch):
    from tests.families.test_identity import Burr

    built_in, own = lp.EMDL, type("EMDL", (Burr,), {"name": "emdl"})(1.0)
    monkeypatch.setitem(registry._registry, "emdl", own)
    assert lp.pymc_class("emdl").rv_type.family == own and lp.EMDL is built_in


def test_a_parameter_may_be_a_keyword():
    from tests.families.own_family import LogLogistic

    class Odd(LogLogistic):
        parameters = (lp.Parameter("lambda"), lp.Parameter("scale", role="scale"))

    assert lp.pymc_class(Odd).dist(**{"lambda": 2.0}, scale=1.0, shape=3).type.shape == (3,)


if __name__ == "__main__":
    STUB.write_text(current_stub())
