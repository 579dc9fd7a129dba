"""The units whose failures a forecast counts."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from lindley_pm.data.lifetimes import Lifetimes
from lindley_pm.errors import DataError
from lindley_pm.model.model import Model
from lindley_pm.numerics.namespace import Array
from lindley_pm.workflow.predictions.question import numbers

if TYPE_CHECKING:
    import pandas as pd

    from lindley_pm.workflow.results.fit import Fit


@dataclass(frozen=True, eq=False)
class Fleet:
    """Groups of equal units. `settings` has a row for each group, or one for all, or is None."""

    ages: Array
    units: Array
    settings: pd.DataFrame | None = None

    @classmethod
    def running(cls, data: Lifetimes, used: list[str]) -> Fleet:
        """Return the right-censored units, each with its own values of the `used` covariates."""
        import pandas as pd

        running = (data.upper == np.inf) & (data.count > 0)
        if not running.any():
            raise DataError(
                "No unit in these data is still running, so there is nothing to forecast. For "
                "other units, give forecast() their ages= and count=."
            )
        settings = data.covariates[used][running] if used else pd.DataFrame()
        keys = [data.lower[running], *(pd.factorize(c)[0] for _, c in settings.items())]
        _, first, group = np.unique(keys, axis=1, return_index=True, return_inverse=True)
        units = np.bincount(group.ravel(), data.count[running]).astype(np.int64)
        return cls(keys[0][first], units, settings.iloc[first] if used else None)

    @classmethod
    def given(cls, ages: Any, count: Any, signed: bool) -> Fleet:
        """Return `count` units at each of the `ages`. By default they are new, and one of each."""
        ages, count = numbers(0 if ages is None else ages), numbers(1 if count is None else count)
        if not (np.isfinite(ages) & ((ages >= 0) | signed)).all():
            raise ValueError("ages= must be one or a list of finite ages that are not negative.")
        if (
            not ((count >= 0) & (count < 2**53) & (count == np.floor(count))).all()
            or not count.any()
        ):
            raise ValueError("count= must hold whole numbers of units, and at least one unit.")
        if len(ages) != len(count) and min(len(ages), len(count)) > 1:
            raise ValueError(f"There are {len(ages)} ages and {len(count)} counts.")
        ages, count = np.broadcast_arrays(ages, count)
        ages, group = np.unique(ages[count > 0], return_inverse=True)
        return cls(ages, np.bincount(group, count[count > 0]).astype(np.int64))

    def model_of(self, fit: Fit) -> Model:
        """Return the fit's model with a row for each group, or one for all."""
        return fit._model_at(self.settings) if fit._model.designs else fit._model


def checked_horizons(horizons: Any) -> Array:
    """Return the lengths of time ahead."""
    points = numbers(horizons)
    if not (np.isfinite(points) & (points >= 0)).all():
        raise ValueError("A forecast needs one or a list of finite horizons that are not negative.")
    return points
