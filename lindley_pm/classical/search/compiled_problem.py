"""The same problem, with the likelihood and its exact derivatives from machine code.

One pass over a sample then replaces a stencil of passes. Only the evaluation differs: the search
that calls it is the one that every fit uses. A point with no finite answer goes back to finite
differences, and from there to NumPy.
"""

import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from lindley_pm.classical.objectives import Objective
from lindley_pm.classical.search.problem import Problem
from lindley_pm.families import shape_scale
from lindley_pm.model.likelihood import row_terms
from lindley_pm.model.samples import Block, Samples
from lindley_pm.numerics.line_search import probed
from lindley_pm.numerics.namespace import LARGEST_LOG, Array, Namespace, Tensor
from lindley_pm.numerics.native.expressions import Untraceable
from lindley_pm.numerics.native.row_sums import RowSum
from lindley_pm.numerics.newton import STEP
from lindley_pm.numerics.stencil import Derivatives, differences

# A formula keeps the digits of its value out to a limiting law, but its derivative may not.
_FURTHEST_LINK = 8.0
_ONE_TRACER = threading.Lock()  # so that the second thread finds the first one's code


def fastest_problem(objective: Objective, samples: Samples) -> Problem:
    """Return the compiled problem, or the plain one if the formulas cannot be compiled."""
    with suppress(Untraceable):
        return CompiledProblem(objective, samples)
    return Problem(objective, samples)


class CompiledProblem(Problem):
    """A likelihood, penalized or not, of shapes and a scale or pace, with no covariates."""

    def __init__(self, objective: Objective, samples: Samples) -> None:
        super().__init__(objective, samples)
        blocks = [block.packed() for block in samples.blocks]
        with _ONE_TRACER:
            self._in_links = [self._sum_of(block, shapes_move=True) for block in blocks]
            self._in_scale = [self._sum_of(block, shapes_move=False) for block in blocks]

    def _sum_of(self, block: Block, shapes_move: bool) -> RowSum:
        """Compile a block's sum in the shapes, or their links if they move, and the log scale."""
        join = shape_scale.with_inner if self.paced else shape_scale.assemble

        def term(xp: Namespace, given: Sequence[Tensor]) -> Tensor:
            *shapes, log_scale = given
            if shapes_move:
                pairs = zip(self.shapes, shapes, strict=True)
                shapes = [shape.domain.from_link(link, xp) for shape, link in pairs]
            params = join(self.family, shapes, log_scale, xp)
            return row_terms(xp, self.family, block.kind, block.bounds, params)

        weights = np.ones((1, block.bounds[0].shape[1])) if block.weights is None else block.weights
        count = len(self.free) + 1
        return RowSum(term, count, weights, order=2, held=0 if shapes_move else count - 1)

    def values(
        self, index: Array, frames: Array, offset: Array | float, slopes: Array | None = None
    ) -> Array:
        log_scale = frames[-3] + frames[-2] * offset
        shapes = np.broadcast_to(frames[:-3], (len(self.free), *log_scale.shape))
        flat = shapes.reshape(len(shapes), -1), log_scale.ravel(), np.tile(index, len(log_scale))
        value = _total(self._in_scale, *flat)[0].reshape(log_scale.shape)
        if self.objective.penalty_weight:
            value = value + self.penalty(frames, log_scale)
        if len(redo := np.flatnonzero(~np.isfinite(value).all(axis=0))):
            offset = np.broadcast_to(offset, log_scale.shape)[:, redo]
            value[:, redo] = super().values(index[redo], frames[..., redo], offset)
        return value

    def along_offset(self, index: Array, frames: Array, offset: Array) -> Derivatives:
        spread = frames[-2, 0]
        log_scale = frames[-3, 0] + spread * offset
        value, gradient, hessian = _total(self._in_scale, frames[:-3, 0], log_scale, index)
        found = value, gradient * spread, hessian * -(spread * spread)
        if self.objective.penalty_weight:

            def penalty(at: Array) -> Array:
                same = np.broadcast_to(frames, (len(frames), *at.shape))
                return self.penalty(same, same[-3] + spread * at)

            found = _added(found, probed(penalty, offset))
        if len(redo := _unknown(found)):
            others = super().along_offset(index[redo], frames[..., redo], offset[redo])
            _put(found, redo, others)
        return found

    def derivatives(
        self, index: Array, point: Array, *, spacing: float = STEP, central: bool = False
    ) -> Derivatives:
        steps, frames, offsets = self.around(index, point, spacing, central)
        log_scale = frames[-3] + frames[-2] * offsets
        near = (np.abs(point[:-1]) < _FURTHEST_LINK).all(axis=0)
        in_links = _total(self._in_links, point[:-1], log_scale[0], index, near)
        found = _chained(in_links, differences(log_scale, steps, len(point)))
        if self.objective.penalty_weight:
            found = _added(found, differences(self.penalty(frames, log_scale), steps, len(point)))
        if len(redo := _unknown(found)):
            values = self.values(index[redo], frames[..., redo], offsets[:, redo])
            _put(found, redo, differences(values, steps[:, redo], len(point)))
        return found


def _chained(in_links: Derivatives, log_scale: Derivatives) -> Derivatives:
    """Apply the chain rule: a shape's link is a coordinate, and the log scale moves with all."""
    (value, gradient, hessian), (_, tilt, curve) = in_links, log_scale
    by_scale, twice = gradient[-1].copy(), hessian[-1, -1].copy()
    gradient[-1] = hessian[-1, -1] = 0.0
    mixed = (hessian[-1] + 0.5 * twice * tilt)[:, None] * tilt
    hessian[-1] = hessian[:, -1] = 0.0
    bend = by_scale * curve - hessian - mixed - mixed.swapaxes(0, 1)
    return value, gradient + by_scale * tilt, bend


def _total(
    sums: list[RowSum], shapes: Array, log_scale: Array, index: Array, wanted: Any = True
) -> Derivatives:
    """Return the likelihood, its gradient and its Hessian, or NaN where they are not tried."""
    given = np.vstack([shapes, log_scale])
    # Machine code can step over an overflow, as in log(exp(x)), at which NumPy stops.
    tried = wanted & (np.abs(log_scale) < LARGEST_LOG)
    if tried.all():
        return _added(*(each(given, index) for each in sums))
    found = _added(*(each(given[:, tried], index[tried]) for each in sums))
    value, gradient, hessian = (np.full((*x.shape[:-1], len(index)), np.nan) for x in found)
    _put((value, gradient, hessian), tried, found)
    return value, gradient, hessian


def _added(first: Sequence[Array], *others: Sequence[Array]) -> Derivatives:
    value, gradient, bend = (sum(rest, one) for one, *rest in zip(first, *others, strict=True))
    return value, gradient, bend


def _unknown(found: Derivatives) -> Array:
    value, gradient, bend = found
    return np.flatnonzero(~np.isfinite(value + gradient.sum(axis=0) + bend.sum(axis=(0, 1))))


def _put(found: Derivatives, columns: Array, others: Derivatives) -> None:
    for stored, other in zip(found, others, strict=True):
        stored[..., columns] = other
