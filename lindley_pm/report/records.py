"""Results as plain records, for strict JSON."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from lindley_pm.data import DATASETS, Lifetimes, load_dataset
from lindley_pm.families.registry import get_family, list_families
from lindley_pm.workflow.results.interval_kinds import kinds_of

if TYPE_CHECKING:
    import pandas as pd

    from lindley_pm.study.result import Study
    from lindley_pm.workflow.results.compared import Comparison
    from lindley_pm.workflow.results.fit import Fit

Record = dict[str, Any]
FORMAT_VERSION = 1


def as_json(record: Record | list[Record]) -> str:
    """Return strict JSON, in which NaN and the infinities are null."""
    if isinstance(record, dict):
        record = {"format_version": FORMAT_VERSION, **record}
    return json.dumps(_finite(record), indent=2, allow_nan=False)


def fit_record(fit: Fit, level: float, kind: str | None, tests: pd.DataFrame | None) -> Record:
    """Return a fit. A parameter that runs off is null, and `limits` says where it runs to."""
    interval = fit.interval(level, kind)
    record = {
        "family": fit.family,
        "method": fit.method,
        "status": fit.status,
        "message": fit.message,
        **_data_record(fit.data),
        "params": {name: None if name in fit.limits else x for name, x in fit.params.items()},
        "limits": {name: f"{end:g}" for name, end in fit.limits.items()},
        **{name: getattr(fit, name) for name in ("loglik", "aic", "aicc", "bic", "seed")},
        "intervals": interval.to_dict("index"),
        "interval": interval.attrs,
    }
    if tests is not None:
        record["gof"] = {**tests.to_dict("index"), **tests.attrs}
    return record


def comparison_record(comparison: Comparison, level: float, kind: str | None) -> Record:
    """Return a comparison, with its best fit in full."""
    best = comparison.best
    return {
        **_data_record(comparison.data),
        **{name: getattr(comparison, name) for name in ("ic", "seed", "conclusion", "notes")},
        "best": best and fit_record(best, level, kind_for(best, kind), None),
        "table": comparison.table.to_dict("records"),
    }


def study_record(study: Study) -> Record:
    """Return a study's settings and its table."""
    names = "family params replications seed level censoring conclusion notes"
    settings = {name: getattr(study, name) for name in names.split()}
    return {**settings, "table": study.table.to_dict("records")}


def family_records() -> list[Record]:
    """Return every family's parameters, support and source."""
    return [
        {
            "name": family.name,
            "parameters": {p.name: p.describe() for p in family.parameters},
            "support": family.support,
            "source": family.source,
        }
        for family in map(get_family, list_families())
    ]


def dataset_records() -> list[Record]:
    """Return every bundled data set's size and credit."""
    return [
        {"name": name, "n": load_dataset(name).n, **asdict(about)}
        for name, about in DATASETS.items()
    ]


def kind_for(fit: Fit, kind: str | None) -> str | None:
    """Return the kind of interval if the fit has it, and otherwise None for its default."""
    return kind if kind in kinds_of(fit.method) else None


def _data_record(data: Lifetimes) -> Record:
    return {"source": data.name, "read": data.notes, "n": data.n, "n_events": data.n_events}


def _finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
