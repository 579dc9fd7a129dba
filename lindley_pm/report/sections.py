"""What a report is made of. Every string is plain text: the template escapes it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple


class Cell(NamedTuple):
    """A table's entry, with a smaller second line."""

    text: str
    detail: str = ""


class Table(NamedTuple):
    """Rows under a header. The first `left` columns hold words, and the others numbers."""

    header: Sequence[Cell | str]
    rows: Sequence[Sequence[Cell | str]]
    left: int = 1
    marked: int | None = None  # the row to stand out
    wraps: bool = False  # whether its words may break into lines on a narrow screen


class Picture(NamedTuple):
    """A figure as a data address, or without one the reason in its caption."""

    caption: str
    source: str | None = None
    wide: str | None = None  # the same across the page, for a screen that has the room


class Section(NamedTuple):
    """A heading and what stands under it, in this order."""

    title: str
    paragraphs: Sequence[str] = ()
    table: Table | None = None
    pictures: Sequence[Picture] = ()
    notes: Sequence[str] = ()
    folded: tuple[str, Table, Sequence[str]] | None = None  # a label, a table and its notes


class Page(NamedTuple):
    """A whole report, with the diagnostics last. Unless `trusted`, its conclusion is a warning."""

    title: str
    conclusion: Sequence[str]
    trusted: bool
    sections: Sequence[Section]
    answer: Section | None = None


def reason(error: Exception) -> str:
    """Say why a part is missing. The package's own refusals need no class name."""
    return str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"


def guarded(title: str, build: Callable[[str], Section]) -> Section:
    """Build a section, or one that says why it could not be built."""
    try:
        return build(title)
    except Exception as error:  # a user's own family can fail in any way, and the rest still holds
        return Section(title, [f"This could not be computed. {reason(error)}"])
