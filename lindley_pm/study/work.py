"""The fits of one unit of a simulation study."""

import numpy as np

from lindley_pm.classical import covariance
from lindley_pm.classical.estimates import NOT_CONVERGED, OK, STATUSES, Estimates
from lindley_pm.classical.estimator import Estimator
from lindley_pm.classical.profile_intervals import profile_limits
from lindley_pm.data.rows import Rows
from lindley_pm.data.suitability import check_support, shortfall
from lindley_pm.errors import DataError
from lindley_pm.families.base import Family
from lindley_pm.model.model import Model
from lindley_pm.model.samples import Samples
from lindley_pm.numerics.namespace import Array
from lindley_pm.study.plan import BOOTSTRAPS, Cell, Plan, Unit
from lindley_pm.workflow.fitting import compute_posterior
from lindley_pm.workflow.methods import POSTERIOR_METHODS
from lindley_pm.workflow.results.interval_kinds import Estimated

STUDY_STATUSES = (*STATUSES, "failed")
FAILED = STUDY_STATUSES.index("failed")
_SMALLEST_COMPILED = 20  # a unit of smaller samples does not repay the tracing of its formulas


def run_unit(plan: Plan, unit: Unit) -> Array:
    """Return the unit's part of the results. The fitters see the samples and not the truth."""
    cell, rows = plan.cells[unit.cell], plan.samples(unit)
    results = np.full((unit.size, plan.shape[2]), np.nan)
    results[:, 0] = FAILED
    usable = np.arange(unit.size)
    if not _can_be_fitted(plan.family, rows):
        usable = usable[[_can_be_fitted(plan.family, rows.sample(i)) for i in range(unit.size)]]
    if cell.method in POSTERIOR_METHODS:
        for i in usable.tolist():
            _fill_posterior(results[i], plan, cell, rows.sample(i), unit.start + i)
    elif len(usable):
        results[usable] = _point_fits(plan, cell, rows.take(usable), unit.start + usable)
    return results


def _can_be_fitted(family: Family, rows: Rows) -> bool:
    # At extreme parameters a draw can overflow, or underflow to an impossible 0.
    try:
        check_support(family, rows, lambda *index: "")
    except DataError:
        return False
    return bool(np.isfinite(rows.lower).all()) and shortfall(family, rows) is None


def _fill_posterior(result: Array, plan: Plan, cell: Cell, rows: Rows, replication: int) -> None:
    seed = plan.fit_seed(cell.n, replication)
    try:
        posterior = compute_posterior(Model(plan.family), cell.method, rows.distinct()[0], seed)
    except DataError:
        return  # The posterior is improper, and the replication stays "failed".
    tails = [0.5 * (1.0 - plan.level), 0.5 * (1.0 + plan.level)] if cell.interval else []
    quantiles = posterior.quantiles(np.array([0.5, *tails])).T.ravel()
    result[0] = NOT_CONVERGED if posterior.faults else OK
    result[1 : 1 + len(quantiles)] = quantiles


def _point_fits(plan: Plan, cell: Cell, rows: Rows, replications: Array) -> Array:
    model, samples = Model(plan.family), Samples.of(plan.family, rows).merged()
    estimator = Estimator(model, cell.method, 1.0 if cell.eta is None else cell.eta)
    if cell.n >= _SMALLEST_COMPILED:
        # By the size of the whole cell, which is the same in every worker and for every chunk.
        estimator = estimator.for_job(plan.replications, cell.n)
    estimates = estimator(rows)
    if cell.interval is None:
        limits = np.full((2, *estimates.params.shape), np.nan)
    elif cell.interval in BOOTSTRAPS:
        each = [
            _bootstrap(plan, cell.interval, estimator, rows.sample(i), plan.fit_seed(cell.n, r))
            for i, r in enumerate(replications)
        ]
        limits = np.stack(each, axis=-1)
    elif cell.interval == "profile":
        limits = profile_limits(estimator.objective, samples, estimates, plan.level)
    else:
        root = Estimated(estimator, rows, samples, estimates).root("observed")
        plain = cell.interval == "wald_plain"
        limits = covariance.wald_limits(model, estimates.params, root, plan.level, plain)
    return np.vstack([estimates.status, estimates.limits(model), *limits]).T


def _bootstrap(plan: Plan, kind: str, estimator: Estimator, rows: Rows, seed: int) -> Array:
    def statistic(estimates: Estimates) -> Array:
        return estimates.limits(estimator.model)

    rows = rows.distinct()[0]
    options = plan.level, kind, "nonparametric", plan.resamples, seed
    samples = Samples.of(plan.family, rows)
    estimated = Estimated(estimator, rows, samples, estimator.estimate(samples))
    return estimated.bootstrap(statistic, np.asarray, *options)[0]
