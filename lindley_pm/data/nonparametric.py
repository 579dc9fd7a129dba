"""Estimates of the survival function that assume no family: Kaplan-Meier's and Turnbull's."""

from typing import NamedTuple

import numpy as np
from scipy import special

from lindley_pm.data.rows import Rows
from lindley_pm.data.turnbull import turnbull
from lindley_pm.numerics.namespace import Array, ieee_limits

_SAME_BOUND = 1e-14  # relative; what arithmetic such as x + 0.05 leaves between equal bounds


class SurvivalCurve(NamedTuple):
    """A survival curve for a plot. Each value holds from its time until the next.

    Attributes
    ----------
    time
        From the earliest entry, or 0, to the last time at which a unit was seen.
    survival
        P(X > time), given survival to the earliest entry. Turnbull's estimate falls somewhere
        between two neighbouring times, and the data do not say where.
    lower, upper
        A pointwise confidence band. NaN for Turnbull's estimate and where `survival` is 0.
    name
        ``"Kaplan-Meier"`` or ``"Turnbull"``.
    """

    time: Array
    survival: Array
    lower: Array
    upper: Array
    name: str


class Steps(NamedTuple):
    """A curve for each sample, which falls to `survival` somewhere from `lower` to `upper`.

    The last axis runs over the steps in order. A step need not fall, and several may share a time.
    """

    lower: Array
    upper: Array
    survival: Array

    @property
    def before(self) -> Array:
        """The survival before each step."""
        return np.insert(self.survival[..., :-1], 0, 1.0, axis=-1)


def survival_curve(rows: Rows, level: float = 0.95) -> SurvivalCurve:
    """Estimate the survival function of one sample.

    Parameters
    ----------
    rows
    level
        The level of the band, which applies Greenwood's variance to log(-log S).

    Returns
    -------
    SurvivalCurve
        Turnbull's estimate if any row is left- or interval-censored, and else Kaplan-Meier's.
    """
    if not 0 < level < 1:
        raise ValueError(f"level must lie between 0 and 1, not {level!r}.")
    if is_coarse(rows).any():
        lower, upper, survival = steps = estimate(aligned(rows))
        # Rows that share an interval make one fall.
        lower = np.maximum(lower, np.append(-np.inf, upper[:-1]))
        time = np.column_stack([lower, upper]).ravel()
        survival = np.column_stack([steps.before, survival]).ravel()
        variance, name = np.full(len(time), np.nan), "Turnbull"
    else:
        _, time, failures, at_risk = _risk_sets(rows)
        survival, name = _product_limit(failures, at_risk), "Kaplan-Meier"
        with ieee_limits():
            variance = np.where(failures > 0, failures / at_risk / (at_risk - failures), 0).cumsum()
    kept = np.isfinite(time) & np.append(time[1:] != time[:-1], True)
    time, survival, variance = time[kept], survival[kept], variance[kept]
    start = rows.entry.min() if np.isfinite(rows.entry).all() else 0.0
    if start < time[0]:
        time, survival = np.append(start, time), np.append(1.0, survival)
        variance = np.append(0.0 if name == "Kaplan-Meier" else np.nan, variance)
    with ieee_limits():
        stretch = np.exp(special.ndtri(0.5 + level / 2) * np.sqrt(variance) / -np.log(survival))
        unknown = np.isnan(variance) | (survival == 0)
        low, high = (np.where(unknown, np.nan, survival**power) for power in (stretch, 1 / stretch))
    return SurvivalCurve(time, survival, low, high, name)


def estimate(rows: Rows) -> Steps:
    """Return the nonparametric maximum likelihood estimate for one sample of any kind."""
    return Steps(*turnbull(rows)) if overlap(rows) else kaplan_meier(rows)


def kaplan_meier(rows: Rows) -> Steps:
    """Return a step for each row of each sample. The samples must share their entry times.

    A failure within an interval counts at its upper end, which gives Turnbull's estimate
    unless the rows `overlap`.
    """
    lower, upper, failures, at_risk = _risk_sets(rows)
    return Steps(lower, upper, _product_limit(failures, at_risk))


def is_coarse(rows: Rows) -> Array:
    """Mark the left- and interval-censored rows."""
    return (rows.lower < rows.upper) & (rows.upper < np.inf)


def last_seen(rows: Rows) -> Array:
    """Return the time at which each row was found failed, or was censored."""
    return np.where(rows.upper < np.inf, rows.upper, rows.lower)


def aligned(rows: Rows) -> Rows:
    """Equate the bounds of one sample that differ by rounding error alone.

    Otherwise neighbouring intervals would overlap in a sliver, which would draw all their mass.
    """
    if not is_coarse(rows).any():
        return rows
    times, index = np.unique(np.concatenate(rows[:3]), return_inverse=True)
    same = np.append(False, np.isclose(times[1:], times[:-1], rtol=_SAME_BOUND, atol=0.0))
    lower, upper, entry = times[~same][(~same).cumsum() - 1][index].reshape(3, -1)
    return Rows(lower, upper, entry, rows.units)


def overlap(rows: Rows) -> bool:
    """Say whether any time in one sample lies strictly inside the interval of a failure."""
    coarse = is_coarse(rows)
    if not coarse.any():
        return False
    times = np.unique(np.concatenate(rows[:3]))
    following = times[np.searchsorted(times, rows.lower[coarse], side="right")]
    return bool((following < rows.upper[coarse]).any())


def _risk_sets(rows: Rows) -> tuple[Array, Array, Array, Array]:
    """Sort the rows by time. Return their bounds, their failures and the units at risk.

    Tied rows are taken one after another, failures first: the products and sums over them
    telescope to those of the merged row.
    """
    lower, upper, units = np.broadcast_arrays(rows.lower, last_seen(rows), rows.units)
    failed = np.broadcast_to(rows.upper < np.inf, lower.shape)
    # A row that holds no unit must not stretch the curve, so it goes where the first one is.
    if not units.all():
        first = np.where(units > 0, upper, np.inf).argmin(axis=-1)[..., None]
        lower, upper, failed = (
            np.where(units > 0, column, np.take_along_axis(column, first, axis=-1))
            for column in (lower, upper, failed)
        )
    rank_in_tie = (lower == upper).astype(np.int8) + ~failed
    order = np.lexsort((rank_in_tie, upper))
    by_entry = rows.entry.argsort()
    entered = np.insert(units[..., by_entry].cumsum(axis=-1), 0, 0, axis=-1)
    lower, upper, units, failed = (
        np.take_along_axis(column, order, axis=-1) for column in (lower, upper, units, failed)
    )
    entered = np.take_along_axis(entered, np.searchsorted(rows.entry[by_entry], upper), axis=-1)
    return lower, upper, units * failed, entered - units.cumsum(axis=-1) + units


def _product_limit(failures: Array, at_risk: Array) -> Array:
    hazard = np.divide(failures, at_risk, out=np.zeros(failures.shape), where=failures > 0)
    return (1.0 - hazard).cumprod(axis=-1)
