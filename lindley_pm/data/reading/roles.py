"""Look columns up by what the user called them, and by what their names suggest."""

from difflib import get_close_matches

from lindley_pm.data.checks import quote
from lindley_pm.data.reading import names
from lindley_pm.data.reading.request import Request, flag, listed
from lindley_pm.data.reading.table import Column, Table, as_text
from lindley_pm.errors import DataError


class Roles(dict[str, Column]):
    """The column that has each role so far, in one table."""

    def __init__(self, table: Table, request: Request) -> None:
        """Begin with the columns that the user named."""
        super().__init__({r: look_up(table, r, key) for r, key in request.columns.items()})
        self.table, self.request = table, request
        for role, column in self.items():
            if other := next((r for r in self if r != role and self[r] is column), None):
                raise DataError(f"{flag(role)} and {flag(other)} both name {column.label}.")

    @property
    def unused(self) -> list[Column]:
        """The columns without a role."""
        taken = set(self.values())
        return [column for column in self.table.columns if column not in taken]

    @property
    def free(self) -> list[Column]:
        """The columns that could still have a role."""
        return [column for column in self.unused if column.name not in self.request.covariates]

    def named(self, *roles: str) -> list[Column]:
        """Return the free columns whose names suggest one of these roles."""
        return [column for column in self.free if names.role_of(column.name) in roles]

    def wants(self, role: str) -> bool:
        """Whether a role has no column yet, and the user has not said that there is none."""
        return role not in self and role not in self.request.absent

    def take(self, role: str, found: list[Column], hint: str = "") -> None:
        """Give a role to the column that was found for it, and refuse to choose among several."""
        if len(found) > 1:
            raise DataError(
                f"Several columns could be the {role}: {labels(found)}. "
                f"Choose one with {flag(role)}{hint}."
            )
        if found:
            self[role] = found[0]

    def take_named(self, role: str, found: list[Column]) -> None:
        """Take an optional column, unless it may only number the rows."""
        if not self.wants(role):
            return
        self.take(role, found)
        first = self.table.columns[0]
        if first in found and names.fold(first.name) in ("n", "entry") and counts_up(first):
            raise DataError(
                f"The {first.label} could be the {role} or number the rows. Give "
                f"{flag(role, first.name)} or {flag(role, 'none')}."
            )

    def place(self, row: int, role: str) -> str:
        """Label the cell of a role in a row, for a message."""
        return self.table.at(row, self.get(role))


def matching(table: Table, key: object) -> list[Column]:
    """Return the columns with this name, in its nearest spelling, or else at this position."""
    if isinstance(key, str):
        for spelling in (str, names.fold, names.words):
            found = [c for c in table.columns if c.name and spelling(c.name) == spelling(key)]
            if found and spelling(key):
                return found
    return [column for column in table.columns if str(column.position) == str(key).strip()]


def look_up(table: Table, role: str, key: str | int) -> Column:
    """Return the column that the user named for an argument."""
    found = matching(table, key)
    if len(found) > 1:
        raise DataError(
            f"Columns {listed(str(c.position) for c in found)} are all named {quote(key)}. "
            f"Give {flag(role)} a position."
        )
    if found:
        return found[0]
    nearest = get_close_matches(str(key), [c.name for c in table.columns], n=1)
    hint = f" Did you mean {quote(nearest[0])}?" if nearest else ""
    raise DataError(
        f"There is no column {quote(key)} for {flag(role)}.{hint} Give a name or a position from "
        f"1: the table has {labels(table.columns)}."
    )


def labels(columns: list[Column]) -> str:
    """Name some columns for a message."""
    shown = (f"{c.position} ({quote(c.name)})" if c.name else str(c.position) for c in columns)
    return f"column{'s' * (len(columns) > 1)} {listed(shown)}"


def is_label(column: Column, table: Table) -> bool:
    """Whether a column only tells the rows apart: an ID, or the row names of R and pandas."""
    row_names = not column.name or (column.name == "X" and counts_up(column))
    return names.is_identifier(column.name) or (column.position == 1 and table.headed and row_names)


def counts_up(column: Column) -> bool:
    """Whether the column counts up in steps of one, as row numbers and years do."""
    cells = [as_text(cell) for cell in (column.whole or column).raw[:1000].tolist()]
    if len(cells) < 3 or not cells[0].isdecimal() or len(cells[0]) > 15:
        return False
    return cells == [str(int(cells[0]) + i) for i in range(len(cells))]
