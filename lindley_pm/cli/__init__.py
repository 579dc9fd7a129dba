"""The ``lindley-pm`` command. It parses arguments and prints; the statistics lie below it."""

import io
import logging
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated, NoReturn

import typer

from lindley_pm import __version__
from lindley_pm.cli import catalogue, fit_commands, study_command

_BAD_INPUT, _INTERRUPTED = 2, 130

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
for _command in (
    fit_commands.compare,
    fit_commands.fit,
    study_command.simulate,
    catalogue.families,
    catalogue.datasets,
):
    app.command()(_command)


@app.callback(invoke_without_command=True)
def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Fit and compare Lindley-family lifetime distributions."""
    if version or context.invoked_subcommand is None:
        typer.echo(f"lindley-pm {__version__}" if version else context.get_help())
        raise typer.Exit


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run the command and exit. Bad input gives one line on standard error and status 2."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # An author's name must not stop a table on a terminal that cannot show it.
        sys.stdout.reconfigure(errors="backslashreplace")
    # ArviZ loads matplotlib, which announces its font cache on a first run.
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    status: int | None = _BAD_INPUT
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _complain("warning", message)
            status = app(arguments, prog_name="lindley-pm", standalone_mode=False)
    except (typer.Abort, KeyboardInterrupt):
        status = _INTERRUPTED
    except (ValueError, OSError) as error:
        _complain("error", error)
    except Exception as error:
        # The parser's errors have no public base class in common across versions of Typer.
        if not hasattr(error, "format_message"):
            raise
        _complain("error", f"{error.format_message()} See lindley-pm --help.")
    sys.exit(status or 0)


def _complain(kind: str, message: object) -> None:
    line = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in " ".join(str(message).split()))
    print(f"lindley-pm: {kind}: {line}", file=sys.stderr)
