"""Find the column of entry times, under any of its names."""

import re
from collections.abc import Set

import numpy as np

from lindley_pm.data.checks import Floats, quote, refuse
from lindley_pm.data.reading import names
from lindley_pm.data.reading.event_codes import code_of, holds_answers
from lindley_pm.data.reading.numbers import glance, is_numeric
from lindley_pm.data.reading.request import flag
from lindley_pm.data.reading.roles import Roles
from lindley_pm.data.reading.table import Column, Table
from lindley_pm.data.reading.units import unit_of
from lindley_pm.errors import DataError

# An entry's name, beside a time's name, that counts only if the values never exceed the times.
_ALIASES = (
    (r"_?t(?:ime)?_?0", r".*"),
    (r"w", r"t"),
    (r"t", r"l|lower|left"),
    (r"age.{0,4}(?:start|enrol|baseline|recruit|first obs).*", ".*age.*"),
    (r"(?:start|baseline|initial).{0,4}age.*", ".*age.*"),
)
_UNTRUNCATED = {"exact", "none", "no", "0", "false", ""}
_TRUNCATED = {"left", "l", "yes", "1", "true"}


def precedes(first: Column, second: Column, table: Table) -> bool:
    """Whether one column never exceeds another, and is not the same times in another unit."""
    a, b = glance(first, table), glance(second, table)
    known = np.isfinite(a) & np.isfinite(b) & (b > 0)
    if not known.any() or (a > b).any() or (a < 0).any():
        return False
    ratio = a[known] / b[known]
    return bool(np.ptp(ratio) > 0.05 * ratio.max())


def find_entry(roles: Roles) -> None:
    """Take the column that is named as an entry, and one that says which rows have one."""
    if "entry" in roles.request.absent:
        return
    found = roles.named("entry")
    marks = [c for c in found if "truncated" in names.words(c.name) and holds_answers(c)]
    marks += [c for c in found if len(found) > 1 and c not in marks and not is_numeric(c)]
    roles.take_named("entry", [column for column in found if column not in marks])
    for column in marks + roles.named("truncation"):
        if names.role_of(column.name) == "truncation" or "trunc" in names.fold(column.name):
            _check_truncation(column, roles)


def _check_truncation(column: Column, roles: Roles) -> None:
    sided = bool({"right", "upper"} & set(names.words(column.name)))
    allowed = _UNTRUNCATED | ({"inf", "na"} if sided else _TRUNCATED if "entry" in roles else set())
    for cell in column.distinct:
        if code_of(cell) not in allowed:
            raise DataError(
                f"{roles.table.at(column.row_of(cell), column)}: {quote(cell)} marks truncation, "
                f"which is read only on the left, from a column of ages named with {flag('entry')}."
                f" To fit without truncation, give {flag('entry', 'none')}."
            )
    if not sided and "entry" in roles:
        roles["truncation"] = column


def without_entries(times: list[Column], roles: Roles) -> list[Column]:
    """Narrow down several columns of times by what they have to do with an entry."""
    rest = [c for c in times if not re.fullmatch(_ALIASES[0][0], names.fold(c.name))] or times
    if "entry" in roles:
        ages = [c for c in rest if any(_is_sum(c, roles, other) for other in rest if other != c)]
        return ages or rest
    return rest


def _is_sum(age: Column, roles: Roles, follow_up: Column) -> bool:
    """Whether an age is the entry plus the follow-up, up to rounding and the odd slip."""
    total, entry, part = (glance(c, roles.table) for c in (age, roles["entry"], follow_up))
    with np.errstate(invalid="ignore"):
        close = np.abs(total - entry - part) <= 1e-3 * np.abs(total)
    return bool(close.mean() >= 0.9 and (entry > 0).any())


def settle_entry(roles: Roles, time: Column) -> None:
    """Once the time is known, check the entry against it, or find one under a vaguer name."""
    table, request = roles.table, roles.request
    if roles.wants("entry"):
        _find_alias(roles, time)
    elif "entry" in roles and roles.get("time") is time:
        entry = roles["entry"]
        ages = [c for c in roles.free if is_numeric(c) and _is_sum(c, roles, time)]
        if ages and "time" not in request.columns:
            roles["time"] = ages[0]
            request.note(
                f"The {ages[0].label} is {entry.label} plus {time.label}, and was read as the "
                f"time. For the follow-up alone, give {flag('time', str(time.position))} and "
                f"{flag('entry', 'none')}.",
                doubt=True,
            )
        elif "entry" not in request.columns and (ages or _is_on_another_clock(entry, time, table)):
            del roles["entry"]


def _is_on_another_clock(entry: Column, time: Column, table: Table) -> bool:
    """Whether an age at entry stands beside a follow-up time, and not beside an age."""
    if "age" not in names.words(entry.name):
        return False
    ages, times = glance(entry, table), glance(time, table)
    units = {unit_of(entry.name), unit_of(time.name)}
    # Adults' ages in years, beside times that no one reaches in years.
    human = len(ages) > 9 and ((ages >= 15) & (ages <= 100)).all() and (times > 130).any()
    unrelated = units in ({None}, {None, "days"}, {None, "years"}) and human
    aged = "age" in names.words(time.name)
    return bool((ages > times).mean() > 0.5 or len(units - {None}) > 1 or (unrelated and not aged))


def _find_alias(roles: Roles, time: Column) -> None:
    for column in roles.free:
        name = names.fold(column.name)
        beside = (b for alias, b in _ALIASES if re.fullmatch(alias, name))
        if not any(re.fullmatch(pattern, names.fold(time.name)) for pattern in beside):
            continue
        values = glance(column, roles.table)
        # A letter over a few small whole numbers is likelier a weight or a treatment.
        coded = len(name) == 1 and np.isin(values, range(4)).all()
        if (precedes(column, time, roles.table) or not values.any()) and not coded:
            roles["entry"] = column
            if len(name) == 1:
                roles.request.note(
                    f"The {column.label} never exceeds {time.label}, and was read as the entry. "
                    f"If it is not, give {flag('entry', 'none')}.",
                    doubt=True,
                )
            return


def optional(roles: Roles) -> Set[str]:
    """Return the entry's role if its cells may be empty: where a column says there is none."""
    return {"entry"} if "truncation" in roles else set()


def entries(values: dict[str, Floats], roles: Roles) -> Floats | None:
    """Return the entry times, without those of the rows that are marked as not truncated."""
    if "time" in values and "entry" in values and "entry" not in roles.request.columns:
        entry, time = values["entry"], values["time"]
        refuse(
            entry > time,
            "entry",
            roles.place,
            lambda i: (
                f"entry {entry[i]:.15g} is after the time {time[i]:.15g}. Correct it, or give "
                f"{flag('entry', 'none')} if the column is no age at which observation began."
            ),
        )
    if "truncation" not in roles:
        return values.get("entry")
    column, entry = roles["truncation"], values["entry"]
    late = column.mapped({cell: code_of(cell) in _TRUNCATED for cell in column.distinct}, bool)
    conflict = f"the entry contradicts {column.label}. Correct one."
    refuse(np.where(late, np.isnan(entry), entry > 0), "entry", roles.place, lambda _: conflict)
    return np.where(np.isnan(entry), -np.inf, entry)
