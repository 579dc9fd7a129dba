"""Tables as CSV for a spreadsheet, and as LaTeX for a paper. Text stays text in both."""

import csv
import io
import math
import re
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import pandas as pd

from lindley_pm.report.family_estimates import estimate_text
from lindley_pm.safe_writing import PathLike, atomic_write, check_writable
from lindley_pm.study.result import Study
from lindley_pm.workflow.display import number
from lindley_pm.workflow.results.compared import Comparison
from lindley_pm.workflow.results.fit import Fit

# What fits across a page. The CSV has every column.
_PRINTED = {
    Comparison: "family formula method status elpd se elpd_diff dse weight aic ks",
    Study: "n method eta parameter bias mse coverage width ok",
}
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_LATEX = {
    **{symbol: f"\\{symbol}" for symbol in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # At the start of a row, these would be read as options of the line break before them.
    "[": "{[}",
    "*": "{*}",
}


def write_table(
    result: Fit | Comparison | Study | pd.DataFrame,
    path: PathLike,
    *,
    level: float = 0.95,
    kind: str | None = None,
) -> None:
    """Write a table as CSV or as LaTeX, by the suffix ``.csv`` or ``.tex``.

    CSV keeps every column and digit, and puts an apostrophe before text that a spreadsheet would
    run as a formula. LaTeX is a ``tabular`` for the booktabs package, with five significant digits
    and, of a comparison or a study, the columns that fit a page.

    Parameters
    ----------
    result
        A fit (its estimates and intervals), a comparison, a study, or any DataFrame, such as
        those of `Fit.predict` and `Fit.gof`. An index is kept unless it only numbers the rows.
    path
        The file to write. It is replaced whole or not at all.
    level, kind
        For a fit, as in `Fit.interval`.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in (".csv", ".tex"):
        raise ValueError(f"A table's file must end in .csv or .tex, and {str(path)!r} does not.")
    check_writable(path)
    table = _table_of(result, level, kind)
    if suffix == ".tex" and type(result) in _PRINTED:
        table = table[[name for name in _PRINTED[type(result)].split() if name in table]]
    text = _as_csv(table) if suffix == ".csv" else _as_latex(table)
    atomic_write(path, text.encode("utf-8", errors="backslashreplace"))


def _table_of(result: Any, level: float, kind: str | None) -> pd.DataFrame:
    if isinstance(result, Comparison | Study):
        return result.table
    if isinstance(result, Fit):
        estimates = [
            estimate_text(result, n) if n in result.limits else x for n, x in result.params.items()
        ]
        limits = result.interval(level, kind).reset_index(drop=True)
        columns = {"parameter": list(result.params), "estimate": estimates, **limits}
        table = pd.DataFrame(columns | {"status": result.status})
        for name, value in result.fixed.items():
            table.loc[len(table)] = [name, value, math.nan, math.nan, "fixed"]
        return table
    if not isinstance(result, pd.DataFrame):
        raise TypeError(f"A table needs a result or a DataFrame, not {type(result).__name__}.")
    if result.index.name is None and pd.api.types.is_integer_dtype(result.index):
        return result
    return result.reset_index(
        names=[name or "" for name in result.index.names], allow_duplicates=True
    )


def _is_missing(value: Any) -> bool:
    return pd.api.types.is_scalar(value) and pd.isna(value)


def _as_csv(table: pd.DataFrame) -> str:
    file = io.StringIO()
    rows = [table.columns, *table.itertuples(index=False, name=None)]
    csv.writer(file).writerows(map(_csv_cell, row) for row in rows)
    return file.getvalue()


def _csv_cell(value: Any) -> str:
    if _is_missing(value):
        return ""
    text = str(value)
    return f"'{text}" if not isinstance(value, Real) and _FORMULA.match(text) else text


def _as_latex(table: pd.DataFrame) -> str:
    header, *rows = (
        " & ".join(map(_latex_cell, row)) + r" \\"
        for row in (table.columns, *table.itertuples(index=False, name=None))
    )
    numeric = (
        any(isinstance(value, Real) for value in column.dropna()) for _, column in table.items()
    )
    begin = r"\begin{tabular}{" + "".join("r" if right else "l" for right in numeric) + "}"
    lines = [begin, r"\toprule", header, r"\midrule", *rows, r"\bottomrule", r"\end{tabular}", ""]
    return "\n".join([r"% Needs \usepackage{booktabs}", *lines])


def _latex_cell(value: Any) -> str:
    if _is_missing(value):
        return "--"
    if isinstance(value, bool) or not isinstance(value, Real):
        text = "".join(_LATEX.get(letter, letter) for letter in " ".join(str(value).split()))
        return text.replace(r" -\textgreater{} ", r" $\to$ ")
    if math.isinf(value):
        return r"$\infty$" if float(value) > 0 else r"$-\infty$"
    digits, _, power = (
        str(value) if isinstance(value, Integral) else number(float(value))
    ).partition("e")
    return f"${digits}$" if not power else rf"${digits} \times 10^{{{int(power)}}}$"
