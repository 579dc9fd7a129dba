"""The content of the report on a simulation study."""

from functools import partial
from math import isfinite
from typing import Any

from lindley_pm.report.pictures import study_pictures
from lindley_pm.report.sections import Cell, Page, Section, Table, guarded
from lindley_pm.study.result import Study
from lindley_pm.workflow.display import decimals, listed, number

_FIGURES = ("bias", "mse", "mse_all", "median_abs_error", "coverage", "width")
_STATUSES = ("ok", "boundary", "not_converged", "failed")
_NAMES = ["n", "method", "eta"]


def study_page(study: Study) -> Page:
    """Return the report on a study."""
    sections = [
        _design(study),
        _results(study),
        guarded("Figures", partial(study_pictures, study)),
        _statuses(study),
    ]
    return Page(f"Simulation study of {study.family}", [study.conclusion], True, sections)


def _design(study: Study) -> Section:
    table = study.table
    truth = listed([f"{name} = {number(value)}" for name, value in study.params.items()])
    censoring = "No unit was censored."
    if study.censoring:
        censoring = f"Each test ended at the time that {100 * study.censoring:g}% of units outlive."
    words = (
        f"Samples of {listed([str(n) for n in table['n'].unique()])} units were drawn from "
        f"{study.family} with {truth}: {study.replications:,} of each size. {censoring} Every "
        f"sample was fitted by {listed(list(table['method'].unique()))}."
    )
    return Section("What was simulated", [words])


def _results(study: Study) -> Section:
    rows = [
        [*_names(row), row["parameter"], *(_with_error(row, name) for name in _FIGURES)]
        for row in study.table.to_dict("records")
    ]
    table = Table([*_NAMES, "parameter", *_FIGURES], rows, left=4)
    words = "Under each figure is its Monte Carlo standard error."
    return Section("Error and coverage", [words], table, notes=study.notes)


def _statuses(study: Study) -> Section:
    rows = [
        [*_names(row), *(decimals(row[status], 3) for status in _STATUSES)]
        for row in study.table.drop_duplicates(_NAMES).to_dict("records")
    ]
    words = "The share of the fits with each status. Only an ok fit is a verified estimate."
    return Section("Diagnostics and warnings", [words], Table([*_NAMES, *_STATUSES], rows, left=3))


def _names(row: dict[str, Any]) -> list[Cell | str]:
    return [str(row["n"]), row["method"], number(row["eta"])]


def _with_error(row: dict[str, Any], name: str) -> Cell:
    error = row[f"{name}_se"]
    return Cell(number(row[name], 3), f"± {number(error, 2)}" if isfinite(error) else "")
