"""Whether an answer lies beyond the data, and what it then rests on."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from lindley_pm.data.lifetimes import Lifetimes
from lindley_pm.model.follow_up import SHORT_FOLLOW_UP
from lindley_pm.numerics.namespace import Array, ieee_limits
from lindley_pm.workflow.display import number, rounded, with_unit
from lindley_pm.workflow.predictions.question import Question
from lindley_pm.workflow.predictions.settings import is_measured, value_text

if TYPE_CHECKING:
    import pandas as pd

    from lindley_pm.workflow.results.fit import Fit

TIME_NOTE = "An answer well "
_WELL_BEYOND, _MOST_UNSEEN = 1.25, 0.01
_MOST_MISSED = 4.0  # failures; under the right law, more are missed in under 2% of samples


def times_of(question: Question, estimates: Array) -> Array:
    """Return the time that each answer speaks of."""
    return estimates if question.what in ("quantile", "mean") else question.points


def outside(data: Lifetimes, times: Array) -> tuple[Array, Array]:
    """Mark the times well before the first failure, and those well beyond the last time seen."""
    first, last = span(data)
    early = (times > 0) & (_WELL_BEYOND * times < first) & (first < np.inf)
    return early, times > _WELL_BEYOND * abs(last)


def time_notes(data: Lifetimes, times: Array, averaged: bool) -> list[str]:
    """Say on which sides the times leave the data."""
    (first, last), (early, late) = span(data), outside(data, times)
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


def entry_notes(fit: Fit) -> list[str]:
    """Say so if the fit puts failures at ages when no unit was watched."""
    start = fit._sample.rows.entry.min()
    if not (unseen := fit.dist.cdf(start)) > _MOST_UNSEEN:
        return []
    return [
        f"No unit was watched before the age {with_unit(number(start), fit.data.unit)}. The lives "
        f"are those of new units, and count on about {unseen:.0%} having failed by then, which "
        "these data cannot check. predict(given=) does without that."
    ]


def plateau_notes(fit: Fit) -> list[str]:
    """Say so if the fit expects failures after they have stopped, or a plateau that is not seen."""
    data, family = fit.data, fit._model.whole
    if SHORT_FOLLOW_UP in fit.message:
        return [SHORT_FOLLOW_UP]
    if fit._model.designs or family.defective or family.discrete or not data.n_events:
        return []
    rows = fit._sample.rows
    last = rows.upper[rows.upper < np.inf].max()
    later = rows.lower > last
    since = np.maximum(rows.entry[later], last)
    with ieee_limits():
        missed = rows.units[later] @ (fit.dist.logsf(since) - fit.dist.logsf(rows.lower[later]))
    if not missed > _MOST_MISSED:
        return []
    return [
        f"No unit failed after {with_unit(number(last), data.unit)}, though {fit.family} expects "
        f"about {rounded(missed, 2)} failures there. If some units never fail, this answer is too "
        "gloomy at long times: try the family cure(weibull)."
    ]


def span(data: Lifetimes) -> tuple[float, float]:
    """Return the time by which the first unit had failed, and the longest time seen."""
    lower, upper = data.lower[data.count > 0], data.upper[data.count > 0]
    return upper.min(), np.where(np.isfinite(upper), upper, lower).max()
