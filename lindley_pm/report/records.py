"""Results as plain records, for strict JSON."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from lindley_pm.data import DATASETS, Lifetimes, load_dataset
from lindley_pm.errors import MethodError
from lindley_pm.families.registry import get_family, list_families
from lindley_pm.workflow.predictions.answer import Answer, Request, answer
from lindley_pm.workflow.predictions.average import Average, model_name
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
    return json.dumps(_finite(record), indent=2, allow_nan=False, default=str)


def fit_record(fit: Fit, request: Request, tests: pd.DataFrame | None) -> Record:
    """Return a fit. A parameter that runs off is null, and `limits` says where it runs to."""
    interval = fit.interval(request.level, request.kind)
    record = {
        "family": fit.family,
        "formula": fit.formula,
        "fixed": fit.fixed,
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
    if (ratios := time_ratios(fit, request.level, request.kind)) is not None:
        record["time_ratios"] = ratios.to_dict("index")
    if request.asks:
        record |= _answer_record(answer(fit, request))
    if tests is not None:
        record["gof"] = {**tests.to_dict("index"), **tests.attrs}
    return record


def comparison_record(comparison: Comparison, request: Request) -> Record:
    """Return a comparison, with its answer and its best fit in full."""
    best, source, weights = comparison.best, comparison._source, {}
    if isinstance(source, Average):
        weights = dict(zip(map(model_name, source.fits), source.weights.tolist(), strict=True))
    return {
        **_data_record(comparison.data),
        **_answer_record(comparison._answer(request)),
        "weights": weights,
        **{name: getattr(comparison, name) for name in ("ic", "seed", "conclusion", "notes")},
        "best": best
        and fit_record(best, Request(request.level, kind_for(best, request.kind)), None),
        "table": comparison.table.to_dict("records"),
    }


def time_ratios(fit: Fit, level: float, kind: str | None) -> pd.DataFrame | None:
    """Return the fit's time ratios, if it has any."""
    try:
        return fit.time_ratios(level, kind)
    except MethodError:
        return None


def _answer_record(found: Answer | None) -> Record:
    record: Record = {"answer": None, "predictions": []}
    if found is None:
        return record
    record["answer"] = {
        "text": " ".join(found.sentences),
        "level": found.level,
        "notes": found.notes,
    }
    for line in found.lines:
        figures = {
            name: getattr(line, name) for name in ("estimate", "lower", "upper", "beyond_data")
        }
        if line.what == "forecast":
            record.setdefault("forecast", []).append({"horizon": line.at, **figures})
        else:
            record["predictions"].append(
                {"what": line.what, "at": line.at, "setting": line.setting, **figures}
            )
    return record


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
    sizes = {"n": data.n, "n_events": data.n_events}
    return {"source": data.name, "read": data.notes, **sizes, "unit": data.unit}


def _finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
