"""The functions of the parameters that a fit can predict."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from lindley_pm.errors import match_name
from lindley_pm.families.base import Family
from lindley_pm.families.frozen import FrozenDistribution
from lindley_pm.numerics.namespace import Array

if TYPE_CHECKING:
    import pandas as pd

_ARGUMENTS = {"sf": "time", "hazard": "time", "quantile": "probability", "mean": None}


@dataclass(frozen=True)
class Quantity:
    """Survival, hazard or a quantile at several points, or the mean."""

    family: Family
    what: str
    at: Array

    @classmethod
    def of(cls, family: Family, what: str, at: Any) -> Quantity:
        """Check what is asked for, and where."""
        what = match_name(what, _ARGUMENTS, "quantity")
        if what == "mean":
            if at is not None:
                raise ValueError("The mean takes no at=.")
            return cls(family, what, np.zeros(1))
        needs = "probabilities between 0 and 1" if what == "quantile" else "finite times"
        try:
            points = np.array(at, dtype=float, ndmin=1)
        except (TypeError, ValueError):
            points = np.full(1, np.nan)
        valid = (points > 0) & (points < 1) if what == "quantile" else np.isfinite(points)
        if points.ndim > 1 or not points.size or not valid.all():
            raise ValueError(f"{what} needs at=: one or a list of {needs}.")
        return cls(family, what, points)

    @property
    def smooth(self) -> bool:
        """Whether the quantity has a derivative in the parameters."""
        return not (self.family.discrete and self.what == "quantile")

    def __call__(self, params: Array) -> Array:
        """Return (points, m) for parameters of (parameters, m)."""
        law = FrozenDistribution(self.family, tuple(params))
        if self.what == "mean":
            return law.mean()[None]
        return getattr(law, "ppf" if self.what == "quantile" else self.what)(self.at[:, None])

    def unbounded(self, params: Array) -> Array:
        """Return the quantity on a scale without ends, where a Wald interval belongs."""
        if self.what == "sf":
            # The log cumulative hazard stays nearly linear in the links far into either tail.
            law = FrozenDistribution(self.family, tuple(params))
            return -np.log(-law.logsf(self.at[:, None]))
        return self(params) if self._signed else np.log(self(params))

    def bounded(self, values: Array) -> Array:
        """Return from the scale of `unbounded`."""
        if self.what == "sf":
            return np.exp(-np.exp(-values))
        return values if self._signed else np.exp(values)

    def index(self) -> pd.Index:
        """Return the labels of the points."""
        import pandas as pd

        name = _ARGUMENTS[self.what]
        return pd.Index(self.at, name=name) if name else pd.Index(["mean"])

    @property
    def _signed(self) -> bool:
        return self.family.support == "real" and self.what != "hazard"
