"""The posterior density on the link scale, which the sampler and the quadrature share.

One parameter is called inner: the rate or scale, or else the last. The others are outer. Given
the outer ones, the inner one has a single peak, and those peaks form the posterior's ridge.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lindley_pm.data.rows import Index, Rows
from lindley_pm.families.base import Family
from lindley_pm.families.parameters import UNIT, Domain
from lindley_pm.model.jeffreys import extrapolation_note, log_prior_of_links
from lindley_pm.model.likelihood import log_likelihood
from lindley_pm.model.model import Design, Model
from lindley_pm.model.samples import Samples
from lindley_pm.numerics.namespace import NUMPY, Array, Namespace, Tensor


class Narrowed(NamedTuple):
    """The part of a parameter's range that its prior allows, with the methods of a `Domain`."""

    lower: float
    upper: float

    def to_link(self, value: Array) -> Array:
        below = np.log(value - self.lower) if self.lower > -math.inf else 0.0
        return below - (np.log(self.upper - value) if self.upper < math.inf else 0.0 * value)

    def from_link(self, link: Tensor, xp: Namespace = NUMPY) -> Tensor:
        if self.upper == math.inf:
            return self.lower + xp.exp(link)
        if self.lower == -math.inf:
            return self.upper - xp.exp(-link)
        return self.lower + (self.upper - self.lower) * xp.sigmoid(link)

    def log_jacobian(self, link: Tensor, xp: Namespace = NUMPY) -> Tensor:
        if math.isinf(self.upper - self.lower):
            return link if self.upper == math.inf else -link
        return link - 2.0 * xp.softplus(link) + math.log(self.upper - self.lower)


class GivenPrior(NamedTuple):
    """A user's prior for one parameter."""

    logpdf: Callable[[Namespace, Tensor], Tensor]
    domain: Domain | Narrowed
    typical: float | None  # a value in its bulk; None if the prior is improper
    label: str

    @property
    def proper(self) -> bool:
        """Whether the prior has a finite integral."""
        return self.typical is not None


@dataclass(frozen=True)
class Prior:
    """The Jeffreys prior, with the factor of each parameter in `given` replaced."""

    family: Family
    given: Mapping[str, GivenPrior] = field(default_factory=dict)

    @cached_property
    def domains(self) -> tuple[Domain | Narrowed, ...]:
        """Where each parameter can lie."""
        return tuple(
            self.given[p.name].domain if p.name in self.given else p.domain
            for p in self.family.parameters
        )

    @property
    def improper(self) -> int:
        """The number of parameters without a proper prior."""
        return len(self.domains) - sum(prior.proper for prior in self.given.values())

    @property
    def inner(self) -> int:
        """The position of the inner parameter."""
        scale = self.family.scale_index
        return len(self.domains) - 1 if scale is None else scale

    @property
    def outer(self) -> list[int]:
        """The positions of the outer parameters."""
        return [i for i in range(len(self.domains)) if i != self.inner]

    @property
    def _cured(self) -> bool:
        """Whether the first parameter is a cured share, whose uniform prior stands alone."""
        return self.family.defective and self.family.names[0] == "cure"

    @property
    def joint(self) -> list[str]:
        """The shapes that the Jeffreys prior ties together."""
        return [self.family.names[i] for i in self.family.shape_indices[self._cured :]]

    @property
    def _tabulated(self) -> bool:
        return any(name not in self.given for name in self.joint)

    def remarks(self, points: Array, log_weights: Array) -> tuple[str, ...]:
        """Say so if the posterior at these points leans on the prior beyond its table."""
        note = self._tabulated and extrapolation_note(self.family, points, np.exp(log_weights))
        return (note,) if note else ()

    def describe(self) -> str:
        """Name the prior."""
        labels = {"cure": "Uniform"} if self._cured else {}
        labels |= {name: prior.label for name, prior in self.given.items()}
        if not labels:
            return "Jeffreys"
        return ", ".join(f"{name} ~ {labels.get(name, 'Jeffreys')}" for name in self.family.names)

    def links(self, outer: Sequence[Tensor] | Array, inner: Tensor) -> list[Tensor]:
        """Return all links in the family's order."""
        return [*outer[: self.inner], inner, *outer[self.inner :]]

    def params(self, links: Sequence[Tensor] | Array, xp: Namespace = NUMPY) -> list[Tensor]:
        """Return the parameters at the links."""
        return [domain.from_link(x, xp) for domain, x in zip(self.domains, links, strict=True)]

    def log_density(self, links: Sequence[Tensor], xp: Namespace = NUMPY) -> Tensor:
        """Return the log prior density of the links. The Jeffreys prior is flat in a log scale."""
        family, value = self.family, 0.0
        if self._tabulated:
            value = log_prior_of_links(xp, family, [links[i] for i in family.shape_indices])
        if self._cured:  # that includes the uniform share, which is wanted unless it is given
            wanted = float("cure" not in self.given) - float(self._tabulated)
            value = value + wanted * UNIT.log_jacobian(links[0], xp)
        for name, prior in self.given.items():
            link = links[family.names.index(name)]
            value = value + prior.logpdf(xp, prior.domain.from_link(link, xp))
            value = value + prior.domain.log_jacobian(link, xp)
        return value


@dataclass(frozen=True)
class Target:
    """A prior, and the distinct rows of one sample with their covariates."""

    prior: Prior
    rows: Rows
    designs: tuple[Design, ...] = ()

    @cached_property
    def model(self) -> Model:
        """What is fitted."""
        return Model(self.family, self.designs)

    def take(self, index: Index) -> "Target":
        """Return the target of the chosen rows."""
        rows = Rows(*(column[index] for column in self.rows))
        return Target(self.prior, rows, self.model.take(index).designs)

    @property
    def family(self) -> Family:
        """The family being fitted."""
        return self.prior.family

    @cached_property
    def samples(self) -> Samples:
        """The rows by kind."""
        return Samples.of(self.family, self.rows)

    def log_density(self, outer: Array, inner: Array) -> Array:
        """Return the log posterior at (outer, columns) and (points, columns); -inf if unknown."""
        links = self.prior.links(outer, inner)
        value = log_likelihood(self.model, self.samples, self.prior.params(links))
        value = value + self.prior.log_density(links)
        return np.where(np.isfinite(value), value, -np.inf)
