"""What every point estimator returns for a batch of samples."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lindley_pm.families import shape_scale
from lindley_pm.families.base import Family
from lindley_pm.model.model import Model
from lindley_pm.numerics.namespace import NUMPY, Array, ieee_limits

OK, BOUNDARY, NOT_CONVERGED = range(3)
STATUSES = ("ok", "boundary", "not_converged")

_BY_SAMPLE = ("params", "value", "status", "edge", "rising")
_FOLLOWS_ABOVE = 0.01  # log scale per unit of a shape's link; a scale with a limit has about 1e-8


@dataclass(frozen=True)
class Estimates:
    """Estimates for a batch of samples. The last axis of each array runs over the samples.

    Attributes
    ----------
    params
        (parameters, samples). At a boundary they are the finite end of the search.
    value
        The criterion that the method maximised.
    status
        An index into `STATUSES`.
    edge
        (parameters, samples): -1 or 1 where a parameter runs to its lower or upper end, else 0.
    rising
        Whether the criterion still rises where the search ends, and has not levelled off.
    trace
        For EM on one sample, the log-likelihood after each step.
    """

    params: Array
    value: Array
    status: Array
    edge: Array
    rising: Array
    trace: Array | None = None

    @classmethod
    def joined(cls, parts: Sequence[Estimates]) -> Estimates:
        """Return the estimates of several batches as one."""
        if len(parts) == 1:
            return parts[0]
        return cls(*(np.concatenate([getattr(p, n) for p in parts], axis=-1) for n in _BY_SAMPLE))

    def take(self, places: Array) -> Estimates:
        """Return the estimates of the chosen samples."""
        return Estimates(*(getattr(self, name)[..., places] for name in _BY_SAMPLE))

    def with_columns(self, places: Array, others: Estimates) -> Estimates:
        """Return a copy in which the samples at those places have the other estimates."""
        arrays = [getattr(self, name).copy() for name in _BY_SAMPLE]
        for array, name in zip(arrays, _BY_SAMPLE, strict=True):
            array[..., places] = getattr(others, name)
        return Estimates(*arrays)

    def limits(self, model: Model) -> Array:
        """Return `params`, with each one that runs to an end of its range set to that end.

        The rate or scale counts too where it has to follow a shape that runs off.
        """
        family, edge = model.family, np.where(self.status == BOUNDARY, self.edge, 0)
        shapes = model.places[list(family.shape_indices)]
        runs = edge[shapes].any(axis=0)
        if family.scale_index is not None and runs.any():
            scale = model.places[family.scale_index]
            with ieee_limits():
                centred = model.centred(self.params[:, runs])
                links = [
                    family.parameters[i].domain.to_link(centred[i]) for i in family.shape_indices
                ]
                end, before = (
                    shape_scale.centre_and_spread(
                        family, shape_scale.shapes_from_links(family, list(at))
                    )[0]
                    for at in (links, links - edge[shapes][:, runs])
                )
            drift = shape_scale.scale_sign(family) * (before - end)
            follows = np.where(np.abs(drift) > _FOLLOWS_ABOVE, np.sign(drift), 0)
            edge[scale, runs] = np.where(edge[scale, runs] != 0, edge[scale, runs], follows)
        elif family.inner_index is not None and runs.any() and not model.designs:
            edge[:, runs] = _with_followers(family, self.params[:, runs], edge[:, runs])
        lower, upper = np.array([(p.domain.lower, p.domain.upper) for p in model.parameters]).T
        return np.where(edge < 0, lower[:, None], np.where(edge > 0, upper[:, None], self.params))


@ieee_limits()
def _with_followers(family: Family, params: Array, edge: Array) -> Array:
    """Add to `edge` the pace of a family with no scale, where it has to follow a shape."""
    inner = family.inner_index
    assert inner is not None
    links = np.array(shape_scale.untied(family, list(shape_scale.to_links(family, params))))
    log_time = np.log(family.failure_quantile(NUMPY, np.array(0.5), *params) + family.discrete)
    end, before = (
        shape_scale.inner_frame(
            family, list(np.delete(shape_scale.from_links(family, at), inner, axis=0)), log_time
        )[0]
        for at in (links, links - edge)
    )
    follows = np.where(np.abs(end - before) > _FOLLOWS_ABOVE, np.sign(end - before), 0)
    edge[inner] = np.where(edge[inner] != 0, edge[inner], follows)
    return edge


def ends_in_law(model: Model, edge: Array) -> Array:
    """Mark the columns of `edge` in which the family reaches one of its limiting laws."""
    laws = np.array([[bool(p.lower_limit), bool(p.upper_limit)] for p in model.family.parameters])
    edge = edge[model.places[: len(laws)]]
    return ((laws[:, :1] & (edge < 0)) | (laws[:, 1:] & (edge > 0))).any(axis=0)


def cut_short(model: Model, estimates: Estimates) -> Array:
    """Mark the fits that still rise where the search ends, with no limiting law to level off at."""
    rising = (estimates.status == BOUNDARY) & estimates.rising
    return rising & ~ends_in_law(model, estimates.edge)


def best_of_each(index: Array, score: Array, eligible: Array) -> Array:
    """Return the place of each sample's highest candidate, an eligible one if it has any."""
    order = np.lexsort((score, eligible, index))
    return order[np.append(np.diff(index[order]) > 0, True)]
