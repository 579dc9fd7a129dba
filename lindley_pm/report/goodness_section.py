"""What a report says about goodness of fit."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from lindley_pm.data.merging import distinct_rows
from lindley_pm.data.nonparametric import overlap
from lindley_pm.report.sections import Section, Table
from lindley_pm.workflow.display import decimals, number
from lindley_pm.workflow.results.fit import Fit

if TYPE_CHECKING:
    import pandas as pd

_TESTS = {"ks": "Kolmogorov-Smirnov", "cvm": "Cramér-von Mises", "ad": "Anderson-Darling"}
_SIGNIFICANT = 0.05


class Goodness:
    """The tests of one fit, with bootstrap p-values where they come quickly."""

    def __init__(self, fit: Fit) -> None:
        self.fit = fit
        # Turnbull's iteration, or a search over several shapes, makes each resample slow.
        self.most_units = 100 if overlap(distinct_rows(fit.data)) or len(fit.params) > 2 else 1_000
        self.cheap = fit.data.n <= self.most_units

    @cached_property
    def _table(self) -> pd.DataFrame:
        return self.fit.gof("bootstrap" if self.cheap else None)

    def section(self, title: str) -> Section:
        """Return the statistics and how they were found."""
        rows = [
            [_TESTS[name], number(row.statistic, 3), decimals(row.pvalue, 3)]
            for name, row in self._table.iterrows()
        ]
        reading = f"A p-value below {_SIGNIFICANT} speaks against the family."
        method = self._table.attrs["method"]
        if not self.cheap:
            reading = "Smaller is better."
            method = f"A report has p-values for up to {self.most_units:,} such units: use gof()."
        table = Table(["test", "statistic", "p-value"], rows)
        words = f"{self.fit.label} against the data. {reading}"
        return Section(title, [words], table, notes=[method, *self._table.attrs["notes"]])

    def in_words(self) -> str:
        """Judge by one test alone: Anderson and Darling's, where it applies."""
        pvalues = self._table["pvalue"][["ad", "ks"]].dropna()
        if pvalues.empty:
            return ""
        test, p = _TESTS[pvalues.index[0]], pvalues.iloc[0]
        finding = "speaks against" if p < _SIGNIFICANT else "finds nothing against"
        return f"The {test} test {finding} {self.fit.family} for these data (p = {p:.3f})."
