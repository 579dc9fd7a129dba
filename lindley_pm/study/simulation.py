"""Monte Carlo studies of the estimators."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from numbers import Real
from typing import Any

import numpy as np

from lindley_pm.families.registry import FamilyLike, get_family
from lindley_pm.safe_writing import PathLike
from lindley_pm.study.checkpoint import Checkpoint
from lindley_pm.study.executors import checked_executor, completed_units
from lindley_pm.study.plan import Plan, checked_cells, checked_truth
from lindley_pm.study.result import Study, summarised
from lindley_pm.workflow.arguments import Seed, checked_seed, checked_share, checked_whole
from lindley_pm.workflow.progress import progress_bar


def simulate(
    family: FamilyLike,
    params: Mapping[str, float] | Sequence[float],
    n: Iterable[int] | int = (25, 50),
    methods: Iterable[str] | str = ("mle", "map"),
    eta: Iterable[float] | float | None = (1.0,),
    replications: int = 1000,
    seed: Seed = None,
    executor: Any = None,
    *,
    censoring: float = 0.0,
    level: float = 0.95,
    intervals: str | None = "wald",
    resamples: int = 1000,
    checkpoint: PathLike | None = None,
    chunk_size: int | None = None,
    progress: bool = True,
) -> Study:
    """Measure estimators on samples drawn from a family. All of them see the same samples.

    Parameters
    ----------
    family
        As in `fit`.
    params
        The true values, by name or in order. No fit starts from them.
    n
        The sample sizes.
    methods
        Any methods of `fit`. A posterior has the Jeffreys prior, and its median is the estimate.
    eta
        The weights of the penalty to try in ``"map"`` and ``"map_unconstrained"``.
    replications
        The number of samples of each size.
    seed
        Fixes the results to the last bit, whatever the executor. Without one, it is the
        checkpoint's, or else chosen at random.
    executor
        Any ``concurrent.futures`` executor, or a Dask ``Client``. It is left running.
    censoring
        The expected share of units that are right-censored. Each test ends at the fixed time
        that this share outlives (type I censoring).
    level
        The level of the intervals.
    intervals
        ``"wald"``, ``"wald_plain"`` or ``"profile"`` for the likelihood methods; ``"bootstrap"``
        or ``"basic"`` for all point methods; or None for no intervals at all. Those of a
        posterior are equal-tailed.
    resamples
        The size of each replication's bootstrap, which resamples the units.
    checkpoint
        A file that keeps the results as they come. The same call resumes from it.
    chunk_size
        The least number of fits in one task of the executor.
    progress
        Whether to show a progress bar when standard error is a terminal.

    Returns
    -------
    Study
        Statuses stand in its tables, and give no warning.

    Raises
    ------
    ValueError
        Before any work, if an argument is invalid, a method does not suit the family or the
        censoring, or the checkpoint is damaged or belongs to another study.
    OSError
        If the checkpoint cannot be written.

    Examples
    --------
    >>> import lindley_pm as lp
    >>> study = lp.simulate("lindley", {"theta": 2.0}, n=50, methods="mle", seed=1)
    >>> float(study.table["ok"][0])
    1.0
    """
    family = get_family(family)
    if not isinstance(censoring, Real) or not 0 <= float(censoring) < 1:
        raise ValueError(f"censoring must be a share from 0 to below 1, not {censoring!r}.")
    plan = Plan(
        family,
        checked_truth(family, params),
        checked_cells(family, n, methods, eta, intervals),
        checked_whole(replications, "replications"),
        checked_seed(seed),
        float(censoring),
        checked_share(level),
        checked_whole(resamples, "resamples", 2),
    )
    plan.check()
    chunk_size = 1 if chunk_size is None else checked_whole(chunk_size, "chunk_size")
    executor = checked_executor(executor)
    state = Checkpoint(plan, checkpoint, any_seed=seed is None)
    try:
        _complete(state, executor, chunk_size, progress)
    finally:
        state.save()
    return summarised(state.plan, state.results, state.release)


def _complete(state: Checkpoint, executor: Any, chunk_size: int, progress: bool) -> None:
    plan, status = state.plan, state.results[..., 0]
    units = [unit for unit in plan.units() if np.isnan(status[unit.place]).any()]
    done = status.size - sum(unit.size for unit in units)
    with (
        progress_bar(status.size, progress) as show,
        closing(completed_units(plan, units, executor, chunk_size)) as completed,
    ):
        show("", done)
        for unit, values in completed:
            state.record(unit.place, values)
            cell, done = plan.cells[unit.cell], done + unit.size
            show(f"n = {cell.n}, {cell.estimator}", done)
