"""The figures of a simulation study, each with its Monte Carlo standard error."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from lindley_pm.classical.estimates import OK
from lindley_pm.numerics.namespace import Array, ieee_limits
from lindley_pm.study.plan import Cell, Plan
from lindley_pm.study.work import STUDY_STATUSES

RELIABLE = 0.95  # of the largest number of interior estimates among the rivals
_Z = 1.96


class Figure(NamedTuple):
    """A value and its Monte Carlo standard error."""

    value: float = math.nan
    error: float = math.nan

    def __truediv__(self, size: float) -> "Figure":
        return Figure(self.value / size, self.error / size) if size else Figure()


def split(results: Array) -> list[Array]:
    """Return the status, and the estimates and lower and upper limits with parameters last."""
    return [results[..., 0], *np.split(results[..., 1:], 3, axis=-1)]


def table_rows(plan: Plan, results: Array) -> list[dict[str, Any]]:
    """Return a record for each cell and parameter."""
    rows = []
    for cell, own in zip(plan.cells, results, strict=True):
        status, *columns = split(own)
        shares = {name: float(np.mean(status == i)) for i, name in enumerate(STUDY_STATUSES)}
        for j, (name, true) in enumerate(zip(plan.family.names, plan.truth, strict=True)):
            estimate, lower, upper = (column[:, j] for column in columns)
            row = {**cell_columns(cell), "parameter": name, "true": true}
            with ieee_limits():
                figures = _point_figures(estimate, status == OK, true)
                figures |= _interval_figures(lower, upper, true, cell.interval)
            for label, figure in figures.items():
                row[label], row[f"{label}_se"] = map(float, figure)
            counts = {
                "replications": plan.replications,
                "n_ok": int(np.sum(status == OK)),
                "n_estimates": int(np.sum(~np.isnan(estimate))),
                "n_intervals": int(np.sum(lower <= upper)),
            }
            rows.append(row | {"interval": cell.interval or "none"} | shares | counts)
    return rows


def cell_columns(cell: Cell) -> dict[str, Any]:
    """Return the columns that name a cell."""
    return {"n": cell.n, "method": cell.method, "eta": math.nan if cell.eta is None else cell.eta}


def most_accurate(plan: Plan, rivals: Array, which: Sequence[int]) -> int | None:
    """Return the rival with the smallest MSE, or None if there is no estimate to judge by.

    `rivals` holds results on the same samples, and `which` the parameters that count. A rival
    that lacks an interior estimate much more often than another is out. The others are scored
    on the samples where all of them have one, so that none gains by missing a hard sample.
    """
    status, estimates, _, _ = split(rivals)
    interior = status == OK
    counts = interior.sum(axis=1)
    (reliable,) = np.nonzero(counts >= RELIABLE * counts.max())
    common = interior[reliable].all(axis=0)
    if not common.any():
        return None
    # A parameter that may be 0 or negative has no size to be relative to.
    pairs = zip(plan.family.parameters, plan.truth, strict=True)
    sizes = [true if true and parameter.range != "real" else 1.0 for parameter, true in pairs]
    with ieee_limits():
        errors = (estimates[reliable][:, common] - plan.truth) / sizes
        loss = (errors[..., which] ** 2).sum(axis=(1, 2))
    return int(reliable[loss.argmin()])


def _point_figures(estimate: Array, interior: Array, true: float) -> dict[str, Figure]:
    error, every_error = estimate[interior] - true, estimate[~np.isnan(estimate)] - true
    bias = _mean(error)
    return {
        "mean": _mean(estimate[interior]),
        "bias": bias,
        "relative_bias": bias / abs(true),
        "variance": _variance(error),
        "mse": _mean(error**2),
        "mse_all": _mean(every_error**2),
        "median_bias": _median(every_error),
        "median_abs_error": _median(np.abs(every_error)),
    }


def _interval_figures(
    lower: Array, upper: Array, true: float, kind: str | None
) -> dict[str, Figure]:
    if kind is None:
        return {"coverage": Figure(), "width": Figure()}
    coverage = float(np.mean((lower <= true) & (true <= upper)))
    width = upper - lower
    return {
        "coverage": Figure(coverage, math.sqrt(coverage * (1.0 - coverage) / len(lower))),
        "width": _median(np.where(np.isnan(width), np.inf, width)),
    }


def _mean(values: Array) -> Figure:
    if len(values) < 2:
        return Figure(*values)
    return Figure(values.mean(), values.std(ddof=1) / math.sqrt(len(values)))


def _variance(values: Array) -> Figure:
    if (count := len(values)) < 2:
        return Figure()
    variance, fourth = values.var(ddof=1), np.mean((values - values.mean()) ** 4)
    return Figure(variance, np.sqrt((fourth - variance**2 * (count - 3) / (count - 1)) / count))


def _median(values: Array) -> Figure:
    """The error is read off the order statistics that bound the median with 95% confidence."""
    if (count := len(values)) < 2:
        return Figure(*values)
    ordered, median = np.sort(values), float(np.median(values))
    outside = max(0, round((count - 1) / 2 - _Z * math.sqrt(count) / 2))
    error = (ordered[-1 - outside] - ordered[outside]) / (2.0 * _Z)
    return Figure(median, error if math.isfinite(median) else math.nan)
