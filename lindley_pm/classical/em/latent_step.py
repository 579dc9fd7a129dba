"""The E steps, and the M steps of the parameter that governs the latent variable.

That parameter, the mixing one, comes first in every family with a latent form. Here parameters
are (parameters, runs), and the samples are those of the runs.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from lindley_pm.families.base import Family
from lindley_pm.families.builtin.quasi_lindley import QuasiLindley
from lindley_pm.families.combinators.compounding import Compound
from lindley_pm.families.combinators.latent_counts import (
    GeometricCount,
    LindleyCount,
    LinearGeometricCount,
    ModifiedLindleyCount,
)
from lindley_pm.model.samples import Samples, weighted_sum
from lindley_pm.numerics.namespace import NUMPY, Array
from lindley_pm.numerics.safe_expressions import positive_root

_SCORING_STEPS = 6


class Components(NamedTuple):
    """What each row of a block leads one to expect of the components behind it."""

    others: Array  # M - 1
    seen: Array  # those of the others that are known to outlast a minimum or precede a maximum
    label: Array  # the probability that M came from the b term of its law


def has_latent_form(family: Family) -> bool:
    """Say whether the family hides a count or a mixture label that EM can work with."""
    counts = GeometricCount, ModifiedLindleyCount, LindleyCount
    if isinstance(family, Compound):
        return isinstance(family.extreme.count, counts)
    return isinstance(family, QuasiLindley)


def expected_components(family: Compound, samples: Samples, params: Array) -> list[Components]:
    """Take the E step of a compound family, block by block.

    Line the components up, and single out the one that failed or, in a censored row, the first
    survivor. Under the a term the numbers before and after it are independent and geometric.
    The b term weights that law by M.
    """
    count, largest = family.extreme.count, family.extreme.largest
    assert isinstance(count, LinearGeometricCount)
    mixing, *rest = params[..., None]
    q, r, weight_a, weight_b = count.terms(NUMPY, mixing)
    expected = []
    for block in samples.blocks:
        odds = np.exp(family.baseline.logit(NUMPY, block.bounds[0], *rest) * (-1 if largest else 1))
        u, v = 1.0 / (1.0 + odds), 1.0 / (1.0 + 1.0 / odds)
        before = q * u / (r + q * v)
        exact = block.kind == "exact"
        # Nothing is known of the components after a maximum's first survivor.
        after = before if exact else q / r if largest else 0.0
        size = 1.0 + before + after
        share = weight_b * r / (weight_a + weight_b * r * size)
        first = before * (1.0 + share * (1.0 + before))
        others = 2.0 * first if exact else first + after * (1.0 + share * (1.0 + after))
        expected.append(Components(others, others if exact else first, share * size))
    return expected


def expected_stages(samples: Samples, params: Array) -> tuple[Array, Array, Array]:
    """Take the E step of the quasi-Lindley, whose units pass one exponential stage or two.

    Returns the expected numbers of one-stage units, of two-stage units and of finished stages.
    """
    alpha, theta = params[..., None]
    totals = np.zeros((3, len(alpha)))
    for kind, (x,), weights, _ in samples.blocks:
        y, failed = theta * x, float(kind == "exact")
        two_stage = y + (1.0 - failed)
        terms = np.array([alpha + 0.0 * y, two_stage, y]) / (alpha + two_stage)
        terms[2] += failed
        totals += weighted_sum(terms, weights)
    return totals[0], totals[1], totals[2]


def total_over_blocks(samples: Samples, terms: list[Array]) -> Array:
    """Sum a term per row, given block by block, over each sample's units."""
    pairs = zip(terms, samples.blocks, strict=True)
    return np.sum([weighted_sum(term, block.weights) for term, block in pairs], axis=0)


def mixing_move(family: Family, samples: Samples, params: Array) -> Array:
    """Take an E step, and return how far the M step moves the link of the mixing parameter."""
    link = family.parameters[0].domain.to_link(params[0])
    if not isinstance(family, Compound):
        one_stage, two_stage, _ = expected_stages(samples, params)
        return np.log(one_stage / two_stage) - link

    expected = expected_components(family, samples, params)
    others = total_over_blocks(samples, [rows.others for rows in expected]) / samples.units
    if isinstance(family.extreme.count, GeometricCount):
        return np.log(others) - link
    if isinstance(family.extreme.count, ModifiedLindleyCount):
        theta = positive_root(NUMPY, 2.0 + 2.0 * others, others, 2.0)
        return np.log(2.0 * (1.0 + theta) / (others * (1.0 + 2.0 * theta))) - link
    label = total_over_blocks(samples, [rows.label for rows in expected]) / samples.units
    return _maximise_lindley_count(link, others, label) - link


def _maximise_lindley_count(link: Array, others: Array, label: Array) -> Array:
    """Maximise the expected log probability of the count and its label, by Fisher scoring."""
    for _ in range(_SCORING_STEPS):
        q, r, theta = expit(link), expit(-link), NUMPY.softplus(-link)
        odds = r / theta + r - q  # of the a term against the b term
        odds_slope = r * ((r - q * theta) / theta**2 - 2.0 * q) / odds
        weight_b = 1.0 / (1.0 + odds)
        score = (weight_b - label) * odds_slope - (1.0 + label) * q + others * r
        information = (1.0 + label + others) * q * r + odds * (weight_b * odds_slope) ** 2
        link = link + np.clip(score / information, -1.0, 1.0)
    return link
