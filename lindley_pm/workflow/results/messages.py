"""The sentences that explain a point estimate's status."""

from collections.abc import Mapping

import numpy as np

from lindley_pm.classical.estimates import NOT_CONVERGED, OK, Estimates, cut_short
from lindley_pm.classical.estimator import MOMENT_METHODS, Estimator
from lindley_pm.classical.objectives import LEAST_SQUARES, PENALIZED
from lindley_pm.data.rows import Rows
from lindley_pm.families.properties.identifiability import not_identifiable
from lindley_pm.model.jeffreys import extrapolation_note
from lindley_pm.model.likelihood import pointwise
from lindley_pm.model.model import Model
from lindley_pm.model.samples import Samples
from lindley_pm.numerics.namespace import Array
from lindley_pm.workflow.display import listed, number
from lindley_pm.workflow.results.interval_kinds import Estimated

_NEAREST = ", so the figures are those of its nearest member."
_SPIKE_ABOVE = 5.0  # in log density
SPIKE = (
    "The density grows without limit on the times of exactly 0, which describes no data. Give "
    "those rows as intervals from 0 to the clock's resolution."
)


def is_spike(model: Model, rows: Rows, params: Array) -> bool:
    """Say whether the density at a time of exactly 0 is far higher than the data can resolve."""
    zeros, positive = rows.upper == 0, rows.lower[rows.lower > 0]
    if model.family.support != "positive" or not zeros.any() or not len(positive):
        return False
    at_zero = pointwise(model, Samples.of(model.family, rows), params[:, None])[zeros].max()
    return bool(at_zero + np.log(positive.min()) > _SPIKE_ABOVE)


def spikes_at_zero(estimated: Estimated) -> bool:
    """Say whether a point estimate runs off towards such a spike."""
    estimator, rows, _, estimates = estimated
    return bool(estimates.rising[0]) and is_spike(estimator.model, rows, estimates.params[:, 0])


def point_message(estimated: Estimated) -> str:
    """Say what was found and, if it is not an interior optimum, what to do."""
    estimator, rows, _, estimates = estimated
    method, status = estimator.method, estimates.status[0]
    criterion, optimum = _criterion(method)
    if status == NOT_CONVERGED and (reason := not_identifiable(estimator.model.family)):
        return f"{reason} The figures are those of one of the many equally good fits."
    if status == NOT_CONVERGED and estimates.rising[0] and estimates.edge.any():
        pairs = zip(
            estimator.model.names, estimates.params[:, 0], estimates.edge[:, 0], strict=True
        )
        ends = listed([f"{name} = {number(value, 3)}" for name, value, edge in pairs if edge])
        family = estimator.model.family
        unit = family.scale_index is None and family.inner_index is not None
        advice = "a unit of time in which the times are near 1, or " * unit
        return (
            f"The {criterion} still improves at {ends}, which is as far as the search can go, so "
            f"a {optimum} may lie beyond. The figures are those of that end. "
            f"Try {advice}another family."
        )
    if status == NOT_CONVERGED:
        aim = "a match of the moments" if method in MOMENT_METHODS else f"a {optimum}"
        return (
            f"The search ended without verifying {aim}: the {criterion} is too flat there, or "
            'cannot be computed. Try a simpler family, or method="nuts" with priors=.'
        )
    if status == OK:
        if method == "mom":
            return "The fitted moments match the sample's."
        if method in MOMENT_METHODS:
            return "The moment equations are solved, with a bound in place of the dilogarithm."
        text = f"The {criterion} has a verified interior {optimum}."
        if estimator.model.family.support == "positive" and (rows.upper == 0).any():
            text += " A spike of the density on the times of exactly 0 does not count as one."
        if estimator.objective.penalty_weight:
            family, centred = estimator.model.family, estimator.model.centred(estimates.params)
            if "cure" in family.names and family.defective:
                text += " The penalty is the baseline's, with a uniform prior on cure."
            text += " " + extrapolation_note(family, list(centred[: len(family.names)]))
        return text.strip()

    course = _course(estimator, estimates, estimated.limits)
    if method in MOMENT_METHODS:
        opening = f"The sample's moments lie outside what {estimator.model.family.name} can reach"
        opening += f": it comes nearest as {course}." if course else _NEAREST
    else:
        opening = f"The {criterion} has no interior {optimum}: it keeps improving as {course}."
    if spikes_at_zero(estimated):
        return f"{opening} {SPIKE}"
    model = estimator.model
    if estimates.edge[model.places[len(model.family.names) :]].any():
        return (
            f"{opening} That happens when a level has no failure, or the data cannot bound a "
            'parameter in it. Merge levels, read the profile interval, or use method="nuts".'
        )
    if cut_short(estimator.model, estimates)[0]:
        return (
            f"{opening} The search ends before it levels off, so the figures are those of its "
            'end. Try another family, or method="nuts" with priors=.'
        )
    return f"{opening} {_alternatives(estimator, rows)}"


def _criterion(method: str) -> tuple[str, str]:
    if method in LEAST_SQUARES:
        return "sum of squares", "minimum"
    if method in MOMENT_METHODS:
        return "mismatch", "minimum"
    if method in PENALIZED:
        return "penalized likelihood", "maximum"
    return "product of spacings" if method == "mps" else "likelihood", "maximum"


def _course(estimator: Estimator, estimates: Estimates, limits: Mapping[str, float]) -> str:
    """Describe where the parameters run, and the law that lies there."""
    model = estimator.model
    edges = estimates.edge[model.places, 0]
    for design, span in zip(model.designs, model.spans, strict=True):
        edges[design.position] *= not edges[span].any()  # only some of the rows reach the law
    pairs = zip(model.family.parameters, edges, strict=False)
    ends = (p.upper_limit if edge > 0 else p.lower_limit for p, edge in pairs if edge)
    laws = [law for law in ends if law]
    course = listed([f"{name} -> {end:g}" for name, end in limits.items()])
    if laws:
        course += f", where the family becomes the {listed(laws)} law"
    return course


def _alternatives(estimator: Estimator, rows: Rows) -> str:
    needed = len(estimator.model.names)
    if (rows.upper == np.inf).all():
        return "No unit failed, so there is no estimate, but the profile intervals give a bound."
    if (rows.upper < float("inf")).sum() < needed:
        return 'For an estimate from so few failures, use method="nuts" with priors=.'
    others = {"map": '"map_unconstrained"', "map_unconstrained": ""}.get(
        estimator.method, '"map" or "map_unconstrained"'
    )
    posterior = 'method="nuts" or "quadrature"' if needed <= 2 else 'method="nuts"'
    return f"For an estimate use {posterior}" + (f", or try {others}." if others else ".")
