"""What every fit offers."""

from __future__ import annotations

import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from lindley_pm.classical.estimator import Estimator
from lindley_pm.data.lifetimes import Lifetimes
from lindley_pm.data.merging import Merged
from lindley_pm.errors import ConvergenceWarning
from lindley_pm.families.frozen import FrozenDistribution
from lindley_pm.model.likelihood import log_likelihood
from lindley_pm.model.model import Model
from lindley_pm.model.samples import Samples
from lindley_pm.numerics.namespace import Array
from lindley_pm.workflow.arguments import Seed, checked_seed
from lindley_pm.workflow.display import (
    Printable,
    ReadOnlyDict,
    Text,
    aligned,
    decimals,
    number,
    wrapped,
)
from lindley_pm.workflow.methods import method_name
from lindley_pm.workflow.results.elpd import Elpd

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Printable, ABC):
    """The immutable result of `fit`: a `PointFit` or a `PosteriorFit`.

    Attributes
    ----------
    method : str
    status : {"ok", "boundary", "not_converged"}
        Whether the result can be trusted.
    message : str
        Why it has that status, and what to do about it.
    loglik : float
        The log-likelihood at `params`, without any penalty.
    seed : int
        The seed of every random step, the given one or else one chosen at random.
    """

    method: str
    status: str
    message: str
    loglik: float
    seed: int
    _sample: Merged
    _model: Model
    _values: Array

    @property
    def family(self) -> str:
        """The family's name."""
        return self._model.family.name

    @property
    def label(self) -> str:
        """The fit in a few words, such as "weibull by mle"."""
        return f"{self.family} by {self.method}"

    @cached_property
    def dist(self) -> FrozenDistribution:
        """The distribution at `params`."""
        model = self._model
        free = model.centred(self._values)[: len(model.family.names)]
        return FrozenDistribution(model.whole, tuple(model.with_fixed(free)))

    @property
    def data(self) -> Lifetimes:
        """The data that were fitted."""
        return self._sample.data

    @property
    def n_distinct(self) -> int:
        """The number of distinct rows in the data, with which the cost of a refit grows."""
        return self._sample.rows.width

    @property
    def params(self) -> Mapping[str, float]:
        """The estimates or posterior medians. At a boundary, the finite end of the search."""
        return ReadOnlyDict(zip(self._model.names, self._values.tolist(), strict=True))

    @property
    def limits(self) -> Mapping[str, float]:
        """The end of its range that each runaway parameter tends to. Empty unless `boundary`."""
        return ReadOnlyDict()

    @property
    def aic(self) -> float:
        """Akaike's information criterion, at `params`."""
        return 2.0 * (len(self.params) - self.loglik)

    @property
    def aicc(self) -> float:
        """The AIC corrected for small samples: inf with fewer units than parameters plus 2."""
        k = len(self.params)
        spare = self.data.n - k - 1
        return self.aic + 2.0 * k * (k + 1) / spare if spare > 0 else math.inf

    @property
    def bic(self) -> float:
        """The Bayesian information criterion, with n the number of units, censored or not."""
        return len(self.params) * math.log(self.data.n) - 2.0 * self.loglik

    @abstractmethod
    def interval(self, level: float = 0.95, kind: str | None = None) -> pd.DataFrame:
        """Return an interval for each parameter, with the columns lower and upper."""

    @abstractmethod
    def predict(
        self, what: str, at: Any = None, level: float = 0.95, kind: str | None = None
    ) -> pd.DataFrame:
        """Return survival, hazard, quantiles or the mean, with an interval."""

    def log_likelihood(self, params: Mapping[str, ArrayLike]) -> Array:
        """Return the log-likelihood at other values of all `params`, which may be arrays."""
        if set(params) != set(self.params):
            raise ValueError(f"Give a value for each of {', '.join(self.params)}, and no other.")
        values = [np.asarray(params[name], dtype=float) for name in self.params]
        return log_likelihood(
            self._model, Samples.of(self._model.family, self._sample.rows), values
        )

    def refit(self, method: str) -> Fit:
        """Fit the same model to the same data by another method, with no warning of its status."""
        from lindley_pm.workflow.fitting import fit_quietly

        return fit_quietly(self._sample, self._model, method_name(method), 1.0, self.seed, {})

    def loo(self) -> Elpd:
        """Return the leave-one-out elpd, leaving out one unit at a time.

        A point estimate is refitted for each distinct row, up to 500 of them. NUTS uses PSIS,
        and quadrature integrates. An unreliable result comes with a `ConvergenceWarning`.
        """
        return self._announced(self._elpd("loo"))

    def waic(self) -> Elpd:
        """Return the widely applicable information criterion of a posterior, as an elpd."""
        return self._announced(self._elpd("waic"))

    def gof(
        self, pvalue: str | None = "bootstrap", *, replications: int = 999, seed: Seed = None
    ) -> pd.DataFrame:
        """Test the fit by Kolmogorov-Smirnov, Cramér-von Mises and Anderson-Darling.

        Parameters
        ----------
        pvalue
            ``"bootstrap"`` refits samples drawn from the fit, which allows for the estimation.
            ``"exact"`` treats the parameters as known, as the papers do, so its p-values are
            too large. None gives the statistics alone.
        replications
            The size of the bootstrap.
        seed
            By default the fit's own.

        Returns
        -------
        DataFrame
            Rows ks, cvm and ad; columns statistic and pvalue. ``attrs["method"]`` says how the
            p-values were found, and ``attrs["notes"]`` why any value is NaN.
        """
        from lindley_pm.workflow.goodness.pvalues import goodness_of_fit

        return goodness_of_fit(
            self._refitter,
            self._values,
            self._sample.rows,
            pvalue=pvalue,
            replications=replications,
            seed=self._seed(seed),
        )

    def summary(self, level: float = 0.95, kind: str | None = None) -> str:
        """Return the estimates, their intervals and the verdict as text.

        Parameters
        ----------
        level, kind
            As in `interval`.
        """
        return Text(self._text(self.interval(level, kind)))

    def __repr__(self) -> str:
        return self._text(None)

    @abstractmethod
    def _elpd(self, criterion: str) -> Elpd: ...

    @property
    @abstractmethod
    def _refitter(self) -> Estimator: ...

    @abstractmethod
    def _columns(self) -> dict[str, Sequence[str]]:
        """Return the printed columns that come before the interval."""

    def _seed(self, seed: Seed) -> int:
        return self.seed if seed is None else checked_seed(seed)

    def _announced(self, elpd: Elpd) -> Elpd:
        if elpd.warning:
            warnings.warn(f"{self.label}: {elpd.warning}", ConvergenceWarning, stacklevel=3)
        return elpd

    def _text(self, interval: pd.DataFrame | None) -> str:
        columns, notes = {"": list(self.params), **self._columns()}, []
        if interval is not None:
            columns |= {name: [number(x) for x in interval[name]] for name in interval}
            notes = [f"Interval: {interval.columns.name}.", *interval.attrs["notes"]]
        figures = {"log-likelihood": self.loglik, "AIC": self.aic, "BIC": self.bic}
        return "\n".join(
            [
                f"{self.label}: {self.status}",
                self.data.describe(),
                "",
                aligned([list(columns), *zip(*columns.values(), strict=True)]),
                "",
                ", ".join(f"{name} {decimals(value)}" for name, value in figures.items()),
                *map(wrapped, [*notes, self.message]),
            ]
        )


def interval_table(
    columns: Mapping[str, Array], index: Any, level: float, kind: str, words: str, **details: Any
) -> pd.DataFrame:
    """Return a table that says which kind of interval it holds, in print and in `attrs`."""
    import pandas as pd

    table = pd.DataFrame(dict(columns), index=index)
    table.columns.name = f"{100 * level:.10g}% {words}"
    table.attrs = {"kind": kind, "level": level, "notes": [], **details}
    return table
