"""Turn a table into Lifetimes."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lindley_pm.data import checks
from lindley_pm.data.checks import Floats, Place, refuse
from lindley_pm.data.lifetimes import Lifetimes, Origin, assemble
from lindley_pm.data.reading import kept_columns
from lindley_pm.data.reading.event_codes import read_events
from lindley_pm.data.reading.numbers import read_numbers
from lindley_pm.data.reading.request import Request, listed
from lindley_pm.data.reading.roles import assign_roles
from lindley_pm.data.reading.table import Column, Table
from lindley_pm.data.reading.units import unit_of
from lindley_pm.errors import DataError

_PLURALS = {
    "time": "times",
    "lower": "lower bounds",
    "upper": "upper bounds",
    "entry": "entry times",
    "count": "counts",
}


def to_lifetimes(table: Table, request: Request, name: str | None) -> Lifetimes:
    """Read the table's columns in their roles, and keep the notes with the result."""
    earlier = len(request.notes)
    roles = assign_roles(table, request)
    used = (f"{what} from {roles[r].label}" for r, what in _PLURALS.items() if r in roles)
    headless = "" if any(column.name for column in table.columns) else ", without a header"
    request.notes.insert(earlier, f"Read {listed(used)}{headless}.")

    def place(row: int, role: str) -> str:
        return table.at(row, roles.get(role))

    numeric = {role: column for role, column in roles.items() if role != "event"}
    plus = None
    if "time" in roles:
        numeric["time"], plus = _strip_plus(roles["time"])
    values, mark = read_numbers(table, numeric, request)
    failed = read_events(table, roles["event"], request) if "event" in roles else None
    if "time" in roles:
        _refuse_total(values["time"], table, roles["time"], request)
        failed = _with_plus(failed, plus, place, request)
        lower, upper = checks.bounds_from_times(values["time"], failed, place)
    else:
        lower, upper = _bounds(values["lower"], values["upper"], failed, place, request)
    unit = request.unit or unit_of(roles["time" if "time" in roles else "upper"].name)
    lines = table.lines if table.row_word == "line" else None
    origin = Origin(name, tuple(request.notes), lines, unit)
    kept = kept_columns.keep(table, [c for c in table.columns if c not in roles.values()], mark)
    return assemble(lower, upper, values.get("entry"), values.get("count"), place, origin, kept)


def _strip_plus(column: Column) -> tuple[Column, NDArray[np.bool_] | None]:
    """Take the censoring marks off times such as 15+, and return where they were."""
    if column.raw.dtype == np.float64:
        return column, None
    plus = np.strings.endswith(column.text, "+") & (column.text != "+")
    if not plus.any():
        return column, None
    raw: NDArray[Any] = column.raw.copy()
    raw[plus] = [cell[:-1].rstrip() for cell in column.text[plus].tolist()]
    return replace(column, raw=raw), plus


def _with_plus(
    failed: NDArray[np.bool_] | None, plus: NDArray[np.bool_] | None, place: Place, request: Request
) -> NDArray[np.bool_] | None:
    if plus is None:
        if failed is None:
            request.note("Every time is taken as a failure: no events were read.")
        return failed
    request.note("A time followed by + is right-censored.")
    if failed is None:
        return ~plus
    conflict = "the time has a +, which means censored, but the event says failed. Correct one."
    refuse(failed & plus, "time", place, lambda _: conflict)
    return failed


def _bounds(
    lower: Floats, upper: Floats, failed: NDArray[np.bool_] | None, place: Place, request: Request
) -> tuple[Floats, Floats]:
    for bound, side, kind in ((lower, "lower", "left"), (upper, "upper", "right")):
        if empty := int(np.isnan(bound).sum()):
            rows = f"{empty} row{'s' * (empty > 1)}"
            request.note(f"An empty {side} bound means {kind}-censored ({rows}).")
    lower = np.where(np.isnan(lower), -np.inf, lower)
    upper = np.where(np.isnan(upper), np.inf, upper)
    if failed is not None:
        upper = np.where(~failed & (lower == upper), np.inf, upper)
        conflict = "the event contradicts the bounds. Only a censored row has no upper bound."
        refuse(failed != np.isfinite(upper), "event", place, lambda _: conflict)
    return checks.checked_bounds(lower, upper, place)


def _refuse_total(times: Floats, table: Table, column: Column, request: Request) -> None:
    """Catch a total without a label in the last row of a file."""
    if len(times) < 4 or table.row_word != "line" or not np.isfinite(times).all():
        return
    with np.errstate(over="ignore"):
        total = times[:-1].sum()
    if times[-1] <= times[:-1].max() or not np.isclose(times[-1], total, rtol=1e-9, atol=0):
        return
    finding = f"{table.at(-1, column)}: {times[-1]:.15g} is the sum of the times above it."
    if table.lines[-1] - table.lines[-2] > 1:
        raise DataError(f"{finding} Remove it if it is a total, or else the blank line above it.")
    request.note(f"On {finding} It was read as a time; remove it if it is a total.", doubt=True)
