"""Expectations under a continuous family, by the trapezoid rule over the log odds.

Each row's rule is widened and refined until it has converged.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from lindley_pm.families.base import Family
from lindley_pm.numerics.log_odds_rule import log_odds_rule
from lindley_pm.numerics.namespace import NUMPY, Array

# Given x and the rows' arguments, it returns log |g(x)| and the sign of g(x).
Integrand: TypeAlias = Callable[..., tuple[Array, Array | float]]

_STEP = 0.35
_FINEST_STEP = _STEP / 256
_LOWER_REACHES = (31.0, 120.0, 680.0, 1e5, 1e13)
_UPPER_REACHES = (45.0, 120.0, 680.0, 1e5, 1e13)
_NEGLIGIBLE = 1e-13
_ROUGHNESS = 1e-6  # the error of every second node alone: about the root of the whole rule's
_NODES_AT_ONCE = 30_000  # stays in the processor's cache
_MOST_NODES = 300_000


@dataclass(frozen=True)
class Problem:
    """The expectation of g(X) for each row of `params` and `args`, given as columns.

    With `side` -1 it is conditional on X <= `cut`, and with `side` 1 on X > `cut`. The cut is a
    count for a count family, and otherwise the log odds of the point.
    """

    family: Family
    params: Sequence[Array]
    integrand: Integrand
    args: Sequence[Array]
    side: int
    cut: Array

    def __len__(self) -> int:
        return len(self.cut)

    def __getitem__(self, rows: Array | slice) -> "Problem":
        params, args = ([column[rows] for column in group] for group in (self.params, self.args))
        return replace(self, params=params, args=args, cut=self.cut[rows])


def integrate(problem: Problem, lower: int = 0, upper: int = 0, step: float = _STEP) -> Array:
    """Return each row's expectation, or NaN where no rule converges."""
    nodes, log_weights = log_odds_rule(_LOWER_REACHES[lower], _UPPER_REACHES[upper], step)
    at_once = max(1, _NODES_AT_ONCE // len(nodes))
    parts = [
        _apply(problem[start : start + at_once], nodes, log_weights)
        for start in range(0, len(problem), at_once)
    ]
    value, first, last, roughness = np.concatenate(parts, axis=-1)
    open_below, open_above = first > _NEGLIGIBLE, last > _NEGLIGIBLE
    short = (open_below | open_above) & ~np.isinf(value)
    rough = ~short & (roughness > _ROUGHNESS) & ~np.isinf(value) & (value != 0)
    if short.any():
        wider = lower + int(open_below[short].any()), upper + int(open_above[short].any())
        possible = max(wider) < len(_UPPER_REACHES)
        value[short] = integrate(problem[short], *wider, step) if possible else np.nan
    if rough.any():
        if step > _FINEST_STEP and len(nodes) < _MOST_NODES:
            value[rough] = integrate(problem[rough], lower, upper, step / 2)
        else:
            value[rough & (roughness > 100 * _ROUGHNESS)] = np.nan
    return value


def _apply(problem: Problem, nodes: Array, log_weights: Array) -> Array:
    """Return the sums, and the relative sizes of the first term, the last, and the roughness."""
    x, held = _quantiles(problem, _unconditional(nodes, problem.side, problem.cut))
    log_size, sign = problem.integrand(x, *problem.args)
    if not held.all():
        sign, bounded = np.broadcast_to(sign, x.shape), problem.family.support == "positive"
        log_size, sign = _extrapolate(nodes, log_size, sign, held, bounded)
    log_terms = log_size + log_weights
    peak = log_terms.max(axis=-1, keepdims=True)
    sizes = np.exp(log_terms - np.where(np.isfinite(peak), peak, 0.0))
    terms, size = sizes * sign, sizes.sum(axis=-1)
    even, odd = terms[:, ::2].sum(axis=-1), terms[:, 1::2].sum(axis=-1)
    value = np.sign(even + odd) * np.exp(peak[:, 0] + np.log(np.abs(even + odd)))
    return np.array([value, sizes[:, 0] / size, sizes[:, -1] / size, np.abs(even - odd) / size])


def _unconditional(nodes: Array, side: int, cut: Array) -> Array:
    """Turn the log odds of the law on one side of the cut into those of the whole law."""
    if side == 0:
        return nodes
    log_kept, log_dropped = -NUMPY.softplus(side * cut), -NUMPY.softplus(-side * cut)
    return side * (np.logaddexp(side * nodes, log_dropped) - log_kept)


def _quantiles(problem: Problem, logits: Array) -> tuple[Array, Array]:
    """Return the quantiles, and whether the family's formulas still hold at each."""
    family = problem.family

    def holds(x: Array, target: Array, params: Sequence[Array]) -> Array:
        error = np.abs(family.logit(NUMPY, x, *params) - target)
        return (error <= 1e-6 * (1.0 + np.abs(target))) | (np.abs(x) < 1e-290)

    x = family.quantile(NUMPY, logits, *problem.params)
    ends = [0, -1]
    if (holds(x[:, ends], logits[..., ends], problem.params) & (x[:, ends] != 0)).all():
        return x, np.ones(1, bool)
    held = holds(x, logits, problem.params)
    # A closed form may go through a probability that underflows. Bisection does not.
    largest = family.logit(NUMPY, np.full(1, 1e300), *problem.params)
    retry = (~held | (x == 0)) & (np.abs(logits) > 700.0) & ~(logits > largest)
    if retry.any():
        target, *params = (np.broadcast_to(a, x.shape)[retry] for a in (logits, *problem.params))
        x[retry] = Family.quantile(family, NUMPY, target, *params)
        held[retry] = holds(x[retry], target, params)
    return x, held


def _extrapolate(
    nodes: Array, log_size: Array, sign: Array, held: Array, bounded: bool
) -> tuple[Array, Array]:
    """Continue log |g| in a straight line beyond floating point, as a power-law tail does.

    Where the support is `bounded` below, g has a finite limit at that end and does not grow.
    """
    index, rows = np.arange(len(nodes)), np.arange(len(held))[:, None]
    middle = np.abs(nodes).argmin()
    first = np.where(~held & (index < middle), index + 1, 0).max(axis=-1, keepdims=True)
    last = np.where(~held & (index > middle), index - 1, index[-1]).min(axis=-1, keepdims=True)
    # Where even the median overflows, only the lowest nodes hold.
    overflowed = ~held[:, middle, None]
    first = np.where(overflowed, held.argmax(axis=-1)[:, None], first)
    last = np.where(overflowed, first + np.maximum(held.sum(axis=-1)[:, None] - 1, 0), last)
    edge = np.clip(index, first, last)
    inner = edge + (middle - edge) // 8
    inner = np.where(overflowed, first, inner)
    slope = (log_size[rows, edge] - log_size[rows, inner]) / (nodes[edge] - nodes[inner])
    slope = np.where(bounded & (index < first), np.maximum(slope, 0.0), slope)
    line = log_size[rows, edge] + np.where(np.isfinite(slope), slope, 0.0) * (nodes - nodes[edge])
    return line, sign[rows, edge]
