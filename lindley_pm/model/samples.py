"""A batch of samples, with the rows of each kind gathered for the likelihood."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from lindley_pm.data.rows import Index, Rows
from lindley_pm.families.base import Family
from lindley_pm.numerics.namespace import Array

Kind = Literal["exact", "right", "left", "interval", "narrow", "entry"]

_FAILED: tuple[Kind, ...] = ("exact", "left", "interval", "narrow")
_NARROW = 1e-3  # of the time itself; below this a difference of probabilities loses digits
_VALUES_AT_ONCE = 16_000  # keeps a formula's temporary arrays in the processor's cache


class Block(NamedTuple):
    """The rows of one kind. Each array is (samples, rows), or (1, rows) if shared."""

    kind: Kind
    bounds: tuple[Array, ...]
    weights: Array | None  # None if all are 1
    columns: Index  # their places among all rows

    def take(self, index: Index) -> Block:
        """Return the block of the chosen samples."""
        bounds = tuple(_take(bound, index) for bound in self.bounds)
        weights = None if self.weights is None else _take(self.weights, index)
        return Block(self.kind, bounds, weights, self.columns)

    def merged(self) -> Block:
        """Make one row of each sample's own rows, if in every sample they are all the same."""
        if self.weights is None:
            return self
        weights, *bounds = np.broadcast_arrays(self.weights, *self.bounds)
        first = weights.argmax(axis=1)[:, None]
        ones = tuple(np.take_along_axis(bound, first, 1) for bound in bounds)
        if any(((x != one) & (weights > 0)).any() for x, one in zip(bounds, ones, strict=True)):
            return self
        return Block(self.kind, ones, weights.sum(axis=1, keepdims=True), first)

    def packed(self) -> Block:
        """Move each sample's own rows to the front, and drop the columns that are then empty."""
        if self.weights is None or self.weights.all():
            return self
        absent = np.broadcast_arrays(self.weights == 0, *self.bounds)[0]
        order = absent.argsort(axis=1, kind="stable")[:, : max(1, (~absent).sum(axis=1).max())]
        *bounds, weights = (np.take_along_axis(x, order, 1) for x in (*self.bounds, self.weights))
        return Block(self.kind, tuple(bounds), weights, order)


@dataclass(frozen=True)
class Samples:
    """Samples that are fitted together: one data set, its resamples, or a simulation."""

    blocks: tuple[Block, ...]
    units: Array  # in each sample
    width: int  # the number of rows

    @classmethod
    def of(cls, family: Family, rows: Rows) -> Samples:
        """Sort the rows by the term that they add to the family's likelihood."""
        lower, upper, entry, units = rows
        inside = np.greater_equal if family.discrete else np.greater
        exact = lower == upper
        chosen: dict[Kind, tuple] = {"exact": (exact, lower)}
        if not exact.all():
            bounded, closed = inside(lower, family.lowest) & ~exact, (upper < np.inf) & ~exact
            narrow = bounded & closed & _is_narrow(family, lower, upper)
            chosen["right"] = bounded & ~closed, lower
            chosen["left"] = closed & ~bounded, upper
            chosen["interval"] = bounded & closed & ~narrow, lower, upper
            chosen["narrow"] = narrow, lower, upper
        chosen["entry"] = inside(entry, family.lowest), entry
        blocks = tuple(
            _block(kind, mask, bounds, units)
            for kind, (mask, *bounds) in chosen.items()
            if mask.any()
        )
        return cls(blocks, units.sum(axis=-1) + np.zeros(rows.size), rows.width)

    @property
    def kinds(self) -> set[Kind]:
        """The kinds of row that are present."""
        return {block.kind for block in self.blocks}

    @cached_property
    def failures(self) -> Array:
        """The number of units in each sample that are known to have failed."""
        result = np.zeros(len(self))
        for kind, bounds, weights, _ in self.blocks:
            if kind in _FAILED:
                result += bounds[0].shape[1] if weights is None else weights.sum(axis=-1)
        return result

    @cached_property
    def at_once(self) -> int:
        """How many evaluations of a sample fit in the processor's cache together."""
        width = max((block.bounds[0].shape[1] for block in self.blocks), default=1)
        return max(1, _VALUES_AT_ONCE // width)

    def __len__(self) -> int:
        return len(self.units)

    def take(self, index: Index) -> Samples:
        """Return the chosen samples."""
        return Samples(
            tuple(block.take(index) for block in self.blocks), self.units[index], self.width
        )

    def merged(self) -> Samples:
        """Merge the units that are censored together, as at the end of a test.

        The rows lose their places, so this is not for a model with covariates.
        """
        if len(self) == 1:  # its equal rows were merged at the door
            return self
        blocks = (block if block.kind == "exact" else block.merged() for block in self.blocks)
        return Samples(tuple(blocks), self.units, self.width)

    def ordered(self) -> Array:
        """Return complete samples of one size as a matrix, a time for each unit, rows sorted."""
        (block,) = self.blocks
        times = np.broadcast_to(block.bounds[0], (len(self), block.bounds[0].shape[1]))
        if block.weights is not None:
            repeats = np.broadcast_to(block.weights, times.shape).astype(np.intp)
            times = np.repeat(times.ravel(), repeats.ravel()).reshape(len(self), -1)
        return np.sort(times, axis=1)

    def total(
        self, kinds: Sequence[Kind], term: Callable[..., Array], factor: Array | None = None
    ) -> Array:
        """Sum `term` of the bounds, times each row's `factor`, over the units of those kinds."""
        result = np.zeros(len(self))
        for block in self.blocks:
            if block.kind in kinds:
                terms = term(*block.bounds)
                terms = terms if factor is None else terms * factor[:, block.columns]
                result += weighted_sum(terms, block.weights)
        return result

    def anchor(self, family: Family, stretch: Array | None = None) -> tuple[Array, Array]:
        """Return the log of each sample's typical failure time, and its number of failures.

        Each time is first divided by its `stretch`, of (samples, rows).
        """
        power = 2.0 if family.support == "real" else 1.0
        shrink = None if stretch is None else stretch**-power

        def size(*bounds: Array) -> Array:
            middle = family.warp(0.5 * (bounds[0] + bounds[1]) if len(bounds) > 1 else bounds[0])
            return middle if power == 1 else middle**power

        mean = self.total(_FAILED, size, shrink) / np.maximum(self.failures, 1.0)
        if not mean.all():
            censored = self.total(["right"], size, shrink) / self.units
            mean = np.where(mean > 0, mean, np.where(censored > 0, censored, 1.0))
        return np.log(mean) / power, self.failures

    def fit_a_point(self, family: Family) -> Array:
        """Mark the samples in which one and the same lifetime would explain every unit."""
        latest, earliest = np.full(len(self), family.lowest), np.full(len(self), np.inf)
        for kind, bounds, weights, _ in self.blocks:
            present = True if weights is None else weights > 0
            if kind not in ("left", "entry"):
                latest = np.maximum(latest, np.where(present, bounds[0], -np.inf).max(axis=1))
            if kind not in ("right", "entry"):
                earliest = np.minimum(earliest, np.where(present, bounds[-1], np.inf).min(axis=1))
        return latest <= earliest

    def evaluate(
        self,
        work: Callable[[Samples, list[Array]], Array],
        params: Sequence[Array],
        index: Array | None = None,
    ) -> Array:
        """Apply `work` piece by piece to parameters that are (points, samples) each.

        `index` gives the sample of each column, and `work` sums over a last axis of rows.
        """
        points, columns = params[0].shape
        at_once = self.at_once
        tall = max(1, min(points, at_once))
        wide = at_once // tall
        result = np.empty((points, columns))
        for j in range(0, columns, wide):
            across = slice(j, j + wide)
            part = self if len(self) == 1 else self.take(across if index is None else index[across])
            for i in range(0, points, tall):
                piece = slice(i, i + tall), across
                result[piece] = work(part, [param[piece][..., None] for param in params])
        return result


def weighted_sum(terms: Array, weights: Array | None) -> Array:
    """Sum over the last axis. A row of weight 0 is absent, whatever its term."""
    if weights is None:
        return terms.sum(axis=-1)
    result = (terms * weights).sum(axis=-1)
    if np.isnan(result).any():
        return (np.where(weights > 0, terms, 0.0) * weights).sum(axis=-1)
    return result


def _take(values: Array, index: Index) -> Array:
    return values if len(values) == 1 else values[index]


def _is_narrow(family: Family, lower: Array, upper: Array) -> Array:
    if family.discrete:
        return np.zeros(lower.shape, dtype=bool)
    size = np.where(np.isfinite(lower), np.abs(lower), 0.0)
    if family.support == "real":
        size = size.max(axis=-1, keepdims=True)
    return upper - lower < _NARROW * size


def _block(kind: Kind, mask: Array, bounds: Sequence[Array], units: Array) -> Block:
    columns: Index = slice(None)
    if mask.all():
        weights = units
    elif mask.ndim == 1:
        columns = mask.nonzero()[0]
        bounds, weights = [bound[columns] for bound in bounds], units[..., columns]
    else:
        # Keeping every column makes a sample's sums independent of the others in its batch.
        bounds = [np.where(mask, bound, 1.0 + i) for i, bound in enumerate(bounds)]
        weights = mask * units
    kept = None if (weights == 1).all() else np.atleast_2d(weights).astype(float)
    return Block(kind, tuple(np.atleast_2d(bound) for bound in bounds), kept, columns)
