"""Whether an answer lies beyond the data, and what it then rests on."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from lindley_pm.data.lifetimes import Lifetimes
from lindley_pm.numerics.namespace import Array
from lindley_pm.workflow.display import number, rounded, with_unit
from lindley_pm.workflow.predictions.question import Question
from lindley_pm.workflow.predictions.settings import is_measured, value_text

if TYPE_CHECKING:
    import pandas as pd

TIME_NOTE = "An answer well "
_WELL_BEYOND = 1.25


def times_of(question: Question, estimates: Array) -> Array:
    """Return the time that each answer speaks of."""
    return estimates if question.what in ("quantile", "mean") else question.points


def outside(data: Lifetimes, times: Array) -> tuple[Array, Array]:
    """Mark the times well before the first failure, and those well beyond the last time seen."""
    first, last = _span(data)
    return (times > 0) & (_WELL_BEYOND * times < first) & (
        first < np.inf
    ), times > _WELL_BEYOND * abs(last)


def time_notes(data: Lifetimes, times: Array, averaged: bool) -> list[str]:
    """Say on which sides the times leave the data."""
    (first, last), (early, late) = _span(data), outside(data, times)
    places = []
    if early.any():
        places.append(f"before the first failure ({with_unit(number(first), data.unit)})")
    if late.any():
        factor = times[np.isfinite(times)].max(initial=last) / last if last > 0 else 1.0
        far = f", here up to {rounded(factor, 2)} times as late," * bool(factor >= 2)
        places.append(f"beyond the longest time seen ({with_unit(number(last), data.unit)}){far}")
    tails = "the families' tails" if averaged else "the family's tail"
    basis = f"rests on the shape of {tails}, which these data cannot check."
    return [f"{TIME_NOTE}{' or '.join(places)} {basis}"] * bool(places)


def setting_notes(data: Lifetimes, settings: pd.DataFrame | None) -> list[str]:
    """Name each covariate that is set outside the range that it has in the data."""
    if settings is None:
        return []
    notes, known = [], data.covariates[data.count > 0]
    for name, column in settings.items():
        if is_measured(column) and is_measured(known[name]):
            low, high = known[name].min(), known[name].max()
            if len(beyond := column[(column < low) | (column > high)]):
                notes.append(
                    f"{name} = {value_text(beyond.iloc[0])} lies outside the data "
                    f"({value_text(low)} to {value_text(high)}), so the answer there rests on the "
                    "formula still holding."
                )
    return notes


def _span(data: Lifetimes) -> tuple[float, float]:
    lower, upper = data.lower[data.count > 0], data.upper[data.count > 0]
    return upper.min(), np.where(np.isfinite(upper), upper, lower).max()
