"""Rows that count units: life tables, and inspections that each unit has only once."""

import re
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from lindley_pm.data import checks
from lindley_pm.data.checks import Floats, refuse
from lindley_pm.data.reading import names
from lindley_pm.data.reading.event_codes import sample_codes
from lindley_pm.data.reading.layouts import bounds, late_entry
from lindley_pm.data.reading.layouts.spans import Spans
from lindley_pm.data.reading.layouts.time_column import find_time
from lindley_pm.data.reading.numbers import OPEN, glance, is_number, is_numeric, read_numbers
from lindley_pm.data.reading.request import flag
from lindley_pm.data.reading.roles import Roles, is_label, labels
from lindley_pm.data.reading.table import Column
from lindley_pm.errors import DataError

_PERIODS = ({"day"}, {"week"}, {"month"}, {"year"}, {"cycle"}, {"age"})
_LEAVING = re.compile("cens|suspen|withdr|los[ts]|remov|zensiert")
_CHOICE = (
    f"If it counts the units that were inspected once, at that time, give {flag('inspected')}; "
    f"if those that left unfailed, or those still at risk, {flag('survivors')}; if there are no "
    f"such units, {flag('survivors', 'none')}."
)


def as_meant(roles: Roles) -> Mapping[str, str | int]:
    """Return the user's columns, where `count` on the failures of a life table is `failures`."""
    columns = dict(roles.request.columns)
    counted = "count" in roles and names.tally_of(roles["count"].name) == "failures"
    if counted and "event" not in roles and _tallies(roles, "survivors", "passed", "inspected"):
        columns["failures"] = columns.pop("count")
    return columns


def _tallies(roles: Roles, *kinds: str) -> list[Column]:
    named = (column for column in roles.free if names.tally_of(column.name) in kinds)
    return [c for c in named if all(map(is_number, sample_codes(c) - OPEN))]


def _is_number_of_units(column: Column) -> bool:
    """Whether a name is "Total", or is like "Number pulled" and has no other role."""
    first = names.words(column.name)[:1] == ["number"] and not names.role_of(column.name)
    return (first or names.tally_of(column.name) == "total") and is_numeric(column)


def _is_binary(column: Column) -> bool:
    return sample_codes(column) <= {"0", "1"}


def _find_tallies(roles: Roles) -> bool:
    """Find the failures, and the columns that account for the other units."""
    given = bool(roles.keys() & {"failures", "survivors", "inspected"})
    if not given and "event" in roles.request.absent:
        return False
    if "failures" not in roles:
        found = _tallies(roles, "failures")
        if not given and (len(found) != 1 or not _counts_units(found[0], roles)):
            return False
        roles.take("failures", found)
        if not found:
            raise DataError(f"Name the column that counts the failures with {flag('failures')}.")
    if "cum" in names.fold(roles["failures"].name):
        raise DataError(
            f"The {roles['failures'].label} holds running totals. Give each row its own failures."
        )
    if not roles.keys() & {"survivors", "inspected"}:
        roles.take("inspected", _tallies(roles, "inspected"))
    if roles.wants("survivors"):
        others = [*_tallies(roles, "survivors"), *_tallies(roles, "passed")]
        roles.update({f"survivors {k}".removesuffix(" 1"): c for k, c in enumerate(others, 1)})
    if "inspected" not in roles and "survivors" not in roles.request.absent:
        roles.take("risk", _tallies(roles, "risk")[:1])
    return True


def _counts_units(failures: Column, roles: Roles) -> bool:
    """Whether a column counts failures, and is not an event that only shares their name."""
    others = _tallies(roles, "survivors", "passed")
    sizes = [c for c in _tallies(roles, "inspected", "risk") if not _is_binary(c)]
    # "Event" and "Failure" may be codes for causes, or number a unit's events.
    several = names.is_plural(failures.name) or not {"event", "failure"} & set(
        names.words(failures.name)
    )
    if sizes or not others:
        counts = [c for c in roles.free if c is not failures and _is_number_of_units(c)]
        return bool(sizes or (several and not _is_binary(failures) and counts))
    failed, left = (np.nan_to_num(glance(c, roles.table)) for c in (failures, others[0]))
    if names.is_plural(failures.name) and names.is_plural(others[0].name):
        return True
    if _is_binary(failures) and _is_binary(others[0]):
        if (failed + left == 1).all():
            return not _tallies(roles, "total")
        # A row with 0 in both is a censored unit if rows are units, and no unit if they count.
        unclear = names.role_of(others[0].name) == "event"
    elif _is_binary(failures):
        return names.role_of(others[0].name) == "event"
    else:
        unclear = bool(np.array_equal(left, failed == 0)) and not names.is_plural(failures.name)
        unclear |= not several and _is_binary(others[0])
    if unclear:
        raise DataError(
            f"The {labels([failures, others[0]])} could count units, or each row could be one unit."
            f" Give {flag('failures')} and {flag('survivors')}, or {flag('event')}."
        )
    return not _is_binary(failures)


def _find_ages(roles: Roles) -> None:
    late_entry.find_entry(roles)
    if not roles.keys() & {"time", "lower"} and not roles.named("time", "stop"):
        roles.take("time", [c for c in roles.free if set(names.words(c.name)) in _PERIODS][:1])
    totals = _tallies(roles, "total")
    if "lower" not in roles:
        roles.update({f"total {k}": column for k, column in enumerate(totals)})
        find_time(roles)
        for k in range(len(totals)):
            del roles[f"total {k}"]
    if totals and "survivors" in roles and not roles.keys() & {"inspected", "risk"}:
        _explain_total(totals[0], roles)
    if roles.keys() & {"survivors", "inspected", "risk"} or "survivors" in roles.request.absent:
        return
    for column in totals or roles.free:
        whole = all(map(str.isdecimal, sample_codes(column))) and column.sample
        if whole and not is_label(column, roles.table) and not names.is_covariate(column.name):
            raise DataError(f"The {column.label} may count units too. {_CHOICE}")


def _explain_total(column: Column, roles: Roles) -> None:
    """A total beside failures and survivors is their sum, or else the number at risk."""
    parts = (c for role, c in roles.items() if role.split()[0] in ("failures", "survivors"))
    gone = np.nansum([glance(part, roles.table) for part in parts], axis=0)
    if not np.array_equal(gone, glance(column, roles.table)):
        roles["risk"] = column


def find_inspections(roles: Roles) -> bool:
    """Find a time, the number of units that failed by it, and the number inspected or passed."""
    if not _find_tallies(roles):
        return False
    passed = "survivors" in roles and names.tally_of(roles["survivors"].name) == "passed"
    if "inspected" not in roles and not (passed and "survivors" not in roles.request.columns):
        return False
    _find_ages(roles)
    return True


def find_by_interval(roles: Roles) -> bool:
    """Find a life table whose rows are intervals."""
    if not (_find_tallies(roles) and bounds.find_pair(roles, counted=True)):
        return False
    _find_ages(roles)
    bounds.refuse_rival_times(roles)
    return True


def find_by_time(roles: Roles) -> bool:
    """Find a life table whose rows are times."""
    if not _find_tallies(roles):
        return False
    _find_ages(roles)
    return True


def _numbers(roles: Roles) -> dict[str, Floats]:
    """Read every column, with the survivors of all kinds added up. An empty count is 0."""
    counts = [role for role in roles if role.split()[0] in ("failures", "survivors")]
    columns = {role: column for role, column in roles.items() if role != "truncation"}
    optional = {"lower", "upper", *counts, *late_entry.optional(roles)}
    values = read_numbers(roles.table, columns, roles.request, optional)
    if any(np.isnan(values[role]).any() for role in counts):
        roles.request.note("An empty count is 0.")
    for role in counts + [role for role in ("inspected", "risk") if role in roles]:
        values[role] = np.where(np.isnan(values[role]), 0, values[role])
        checks.refuse_bad_counts(values[role], role, roles.place)
    if "time" in roles:
        checks.bounds_from_times(values["time"], None, roles.place)
    empty = np.zeros(len(roles.table))
    values["survivors"] = sum((values[role] for role in counts if role != "failures"), empty)
    return values


def read_inspections(roles: Roles) -> Spans:
    """Read failures as left-censored at their inspection, and the rest as right-censored."""
    values = _numbers(roles)
    time, failed = values["time"], values["failures"]
    inspected = values.get("inspected", failed + values["survivors"])
    refuse(
        failed > inspected,
        "failures",
        roles.place,
        lambda i: f"{failed[i]:.15g} failed, but only {inspected[i]:.15g} were inspected.",
    )
    passed = inspected - failed
    same_units = len(time) > 2 and _carries_on(passed, inspected, time, failed)
    if same_units and "inspected" not in roles.request.columns:
        raise DataError(
            f"In each row, as many units are inspected as passed in the row above. If they are "
            f"other units, give {flag('inspected')}. If they are the same, give each interval's "
            f"bounds as {flag('lower')} and {flag('upper')}, with {flag('survivors')}."
        )
    if "survivors" in roles:
        unequal = "the failures and the survivors do not add up to the number inspected."
        refuse(passed != values["survivors"], "survivors", roles.place, lambda _: unequal)
    roles.request.note(
        "Each unit is taken as inspected once: a failure is left-censored at that time, and "
        "every other unit is right-censored there."
    )
    return _spans(np.full(len(time), -np.inf), time, time, failed, passed, values, roles)


def _firsts(time: Floats) -> NDArray[np.bool_]:
    """Mark the rows at which the time starts again, as it does for each group."""
    return np.r_[True, time[1:] <= time[:-1]]


def _carries_on(after: Floats, before: Floats, time: Floats, failed: Floats) -> bool:
    """Whether each row begins with the units that the row above left over."""
    inner = ~_firsts(time)[1:]
    telling = inner.any() and failed[:-1][inner].any() and after[:-1][inner].any()
    return bool(telling and (after[:-1] == before[1:])[inner].all())


def read(roles: Roles) -> Spans:
    """Read a life table, whose survivors are right-censored at the end of their row."""
    values = _numbers(roles)
    if "time" in roles:
        lower = upper = end = values["time"]
        found = re.search("inspect|readout", names.fold(roles["time"].name))
        hint = f" If they were only found then, add {flag('lower')} and {flag('upper')} bounds."
        note = "The failures of a row are taken as exact, at its time." + hint * bool(found)
        roles.request.note(note, doubt=bool(found))
    else:
        lower, upper = bounds.opened(values["lower"], values["upper"], roles)
        lower, upper = checks.checked_bounds(lower, upper, roles.place)
        end = np.where(np.isinf(upper), lower, upper)
        roles.request.note("The survivors of an interval are taken as censored at its end.")
    left = _leavers(values, upper, roles)
    return _spans(lower, upper, end, values["failures"], left, values, roles)


def _leavers(values: dict[str, Floats], time: Floats, roles: Roles) -> Floats:
    """Return the units that each row censors, where a column may count those still at risk."""
    failed, left, risk = values["failures"], values["survivors"], values.get("risk")
    last = np.r_[_firsts(time)[1:], True]
    role = "risk"
    if (
        risk is None
        and "survivors" in roles
        and not _LEAVING.search(names.fold(roles["survivors"].name))
    ):
        role = "survivors"
        # They are counted either after the row's failures or before them.
        if _carries_on(left, left + failed, time, failed):
            risk, left = left + failed, 0 * left
        elif _carries_on(left - failed, left, time, failed) or _is_risk(
            roles[role], left - failed, left, time
        ):
            risk, left = left, 0 * left
        elif "survivors" not in roles.request.columns:
            _refuse_stayers(failed, left, time, roles)
    if risk is None:
        return left
    gone = risk - failed - np.where(last, 0, np.r_[risk[1:], 0])
    wrong = (gone < left) | ((gone != left) & ~last & (role == "risk" and "survivors" in roles))
    unequal = "the units at risk, less those that fail or leave, are not those of the next row."
    refuse(wrong, role, roles.place, lambda _: unequal)
    roles.request.note(
        f"The {roles[role].label} counts the units still at risk. Those that go without failing "
        "are censored at their last row."
    )
    return gone


def _dwindles(after: Floats, before: Floats, time: Floats) -> bool:
    """Whether no row begins with more units than the row above left over."""
    return bool((after[:-1] >= before[1:])[~_firsts(time)[1:]].all())


def _is_risk(column: Column, after: Floats, before: Floats, time: Floats) -> bool:
    kind = names.tally_of(column.name)
    return kind == "risk" or (kind == "total" and _dwindles(after, before, time))


def _refuse_stayers(failed: Floats, left: Floats, time: Floats, roles: Roles) -> None:
    """Refuse a number of survivors that may count the same units again and again."""
    if len(left) < 3 or not left[:-1].any():
        return
    where = labels([roles["failures"], roles["survivors"]])
    leaving = f"If the survivors of each row left the test then, give {flag('survivors')}."
    if np.ptp(failed + left) == 0 and (failed + left)[0] > 1:
        raise DataError(
            f"The {where} have the same total in every row. {leaving} If each row is a batch "
            "that was inspected once, call them 'passed'. Running totals are not read."
        )
    if _dwindles(left, left + failed, time):
        raise DataError(
            f"In {where}, the survivors may be counted again in the rows below. {leaving} If "
            "not, give the number before each row's failures under the name 'at risk'."
        )


def _spans(
    lower: Floats,
    upper: Floats,
    end: Floats,
    failed: Floats,
    left: Floats,
    values: dict[str, Floats],
    roles: Roles,
) -> Spans:
    """Give the failures and the survivors of each row a row each, if there are any."""
    count = np.column_stack([failed, left]).ravel()
    kept = np.flatnonzero(count)
    if not len(kept):
        raise DataError("There are no data: every count is 0.")
    if empty := int((failed + left == 0).sum()):
        roles.request.note(f"{empty} {'rows hold' if empty > 1 else 'row holds'} no units.")
    low = np.column_stack([lower, end]).ravel()
    high = np.column_stack([upper, np.full(len(end), np.inf)]).ravel()
    entry, rows = late_entry.entries(values, roles), kept // 2
    return Spans(low[kept], high[kept], None if entry is None else entry[rows], count[kept], rows)
