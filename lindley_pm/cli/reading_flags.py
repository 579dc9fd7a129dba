"""The flags that say how to read a file, and the reading of a command's SOURCE."""

import functools
import inspect
import os
import warnings
from collections.abc import Callable
from difflib import get_close_matches
from typing import Annotated, Any

from typer import Option

import lindley_pm as lp

# The reading flags that were given, under the names of the arguments of `read_lifetimes`.
Reading = dict[str, Any]


def _flag(help: str, metavar: str = "COLUMN", kind: Any = str | None, *spellings: str) -> Any:
    panel = "Reading the file"
    return Annotated[kind, Option(*spellings, help=help, metavar=metavar, rich_help_panel=panel)]


_FLAGS = {
    "time": _flag("The column of times, by name or by position from 1. Several are groups."),
    "event": _flag("The column of events, or none."),
    "failed": _flag("The event codes that mean a failure.", "CODES"),
    "left_censored": _flag("The event codes that mean left-censored, or none.", "CODES"),
    "entry": _flag("The column of entry times, or none."),
    "count": _flag("The column of counts, or none."),
    "lower": _flag("The column of an interval's lower bounds."),
    "upper": _flag("The column of an interval's upper bounds."),
    "failures": _flag("The column that counts failures."),
    "survivors": _flag("The column that counts the survivors in a life table, or none."),
    "inspected": _flag("The column that counts the units inspected, once each."),
    "start": _flag("The column of a log's start dates."),
    "end": _flag("The column of a log's end dates, empty while a unit runs."),
    "as_of": _flag("The date up to which a log runs, or a column of them.", "DATE"),
    "dayfirst": _flag("The order in 03/04/2021.", "", bool | None, "--dayfirst/--monthfirst"),
    "where": _flag("Keep only these rows. May be repeated.", "COLUMN=VALUE", list[str] | None),
    "unit": _flag("The unit of time: a label, and the measure for dates and h:mm:ss.", "NAME"),
    "sheet": _flag("A workbook's sheet, by name or position.", "SHEET"),
    "decimal": _flag("The decimal mark: a point or a comma.", "MARK"),
    "encoding": _flag("The encoding of a text file.", "NAME"),
}
_FOR_SETS = ("unit", "where", "covariates")


def with_reading_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command every reading flag, and hand it those that were used as `reading`."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        flags = {name: arguments.pop(name, None) for name in _FLAGS}
        flags["where"] = _conditions(flags["where"] or []) or None
        command(**arguments, reading={k: v for k, v in flags.items() if v is not None})

    own = [p for p in inspect.signature(command).parameters.values() if p.name != "reading"]
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
        for name, kind in _FLAGS.items()
    ]
    # Typer finds a command's flags in its signature and its annotations.
    vars(run)["__signature__"] = inspect.Signature(own + added)
    run.__annotations__ = {p.name: p.annotation for p in own + added}
    return run


def _conditions(items: list[str]) -> dict[str, list[str]]:
    wanted: dict[str, list[str]] = {}
    for item in items:
        column, sign, value = item.partition("=")
        if not sign:
            raise ValueError(f"--where takes COLUMN=VALUE, such as group=A, and not {item!r}.")
        wanted.setdefault(column.strip(), []).append(value)
    return wanted


def read_source(source: str, reading: Reading, as_json: bool) -> Any:
    """Return the lifetimes in a file, in a bundled set or on standard input."""
    if source != "-" and not os.path.exists(os.path.expanduser(source)):
        return _bundled(source, reading)
    with warnings.catch_warnings():
        if not as_json:
            # The reader's doubts are among the notes that the text shows.
            warnings.simplefilter("ignore", UserWarning)
        return lp.read_lifetimes(source, **reading)


def _bundled(name: str, reading: Reading) -> Any:
    if name.lower() not in lp.list_datasets():
        nearest = get_close_matches(name.lower(), lp.list_datasets(), n=1)
        hint = f"Did you mean {nearest[0]}?" if nearest else "See lindley-pm datasets."
        raise lp.DataError(f"There is no file or bundled data set named {name!r}. {hint}")
    if unfit := [flag.replace("_", "-") for flag in reading if flag not in _FOR_SETS]:
        raise ValueError(f"--{unfit[0]} is for files, and {name} is a bundled set.")
    data = lp.load_dataset(name, where=reading.get("where"))
    return data.with_unit(reading.get("unit", data.unit))
