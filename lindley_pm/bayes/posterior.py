"""What a posterior offers, however it was computed."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lindley_pm.bayes.survey import surely_proper, survey
from lindley_pm.bayes.target import Target
from lindley_pm.errors import DataError
from lindley_pm.model.likelihood import pointwise
from lindley_pm.numerics.namespace import Array, ieee_limits

CHAINS, DRAWS = 4, 1000
MOST_ROWS = 20_000  # with a column each in ArviZ's log-likelihood, which then takes 640 MB
_VALUES_AT_ONCE = 1_000_000
_LARGEST_WAIC_VARIANCE = 0.4  # Vehtari, Gelman and Gabry (2017)


class RowScores(NamedTuple):
    """A predictive score of one unit of each distinct row."""

    values: Array
    in_sample: Array  # the log predictive density with nothing left out
    method: str
    warning: str | None = None
    pareto_k: Array | None = None


class Posterior(ABC):
    """A computed posterior.

    Attributes
    ----------
    faults
        Why it cannot be trusted; empty if it can.
    remarks
        Sentences on how it was checked.
    """

    target: Target
    faults: tuple[str, ...]
    remarks: tuple[str, ...]

    @property
    @abstractmethod
    def draws(self) -> Array:
        """Random draws, as (parameters, chains, draws)."""

    @property
    @abstractmethod
    def cloud(self) -> Array:
        """Equally weighted points that stand for the posterior, as (parameters, points)."""

    @property
    def sample_stats(self) -> dict[str, Array]:
        """The sampler's statistics for each draw."""
        return {}

    @property
    @abstractmethod
    def diagnostics(self) -> dict[str, Array]:
        """Measures of accuracy, each with a value for every parameter."""

    @abstractmethod
    def quantiles(self, p: Array) -> Array:
        """Return each parameter's marginal quantiles, as (parameters, len(p))."""

    @abstractmethod
    def loo(self) -> RowScores:
        """Return the leave-one-out log predictive density."""

    @abstractmethod
    def weighted_points(self) -> tuple[Array, Array]:
        """Return the points over which expectations are taken, and their log weights."""

    def hdi(self, level: float) -> Array:
        """Return the shortest interval of each parameter, as (parameters, 2)."""
        # Denser near the ends, where the interval of a skewed posterior lies.
        below = (1.0 - level) * np.sin(np.linspace(0.002, 0.5 * np.pi - 0.002, 161)) ** 2
        lower, upper = self.quantiles(below), self.quantiles(below + level)
        shortest = np.arange(len(lower)), (upper - lower).argmin(axis=1)
        return np.column_stack([lower[shortest], upper[shortest]])

    def waic(self) -> RowScores:
        """Return the log predictive density less the variance of the log-likelihood."""
        points, log_weights = self.weighted_points()
        weights = np.exp(log_weights)
        in_sample, variance = np.empty((2, self.target.rows.width))
        for part, terms in self.log_likelihoods(points):
            in_sample[part] = log_sum_exp(terms + log_weights)
            variance[part] = (terms - (terms @ weights)[:, None]) ** 2 @ weights
        warning = None
        if not variance.max() <= _LARGEST_WAIC_VARIANCE:
            warning = (
                f"A row's log-likelihood has posterior variance {variance.max():.2g}, above "
                f"{_LARGEST_WAIC_VARIANCE}, so WAIC may be unreliable. Prefer loo()."
            )
        return RowScores(in_sample - variance, in_sample, "WAIC", warning)

    @contextmanager
    def without_unit(self, row: int) -> Iterator[Target]:
        """Yield the target less a unit of that row, and explain a refusal of its posterior."""
        rest = self.target.rows.without_one(np.array([row])).sample(0)
        kept = (rest.units > 0) | (not rest.units.any())  # a sample needs a row, if an empty one
        try:
            yield replace(self.target, rows=rest).take(kept)
        except DataError as error:
            raise DataError(
                f"These data are too few to leave a unit out. Without it: {error}"
            ) from None

    def check_enough_to_leave_out(self, *suspects: int) -> None:
        """Raise a DataError if the posterior is proper only thanks to one unit."""
        rows = self.target.rows
        failed = np.flatnonzero(rows.upper < np.inf)
        # One of the first few failures is among those needed, and the last row lasted longest.
        for row in {*failed[: self.target.prior.improper], *failed[-1:], rows.width - 1, *suspects}:
            with self.without_unit(row) as rest, ieee_limits():
                if not surely_proper(rest):
                    survey(rest)

    def log_likelihoods(self, points: Array) -> Iterator[tuple[slice, Array]]:
        """Yield runs of rows with their log-likelihoods, as (rows, points)."""
        rows, step = self.target.rows, max(1, _VALUES_AT_ONCE // points.shape[1])
        for start in range(0, rows.width, step):
            part = slice(start, start + step)
            run = self.target.take(part)
            yield part, np.ascontiguousarray(pointwise(run.model, run.samples, points[..., None]).T)


def log_sum_exp(values: Array) -> Array:
    """Sum over the last axis in log space. SciPy's takes several times as long."""
    top = values.max(axis=-1, keepdims=True)
    top = np.where(np.isfinite(top), top, 0.0)
    return top[..., 0] + np.log(np.exp(values - top).sum(axis=-1))
