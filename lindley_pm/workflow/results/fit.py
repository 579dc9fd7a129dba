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
from lindley_pm.data.rows import Rows
from lindley_pm.errors import ConvergenceWarning, MethodError
from lindley_pm.families import shape_scale
from lindley_pm.families.frozen import FrozenDistribution
from lindley_pm.model.design import as_settings
from lindley_pm.model.likelihood import log_likelihood
from lindley_pm.model.model import Model
from lindley_pm.model.resamples import residual_rows
from lindley_pm.model.samples import Samples
from lindley_pm.numerics.namespace import Array, ieee_limits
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
from lindley_pm.workflow.methods import POSTERIOR_METHODS, method_name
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
        return f"{model_label(self.family, self.formula, self.fixed)} by {self.method}"

    @property
    def formula(self) -> str | None:
        """The formula, after its parameter's name unless that is the main one. None without any."""
        return self._model.formula

    @property
    def fixed(self) -> Mapping[str, float]:
        """The parameters that were not estimated."""
        return ReadOnlyDict(self._model.fixed)

    @cached_property
    def dist(self) -> FrozenDistribution:
        """The distribution at `params`; with covariates, that of the mean row of the design."""
        return self._frozen(self._model.centred(self._values)[: len(self._model.family.names)])

    def distribution(self, covariates: Any = None) -> FrozenDistribution:
        """Return the fitted distribution at settings of the covariates.

        Parameters
        ----------
        covariates
            A DataFrame, or a dict of values and lists, which broadcast. The distribution's
            parameters have a value for each setting, or are scalars if all values are.
        """
        if covariates is None and not self._model.designs:
            return self.dist
        settings, shape = as_settings(covariates, self._model.variables)
        with ieee_limits():
            each = self._model_at(settings).at_rows(self._model.centred(self._values)[:, None])
        return self._frozen([np.broadcast_to(x, len(settings)).reshape(shape) for x in each])

    def time_ratios(self, level: float = 0.95, kind: str | None = None) -> pd.DataFrame:
        """Return the factor by which a unit step of each term lengthens life.

        Parameters
        ----------
        level, kind
            As in `interval`.

        Returns
        -------
        DataFrame
            A row for each term; columns estimate, lower and upper. Above 1 is a longer life.

        Raises
        ------
        MethodError
            Unless the covariates act on a rate or scale of the lifetime, and on nothing else.
        """
        if reason := _why_no_time_ratios(self._model):
            raise MethodError(f"There are no time ratios: {reason}. Use predict(covariates=).")
        model, table = self._model, self.interval(level, kind)
        (design,), slopes = model.designs, model.places[model.spans[0]]
        estimates = [self.limits.get(name, value) for name, value in self.params.items()]
        with ieee_limits():
            logs = (
                shape_scale.scale_sign(model.family) * np.column_stack([estimates, table])[slopes]
            )
            ratios = np.exp(np.column_stack([logs[:, 0], np.sort(logs[:, 1:], axis=1)]))
        result = type(table)(
            ratios, index=list(design.terms), columns=["estimate", "lower", "upper"]
        )
        result.columns.name, result.attrs = table.columns.name, table.attrs
        return result

    def residuals(self) -> Lifetimes:
        """Return the Cox-Snell residuals: each row's fitted cumulative hazard at its times.

        They are censored as the data are, in the order of the rows that hold any unit, and follow
        the standard exponential law if the model is right.
        """
        model = self._model.take(self._sample.merged_into)
        lower, upper, entry, units = residual_rows(model, self._values, Rows.of(self.data))
        late = None if np.isneginf(entry).all() else np.maximum(entry, 0.0)
        return Lifetimes.from_intervals(np.maximum(lower, 0.0), upper, late, units)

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
        self,
        what: str,
        at: Any = None,
        level: float = 0.95,
        kind: str | None = None,
        *,
        given: float | None = None,
        covariates: Any = None,
    ) -> pd.DataFrame:
        """Return survival, hazard, quantiles or a mean, with an interval."""

    def forecast(
        self,
        horizons: ArrayLike,
        level: float = 0.95,
        *,
        ages: ArrayLike | None = None,
        count: ArrayLike | None = None,
        covariates: Any = None,
    ) -> pd.DataFrame:
        """Count the further failures within each horizon, among the units still running.

        The interval allows both for chance and for doubt about the parameters. That takes a
        posterior, so a point fit computes the same model's, and says so.

        Parameters
        ----------
        horizons
            Lengths of time from now. Failed units are not replaced.
        level
        ages, count
            Other units than the right-censored ones: `count` of them (by default 1) at each of
            the `ages` (by default 0).
        covariates
            Settings, as in `predict`, at each of which all the units are put in turn. Without it
            each running unit has its own.

        Returns
        -------
        DataFrame
            A row for each horizon. The estimate is the predictive mean, and lower and upper are
            predictive quantiles. ``attrs["units"]`` is the number of units.
        """
        from lindley_pm.workflow.predictions.average import Average

        average = Average.of_one(self._as_posterior)
        table = average.forecast(horizons, level, ages=ages, count=count, covariates=covariates)
        if (used := self._as_posterior) is not self or used.status != "ok":
            table.attrs["notes"].append(f"The forecast is from {used.label}: {used.status}.")
        return table

    @cached_property
    def _as_posterior(self) -> Fit:
        if self.method in POSTERIOR_METHODS:
            return self
        return self.refit("quadrature" if len(self.params) <= 2 else "nuts")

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

    def _frozen(self, free: Sequence[Array] | Array) -> FrozenDistribution:
        return FrozenDistribution(self._model.whole, tuple(self._model.with_fixed(free)))

    def _model_at(self, settings: pd.DataFrame) -> Model:
        """Return the model whose rows are these settings."""
        return Model(self._model.family, tuple(d.at(settings) for d in self._model.designs))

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


def model_label(family: str, formula: str | None, fixed: Mapping[str, float]) -> str:
    """Name a model, as in "weibull (alpha = 2) with sex + age"."""
    known = ", ".join(f"{name} = {value:g}" for name, value in fixed.items())
    return family + f" ({known})" * bool(known) + f" with {formula}" * (formula not in (None, "1"))


def _why_no_time_ratios(model: Model) -> str | None:
    family, probe = model.whole, np.array([0.5, 2.0])
    if not model.designs:
        return "the fit has no formula"
    if family.scale_index is None or (family.warp(probe) != probe).any():
        return f"{family.name} has no rate or scale, so covariates do not stretch its lifetimes"
    if [design.position for design in model.designs] != [model.family.scale_index]:
        return "covariates act on a shape, so the ratio differs between quantiles"
    return None


def interval_table(
    columns: Mapping[str, Array], index: Any, level: float, kind: str, words: str, **details: Any
) -> pd.DataFrame:
    """Return a table that says which kind of interval it holds, in print and in `attrs`."""
    import pandas as pd

    table = pd.DataFrame(dict(columns), index=index)
    table.columns.name = f"{100 * level:.10g}% {words}"
    table.attrs = {"kind": kind, "level": level, "notes": [], **details}
    return table
