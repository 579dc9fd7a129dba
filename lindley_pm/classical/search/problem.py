"""An objective on a batch of samples, in the coordinates that the optimiser moves in.

The coordinates are the links of the free shapes and then, if the scale is free, its offset: how
many spreads the typical lifetime lies above the sample's typical failure time. In a
family with no scale the pace stands in for it: its link is the "log scale", and a shape that is
tied to it has the link of their ratio.
"""

from collections.abc import Sequence
from functools import cache, cached_property, partial

import numpy as np

from lindley_pm.classical.objectives import Objective
from lindley_pm.classical.search.frame_table import frame_finder
from lindley_pm.families import shape_scale
from lindley_pm.model.jeffreys import log_prior_of_links
from lindley_pm.model.samples import Samples
from lindley_pm.numerics.line_search import probed
from lindley_pm.numerics.namespace import LARGEST_LOG, NUMPY, Array
from lindley_pm.numerics.newton import STEP
from lindley_pm.numerics.stencil import Derivatives, differences, stencil

_ROUNDING = 5e-9  # of the objective's size: what finite differences can resolve, with a margin
_PRIOR_ACCURACY = 1e-4  # of the tabulated prior's curvature


class Problem:
    """The objective as a function of the coordinates.

    Parameters
    ----------
    held
        The position of a parameter to keep fixed, and its link in each sample.
    pilot
        For a model with covariates, the centred slopes of each sample, which stay as they are.
    """

    def __init__(
        self,
        objective: Objective,
        samples: Samples,
        held: tuple[int, Array] | None = None,
        pilot: Array | None = None,
    ) -> None:
        self.objective, self.samples, self.model = objective, samples, objective.model
        self.family = self.model.family
        self.held_index = held[0] if held else -1
        self.held_link: Array = held[1] if held else np.empty(0)
        family, taken = self.family, (None, self.held_index)
        self.scaled = family.inner_index not in taken and family.tied_index != self.held_index
        self.paced = self.scaled and family.scale_index is None
        self.inner = family.inner_index if self.scaled else None
        self.tied = family.tied_index if self.paced else None
        self.outer = [i for i in family.shape_indices if i != self.inner]
        self.free = [i for i in self.outer if i != self.held_index]
        searched = shape_scale.searched_shapes(family) if self.paced else family.parameters
        self.shapes = tuple(searched[i] for i in self.free)
        self.pilot = np.empty((0, len(samples))) if pilot is None else pilot
        self.log_reference, self.failures = samples.anchor(self.family, self._stretch())
        self.reach = shape_scale.reach_of(self.failures, samples.units)
        self._centre_and_spread = frame_finder(self.family, self.reach, bool(self.free))
        bounds = [shape.link_bounds for shape in self.shapes]
        bounds += [np.array([-LARGEST_LOG, LARGEST_LOG])] * self.scaled
        self.lower, self.upper = np.array(bounds).reshape(-1, 2).T[..., None]
        self.resting = np.zeros(len(bounds), dtype=bool)

    def _stretch(self) -> Array | None:
        """Return how many times longer each row lives than the mean row, as (samples, rows)."""
        for design, span in zip(self.model.designs, self.model.spans, strict=True):
            if design.position == self.family.scale_index:
                slopes = np.vstack(
                    [np.empty((len(self.family.names), len(self.samples))), self.pilot]
                )[span]
                return np.exp(shape_scale.scale_sign(self.family) * slopes.T @ design.columns.T)
        return None

    @cached_property
    def has_zeros(self) -> Array:
        """Whether each sample has a time of exactly 0, on which a density can spike."""
        positive = self.family.support == "positive"
        return (self.samples.total(["exact"], lambda x: x == 0) > 0) & positive

    def bounds_reached(self, point: Array, margin: float = 0.0) -> Array:
        """Return -1 or 1 where a coordinate is at its lower or upper bound, and otherwise 0."""
        return (point >= self.upper - margin).astype(np.int8) - (point <= self.lower + margin)

    def resolution(self, index: Array | slice, value: Array) -> Array:
        """Return the smallest change of the objective, over a unit step, that can be trusted."""
        rounding = _ROUNDING * (self.samples.units[index] + np.abs(value))
        return rounding + _PRIOR_ACCURACY * self.objective.penalty_weight

    def frames(self, index: Array, links: Array) -> Array:
        """Work out all that depends on the shapes alone, for links of (shapes, points, columns).

        The result stacks the shapes, the log scale at offset 0, the spread and the penalty.
        """
        family = self.family
        every = list(links)
        if self.held_index in self.outer:
            every.insert(self.outer.index(self.held_index), self.held_link[index][None])
        pairs = zip(self.outer, every, strict=True)
        shapes = [family.parameters[i].domain.from_link(link) for i, link in pairs]
        frames = np.zeros((len(shapes) + 3, links.shape[1], len(index)))
        for row, shape in zip(frames, shapes, strict=False):
            row[...] = shape
        if self.paced:
            where = self.log_reference[index][None], self.reach[index]
            frames[-3], frames[-2] = shape_scale.inner_frame(family, shapes, *where)
            return frames  # the penalty depends on the pace too
        if self.scaled:
            centre, frames[-2] = self._centre_and_spread(shapes, index)
            frames[-3] = self.log_reference[index] - centre
        elif family.scale_index is not None:
            frames[-3] = shape_scale.scale_sign(family) * self.held_link[index]
        if self.objective.penalty_weight:
            frames[-1] = self._penalty_of_shapes(shapes)
        return frames

    def _penalty_of_shapes(self, shapes: Sequence[Array]) -> Array:
        # A share near 1 is rounded coarsely, and the penalty must see the same value.
        domains = [self.family.parameters[i].domain for i in self.family.shape_indices]
        links = [domain.to_link(shape) for domain, shape in zip(domains, shapes, strict=True)]
        penalty = log_prior_of_links(NUMPY, self.family, links)
        if self.objective.method == "map":
            for domain, link in zip(domains, links, strict=True):
                penalty = penalty - domain.log_jacobian(link)
        return penalty

    def assemble(self, shapes: Array, log_scale: Array) -> list[Array]:
        """Return the family's parameters, given the shapes of `frames`."""
        join = shape_scale.with_inner if self.paced else shape_scale.assemble
        return join(self.family, shapes, log_scale)

    def values(
        self, index: Array, frames: Array, offset: Array | float, slopes: Array | None = None
    ) -> Array:
        """Return the objective as (points, columns). Where it cannot be computed, it is -inf."""
        log_scale = frames[-3] + frames[-2] * offset
        shapes = frames[:-3]
        if frames.shape[1:] != log_scale.shape:
            shapes = np.repeat(shapes, len(log_scale), axis=1)
        centred = self.assemble(shapes, log_scale)
        if len(self.pilot):
            slopes = self.pilot[:, index] if slopes is None else slopes
            centred += [np.broadcast_to(slope, log_scale.shape) for slope in slopes]
        value = self.objective.data_term(self.samples, centred, index)
        if self.objective.penalty_weight:
            value += self.penalty(frames, log_scale)
        value[~np.isfinite(value)] = -np.inf
        return value

    def penalty(self, frames: Array, log_scale: Array) -> Array:
        """Return the weighted penalty, which is the plain family's at the mean row."""
        family, penalty = self.family, frames[-1]
        if self.paced:
            penalty = self._penalty_of_shapes(self.assemble(frames[:-3], log_scale))
        elif self.objective.method == "map" and family.scale_index is not None:
            domain = family.parameters[family.scale_index].domain
            penalty = penalty - domain.log_jacobian(shape_scale.scale_sign(family) * log_scale)
        return self.objective.penalty_weight * penalty

    def locate(self, index: Array, point: Array) -> tuple[Array, Array]:
        """Return the family's parameters and the log scale at (coordinates, columns)."""
        frames = self.frames(index, point[: len(self.free), None])[:, 0]
        log_scale = frames[-3] + frames[-2] * point[-1] if self.scaled else frames[-3]
        return np.array(self.assemble(frames[:-3], log_scale)), log_scale

    def slopes(self, index: Array, point: Array) -> Array:
        """Return the centred slopes."""
        return self.pilot[:, index]

    def centred(self, index: Array, point: Array) -> Array:
        """Return the model's centred parameters."""
        return np.vstack([self.locate(index, point)[0], self.slopes(index, point)])

    def value_at(self, index: Array, point: Array) -> Array:
        """Return the objective at coordinates of (coordinates, columns)."""
        frames = self.frames(index, point[: len(self.free), None])
        return self.values(
            index, frames, point[-1] if self.scaled else 0.0, self.slopes(index, point)
        )[0]

    def derivatives(
        self, index: Array, point: Array, *, spacing: float = STEP, central: bool = False
    ) -> Derivatives:
        """Return the objective, its gradient and minus its Hessian."""
        steps, frames, offsets = self.around(index, point, spacing, central)
        return differences(self.values(index, frames, offsets), steps, len(point))

    def along_offset(self, index: Array, frames: Array, offset: Array) -> Derivatives:
        """Return the same in the offset alone, for frames of one point."""
        return probed(partial(self.values, index, frames), offset)

    def around(
        self, index: Array, point: Array, spacing: float, central: bool
    ) -> tuple[Array, Array, Array]:
        """Return the steps of a stencil about each point, and its frames and offsets."""
        shapes, steps = len(self.free), self.steps(point, spacing)
        moved = point[:, None] + stencil(len(point), central) * steps[:, None]
        distinct, pick = _moves_of_shapes(len(point), shapes, central)
        frames = self.frames(index, moved[:shapes, distinct])[:, pick]
        return steps, frames, moved[-1] if self.scaled else np.zeros(1)

    def steps(self, point: Array, spacing: float) -> Array:
        """Return each coordinate's difference, which is longer for a share that is all but 1."""
        steps = np.full(point.shape, spacing)
        for j, i in enumerate(self.free):
            if (domain := self.family.parameters[i].domain).link == "logit":
                steps[j] = np.clip(
                    1e-12 * np.exp(abs(point[j]) if domain.lower else point[j]), spacing, 0.1
                )
        return steps

    def links(self, index: Array, point: Array) -> Array:
        """Return the published parameters' links, with digits that a share near 1 would lose."""
        links = np.zeros((len(self.family.names), len(index)))
        links[self.free] = point[: len(self.free)]
        if self.scaled:
            log_scale = self.locate(index, point)[1]
            links[self.inner] = shape_scale.scale_sign(self.family) * log_scale
            if self.tied is not None:
                links[self.tied] += log_scale
        return self.model.publish_links(np.vstack([links, self.slopes(index, point)]))

    def coordinates(self, params: Array) -> Array:
        """Return the coordinates of each sample's parameters: the inverse of `centred`."""
        size = len(self.samples)
        links = shape_scale.to_links(self.family, params[: len(self.family.names)]).reshape(
            -1, size
        )
        if self.inner is None:
            return links[self.free]
        point = np.array(shape_scale.untied(self.family, list(links)))[self.free]
        log_scale = shape_scale.scale_sign(self.family) * links[self.inner]
        frames = self.frames(np.arange(size), point[:, None])[:, 0]
        offset = (log_scale - frames[-3]) / frames[-2]
        return np.vstack([point, offset])


@cache
def _moves_of_shapes(size: int, shapes: int, central: bool) -> tuple[Array, Array]:
    """Return the stencil's points that differ in the shapes, and the one that each equals."""
    moves = stencil(size, central)[:shapes, :, 0]
    return np.unique(moves, axis=1, return_index=True, return_inverse=True)[1:]
