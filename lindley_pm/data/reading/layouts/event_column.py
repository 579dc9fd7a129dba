"""Find the column of events."""

import re

import numpy as np

from lindley_pm.data.checks import quote
from lindley_pm.data.reading import event_codes as codes
from lindley_pm.data.reading import names
from lindley_pm.data.reading.dates import is_date
from lindley_pm.data.reading.event_codes import Kind, Kinds, code_of
from lindley_pm.data.reading.numbers import OPEN, holds_dates, is_numeric
from lindley_pm.data.reading.request import flag
from lindley_pm.data.reading.roles import Roles
from lindley_pm.data.reading.table import Column
from lindley_pm.errors import DataError

_STEM_FILLER = re.compile("time|t|to|status|event|cens|censor|ind|indicator|flag")


def find_event(roles: Roles, bounded: bool = False) -> None:
    """Find the events by the first rule that fits any column."""
    if not roles.wants("event"):
        return
    free, named = roles.free, [c for c in roles.named("event") if not holds_dates(c)]
    kinds = [column for column in free if codes.holds_kinds(column, bounded)]
    rules = (
        lambda: [c for c in kinds if codes.sample_codes(c) - codes.OUTCOMES.keys()],
        lambda: _paired_with_time(roles, named),
        lambda: _with_rivals([column for column in named if codes.holds_codes(column)], roles),
        lambda: kinds,
        lambda: _holding_told(roles, named),
        lambda: named,
        lambda: [column for column in free if codes.holds_outcomes(column)],
        lambda: [column for column in roles.named("outcome") if codes.holds_codes(column)],
        lambda: [
            c for c in free if re.match("cens(?!us)", names.fold(c.name)) and codes.holds_answers(c)
        ],
        lambda: [column for column in free if codes.censored_modes(column)],
        lambda: _holding_told(roles, free),
        lambda: _by_place(roles),
    )
    found: list[Column] = next(filter(None, (rule() for rule in rules)), [])
    # Where each time has its event, the time is the thing to ask for.
    if len(found) < 2 or bounded or "time" in roles or len(roles.named("time")) != len(found):
        roles.take("event", found)


def _with_rivals(found: list[Column], roles: Roles) -> list[Column]:
    """Add the outcomes that may be the timed one instead, and drop codes that repeat words."""
    times = [roles["time"]] if "time" in roles else roles.free
    timed = (c for c in times if names.role_of(c.name) == "time" or names.may_be_time(c.name))
    earlier = {names.ends_before_death(column.name) for column in timed} == {True}
    if len(found) == 1 and (earlier or names.is_qualified(found[0].name)):
        rivals = (c for c in roles.free if names.may_be_event(c.name) or codes.holds_outcomes(c))
        others = [c for c in rivals if c not in found and codes.holds_codes(c)]
        return found + [column for column in others if not _agree(column, found[0])]
    worded = [column for column in found if codes.holds_outcomes(column)]
    if worded and not roles.request.failed:
        return [c for c in found if c is worded[0] or not _agree(worded[0], c)]
    return found


def _agree(first: Column, second: Column) -> bool:
    """Whether two columns split the rows in the same way."""
    pairs = set(zip(first.text.tolist(), second.text.tolist(), strict=True))
    return len(pairs) == len(first.distinct) == len(second.distinct)


def _stem(column: Column) -> list[str]:
    parts = [re.sub(r"(?<=..)(?:time|stat)$", "", word) for word in names.words(column.name)]
    kept = [word for word in parts if word not in names.UNITS and not _STEM_FILLER.fullmatch(word)]
    return kept + re.findall(r"\d+$", column.name)


def _paired_with_time(roles: Roles, named: list[Column]) -> list[Column]:
    """Find OS beside OS.time, or pfs_status beside pfs_months."""
    times = [roles["time"]] if "time" in roles else roles.named("time")
    if len(times) != 1 or not (stem := _stem(times[0])):
        return []
    sure = not named or set(stem) <= names.ENDPOINTS
    return [
        column
        for column in roles.free
        if column is not times[0] and _stem(column) == stem
        if column in named or (sure and codes.holds_answers(column))
        if not names.is_covariate(column.name) and codes.sample_codes(column)
        if codes.holds_codes(column) or set(stem) <= names.ENDPOINTS
    ]


def _holding_told(roles: Roles, columns: list[Column]) -> list[Column]:
    """Find the columns that hold the codes which the user gave."""
    told = roles.request.failed + roles.request.left_censored
    wanted = {code_of(part) for code in told for part in (code, *code.split(","))}
    return [
        column
        for column in (columns if wanted else [])
        if wanted & (found := codes.sample_codes(column))
        if len(found) <= 3 or names.is_mode(column.name) or not is_numeric(column)
    ]


def _by_place(roles: Roles) -> list[Column]:
    """Nothing but its place says that a column without a name holds events."""
    if roles.table.headed:
        return []
    found = [column for column in roles.free if codes.holds_codes(column)]
    timed = any(c not in found and is_numeric(c) for c in roles.table.columns)
    return found if timed else found[1:]


def find_event_by_time(roles: Roles) -> None:
    """With the time known and no events yet, take a date of failure that some rows lack."""
    if "event" in roles and holds_dates(roles["event"]):
        roles["dated"] = roles.pop("event")
    elif roles.wants("event"):
        dated = [c for c in roles.free if re.search("fail|death|died", names.fold(c.name))]
        dated = [c for c in dated if holds_dates(c) and any(map(is_open, c.distinct))]
        if len(dated) == 1:
            roles["dated"] = dated[0]
    require_event_for_codes(roles)


def require_event_for_codes(roles: Roles) -> None:
    """Refuse the user's codes where there is no column to apply them to."""
    request = roles.request
    if (request.failed or set(request.left_censored) - {"none"}) and "event" not in roles:
        argument = flag("failed" if request.failed else "left_censored")
        raise DataError(f"{argument} needs a column of events. Name it with {flag('event')}.")


def is_open(cell: str) -> bool:
    """Whether a cell in a column of end dates says that there is no end yet."""
    code = code_of(cell)
    if code in OPEN | {"nat", "active", "ongoing", "present", "current"} or not code.strip("-–—"):
        return True
    # Databases write a date in the far future, or one of zeros.
    return codes.OUTCOMES.get(code) is False or bool(
        re.search(r"\b(?:2[09]99|9999)\b|^9999....$|^0000", code)
    )


def read_dated(roles: Roles) -> Kinds:
    """Read a column of dates as events: a unit with a date has failed."""
    column = roles["dated"]
    for cell in column.distinct:
        if not is_open(cell) and not is_date(cell):
            raise DataError(
                f"{roles.table.at(column.row_of(cell), column)}: {quote(cell)} is not a date. "
                "Correct it, or leave it empty for a unit that has not failed."
            )
    roles.request.note(f"A unit with a date in {column.label} failed, and one without is censored.")
    kinds = {cell: Kind.RIGHT if is_open(cell) else Kind.FAILED for cell in column.distinct}
    return column.mapped(kinds, np.int8)
