"""Coordinates in which a family's shapes and its scale are nearly independent.

A change of shape moves the whole distribution, so the likelihood has a long, curved ridge in the
published parameters. Holding a typical quantile fixed instead of the rate straightens it. The
optimiser, the sampler, the quadrature and the information all work in these coordinates.

A family with no rate or scale has the same ridge, and its pace (`Family.pace_index`) takes the
rate's place.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from lindley_pm.families.base import Family
from lindley_pm.families.parameters import Parameter
from lindley_pm.numerics.namespace import NUMPY, Array, Namespace, Tensor

# The mean of the quantiles at these levels is close to the mean of a light-tailed law.
_LEVELS = np.array([0.125, 0.375, 0.625, 0.9])
_UNIT_SPREAD = 2.85  # gives the exponential a spread of 1


class Parametrised(Protocol):
    """A family, or a model of one."""

    @property
    def parameters(self) -> tuple[Parameter, ...]: ...


def to_links(family: Parametrised, params: Array) -> Array:
    """Map all parameters, along the first axis, to the link scale."""
    return np.array([p.domain.to_link(x) for p, x in zip(family.parameters, params, strict=True)])


def from_links(family: Parametrised, links: Array) -> Array:
    """Map all parameters, along the first axis, back from the link scale."""
    return np.array([p.domain.from_link(x) for p, x in zip(family.parameters, links, strict=True)])


def shapes_from_links(family: Family, links: Sequence[Tensor], xp: Namespace = NUMPY) -> list:
    """Map the shapes from the link scale to their domains."""
    pairs = zip(family.shape_indices, links, strict=True)
    return [family.parameters[i].domain.from_link(link, xp) for i, link in pairs]


def searched_shapes(family: Family) -> dict[int, Parameter]:
    """Return all but the inner parameter by position, a tied one with the bounds of its ratio."""
    tied = None if family.inner_index is None else family.tied_index
    return {
        i: replace(parameter, search=None) if i == tied else parameter
        for i, parameter in enumerate(family.parameters)
        if i != family.inner_index
    }


def assemble(
    family: Family, shapes: Iterable[Tensor], log_scale: Tensor, xp: Namespace = NUMPY
) -> list:
    """Return all parameters in order, given the shapes and the log of the lifetime's scale."""
    params = list(shapes)
    if family.scale_index is not None:
        domain = family.parameters[family.scale_index].domain
        params.insert(family.scale_index, domain.from_link(scale_sign(family) * log_scale, xp))
    return params


def scale_sign(family: Family) -> float:
    """Return -1 if the family has a rate, whose link is minus the log scale, and otherwise 1."""
    return -1.0 if any(parameter.role == "rate" for parameter in family.parameters) else 1.0


def log_scale_of(family: Family, params: Sequence[Array] | Array) -> Array:
    """Return the log of the lifetime's scale: the inverse of `assemble`."""
    assert family.scale_index is not None
    domain = family.parameters[family.scale_index].domain
    return scale_sign(family) * domain.to_link(params[family.scale_index])


def reach_of(failures: Array, units: Array) -> Array:
    """Return the share of the distribution that a sample covers, for `centre_and_spread`."""
    return np.maximum(failures, 0.5) / units


def centre_and_spread(family: Family, shapes: Sequence[Array], reach: Array | float = 1.0) -> tuple:
    """Return the log of a typical lifetime at unit scale, and the spread of log lifetimes.

    `reach` is the share of the distribution that the data cover. Under heavy censoring it is the
    low quantiles that the data hold fixed.
    """
    ndim = max(np.ndim(value) for value in (reach, *shapes))
    p = _LEVELS.reshape(-1, *[1] * ndim) * reach
    q = family.failure_quantile(NUMPY, np.log(p / (1.0 - p)), *assemble(family, shapes, 0.0))
    q = family.warp(q)
    if family.support == "real":
        typical = np.sqrt((q * q).sum(axis=0) / len(q))
        return np.log(typical), (q[-1] - q[0]) / (typical * _UNIT_SPREAD)
    return np.log(q.sum(axis=0) / len(q)), np.log(q[-1] / q[0]) / _UNIT_SPREAD


def inner_frame(
    family: Family, others: Sequence[Array], log_time: Array | float, reach: Array | float = 1.0
) -> tuple[Array, Array]:
    """Return the inner link at which exp(`log_time`) is a typical lifetime, and that link's unit.

    `others` are the remaining parameters in order, a tied one as its ratio to the pace.
    """
    if family.scale_index is not None:
        centre, spread = centre_and_spread(family, others, reach)
        return scale_sign(family) * (log_time - centre), spread
    ndim = max(np.ndim(value) for value in (log_time, reach, *others))
    p = _LEVELS[[0, 2, 3]].reshape(-1, *[1] * ndim) * reach
    early, typical, late = family.pace_link(np.asarray(log_time), np.log(p / (1.0 - p)), *others)
    return typical, np.abs(late - early) / _UNIT_SPREAD


def with_inner(
    family: Family, others: Iterable[Tensor], link: Tensor, xp: Namespace = NUMPY
) -> list:
    """Return all parameters in order, given the inner link and `others` as in `inner_frame`."""
    params, inner = list(others), family.inner_index
    if inner is not None:
        params.insert(inner, family.parameters[inner].domain.from_link(link, xp))
        if family.tied_index is not None:
            params[family.tied_index] = params[family.tied_index] * params[inner]
    return params


def untied(family: Family, links: Sequence[Tensor], sign: float = 1.0) -> list[Tensor]:
    """Give a tied parameter the link of its ratio to the pace, or with `sign` -1 its own again."""
    result, tied, pace = list(links), family.tied_index, family.pace_index
    if tied is not None and pace is not None:
        result[tied] = links[tied] - sign * links[pace]
    return result
