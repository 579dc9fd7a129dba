"""What a simulation study is to do, checked before any work, and its samples."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lindley_pm.classical.objectives import PENALIZED
from lindley_pm.data.rows import Rows
from lindley_pm.errors import MethodError
from lindley_pm.families import evaluation
from lindley_pm.families.base import Family
from lindley_pm.families.frozen import FrozenDistribution, distribution
from lindley_pm.model.jeffreys import jeffreys_table
from lindley_pm.model.model import Model
from lindley_pm.numerics.namespace import ieee_limits
from lindley_pm.workflow.arguments import as_list, checked_eta, checked_whole
from lindley_pm.workflow.methods import POSTERIOR_METHODS, check_method, method_name
from lindley_pm.workflow.results.interval_kinds import interval_kind, kinds_of

BOOTSTRAPS = ("bootstrap", "basic")
_KINDS = ["wald", "wald_plain", "profile", *BOOTSTRAPS]
_LARGEST_N, _MOST_FITS = 10_000_000, 50_000_000
# These two and the spawn keys decide which samples a seed gives, so they must never change.
_SAMPLES_PER_BLOCK, _VALUES_PER_BLOCK = 250, 250_000
_SLOW_FITS_PER_UNIT = 10


class Cell(NamedTuple):
    """One sample size and one estimator."""

    n: int
    method: str
    eta: float | None
    interval: str | None

    @property
    def estimator(self) -> str:
        """The method with its eta, in words."""
        return self.method + ("" if self.eta is None else f" with eta = {self.eta:g}")


class Unit(NamedTuple):
    """Replications of one cell that are always fitted together, whoever fits them."""

    cell: int
    start: int
    stop: int

    @property
    def size(self) -> int:
        """The number of replications."""
        return self.stop - self.start

    @property
    def place(self) -> tuple[int, slice]:
        """Where the unit lies among a study's results."""
        return self.cell, slice(self.start, self.stop)


@dataclass(frozen=True)
class Plan:
    """Everything that the results of a study depend on.

    Results are an array of (cells, replications, 1 + 3 * parameters): the status, the estimates,
    the lower limits and the upper limits. The status is NaN until the replication is done.
    """

    family: Family
    truth: tuple[float, ...]
    cells: tuple[Cell, ...]
    replications: int
    seed: int
    censoring: float
    level: float
    resamples: int

    @property
    def law(self) -> FrozenDistribution:
        """The distribution that the samples come from."""
        return distribution(self.family, *self.truth)

    @property
    def shape(self) -> tuple[int, int, int]:
        """The shape of the results."""
        return len(self.cells), self.replications, 1 + 3 * len(self.truth)

    @property
    def end_of_test(self) -> float:
        """The time at which the units still working are censored."""
        return float(self.law.isf(self.censoring)) if self.censoring else np.inf

    def units(self) -> Iterator[Unit]:
        """Yield all the work. No unit spans two blocks of samples."""
        for index, cell in enumerate(self.cells):
            block = _block_size(cell.n)
            slow = cell.method in POSTERIOR_METHODS or cell.interval in BOOTSTRAPS
            step = _SLOW_FITS_PER_UNIT if slow else block
            for first in range(0, self.replications, block):
                last = min(first + block, self.replications)
                for start in range(first, last, step):
                    yield Unit(index, start, min(start + step, last))

    def samples(self, unit: Unit) -> Rows:
        """Return the unit's samples, which depend on the seed, n and the replication alone."""
        n = self.cells[unit.cell].n
        block, offset = divmod(unit.start, _block_size(n))
        rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(0, n, block)))
        with ieee_limits():
            life = evaluation.draw(
                self.family, rng, (_block_size(n), n), list(np.array(self.truth))
            )
        life = life[offset : offset + unit.size]
        if not self.censoring:
            return Rows.from_times(life)
        end = self.end_of_test
        return Rows.from_times(np.minimum(life, end), life <= end)

    def fit_seed(self, n: int, replication: int) -> int:
        """Return the seed of one replication's sampler or bootstrap."""
        sequence = np.random.SeedSequence(self.seed, spawn_key=(1, n, replication))
        return int(sequence.generate_state(1)[0])

    def check(self) -> None:
        """Raise now whatever error the work could be known to raise."""
        if (fits := len(self.cells) * self.replications) > _MOST_FITS:
            raise ValueError(f"A study takes up to {_MOST_FITS:,} fits, and this one has {fits:,}.")
        if self.censoring <= (never := self.family.lasting_share(*self.truth)) and never:
            raise ValueError(
                f"A share of {never:g} never fails, so the test must end with more than that still "
                f"running: give censoring= above {never:g}."
            )
        earliest = -np.inf if self.family.discrete else self.family.lowest
        if self.censoring and not earliest < self.end_of_test < np.inf:
            raise ValueError(
                f"At these parameters censoring={self.censoring:g} would end the test at time "
                f"{self.end_of_test:g}, which floating point cannot work with."
            )
        for n, method in dict.fromkeys((cell.n, cell.method) for cell in self.cells):
            failed = np.arange(n) >= bool(self.censoring)
            check_method(Model(self.family), method, Rows.from_times(np.ones(n), failed))
        if self.family.improper_as and any(c.method in POSTERIOR_METHODS for c in self.cells):
            raise ValueError(
                f"A study's posteriors have the Jeffreys prior, and with it that of "
                f"{self.family.name} is improper. Use mle, map or map_unconstrained."
            )
        if any(cell.eta or cell.method in POSTERIOR_METHODS for cell in self.cells):
            jeffreys_table(self.family)


def checked_truth(family: Family, params: Any) -> tuple[float, ...]:
    """Return the true parameters in order, from a mapping or a sequence."""
    if not hasattr(params, "keys"):
        values = as_list(params)
        if len(values) != len(family.names):
            names = ", ".join(family.names)
            raise ValueError(f"params must give a number for each of {names}, not {params!r}.")
        params = dict(zip(family.names, values, strict=True))
    truth = family.check_parameters(dict(params))
    for name, value in zip(family.names, truth, strict=True):
        if value.ndim:
            raise ValueError(f"{name} must be one number. Run a study for each true value.")
    return tuple(map(float, truth))


def checked_cells(family: Family, n: Any, methods: Any, eta: Any, kind: Any) -> tuple[Cell, ...]:
    """Return every combination of sample size, method and eta, each with its kind of interval."""
    sizes = _distinct([checked_whole(size, "n") for size in as_list(n)], "n")
    names = _distinct([method_name(method) for method in as_list(methods)], "methods")
    etas = _distinct([checked_eta(x) for x in as_list(1.0 if eta is None else eta)], "eta")
    if min(sizes) < (count := len(family.names)):
        raise ValueError(
            f"n = {min(sizes)} is too small: {family.name} has {count} parameters, so every "
            f"method needs n of at least {count}."
        )
    if max(sizes) > _LARGEST_N:
        raise ValueError(f"n must be at most {_LARGEST_N:,}, not {max(sizes):,}.")
    if etas != [1.0] and not set(names) & set(PENALIZED):
        raise MethodError("eta= applies to map and map_unconstrained, and methods has neither.")
    if kind is not None:
        kind = interval_kind(kind, _KINDS, "a study")
    return tuple(
        Cell(size, method, weight, _interval_of(method, kind))
        for size in sizes
        for method in names
        for weight in (etas if method in PENALIZED else [None])
    )


def _interval_of(method: str, kind: str | None) -> str | None:
    if kind and method in POSTERIOR_METHODS:
        return "eti"
    return kind if kind in kinds_of(method) else None


def _distinct(values: list, name: str) -> list:
    if not values:
        raise ValueError(f"{name} must hold at least one value.")
    return list(dict.fromkeys(values))


def _block_size(n: int) -> int:
    return max(1, min(_SAMPLES_PER_BLOCK, _VALUES_PER_BLOCK // n))
