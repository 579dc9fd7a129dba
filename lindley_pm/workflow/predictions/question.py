"""What a prediction is asked for, checked once."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from lindley_pm.errors import match_name
from lindley_pm.families.base import Family
from lindley_pm.numerics.namespace import Array

if TYPE_CHECKING:
    import pandas as pd

_ARGUMENTS = {
    "sf": "time",
    "hazard": "time",
    "quantile": "probability",
    "mean": None,
    "restricted_mean": "time",
}


@dataclass(frozen=True, eq=False)
class Question:
    """A quantity at several points, in each of several settings, for a unit of some age.

    The age is -inf for a new unit. Answers run through the points of one setting, then the next.
    """

    what: str
    at: Array
    age: float = -math.inf
    settings: pd.DataFrame | None = None

    @classmethod
    def of(
        cls, family: Family, what: str, at: Any, given: Any, settings: pd.DataFrame | None
    ) -> Question:
        """Check what is asked for, and where."""
        what, signed = match_name(what, _ARGUMENTS, "quantity"), family.support == "real"
        if given is not None and not (
            isinstance(given, Real) and math.isfinite(given) and (signed or float(given) >= 0)
        ):
            raise ValueError(f"given= must be one age that a unit can reach, not {given!r}.")
        age = -math.inf if given is None else float(given)
        if what == "mean":
            if at is not None:
                raise ValueError("The mean takes no at=.")
            return cls(what, np.zeros(1), age, settings)
        points = numbers(at)
        valid, needs = np.isfinite(points), "finite times"
        if what == "quantile":
            valid, needs = (points > 0) & (points < 1), "probabilities between 0 and 1"
        elif what == "restricted_mean" and not signed:
            valid, needs = valid & (points >= 0), "finite times that are not negative"
        if not valid.all():
            raise ValueError(f"{what} needs at=: one or a list of {needs}.")
        return cls(what, points, age, settings)

    @property
    def points(self) -> Array:
        """The point of each answer."""
        return np.tile(self.at, 1 if self.settings is None else len(self.settings))

    def index(self) -> pd.Index:
        """Return the labels of the answers."""
        name = _ARGUMENTS[self.what]
        return answer_index(self.settings, self.at if name else np.array(["mean"], object), name)


def numbers(values: Any) -> Array:
    """Return one number or a list of them as an array, and anything else as a NaN."""
    try:
        points = np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        return np.full(1, np.nan)
    return points if points.ndim == 1 and points.size else np.full(1, np.nan)


def answer_index(settings: pd.DataFrame | None, points: Array, name: str | None) -> pd.Index:
    """Label each point, and if there are settings, each point in each setting."""
    import pandas as pd

    if settings is None:
        return pd.Index(points, name=name)
    levels = [column.repeat(len(points)) for _, column in settings.items()]
    return pd.MultiIndex.from_arrays(
        [*levels, np.tile(points, len(settings))], names=[*settings.columns, name]
    )
