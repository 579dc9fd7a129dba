"""A model's prior, and the coordinates in which its posterior is computed.

The coordinates are called links: one for each parameter of the family, at the mean row, and then
one for each whitened slope. A coefficient with a user's prior is a coordinate as it is published,
so that the ends of that prior's range are ends of one axis.

One link is called inner: the rate or scale, or else the last parameter. The family's others are
outer. Given those, the inner link and the slopes have a single peak, and the peaks form a ridge.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lindley_pm.families.base import Family
from lindley_pm.families.parameters import REAL, UNIT, Domain
from lindley_pm.families.properties.identifiability import not_identifiable
from lindley_pm.model.jeffreys import extrapolation_note, log_prior_of_links
from lindley_pm.model.model import Model
from lindley_pm.numerics.namespace import NUMPY, Array, Namespace, Tensor

SLOPE_DEVIATION = 2.5  # of a link's change over one standard deviation of a whitened column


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
    """The Jeffreys prior at the mean row and a normal one for the slopes, less what is `given`.

    A slope of a real shape has the unit of that shape, which may be the data's: `real_unit`.
    """

    model: Model
    given: Mapping[str, GivenPrior] = field(default_factory=dict)
    real_unit: float = 1.0

    @property
    def family(self) -> Family:
        """The family of the free parameters."""
        return self.model.family

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The published parameter that each link stands for."""
        return tuple(self.model.names[place] for place in self.model.places)

    @cached_property
    def domains(self) -> tuple[Domain | Narrowed, ...]:
        """What each link is the link of."""
        own = [parameter.domain for parameter in self.family.parameters]
        return tuple(
            self.given[name].domain if name in self.given else domain
            for name, domain in zip(self.names, own + [REAL] * len(self.names), strict=False)
        )

    @property
    def improper(self) -> int:
        """The number of parameters without a proper prior."""
        return int((self.precisions == 0).sum()) - sum(x.proper for x in self.given.values())

    @property
    def inner(self) -> int:
        """The position of the inner link."""
        return self.model.main

    @property
    def outer(self) -> list[int]:
        """The positions of the outer links. The slope of a model of two parameters is one."""
        return [i for i in range(len(self.names) - len(self.slopes)) if i != self.inner]

    @property
    def slopes(self) -> range:
        """The positions of the links that are neither inner nor outer."""
        size = len(self.names)
        return range(len(self.family.names) if size > 2 else size, size)

    @cached_property
    def precisions(self) -> Array:
        """The inverse variance of each link that has the slopes' own prior, and otherwise 0."""
        result = np.zeros(len(self.names))
        for design, span in zip(self.model.designs, self.model.spans, strict=True):
            parameter = self.family.parameters[design.position]
            unit = self.real_unit if (parameter.range, parameter.role) == ("real", "shape") else 1.0
            own = [name not in self.given for name in self.names[span]]
            result[span] = np.array(own) / (SLOPE_DEVIATION * unit) ** 2
        return result

    @cached_property
    def bases(self) -> list[tuple[Array, Array]]:
        """For each design, what its coordinates add to the whitened slopes and to the mean row."""
        result = []
        for design, span in zip(self.model.designs, self.model.spans, strict=True):
            given = np.array([name in self.given for name in self.names[span]])
            basis = np.diag(np.where(np.diag(design.whitening) < 0, -1.0, 1.0))
            if given.any():
                # The other slopes keep their prior, conditional on those that are given.
                rows = design.whitening[given]
                sizes = np.linalg.norm(rows, axis=1, keepdims=True)
                basis[:, given] = np.linalg.pinv(rows / sizes) / sizes.T
                basis[:, ~given] = np.linalg.svd(rows / sizes)[2][given.sum() :].T
            at_origin = self.names[design.position] in self.given
            result.append((basis, at_origin * design.centre @ design.whitening @ basis))
        return result

    @property
    def _cured(self) -> bool:
        """Whether the first parameter is a cured share, whose uniform prior stands alone."""
        return self.family.defective and self.family.names[0] == "cure"

    @property
    def joint(self) -> list[str]:
        """The shapes that the Jeffreys prior ties together."""
        return [self.names[i] for i in self.family.shape_indices[self._cured :]]

    @property
    def _flat_pace(self) -> str | None:
        """The pace, if it alone has no given prior. Like a rate, it is then flat in its log."""
        missing, pace = [x for x in self.joint if x not in self.given], self.family.inner_index
        alone = pace is not None and missing == [self.names[pace]] != self.joint
        return missing[0] if alone else None

    @property
    def tabulated(self) -> bool:
        """Whether the shapes have the Jeffreys prior."""
        return any(name not in self.given for name in self.joint) and not self._flat_pace

    def remarks(self, points: Array, log_weights: Array) -> tuple[str, ...]:
        """Say so if the posterior at these points leans on the prior beyond its table."""
        if reason := not_identifiable(self.family):
            return (f"{reason} Here the priors alone tell them apart.",)
        centred = self.model.centred(points)[: len(self.family.names)]
        note = self.tabulated and extrapolation_note(self.family, centred, np.exp(log_weights))
        return (note,) if note else ()

    def describe(self) -> str:
        """Name the prior."""
        labels = dict.fromkeys(self.names[: len(self.family.names)], "Jeffreys")
        labels |= {self.names[0]: "Uniform"} if self._cured else {}
        labels |= {self._flat_pace: "flat in its log"} if self._flat_pace else {}
        labels |= {name: prior.label for name, prior in self.given.items()}
        text = ", ".join(f"{x} ~ {labels[x]}" for x in self.model.names if x in labels)
        text = text if self.given or self._cured else "Jeffreys"
        if self.precisions.any():
            which = "other slopes" if len(labels) > len(self.family.names) else "slopes"
            text += f"; {which} ~ Normal(0, {SLOPE_DEVIATION}) on standardised columns"
        return text

    def links(self, outer: Any, inner: Tensor, slopes: Any = ()) -> list[Tensor]:
        """Return all links in order."""
        return [*outer[: self.inner], inner, *outer[self.inner :], *slopes]

    def predictor(self, i: int, link: Tensor, xp: Namespace = NUMPY) -> Tensor:
        """Return the term that the link of a parameter with covariates, or of a slope, gives."""
        return self.domains[i].from_link(link, xp) if self.names[i] in self.given else link

    def params(self, links: Sequence[Array] | Array) -> Array:
        """Return the published parameters at the links."""
        links = np.broadcast_arrays(*links)
        values = np.array([x.from_link(link) for x, link in zip(self.domains, links, strict=True)])
        for design, span, (basis, offset) in zip(
            self.model.designs, self.model.spans, self.bases, strict=True
        ):
            i = design.position
            values[i] = self.predictor(i, links[i]) + np.tensordot(offset, values[span], 1)
            values[span] = np.tensordot(basis, values[span], 1)
        return self.model.publish_links(values)

    def log_density(self, links: Sequence[Array]) -> Array:
        """Return the log prior density of the links."""
        normal = sum(p * link**2 for p, link in zip(self.precisions, links, strict=True) if p)
        return self.log_density_less_slopes(links, NUMPY) - 0.5 * normal

    def log_density_less_slopes(self, links: Any, xp: Namespace) -> Tensor:
        """Leave out the links with `precisions`. The Jeffreys prior is flat in a log scale."""
        family, value = self.family, 0.0
        if self.tabulated:
            value = log_prior_of_links(xp, family, [links[i] for i in family.shape_indices])
        if self._cured:  # that includes the uniform share, which is wanted unless it is given
            wanted = float(self.names[0] not in self.given) - float(self.tabulated)
            value = value + wanted * UNIT.log_jacobian(links[0], xp)
        for name, prior in self.given.items():
            link = links[self.names.index(name)]
            value = value + prior.logpdf(xp, prior.domain.from_link(link, xp))
            value = value + prior.domain.log_jacobian(link, xp)
        return value
