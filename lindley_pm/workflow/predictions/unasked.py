"""Predictions for a summary or a figure, whose intervals must not keep the user waiting."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from lindley_pm.classical.objectives import DISTANCES
from lindley_pm.workflow.predictions.average import Average
from lindley_pm.workflow.predictions.quantities import Quantity
from lindley_pm.workflow.predictions.question import Question
from lindley_pm.workflow.results.fit import Fit, interval_table
from lindley_pm.workflow.results.interval_kinds import POSTERIOR_KINDS
from lindley_pm.workflow.results.point_fit import PointFit

if TYPE_CHECKING:
    import pandas as pd

_MOST_PROFILED = 30_000  # distinct rows times answers
_MOST_ROWS_RESAMPLED = 500  # a few seconds of bootstrap, with up to two parameters


def leader(source: Average | Fit) -> Fit:
    """Return the fit itself, or the one with the largest share."""
    return source.fits[0] if isinstance(source, Average) else source


def covariates_of(source: Average | Fit) -> list[str]:
    """Return the columns that a prediction needs."""
    return source.used if isinstance(source, Average) else list(source._model.variables)


def quick_prediction(
    source: Average | Fit,
    what: str,
    at: Any,
    level: float,
    kind: str | None = None,
    given: float | None = None,
    settings: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Predict with `kind` if it suits. Otherwise a slow default gives way to Wald, or to none."""
    fit = leader(source)
    question = Question.of(fit._model.family, what, at, given, settings)
    if not isinstance(fit, PointFit):
        kind = kind if kind in POSTERIOR_KINDS else None
        return source.predict(what, at, level, kind, given=given, covariates=settings)
    quantity, slow = Quantity.of(fit, question), None
    kinds = fit._prediction_kinds(quantity, level)
    if kind not in kinds:
        kind = None
        if "profile" not in kinds:
            slow = None if resamples_quickly(fit) else "a bootstrap"
        elif fit.n_distinct * len(question.points) > _MOST_PROFILED:
            kind, slow = ("wald", None) if "wald" in kinds else (None, "a profile of many rows")
    if slow is None:
        return fit.predict(what, at, level, kind, given=given, covariates=settings)
    estimate = quantity(fit._values[:, None])[:, 0]
    columns = {"estimate": estimate, "lower": np.nan * estimate, "upper": np.nan * estimate}
    note = f"The interval needs {slow}, so it is left to the fit's predict()."
    table = interval_table(columns, question.index(), level, "none", "", notes=[note])
    return table.rename_axis(columns="no")


def resamples_quickly(fit: Fit) -> bool:
    """Say whether a bootstrap of the fit takes no more than a few seconds."""
    rows = fit.data.n if fit.method in DISTANCES else fit.n_distinct
    return rows <= _MOST_ROWS_RESAMPLED // (10 if len(fit.params) > 2 else 1)
