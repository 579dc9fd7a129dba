"""Say what a column without a role could have been: counts, entry times or a group."""

import re

import numpy as np

from lindley_pm.data.checks import quote
from lindley_pm.data.reading import event_codes as codes
from lindley_pm.data.reading import names
from lindley_pm.data.reading.layouts.late_entry import precedes
from lindley_pm.data.reading.layouts.spans import Spans
from lindley_pm.data.reading.numbers import MISSING, glance, holds_dates, is_numeric, step
from lindley_pm.data.reading.request import flag, listed
from lindley_pm.data.reading.roles import Roles, counts_up, is_label, labels, matching
from lindley_pm.data.reading.table import Column
from lindley_pm.data.reading.units import unit_of
from lindley_pm.errors import DataError

_COUNTS = re.compile(
    r"(?:(?:n|no|num|number|count|total)(?: of)? \w+|(?:case |freq )?(?:weights?|wts?)|"
    r"\w+ count|units|items|number|num|cases|total|repeats|multiplicity|[fkmw])"
)
_DERIVED = re.compile("cum|rate|percent|pct|%|prop|fraction|prob")
_MOST_LEVELS = 8


def note_doubts(roles: Roles, spans: Spans) -> None:
    """Warn of the unused columns that could well have one of the roles that are vacant."""
    if roles.wants("count") and "event" in roles and "failures" not in roles:
        _refuse_grouped_survivors(spans, roles)
    if "event" in roles and roles.wants("entry") and spans.rows is None:
        _doubt_visits(spans, roles)
    columns = [column for column in roles.free if not is_label(column, roles.table)]
    counts = [c for c in columns if roles.wants("count") and _could_count(c, columns, roles)]
    others = [column for column in columns if roles.wants("entry") and column not in counts]
    entries = [column for column in others if _could_be_entry(column, columns, roles)]
    for role, what, suspects in (("count", "counts", counts), ("entry", "entry times", entries)):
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


def _seems_to_count(column: Column) -> str:
    return (
        f"The {column.label} seems to count the units in each row. Give "
        f"{flag('count', str(column.position))} if it does, and {flag('count', 'none')} if not."
    )


def _refuse_grouped_survivors(spans: Spans, roles: Roles) -> None:
    """Under any name, counts show: failures come one or two at a time, survivors by the dozen."""
    censored = np.isinf(spans.upper[:: step(roles.table)])
    if not censored.any() or (~censored).sum() < 3:
        return
    for column in roles.free:
        if _is_whole(column) and not names.is_covariate(column.name) and not counts_up(column):
            values = glance(column, roles.table)
            failed, left = values[~censored], values[censored]
            single = values.min() == 1 and np.mean(failed == 1) >= 0.4 and failed.mean() < 3
            if single and left.max() >= 10 and left.mean() >= 4 * failed.mean():
                raise DataError(_seems_to_count(column))


def _doubt_visits(spans: Spans, roles: Roles) -> None:
    """Warn of an ID whose rows are visits: its times rise, and only its last row may fail."""
    times, censored = spans.lower[:1000], np.isinf(spans.upper[:1000])
    for column in roles.free:
        if names.is_identifier(column.name) and len(times) > 9:
            ids = column.raw[:1000]
            same = ids[1:] == ids[:-1]
            visits = (censored[:-1] & (np.diff(times) > 0))[same]
            if same.mean() > 0.5 and visits.all() and (~censored).sum() > 2:
                roles.request.note(
                    f"The rows with one {column.label} look like visits to one unit, and each was "
                    "read as a unit. If they are, keep only the last of each, or give the time of "
                    f"the visit before with {flag('entry')}.",
                    doubt=True,
                )


def _could_count(column: Column, unused: list[Column], roles: Roles) -> bool:
    """Whether whole numbers are named like counts, or fall as counts do, in a narrow table."""
    if "failures" in roles or re.fullmatch("event|status|cens.*", names.fold(column.name)):
        return False
    if len(unused) > 3 or names.is_covariate(column.name):
        return False
    if not _is_whole(column) or (counts_up(column) and len(column.raw) > 3):
        return False
    name, values = " ".join(names.words(column.name)), glance(column, roles.table)
    if names.role_of(column.name) not in (None, "event") or np.isnan(values).any():
        return False
    lopsided = np.median(values) <= 2 and values.max() >= 10 and np.mean(values == 1) >= 0.3
    named = bool(_COUNTS.fullmatch(name) or (names.tally_of(column.name) and name != "test"))
    if named and lopsided and len(unused) == 1:
        raise DataError(_seems_to_count(column))
    # A table with counts has no need to repeat a row.
    rows = set(zip(*(c.text[:1000].tolist() for c in roles.values()), strict=True))
    grouped = len(unused) == 1 and len(rows) == min(1000, len(roles.table))
    if named:
        return bool(values.min() <= 2 or (grouped and not re.match(r"w|\w+ count", name)))
    plural = re.fullmatch(r"\w{3,}s", name)
    return bool(grouped and (plural or not name or lopsided))


def _could_be_entry(column: Column, unused: list[Column], roles: Roles) -> bool:
    """Whether a column is named like an entry, or stays below the times without being far below."""
    if not is_numeric(column):
        return False
    words, role = names.words(column.name), names.role_of(column.name)
    if role in ("start", "lower", "entry") or "entry" in words:
        return True
    time = roles.get("time") or roles.get("lower")
    # A unit in brackets that is no unit of time shows a measurement of something else.
    measured = re.search(r"[(\[]", column.name) and not unit_of(column.name)
    if (
        measured
        or _DERIVED.match(names.fold(column.name))
        or set(words) & (names.ENDPOINTS | {"free"})
    ):
        return False
    if time is None or names.tally_of(column.name) or not precedes(column, time, roles.table):
        return False
    values, times = glance(column, roles.table), glance(time, roles.table)
    known = np.isfinite(values) & np.isfinite(times) & (times > 0)
    values, times = values[known], times[known]
    if np.isin(values, range(6)).all() or counts_up(column) or np.ptp(values) == 0:
        return False
    if "failures" in roles and values.max() <= 1:
        return False  # A life table's estimates of survival.
    # How many rows would exceed their times if the column had nothing to do with them.
    overlap = np.searchsorted(np.sort(times), values).sum() / len(times)
    # Another end point, which often comes with this one, is no entry.
    if np.mean(values == times) >= 0.2 and (role == "time" or len(times) > 9):
        return False
    if role == "time":
        return bool(overlap > 0 and unit_of(column.name) == unit_of(time.name))
    if names.is_covariate(column.name) or len(unused) > 3:
        # To stay below the times only because they are all larger is no sign.
        named = "age" in words or not names.is_covariate(column.name)
        return bool(named and overlap >= 2 + names.is_covariate(column.name))
    return bool(overlap >= 1 or (values / times).max() > (0.1 if len(times) < 20 else 0.5))


def note_groups(roles: Roles) -> tuple[tuple[str, str], ...]:
    """Note the columns that look like groups, and return each name with a fit's warning."""
    chosen = [c for key in roles.request.where for c in matching(roles.table, key)]
    open_columns = (column for column in roles.free if column.name and column not in chosen)
    found = {column: levels for column in open_columns if (levels := _levels(column, roles))}
    if not found:
        return ()
    # Sex and the scores of a clinical table are worth a note, but nobody pools them unawares.
    plain = any(map(_is_named_group, found))
    alone = len(found) == 1 and not names.is_covariate(next(iter(found)).name)
    roles.request.note(note := _pooling(found))
    return tuple((column.name, note) for column in found) if plain or alone else ()


def _is_named_group(column: Column) -> bool:
    return bool(names.GROUPS & set(names.words(column.name)))


def _pooling(groups: dict[Column, list[str]]) -> str:
    shown = listed((f"{quote(c.name)} ({', '.join(v)})" for c, v in groups.items()), most=4)
    looks = "column {} looks like a group" if len(groups) == 1 else "columns {} look like groups"
    return (
        f"The {looks.format(shown)}, which a fit without a formula pools. "
        f"Pick one with {flag('where')}."
    )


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
    named = _is_named_group(column)
    rows = len(column.raw) if column.whole else len(column.sample)
    if not 2 <= len(levels) <= min(_MOST_LEVELS * (1 + named), rows // (3 - named) + named):
        return []
    return [quote(cell)[1:-1] for cell in levels[:5]] + ["..."] * (len(levels) > 5)
