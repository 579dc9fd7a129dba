"""Stack groups that stand side by side, so that the group becomes a column."""

import re
from dataclasses import replace
from string import ascii_uppercase

import numpy as np
from numpy.typing import NDArray

from lindley_pm.data.reading import event_codes as codes
from lindley_pm.data.reading import names
from lindley_pm.data.reading.numbers import OPEN, glance, holds_dates, is_numeric
from lindley_pm.data.reading.request import Request, flag, listed
from lindley_pm.data.reading.roles import is_label, look_up, matching
from lindley_pm.data.reading.table import TEXT, Column, Table
from lindley_pm.data.reading.units import unit_of
from lindley_pm.errors import DataError

# The columns of one group, by their roles.
Block = dict[str, Column]

_NAMES_A_GROUP = names.GROUPS | {"type", "sample", "male", "female", "males", "females"}
_SHORT_LABEL = re.compile(r"\d|(?:^|[\s_.-])(?:\w|old|new)(?:$|[\s_.-])", re.IGNORECASE)


def stacked(table: Table, request: Request) -> Table:
    """Return the table with its groups one below the other, if they stand side by side."""
    keys = _listed_times(table, request)
    if keys:
        blocks = _as_told(table, keys, request)
    elif not table.headed or request.columns.keys() - {"time", "start", "end"}:
        return table
    else:
        columns = [c for c in table.columns if c.name not in request.covariates]
        blocks = _codes_by_group(columns, request) or _times_by_group(columns, table, request)
    return _stack(table, blocks, request) if blocks else table


def _filled(column: Column) -> NDArray[np.bool_]:
    return column.mapped({cell: cell.lower() not in OPEN for cell in column.distinct}, bool)


def _listed_times(table: Table, request: Request) -> tuple[str | int, ...]:
    """Return the user's several columns of times, given as a list or joined by commas."""
    key = request.columns.get("time")
    if isinstance(key, str) and "," in key:
        whole = any(names.fold(column.name) == names.fold(key) for column in table.columns)
        if not whole and all(matching(table, part) for part in key.split(",")):
            return tuple(part.strip() for part in key.split(","))
    return request.stack


def _as_told(table: Table, keys: tuple[str | int, ...], request: Request) -> list[Block]:
    if others := sorted(request.columns.keys() - {"time"}):
        raise DataError(
            f"{flag(others[0])} cannot be given with several columns of times. Put each group's "
            "events right after its times."
        )
    times = list(dict.fromkeys(look_up(table, "time", key) for key in keys))
    starts = [table.columns.index(column) for column in times]
    width = min(np.diff(sorted(starts)), default=1)
    for size in range(min(width, 3), 1, -1):
        blocks = [_block(table.columns[j : j + size]) for j in starts]
        if all(block and len(block) == size for block in blocks) and _alike(blocks):
            return [{r: c for r, c in b.items() if r not in request.absent} for b in blocks]
    return [{"time": column} for column in times]


def _codes_by_group(columns: list[Column], request: Request) -> list[Block]:
    """GraphPad Prism's layout: one column of times, and each unit's event under its group."""
    coded = [c for c in columns if c.name and _holds_small_codes(c)]
    if len(coded) < 2 or "event" in request.absent:
        return []
    # A strain such as N2 is no count.
    tallied = any(names.tally_of(c.name) not in (None, "total" * (c in coded)) for c in columns)
    if tallied or any(names.role_of(column.name) in ("event", "below") for column in columns):
        return []
    filled = {column: rows for column in coded if not (rows := _filled(column)).all()}
    groups = np.sum(list(filled.values()), axis=0)
    if len(filled) < 2 or np.mean(groups == 1) < 0.5:
        return []
    return [{"event": column} for column in filled]


def _holds_small_codes(column: Column) -> bool:
    found = codes.sample_codes(column)
    return bool(found) and (found <= set("0123") or codes.holds_codes(column))


def _times_by_group(columns: list[Column], table: Table, request: Request) -> list[Block]:
    """A column of times for each group, perhaps with its own events and counts after it."""
    columns = [c for c in columns if not (c is table.columns[0] and _numbers_rows(c, table))]
    if request.columns or len(columns) < 2:
        return []
    for size in (3, 2, 1):
        blocks = [_block(columns[j : j + size]) for j in range(0, len(columns), size)]
        whole = len(blocks) > 1 and all(len(block) == size for block in blocks)
        if whole and _alike(blocks) and _are_groups([b["time"] for b in blocks], size, table):
            return blocks
    return []


def _numbers_rows(column: Column, table: Table) -> bool:
    return is_label(column, table) and not re.search(r"\d|\b\w$", column.name[2:])


def _block(columns: list[Column]) -> Block:
    """Return the roles of a time and the columns after it, as far as they have any."""
    if not is_numeric(columns[0]) or holds_dates(columns[0]) or codes.holds_answers(columns[0]):
        return {}
    block = {"time": columns[0]}
    for column in columns[1:]:
        words = names.words(column.name)
        if any(names.role_of(word) == "count" for word in words):
            block["count"] = column
        elif names.role_of(column.name) != "time" and (
            codes.holds_codes(column) or any(names.role_of(word) == "event" for word in words)
        ):
            block["event"] = column
    return block


def _alike(blocks: list[Block]) -> bool:
    senses = {names.true_means_failed(b["event"].name) for b in blocks if "event" in b}
    return len({tuple(block) for block in blocks}) == 1 and len(senses) < 2


def _outcome(column: Column) -> str | None:
    """Return "failed" or "censored" if the name says that all its times are of that kind."""
    rest = (w for w in names.words(column.name) if names.role_of(w) != "time" and w != "to")
    kind = names.tally_of(" ".join(rest))
    return {"failures": "failed", "survivors": "censored"}.get(kind or "")


def _are_groups(times: list[Column], size: int, table: Table) -> bool:
    """Whether columns are the same quantity in other units, not other quantities of the same."""
    words = [set(names.words(column.name)) for column in times]
    roles = {names.role_of(column.name) for column in times}
    if "".join(column.name for column in times).upper() == ascii_uppercase[: len(times)]:
        roles = {None}
    if roles & {"lower", "upper", "start", "stop", "entry", "count", "inspection"}:
        return False
    if len({unit_of(column.name) for column in times}) > 1:
        return False
    if size == 1 and set(map(_outcome, times)) == {"failed", "censored"}:
        return roles == {"event"} or _is_ragged(times) or _is_staggered(times)
    if set.union(*words) & (names.ENDPOINTS | {"lower", "upper", "left", "right", "max", "date"}):
        return False
    shared = set.intersection(*words)
    short = all(_SHORT_LABEL.search(column.name) for column in times)
    controlled = any(found in ({"control"}, {"placebo"}) for found in words) and all(
        found & _NAMES_A_GROUP for found in words
    )
    labelled = all(names.is_stress(column.name) for column in times) or (
        len(roles) == 1
        and "event" not in roles
        and (controlled or (short and shared & _NAMES_A_GROUP))
    )
    # Nobody gives two quantities of one unit the same pair of names.
    repeated = size > 1 and len({column.name for column in times}) == 1
    if labelled or repeated:
        return True
    # "Operating hours" and "repair hours" share a word too, and may lack their last values.
    akin = (short and len(roles) == 1) or (shared and size > 1)
    if not akin or not _is_ragged(times) or "event" in roles:
        return False
    # The upper bound of an interval is empty too, in the rows that are sorted last.
    first, second = (glance(column, table) for column in times[:2])
    bounds = np.isnan(second).any() and not (first > second).any()
    return size > 1 or len(times) > 2 or not bounds


def _is_ragged(columns: list[Column]) -> bool:
    """Whether the columns are filled from the top, to different lengths."""
    filled = [_filled(column) for column in columns]
    solid = all(rows[: rows.sum()].all() for rows in filled)
    return solid and len({int(rows.sum()) for rows in filled}) > 1


def _is_staggered(columns: list[Column]) -> bool:
    return bool((np.sum([_filled(column) for column in columns], axis=0) == 1).all())


def _group_names(heads: list[Column], table: Table) -> list[str]:
    """Name each group by its column, by the cell above that, or else by its number."""
    own = [column.name for column in heads]
    above = [" ".join(table.above[column.position - 1 : column.position]) for column in heads]
    tokens = [re.findall(r"\([^)]*\)|\[[^\]]*\]|[^\s_(\[]+", name) for name in own]
    timed = {t for t in tokens[0] if all(t in other for other in tokens)}
    timed = {t for t in timed if names.role_of(t) or t[0] in "([" or t.lower() in ("to", "at")}
    short = [" ".join(t for t in parts if t not in timed) for parts in tokens]
    for found in (short, above, own):
        if all(found) and len(set(found)) == len(found):
            return found
    return [str(k) for k in range(1, len(heads) + 1)]


def _doubt_gaps(
    table: Table, heads: list[Column], rows: list[NDArray[np.intp]], request: Request
) -> None:
    for column, own in zip(heads, rows, strict=True):
        if len(gaps := np.flatnonzero(own != np.arange(len(own)))):
            request.note(
                f"Skipped cells without a value, first on {table.at(gaps[0], column)}. If they "
                "stand for units whose times are missing, those units are left out.",
                doubt=True,
            )


def _stack(table: Table, blocks: list[Block], request: Request) -> Table:
    heads = [next(iter(block.values())) for block in blocks]
    rows = [np.flatnonzero(np.any([_filled(c) for c in b.values()], axis=0)) for b in blocks]
    index = np.concatenate(rows)
    if "time" not in blocks[0] and len(lost := np.setdiff1d(np.arange(len(table)), index)):
        raise DataError(
            f"{table.at(lost[0])}: no group has an event in this row. Fill it in or remove the row."
        )
    if "time" in blocks[0] and not _is_staggered(heads):
        _doubt_gaps(table, heads, rows, request)
    sizes = list(map(len, rows))
    used = {column for block in blocks for column in block.values()}
    columns = [column.take(index) for column in table.columns if column not in used]
    keys = dict(request.columns)
    for role, first in blocks[0].items():
        parts = [block[role].take(own) for block, own in zip(blocks, rows, strict=True)]
        raws = [part.raw for part in parts]
        raw = np.concatenate(
            raws if len({r.dtype for r in raws}) == 1 else [r.astype(object) for r in raws]
        )
        sources = np.repeat(np.array([part.label for part in parts], dtype=object), sizes)
        name = first.name if "time" in blocks[0] else "event"
        columns.append(Column(raw, first.position, name, sources=sources))
        keys[role] = first.position
    outcomes = [_outcome(column) for column in heads]
    position = max(column.position for column in table.columns) + 1
    if set(outcomes) == {"failed", "censored"} and "event" not in keys:
        name, levels, keys["event"] = "event", list(map(str, outcomes)), position
    else:
        name, levels = "group", _group_names(heads, table)
    sources = np.repeat(np.array([column.label for column in heads], dtype=object), sizes)
    added = Column(np.repeat(np.array(levels, dtype=TEXT), sizes), position, name, sources=sources)
    if name == "group":
        request.note(f"Stacked {listed(c.label for c in heads)}, as the covariate 'group'.")
    request.columns = keys
    return replace(table, columns=[*columns, added], lines=table.lines[index])
