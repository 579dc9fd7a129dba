"""Find the column of events, and refuse to call every unit failed while one may be hiding."""

import re

import numpy as np
from numpy.typing import NDArray

from lindley_pm.data.checks import quote
from lindley_pm.data.reading import event_codes as codes
from lindley_pm.data.reading import names
from lindley_pm.data.reading.dates import is_date
from lindley_pm.data.reading.event_codes import Kind, Kinds, code_of
from lindley_pm.data.reading.numbers import MISSING, OPEN, holds_dates, is_number, is_numeric
from lindley_pm.data.reading.request import flag
from lindley_pm.data.reading.roles import Roles, is_label
from lindley_pm.data.reading.table import Column
from lindley_pm.errors import DataError

ENDPOINTS = frozenset({"os", "pfs", "dfs", "dss", "pfi", "dfi", "rfs", "efs", "dmfs", "css", "ttp"})
_STEM_FILLER = names.UNITS | {
    "time",
    "t",
    "to",
    "status",
    "event",
    "cens",
    "censor",
    "ind",
    "indicator",
    "flag",
}
# A column with more different cells than this, in its sample, is judged by the sample.
_MOST_CODES = 200
_LABEL = re.compile(r"^.$|\d|male|control|placebo|treat|^(?:new|old|low|high)")


def find_event(roles: Roles, bounded: bool = False) -> None:
    """Find the events by the first rule that fits any column."""
    if not roles.wants("event"):
        return
    free, named = roles.free, [c for c in roles.named("event") if not holds_dates(c)]
    kinds = [column for column in free if codes.holds_kinds(column, bounded)]
    rules = (
        lambda: [c for c in kinds if codes.sample_codes(c) - codes.OUTCOMES.keys()],
        lambda: _paired_with_time(roles, named),
        lambda: [column for column in named if codes.holds_codes(column)],
        lambda: kinds,
        lambda: _holding_failed(roles, named),
        lambda: named,
        lambda: [column for column in free if codes.holds_outcomes(column)],
        lambda: [column for column in roles.named("outcome") if codes.holds_codes(column)],
        lambda: [
            c for c in free if re.match("cens(?!us)", names.fold(c.name)) and codes.holds_answers(c)
        ],
        lambda: [column for column in free if codes.censored_modes(column)],
        lambda: _holding_failed(roles, free),
        lambda: _by_place(roles),
    )
    found: list[Column] = next(filter(None, (rule() for rule in rules)), [])
    # Where each time has its event, the time is the thing to ask for.
    if len(found) < 2 or bounded or "time" in roles or len(roles.named("time")) != len(found):
        roles.take("event", found)


def _stem(column: Column) -> list[str]:
    parts = [re.sub(r"(?<=..)(?:time|stat)$", "", word) for word in names.words(column.name)]
    return [word for word in parts if word not in _STEM_FILLER] + re.findall(r"\d+$", column.name)


def _paired_with_time(roles: Roles, named: list[Column]) -> list[Column]:
    """Find OS beside OS.time, or pfs_status beside pfs_months."""
    times = [roles["time"]] if "time" in roles else roles.named("time")
    if len(times) != 1 or not (stem := _stem(times[0])):
        return []
    sure = not named or set(stem) <= ENDPOINTS
    return [
        column
        for column in roles.free
        if column is not times[0] and _stem(column) == stem
        if column in named or (sure and codes.holds_answers(column))
        if not names.is_covariate(column.name) and codes.sample_codes(column)
        if codes.holds_codes(column) or set(stem) <= ENDPOINTS
    ]


def _holding_failed(roles: Roles, columns: list[Column]) -> list[Column]:
    """Find the columns that hold the codes which the user gave for a failure."""
    wanted = {code_of(p) for code in roles.request.failed for p in (code, *code.split(","))}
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
    """Refuse codes of failure where there is no column to apply them to."""
    if roles.request.failed and "event" not in roles:
        raise DataError(f"{flag('failed')} needs a column of events. Name it with {flag('event')}.")


def is_open(cell: str) -> bool:
    """Whether a cell in a column of end dates says that there is no end yet."""
    code = code_of(cell)
    if code in OPEN | {"nat", "active", "ongoing", "present", "current"} or not code.strip("-–—"):
        return True
    # Databases write a date in the far future.
    return codes.OUTCOMES.get(code) is False or bool(
        re.search(r"\b(?:2[09]99|9999)\b|^9999....$", code)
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


def refuse_hidden_events(roles: Roles, known: NDArray[np.bool_]) -> None:
    """Look at every unused column before the rows that are not `known` are called failures."""
    if "event" in roles.request.absent or known.all():
        return
    table = roles.table
    for whole in roles.free:
        if names.role_of(whole.name) == "time" and is_numeric(whole):
            _refuse_censoring_times(whole, roles)
            continue
        column = whole.take(~known) if known.any() else whole
        few = len(set(column.sample)) <= _MOST_CODES
        cells = column.distinct if few else list(dict.fromkeys(column.sample))
        found = {code_of(cell) for cell in cells}
        if known.any() and len(found) == 1:
            continue
        if holds_dates(column):
            ended = names.date_role(column.name) in ("end", "as_of")
            if ended and any(map(is_open, column.distinct)):
                raise DataError(
                    f"Only some rows have a date in {column.label}. If those are the failures, "
                    f"give {_naming(column)}; if every unit failed, {flag('event', 'none')}."
                )
        elif _may_be_events(column, found, is_label(column, table)):
            raise DataError(
                f"The {column.label} could hold events: it has {codes.shown(cells)}. If so, give "
                f"{_naming(column)}, and {codes.how_to_name_failures(column)}. If every unit "
                f"failed, give {flag('event', 'none')}."
            )
        elif _is_unexplained(column, found) and not is_label(column, table):
            roles.request.note(
                f"The ignored {column.label} could hold events. If so, give {flag('event')}; "
                f"if not, {flag('event', 'none')} says so.",
                doubt=True,
            )


def _naming(column: Column) -> str:
    return flag("event", column.name if 0 < len(column.name) < 40 else str(column.position))


def _refuse_censoring_times(column: Column, roles: Roles) -> None:
    if names.speaks_of_censoring(column.name) and column.sample:
        raise DataError(
            f"The {column.label} seems to hold times of censoring, and no column says which units "
            f"failed. If it lists other units, give both columns to {flag('time')}, joined by a "
            f"comma. If every unit failed, give {flag('event', 'none')}."
        )


def _may_be_events(column: Column, found: set[str], label: bool) -> bool:
    """Whether a column's cells make it too likely that it tells failures from other units."""
    filled = found - MISSING
    if any(map(codes.SURELY_RUNNING.search, filled)):
        return True
    if label or names.is_covariate(column.name) or not filled:
        return False
    if any(map(codes.MAYBE_RUNNING.search, filled)):
        return True
    # "Failed" in some rows means that the others did not.
    if len(found) > 1 and any(codes.OUTCOMES.get(code) and len(code) > 1 for code in filled):
        return True
    if names.is_mode(column.name):
        return len(found) > 1 and any(c in MISSING | {"0", "s", "c"} for c in found)
    if len(found) == 1:
        return False
    if len(filled) == 1:
        # A mark, such as * or x, beside some of the times only.
        return len(min(filled)) == 1 or codes.holds_answers(column)
    outcome = names.role_of(column.name) in ("event", "outcome")
    sided = filled <= {"left", "right", "l", "r", "interval", "i", "e"}
    lettered = filled <= codes.OUTCOMES.keys() and "f" in filled
    few = len(filled) <= 4 and not all("." in code for code in filled)
    return codes.holds_answers(column) or sided or lettered or (outcome and few)


def _is_unexplained(column: Column, found: set[str]) -> bool:
    """Whether a column splits the rows in two, in words or codes that name no group."""
    if names.is_covariate(column.name) or names.role_of(column.name) in ("time", "start", "entry"):
        return False
    if names.is_mode(column.name):
        return "reason" in names.words(column.name) and len(found) > 1
    if len(found) != 2 or len(column.raw) < 3:
        return found == {"0"}
    if all(map(is_number, found)):
        return found in ({"1", "2"}, {"1", "-1"}, {"0", "2"})
    return "" in found or not any(map(_LABEL.search, found))
