"""What the commands print."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from lindley_pm.data import Lifetimes
from lindley_pm.families.registry import COMBINATORS
from lindley_pm.report.records import Record, kind_for, time_ratios
from lindley_pm.workflow.display import aligned, number, wrapped
from lindley_pm.workflow.predictions.answer import Request, answer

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


def fit_text(fit: Fit, request: Request, tests: pd.DataFrame | None) -> str:
    """Return any answer, what was read, the fit's summary, and any tests of it."""
    parts = [answer(fit, request).text() if request.asks else "", _what_was_read(fit.data)]
    parts += _summary(fit, request.level, request.kind)
    if tests is not None:
        rows = [[name, *(number(x, 3) for x in row)] for name, row in tests.iterrows()]
        parts.append(aligned([["", "statistic", "p-value"], *rows]))
        parts.append("\n".join(map(wrapped, [tests.attrs["method"], *tests.attrs["notes"]])))
    return _joined(parts)


def comparison_text(comparison: Comparison, request: Request, all_rows: bool) -> str:
    """Return the answer, what was read, the ranking with its conclusion, and the best fit."""
    data, kind = comparison.data, request.kind
    read = "\n".join(filter(None, [_what_was_read(data), data.describe()]))
    parts = [comparison._text(comparison._answer(request), all_rows, read)]
    if (best := comparison.best) is not None:
        parts += _summary(best, request.level, kind_for(best, kind))
        if kind_for(best, kind) != kind:
            parts.append(f"A {kind} interval does not suit {best.method}, so its default is shown.")
    return _joined(parts)


def _summary(fit: Fit, level: float, kind: str | None) -> list[str]:
    parts = [fit.summary(level, kind)]
    if (ratios := time_ratios(fit, level, kind)) is not None:
        rows = [[str(term), *map(number, row)] for term, row in ratios.iterrows()]
        parts.append(aligned([["", "time ratio", "lower", "upper"], *rows]))
    return parts


def _joined(parts: list[str]) -> str:
    """Join paragraphs. A name or a level from a file must not be able to steer the terminal."""
    text = "\n\n".join(filter(None, parts))
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", lambda found: ascii(found[0])[1:-1], text)


def families_text(records: list[Record]) -> str:
    """Return the families as a table."""
    rows = [
        [r["name"], ", ".join(r["parameters"].values()), _SUPPORTS[r["support"]], r["source"]]
        for r in records
    ]
    table = aligned([["family", "parameters", "support", "source"], *rows], left=4)
    return (
        f"{table}\n\nThese make a family from another, and nest, as in 'cure(power(gamma))':\n"
        f"{', '.join(f'{kind}(NAME)' for kind in COMBINATORS)}"
    )


def datasets_text(records: list[Record]) -> str:
    """Return the bundled data sets, each with its credit."""
    return "\n".join(
        f"{r['name']} (n = {r['n']}): {r['description']}\n"
        f"    from {r['origin']}, as printed in {r['printed_in']}"
        for r in records
    )


def _what_was_read(data: Lifetimes) -> str:
    return wrapped(" ".join([f"{data.name}:"] * bool(data.name) + list(data.notes)))
