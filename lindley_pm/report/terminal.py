"""What the commands print."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lindley_pm.data import Lifetimes
from lindley_pm.report.records import Record, kind_for
from lindley_pm.workflow.display import aligned, number, wrapped

if TYPE_CHECKING:
    import pandas as pd

    from lindley_pm.workflow.results.compared import Comparison
    from lindley_pm.workflow.results.fit import Fit

_SUPPORTS = {
    "positive": "x >= 0",
    "real": "any x",
    "counts": "0, 1, ...",
    "positive_counts": "1, 2, ...",
}


def fit_text(fit: Fit, level: float, kind: str | None, tests: pd.DataFrame | None) -> str:
    """Return what was read, the fit's summary, and any tests of it."""
    parts = [_what_was_read(fit.data), fit.summary(level, kind)]
    if tests is not None:
        rows = [[name, *(number(x, 3) for x in row)] for name, row in tests.iterrows()]
        parts.append(aligned([["", "statistic", "p-value"], *rows]))
        parts.append("\n".join(map(wrapped, [tests.attrs["method"], *tests.attrs["notes"]])))
    return "\n\n".join(filter(None, parts))


def comparison_text(comparison: Comparison, level: float, kind: str | None) -> str:
    """Return what was read, the ranking with its conclusion, and the best fit's summary."""
    parts = [_what_was_read(comparison.data), repr(comparison)]
    if (best := comparison.best) is not None:
        parts.append(best.summary(level, kind_for(best, kind)))
        if kind_for(best, kind) != kind:
            parts.append(f"A {kind} interval does not suit {best.method}, so its default is shown.")
    return "\n\n".join(filter(None, parts))


def families_text(records: list[Record]) -> str:
    """Return the families as a table."""
    rows = [
        [r["name"], ", ".join(r["parameters"].values()), _SUPPORTS[r["support"]], r["source"]]
        for r in records
    ]
    table = aligned([["family", "parameters", "support", "source"], *rows], left=4)
    return f"{table}\n\nlig1(NAME) and lig2(NAME) compound any continuous family."


def datasets_text(records: list[Record]) -> str:
    """Return the bundled data sets, each with its credit."""
    return "\n".join(
        f"{r['name']} (n = {r['n']}): {r['description']}\n"
        f"    from {r['origin']}, as printed in {r['printed_in']}"
        for r in records
    )


def _what_was_read(data: Lifetimes) -> str:
    return wrapped(" ".join([f"{data.name}:"] * bool(data.name) + list(data.notes)))
