"""The expected log predictive density of a fit."""

from dataclasses import dataclass

import numpy as np

from lindley_pm.data.merging import Merged
from lindley_pm.numerics.namespace import Array, ieee_limits
from lindley_pm.workflow.display import Printable, decimals, wrapped


@dataclass(frozen=True, eq=False, repr=False)
class Elpd(Printable):
    """An estimate of how well a fit predicts new units. Higher is better.

    Attributes
    ----------
    method : str
        How it was computed.
    warning : str or None
        Why it may be unreliable.
    notes : tuple of str
        What else to know about it.
    """

    method: str
    warning: str | None
    notes: tuple[str, ...]
    _sample: Merged
    _values: Array
    _in_sample: Array
    _pareto_k: Array | None = None

    @property
    def elpd(self) -> float:
        """The sum over the units of the log predictive density."""
        return float(self._values @ self._sample.rows.units)

    @property
    def se(self) -> float:
        """The standard error of `elpd`."""
        return standard_error_of_sum(self._values, self._sample.rows.units)

    @property
    def p(self) -> float:
        """The effective number of parameters: the in-sample log density less `elpd`."""
        return float(self._in_sample @ self._sample.rows.units) - self.elpd

    @property
    def pointwise(self) -> Array:
        """The value for each unit, in the order of the rows. A row repeats by its count."""
        return self._values[self._sample.row_of_unit()]

    @property
    def pareto_k(self) -> Array | None:
        """The PSIS diagnostic of each unit, or None if no importance sampling was used."""
        return None if self._pareto_k is None else self._pareto_k[self._sample.row_of_unit()]

    def __repr__(self) -> str:
        figures = f"elpd {decimals(self.elpd)}, se {decimals(self.se)}, p {decimals(self.p)}"
        lines = [f"{figures} ({self.method})", *self.notes, self.warning or ""]
        return "\n".join(wrapped(line) for line in lines if line)


def standard_error_of_sum(values: Array, units: Array) -> float:
    """Return the standard error of the sum over all units, given a value for each row."""
    with ieee_limits():
        return float(np.sqrt((values - np.average(values, weights=units)) ** 2 @ units))
