"""What a posterior offers, however it was computed."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lindley_pm.bayes.survey import Survey, surely_proper, survey
from lindley_pm.bayes.target import Target
from lindley_pm.data.rows import batches
from lindley_pm.errors import DataError
from lindley_pm.numerics.cores import spare_threads
from lindley_pm.numerics.namespace import Array, ieee_limits

CHAINS, DRAWS = 4, 1000
MOST_ROWS = 20_000  # with a column each in ArviZ's log-likelihood, which then takes 640 MB
_VALUES_AT_ONCE = 400_000
_AMPLE_FAILURES = 20  # distinct times, for each parameter without a proper prior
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
    survey: Survey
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

        def scores(terms: Array) -> tuple[Array, Array]:
            deviations = terms - (terms @ weights)[:, None]
            return log_sum_exp(terms + log_weights), deviations**2 @ weights

        in_sample, variance = self.by_rows(points, scores)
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
        rows, needed = self.target.rows, self.target.prior.improper
        failed = np.flatnonzero(rows.upper < np.inf)
        # One of the first few failures is among those needed, and the last row lasted longest.
        usual = {*failed[:needed], *failed[-1:], rows.width - 1}
        plenty = (rows.lower == rows.upper).sum() >= _AMPLE_FAILURES * needed
        if plenty and not (self.survey.remarks or self.faults):
            usual = set()  # only a unit that moves the posterior far could bring a tail into view
        for row in {*usual, *suspects}:
            with self.without_unit(row) as rest, ieee_limits():
                if not surely_proper(rest):
                    survey(rest)

    def by_rows(self, points: Array, work: Callable[[Array], Sequence[Array]]) -> Array:
        """Apply `work` to the log-likelihoods of runs of rows, as (rows, points), and join up."""
        with ieee_limits():
            terms = self.target.terms_at(points)

        def one(part: slice) -> Sequence[Array]:
            with ieee_limits():
                return work(terms(part))

        size = points.shape[1]
        parts = list(batches(self.target.rows.width, size, _VALUES_AT_ONCE // size))
        if len(parts) == 1 or spare_threads() == 1:
            return np.concatenate([one(part) for part in parts], axis=-1)
        with ThreadPoolExecutor(spare_threads()) as pool:
            return np.concatenate(list(pool.map(one, parts)), axis=-1)


def log_sum_exp(values: Array) -> Array:
    """Sum over the last axis in log space. SciPy's takes several times as long."""
    top = values.max(axis=-1, keepdims=True)
    top = np.where(np.isfinite(top), top, 0.0)
    return top[..., 0] + np.log(np.exp(values - top).sum(axis=-1))
