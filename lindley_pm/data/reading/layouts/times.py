"""A time in each row, with its event beside it or a mark such as 15+ or <0.5 on it."""

import re
from dataclasses import replace

import numpy as np

from lindley_pm.data import checks
from lindley_pm.data.checks import Floats, refuse
from lindley_pm.data.reading import names
from lindley_pm.data.reading.event_codes import (
    DETECTION,
    Kind,
    Kinds,
    read_events,
    read_marks,
    sample_codes,
)
from lindley_pm.data.reading.layouts import event_column, hidden_events, late_entry
from lindley_pm.data.reading.layouts.spans import Spans
from lindley_pm.data.reading.layouts.time_column import find_time
from lindley_pm.data.reading.numbers import (
    OPEN,
    glance,
    holds_durations,
    is_numeric,
    read_numbers,
    unmarked,
)
from lindley_pm.data.reading.request import flag
from lindley_pm.data.reading.roles import Roles, labels
from lindley_pm.data.reading.table import Column
from lindley_pm.errors import DataError

# Each mark, what it says, and the note on it.
_MARKS = (
    (np.strings.endswith, "+", Kind.RIGHT, "A time followed by + is right-censored."),
    (np.strings.startswith, ">≥", Kind.RIGHT, "A time after > is right-censored."),
    (np.strings.startswith, "<≤", Kind.LEFT, "A time after < is left-censored."),
)
_SIGNS = {
    sign: kind
    for kind, signs in {Kind.LEFT: "<,<=,≤", Kind.RIGHT: ">,>=,≥", Kind.FAILED: "=,"}.items()
    for sign in signs.split(",")
}
# Names over values that are censored on the left if at all, and over ages at one inspection.
_CONCENTRATION = re.compile(r"\bconc(?:\b|entr)|\bpp[mbt]\b|\b[munμ]g\W(?:per\W)?(?:m?l|kg)\b")
_INSPECTION = re.compile("(?<!last.)(?:inspect|examin)")


def find(roles: Roles) -> bool:
    """Find the time, and the event, the entry and the count that go with it."""
    if len(roles.table.columns) == 1 and not roles:
        _refuse_unsplit_rows(roles)
        roles["time"] = roles.table.columns[0]
    _find_start_and_stop(roles)
    roles.take("below", [c for c in roles.named("below") if "event" not in roles.request.absent])
    roles.take("sign", [column for column in roles.free if _holds_signs(column)][:1])
    event_column.find_event(roles)
    roles.take_named("count", roles.named("count"))
    late_entry.find_entry(roles)
    _find_follow_up(roles)
    find_time(roles)
    _refuse_other_n(roles)
    late_entry.settle_entry(roles, roles["time"])
    _prefer_marked_twin(roles)
    event_column.find_event_by_time(roles)
    return True


def _holds_signs(column: Column) -> bool:
    return set(column.sample) <= _SIGNS.keys() and not set(column.sample) <= {"="}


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
    # Years, and the numbers under which a spreadsheet keeps the dates from 1970 to 2036.
    spans = ((1900, 2100), (25569, 50000))
    calendar = holds_durations(start[0]) or any(
        not ((values < first) | (values > last)).any() for first, last in spans
    )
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


def _find_follow_up(roles: Roles) -> None:
    """Find days_to_death, which only the dead have, beside days_to_last_follow_up."""
    others = [c for c in roles.named("time") if names.date_role(c.name) == "as_of"]
    if "event" in roles and len(others) == 1:
        times = [roles["time"]] if "time" in roles else roles.named("time")
        ends = [column for column in times if names.date_role(column.name) == "end"]
        if len(ends) == 1 and any(cell.lower() in OPEN for cell in ends[0].distinct):
            roles["time"], roles["time of censoring"] = ends[0], others[0]


def _refuse_other_n(roles: Roles) -> None:
    """N is also the life in a fatigue test, and the N of the TNM stages."""
    count = roles.get("count")
    if count is None or names.fold(count.name) != "n" or "count" in roles.request.columns:
        return
    stress = set(names.words(roles["time"].name)) & {"s", "stress", "strain", "amplitude"}
    fatigue = stress and np.median(glance(count, roles.table)) > 100
    staged = (
        "event" in roles and len(roles.table) > 9 and {"0"} <= sample_codes(count) <= set("0123")
    )
    if fatigue or staged:
        raise DataError(
            f"The {count.label} may not count units. Give {flag('count', count.name)} if it does, "
            f"{flag('time', count.name)} if it holds the lives, or else {flag('count', 'none')}."
        )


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
    events = None
    if "time of censoring" in roles:
        events, roles["time of failure"] = _events(roles), roles["time"]
        roles["time"] = roles["time"].patched(
            np.asarray(events == Kind.RIGHT), roles["time of censoring"]
        )
    numeric = {role: roles[role] for role in ("time", "entry", "count") if role in roles}
    numeric["time"], marks = _strip_marks(roles)
    values = read_numbers(table, numeric, request, late_entry.optional(roles))
    times = checks.bounds_from_times(values["time"], None, roles.place)[0]
    _refuse_total(times, roles)
    if "below" in roles:
        request.note(f"The {roles['below'].label} marks the left-censored times.")
        marks = np.where(read_marks(table, roles["below"]), Kind.LEFT, marks).astype(np.int8)
    if "sign" in roles:
        marks = np.maximum(marks, _read_signs(roles))
    events = _events(roles) if events is None else events
    if events is None:
        kinds = _by_marks_alone(times, marks, roles)
    else:
        kinds = _with_marks(events, marks, roles)
        _check_the_side(times, kinds, marks, roles)
    needs = f"an interval needs two bounds. Give them with {flag('lower')} and {flag('upper')}."
    refuse(kinds == Kind.INTERVAL, "event", roles.place, lambda _: needs)
    lower = np.where(kinds == Kind.LEFT, -np.inf, times)
    upper = np.where(kinds == Kind.RIGHT, np.inf, times)
    return Spans(lower, upper, late_entry.entries(values, roles), values.get("count"))


def _events(roles: Roles) -> Kinds | None:
    if "dated" in roles:
        return event_column.read_dated(roles)
    return read_events(roles.table, roles["event"], roles.request) if "event" in roles else None


def _read_signs(roles: Roles) -> Kinds:
    column = roles["sign"]
    if odd := next((cell for cell in column.distinct if cell not in _SIGNS), None):
        place = roles.place(column.row_of(odd), "sign")
        raise DataError(f"{place}: {checks.quote(odd)} is none of <, = and >. Correct it.")
    roles.request.note(f"In {column.label}, < is left-censored and > is right-censored.")
    return column.mapped(_SIGNS, np.int8)


def _check_the_side(times: Floats, kinds: Kinds, marks: Kinds, roles: Roles) -> None:
    """Speak up where events that were read as right-censored or exact may be left-censored."""
    request, time = roles.request, roles["time"]
    if "event" not in roles or request.left_censored or marks.any() or (kinds == Kind.LEFT).any():
        return
    censored, failed = times[kinds == Kind.RIGHT], times[kinds < Kind.LEFT]
    how = (
        f"give their code in {roles['event'].label} with {flag('left_censored')}. If not, give "
        f"{flag('left_censored', 'none')}."
    )
    if len(failed) and _INSPECTION.search(names.fold(time.name)):
        raise DataError(f"If the failures were only found at the times in {time.label}, {how}")
    if not (len(censored) and len(failed) and time.name) or names.role_of(time.name):
        return
    low = censored.max() <= np.median(failed) and censored.min() <= failed.min()
    limit = f"If the censored values in {time.label} are below a limit of detection, {how}"
    measured = _CONCENTRATION.search(names.fold(time.name).replace("_", " "))
    # A few censored values may lie that low by chance.
    if measured or DETECTION.search(roles["event"].name) or (low and len(censored) > 5):
        raise DataError(limit)
    if low and min(len(censored), len(failed)) > 2:
        request.note(f"The censored values are all small. {limit}", doubt=True)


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


def _by_marks_alone(times: Floats, marks: Kinds, roles: Roles) -> Kinds:
    if not (marks == Kind.RIGHT).any():
        hidden_events.refuse_hidden_events(roles, known=marks != Kind.FAILED)
    if not marks.any():
        hidden_events.refuse_signs_in_times(times, roles)
        roles.request.note("Every time is taken as a failure: no events were read.")
    return marks


def _with_marks(events: Kinds, marks: Kinds, roles: Roles) -> Kinds:
    """Join what the events say to what the marks say, and refuse where they disagree."""
    right, left = marks == Kind.RIGHT, marks == Kind.LEFT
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
