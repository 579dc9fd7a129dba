"""Bootstrap samples: the units drawn again, or new lifetimes observed as the real ones were."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from lindley_pm.data.nonparametric import aligned, is_coarse, last_seen, overlap
from lindley_pm.data.rows import Rows
from lindley_pm.errors import MethodError
from lindley_pm.families import evaluation, support
from lindley_pm.families.base import Family
from lindley_pm.numerics.namespace import NUMPY, Array, ieee_limits

MOST_LIFETIMES = 10_000_000  # drawn in one call; they take up to 1 GB
_MOST_INSPECTIONS = 1_000_000
_CERTAIN = 100.0  # a cumulative hazard that no exponential draw reaches


class Design(NamedTuple):
    """How failures were seen, and the detection limit or the times of the inspections."""

    kind: Literal["exact", "detection limit", "schedule", "current status"]
    times: Array


def nonparametric(rows: Rows, rng: np.random.Generator, size: int) -> Rows:
    """Draw the units of one sample with replacement. The `size` samples share their bounds."""
    total = int(rows.units.sum())
    return rows._replace(units=rng.multinomial(total, rows.units / total, size=size))


def parametric(
    family: Family, params: Sequence[Array], rows: Rows, rng: np.random.Generator, size: int
) -> Rows:
    """Draw new lifetimes for the units of one sample, and observe them as the real ones were.

    Each unit keeps its entry time and outlives it. A right-censored unit keeps its censoring
    time. A failed one draws it from the Kaplan-Meier estimate of the censoring times, given that
    it came no sooner than the failure (Davison and Hinkley's conditional bootstrap). Left- and
    interval-censored rows must follow a `Design`. Under a cured share, no unit is watched beyond
    the last time in the data.

    Parameters
    ----------
    family, params
        The distribution to draw from. Each parameter broadcasts to (samples, units).
    rows
        The real sample.
    rng
    size
        The number of samples. Split a large number with ``batches(size, rows.units.sum())``.

    Returns
    -------
    Rows
        A row for each unit, or for each outcome of a short schedule whose units are alike.
        A sample may be too poor to fit: it may hold no failure, say.

    Raises
    ------
    MethodError
        If the design is unknown, or more than `MOST_LIFETIMES` would be drawn.
    """
    total = int(rows.units.sum())
    if size * total > MOST_LIFETIMES:
        raise MethodError(
            f"A parametric bootstrap draws at most {MOST_LIFETIMES:,} lifetimes at once, and this "
            f"one needs {size * total:,}. The nonparametric bootstrap works on grouped rows."
        )
    design = find_design(family, rows)
    if design is None:
        raise MethodError(
            "A parametric bootstrap must observe new units as the real ones were, and the design "
            "is unknown: the rows follow no common inspection schedule, single inspection of each "
            "unit or common detection limit. The nonparametric bootstrap works."
        )
    rows = standard_form(family, aligned(rows))
    entry, seen, failed = (
        np.repeat(column, rows.units)
        for column in (rows.entry, last_seen(rows), rows.upper < np.inf)
    )
    life = _lifetimes(family, params, entry, rng, size)
    end = np.tile(seen, (size, 1))
    if design.kind != "current status":
        end[:, failed] = _censoring_times(rows, seen[failed], rng, size)
    if family.defective:
        end = np.minimum(end, seen.max())  # a unit that never fails is not watched for ever
    if design.kind == "schedule":
        alike = (entry == entry[0]).all() and all(np.shape(x)[-1:] in ((), (1,)) for x in params)
        return _inspect(life, np.minimum(end, design.times[-1]), entry, design.times, alike)
    failed = life <= end
    lower, upper = np.where(failed, life, end), np.where(failed, life, np.inf)
    if design.kind != "exact":
        limit = end if design.kind == "current status" else design.times[0]
        below = failed & (life <= limit)
        lower, upper = np.where(below, entry, lower), np.where(below, limit, upper)
    return Rows(lower, upper, entry, np.ones(total, dtype=np.int64))


def find_design(family: Family, rows: Rows) -> Design | None:
    """Return a design that could have given one sample, or None if there is none."""
    rows = standard_form(family, aligned(rows))
    coarse, exact = is_coarse(rows), rows.lower == rows.upper
    if not coarse.any():
        return Design("exact", np.empty(0))
    since_entry = (rows.lower == rows.entry)[coarse].all()
    limits = np.unique(rows.upper[coarse])
    if family.discrete:
        rows = standard_form(family, rows._replace(lower=rows.lower - exact))
    if overlap(rows):
        return Design("current status", np.empty(0)) if since_entry and not exact.any() else None
    if exact.any() and since_entry and len(limits) == 1 and rows.upper.min() == limits[0]:
        return Design("detection limit", limits)
    if exact.any() and not family.discrete:
        return None
    return Design("schedule", _inspection_times(rows))


def standard_form(family: Family, rows: Rows) -> Rows:
    """Write as -inf each lower bound and entry that every lifetime of the family exceeds."""
    floor = family.lowest - family.discrete
    lower = np.where((rows.lower <= floor) & (rows.lower < rows.upper), -np.inf, rows.lower)
    return rows._replace(lower=lower, entry=np.where(rows.entry <= floor, -np.inf, rows.entry))


def _inspection_times(rows: Rows) -> Array:
    """Return the finite bounds, and for a regular schedule the inspections that found nothing.

    Without those, rounded times would be redrawn more coarsely than they were recorded.
    """
    times = np.unique(np.concatenate(rows[:3]))
    times = times[np.isfinite(times)]
    widths = (rows.upper - rows.lower)[np.isfinite(rows.lower) & np.isfinite(rows.upper)]
    if len(np.unique(rows.upper[rows.upper < np.inf])) < 3 or not np.allclose(
        widths / widths[0], 1
    ):
        return times
    places = (times - times[0]) / widths[0]
    if places[-1] > _MOST_INSPECTIONS or np.abs(places - places.round()).max() > 1e-3:
        return times
    return np.interp(np.arange(round(places[-1]) + 1), places.round(), times)


def _lifetimes(
    family: Family, params: Sequence[Array], entry: Array, rng: np.random.Generator, size: int
) -> Array:
    shape = size, len(entry)
    with ieee_limits():
        if np.isneginf(entry).all():
            return evaluation.draw(family, rng, shape, list(params))
        logsf = evaluation.tail(family, "logsf", entry, list(params)) - rng.exponential(size=shape)
        return support.quantile(NUMPY, family, NUMPY.log1mexp(logsf) - logsf, list(params))


def _censoring_times(rows: Rows, failures: Array, rng: np.random.Generator, size: int) -> Array:
    """Draw for each failure a censoring time at or after it, which is inf if there is none."""
    seen = last_seen(rows)
    units = rows.units * (seen > rows.entry)
    censored = (rows.upper == np.inf) & (units > 0)
    if not censored.any():
        return np.array(np.inf)

    def units_before(column: Array, side: Literal["left", "right"]) -> Array:
        order = column.argsort()
        return np.append(0, units[order].cumsum())[np.searchsorted(column[order], times, side)]

    times, index = np.unique(seen[censored], return_inverse=True)
    leaving = np.bincount(index, units[censored])
    staying = units_before(rows.entry, "left") - units_before(seen, "right")
    with ieee_limits():
        hazard = np.minimum(np.log1p(leaving / staying), _CERTAIN).cumsum()
    passed = np.append(0.0, hazard)[np.searchsorted(times, failures)]
    reached = passed + rng.exponential(size=(size, len(failures)))
    return np.append(times, np.inf)[np.searchsorted(hazard, reached, side="right")]


def _inspect(life: Array, end: Array, entry: Array, times: Array, alike: bool) -> Rows:
    """Find each unit failed between two of the `times`, or still working at its `end`."""
    bounds = np.append(-np.inf, times)
    lower, upper = np.append(bounds[:-1], bounds), np.append(times, np.full(len(bounds), np.inf))
    withdrawn = len(times) + np.searchsorted(bounds, end)
    outcome = np.where(life <= end, np.searchsorted(times, life), withdrawn)
    if not alike or len(times) > len(entry):
        return Rows(lower[outcome], upper[outcome], entry, np.ones(len(entry), dtype=np.int64))
    # A refit then costs as little as the fit to the real, grouped rows.
    units = np.array([np.bincount(sample, minlength=len(lower)) for sample in outcome])
    kept = units.any(axis=0)
    return Rows(lower[kept], upper[kept], np.full(kept.sum(), entry[0]), units[:, kept])
