"""The table of layouts, and the choice among them."""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

from lindley_pm.data.reading.layouts import bounds, date_logs, life_tables, times
from lindley_pm.data.reading.layouts.spans import Spans
from lindley_pm.data.reading.request import Request, flag
from lindley_pm.data.reading.roles import Roles
from lindley_pm.data.reading.table import Table
from lindley_pm.errors import DataError


class Layout(NamedTuple):
    """One way in which a table can hold lifetimes."""

    # The arguments that go with it.
    arguments: str
    # Whether the table is in this layout. If so, the columns have been given their roles.
    find: Callable[[Roles], bool]
    read: Callable[[Roles], Spans]


# The first that fits is taken. The last fits whatever the others leave.
LAYOUTS = (
    Layout("start end as_of event failed entry count", date_logs.find, date_logs.read),
    Layout(
        "failures survivors inspected time entry",
        life_tables.find_inspections,
        life_tables.read_inspections,
    ),
    Layout("failures survivors lower upper entry", life_tables.find_by_interval, life_tables.read),
    Layout("failures survivors time entry", life_tables.find_by_time, life_tables.read),
    Layout("lower upper event failed left_censored entry count", bounds.find, bounds.read),
    Layout("time event failed entry count", bounds.find_last_inspection, bounds.read),
    Layout("time event failed left_censored entry count", times.find, times.read),
)


def recognise(table: Table, request: Request) -> tuple[Layout, Roles]:
    """Return the table's layout, and the column of each role in it."""
    request.columns = life_tables.as_meant(Roles(table, request))
    given = [*request.columns, *(a for a in ("failed", "left_censored") if getattr(request, a))]
    given += ["as_of"] * (request.as_of is not None)
    for layout in LAYOUTS:
        if set(given) <= set(layout.arguments.split()) and layout.find(
            roles := Roles(table, request)
        ):
            return layout, roles
    for pair in combinations(given, 2):
        if not any(set(pair) <= set(layout.arguments.split()) for layout in LAYOUTS):
            raise DataError(f"Give {flag(pair[0])} or {flag(pair[1])}, not both.")
    raise DataError(f"These arguments do not go together: {', '.join(map(flag, given))}.")
