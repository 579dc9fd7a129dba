"""A program written against a release still works.

Run as a script with a release on the path, it prints that release's file for reference/.
"""

import inspect
import json
from pathlib import Path

import pytest
import typer

import lindley_pm as lp
from lindley_pm.cli import app
from tests.cli.running import record, run

RELEASES = sorted((Path(__file__).parent / "reference").glob("release_*.json"))
COMMANDS = [
    "fit failures20 --family weibull --method mle --json",
    "fit failures20 --family lindley --method quadrature --json",
    "compare failures20 --families weibull,lindley --methods quadrature,mle --json",
    "simulate --family lindley --params theta=2 --n 10 --replications 10 --seed 1 --json",
]


def arguments(function):
    """Return each argument's name, with its position and its default where it has them."""
    found = []
    for place, given in enumerate(inspect.signature(function).parameters.values()):
        if not given.name.startswith("_") and given.kind != given.VAR_KEYWORD:
            found.append(given.name)
            if given.kind == given.POSITIONAL_OR_KEYWORD:
                found.append(f"{given.name} at {place}")
            if given.default is not given.empty:
                found.append(f"{given.name}={given.default!r}")
    return found


def keys(value, path=""):
    if isinstance(value, dict):
        return {path}.union(*(keys(inner, f"{path}/{key}") for key, inner in value.items()))
    return {path}.union(*(keys(inner, path) for inner in value)) if type(value) is list else {path}


def surface():
    """Return what a program can rely on, by its owner."""
    found = {"names": lp.__all__, "data sets": list(lp.list_datasets())}
    found["families"] = list(lp.list_families())
    for name in lp.__all__:
        public = getattr(lp, name)
        if inspect.isfunction(public):
            found[name] = arguments(public)
        elif not hasattr(public, "rv_op") and not issubclass(public, BaseException):
            members = {*dir(public), *getattr(public, "__dataclass_fields__", ())}
            found[name] = sorted(member for member in members if not member.startswith("_"))
            for member in [*found[name], *["__init__"] * (name in ("Lifetimes", "Parameter"))]:
                if callable(method := getattr(public, member, None)):
                    found[f"{name}.{member}"] = arguments(method)
    for name, command in typer.main.get_command(app).commands.items():
        flags = [flag for option in command.params for flag in option.opts if flag[0] == "-"]
        found[f"lindley-pm {name}"] = flags
    return found | {line: sorted(keys(record(run(line)))) for line in COMMANDS}


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_nothing_released_is_gone(release):
    today, released = surface(), json.loads(release.read_text())
    gone = {owner: set(own) - set(today.get(owner, ())) for owner, own in released.items()}
    assert len(gone) > 50 and {owner: own for owner, own in gone.items() if own} == {}


if __name__ == "__main__":
    lines = (f"{json.dumps(owner)}: {json.dumps(own)}" for owner, own in surface().items())
    print("{\n" + ",\n".join(lines) + "\n}")
