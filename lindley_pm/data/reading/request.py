"""What the user asked of the reader, and what the reader tells the user."""

import sys
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from lindley_pm.errors import DataError


@dataclass
class Request:
    """The reader's arguments, and the notes gathered while they are carried out."""

    columns: Mapping[str, str | int] = field(default_factory=dict)
    # The roles that the user says no column has.
    absent: frozenset[str] = frozenset()
    failed: tuple[str, ...] = ()
    left_censored: tuple[str, ...] = ()
    decimal: str | None = None
    every_number: bool = False
    # The columns of times that stand side by side, one for each group.
    stack: tuple[str | int, ...] = ()
    # The names of the columns that the user says are covariates, and so have no role.
    covariates: frozenset[str] = frozenset()
    where: Mapping[str | int, Any] = field(default_factory=dict)
    as_of: Any = None
    dayfirst: bool | None = None
    # These two are filled in from the file where the user gave none.
    unit: str | None = None
    mark: str | None = None
    notes: list[str] = field(default_factory=list)
    # The notes that deserve a warning too, because another reading is possible.
    doubts: list[str] = field(default_factory=list)

    @classmethod
    def from_arguments(
        cls,
        keys: Mapping[str, Any],
        *,
        decimal: str | None = None,
        covariates: Any = None,
        **others: Any,
    ) -> Self:
        """Check the arguments. `keys` holds what was given for each role, or None."""
        if decimal not in (None, ".", ","):
            raise DataError(f"{flag('decimal')} must be '.' or ',', not {decimal!r}.")
        given = {role: key for role, key in keys.items() if key is not None}
        absent = frozenset(
            role
            for role in given.keys() & {"event", "entry", "count", "survivors"}
            if given[role] is False or str(given[role]).lower() == "none"
        )
        columns = {role: key for role, key in given.items() if role not in absent}
        if not isinstance(others.get("dayfirst"), bool | None):
            raise DataError(f"dayfirst= must be True or False, not {others['dayfirst']!r}.")
        if not isinstance(others.get("where", {}), Mapping):
            raise DataError("where= must map columns to values, as in {'group': 'A'}.")
        if isinstance(columns.get("time"), list | tuple):
            others["stack"] = tuple(columns.pop("time"))
        named = [covariates] if isinstance(covariates, str) else covariates
        others["covariates"] = frozenset(map(str, () if named is None else named))
        every_number = columns.get("time") == "all"
        if every_number and len(columns) > 1:
            raise DataError(f"{flag('time', 'all')} reads one list, which has no other columns.")
        columns = {} if every_number else columns
        return cls(columns, absent, decimal=decimal, every_number=every_number, **others)

    def warn(self) -> None:
        """Raise a warning for each doubt, at the first caller outside the package."""
        level, frame = 1, sys._getframe()
        while frame.f_back and frame.f_globals.get("__name__", "").startswith("lindley_pm."):
            level, frame = level + 1, frame.f_back
        for doubt in self.doubts:
            warnings.warn(doubt, UserWarning, stacklevel=level)

    def note(self, sentence: str, *, doubt: bool = False) -> None:
        """Record something that was read, assumed or ignored."""
        self.notes.append(sentence)
        if doubt:
            self.doubts.append(sentence)


def flag(name: str, value: str | None = None) -> str:
    """Spell an argument for both Python and the command line."""
    option = name.replace("_", "-")
    if value is None:
        return f"{name}= (--{option})"
    return f"{name}={value!r} (--{option} {value if value.isalnum() else repr(value)})"


def listed(items: Iterable[str], most: int = 8) -> str:
    """Join items for a sentence, cutting a long list short."""
    words = list(items)
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} more"]
    return " and ".join([", ".join(words[:-1]), words[-1]] if len(words) > 1 else words)


def name_lines(lines: Sequence[int]) -> str:
    """Name some lines of a file, given in order."""
    if len(lines) > 2 and lines[-1] - lines[0] == len(lines) - 1:
        return f"lines {lines[0]} to {lines[-1]}"
    return f"line{'s' * (len(lines) > 1)} {listed(map(str, lines))}"
