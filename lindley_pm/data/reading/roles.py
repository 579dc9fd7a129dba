"""Decide which column is the time, the event, the entry, the count or a bound."""

from difflib import get_close_matches

from lindley_pm.data.checks import quote
from lindley_pm.data.reading import event_codes, names
from lindley_pm.data.reading.numbers import is_numeric
from lindley_pm.data.reading.request import Request, flag, listed
from lindley_pm.data.reading.table import Column, Table, as_text
from lindley_pm.errors import DataError

Roles = dict[str, Column]


def assign_roles(table: Table, request: Request) -> Roles:
    """Return the column of each role, and note the columns left over."""
    roles = {role: _look_up(table, role, key) for role, key in request.columns.items()}
    for role, column in roles.items():
        if other := next((r for r in roles if r != role and roles[r] is column), None):
            raise DataError(f"{flag(role)} and {flag(other)} both name {column.label}.")
    if len(table.columns) == 1 and not roles:
        _refuse_unsplit_rows(table)
        roles["time"] = table.columns[0]
    _find_bounds(table, roles, request)
    if "event" not in roles and "event" not in request.absent:
        _find_event(table, roles, request)
    for role in ("entry", "count"):
        if role not in roles and role not in request.absent:
            _take(role, _named(table, roles, role), roles)
            _refuse_numbering(role, roles, table)
    if "time" not in roles and "lower" not in roles:
        _find_time(table, roles)
    if request.failed and "event" not in roles:
        raise DataError(f"{flag('failed')} needs a column of events. Name it with {flag('event')}.")
    _note_unused(table, roles, request)
    return roles


def _refuse_unsplit_rows(table: Table) -> None:
    """Refuse a CSV that a spreadsheet opened as one column, where 5,1 would pass for 5.1."""
    column = table.columns[0]
    named = {names.role_of(part) for part in column.name.split(",")} - {None}
    if len(named) > 1 and all("," in cell for cell in column.sample):
        raise DataError(
            f"{table.at(0, column)}: each row seems to be saved as a single cell. Split it into "
            f"columns, or give {flag('time', '1')} if each cell is one number."
        )


def _look_up(table: Table, role: str, key: str | int) -> Column:
    if isinstance(key, str):
        for spelling in (str, names.fold, names.words):
            found = [c for c in table.columns if c.name and spelling(c.name) == spelling(key)]
            if len(found) > 1 and spelling(key):
                raise DataError(
                    f"Columns {listed(str(c.position) for c in found)} are all named {quote(key)}. "
                    f"Give {flag(role)} a position."
                )
            if found and spelling(key):
                return found[0]
    for column in table.columns:
        if str(column.position) == str(key).strip():
            return column
    nearest = get_close_matches(str(key), [c.name for c in table.columns], n=1)
    hint = f" Did you mean {quote(nearest[0])}?" if nearest else ""
    raise DataError(
        f"There is no column {quote(key)} for {flag(role)}.{hint} Give a name or a position from "
        f"1: the table has {_labels(table.columns)}."
    )


def _free(table: Table, roles: Roles) -> list[Column]:
    return [column for column in table.columns if column not in roles.values()]


def _named(table: Table, roles: Roles, role: str) -> list[Column]:
    return [column for column in _free(table, roles) if names.role_of(column.name) == role]


def _labels(columns: list[Column]) -> str:
    shown = (f"{c.position} ({quote(c.name)})" if c.name else str(c.position) for c in columns)
    return f"column{'s' * (len(columns) > 1)} {listed(shown)}"


def _take(role: str, found: list[Column], roles: Roles, hint: str = "") -> None:
    if len(found) > 1:
        raise DataError(
            f"Several columns could be the {role}: {_labels(found)}. "
            f"Choose one with {flag(role)}{hint}."
        )
    if found:
        roles[role] = found[0]


def _find_bounds(table: Table, roles: Roles, request: Request) -> None:
    """Find lower and upper, or the entry and the time in a pair named start and stop."""
    given = roles.keys() & {"lower", "upper"}
    if "time" in roles and given:
        raise DataError(f"Give {flag('time')}, or {flag('lower')} and {flag('upper')}, not both.")
    lower, upper, start, stop, time = (
        _named(table, roles, role) for role in ("lower", "upper", "start", "stop", "time")
    )
    if given or (lower and upper and "time" not in roles):
        if time and not given:
            raise DataError(
                f"Several columns could be the time: {_labels(time + lower + upper)}. Give "
                f"{flag('time')}, or {flag('lower')} and {flag('upper')}."
            )
        for role, found in (("lower", lower), ("upper", upper)):
            if role not in roles:
                _take(role, found, roles)
            if role not in roles:
                raise DataError(f"An interval needs both bounds. Give {flag(role)} too.")
    elif start and stop and not time and not roles.keys() & {"time", "entry"}:
        # With events this is R's (start, stop, event). Without, it may be inspection intervals.
        if "entry" in request.absent:
            _take("time", stop, roles)
        elif "event" in roles or _named(table, roles, "event"):
            _take("entry", start, roles)
            _take("time", stop, roles)
        else:
            raise DataError(
                f"The {_labels(start + stop)} could bound the failure, or be an entry and a time. "
                f"Give {flag('lower')} and {flag('upper')}, or {flag('entry')} and {flag('time')}."
            )


def _find_event(table: Table, roles: Roles, request: Request) -> None:
    free = _free(table, roles)
    _refuse_life_table(free)
    found = _named(table, roles, "event")
    coded = [column for column in found if event_codes.holds_codes(column)]
    found = (
        coded
        or found
        or [column for column in free if event_codes.holds_outcomes(column)]
        or [column for column in _named(table, roles, "outcome") if event_codes.holds_codes(column)]
    )
    if not found and request.failed:
        wanted = {part for code in request.failed for part in (code, *code.split(","))}
        found = [c for c in free if wanted & (k := event_codes.sample_codes(c)) and len(k) <= 3]
    if not found and not any(column.name for column in table.columns):
        found = [column for column in free if event_codes.holds_codes(column)]
        # Nothing but its place says that a column without a name holds events.
        timed = [c for c in table.columns if c not in found and is_numeric(c)]
        if not timed:
            found = found[1:]
    _take("event", found, roles)


def _refuse_life_table(columns: list[Column]) -> None:
    """Refuse rows that count the failed units in one column and the censored in another."""
    whole = [c for c in columns if all(map(str.isdecimal, event_codes.sample_codes(c) or [""]))]
    pair = [
        next((c for c in whole if names.tally_of(c.name) == k), None)
        for k in ("failed", "censored")
    ]
    tallies = [column for column in pair if column]
    if len(tallies) == 2 and any(event_codes.sample_codes(c) - {"0", "1"} for c in tallies):
        raise DataError(
            f"The {_labels(tallies)} seem to count failed and censored units. Give each kind its "
            f"own row, under time, event and count, or name the events with {flag('event')}."
        )


def _find_time(table: Table, roles: Roles) -> None:
    found = _named(table, roles, "time") + _named(table, roles, "stop")
    found = [column for column in found if is_numeric(column)] or found
    headed = any(column.name for column in table.columns)
    if not found:
        free = [column for column in _free(table, roles) if not names.is_identifier(column.name)]
        found = [c for c in free if is_numeric(c) and not (headed and _is_row_name(c))]
    if not found:
        raise DataError(
            f"No column of times was found among {_labels(table.columns)}. "
            f"Name it with {flag('time')}."
        )
    listable = not headed and table.separator is not None
    hint = f", or give {flag('time', 'all')} if every number is a time" if listable else ""
    _take("time", found, roles, hint)


def _is_row_name(column: Column) -> bool:
    return column.position == 1 and (not column.name or (column.name == "X" and _numbers(column)))


def _numbers(column: Column) -> bool:
    """Whether the column counts up in steps of one, as row numbers and years do."""
    cells = [as_text(cell) for cell in column.raw[:1000].tolist()]
    if len(cells) < 3 or not cells[0].isdecimal() or len(cells[0]) > 15:
        return False
    return cells == [str(int(cells[0]) + i) for i in range(len(cells))]


def _refuse_numbering(role: str, roles: Roles, table: Table) -> None:
    column = roles.get(role)
    if column is None or names.fold(column.name) not in ("n", "entry"):
        return
    if column is table.columns[0] and _numbers(column):
        raise DataError(
            f"The {column.label} could be the {role} or number the rows. Give "
            f"{flag(role, column.name)} or {flag(role, 'none')}."
        )


def _note_unused(table: Table, roles: Roles, request: Request) -> None:
    unused = _free(table, roles)
    if unused:
        request.note(f"Ignored {_labels(unused)}.")
    possible = {column: _could_be(column) for column in unused}
    for role, what in (("event", "events"), ("count", "counts"), ("entry", "entry times")):
        suspects = [column for column in unused if role in possible[column]]
        if suspects and role not in roles and role not in request.absent:
            request.note(
                f"The ignored {_labels(suspects)} could hold {what}. If so, give {flag(role)}; "
                f"if not, {flag(role, 'none')} says so.",
                doubt=True,
            )


def _could_be(column: Column) -> set[str]:
    """Return the roles that an unused column might have."""
    role = names.role_of(column.name)
    if role in ("start", "lower") or "entry" in names.words(column.name):
        return {"entry"} if is_numeric(column) else set()
    codes = event_codes.sample_codes(column)
    known = names.is_identifier(column.name) or names.is_covariate(column.name)
    if not codes or role == "time" or known or (column.position == 1 and _is_row_name(column)):
        return set()
    possible = set()
    if event_codes.holds_codes(column) or role == "outcome" or len(codes) == 2 < len(column.sample):
        possible.add("event")
    elif len(codes) == 1 and len(column.sample) < min(len(column.raw), 1000):
        # A mark, such as * or x, beside some of the times only.
        possible.add("event")
    if role == "event" and not names.tally_of(column.name):
        return possible
    whole = all(map(str.isdecimal, codes)) and not codes <= {"0", "1"}
    if whole and not (_numbers(column) and len(column.raw) > 5):
        possible.add("count")
    return possible
