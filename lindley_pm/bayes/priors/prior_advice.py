"""Priors to suggest for a family whose Jeffreys posterior is improper however large the sample."""

import numpy as np

from lindley_pm.bayes.target import Target
from lindley_pm.families import shape_scale
from lindley_pm.families.combinators.compounding import Compound

_BY_RANGE = {
    "unit": "Uniform.dist(0, 1)",
    "signed": "Uniform.dist(-1, 1)",
    "real": "Normal.dist(0, 3)",
}


def has_endless_ridges(target: Target) -> bool:
    """Say whether two shapes can run off together, as they may where no count of failures helps.

    Along such a ridge the likelihood levels off at a limiting law, and the prior can stay flat.
    """
    return len(_shapes(target)) > 1 and not isinstance(target.model.whole, Compound)


def suggested_priors(target: Target) -> str:
    """Return a weak prior for each shape, as the code of a dict. The scale or pace needs none."""
    family, entries, names = target.family, [], target.prior.names
    for i in _shapes(target):
        # A narrower prior keeps the sampler out of the funnel that leads to a limiting law.
        parameter = family.parameters[i]
        centre, spread = 0, 0.5 if parameter.lower_limit else 1
        if i == family.tied_index:  # it has the unit of the pace
            log_time, ones = target.samples.anchor(family)[0], np.ones((len(family.names) - 1, 1))
            centre = round(shape_scale.inner_frame(family, list(ones), log_time)[0].item())
            spread = 1
        law = _BY_RANGE.get(parameter.range, f"LogNormal.dist({centre}, {spread})")
        if names[i] != family.names[i]:  # an intercept, which is on the link scale
            law = f"Normal.dist({centre}, {spread})"
        entries.append(f'"{names[i]}": pm.{law}')
    return f"{{{', '.join(entries)}}}"


def _shapes(target: Target) -> list[int]:
    family = target.family
    cured = family.defective and family.names[0] == "cure"
    return [i for i in family.shape_indices[cured:] if i != family.inner_index]
