"""A time in each row, with its event beside it or a mark such as 15+ or <0.5 on it."""

import re
from dataclasses import replace
from itertools import permutations

import numpy as np

from lindley_pm.data import checks
from lindley_pm.data.checks import Floats, refuse
from lindley_pm.data.reading import names
from lindley_pm.data.reading.event_codes import Kind, Kinds, read_events, read_marks
from lindley_pm.data.reading.layouts import event_column, late_entry
from lindley_pm.data.reading.layouts.spans import Spans
from lindley_pm.data.reading.numbers import (
    glance,
    holds_dates,
    holds_durations,
    is_numeric,
    read_numbers,
    unmarked,
)
from lindley_pm.data.reading.request import flag
from lindley_pm.data.reading.roles import Roles, is_label, labels
from lindley_pm.data.reading.table import Column
from lindley_pm.errors import DataError

# Each mark, what it says, and the note on it.
_MARKS = (
    (np.strings.endswith, "+", Kind.RIGHT, "A time followed by + is right-censored."),
    (np.strings.startswith, ">≥", Kind.RIGHT, "A time after > is right-censored."),
    (np.strings.startswith, "<≤", Kind.LEFT, "A time after < is left-censored."),
)
_NO_LIFETIME = re.compile("cost|price|amount|zip|phone|order|ticket|number|code|part")


def find(roles: Roles) -> bool:
    """Find the time, and the event, the entry and the count that go with it."""
    if len(roles.table.columns) == 1 and not roles:
        _refuse_unsplit_rows(roles)
        roles["time"] = roles.table.columns[0]
    _find_start_and_stop(roles)
    roles.take("below", [c for c in roles.named("below") if "event" not in roles.request.absent])
    event_column.find_event(roles)
    roles.take_named("count", roles.named("count"))
    late_entry.find_entry(roles)
    find_time(roles)
    late_entry.settle_entry(roles, roles["time"])
    _prefer_marked_twin(roles)
    event_column.find_event_by_time(roles)
    return True


def _refuse_unsplit_rows(roles: Roles) -> None:
    """Refuse a CSV that a spreadsheet opened as one column, where 5,1 would pass for 5.1."""
    column = roles.table.columns[0]
    named = {names.role_of(part) for part in column.name.split(",")} - {None}
    if len(named) > 1 and all("," in cell for cell in column.sample):
        raise DataError(
            f"{roles.table.at(0, column)}: each row seems to be saved as a single cell. Split it "
            f"into columns, or give {flag('time', '1')} if each cell is one number."
        )


def _find_start_and_stop(roles: Roles) -> None:
    """With events, start and stop are R's (start, stop, event): an entry and a time."""
    start, stop = roles.named("start"), roles.named("stop")
    if not (start and stop) or roles.named("time") or roles.keys() & {"time", "entry"}:
        return
    values = np.concatenate([glance(column, roles.table) for column in start + stop])
    calendar = holds_durations(start[0]) or not ((values < 1900) | (values > 2100)).any()
    if "entry" in roles.request.absent:
        roles.take("time", stop)
    elif ("event" in roles or roles.named("event")) and not calendar:
        roles.take("entry", start)
        roles.take("time", stop)
    else:
        raise DataError(
            f"The {labels(start + stop)} could bound the failure, be an entry and a time, or have "
            f"the time between them. Give {flag('lower')} and {flag('upper')}, or {flag('entry')} "
            f"and {flag('time')}, or {flag('start')} and {flag('end')}."
        )


def find_time(roles: Roles) -> None:
    """Find the time by its name, or else as the only column of numbers that is left."""
    if "time" in roles:
        return
    table = roles.table
    found = roles.named("time") + roles.named("stop")
    found = [column for column in found if is_numeric(column)] or found
    found = late_entry.without_entries(found, roles)
    dated = any(map(holds_dates, roles.free))
    if not found:
        found = [c for c in roles.free if not is_label(c, table) and is_numeric(c)]
        found = [c for c in found if not (dated and _NO_LIFETIME.search(names.fold(c.name)))]
    if not found:
        log = f", or a log's dates with {flag('start')} and {flag('end')}" * dated
        raise DataError(
            f"No column of times was found among {labels(table.columns)}. "
            f"Name it with {flag('time')}{log}."
        )
    roles.take("time", found, _other_readings(found, roles))
    if dated and holds_durations(found[0]) and set(names.words(found[0].name)) <= {"time"}:
        raise DataError(
            f"The {found[0].label} could hold times of day. If it holds durations, give "
            f"{flag('time', str(found[0].position))}."
        )


def _other_readings(found: list[Column], roles: Roles) -> str:
    """Name the arguments under which several columns of times are all used."""
    if not roles.table.headed:
        listable = roles.table.separator is not None
        return f", or give {flag('time', 'all')} if every number is a time" * listable
    hint = ""
    for first, second in permutations(found if len(found) < 4 else [], 2):
        if late_entry.precedes(first, second, roles.table):
            hint = (
                f". If {first.label} and {second.label} bound the failure, give {flag('lower')} "
                f"and {flag('upper')}; if the first is an entry, give {flag('entry')} too"
            )
    if {"start", "end"} <= {names.date_role(column.name) for column in found}:
        hint += f". For the time between two of them, give {flag('start')} and {flag('end')}"
    if len(found) > 1 and "event" not in roles:
        each = ",".join(str(column.position) for column in found[:8])
        hint += f". If each is a group, give {flag('time', each)}"
    return hint


def _prefer_marked_twin(roles: Roles) -> None:
    """Read a column that repeats the times with marks such as <, which the plain one has lost."""
    time = roles["time"]
    for column in roles.free:
        marked = any(cell[0] in "<>≤≥" for cell in column.sample) and is_numeric(column)
        if marked and np.array_equal(glance(column, roles.table), glance(time, roles.table)):
            roles["time"] = column


def read(roles: Roles) -> Spans:
    """Read exact, right-censored and left-censored times."""
    table, request = roles.table, roles.request
    numeric = {role: roles[role] for role in ("time", "entry", "count") if role in roles}
    numeric["time"], marks = _strip_marks(roles)
    values = read_numbers(table, numeric, request, late_entry.optional(roles))
    times = checks.bounds_from_times(values["time"], None, roles.place)[0]
    _refuse_total(times, roles)
    if "below" in roles:
        request.note(f"The {roles['below'].label} marks the left-censored times.")
        marks = np.where(read_marks(table, roles["below"]), Kind.LEFT, marks).astype(np.int8)
    kinds = _with_marks(_events(roles), marks, roles)
    needs = f"an interval needs two bounds. Give them with {flag('lower')} and {flag('upper')}."
    refuse(kinds == Kind.INTERVAL, "event", roles.place, lambda _: needs)
    lower = np.where(kinds == Kind.LEFT, -np.inf, times)
    upper = np.where(kinds == Kind.RIGHT, np.inf, times)
    return Spans(lower, upper, late_entry.entries(values, roles), values.get("count"))


def _events(roles: Roles) -> Kinds | None:
    if "dated" in roles:
        return event_column.read_dated(roles)
    return read_events(roles.table, roles["event"], roles.request) if "event" in roles else None


def _strip_marks(roles: Roles) -> tuple[Column, Kinds]:
    """Take the censoring marks off the times, and return what they said."""
    column = roles["time"]
    kinds = np.full(len(column.raw), Kind.FAILED, dtype=np.int8)
    if column.raw.dtype == np.float64:
        return column, kinds
    joined = "".join(column.text.tolist())
    for test, signs, kind, note in _MARKS:
        for sign in (sign for sign in signs if sign in joined):
            found = test(column.text, sign)
            both = "the time has two marks of censoring. Remove one."
            refuse(found & (kinds != Kind.FAILED), "time", roles.place, lambda _: both)  # noqa: B023
            kinds[found] = kind
            if found.any():
                roles.request.note(note)
    if not (marked := kinds != Kind.FAILED).any():
        return column, kinds
    raw = column.raw.copy()
    raw[marked] = list(map(unmarked, column.text[marked].tolist()))
    return replace(column, raw=raw), kinds


def _with_marks(events: Kinds | None, marks: Kinds, roles: Roles) -> Kinds:
    """Join what the events say to what the marks say, and refuse where they disagree."""
    right, left = marks == Kind.RIGHT, marks == Kind.LEFT
    if events is None:
        if not right.any():
            event_column.refuse_hidden_events(roles, known=marks != Kind.FAILED)
        if not (right | left).any():
            roles.request.note("Every time is taken as a failure: no events were read.")
        return marks
    censored = events == Kind.RIGHT
    conflict = (
        "the time has a + or a >, which means censored, but the event says failed. Correct one."
    )
    refuse(right & ~censored, "time", roles.place, lambda _: conflict)
    if (left & censored).any():
        unclear = (
            "elsewhere this code stands beside a left-censored time, so its side is not clear. "
            "Mark the time with < or >."
        )
        refuse(censored & ~left & ~right, "event", roles.place, lambda _: unclear)
    return np.where(left, marks, events)


def _refuse_total(times: Floats, roles: Roles) -> None:
    """Catch a total without a label in the last row of a file."""
    table, column = roles.table, roles["time"]
    if len(times) < 4 or table.row_word != "line" or column.whole or column.sources is not None:
        return
    with np.errstate(over="ignore"):
        total = times[:-1].sum()
    if times[-1] <= times[:-1].max() or not np.isclose(times[-1], total, rtol=1e-9, atol=0):
        return
    finding = f"{table.at(-1, column)}: {times[-1]:.15g} is the sum of the times above it."
    if table.lines[-1] - table.lines[-2] > 1:
        raise DataError(f"{finding} Remove it if it is a total, or else the blank line above it.")
    roles.request.note(
        f"On {finding} It was read as a time; remove it if it is a total.", doubt=True
    )
