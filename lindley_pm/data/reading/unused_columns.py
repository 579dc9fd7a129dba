"""Say what a column without a role could have been: counts, entry times or a group."""

import re

import numpy as np

from lindley_pm.data.checks import quote
from lindley_pm.data.reading import event_codes as codes
from lindley_pm.data.reading import names
from lindley_pm.data.reading.layouts.late_entry import precedes
from lindley_pm.data.reading.numbers import MISSING, glance, holds_dates, is_numeric
from lindley_pm.data.reading.request import flag, listed
from lindley_pm.data.reading.roles import Roles, counts_up, is_label, labels
from lindley_pm.data.reading.table import Column
from lindley_pm.data.reading.units import unit_of
from lindley_pm.errors import DataError

_COUNTS = re.compile(
    r"(?:(?:n|no|num|number|count|total)(?: of)? \w+|(?:case |freq )?(?:weights?|wts?)|"
    r"units|items|number|num|cases|total|repeats|multiplicity|[fkmw])"
)
_DERIVED = re.compile("cum|rate|percent|pct|%|prop|fraction|prob")
_MOST_LEVELS = 8


def note_doubts(roles: Roles) -> None:
    """Warn of the unused columns that could well have one of the roles that are vacant."""
    columns = [column for column in roles.free if not is_label(column, roles.table)]
    tests = (("count", "counts", _could_count), ("entry", "entry times", _could_be_entry))
    for role, what, test in tests:
        suspects = [c for c in columns if roles.wants(role) and test(c, columns, roles)]
        if suspects:
            roles.request.note(
                f"The ignored {labels(suspects)} could hold {what}. If so, give {flag(role)}; "
                f"if not, {flag(role, 'none')} says so.",
                doubt=True,
            )
    for column in columns:
        sided = codes.holds_kinds(column) and codes.sample_codes(column) - codes.OUTCOMES.keys()
        failures = re.search("fail|dea[dt]", names.fold(column.name))
        tally = (failures or names.tally_of(column.name) == "survivors") and is_numeric(column)
        if sided or (
            tally and "failures" in roles and not _DERIVED.search(names.fold(column.name))
        ):
            what = "kinds of censoring" if sided else "more units"
            roles.request.note(f"The ignored {column.label} seems to hold {what}.", doubt=True)


def _is_whole(column: Column) -> bool:
    found = codes.sample_codes(column)
    return all(map(str.isdecimal, found)) and not found <= {"0", "1"}


def _could_count(column: Column, unused: list[Column], roles: Roles) -> bool:
    """Whether whole numbers are named like counts, or fall as counts do, in a narrow table."""
    if "failures" in roles or names.fold(column.name) in ("event", "status"):
        return False
    if len(unused) > 3 or names.is_covariate(column.name):
        return False
    if not _is_whole(column) or (counts_up(column) and len(column.raw) > 3):
        return False
    name, values = " ".join(names.words(column.name)), glance(column, roles.table)
    if names.role_of(column.name) not in (None, "event") or np.isnan(values).any():
        return False
    # Failures come one or two at a time, and survivors by the dozen.
    lopsided = np.median(values) <= 2 and values.max() >= 10 and np.mean(values == 1) >= 0.3
    named = bool(_COUNTS.fullmatch(name) or names.tally_of(column.name))
    if named and lopsided and len(unused) == 1:
        raise DataError(
            f"The {column.label} seems to count the units in each row. Give "
            f"{flag('count', str(column.position))} if it does, and {flag('count', 'none')} if not."
        )
    # A table with counts has no need to repeat a row.
    rows = set(zip(*(c.text[:1000].tolist() for c in roles.values()), strict=True))
    grouped = len(unused) == 1 and len(rows) == min(1000, len(roles.table))
    if named:
        return bool(values.min() <= 2 or (grouped and not name.startswith("w")))
    plural = len(name.split()) == 1 and name.endswith("s")
    return bool(grouped and (plural or not name or lopsided))


def _could_be_entry(column: Column, unused: list[Column], roles: Roles) -> bool:
    """Whether a column is named like an entry, or stays below the times without being far below."""
    if not is_numeric(column):
        return False
    words, role = names.words(column.name), names.role_of(column.name)
    if role in ("start", "lower", "entry") or "entry" in words:
        return True
    time = roles.get("time") or roles.get("lower")
    if time is None or names.tally_of(column.name) or not precedes(column, time, roles.table):
        return False
    values, times = glance(column, roles.table), glance(time, roles.table)
    known = np.isfinite(values) & np.isfinite(times) & (times > 0)
    values, times = values[known], times[known]
    if np.isin(values, range(6)).all() or counts_up(column) or np.ptp(values) == 0:
        return False
    overlap = np.mean(values > times.min())
    if role == "time":
        # Another unit, or another end point that often comes with this one, is no entry.
        same_unit = unit_of(column.name) == unit_of(time.name)
        return bool(same_unit and overlap > 0 and np.mean(values == times) < 0.2)
    if names.is_covariate(column.name) or len(unused) > 3:
        # To stay below the times only because they are all larger is no sign.
        named = "age" in words or not names.is_covariate(column.name)
        return bool(named and overlap > 0.25 and len(values) > 9)
    return bool((values / times).max() > 0.1)


def note_groups(roles: Roles) -> tuple[tuple[str, str], ...]:
    """Note the columns that look like groups, and return the note for each one's name."""
    found = {c: levels for c in roles.free if c.name and (levels := _levels(c, roles))}
    if not found:
        return ()
    shown = listed((f"{quote(c.name)} ({', '.join(v)})" for c, v in found.items()), most=4)
    looks = (
        f"column {shown} looks like a group"
        if len(found) == 1
        else f"columns {shown} look like groups"
    )
    note = f"The {looks}, which a fit without a formula pools. Pick one with {flag('where')}."
    roles.request.note(note)
    return tuple((column.name, note) for column in found)


def _levels(column: Column, roles: Roles) -> list[str]:
    """Return the few values that a column repeats, or none if it does not look like a group."""
    if len(set(column.sample)) > 10 * _MOST_LEVELS or holds_dates(column):
        return []
    # To pick rows by their outcome would bias the fit.
    outcome = names.role_of(column.name) in ("event", "outcome") or names.is_mode(column.name)
    if outcome or names.tally_of(column.name) or is_label(column, roles.table):
        return []
    cells = column.distinct if column.whole else dict.fromkeys(column.sample)
    levels = [cell for cell in cells if cell.lower() not in MISSING - {"none"}]
    named = bool(names.GROUPS & set(names.words(column.name)))
    rows = len(column.raw) if column.whole else len(column.sample)
    if not 2 <= len(levels) <= min(_MOST_LEVELS * (1 + named), rows // (3 - named) + named):
        return []
    return [quote(cell)[1:-1] for cell in levels[:5]] + ["..."] * (len(levels) > 5)
