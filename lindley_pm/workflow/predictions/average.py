"""Predictions from a weighted mixture of posteriors. One posterior is a mixture of one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from lindley_pm.errors import MethodError
from lindley_pm.numerics.namespace import Array, ieee_limits
from lindley_pm.workflow.arguments import checked_share
from lindley_pm.workflow.display import listed, number, shortened
from lindley_pm.workflow.methods import POSTERIOR_METHODS
from lindley_pm.workflow.predictions import conditional, reach
from lindley_pm.workflow.predictions.failure_counts import count_summary
from lindley_pm.workflow.predictions.fleet import Fleet, checked_horizons
from lindley_pm.workflow.predictions.mixture import median_and_limits
from lindley_pm.workflow.predictions.quantities import Quantity, laws
from lindley_pm.workflow.predictions.question import Question, answer_index
from lindley_pm.workflow.predictions.settings import checked_settings
from lindley_pm.workflow.predictions.shares import shares, starts_flat
from lindley_pm.workflow.results.fit import Fit, interval_table, model_label
from lindley_pm.workflow.results.interval_kinds import POSTERIOR_KINDS, interval_kind

if TYPE_CHECKING:
    import pandas as pd

_POINTS = 16_000  # in all, shared out by weight
_FEWEST_POINTS, _MOST_VALUES = 1_000, 4_000_000
_NEGLIGIBLE = 1e-5


@dataclass(frozen=True, eq=False)
class Average:
    """Posteriors of the same data with their weights, and notes on those that were left out."""

    fits: tuple[Any, ...]
    weights: Array
    notes: tuple[str, ...] = ()
    offered: tuple[str, ...] = ()  # the covariates of all the fits, in the average or not

    @classmethod
    def of_one(cls, fit: Fit) -> Average:
        """Return a posterior on its own."""
        return cls((fit,), np.ones(1))

    @classmethod
    def of(cls, fits: Iterable[Fit], ic: str, expected: Iterable[str] = ()) -> Average:
        """Weigh one sound posterior of each model. `expected` names those that were tried."""
        fits = list(fits)
        posteriors = [fit for fit in fits if fit.method in POSTERIOR_METHODS]
        reasons = dict.fromkeys(expected, "could not be fitted")
        if not posteriors and not reasons:
            raise MethodError(
                'An average needs posteriors. Run compare with "quadrature" or "nuts" among its '
                "methods, or take the best fit's own predictions."
            )
        kept: dict[str, tuple[Fit, Array]] = {}
        # Quadrature has no Monte Carlo error, so it comes first.
        for fit in sorted(posteriors, key=lambda fit: fit.method != "quadrature"):
            if (name := model_name(fit)) not in kept:
                if isinstance(scores := _scores(fit, ic), str):
                    reasons[name] = scores
                else:
                    kept[name] = fit, scores
        signed = [name for name, (fit, _) in kept.items() if fit._model.family.support == "real"]
        for name in signed if len(signed) < len(kept) else ():
            reasons[name] = "negative times are possible"
            del kept[name]
        left = {name: why for name, why in reasons.items() if name not in kept}
        groups = {why: [name for name in left if left[name] == why] for why in left.values()}
        words = "; ".join(f"{listed(names)} ({why})" for why, names in groups.items())
        if not kept:
            raise MethodError(
                f"No posterior can be averaged: {words}. The table gives the reasons."
            )
        members, rows = zip(*kept.values(), strict=True)
        # Such families all give nearly the same early quantiles, however they differ later on.
        flat = np.array([starts_flat(fit._model.family) for fit in members])
        formulas = np.array([str(fit.formula) for fit in members])
        kin = np.outer(flat, flat) & (formulas[:, None] == formulas)
        weights = shares(np.array(rows), members[0]._sample.rows.units, kin)
        order = np.argsort(-weights, kind="stable")
        notes = (f"Left out of the average: {words}.",) * bool(left)
        return cls(tuple(members[i] for i in order), weights[order], notes, _variables(fits))

    @property
    def used(self) -> list[str]:
        """The covariates that a setting must give."""
        return list(self.offered or _variables(self.fits))

    def leaders(self, most: int, longest: int | None = None) -> list[tuple[str, Fit]]:
        """Return the leading fits by name and share. A formula that all have goes unnamed."""
        common = len({fit.formula for fit in self.fits}) == 1
        return [
            (f"{fit.family if common else model_name(fit, longest)} ({share:.0%})", fit)
            for fit, share in zip(self.fits[:most], self.weights, strict=False)
            if share > 0.005
        ]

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
        """Return the median of the quantity's mixed posterior, with an interval."""
        level, first = checked_share(level), self.fits[0]
        kind = interval_kind(kind or "eti", list(POSTERIOR_KINDS), "a posterior")
        settings = checked_settings(covariates, self.used, first.data)
        question = Question.of(first._model.family, what, at, given, settings)
        quantities = {fit: Quantity.of(fit, question) for fit in self.fits}
        if self.weights @ [q.reachable(fit._values) for fit, q in quantities.items()] < 0.5:
            raise unreachable(question.age)
        clouds, weights = self._clouds(len(question.points))
        values = np.hstack([quantities[fit](cloud) for fit, cloud in clouds.items()])
        summary = median_and_limits(values, weights, level, kind == "hdi")
        notes = self._notes(reach.times_of(question, summary[0]), settings)
        return self._table(summary, question.index(), level, kind, POSTERIOR_KINDS[kind], notes)

    def forecast(
        self,
        horizons: Any,
        level: float = 0.95,
        *,
        ages: Any = None,
        count: Any = None,
        covariates: Any = None,
    ) -> pd.DataFrame:
        """Return the predictive mean and limits of the number of further failures."""
        level, horizons, first = checked_share(level), checked_horizons(horizons), self.fits[0]
        own, settings = ages is None and count is None, None
        if own:
            fleet = Fleet.running(first.data, self.used)
        else:
            fleet = Fleet.given(ages, count, first._model.family.support == "real")
        fleets = [fleet]
        if covariates is not None or not own:
            settings = checked_settings(covariates, self.used, first.data)
        if settings is not None:
            fleets = [replace(fleet, settings=settings.iloc[[i]]) for i in range(len(settings))]
        summary = np.array([row for each in fleets for row in self._counts(each, horizons, level)])
        index, units = answer_index(settings, horizons, "horizon"), int(fleet.units.sum())
        notes = self._notes(np.array([fleet.ages.max() + horizons.max()]), settings)
        return self._table(summary.T, index, level, "predictive", "predictive", notes, units=units)

    def _counts(self, fleet: Fleet, horizons: Array, level: float) -> Iterator[Array]:
        models, ages = {fit: fleet.model_of(fit) for fit in self.fits}, fleet.ages[:, None]
        chances = [laws(model, fit._values[:, None]).sf(ages) for fit, model in models.items()]
        if self.weights @ [(chance > 0).all() for chance in chances] < 0.5:
            raise unreachable(ages.max())
        clouds, weights = self._clouds(4 * len(ages))
        each = [laws(models[fit], cloud) for fit, cloud in clouds.items()]
        for horizon in horizons:
            with ieee_limits():
                logs = np.hstack([conditional.logsf(law, ages + horizon, ages) for law in each])
            yield count_summary(logs, fleet.units, weights, level)

    def _clouds(self, width: int) -> tuple[dict[Fit, Array], Array]:
        """Return each posterior's points, fewer for a lighter one, and every point's weight."""
        wanted = np.clip(_MOST_VALUES // width, _FEWEST_POINTS, _POINTS)
        clouds, weights = {}, []
        for fit, weight in zip(self.fits, self.weights, strict=True):
            if weight > _NEGLIGIBLE:
                cloud = fit._posterior.cloud
                # At these strides, what is left of quadrature's lattice is still even.
                spare = cloud.shape[1] / (weight * wanted)
                stride = 2 ** int(np.log2(np.clip(spare, 1, max(1, cloud.shape[1] // 250))))
                clouds[fit] = cloud = cloud[:, stride // 2 :: stride]
                weights.append(np.full(cloud.shape[1], weight / cloud.shape[1]))
        every = np.concatenate(weights)
        return clouds, every / every.sum()

    def _notes(self, times: Array, settings: pd.DataFrame | None) -> list[str]:
        data = self.fits[0].data
        beyond = reach.time_notes(data, times, len(self.fits) > 1)
        return [*self.notes, *reach.setting_notes(data, settings), *beyond]

    def _table(
        self,
        summary: Array,
        index: Any,
        level: float,
        kind: str,
        words: str,
        notes: list,
        **more: Any,
    ) -> pd.DataFrame:
        columns = dict(zip(("estimate", "lower", "upper"), summary, strict=True))
        words += ", averaged" * (len(self.fits) > 1)
        return interval_table(columns, index, level, kind, words, notes=notes, **more)


def model_name(fit: Any, longest: int | None = None) -> str:
    """Name the family of a fit or of a table's row, with its formula if it has one."""
    formula = getattr(fit, "formula", None)
    return model_label(fit.family, formula and shortened(formula, longest), {})


def unreachable(age: float) -> ValueError:
    """Return the error for an age that the fit gives no chance."""
    return ValueError(f"No unit reaches the age {number(age)}: its chance of survival is 0.")


def _variables(fits: Iterable[Fit]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for fit in fits for name in fit._model.variables))


def _scores(fit: Fit, ic: str) -> Array | str:
    """Return the elpd of a unit of each row, or why the posterior cannot take part."""
    if fit.status != "ok":
        return fit.status
    try:
        values = fit._elpd(ic)._values
    except Exception:  # the ranking's notes give the cause
        return "not ranked"
    return values if np.isfinite(values).all() else "not ranked"
