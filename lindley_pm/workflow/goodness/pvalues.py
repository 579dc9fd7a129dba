"""Goodness of fit: Kolmogorov-Smirnov, Cramér-von Mises and Anderson-Darling, with p-values."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from numbers import Integral
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lindley_pm.classical.estimates import BOUNDARY, NOT_CONVERGED, cut_short
from lindley_pm.classical.estimator import Estimator
from lindley_pm.data import nonparametric, resampling
from lindley_pm.data.nonparametric import Steps
from lindley_pm.data.rows import Rows, batches
from lindley_pm.data.suitability import shortfall
from lindley_pm.errors import MethodError, match_name
from lindley_pm.families.base import Family
from lindley_pm.families.builtin.exponential import EXPONENTIAL
from lindley_pm.model.model import Model
from lindley_pm.model.resamples import residual_rows, simulate_rows
from lindley_pm.numerics.namespace import Array, ieee_limits
from lindley_pm.workflow.goodness.distances import Fitted, kolmogorov_smirnov, quadratic

if TYPE_CHECKING:
    import pandas as pd

STATISTICS = ("ks", "cvm", "ad")
MOST_LIFETIMES = 20_000_000  # units times replications

# Counts and intervals often give equal ks, which refits reproduce only to about this.
_TIED_WITHIN = np.array([1e-6, 0.0, 0.0])
_STANDARD = Fitted(EXPONENTIAL, [np.ones(1)], -np.inf)
_BY_RESIDUALS = "The Cox-Snell residuals are tested against the standard exponential law."


class _PValues(NamedTuple):
    values: Array
    label: str
    method: str
    notes: tuple[str, ...] = ()


def ks_distances(fits: Iterable[tuple[Model, Array]], rows: Rows) -> list[float]:
    """Return the Kolmogorov-Smirnov distance of each fit from one sample of any kind.

    A fit is a model and its parameters. Its distance is NaN if one of them is not finite.
    """
    # The estimate is the costly part, and depends on a family only through its support.
    curves: dict[str, tuple[float, Steps]] = {}
    distances = []
    for model, params in fits:
        family = model.family
        if model.designs:
            distances.append(float(_statistics(model, params[:, None], rows, rows)[0, 0]))
            continue
        if family.support not in curves:
            seen = _as_intervals(family, nonparametric.aligned(rows))
            curves[family.support] = seen.entry.min(), nonparametric.estimate(seen)
        start, steps = curves[family.support]
        distance = kolmogorov_smirnov(Fitted(family, list(params), start), steps)
        distances.append(float(distance) if np.isfinite(params).all() else np.nan)
    return distances


def goodness_of_fit(
    estimator: Estimator,
    params: Array,
    rows: Rows,
    *,
    pvalue: str | None = "bootstrap",
    replications: int = 999,
    seed: int,
) -> pd.DataFrame:
    """Test a fit against the sample that it came from.

    The fit is compared with the empirical distribution, or with Kaplan-Meier's or Turnbull's
    estimate where there is censoring or late entry. Counts and left- or interval-censored data
    have the Kolmogorov-Smirnov distance only.

    Parameters
    ----------
    estimator
        The family, and the method that refits each bootstrap sample.
    params
        The fitted parameters, in the family's order.
    rows
        One sample.
    pvalue
        ``"bootstrap"`` draws samples from the fit, observes them as the data were and refits
        each. ``"exact"`` treats the parameters as known in advance, as the papers do, which
        makes the p-values too large. None gives the statistics alone.
    replications, seed
        The number of bootstrap samples, and their seed.

    Returns
    -------
    DataFrame
        The columns statistic and pvalue for the rows ks, cvm and ad, with NaN for what does not
        apply. ``attrs["method"]`` says how the p-values were got, and ``attrs["notes"]`` lists
        what does not apply and how the refits went.

    Raises
    ------
    MethodError
        For exact p-values unless the data are complete and continuous, and if units times
        replications exceeds `MOST_LIFETIMES`.
    """
    import pandas as pd

    model, family, params = estimator.model, estimator.model.family, np.asarray(params, dtype=float)
    if pvalue is not None:
        pvalue = match_name(pvalue, ("bootstrap", "exact"), "kind of p-value")
        _check_request(family, rows, pvalue, replications)
    rows = resampling.standard_form(family, nonparametric.aligned(rows))
    observed = _statistics(model, params[:, None], rows, rows)[:, 0]
    seen = residual_rows(model, params, rows) if model.designs else rows
    notes = [_BY_RESIDUALS] * bool(model.designs) + _notes(family, seen, observed)
    observed[~np.isfinite(observed)] = np.nan
    if pvalue == "exact":
        fitted = _STANDARD if model.designs else Fitted(family, list(params), -np.inf)
        result = _exact(fitted, seen, observed)
    elif pvalue == "bootstrap":
        result = _bootstrap(estimator, params, rows, observed, replications, seed)
    else:
        result = _no_pvalues()
    table = pd.DataFrame({"statistic": observed, "pvalue": result.values}, index=list(STATISTICS))
    table.columns.name = result.label
    table.attrs = {"method": result.method, "notes": [*notes, *result.notes]}
    return table


def _check_request(family: Family, rows: Rows, pvalue: str, replications: int) -> None:
    units = int(rows.units.sum())
    if pvalue == "exact":
        if family.discrete or not _is_complete(resampling.standard_form(family, rows)):
            raise MethodError(
                'Exact p-values need complete data and a continuous family. Use pvalue="bootstrap".'
            )
    elif not isinstance(replications, Integral) or replications < 1:
        raise ValueError(f"replications must be a whole number, 1 or more, not {replications!r}.")
    if units > resampling.MOST_LIFETIMES:
        raise MethodError(
            f"P-values are limited to {resampling.MOST_LIFETIMES:,} units, and the data hold "
            f"{units:,}. Use pvalue=None for the statistics alone."
        )
    if pvalue == "bootstrap" and units * int(replications) > MOST_LIFETIMES:
        raise MethodError(
            f"A bootstrap test draws at most {MOST_LIFETIMES:,} lifetimes, which allows "
            f"{MOST_LIFETIMES // units:,} replications of {units:,} units. Lower replications, "
            "or use pvalue=None for the statistics alone."
        )


def _is_complete(rows: Rows) -> bool:
    return bool((rows.lower == rows.upper).all() and np.isneginf(rows.entry).all())


def _as_intervals(family: Family, rows: Rows) -> Rows:
    """Write a count x as the interval (x - 1, x], which is where the fit makes its jump."""
    if family.discrete:
        rows = rows._replace(lower=rows.lower - (rows.lower == rows.upper))
    return resampling.standard_form(family, rows)


def _statistics(model: Model, params: Array, rows: Rows, real: Rows) -> Array:
    """Return (statistics, samples) for `params` (parameters, samples) and rows seen as `real`."""
    if model.designs:
        each = (residual_rows(model, params[:, i], rows.sample(i)) for i in range(rows.size))
        standard = Model(EXPONENTIAL), np.ones((1, 1))
        return np.hstack(
            [_statistics(*standard, own, own) for own in map(nonparametric.aligned, each)]
        )
    family = model.family
    real, rows = _as_intervals(family, real), _as_intervals(family, rows)
    start = real.entry.min()
    result = np.full((len(STATISTICS), rows.size), np.nan)
    if nonparametric.overlap(real):
        # Each sample has its own innermost intervals.
        for i in range(rows.size):
            fitted = Fitted(family, list(params[:, i]), start)
            result[0, i] = kolmogorov_smirnov(fitted, nonparametric.estimate(rows.sample(i)))
        return result
    fitted = Fitted(family, list(params[..., None]), start)
    steps = Steps(*map(np.atleast_2d, nonparametric.kaplan_meier(rows)))
    result[0] = kolmogorov_smirnov(fitted, steps)
    if not family.discrete and not nonparametric.is_coarse(real).any():
        result[1:] = quadratic(fitted, steps, int(real.units.sum()))
    return result


def _notes(family: Family, rows: Rows, observed: Array) -> list[str]:
    """Say what the fit was compared with, and what does not apply."""
    notes = []
    coarse, exact = nonparametric.is_coarse(rows).any(), rows.lower == rows.upper
    if coarse:
        notes.append("The fit is compared with Turnbull's estimate, where the data determine it.")
    elif not _is_complete(rows):
        notes.append("The fit is compared with the Kaplan-Meier estimate, up to the last time.")
    if (start := rows.entry.min()) > -np.inf:
        notes.append(f"Both are conditional on survival to the earliest entry, {start:g}.")
    if _breaks_off(family, rows):
        notes.append(
            "The estimate falls to 0 before the last unit enters, because too few were at risk "
            "early on. The statistics then say little about the fit."
        )
    if family.discrete:
        notes.append("cvm and ad do not apply: they need a continuous family.")
    elif coarse:
        notes.append("cvm and ad do not apply: they need the estimate inside the intervals.")
    elif np.isinf(observed[2]):
        notes.append(
            "ad does not apply: it is infinite, because a failure lies where the fitted "
            "distribution function is 0 or 1, as at a time of exactly 0."
        )
    failures, distinct = rows.units[exact].sum(), len(np.unique(rows.lower[exact]))
    if not family.discrete and 2 * distinct < failures:
        notes.append(
            f"The {failures:,} exact failures share {distinct:,} times. Ties count against a "
            "continuous family, so give rounded times as intervals."
        )
    return notes


def _breaks_off(family: Family, rows: Rows) -> bool:
    if rows.entry.min() == rows.entry.max():
        return False
    steps = nonparametric.estimate(_as_intervals(family, rows))
    return bool((steps.upper[steps.survival == 0] <= rows.entry.max()).any())


def _no_pvalues(*notes: str) -> _PValues:
    return _PValues(np.full(len(STATISTICS), np.nan), "no p-values", "No p-values.", notes)


def _exact(fitted: Fitted, rows: Rows, observed: Array) -> _PValues:
    from scipy import stats

    with ieee_limits():
        uniform = np.repeat(np.exp(fitted.logcdf(rows.lower)), rows.units)
    ks, cvm = stats.kstwo.sf(observed[0], len(uniform)), np.nan
    if len(uniform) > 1:
        cvm = stats.cramervonmises(uniform, "uniform").pvalue
    return _PValues(
        np.array([ks, cvm, np.nan]),
        "exact, ignoring estimation",
        "Exact p-values for parameters fixed in advance. They ignore that the parameters were "
        "estimated from these data, and so are too large.",
        ("ad has no exact p-value: use the bootstrap.",),
    )


def _bootstrap(
    estimator: Estimator, params: Array, rows: Rows, observed: Array, replications: int, seed: int
) -> _PValues:
    family, rng = estimator.model.family, np.random.default_rng(seed)
    design = resampling.find_design(family, rows)
    if design is None:
        return _no_pvalues(
            "There is no p-value: a bootstrap must observe new units as the real ones were, and "
            "the rows follow no common inspection schedule, single inspection of each unit or "
            "common detection limit."
        )
    statistics = np.full((len(STATISTICS), replications), np.nan)
    status, endless = np.full(replications, -1), 0
    for part in batches(replications, int(rows.units.sum())):
        model, drawn = simulate_rows(estimator.model, params, rows, rng, part.stop - part.start)
        usable = _fittable(family, drawn)
        if len(usable):
            drawn, places = drawn.take(usable), part.start + usable
            refits = replace(estimator, model=model)(drawn)
            statistics[:, places] = _statistics(model, refits.params, drawn, rows)
            status[places] = refits.status
            endless += int(cut_short(estimator.model, refits).sum())
    if np.isnan(statistics[0]).sum() + endless > replications / 2:
        return _no_pvalues(
            "There is no p-value: most samples drawn from the fit cannot be fitted, or run to the "
            "end of the search."
        )
    # A sample without a statistic counts as an exceedance, which errs on the side of the fit.
    below = (statistics < (observed - _TIED_WITHIN)[:, None]).sum(axis=1)
    values = np.where(np.isnan(observed), np.nan, (1 + replications - below) / (1 + replications))
    seen_by = "" if design.kind == "exact" else f" ({design.kind})"
    method = (
        f"Parametric bootstrap: {replications:,} samples drawn from the fit, observed as the data "
        f"were{seen_by} and refitted by {estimator.method}."
    )
    notes = _refit_notes(status, np.isnan(statistics[0]))
    return _PValues(values, f"bootstrap, {replications:,} refits", method, notes)


def _fittable(family: Family, rows: Rows) -> Array:
    """Return the indices of the samples that are rich enough for an estimate."""
    if shortfall(family, rows) is None:
        return np.arange(rows.size)
    return np.flatnonzero([shortfall(family, rows.sample(i)) is None for i in range(rows.size)])


def _refit_notes(status: Array, missing: Array) -> tuple[str, ...]:
    events = {
        "refits hit a boundary, and count with the fit at that boundary": status == BOUNDARY,
        "refits did not converge, and count with the fit they reached": status == NOT_CONVERGED,
        "samples could not be fitted (too few failures, say). They count as fitting worse than "
        "the data, so the p-values are upper bounds": missing,
    }
    return tuple(
        f"{marked.sum():,} of {len(status):,} {text}."
        for text, marked in events.items()
        if marked.any()
    )
