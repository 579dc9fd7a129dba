"""The leave-one-out predictive density of a point estimator."""

from typing import NamedTuple

import numpy as np

from lindley_pm.classical.covariance import observed_root
from lindley_pm.classical.estimates import (
    BOUNDARY,
    NOT_CONVERGED,
    OK,
    Estimates,
    cut_short,
    ends_in_law,
)
from lindley_pm.classical.estimator import LIKELIHOOD_METHODS, Estimator
from lindley_pm.classical.search.optimiser import maximise
from lindley_pm.data.rows import Rows, batches
from lindley_pm.data.suitability import shortfall
from lindley_pm.errors import DataError, MethodError
from lindley_pm.families import shape_scale
from lindley_pm.model.likelihood import pointwise
from lindley_pm.model.samples import Samples
from lindley_pm.numerics.namespace import Array, ieee_limits

MOST_REFITS = 500  # real refits cost the square of the rows
_INFLUENTIAL = 0.5  # in standard errors: a row that moves the estimate further is refitted anyway
_MOST_INFLUENTIAL = 10
_STEP = 1e-3
_ROUNDING = 1e-6  # of a log density


class LeftOut(NamedTuple):
    """The log density of one unit of each row under the fit to all other units."""

    values: Array
    in_sample: Array  # with nothing left out
    statuses: Array  # of the real refits
    n_cut_short: int
    n_strayed: int  # refits that left the fit's peak for one that suits the left-out unit better
    approximate: bool


def leave_one_out(
    estimator: Estimator, rows: Rows, samples: Samples, estimates: Estimates
) -> LeftOut:
    """Refit without each distinct row, or beyond `MOST_REFITS` of them take one Newton step."""
    model = estimator.model
    approximate = rows.width > MOST_REFITS
    if approximate:
        params, columns = _one_step(estimator, samples, estimates)
    else:
        params, columns = np.empty((len(model.names), rows.width)), np.arange(rows.width)
    statuses, n_cut_short = np.zeros(0, dtype=int), 0
    if len(columns):
        refits = Estimates.joined(
            [
                _refit(estimator, rows.without_one(columns[run]), estimates)
                for run in batches(len(columns), rows.width)
            ]
        )
        params[:, columns], statuses = refits.params, refits.status
        n_cut_short = int(cut_short(model, refits).sum())
    values, in_sample = (pointwise(model, samples, at) for at in (params, estimates.params))
    strayed = np.zeros(rows.width, dtype=bool)
    if estimator.method in LIKELIHOOD_METHODS:
        # Leaving a unit out of a maximum can only lower its density.
        strayed = values > in_sample + _ROUNDING
        values = np.where(strayed, in_sample, values)
    return LeftOut(values, in_sample, statuses, n_cut_short, int(strayed.sum()), approximate)


def _refit(estimator: Estimator, rest: Rows, estimates: Estimates) -> Estimates:
    """Return the parameters with which each of the samples that are one unit short predicts."""
    model, family, objective = estimator.model, estimator.model.family, estimator.objective

    def endless(refits: Estimates) -> tuple[Array, Array]:
        """Mark the refits that rise to an end with no law: by a shape, and by the scale."""
        rising = (refits.status != OK) & refits.rising & ~ends_in_law(model, refits.edge)
        by_scale = (
            family.scale_index is not None and refits.edge[model.places[family.scale_index]] != 0
        )
        return rising & np.logical_not(by_scale), rising & by_scale

    if objective.wants_interior and estimates.status[0] == OK:
        start = estimates.params.repeat(rest.size, axis=1)
        refits = maximise(objective, Samples.of(family, rest), start=start)
        # One climb can step over a shallow peak.
        if len(lost := np.flatnonzero((refits.status != OK) & ~endless(refits)[0])):
            refits = refits.with_columns(lost, estimator(rest.take(lost)))
    else:
        refits = estimator(rest)
    if objective.penalty_weight and len(lost := np.flatnonzero(endless(refits)[1])):
        # A penalty that drags the scale off leaves no law at all, so the likelihood alone decides.
        plain = Estimator(model)(rest.take(lost))
        plain.status[plain.status == OK] = BOUNDARY
        refits = refits.with_columns(lost, plain)
    lawless = np.flatnonzero((refits.status == NOT_CONVERGED) | cut_short(model, refits))
    if shortfall(family, rest, counting=False) or (
        len(lawless) and shortfall(family, rest.take(lawless))
    ):
        raise DataError(
            "These data are too few to leave a unit out: the rest would give no estimate. "
            "Compare by AIC, or give proper priors to a posterior method with priors=."
        )
    return refits


def _one_step(estimator: Estimator, samples: Samples, estimates: Estimates) -> tuple[Array, Array]:
    """Return the parameters without each row, and the rows for which one step is not enough."""
    model = estimator.model
    if estimator.method not in LIKELIHOOD_METHODS:
        raise MethodError(
            f"Leave-one-out for {estimator.method} refits once per distinct row, and stops at "
            f"{MOST_REFITS} rows; these data have {samples.width:,}. Use mle or map."
        )
    root = observed_root(estimator.objective, samples, estimates)[0]
    if not np.isfinite(root).all():
        raise MethodError("The fit has no curvature from which to approximate leave-one-out.")
    links = shape_scale.to_links(model, estimates.params)
    with ieee_limits():
        ahead, behind = (
            pointwise(model, samples, shape_scale.from_links(model, links + side * root)[..., None])
            for side in (_STEP, -_STEP)
        )
        scores = (ahead - behind) / (2.0 * _STEP)
        params = shape_scale.from_links(model, links - root @ scores)
    influence = np.linalg.norm(scores, axis=0)
    largest = np.argsort(influence)[-_MOST_INFLUENTIAL:]
    return params, largest[influence[largest] > _INFLUENTIAL]
