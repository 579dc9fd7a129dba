"""A log of dates: a start, and an end that is empty while the unit runs."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from lindley_pm.data.checks import Floats, quote, refuse
from lindley_pm.data.reading import event_codes as codes
from lindley_pm.data.reading import names
from lindley_pm.data.reading.dates import is_clock, is_compact_date, is_date, read_dates
from lindley_pm.data.reading.event_codes import Kind, code_of
from lindley_pm.data.reading.layouts import event_column, hidden_events
from lindley_pm.data.reading.layouts.event_column import is_open
from lindley_pm.data.reading.layouts.spans import Spans
from lindley_pm.data.reading.numbers import (
    glance,
    holds_dates,
    is_number,
    is_numeric,
    missing,
    read_numbers,
)
from lindley_pm.data.reading.request import Request, flag
from lindley_pm.data.reading.roles import Roles, labels, matching
from lindley_pm.data.reading.table import TEXT, Column, Table
from lindley_pm.data.reading.units import measure_in
from lindley_pm.errors import DataError

# Spans of time that a log may list beside its dates, and that are not the unit's life.
_OTHER_SPAN = re.compile(
    "warrant|repair|down|labou?r|lead|outage|delay|interval|rated|design|expect"
)
# Dates that begin or end a life only if the log has none that is nearer to it.
_REMOTE = {
    "start": re.compile("birth|born|dob|manufactur|buil|ship|purchas"),
    "end": re.compile("clos|final|finish|return|replac"),
}


def _is_dated(column: Column) -> bool:
    if ("date" in names.words(column.name) or names.date_role(column.name)) and column.sample:
        cells = [cell for cell in column.sample[:100] if not is_open(cell)]
        if cells and all(map(is_compact_date, cells)):
            return True
    return holds_dates(column)


def _holds_years(column: Column, roles: Roles) -> bool:
    if not ({"year", "yr"} & set(names.words(column.name)) and names.date_role(column.name)):
        return False
    years = glance(column, roles.table)
    return bool((years > 1800).any() and not ((years < 1800) | (years > 2100)).any())


def with_clocks(table: Table, request: Request) -> Table:
    """Return the table with "Start time" joined to the "Start date" on its left, and so on."""
    dated = [column for column in table.columns if names.date_role(column.name)]
    dated = [column for column in dated if holds_dates(column)]
    if len(dated) < 2 or "time" in request.columns:
        return table
    columns = list(table.columns)
    for day, clock in pairwise(table.columns):
        words = set(names.words(clock.name))
        alike = "time" in words and words - {"time"} <= set(names.words(day.name))
        if day in dated and alike and clock.sample and all(map(is_clock, clock.sample)):
            # A workbook's dates come with a time of midnight.
            pairs = zip(day.text.tolist(), clock.text.tolist(), strict=True)
            cells = [f"{a.removesuffix(' 00:00:00')} {b}" if a and b else a for a, b in pairs]
            columns[columns.index(day)] = replace(day, raw=np.array(cells, TEXT), original=None)
            columns.remove(clock)
            request.note(f"Took the time of day for {day.label} from {clock.label}.")
    return replace(table, columns=columns)


def find(roles: Roles) -> bool:
    """Find the dates, unless a column already has the time between them."""
    request = roles.request
    dated = [column for column in roles.free if _is_dated(column)]
    years = [column for column in roles.free if _holds_years(column, roles)]
    dated = dated or years * (len(years) > 1)
    # The end is empty throughout while nothing has failed.
    ends = [c for c in roles.free if names.date_role(c.name) == "end" and c not in dated]
    dated += [
        c for c in ends if dated and all(map(is_open, c.sample)) and not codes.holds_outcomes(c)
    ]
    asked = bool(roles.keys() & {"start", "end"}) or request.as_of is not None
    bounded = any(map(is_numeric, roles.named("lower", "upper", "inspection")))
    if not asked and (len(dated) < 2 or bounded):
        return False
    named = {
        role: [c for c in dated if names.date_role(c.name) == role]
        for role in ("start", "end", "as_of")
    }
    if not asked and _has_own_time(roles, named):
        return False
    if isinstance(request.as_of, str) and not is_number(request.as_of):
        roles.take("as_of", matching(roles.table, request.as_of))
    unnamed = [c for c in dated if not names.date_role(c.name) and "date" in names.words(c.name)]
    unnamed = [c for c in unnamed if not names.is_planned(c.name) and len(set(c.sample)) > 1]
    for role, remote in _REMOTE.items():
        if role not in roles:
            found = [column for column in named[role] if column in roles.free]
            if len(found) == 1 and remote.search(names.fold(found[0].name)):
                found += [column for column in unnamed if column in roles.free]
            roles.take(role, found)
    if request.as_of is None:
        roles.take("as_of", [column for column in named["as_of"] if column in roles.free])
    roles.take_named("count", [c for c in roles.named("count") if c not in dated])
    event_column.find_event(roles)
    event_column.require_event_for_codes(roles)
    if "end" not in roles and "as_of" in roles and "event" in roles:
        roles["end"] = roles.pop("as_of")
    if not roles.keys() >= {"start", "end"}:
        seen = f"There are dates in {labels(dated)}. " if dated else ""
        raise DataError(
            f"{seen}For the time between two dates, name them with {flag('start')} and "
            f"{flag('end')}. If a column holds the times, name it with {flag('time')}."
        )
    if roles.wants("entry"):
        roles.take("entry", [c for c in dated if c in roles.free and _is_entry(c, roles)])
    return True


def _is_entry(column: Column, roles: Roles) -> bool:
    """Whether a unit that is aged from its birth or its making came under observation then."""
    aged = re.search("birth|born|dob|manufactur|buil|install", names.fold(roles["start"].name))
    return bool(aged and re.search("entry|enrol|observ", names.fold(column.name)))


def _has_own_time(roles: Roles, named: dict[str, list[Column]]) -> bool:
    timed = roles.named("time", "stop") or [c for c in roles.free if names.may_be_time(c.name)]
    times = [c for c in timed if is_numeric(c) and not _is_dated(c)]
    if not (named["start"] and named["end"]):
        return bool(times)
    times = [column for column in times if not _OTHER_SPAN.search(names.fold(column.name))]
    start, end = named["start"][0], named["end"][0]
    if len(times) == 1 and not _is_the_life(times[0], start, end, roles):
        raise DataError(
            f"The time could be in {times[0].label}, or between the dates in {labels([start, end])}"
            f". Give {flag('time')}, or {flag('start')} and {flag('end')}, with {flag('as_of')} if "
            "some units are still running."
        )
    return bool(times)


def _is_the_life(time: Column, start: Column, end: Column, roles: Roles) -> bool:
    """Whether every unit has a time, and nothing shows it to be other than the life."""
    if any(map(is_open, time.distinct)) and any(map(is_open, end.distinct)):
        return False
    table = roles.table.take(slice(200))
    cells = [column.text[:200].tolist() for column in (start, end)]
    try:
        filled = (cell for part in cells for cell in part if not is_open(cell))
        seconds = read_dates(filled, str, Request(dayfirst=roles.request.dayfirst))
    except DataError:
        return True  # Dates that are not used need not be readable.
    first, last = (np.array([seconds.get(cell, np.nan) for cell in part]) for part in cells)
    both = np.column_stack([last - first, glance(time.take(slice(200)), table)])
    both = both[np.isfinite(both).all(axis=1)]
    if len(both) < 3 or not np.ptp(both[:, 0]):
        return True
    # A few "hours" beside months of service are those of the repair.
    days, times = both[:, 0] / 86400, both[:, 1]
    plain = names.is_plain_name(time.name) and "age" not in names.words(time.name)
    if plain and times.max() > np.median(days) / 10:
        return True
    return bool(np.ptp(times) and np.corrcoef(days, times)[0, 1] >= 0.5)


def read(roles: Roles) -> Spans:
    """Read the time from each start to its end, or to the date up to which the log runs."""
    table, request = roles.table, roles.request
    running = roles["end"].mapped({cell: is_open(cell) for cell in roles["end"].distinct}, bool)
    dated = _is_dated(roles["start"]) or all(map(is_compact_date, roles["start"].sample))
    moments = _dates(roles) if dated else _numbers(roles, running)
    size = measure_in(request, "days") if dated else 1.0
    if not dated and _holds_years(roles["start"], roles):
        request.unit = request.unit or "years"
    start, end, as_of = moments["start"], moments["end"], moments.get("as_of")
    refuse(
        np.isnan(start), "start", roles.place, lambda i: missing(roles["start"].text[i], "start")
    )
    if request.as_of is not None and "as_of" not in roles:
        # A date without a time of day takes in the whole of that day.
        late = end >= moments["as_of"] + 86400 if dated else end > moments["as_of"]
        after = f"the end is after {flag('as_of')}, the date up to which the log runs. Correct one."
        refuse(late, "end", roles.place, lambda _: after)
    if dated and not running.any() and roles.wants("event"):
        running = _ended_by_the_log(end, as_of, roles)
    censored = _censored(roles, running)
    if as_of is None or np.isnan(as_of[running]).any():
        unknown = running & (as_of is None or np.isnan(as_of))
        refuse(unknown, "end", roles.place, lambda _: _no_end(roles, dated))
    end = np.where(running, as_of if as_of is not None else np.nan, end)
    refuse(end < start, "end", roles.place, lambda i: _backwards(roles, i, running[i]))
    if running.any():
        until = f"its date in {roles['as_of'].label}" if "as_of" in roles else quote(request.as_of)
        request.note(f"A unit without an end is right-censored at {until}.")
    if dated:
        request.note(f"The times are in {request.unit}.")
    time = (end - start) / size
    plain = {r: roles[r] for r in ("count", "entry") if r in roles and r not in moments}
    values = read_numbers(table, plain, request)
    if "entry" in moments:
        values["entry"] = np.maximum(moments["entry"] - start, 0) / size
    lower = np.where(
        censored, time, np.fmax(_last_working(moments, censored, roles) - start, 0) / size
    )
    return Spans(lower, np.where(censored, np.inf, time), values.get("entry"), values.get("count"))


def _ended_by_the_log(end: Floats, as_of: Floats | None, roles: Roles) -> NDArray[np.bool_]:
    """Return the rows whose end is only the date of the export, in a log without an empty end."""
    last = hidden_events.piled_up(end)
    if as_of is None and last.any():
        row = int(last.argmax())
        raise DataError(
            f"{roles.place(row, 'end')}: {last.sum()} units share the last end. If they were still "
            f"running then, give {flag('as_of', str(roles['end'].text[row]))}; if they failed, "
            f"{flag('event', 'none')}."
        )
    return last & (end == as_of)


def _last_working(moments: dict[str, Floats], censored: NDArray[np.bool_], roles: Roles) -> Floats:
    """Return when each failed unit was last known to work: its end, unless that is a finding."""
    end, column = moments["end"], roles.get("as_of")
    if column is None or names.role_of(re.sub("(?i)date", "", column.name)) != "inspection":
        return end
    earlier = ~censored & (moments["as_of"] < end)
    found = re.search("found|detect|discover", names.fold(roles["end"].name))
    if earlier.any() and found:
        roles.request.note(f"A failure lies between {column.label} and {roles['end'].label}.")
    elif earlier.any():
        roles.request.note(
            f"The dates in {roles['end'].label} were read as exact. If the failures were only "
            f"found then, some time after {column.label}, put 'found' in that column's name.",
            doubt=True,
        )
    return np.where(earlier & bool(found), moments["as_of"], end)


def _no_end(roles: Roles, dated: bool) -> str:
    others = f" For other dates, give {flag('start')} and {flag('end')}."
    return (
        f"there is no end, so the unit is still running since its start in {roles['start'].label}. "
        f"Give the {'date' if dated else 'number'} up to which the log runs with {flag('as_of')}."
        + others
        * any(map(_is_dated, roles.free))
    )


def _backwards(roles: Roles, row: int, running: bool) -> str:
    source = roles.get("as_of" if running else "end")
    end = quote(source.text[row] if source else roles.request.as_of)
    what = f"the log runs up to {end}, which" if running else f"the end {end}"
    return f"{what} is before the start {quote(roles['start'].text[row])}. Correct one."


def _dates(roles: Roles) -> dict[str, Floats]:
    """Return the seconds at each date, with NaN where there is none."""
    table, request = roles.table, roles.request
    columns = {r: roles[r] for r in ("start", "end", "as_of") if r in roles}
    if "entry" in roles and _is_dated(roles["entry"]):
        columns["entry"] = roles["entry"]
    cells = [cell for column in columns.values() for cell in column.distinct if not is_open(cell)]
    given = [] if request.as_of is None or "as_of" in roles else [str(request.as_of).strip()]

    def place(cell: str) -> str:
        found = (table.at(c.row_of(cell), c) for c in columns.values() if cell in c.distinct)
        return next(found, flag("as_of"))

    # The rows that `where` left out may be the ones that settle the order of day and month.
    others = [
        cell
        for c in columns.values()
        if c.whole
        for cell in c.sample
        if is_date(cell) and not is_open(cell)
    ]
    seconds = read_dates(cells + given + others, place, request)
    moments = {
        role: column.mapped({c: seconds.get(c, np.nan) for c in column.distinct}, float)
        for role, column in columns.items()
    }
    if given:
        moments["as_of"] = np.full(len(table), seconds[given[0]])
    return moments


def _numbers(roles: Roles, running: NDArray[np.bool_]) -> dict[str, Floats]:
    """Return starts and ends that are numbers, such as years or readings of a meter."""
    request = roles.request
    columns = {r: roles[r] for r in ("start", "end", "as_of") if r in roles}
    columns["end"] = replace(
        columns["end"], raw=np.where(running, "", columns["end"].raw.astype(object))
    )
    moments = read_numbers(roles.table, columns, request, {"end", "as_of"})
    if request.as_of is not None and "as_of" not in roles:
        try:
            moments["as_of"] = np.full(len(roles.table), float(request.as_of))
        except (TypeError, ValueError):
            raise DataError(
                f"The {roles['start'].label} holds numbers, so {flag('as_of')} must be a number on "
                f"the same scale, and {quote(request.as_of)} is not."
            ) from None
    return moments


def _censored(roles: Roles, running: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Return the rows without a failure: those still running, and any that the events name."""
    if "event" not in roles:
        hidden_events.refuse_hidden_events(roles, known=running)
        if not running.all():
            roles.request.note("Every end is taken as a failure.")
        return running
    column, censored = roles["event"], running.copy()
    ended, still = (
        {code_of(c) for c in column.take(rows).distinct} for rows in (~running, running)
    )
    failures = {code for code in still if codes.OUTCOMES.get(code)}
    # One code for the units with an end, and others for the rest, repeat what the dates say.
    repeats = len(ended) == 1 and still and not ended & still and not roles.request.failed
    if ended and not (repeats and codes.OUTCOMES.get(min(ended), True)):
        table = roles.table.take(~running)
        kinds = codes.read_events(table, column.take(~running), roles.request)
        sided = "a log of dates holds only failures and right-censored units."
        refuse(
            np.isin(kinds, (Kind.LEFT, Kind.INTERVAL)),
            "event",
            lambda i, _: table.at(i, column),
            lambda _: sided,
        )
        censored[~running] = kinds == Kind.RIGHT
        failures |= {code_of(cell) for cell in column.take(~censored).distinct} - {""}
    failed = column.mapped({cell: code_of(cell) in failures for cell in column.distinct}, bool)
    undated = "the unit failed, by its event, but it has no end. Fill it in or remove the row."
    refuse(failed & running, "end", roles.place, lambda _: undated)
    return censored
