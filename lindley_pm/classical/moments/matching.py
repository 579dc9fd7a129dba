"""The method of moments."""

import numpy as np

from lindley_pm.classical.estimates import (
    BOUNDARY,
    NOT_CONVERGED,
    OK,
    Estimates,
    best_of_each,
    ends_in_law,
)
from lindley_pm.classical.moments.equations import Equations
from lindley_pm.classical.moments.roots import (
    NOISE,
    Solutions,
    nearest_points,
    solve,
    starting_points,
)
from lindley_pm.families import shape_scale
from lindley_pm.families.base import Family
from lindley_pm.model.likelihood import log_likelihood
from lindley_pm.model.model import Model
from lindley_pm.model.samples import Samples
from lindley_pm.numerics.namespace import LARGEST_LOG, Array, ieee_limits

METHODS = ("mom", "mom_lower", "mom_upper")

_MATCHED_BELOW = 1e-7  # the relative mismatch of a solution


def match_moments(family: Family, samples: Samples, method: str = "mom") -> Estimates:
    """Match as many of each sample's first raw moments as the family has parameters.

    Parameters
    ----------
    family
    samples
        Complete samples.
    method
        ``"mom"``, or for emdl ``"mom_lower"`` or ``"mom_upper"``, which replace the dilogarithm
        in its second moment by the bounds of Yilmaz et al. (2016), Theorem 2.

    Returns
    -------
    Estimates
        Of several solutions, the most likely. With none, the status is `BOUNDARY` and the
        parameters are those that come nearest; `edge` is all 0 if that point is interior.
        `value` is minus the squared relative mismatch in the mean, the coefficient of variation
        and the skewness, as far as the family has parameters for them.
    """
    if method not in METHODS:
        raise ValueError(f"The method must be one of {', '.join(METHODS)}, not {method!r}.")
    if method != "mom" and family.name != "emdl":
        raise ValueError(f"{method} is for emdl only: use mom for {family.name}.")
    if [block.kind for block in samples.blocks] != ["exact"]:
        raise ValueError("The method of moments needs complete data: no censoring or late entry.")
    with ieee_limits():
        equations = Equations(family, method)
        observed = equations.of_samples(samples)
        index, solutions = _candidates(equations, observed[int(equations.scaled) :])
        return _choose(equations, samples, index, observed[:, index], solutions)


def _candidates(equations: Equations, targets: Array) -> tuple[Array, Solutions]:
    """Return the sample of each candidate, and the candidates: at least one for each sample."""
    size, count = targets.shape
    if not size:
        sides = equations.of_family(targets[:, :1]).repeat(count, axis=1)
        equations.require_finite(sides)
        done = np.ones(count, bool)
        return np.arange(count), Solutions(targets, sides, done, ~done)
    index, start = starting_points(equations, targets)
    roots = solve(equations, targets[:, index], start)
    solved = index[_mismatch(roots.sides[-size:], targets[:, index]) < _MATCHED_BELOW]
    unsolved = np.setdiff1d(np.arange(count), solved)
    if not unsolved.size:
        return index, roots
    among, start = nearest_points(equations, targets[:, unsolved])
    nearest = solve(equations, targets[:, unsolved[among]], start)
    merged = (np.concatenate(pair, axis=-1) for pair in zip(roots, nearest, strict=True))
    return np.concatenate([index, unsolved[among]]), Solutions(*merged)


def _mismatch(sides: Array, targets: Array) -> Array:
    distance = np.sqrt(((sides - targets) ** 2).sum(axis=0))
    return np.where(np.isnan(distance), np.inf, distance)


def _choose(
    equations: Equations, samples: Samples, index: Array, observed: Array, solutions: Solutions
) -> Estimates:
    family, (links, sides, converged, falling) = equations.family, solutions
    wanted = observed[0] - sides[0]
    log_scale = np.clip(wanted, -LARGEST_LOG, LARGEST_LOG)
    params = equations.params(links, log_scale)
    edge = np.zeros(params.shape, dtype=np.int8)
    lower, upper = equations.bounds
    edge[equations.unknowns] = (links >= upper).astype(np.int8) - (links <= lower)
    if equations.scaled and family.scale_index is not None:
        edge[family.scale_index] = shape_scale.scale_sign(family) * np.sign(wanted - log_scale)
    elif not equations.scaled and (pace := equations.pace) is not None:
        longer = equations.params(links + (np.arange(len(links)) == pace)[:, None])
        edge[pace] *= np.where(longer[pace] > params[pace], 1, -1)
    mismatch = _mismatch(sides[int(equations.scaled) :], observed[int(equations.scaled) :])
    if (lost := np.isnan(params).any(axis=0)).any():
        # The pace that would match the mean lies beyond floating point.
        params[:, lost] = equations.params(links[:, lost])
        mismatch[lost] = np.hypot(mismatch, wanted)[lost]
    matched = mismatch < _MATCHED_BELOW
    settled = matched | (converged & ~lost) | samples.fit_a_point(family)[index]
    status = np.where(settled, BOUNDARY, NOT_CONVERGED)
    status[matched & ~edge.any(axis=0)] = OK

    # An interior point must come clearly nearer than an edge to count.
    score = np.abs(edge).sum(axis=0) * 1e3 * NOISE - mismatch - 1e3 * NOISE * ~converged
    rivals = matched & (np.bincount(index, weights=matched)[index] > 1)
    if rivals.any():
        likelihood = log_likelihood(Model(family), samples.take(index[rivals]), params[:, rivals])
        score[rivals] = np.where(np.isnan(likelihood), -np.inf, likelihood)
    best = best_of_each(index, score, matched)
    params, edge, falling = params[:, best], edge[:, best], falling[best]
    beyond = falling & ~ends_in_law(Model(family), edge) & ~samples.fit_a_point(family)
    # Towards such an end a law narrows without limit, so a match may lie further on.
    beyond &= (edge[equations.unknowns[:1]] > 0).any(axis=0) & (
        sides[-1, best] > observed[-1, best]
    )
    status = np.where(beyond, NOT_CONVERGED, status[best])
    return Estimates(params, -(mismatch[best] ** 2), status, edge, falling)
