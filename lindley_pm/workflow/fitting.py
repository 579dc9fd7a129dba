"""One family, one method, one sample."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lindley_pm.bayes.posterior import Posterior
from lindley_pm.bayes.priors.joint_prior import Prior
from lindley_pm.bayes.separation import unbounded_slopes
from lindley_pm.bayes.target import Target
from lindley_pm.classical.estimates import OK, STATUSES
from lindley_pm.classical.estimator import LIKELIHOOD_METHODS, Estimator
from lindley_pm.data import Lifetimes, as_lifetimes, warn_if_pooled
from lindley_pm.data.merging import Merged
from lindley_pm.data.rows import Rows
from lindley_pm.data.suitability import shortfall
from lindley_pm.errors import BoundaryWarning, ConvergenceWarning, DataError, MethodError
from lindley_pm.families.registry import FamilyLike, get_family
from lindley_pm.model.follow_up import SHORT_FOLLOW_UP, short_follow_up
from lindley_pm.model.likelihood import log_likelihood
from lindley_pm.model.model import Model
from lindley_pm.model.samples import Samples
from lindley_pm.model.specification import (
    FormulaLike,
    Formulas,
    Modeller,
    checked_fixed,
    parse_formulas,
    variables_of,
)
from lindley_pm.numerics.namespace import Array
from lindley_pm.workflow.arguments import Seed, checked_seed, checked_share, checked_whole
from lindley_pm.workflow.display import listed
from lindley_pm.workflow.methods import POSTERIOR_METHODS, check_method, eta_for, method_name
from lindley_pm.workflow.results.fit import Fit
from lindley_pm.workflow.results.interval_kinds import Estimated
from lindley_pm.workflow.results.messages import SPIKE, is_spike, point_message
from lindley_pm.workflow.results.point_fit import PointFit
from lindley_pm.workflow.results.posterior_fit import PosteriorFit

_SETTINGS = {
    "nuts": ("priors", "draws", "chains", "tune", "target_accept"),
    "quadrature": ("priors", "draws", "chains"),
}
_SMALLEST = {"draws": 25, "chains": 2, "tune": 10}  # ArviZ's diagnostics need about this much


def fit(
    data: Any,
    family: FamilyLike,
    method: str = "nuts",
    *,
    event: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    count: ArrayLike | None = None,
    formula: FormulaLike | None = None,
    fixed: Mapping[str, float] | None = None,
    unit: str | None = None,
    eta: float | None = None,
    priors: Mapping[str, Any] | None = None,
    seed: Seed = None,
    draws: int | None = None,
    chains: int | None = None,
    tune: int | None = None,
    target_accept: float | None = None,
) -> Fit:
    """Fit a family to lifetimes.

    Parameters
    ----------
    data
        `Lifetimes`, any array-like of times, a DataFrame or ``scipy.stats.CensoredData``.
    family
        A name from `list_families`, or a family such as ``lig1("weibull")``.
    method
        A posterior: ``"nuts"`` or ``"quadrature"``. A likelihood estimate: ``"mle"``, ``"em"``,
        ``"map"`` or ``"map_unconstrained"``. For complete data also ``"mps"``, ``"lse"``,
        ``"wlse"``, ``"cvm"``, ``"mom"``, and for emdl ``"mom_lower"`` and ``"mom_upper"``.
    event, entry, count
        As in `Lifetimes`, when `data` holds times alone.
    formula
        Covariates, such as ``"sex + age"``, which act on the log of the family's rate or scale (or
        on its last parameter, if it has none). A dict gives a formula for any parameter.
    fixed
        Parameters whose values are known, such as ``{"alpha": 2.0}``.
    unit
        The unit of time, for tables and axes. By default the data's own.
    eta
        The weight of the Jeffreys penalty in the two MAP methods. By default 1; 0 is the MLE.
    priors
        For a posterior, PyMC distributions by the names in `params` and in the units of the data,
        such as ``{"alpha": pm.Gamma.dist(2, 1), "beta:age": pm.Normal.dist(0, 0.1)}``. One left
        out keeps its default: its factor of the Jeffreys prior, or for a slope Normal(0, 2.5) on
        the standardised columns.
    seed
        Makes the fit repeatable, and later bootstraps of it too.
    draws, chains
        The size of a posterior's sample. By default 1000 draws in each of 4 chains.
    tune, target_accept
        Settings of NUTS. A run that fails its diagnostics is repeated with more careful
        values for the settings that were not given, and `message` says so.

    Returns
    -------
    Fit
        A `PosteriorFit` or a `PointFit`. Read its `status` first.

    Raises
    ------
    DataError
        If the data are invalid, impossible under the family, or too few for it.
    MethodError
        If the method does not suit the family or the data.

    Warns
    -----
    BoundaryWarning
        If there is no interior optimum, or the data leave a slope unbounded.
    ConvergenceWarning
        If the result could not be verified.

    Examples
    --------
    >>> import lindley_pm as lp
    >>> result = lp.fit(lp.load_dataset("wheaton"), "emdl", method="mle")
    >>> result.status, round(result.params["theta"], 4)
    ('ok', 0.7782)
    """
    family, method = get_family(family), method_name(method)
    given = {"priors": priors, "draws": draws, "chains": chains, "tune": tune}
    settings = _checked_settings(method, given | {"target_accept": target_accept})
    formulas, fixed = parse_formulas(formula), checked_fixed(family, fixed)
    modeller = Modeller(lifetimes_for([formulas], data, event, entry, count, unit), [formulas])
    sample, model = modeller.sample, modeller.model(family, formulas, fixed)
    result = fit_quietly(sample, model, method, eta_for(method, eta), checked_seed(seed), settings)
    if result.status != "ok":
        category = BoundaryWarning if result.status == "boundary" else ConvergenceWarning
        warnings.warn(f"{family.name} by {method}: {result.message}", category, stacklevel=2)
    elif SHORT_FOLLOW_UP in result.message:
        warnings.warn(f"{family.name} by {method}: {SHORT_FOLLOW_UP}", stacklevel=2)
    return result


def lifetimes_for(
    alternatives: list[Formulas], data: Any, event: Any, entry: Any, count: Any, unit: str | None
) -> Lifetimes:
    """Take the data at the door, and warn of a group that none of the formulas tells apart."""
    variables = variables_of(alternatives)
    lifetimes = as_lifetimes(data, event, entry, count, covariates=variables)
    warn_if_pooled(lifetimes, variables)
    return lifetimes if unit is None else lifetimes.with_unit(unit)


def fit_quietly(
    sample: Merged, model: Model, method: str, eta: float, seed: int, settings: Mapping[str, Any]
) -> Fit:
    """Fit with arguments that are already checked, and leave it to the caller to warn."""
    family, rows = model.family, sample.rows
    sample.check_support(family)
    check_method(model, method, rows)
    samples = Samples.of(family, rows)

    def shared(message: str, params: Array) -> tuple[str, float, int, Merged, Model, Array]:
        if short_follow_up(model, rows, params):
            message = f"{message} {SHORT_FOLLOW_UP}"
        loglik = float(log_likelihood(model, samples, params[:, None])[0])
        return message, loglik, seed, sample, model, params

    if method in POSTERIOR_METHODS:
        posterior = compute_posterior(model, method, rows, seed, **settings)
        medians = posterior.quantiles(np.array([0.5]))[:, 0]
        if posterior.faults and is_spike(model, rows, medians):
            raise DataError(f"The posterior of {family.name} is improper here. {SPIKE}")
        status, message = _judge(posterior, method, medians)
        return PosteriorFit(method, status, *shared(message, medians), posterior)

    # With all else known, survivors alone bound one parameter from one side.
    bounded = (
        model.fixed
        and len(model.names) == 1
        and (rows.upper == np.inf).all()
        and (rows.lower > np.maximum(rows.entry, family.lowest)).any()
    )
    if not bounded and (poor := shortfall(family, rows, counting=method not in LIKELIHOOD_METHODS)):
        raise DataError(poor[1])
    estimator = Estimator(model, method, eta)
    estimates = estimator.estimate(samples)
    if not bounded and estimates.status[0] != OK and (poor := shortfall(family, rows)):
        raise DataError(poor[1])
    estimated = Estimated(estimator, rows, samples, estimates)
    status, message = STATUSES[estimates.status[0]], point_message(estimated)
    return PointFit(method, status, *shared(message, estimates.params[:, 0]), estimated)


def compute_posterior(
    model: Model,
    method: str,
    rows: Rows,
    seed: int,
    priors: Mapping[str, Any] | None = None,
    **settings: Any,
) -> Posterior:
    """Return the posterior of one sample, or raise a DataError if it is improper."""
    given = {}
    if priors:
        from lindley_pm.bayes.priors.user_priors import given_priors

        given = given_priors(model, priors)
    times = np.abs([rows.lower, rows.upper])
    target = Target(Prior(model, given, times[times < np.inf].max(initial=1.0)), rows)
    if method == "nuts":
        from lindley_pm.bayes.nuts import Nuts

        return Nuts(target, seed, **settings)
    from lindley_pm.bayes.quadrature import Quadrature

    return Quadrature(target, seed, **settings)


def _judge(posterior: Posterior, method: str, medians: Array) -> tuple[str, str]:
    status, target = "ok", posterior.target
    sentences = [f"Prior: {target.prior.describe()}.", *posterior.remarks]
    if posterior.faults:
        advice = "Try priors= or another family"
        if method == "nuts" and len(target.model.names) <= 2:
            advice = 'Try method="quadrature", more draws, or priors='
        status = "not_converged"
        sentences.insert(0, f"Do not rely on this posterior: {listed(posterior.faults)}. {advice}.")
    if loose := unbounded_slopes(target, medians):
        status, lack = "boundary", "no failure" + " or no survivor" * target.family.defective
        sentences.insert(
            0,
            f"The data bound {listed(loose)} from one side only, as when a level has {lack}, "
            "so the median and the far end of the interval come from the default prior. Merge "
            "levels, or say what is known with priors=.",
        )
    return status, " ".join(sentences)


def _checked_settings(method: str, settings: dict[str, Any]) -> dict[str, Any]:
    given = {name: value for name, value in settings.items() if value is not None}
    for name, value in given.items():
        if name not in _SETTINGS.get(method, ()):
            users = listed([known for known, names in _SETTINGS.items() if name in names])
            raise MethodError(f"{name}= applies to {users}, not to {method}.")
        if name in _SMALLEST:
            given[name] = checked_whole(value, name, _SMALLEST[name])
        elif name == "target_accept":
            given[name] = checked_share(value, name)
        elif not isinstance(value, Mapping):
            raise ValueError("priors= must be a dict of PyMC distributions by parameter name.")
    return given
