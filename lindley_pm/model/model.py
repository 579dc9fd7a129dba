"""What is fitted: a family, a design matrix for each parameter, and fixed values.

A model's parameters have two forms. Users see the *published* ones. The likelihood works with the
*centred* ones: the family's free parameters at the mean row, and then the slopes of columns that
have mean 0 and no correlation. Without covariates the two are the same.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lindley_pm.data.rows import Index
from lindley_pm.families.base import Family
from lindley_pm.families.parameters import Parameter
from lindley_pm.model.design import Design
from lindley_pm.model.fixed import Restricted
from lindley_pm.numerics.namespace import Array


@dataclass(frozen=True, eq=False)
class Model:
    """A family of the free parameters alone, and the designs of those that have covariates."""

    family: Family
    designs: tuple[Design, ...] = ()

    @property
    def whole(self) -> Family:
        """The family with its fixed parameters too."""
        return self.family.baseline if isinstance(self.family, Restricted) else self.family

    @property
    def fixed(self) -> Mapping[str, float]:
        """The fixed values by name."""
        return self.family.fixed if isinstance(self.family, Restricted) else {}

    def with_fixed(self, params: Sequence[Array] | Array) -> list[Array]:
        """Return the parameters of the `whole` family, given the free ones."""
        return self.family.complete(params) if isinstance(self.family, Restricted) else list(params)

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        """The published parameters. One with covariates gives way to its coefficients."""
        groups = [[parameter] for parameter in self.family.parameters]
        for design in self.designs:
            name, terms = self.family.names[design.position], ("Intercept", *design.terms)
            groups[design.position] = [Parameter(f"{name}:{term}", "real") for term in terms]
        return tuple(parameter for group in groups for parameter in group)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The names of the published parameters."""
        return tuple(parameter.name for parameter in self.parameters)

    @cached_property
    def places(self) -> Array:
        """The published position of each centred parameter; for the mean row's, the intercept's."""
        owners = [
            *range(len(self.family.names)),
            *(d.position for d in self.designs for _ in d.terms),
        ]
        return np.argsort(np.argsort(owners, kind="stable"))

    @cached_property
    def spans(self) -> tuple[slice, ...]:
        """The positions of each design's slopes among the centred parameters."""
        ends = np.cumsum([len(self.family.names), *(len(d.terms) for d in self.designs)])
        return tuple(map(slice, ends[:-1], ends[1:]))

    @cached_property
    def spreads(self) -> Array:
        """The standard deviation of each published parameter's column; 1 if it has none."""
        result = np.ones(len(self.names))
        for design, span in zip(self.designs, self.spans, strict=True):
            result[self.places[span]] = np.linalg.norm(np.linalg.inv(design.whitening), axis=0)
        return result

    @property
    def main(self) -> int:
        """The position of the family's main parameter."""
        return main_index(self.family)

    @property
    def variables(self) -> tuple[str, ...]:
        """The columns that the formulas use."""
        formulas = (design.formula for design in self.designs if design.formula)
        return tuple(dict.fromkeys(name for formula in formulas for name in formula.variables))

    @property
    def formula(self) -> str | None:
        """The formulas as one text, which names the parameters unless it is the main one alone."""
        texts = {self.family.names[d.position]: d.formula.text for d in self.designs if d.formula}
        if list(texts) == [self.whole.names[main_index(self.whole)]]:
            return texts.popitem()[1]
        return "; ".join(f"{name}: {text}" for name, text in texts.items()) or None

    def publish_links(self, links: Array) -> Array:
        """Map centred parameters on the link scale to the published ones on theirs."""
        result = np.empty(links.shape)
        result[self.places] = links
        for design, span in zip(self.designs, self.spans, strict=True):
            result[self.places[span]] = slopes = np.tensordot(design.whitening, links[span], 1)
            result[self.places[design.position]] -= np.tensordot(design.centre, slopes, 1)
        return result

    def publish(self, centred: Array) -> Array:
        """Return the published parameters. Both forms run along the first axis."""
        links = centred.copy()
        for i in (design.position for design in self.designs):
            links[i] = self.family.parameters[i].domain.to_link(centred[i])
        return self.publish_links(links)

    def centred(self, params: Array) -> Array:
        """Return the centred parameters: the inverse of `publish`."""
        result = params[self.places]
        for design, span in zip(self.designs, self.spans, strict=True):
            link = result[design.position] + np.tensordot(design.centre, result[span], 1)
            result[design.position] = self.family.parameters[design.position].domain.from_link(link)
            result[span] = np.tensordot(np.linalg.inv(design.whitening), result[span], 1)
        return result

    def at_rows(self, centred: Sequence[Array] | Array, rows: Index = slice(None)) -> list[Array]:
        """Return the family's parameters in each row, from centred ones that end in such an axis.

        That axis has length 1, unless each row has parameters of its own.
        """
        params = list(centred[: len(self.family.names)])
        for design, span in zip(self.designs, self.spans, strict=True):
            domain, columns = self.family.parameters[design.position].domain, design.columns[rows]
            own = centred[span]
            stacked = own if isinstance(own, np.ndarray) else np.array(np.broadcast_arrays(*own))
            slopes = stacked.transpose(*range(1, stacked.ndim), 0)
            shared = slopes.shape[-2] == 1
            shift = slopes[..., 0, :] @ columns.T if shared else (slopes * columns).sum(axis=-1)
            params[design.position] = domain.from_link(
                domain.to_link(params[design.position]) + shift
            )
        return params

    def take(self, rows: Index) -> Model:
        """Return the same model for the chosen rows."""
        return Model(self.family, tuple(replace(d, columns=d.columns[rows]) for d in self.designs))


def main_index(family: Family) -> int:
    """Return the position of the rate or scale, or else of the last parameter."""
    return len(family.names) - 1 if family.scale_index is None else family.scale_index
