"""Turn a table into Lifetimes."""

from lindley_pm.data.lifetimes import Lifetimes, Origin, assemble
from lindley_pm.data.reading import kept_columns, unused_columns
from lindley_pm.data.reading.layouts.catalogue_of_layouts import recognise
from lindley_pm.data.reading.layouts.date_logs import with_clocks
from lindley_pm.data.reading.layouts.side_by_side import stacked
from lindley_pm.data.reading.request import Request, listed
from lindley_pm.data.reading.roles import Roles, labels
from lindley_pm.data.reading.selection import selected
from lindley_pm.data.reading.table import Table
from lindley_pm.data.reading.units import unit_of

_PLURALS = {
    "time": "times",
    "lower": "lower bounds",
    "upper": "upper bounds",
    "start": "starts",
    "end": "ends",
    "entry": "entry times",
    "count": "counts",
    "inspected": "numbers inspected",
    "failures": "numbers of failures",
    "survivors": "numbers of survivors",
}


def to_lifetimes(table: Table, request: Request, name: str | None) -> Lifetimes:
    """Read the table in its layout, and keep the notes and the other columns with the result."""
    table = selected(stacked(with_clocks(table, request), request), request)
    earlier = len(request.notes)
    layout, roles = recognise(table, request)
    request.notes.insert(earlier, _what_is_read(roles))
    if ignored := [column for column in roles.free if column.sources is None]:
        request.note(f"Ignored {labels(ignored)}.")
    spans = layout.read(roles)
    unused_columns.note_doubts(roles, spans)
    groups = unused_columns.note_groups(roles)

    def place(row: int, role: str) -> str:
        return roles.place(row if spans.rows is None else spans.rows[row], role)

    unused, lines = roles.unused, table.lines
    if spans.rows is not None:
        unused, lines = [column.take(spans.rows) for column in unused], lines[spans.rows]
    ages = (
        unit_of(roles[role].name) for role in ("time", "upper", "lower", "end") if role in roles
    )
    unit = request.unit or next(filter(None, ages), None)
    origin = Origin(name, tuple(request.notes), lines, unit, groups, table.row_word)
    kept = kept_columns.keep(table, unused, request.mark)
    return assemble(spans.lower, spans.upper, spans.entry, spans.count, place, origin, kept)


def _what_is_read(roles: Roles) -> str:
    found = {
        w: [c.label for r, c in roles.items() if r.split()[0] == role]
        for role, w in _PLURALS.items()
    }
    used = (f"{what} from {listed(columns)}" for what, columns in found.items() if columns)
    return f"Read {listed(used)}{'' if roles.table.headed else ', without a header'}."
