"""The posterior density of the links, which the sampler and the quadrature share."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from lindley_pm.bayes.kernel.log_density import CompiledDensity
from lindley_pm.bayes.kernel.pointwise_terms import CompiledTerms
from lindley_pm.bayes.priors.joint_prior import Prior
from lindley_pm.data.rows import Index, Rows
from lindley_pm.families.base import Family
from lindley_pm.model.likelihood import log_likelihood, pointwise
from lindley_pm.model.model import Model
from lindley_pm.model.samples import Samples
from lindley_pm.numerics.namespace import Array
from lindley_pm.numerics.native.expressions import Untraceable

# NumPy does fewer in less time than it takes to compile.
_COMPILED_TERMS, _COMPILED_VALUES = 150, 700_000
_STEP = 1e-5


@dataclass(frozen=True)
class Target:
    """A model with its prior, and the distinct rows of one sample."""

    prior: Prior
    rows: Rows

    @property
    def model(self) -> Model:
        """What is fitted."""
        return self.prior.model

    @property
    def family(self) -> Family:
        """The family being fitted."""
        return self.prior.family

    def take(self, index: Index) -> "Target":
        """Return the target of the chosen rows."""
        rows = Rows(*(column[index] for column in self.rows))
        return Target(replace(self.prior, model=self.model.take(index)), rows)

    @cached_property
    def samples(self) -> Samples:
        """The rows by kind."""
        return Samples.of(self.family, self.rows)

    @cached_property
    def compiled(self) -> CompiledDensity | None:
        """The density in machine code, unless a formula or a prior cannot be compiled."""
        try:
            return CompiledDensity(self.prior, self.samples)
        except Untraceable:
            return None

    def log_density(self, outer: Any, inner: Array, slopes: Any = ()) -> Array:
        """Return the log posterior at (outer, columns) and (points, columns); -inf if unknown."""
        return self.at_links(self.prior.links(outer, inner, slopes))

    def at_links(self, links: Any) -> Array:
        """Return the log posterior at all the links in order; -inf if unknown."""
        if (self._terms >= _COMPILED_TERMS or self.prior.slopes) and self.compiled:
            value = self.compiled(np.array(np.broadcast_arrays(*links)))[0]
        else:
            value = log_likelihood(self.model, self.samples, self.prior.params(links))
            value = value + self.prior.log_density(links)
        return np.where(np.isfinite(value), value, -np.inf)

    def with_gradient(self, links: Array) -> tuple[Array, Array]:
        """Return the log posterior and its gradient at links along the first axis."""
        if self.compiled:
            return self.compiled(links)
        size = len(links)
        moves = _STEP * np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)])
        values = self.at_links(links[:, None] + moves.reshape(size, -1, *[1] * (links.ndim - 1)))
        return values[0], (values[1 : size + 1] - values[size + 1 :]) / (2.0 * _STEP)

    def terms_at(self, points: Array) -> Callable[[slice], Array]:
        """Return the function that gives a run of rows' log-likelihoods, as (rows, points)."""
        if self._terms * points.shape[1] >= _COMPILED_VALUES:
            with suppress(Untraceable):
                return CompiledTerms(self.model, self.samples, points)

        def by_numpy(part: slice) -> Array:
            run = self.take(part)
            return np.ascontiguousarray(pointwise(run.model, run.samples, points[..., None]).T)

        return by_numpy

    @cached_property
    def _terms(self) -> int:
        return sum(np.size(block.bounds) for block in self.samples.blocks)

    def __reduce__(self) -> tuple[Any, ...]:
        return Target, (self.prior, self.rows)  # machine code stays in its own process
