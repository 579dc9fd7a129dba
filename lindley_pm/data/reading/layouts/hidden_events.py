"""Refuse to call every unit failed while the table holds a sign that some did not."""

import re

import numpy as np
from numpy.typing import NDArray

from lindley_pm.data.checks import Floats
from lindley_pm.data.reading import event_codes as codes
from lindley_pm.data.reading import names
from lindley_pm.data.reading.event_codes import code_of
from lindley_pm.data.reading.layouts.event_column import is_open
from lindley_pm.data.reading.numbers import (
    MISSING,
    glance,
    holds_dates,
    is_number,
    is_numeric,
    step,
)
from lindley_pm.data.reading.request import flag
from lindley_pm.data.reading.roles import Roles, counts_up, is_label, labels
from lindley_pm.data.reading.table import Column
from lindley_pm.errors import DataError

# A column with more different cells than this, in its sample, is judged by the sample.
_MOST_CODES = 200
_LETTERS = ({"d", "a"}, {"d", "c"}, {"e", "c"}, {"t", "s"}, {"f", "p"}, {"f", "r"})
_LABEL = re.compile(r"^.$|\d|male|control|placebo|treat|^(?:new|old|low|high)")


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
        elif _may_be_events(column, found, roles):
            raise DataError(_could_hold_events(column, cells))
        elif _is_unexplained(column, found) and not (is_label(column, table) or known.any()):
            roles.request.note(
                f"The ignored {column.label} could hold events. If so, give {flag('event')}; "
                f"if not, {flag('event', 'none')} says so.",
                doubt=True,
            )


def _could_hold_events(column: Column, cells: list[str]) -> str:
    return (
        f"The {column.label} could hold events: it has {codes.shown(cells)}. If so, give "
        f"{_naming(column)}, and {codes.how_to_name_failures(column)}. If every unit "
        f"failed, give {flag('event', 'none')}.{codes.other_meanings(column)}"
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


def _may_be_events(column: Column, found: set[str], roles: Roles) -> bool:
    """Whether a column's cells make it too likely that it tells failures from other units."""
    filled = found - MISSING
    if any(map(codes.SURELY_RUNNING.search, filled)):
        return True
    # "Failed" in some rows means that the others did not.
    if len(found) > 1 and any(codes.OUTCOMES.get(code) and len(code) > 1 for code in filled):
        return True
    # An ID of 0 and 1 is one only in two rows.
    coded = codes.holds_answers(column) and len(column.raw) > 2
    if not filled or (is_label(column, roles.table) and not coded):
        return False
    if names.is_only_covariate(column.name) or filled == {"am", "pm"}:
        return False
    if any(map(codes.MAYBE_RUNNING.search, filled)):
        return True
    if len(found) == 1:
        return False
    if names.is_mode(column.name):
        # The reason for a removal need not be a failure.
        about = f"{column.name} {roles.get('end', column).name}".lower()
        open_question = re.search("reason|remov|replac", about) and not names.role_of(column.name)
        return bool(open_question or found & {"s", "c"} or any(map(codes.is_doubtful_mode, found)))
    if len(filled) == 1:
        # A mark, such as * or x, beside some of the times only.
        return len(min(filled)) == 1 or codes.holds_answers(column)
    outcome = names.role_of(column.name) in ("event", "outcome")
    sided = filled <= {"left", "right", "l", "r", "interval", "i", "e"}
    lettered = (filled <= codes.OUTCOMES.keys() and "f" in filled) or filled in _LETTERS
    few = len(filled) <= 4 and not all("." in code for code in filled)
    tally = codes.may_count_failures(column) and bool(filled & {"0", "1"})
    return codes.holds_answers(column) or sided or lettered or tally or (outcome and few)


def _is_unexplained(column: Column, found: set[str]) -> bool:
    """Whether a column splits the rows in two, in words or codes that name no group."""
    if names.is_covariate(column.name) or names.role_of(column.name) in ("time", "start", "entry"):
        return False
    if names.is_mode(column.name):
        return False
    if len(found) != 2 or len(column.raw) < 3:
        return found == {"0"}
    if all(map(is_number, found)):
        return found in ({"1", "2"}, {"1", "-1"}, {"0", "2"})
    return "" in found or not any(map(_LABEL.search, found))


def piled_up(ends: Floats) -> NDArray[np.bool_]:
    """Return the rows that share the last end, if they are too many for chance, or else none."""
    counts = np.unique(ends, return_counts=True)[1]
    # Among a few whole numbers, ties are no surprise.
    coarse = np.ptp(ends) < 3 * len(counts) and not (ends % 1).any()
    piled = len(counts) > 3 and counts[-1] > 2 * counts[:-1].max() and not coarse
    return (ends == ends.max()) & piled


def refuse_signs_in_times(times: Floats, roles: Roles) -> None:
    """Look at the times too: for the end of a test, and for the schedule of a table."""
    if "event" in roles.request.absent:
        return
    last, seen = piled_up(times), times[:: step(roles.table)]
    for column in roles.free:
        if last.any() and _sets_apart(column, last) and not names.is_only_covariate(column.name):
            raise DataError(_could_hold_events(column, column.distinct))
    if len(seen) > 2 and (np.diff(seen) > 0).all():
        _refuse_tables(seen, roles)
    if last.any():
        roles.request.note(
            f"{last.sum()} rows share the largest time, {times.max():.15g}, and were read as "
            f"failures. If the test ended then, put + after them; if not, {flag('event', 'none')} "
            "says so.",
            doubt=True,
        )


def _sets_apart(column: Column, rows: NDArray[np.bool_]) -> bool:
    """Whether these rows have one cell in common, which no other row has."""
    own = column.take(rows).distinct
    return len(own) == 1 and own[0] not in column.take(~rows).distinct


def _refuse_tables(times: Floats, roles: Roles) -> None:
    """Refuse rising times beside columns that behave as counts or as a survival curve do."""
    free = [c for c in roles.free if not is_label(c, roles.table) and not counts_up(c)]
    others = [column for column in free if not names.is_only_covariate(column.name)]
    gaps = np.diff(times)
    scheduled = len(times) > 3 and (times[0] == 0 or np.allclose(gaps, gaps[0]))
    each = f"If each row is one failure, give {flag('event', 'none')}."
    for column in [] if "count" in roles else others:
        if _is_curve(column, scheduled, roles):
            raise DataError(
                f"The {column.label} follows the times as a survival curve or a running total "
                f"does, and those are not read: list each row's own failures and survivors. If it "
                f"counts the failures at each time, give {flag('count')}. {each}"
            )
    cells = {column: glance(column, roles.table) for column in (free if scheduled else others)}
    whole = [c for c, x in cells.items() if (x % 1 == 0).all() and x.min() >= 0 and x.max() > 2]
    if "count" in roles:
        size = glance(roles["count"], roles.table)
        parts = [c for c in whole if c in others and (cells[c] <= size).all()]
        whole = [roles["count"], *parts]
    few = any(cells[column].min() <= 2 for column in whole if column in cells)
    if few and set(whole) & set(others) and (len(whole) == 2 or (scheduled and len(whole) > 2)):
        raise DataError(
            f"The {labels(whole)} could count units. If so, give {flag('failures')}, with "
            f"{flag('survivors')} or {flag('inspected')}. {each}"
        )


def _is_curve(column: Column, scheduled: bool, roles: Roles) -> bool:
    steps, name = np.diff(glance(column, roles.table)), names.fold(column.name)
    falls = (steps <= 0).all() and (scheduled or "surviv" in name)
    rises = (steps >= 0).all() and re.search("cum|fail|dea[dt]|mortal", name)
    # The plotting positions of a complete sample go in even steps.
    uneven = np.count_nonzero(steps) > 1 and np.ptp(steps) > 0.25 * abs(steps.mean())
    return bool((falls or rises) and uneven)
