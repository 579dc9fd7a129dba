"""The PyMC model that NUTS samples, compiled once for each family and mix of row kinds.

Its free variables are standardised: the outer links by the survey, and the inner link by its
distance from the ridge. It has one row of each kind, and the kernel sums over the real ones. All
that depends on the sample enters as `pm.Data`.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
import pymc as pm

from lindley_pm.bayes.kernel.compiler import Kernel, RowSum
from lindley_pm.bayes.ridge import ridge
from lindley_pm.bayes.survey import Survey
from lindley_pm.bayes.target import Prior, Target
from lindley_pm.distributions.classes import pymc_class
from lindley_pm.distributions.pytensor_namespace import PYTENSOR
from lindley_pm.families.base import Family
from lindley_pm.model.likelihood import row_terms
from lindley_pm.model.samples import Kind
from lindley_pm.numerics import spline
from lindley_pm.numerics.namespace import NUMPY, Array, Namespace, Tensor

_REACH = 20.0  # of the ridge's spline, in posterior standard deviations
_KNOT_STEPS = {1: 0.4, 2: 0.9, 3: 2.0}  # by the number of outer parameters
_WIDEST_KNOT_STEP = 4.5

Layout = tuple[tuple[Kind, int], ...]  # the kind of each block, and how many bounds it has


class SamplerModel:
    """The compiled model with one sample's data in it."""

    def __init__(self, target: Target, survey: Survey) -> None:
        self._prior = prior = target.prior
        pairs = zip(survey.centre, survey.spread, _axes(prior), strict=True)
        knots = [centre + spread * axis.knots for centre, spread, axis in pairs]
        mode, width, *_ = ridge(target, knots)
        tables = (values.reshape([len(k) for k in knots]) for values in (mode, np.log(width)))
        self._data = {"centre": survey.centre, "spread": survey.spread}
        self._data["ridge"] = np.hstack([spline.fit_coefficients(table) for table in tables])
        for kind, bounds, weights, _ in target.samples.blocks:
            self._data |= {f"{kind}_{i}": bound for i, bound in enumerate(bounds)}
            self._data[f"{kind}_units"] = np.ones(bounds[0].shape) if weights is None else weights
        layout = tuple((block.kind, len(block.bounds)) for block in target.samples.blocks)
        kernel = _kernel(prior, layout) if prior.given else _jeffreys_kernel(prior.family, layout)
        self.compiled = kernel.with_data(self._data)

    def params(self, free: Array) -> Array:
        """Map draws of the free variables, which are on the last axis, to the parameters."""
        links, _ = _links(NUMPY, self._prior, self._data, list(np.moveaxis(free, -1, 0)))
        return np.array(self._prior.params(links))


def _axes(prior: Prior) -> list[spline.Axis]:
    count = len(prior.outer)
    return [spline.Axis.spanning(_REACH, _KNOT_STEPS.get(count, _WIDEST_KNOT_STEP))] * count


def _links(
    xp: Namespace, prior: Prior, data: dict[str, Tensor], free: Sequence[Tensor]
) -> tuple[list[Tensor], Tensor]:
    """Return the links at the standardised point, and the log Jacobian up to a constant."""
    *outer, inner = free
    mode, log_width = spline.evaluate(xp, _axes(prior), data["ridge"], outer, outputs=2)
    outer = [data["centre"][j] + data["spread"][j] * value for j, value in enumerate(outer)]
    return prior.links(outer, mode + xp.exp(log_width) * inner), log_width


@cache
def _jeffreys_kernel(family: Family, layout: Layout) -> Kernel:
    return _kernel(Prior(family), layout)


def _kernel(prior: Prior, layout: Layout) -> Kernel:
    family, axes = prior.family, _axes(prior)
    cells = int(np.prod([axis.last - axis.first for axis in axes]))
    with pm.Model(model=None) as model:
        data = {"ridge": pm.Data("ridge", np.zeros((cells, 2 * 4 ** len(axes))))}
        data |= {name: pm.Data(name, np.ones(len(axes))) for name in ("centre", "spread")}
        free = [pm.Flat(f"free_{i}") for i in range(len(family.names))]
        links, log_jacobian = _links(PYTENSOR, prior, data, free)
        factors = [pm.Potential("prior", prior.log_density(links, PYTENSOR) + log_jacobian)]
        params, rows = prior.params(links, PYTENSOR), []
        for kind, count in layout:
            rows.append(bounds := [pm.Data(f"{kind}_{i}", 1.0) for i in range(count)])
            if kind == "exact":
                named = dict(zip(family.names, params, strict=True))
                factors.append(pymc_class(family)("time", **named, observed=bounds[0]))
            else:
                terms = row_terms(PYTENSOR, family, kind, bounds, params)
                factors.append(pm.Potential(kind, terms))
    once, *terms = model.logp(factors, sum=False)
    weights = [f"{kind}_units" for kind, _ in layout]
    return Kernel(
        model.value_vars, list(data.values()), once, list(map(RowSum, terms, rows, weights))
    )
