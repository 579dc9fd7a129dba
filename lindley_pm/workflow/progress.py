"""A progress bar on standard error, shown on a terminal only."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol


class Show(Protocol):
    """Takes what is being done now, how many steps are complete, and a text to keep above."""

    def __call__(self, label: str, completed: int, above: str = "") -> None: ...


def on_terminal() -> bool:
    """Say whether anyone is watching standard error."""
    return sys.stderr is not None and sys.stderr.isatty()


@contextmanager
def progress_bar(total: int | None, wanted: bool = True) -> Iterator[Show]:
    """Yield the function that moves the bar. All that it showed is erased at the end."""
    if not (wanted and on_terminal()):
        yield lambda label, completed, above="": None
        return
    from rich import progress
    from rich.console import Console, Group
    from rich.live import Live
    from rich.text import Text

    console = Console(stderr=True)
    bar = progress.Progress(
        progress.SpinnerColumn(),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
        console=console,
    )
    task = bar.add_task("", total=total)
    live = Live(bar, console=console, refresh_per_second=8, transient=True, redirect_stdout=False)

    def show(label: str, completed: int, above: str = "") -> None:
        bar.update(task, description=label, completed=completed)
        if above:
            live.update(Group(Text(above), bar), refresh=True)

    with live:
        yield show
