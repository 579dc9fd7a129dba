"""Find the column of times."""

import re

from lindley_pm.data.reading import event_codes as codes
from lindley_pm.data.reading import names
from lindley_pm.data.reading.layouts import late_entry
from lindley_pm.data.reading.numbers import glance, holds_dates, holds_durations, is_numeric
from lindley_pm.data.reading.request import flag
from lindley_pm.data.reading.roles import Roles, is_label, labels
from lindley_pm.data.reading.table import Column
from lindley_pm.errors import DataError

_MEASURED = re.compile(r"\b(?:odometer|los|stay|gap|interval|strength|magnitude)\b")
_NO_LIFETIME = re.compile(
    r"cost|price|amount|paid|[$€£]|\b(?:usd|eur|gbp)\b|zip|phone|order|ticket|number|code|part|"
    r"^(?:pump|machine|asset|equipment|vehicle|truck|motor|engine|system)$"
)


def find_time(roles: Roles) -> None:
    """Find the time by a plain name, by a vaguer one, or as the only column of numbers left."""
    if "time" in roles:
        return
    named = roles.named("time") + roles.named("stop")
    named = late_entry.without_entries([c for c in named if is_numeric(c)] or named, roles)
    found = named if len(named) > 1 else _with_vague_names(named, roles) or _any_numbers(roles)
    dated = any(map(holds_dates, roles.free))
    if not found:
        log = f", or a log's dates with {flag('start')} and {flag('end')}" * dated
        raise DataError(
            f"No column of times was found among {labels(roles.table.columns)}. "
            f"Name it with {flag('time')}{log}."
        )
    roles.take("time", found, _other_readings(found, roles) if len(found) > 1 else "")
    if dated and holds_durations(found[0]) and set(names.words(found[0].name)) <= {"time"}:
        raise DataError(
            f"The {found[0].label} could hold times of day. If it holds durations, give "
            f"{flag('time', str(found[0].position))}. A log's dates go in {flag('start')} and "
            f"{flag('end')}."
        )


def _with_vague_names(named: list[Column], roles: Roles) -> list[Column]:
    """Let "OS" or "fu" be the time, or the rival of "age in years" or "time since diagnosis"."""
    name = named[0].name if named else "age"
    if not (names.is_covariate(name) or "since" in names.words(name)):
        return named
    vague = (c for c in roles.free if c not in named and names.may_be_time(c.name))
    return named + [c for c in vague if is_numeric(c) and not codes.holds_codes(c)]


def _any_numbers(roles: Roles) -> list[Column]:
    table = roles.table
    found = [c for c in roles.free if not is_label(c, table) and is_numeric(c)]
    found = [c for c in found if not (table.headed and codes.holds_answers(c))] or found
    return [column for column in found if not _belongs_to_a_log(column, roles)]


def _belongs_to_a_log(column: Column, roles: Roles) -> bool:
    """Whether numbers may be the cost, the serial number or the year in a log."""
    values = glance(column, roles.table)
    if names.date_role(column.name) == "start" and ((values > 1800) & (values < 2100)).all():
        return True
    dated = [other for other in roles.free if holds_dates(other)]
    logged = any(names.date_role(other.name) for other in dated)
    if _MEASURED.search(names.fold(column.name)):
        return False
    return logged or bool(dated and _NO_LIFETIME.search(names.fold(column.name)))


def _other_readings(found: list[Column], roles: Roles) -> str:
    """Name the arguments under which several columns of times are all used."""
    table, hint = roles.table, ""
    if not table.headed:
        listable = table.separator is not None
        return f", or give {flag('time', 'all')} if every number is a time" * listable
    for first, second in (found, found[::-1]) if len(found) == 2 else ():
        if late_entry.precedes(first, second, table) and not names.is_covariate(first.name):
            hint = (
                f". If {first.label} and {second.label} bound the failure, give {flag('lower')} "
                f"and {flag('upper')}; if the first is an entry, give {flag('entry')} too; for "
                f"the time between them, give {flag('start')} and {flag('end')}"
            )
    if not hint and {"start", "end"} <= {names.date_role(column.name) for column in found}:
        hint = f". For the time between two of them, give {flag('start')} and {flag('end')}"
    if "event" in roles:
        return hint + codes.question_about(table, roles["event"], roles.request)
    akin = set.intersection(*(set(names.words(column.name)) for column in found))
    if akin or sum(not is_label(c, table) for c in roles.free) in (len(found), 2 * len(found)):
        each = ",".join(str(column.position) for column in found)
        hint += f". If each is a group, give {flag('time', each)}"
    return hint
