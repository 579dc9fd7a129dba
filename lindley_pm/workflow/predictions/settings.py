"""The values of the covariates at which a prediction is made."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from lindley_pm.data.lifetimes import Lifetimes
from lindley_pm.errors import DataError, MethodError, match_name
from lindley_pm.model.design import as_settings
from lindley_pm.workflow.display import listed, number

if TYPE_CHECKING:
    import pandas as pd

MOST_SETTINGS = 6  # that are shown unasked


def checked_settings(covariates: Any, used: Sequence[str], data: Lifetimes) -> pd.DataFrame | None:
    """Return the columns that the formulas use, or None if there is no formula."""
    if covariates is None:
        if used:
            raise MethodError(
                f"The prediction depends on {listed(used)}. Give covariates= (--setting), such as "
                f"{usual_settings(data, used).to_dict('records')[0]}."
            )
        return None
    if not used:
        raise MethodError("covariates= (--setting) needs a fit with a formula, and this has none.")
    frame = as_settings(covariates, used)[0]
    if missing := [name for name in used if name not in frame]:
        for name in frame.columns.difference(data.covariates.columns):
            match_name(str(name), used, "covariate")
        raise DataError(f"covariates= (--setting) needs a value for {listed(missing)}.")
    frame = frame[[name for name in frame if name in used]]
    return frame


def usual_settings(data: Lifetimes, used: Sequence[str]) -> pd.DataFrame:
    """Return the data's own settings if they are few, and otherwise some typical ones.

    Those vary the first column with few values, or else the first column's quartiles. The other
    columns stay at their median or their commonest level.
    """
    frame = data.covariates[list(used)][data.count > 0]
    if len(distinct := frame.drop_duplicates()) <= MOST_SETTINGS:
        return distinct.sort_values(list(used)).reset_index(drop=True)
    columns: dict[str, Any] = {name: _spread(frame[name], [0.5])[0] for name in used}
    few = [name for name in used if frame[name].nunique() <= MOST_SETTINGS]
    varied = frame[(few or used)[0]]
    columns[varied.name] = sorted(varied.unique()) if few else _spread(varied, [0.25, 0.5, 0.75])
    return as_settings(columns, used)[0].drop_duplicates(ignore_index=True)


def is_measured(column: pd.Series) -> bool:
    """Say whether a column holds numbers, and not levels."""
    return column.dtype.kind in "iuf"


def in_words(setting: Mapping[Any, Any]) -> str:
    """Write one setting as "temp = 130, supplier = A"."""
    return ", ".join(f"{name} = {value_text(value)}" for name, value in setting.items())


def value_text(value: Any) -> str:
    """Write a covariate's value. A level stays as it is."""
    return number(value, 6) if isinstance(value, float) else str(value)


def _spread(column: pd.Series, shares: list[float]) -> list:
    if is_measured(column):
        return list(column.quantile(shares, interpolation="nearest"))
    return list(column.value_counts().index[: len(shares)])
