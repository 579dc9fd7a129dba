"""The expected Fisher information, by quadrature of numerical scores."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lindley_pm.families import shape_scale
from lindley_pm.families.base import Family
from lindley_pm.families.combinators.cured_share import Cure
from lindley_pm.numerics.log_odds_rule import log_odds_rule
from lindley_pm.numerics.namespace import NUMPY, Array, ieee_limits

_LEAST_RESIDUAL = 1e-7  # a smaller share of a variance has lost half its digits by subtraction


class Precision(NamedTuple):
    """The quadrature rule and the differences that give the scores."""

    rule: tuple[Array, Array]
    offsets: Array
    coefficients: Array
    negligible_mass: float  # what may lie at points that floating point cannot hold
    count_terms: int


# A long step with a sixth-order rule keeps rounding near 1e-14, which tiny scores need.
FINE = Precision(
    log_odds_rule(60.0, 41.4, 0.6),
    0.03 * np.array([-3.0, -2.0, -1.0, 1.0, 2.0, 3.0]),
    np.array([-1.0, 9.0, -45.0, 45.0, -9.0, 1.0]) / (60.0 * 0.03),
    1e-10,
    4000,
)
# Seven digits or so for a third of the work, which is more than a table in two shapes keeps.
MEDIUM = Precision(
    log_odds_rule(42.0, 42.0, 0.9),
    0.003 * np.array([-2.0, -1.0, 1.0, 2.0]),
    np.array([1.0, -8.0, 8.0, -1.0]) / (12.0 * 0.003),
    1e-8,
    500,
)
# About four digits, likewise for three shapes.
ROUGH = Precision(
    log_odds_rule(24.0, 24.0, 1.0), np.array([-2e-5, 2e-5]), np.array([-1.0, 1.0]) / 4e-5, 1e-6, 300
)


def fisher_information(family: Family, params: Sequence[Array]) -> Array:
    """Return the information of one observation in the published parameters, as (..., k, k)."""
    params = np.broadcast_arrays(*params)
    with ieee_limits():
        if (closed := family.information(*params)) is not None:
            return closed
        if isinstance(family, Cure):
            return _with_cured_share(params[0], fisher_information(family.baseline, params[1:]))
        links = [p.domain.to_link(x) for p, x in zip(family.parameters, params, strict=True)]
        shape_links = [links[i] for i in family.shape_indices]
        scores, drift = _weighted_scores(family, shape_links, FINE._replace(count_terms=200_000))
        if (inner := family.inner_index) is not None:
            along = scores.pop()
            scores = [score - d * along for score, d in zip(scores, drift, strict=True)]
            scores.insert(inner, along)
            if family.tied_index is not None:
                scores[inner] = along - scores[family.tied_index]
        published = np.stack(
            [
                score * np.exp(-parameter.domain.log_jacobian(link))[..., None]
                for score, parameter, link in zip(scores, family.parameters, links, strict=True)
            ],
            axis=-2,
        )
        return published @ np.swapaxes(published, -1, -2)


def _with_cured_share(cure: Array, baseline: Array) -> Array:
    """Return the information if each unit were watched for ever."""
    size = baseline.shape[-1] + 1
    matrix = np.zeros((*cure.shape, size, size))
    matrix[..., 0, 0] = 1.0 / (cure * (1.0 - cure))
    matrix[..., 1:, 1:] = (1.0 - cure)[..., None, None] * baseline
    return matrix


def residual_deviations(
    family: Family, shape_links: Sequence[Array], precision: Precision = FINE
) -> Array:
    """Return the standard deviation of each link's score after regressing out the later ones.

    Their product is the root determinant of the information on the link scale. The determinant
    of the matrix itself would cancel near a limiting law, where the scores become collinear.
    """
    with ieee_limits():
        closed = _closed_deviations(family, shape_links)
        unknown = ~np.isfinite(closed).all(axis=0)
        if not unknown.any():
            return closed
        if not unknown.all():
            shape_links = [np.broadcast_to(link, unknown.shape)[unknown] for link in shape_links]
        scores, _ = _weighted_scores(family, shape_links, precision)
        deviations = []
        while scores:
            last = scores.pop()
            deviation = np.sqrt((last * last).sum(axis=-1, keepdims=True))
            unit = last / deviation
            scores = [s - (s * unit).sum(axis=-1, keepdims=True) * unit for s in scores]
            deviations.append(deviation[..., 0])
    if unknown.all():
        return np.array(deviations)
    closed[:, unknown] = deviations
    return closed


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
    family: Family, shape_links: Sequence[Array], precision: Precision
) -> tuple[list[Array], list[Array]]:
    """Return scores times the root of the quadrature weights, and each shape's drift.

    Each other parameter's score holds the typical lifetime fixed, and its drift is the rate at
    which that moves the inner link. The inner link's score comes last.
    """
    _, offsets, coefficients, negligible_mass, _ = precision
    links = [np.asarray(link)[..., None] for link in shape_links]
    params = shape_scale.assemble(family, shape_scale.shapes_from_links(family, links), 0.0)
    x, weights = _nodes(family, params, precision)
    inner, links = family.inner_index, shape_scale.untied(family, links)
    domains = [p.domain for i, p in enumerate(family.parameters) if i != inner]
    level, log_time = np.zeros(1), np.zeros(1)
    if inner is not None and family.scale_index is None:
        level = links.pop(inner)
        log_time = np.log(family.quantile(NUMPY, np.array([0.5]), *params) + family.discrete)

    def frame(links: Sequence[Array]) -> tuple[list[Array], Array, Array]:
        others = [domain.from_link(link) for domain, link in zip(domains, links, strict=True)]
        if inner is None:
            return others, np.zeros(1), np.ones(1)
        return others, *shape_scale.inner_frame(family, others, log_time)

    def logpdf(others: list[Array], shift: Array) -> Array:
        return family.logpdf(NUMPY, x, *shape_scale.with_inner(family, others, level + shift))

    others, origin, spread = frame(links)
    # In a widely spread law a small change of shape drags the rate a long way.
    step = 1.0 / np.maximum(spread, 1.0)
    scores, drift = [], []
    for j in range(len(links)):
        score = slope = np.zeros(1)
        for offset, coefficient in zip(offsets, coefficients, strict=True):
            moved, place, _ = frame([*links[:j], links[j] + offset * step, *links[j + 1 :]])
            score = score + coefficient * logpdf(moved, place - origin)
            slope = slope + coefficient * (place - origin)
        scores.append(score / step)
        drift.append(slope / step)
    if inner is not None:
        step = np.minimum(spread, 1.0)
        terms = zip(coefficients, offsets, strict=True)
        scores.append(sum(c * logpdf(others, offset * step) for c, offset in terms) / step)

    usable = np.isfinite(sum(scores))
    lost = np.where(usable, 0.0, weights).sum(axis=-1, keepdims=True)
    root = np.where(lost < negligible_mass, np.sqrt(weights), np.nan)
    return [np.where(usable, score, 0.0) * root for score in scores], drift


def _nodes(family: Family, params: Sequence[Array], precision: Precision) -> tuple[Array, Array]:
    if not family.discrete:
        logits, log_weights = precision.rule
        x = family.quantile(NUMPY, logits, *params)
        subnormal = (np.abs(x) < 1e-300) & (family.support == "positive")
        return np.where(subnormal, np.nan, x), np.exp(log_weights)
    first, last = (family.quantile(NUMPY, np.array([end]), *params) for end in (-45.0, 45.0))
    # A support too long to sum is sampled at the midpoints of equal blocks.
    stride = np.maximum(1.0, (last - first + 1.0) / precision.count_terms)
    terms = int(min(precision.count_terms, np.nanmax(last - first) + 50))
    x = first - 0.5 + stride * (np.arange(terms) + 0.5)
    return x, stride * np.exp(family.logpdf(NUMPY, x, *params))
