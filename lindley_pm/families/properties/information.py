"""The expected Fisher information, by quadrature of numerical scores."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lindley_pm.families import shape_scale
from lindley_pm.families.base import Family
from lindley_pm.numerics.log_odds_rule import log_odds_rule
from lindley_pm.numerics.namespace import NUMPY, Array, ieee_limits

_LEAST_RESIDUAL = 1e-7  # a smaller share of a variance has lost half its digits by subtraction


class Precision(NamedTuple):
    """The quadrature rule and the differences that give the scores."""

    rule: tuple[Array, Array]
    offsets: Array
    coefficients: Array
    negligible_mass: float  # what may lie at points that floating point cannot hold


# A long step with a sixth-order rule keeps rounding near 1e-14, which tiny scores need.
FINE = Precision(
    log_odds_rule(60.0, 41.4, 0.6),
    0.03 * np.array([-3.0, -2.0, -1.0, 1.0, 2.0, 3.0]),
    np.array([-1.0, 9.0, -45.0, 45.0, -9.0, 1.0]) / (60.0 * 0.03),
    1e-10,
)
# About four digits for a quarter of the work: more than a table in three shapes keeps.
ROUGH = Precision(
    log_odds_rule(24.0, 24.0, 1.0), np.array([-2e-5, 2e-5]), np.array([-1.0, 1.0]) / 4e-5, 1e-6
)


def fisher_information(family: Family, params: Sequence[Array]) -> Array:
    """Return the information of one observation in the published parameters, as (..., k, k)."""
    params = np.broadcast_arrays(*params)
    with ieee_limits():
        if (closed := family.information(*params)) is not None:
            return closed
        links = [p.domain.to_link(x) for p, x in zip(family.parameters, params, strict=True)]
        scores, drift = _weighted_scores(family, [links[i] for i in family.shape_indices], 200_000)
        if family.scale_index is not None:
            along_scale = scores.pop()
            scores = [score + d * along_scale for score, d in zip(scores, drift, strict=True)]
            is_rate = family.parameters[family.scale_index].role == "rate"
            scores.insert(family.scale_index, -along_scale if is_rate else along_scale)
        published = np.stack(
            [
                score * np.exp(-parameter.domain.log_jacobian(link))[..., None]
                for score, parameter, link in zip(scores, family.parameters, links, strict=True)
            ],
            axis=-2,
        )
        return published @ np.swapaxes(published, -1, -2)


def residual_deviations(
    family: Family, shape_links: Sequence[Array], precision: Precision = FINE
) -> Array:
    """Return the standard deviation of each link's score after regressing out the later ones.

    Their product is the root determinant of the information on the link scale. The determinant
    of the matrix itself would cancel near a limiting law, where the scores become collinear.
    """
    with ieee_limits():
        closed = _closed_deviations(family, shape_links)
        if np.isfinite(closed).all():
            return closed
        scores, _ = _weighted_scores(family, shape_links, 4000, precision)
        deviations = []
        while scores:
            last = scores.pop()
            deviation = np.sqrt((last * last).sum(axis=-1, keepdims=True))
            unit = last / deviation
            scores = [s - (s * unit).sum(axis=-1, keepdims=True) * unit for s in scores]
            deviations.append(deviation[..., 0])
    return np.where(np.isfinite(closed).all(axis=0), closed, deviations)


def _closed_deviations(family: Family, shape_links: Sequence[Array]) -> Array:
    """Return `residual_deviations` from the family's own information: NaN if none, or it cancels.

    Unlike the quadrature, it holds at shapes so small that the lifetimes leave floating point.
    """
    shapes = shape_scale.shapes_from_links(family, shape_links)
    params = np.broadcast_arrays(*shape_scale.assemble(family, shapes, 0.0))
    matrix = family.information(*params)
    if matrix is None:
        return np.full(1, np.nan)
    scale = () if family.scale_index is None else (family.scale_index,)
    deviations, whole = [], matrix
    for i in reversed((*family.shape_indices, *scale)):
        variance, domain = matrix[..., i, i], family.parameters[i].domain
        kept = np.where(variance > _LEAST_RESIDUAL * whole[..., i, i], variance, np.nan)
        deviations.append(np.sqrt(kept) * np.exp(domain.log_jacobian(domain.to_link(params[i]))))
        matrix = matrix - matrix[..., :, [i]] * matrix[..., [i], :] / variance[..., None, None]
    return np.array(deviations)


def _weighted_scores(
    family: Family, shape_links: Sequence[Array], count_terms: int, precision: Precision = FINE
) -> tuple[list[Array], list[Array]]:
    """Return scores times the root of the quadrature weights, and each shape's drift.

    A shape's score holds the typical lifetime fixed, and its drift is the rate at which it would
    otherwise move the log of that lifetime. The score of the log scale comes last.
    """
    _, offsets, coefficients, negligible_mass = precision
    links = [np.asarray(link)[..., None] for link in shape_links]
    shapes = shape_scale.shapes_from_links(family, links)
    x, weights = _nodes(family, shape_scale.assemble(family, shapes, 0.0), count_terms, precision)
    scaled = family.scale_index is not None
    centre, spread = shape_scale.centre_and_spread(family, shapes) if scaled else (0.0, 1.0)

    # In a widely spread law a small change of shape drags the rate a long way.
    step = 1.0 / np.maximum(spread, 1.0)
    scores, drift = [], []
    for j in range(len(links)):
        score = slope = np.zeros(1)
        for offset, coefficient in zip(offsets, coefficients, strict=True):
            moved_links = [*links[:j], links[j] + offset * step, *links[j + 1 :]]
            moved = shape_scale.shapes_from_links(family, moved_links)
            shift = shape_scale.centre_and_spread(family, moved)[0] - centre if scaled else 0.0
            params = shape_scale.assemble(family, moved, -shift)
            score = score + coefficient * family.logpdf(NUMPY, x, *params)
            slope = slope + coefficient * shift
        scores.append(score / step)
        drift.append(slope / step)
    if scaled:
        step = np.minimum(spread, 1.0)
        moves = (shape_scale.assemble(family, shapes, offset * step) for offset in offsets)
        terms = zip(coefficients, moves, strict=True)
        scores.append(sum(c * family.logpdf(NUMPY, x, *params) for c, params in terms) / step)

    usable = np.isfinite(sum(scores))
    lost = np.where(usable, 0.0, weights).sum(axis=-1, keepdims=True)
    root = np.where(lost < negligible_mass, np.sqrt(weights), np.nan)
    return [np.where(usable, score, 0.0) * root for score in scores], drift


def _nodes(
    family: Family, params: Sequence[Array], count_terms: int, precision: Precision
) -> tuple[Array, Array]:
    if not family.discrete:
        logits, log_weights = precision.rule
        x = family.quantile(NUMPY, logits, *params)
        subnormal = (np.abs(x) < 1e-300) & (family.support == "positive")
        return np.where(subnormal, np.nan, x), np.exp(log_weights)
    first, last = (family.quantile(NUMPY, np.array([end]), *params) for end in (-45.0, 45.0))
    # A support too long to sum is sampled at the midpoints of equal blocks.
    stride = np.maximum(1.0, (last - first + 1.0) / count_terms)
    terms = int(min(count_terms, np.nanmax(last - first) + 50))
    x = first - 0.5 + stride * (np.arange(terms) + 0.5)
    return x, stride * np.exp(family.logpdf(NUMPY, x, *params))
