"""The sections of a report that set one family's estimates side by side."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

from lindley_pm.report.family_estimates import SideBySide, estimate_text
from lindley_pm.report.records import kind_for
from lindley_pm.report.sections import Cell, Section, Table, reason
from lindley_pm.workflow.display import decimals, listed, number, rounded
from lindley_pm.workflow.predictions.reach import TIME_NOTE
from lindley_pm.workflow.predictions.unasked import quick_prediction, resamples_quickly
from lindley_pm.workflow.results.fit import Fit
from lindley_pm.workflow.results.interval_kinds import BOOTSTRAP_KINDS, interval_kind, kinds_of

if TYPE_CHECKING:
    import pandas as pd

_LIVES = {"B10 life": 0.1, "Median life": 0.5}
_COUNTS = {"10% quantile": 0.1, "Median": 0.5}


class EstimateTables:
    """The parameters and lives of each fit, with intervals of the wanted `kind` where it suits."""

    def __init__(self, main: Fit, shown: SideBySide, level: float, kind: str | None) -> None:
        self.main, self.shown, self.level, self.kind = main, shown, level, kind
        self.quantiles = _COUNTS if main.dist.family.discrete else _LIVES

    @cached_property
    def _lives(self) -> dict[str, pd.DataFrame | str]:
        return self._each(self._predict)

    def parameters(self, title: str) -> Section:
        """Return the estimates with their intervals, and how well each fits."""
        fits, intervals = self.shown.fits, self._each(self._interval)
        rows: list[list[Cell | str]] = [["status", *(fit.status for fit in fits.values())]]
        for name in self.main.params:
            cells = (
                Cell(estimate_text(f, name), _span(intervals[h], name)) for h, f in fits.items()
            )
            rows.append([name, *cells])
        rows += [
            [name, *[Cell(number(x), "fixed")] * len(fits)] for name, x in self.main.fixed.items()
        ]
        for label, name in {"log-likelihood": "loglik", "AIC": "aic", "BIC": "bic"}.items():
            rows.append([label, *(decimals(getattr(fit, name)) for fit in fits.values())])
        notes = _interval_notes(intervals)
        if "Posterior" in fits:
            notes.append("The posterior's figures are its medians.")
        if self.shown.added:
            added = listed([f"{h} (by {fits[h].method})" for h in self.shown.added])
            notes.append(f"Fitted for this report: {added}.")
        notes += [f"{heading} is left out. {why}" for heading, why in self.shown.absent.items()]
        return Section(title, table=Table(self._header(), rows), notes=notes)

    def lives(self, title: str) -> Section:
        """Return the 10% and 50% quantiles with their intervals."""
        unit = self.main.data.unit or ""
        rows: list[list[Cell | str]] = [
            [Cell(label, unit), *(self._life(heading, p) for heading in self.shown.fits)]
            for label, p in self.quantiles.items()
        ]
        notes = _interval_notes(self._lives)
        if any(fit.limits for fit in self.shown.fits.values()):
            notes.append("A boundary fit predicts with its limiting law, or the end of its search.")
        words = f"By {self.main.family} alone, taken as the right family."
        return Section(title, [words], Table(self._header(), rows), notes=notes)

    def _header(self) -> list[Cell | str]:
        labels = {
            h: f.label[f.label.rindex(f"by {f.method}") :] for h, f in self.shown.fits.items()
        }
        return ["", *(Cell(heading, label) for heading, label in labels.items())]

    def _life(self, heading: str, p: float) -> Cell:
        table = self._lives[heading]
        value = (
            self.shown.fits[heading].dist.ppf(p) if isinstance(table, str) else table.estimate[p]
        )
        return Cell(rounded(value, 4), _span(table, p, rounded))

    def _each(self, compute: Callable[[Fit], pd.DataFrame]) -> dict[str, pd.DataFrame | str]:
        """Return each fit's table, or the reason why it has none."""
        tables: dict[str, pd.DataFrame | str] = {}
        for heading, fit in self.shown.fits.items():
            try:
                tables[heading] = compute(fit)
            except Exception as error:  # the other columns still hold
                tables[heading] = reason(error)
        return tables

    def _interval(self, fit: Fit) -> pd.DataFrame:
        kind = kind_for(fit, self.kind)
        if kinds_of(fit.method)[0] in BOOTSTRAP_KINDS or kind in BOOTSTRAP_KINDS:
            self._check_affordable(fit, kind)
        return fit.interval(self.level, kind)

    def _predict(self, fit: Fit) -> pd.DataFrame:
        if (kind := kind_for(fit, self.kind)) in BOOTSTRAP_KINDS:
            self._check_affordable(fit, kind)
        return quick_prediction(fit, "quantile", list(self.quantiles.values()), self.level, kind)

    def _check_affordable(self, fit: Fit, kind: str | None) -> None:
        if not resamples_quickly(fit) and not (kind and fit is self.main):
            raise ValueError(
                "It needs a bootstrap, which a report runs for small samples only. "
                "The fit's interval() and predict() have no such limit."
            )


def checked_kind(kind: str | None, fits: list[Fit]) -> str | None:
    """Return the kind's own spelling, or raise an error if it suits none of the fits."""
    if kind is None or not fits:
        return None
    methods = list(dict.fromkeys(fit.method for fit in fits))
    allowed = list(dict.fromkeys(name for method in methods for name in kinds_of(method)))
    return interval_kind(kind, allowed, listed(methods))


def _span(table: pd.DataFrame | str, row: str | float, write: Callable = number) -> str:
    if isinstance(table, str) or table.loc[row].isna().any():
        return ""
    return f"{write(table.lower[row], 3)} to {write(table.upper[row], 3)}"


def _interval_notes(tables: dict[str, pd.DataFrame | str]) -> list[str]:
    sharing = defaultdict(list)
    for heading, table in tables.items():
        if isinstance(table, str):
            sharing[f"no interval. {table}"].append(heading)
        else:
            own = (note for note in table.attrs["notes"] if not note.startswith(TIME_NOTE))
            words = [f"{table.columns.name} interval.", *own]
            sharing[" ".join(words)].append(heading)
    return [f"{listed(headings)}: {words}" for words, headings in sharing.items()]
