"""The options that commands share, and the files that they name."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from lindley_pm.safe_writing import check_writable

METHOD_NAMES = (
    "nuts, quadrature, mle, map, map_unconstrained, em, mom, mom_lower, mom_upper, mps, lse, "
    "wlse or cvm"
)

Source = Annotated[
    str, Argument(metavar="SOURCE", help="A file, a bundled data set, or - for standard input.")
]

Level = Annotated[float, Option(help="The level of the intervals.")]
Seed = Annotated[int | None, Option(help="Makes the result repeatable.")]
Json = Annotated[bool, Option("--json", help="Print strict JSON.")]
Report = Annotated[str | None, Option(metavar="FILE.html", help="Write a one-page report.")]
Table = Annotated[str | None, Option(metavar="FILE", help="Write the table to .csv or .tex.")]
Methods = Annotated[
    list[str] | None,
    Option("--methods", "--method", metavar="NAMES", help=f"Any of {METHOD_NAMES}."),
]


def items(values: Iterable[str] | None) -> list[str]:
    """Return the items of an option that may be repeated, or joined by commas."""
    return [item for value in values or () for item in value.replace(",", " ").split()]


def check_outputs(report: str | None, table: str | None, *others: str | None) -> None:
    """Refuse, before any work, an output that cannot be written or would replace another file."""
    if table is not None and Path(table).suffix.lower() not in (".csv", ".tex"):
        raise ValueError(f"--table must end in .csv or .tex, and {table!r} does not.")
    taken = {os.path.realpath(os.path.expanduser(path)) for path in others if path is not None}
    for path in (report, table):
        if path is None:
            continue
        if (target := str(check_writable(path))) in taken:
            raise ValueError(f"{path!r} is already in use by this command. Write to another file.")
        taken.add(target)


def write_outputs(result: Any, report: str | None, table: str | None, request: Any = None) -> None:
    """Write the files that were asked for."""
    asked = {} if request is None else vars(request)
    if table is not None:
        from lindley_pm.report.export import write_table

        write_table(result, table, **{k: v for k, v in asked.items() if k in ("level", "kind")})
    if report is not None:
        from lindley_pm.report.page import write_report

        write_report(result, report, **asked)
