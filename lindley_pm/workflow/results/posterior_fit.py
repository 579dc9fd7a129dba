"""The result of a Bayesian method."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from lindley_pm.bayes.posterior import MOST_ROWS, Posterior, RowScores
from lindley_pm.classical.estimator import Estimator
from lindley_pm.errors import MethodError
from lindley_pm.numerics.namespace import Array
from lindley_pm.workflow.arguments import Seed, checked_share
from lindley_pm.workflow.display import number
from lindley_pm.workflow.predictions.average import Average
from lindley_pm.workflow.results.elpd import Elpd
from lindley_pm.workflow.results.fit import Fit, interval_table
from lindley_pm.workflow.results.interval_kinds import POSTERIOR_KINDS, interval_kind

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class PosteriorFit(Fit):
    """A posterior, with all that `Fit` has. Its `params` are medians: a mean can be infinite."""

    _posterior: Posterior

    @property
    def prior(self) -> str:
        """The prior, in words."""
        return self._posterior.target.prior.describe()

    @property
    def diagnostics(self) -> pd.DataFrame:
        """By parameter: r_hat, ess_bulk and ess_tail for NUTS, or grid_error for quadrature."""
        import pandas as pd

        return pd.DataFrame(self._posterior.diagnostics, index=list(self.params), copy=True)

    @property
    def draws(self) -> Mapping[str, Array]:
        """A copy of each parameter's draws, as (chains, draws), without importing ArviZ."""
        return dict(zip(self.params, self._posterior.draws.copy(), strict=True))

    @cached_property
    def idata(self) -> Any:
        """The installed ArviZ's own container, with the draws in the units of the data.

        Its log_likelihood group has a column for each unit, censored or not. Beyond 20,000 units
        it has one for each distinct row, with the counts in constant_data; then use `loo`, as
        ArviZ's own would not weight the rows. Beyond 20,000 distinct rows the group is left out.
        """
        from lindley_pm.bayes.inference_data import inference_data

        return inference_data(self._posterior, self._row_of_unit())

    def posterior_predictive(self, seed: Seed = None, *, censored: bool = True) -> Any:
        """Return a copy of `idata` with a new sample for each draw, for ArviZ's predictive plots.

        Parameters
        ----------
        seed
            By default the fit's own.
        censored
            Whether each sample is censored as the data were, so that it compares with them. A
            unit's time is then the end of its interval, or when it was last seen working. If
            False, it is the lifetime itself. Either way a unit outlives its entry time.
        """
        from lindley_pm.bayes.inference_data import inference_data
        from lindley_pm.bayes.predictive import predictive_times

        if (units := self._row_of_unit()) is None:
            raise MethodError(f"A predictive sample is drawn for up to {MOST_ROWS:,} units.")
        # A stream of its own: the fit's seed has already made the draws.
        rng = np.random.default_rng([self._seed(seed), 1])
        times = predictive_times(self._posterior, units, censored, rng)
        return inference_data(self._posterior, units, times)

    def interval(self, level: float = 0.95, kind: str | None = None) -> pd.DataFrame:
        """Return a credible interval for each parameter.

        Parameters
        ----------
        level
        kind
            ``"eti"``, equal-tailed (the default), or ``"hdi"``, the shortest.

        Returns
        -------
        DataFrame
            Columns lower and upper. ``attrs`` holds `kind` and `level`.
        """
        level = checked_share(level)
        kind = interval_kind(kind or "eti", list(POSTERIOR_KINDS), self.method)
        if kind == "hdi":
            lower, upper = self._posterior.hdi(level).T
        else:
            lower, upper = self._posterior.quantiles(0.5 + np.array([-0.5, 0.5]) * level).T
        columns = {"lower": lower, "upper": upper}
        return interval_table(columns, list(self.params), level, kind, POSTERIOR_KINDS[kind])

    def predict(
        self,
        what: str,
        at: Any = None,
        level: float = 0.95,
        kind: str | None = None,
        *,
        given: float | None = None,
        covariates: Any = None,
    ) -> pd.DataFrame:
        """Return the posterior median of survival, hazard, quantiles or a mean.

        Parameters
        ----------
        what
            ``"sf"``, ``"hazard"``, ``"quantile"``, ``"mean"`` or ``"restricted_mean"``, which is
            the mean of min(X, `at`).
        at
            Times, or for a quantile probabilities of failure: 0.1 gives the B10 life.
        level, kind
            As in `interval`.
        given
            An age that the unit has survived to. Times, quantiles and means stay ages.
        covariates
            For a fit with a formula, the settings: a DataFrame, or a mapping of each column to
            one value or to a list.

        Returns
        -------
        DataFrame
            A row for each setting and point; columns estimate, lower and upper.
            ``attrs["notes"]`` says if an answer lies beyond the data.
        """
        average = Average.of_one(self)
        return average.predict(what, at, level, kind, given=given, covariates=covariates)

    def _elpd(self, criterion: str) -> Elpd:
        scores = self._left_out if criterion == "loo" else self._posterior.waic()
        values, in_sample, method, warning, pareto_k = scores
        return Elpd(method, warning, (), self._sample, values, in_sample, pareto_k)

    @cached_property
    def _left_out(self) -> RowScores:
        return self._posterior.loo()

    @property
    def _refitter(self) -> Estimator:
        # The mode on the link scale is the quick estimate that is closest to the medians.
        jeffreys = not self._posterior.target.prior.given
        return Estimator(self._model, "map_unconstrained" if jeffreys else "mle")

    def _row_of_unit(self) -> Array | None:
        return self._sample.row_of_unit() if self.data.n <= MOST_ROWS else None

    def _columns(self) -> dict[str, Sequence[str]]:
        return {"median": [number(value) for value in self.params.values()]}
