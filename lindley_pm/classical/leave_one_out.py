"""The leave-one-out predictive density of a point estimator."""

from typing import NamedTuple

import numpy as np

from lindley_pm.classical.bootstrap import refit_without
from lindley_pm.classical.covariance import observed_root
from lindley_pm.classical.estimates import Estimates
from lindley_pm.classical.estimator import LIKELIHOOD_METHODS, Estimator, cut_short
from lindley_pm.data.rows import Rows, Samples
from lindley_pm.data.suitability import shortfall
from lindley_pm.errors import DataError, MethodError
from lindley_pm.families import shape_scale
from lindley_pm.model.likelihood import pointwise, row_by_row
from lindley_pm.numerics.namespace import Array, ieee_limits

MOST_REFITS = 500  # real refits cost the square of the rows
_INFLUENTIAL = 0.5  # in standard errors: a row that moves the estimate further is refitted anyway
_MOST_INFLUENTIAL = 10
_STEP = 1e-3


class LeftOut(NamedTuple):
    """The log density of one unit of each row under the fit to all other units."""

    values: Array
    statuses: Array  # of the real refits
    n_cut_short: int
    approximate: bool


def leave_one_out(estimator: Estimator, rows: Rows, estimates: Estimates) -> LeftOut:
    """Refit without each distinct row, or beyond `MOST_REFITS` of them take one Newton step."""
    family = estimator.family
    approximate = rows.width > MOST_REFITS
    if approximate:
        params, columns = _one_step(estimator, rows, estimates)
    else:
        params, columns = np.empty((len(family.names), rows.width)), np.arange(rows.width)
    statuses, n_cut_short = np.zeros(0, dtype=int), 0
    if len(columns):
        if shortfall(family, rows.without_one(columns)):
            raise DataError(
                "These data are too few to leave a unit out: the rest would give no estimate. "
                "Compare by AIC, or give proper priors to a posterior method with priors=."
            )
        refits = refit_without(estimator, rows, columns)
        params[:, columns], statuses = refits.params, refits.status
        n_cut_short = int(cut_short(family, refits).sum())
    return LeftOut(row_by_row(family, rows, params), statuses, n_cut_short, approximate)


def _one_step(estimator: Estimator, rows: Rows, estimates: Estimates) -> tuple[Array, Array]:
    """Return the parameters without each row, and the rows for which one step is not enough."""
    family = estimator.family
    if estimator.method not in LIKELIHOOD_METHODS:
        raise MethodError(
            f"Leave-one-out for {estimator.method} refits once per distinct row, and stops at "
            f"{MOST_REFITS} rows; these data have {rows.width:,}. Use mle or map."
        )
    root = observed_root(estimator.objective, Samples.of(family, rows), estimates)[0]
    if not np.isfinite(root).all():
        raise MethodError("The fit has no curvature from which to approximate leave-one-out.")
    links = shape_scale.to_links(family, estimates.params)
    with ieee_limits():
        ahead, behind = (
            pointwise(family, rows, list(shape_scale.from_links(family, links + side * root)))
            for side in (_STEP, -_STEP)
        )
        scores = (ahead - behind) / (2.0 * _STEP)
        params = shape_scale.from_links(family, links - root @ scores)
    influence = np.linalg.norm(scores, axis=0)
    largest = np.argsort(influence)[-_MOST_INFLUENTIAL:]
    return params, largest[influence[largest] > _INFLUENTIAL]
