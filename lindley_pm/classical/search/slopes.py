"""A problem whose coordinates include the slopes of covariates.

They stand between the shapes and the offset, and are measured from the pilot slopes. Those of the
scale are in spreads, as the offset is, which makes the usual regressions concave.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from lindley_pm.classical.estimates import BOUNDARY, NOT_CONVERGED, Estimates
from lindley_pm.classical.objectives import Objective
from lindley_pm.classical.search.problem import Problem
from lindley_pm.families import shape_scale
from lindley_pm.model.likelihood import row_terms
from lindley_pm.model.model import Model
from lindley_pm.model.samples import Block, Samples
from lindley_pm.numerics.namespace import LARGEST_LOG, NUMPY, Array
from lindley_pm.numerics.newton import STEP
from lindley_pm.numerics.stencil import Derivatives, differences, stencil

_VALUES_AT_ONCE = 2_000  # for each point of the stencil; they then stay in the processor's cache
_FLAT = 0.01  # a curvature below this is a standard error above 10
_PROBE = 3.0  # how far a flat direction is followed, to see whether the objective falls
_INVOLVED = 0.05  # of the largest change of a link along a runaway direction


class SlopedProblem(Problem):
    """A row's log-likelihood depends on a few links, so a Newton step takes a few passes."""

    def __init__(self, objective: Objective, samples: Samples, pilot: Array) -> None:
        super().__init__(objective, samples, pilot=pilot)
        shapes, count, plain = len(self.free), len(pilot), len(self.lower)
        self._own = slice(shapes, shapes + count)
        self.lower, self.upper, self.resting = (
            np.insert(array, [shapes] * count, value, axis=0)
            for array, value in (
                (self.lower, -LARGEST_LOG),
                (self.upper, LARGEST_LOG),
                (self.resting, True),
            )
        )
        self._plain = np.delete(np.arange(plain + count), self._own)
        self._of_scale = np.zeros((count, 1), dtype=bool)
        # Each axis of the stencil moves some coordinates' links alike, times their columns.
        self._axis_of = np.empty(plain + count, dtype=np.intp)
        self._axis_of[self._plain] = np.arange(plain)
        self._columns = np.ones((plain + count, samples.width))
        self._shifted: list[int] = []
        self._latest: tuple[Array, Array, Array] | None = None
        for design, span in zip(self.model.designs, self.model.spans, strict=True):
            own = np.arange(span.start, span.stop) - len(self.family.names)
            self._columns[own + shapes] = design.columns.T
            if design.position == self.family.scale_index:
                self._of_scale[own], self._axis_of[own + shapes] = True, plain - 1
            else:
                self._axis_of[own + shapes] = plain + len(self._shifted)
                self._shifted.append(design.position)
                if design.position in self.free:
                    self.resting[self.free.index(design.position)] = True
        self._axes = [np.flatnonzero(self._axis_of == a) for a in range(plain + len(self._shifted))]

    def with_slopes(self, point: Array) -> Array:
        """Complete points of the shapes and the offset with the pilot slopes."""
        return np.insert(point, [self._own.start] * len(self.pilot), 0.0, axis=0)

    def coordinates(self, params: Array) -> Array:
        """Return the coordinates of centred parameters whose slopes are the pilot's."""
        return self.with_slopes(super().coordinates(params))

    def slopes(self, index: Array, point: Array) -> Array:
        return self.pilot[:, index] + self._units(index, point) * point[self._own]

    def _units(self, index: Array, point: Array) -> Array:
        spread = self.frames(index, point[: len(self.free), None])[-2]
        return np.where(self._of_scale, shape_scale.scale_sign(self.family) * spread, 1.0)

    def derivatives(
        self, index: Array, point: Array, *, spacing: float = STEP, central: bool = True
    ) -> Derivatives:
        family, size, plain = self.family, len(self._axes), len(self._plain)
        steps = np.full((size, len(index)), spacing)
        steps[:plain] = self.steps(point, spacing)[self._plain]
        moves = stencil(size, central=True) * steps[:, None]
        moved = point[self._plain, None] + moves[:plain]
        frames = self.frames(index, moved[: len(self.free)])
        log_scale = frames[-3] + frames[-2] * (moved[-1] if self.scaled else 0.0)
        params = self.assemble(frames[:-3], log_scale)
        for i, move in zip(self._shifted, moves[plain:], strict=True):
            domain = family.parameters[i].domain
            params[i] = domain.from_link(domain.to_link(params[i]) + move)
        units = np.where(
            self._of_scale[..., None], shape_scale.scale_sign(family) * frames[-2], 1.0
        )
        centred = np.vstack([params, self.pilot[:, None, index] + units * point[self._own, None]])

        value, gradient = np.zeros(len(index)), np.zeros(point.shape)
        bend = np.zeros((len(point), *point.shape))
        if self.objective.penalty_weight:
            value, rise, curve = differences(self.penalty(frames, log_scale), steps, size)
            gradient[self._plain] = rise[:plain]
            bend[np.ix_(self._plain, self._plain)] = curve[:plain, :plain]
        for block, model, columns in self._runs:
            wide = max(1, _VALUES_AT_ONCE // columns.shape[1])
            for part in (slice(j, j + wide) for j in range(0, len(index), wide)):
                kind, bounds, weights, _ = block.take(index[part])
                own = model.at_rows(centred[:, :, part, None])
                terms = row_terms(NUMPY, family, kind, bounds, own)
                if weights is not None:
                    terms = np.where(weights > 0, terms, 0.0) * weights
                total, rise, curve = differences(terms, steps[:, part, None], size)
                value[part] += total.sum(axis=-1)
                gradient[:, part] += (rise[self._axis_of] @ columns[..., None])[..., 0]
                for along, places in zip(curve, self._axes, strict=True):
                    products = (along[self._axis_of] * columns[:, None]) @ columns[places].T
                    bend[places, :, part] += products.transpose(2, 0, 1)
        self._latest = index, point, bend
        return np.where(np.isfinite(value), value, -np.inf), gradient, bend

    @cached_property
    def _runs(self) -> list[tuple[Block, Model, Array]]:
        """Runs of the rows of one kind, each with its model and its part of the columns."""
        runs = []
        for kind, bounds, weights, columns in self.samples.blocks:
            rows = np.arange(self.samples.width)[columns]
            for first in range(0, len(rows), _VALUES_AT_ONCE):
                run = slice(first, first + _VALUES_AT_ONCE)
                own = None if weights is None else weights[:, run]
                block = Block(kind, tuple(bound[:, run] for bound in bounds), own, rows[run])
                runs.append((block, self.model.take(rows[run]), self._columns[:, rows[run]]))
        return runs

    def _curved_at(self, index: Array, point: Array) -> bool:
        """Say whether the climb's last curvature was taken here, and is nowhere near flat."""
        if self._latest is None or not np.array_equal(self._latest[0], index):
            return False
        _, latest, bend = self._latest
        near = np.abs(latest - point).max() < STEP and np.isfinite(bend).all()
        return bool(near and np.linalg.eigvalsh(bend.T).min() > 100.0 * _FLAT)

    def with_runaways(self, estimates: Estimates, point: Array) -> Estimates:
        """Mark each sample's terms that run off together, along which the objective never falls."""
        index = np.arange(len(self.samples))
        if self._curved_at(index, point):
            return estimates
        value, _, bend = self.derivatives(index, point)
        moving = ((self.bounds_reached(point) == 0) & np.isfinite(bend).all(axis=(0, 1))).T
        pairs = moving[:, :, None] & moving[:, None, :]
        curvatures, axes = np.linalg.eigh(np.where(pairs, bend.T, np.eye(len(point))))
        flat = axes * (np.abs(curvatures) < _FLAT)[:, None, :]
        if not flat.any():
            return estimates
        travelled = point.copy()
        travelled[self._own] = self.slopes(index, point) / self._units(index, point)
        direction = np.einsum("sij,skj,ks->is", flat, flat, travelled)
        further = point + _PROBE * direction / np.abs(direction).max(axis=0)
        runs = self.value_at(index, further) > value - 10.0 * self.resolution(index, value)
        runs &= estimates.status != NOT_CONVERGED
        change = (self.links(index, further) - self.links(index, point)) * self.model.spreads[
            :, None
        ]
        slopes = self.model.places[len(self.family.names) :]
        involved = runs & (np.abs(change) > _INVOLVED * np.abs(change[slopes]).max(axis=0))
        edge = np.where(involved & (estimates.edge == 0), np.sign(change), estimates.edge)
        return replace(estimates, status=np.where(runs, BOUNDARY, estimates.status), edge=edge)


def problem_at(objective: Objective, samples: Samples, params: Array) -> tuple[Problem, Array]:
    """Return the problem around each sample's published parameters, and their coordinates."""
    centred, size = objective.model.centred(params), len(objective.model.family.names)
    sloped = len(centred) > size
    problem = (
        SlopedProblem(objective, samples, centred[size:]) if sloped else Problem(objective, samples)
    )
    return problem, problem.coordinates(centred)
