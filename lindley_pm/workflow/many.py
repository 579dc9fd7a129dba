"""One family and one point method on many samples at once."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Any

import numpy as np

from lindley_pm.classical.estimates import STATUSES
from lindley_pm.classical.estimator import POINT_METHODS, Estimator
from lindley_pm.data import as_lifetimes
from lindley_pm.data.checks import is_instance, refuse_shuffled
from lindley_pm.data.rows import Rows, batches
from lindley_pm.data.suitability import check_support, shortfall
from lindley_pm.errors import DataError, MethodError
from lindley_pm.families.base import Family
from lindley_pm.families.registry import FamilyLike, get_family
from lindley_pm.model.likelihood import log_likelihood
from lindley_pm.model.model import Model
from lindley_pm.model.samples import Samples
from lindley_pm.numerics.cores import MOST_THREADS, spare_threads
from lindley_pm.numerics.namespace import Array
from lindley_pm.workflow.arguments import checked_whole
from lindley_pm.workflow.methods import check_method, eta_for, method_name

if TYPE_CHECKING:
    import pandas as pd


_COMPILED_BATCH = 5_000  # samples; the formulas are traced again for each batch


def fit_many(
    samples: Any,
    family: FamilyLike,
    method: str = "mle",
    *,
    event: Any = None,
    eta: float | None = None,
    threads: int | None = None,
) -> pd.DataFrame:
    """Fit many samples at once, far faster than a loop over `fit`.

    Parameters
    ----------
    samples
        A matrix with a sample in each row, or a list of samples of any sizes. Each item of a
        list may be anything that `fit` takes.
    family, eta
        As in `fit`.
    method
        Any method of `fit` but the posteriors.
    event
        1 for a failure and 0 for a right-censored time, in the shape of `samples`.
    threads
        The most threads that a large job may use. By default one for each core, up to four,
        and one alone if the caller is itself a worker process or thread. No result depends on it.

    Returns
    -------
    DataFrame
        A row for each sample: the parameters, loglik and status. No warning is given, so read
        the status: in a ``boundary`` row the parameters are the finite end of the search.

    Raises
    ------
    DataError
        If a sample cannot be fitted. The message names its row.
    """
    import pandas as pd

    family, method = get_family(family), method_name(method)
    if method not in POINT_METHODS:
        raise MethodError(f"fit_many takes a point method: {', '.join(POINT_METHODS)}.")
    estimator = Estimator(Model(family), method, eta_for(method, eta))
    threads = None if threads is None else checked_whole(threads, "threads")
    labels = None
    if is_instance(samples, "pandas", "DataFrame"):
        refuse_shuffled(samples, event)
        samples, labels = samples.to_numpy(), samples.index
    elif is_instance(samples, "pandas", "Series"):
        refuse_shuffled(samples, event)
        labels = samples.index
    if is_instance(event, "pandas", "DataFrame"):
        event = event.to_numpy()
    groups = list(_groups(samples, event))
    for places, rows in groups:
        _check(family, method, places, rows)

    size = sum(len(places) for places, _ in groups)
    values, status = np.empty((size, len(family.names) + 1)), np.empty(size, dtype=np.intp)
    for places, rows in groups:
        for part, (found, verdicts) in _in_batches(estimator, rows, threads):
            values[places[part]], status[places[part]] = found.T, verdicts
    table = pd.DataFrame(values, index=labels, columns=[*family.names, "loglik"])
    table["status"] = np.array(STATUSES, dtype=object)[status]
    return table


def _in_batches(
    estimator: Estimator, rows: Rows, threads: int | None
) -> list[tuple[slice, tuple[Array, Array]]]:
    """Return each batch, its parameters with their log-likelihood, and its statuses."""
    estimator = estimator.for_job(rows.size, rows.width)

    def fitted(part: slice) -> tuple[slice, tuple[Array, Array]]:
        estimates = estimator.estimate(batch := Samples.of(estimator.model.family, rows.take(part)))
        loglik = log_likelihood(estimator.model, batch, estimates.params)
        return part, (np.vstack([estimates.params, loglik]), estimates.status)

    if not estimator.compiled:
        return [fitted(part) for part in batches(rows.size, estimator.width(rows))]
    most = min(_COMPILED_BATCH, math.ceil(rows.size / MOST_THREADS))
    parts, threads = batches(rows.size, rows.width, most), threads or spare_threads()
    if threads == 1:
        return [fitted(part) for part in parts]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(fitted, parts))


def _name(i: int | Array) -> str:
    return f"The sample in row {i + 1} (index {i})"


def _check(family: Family, method: str, places: Array, rows: Rows) -> None:
    check_support(family, rows, lambda i, j: f"{_name(places[i])}, value {j + 1}")
    if poor := shortfall(family, rows):
        raise DataError(f"{_name(places[poor[0]])}: {poor[1]}")
    for part in batches(rows.size, rows.width):
        try:
            check_method(Model(family), method, rows.take(part), POINT_METHODS)
        except MethodError:
            for i in range(part.start, part.stop):
                check_method(
                    Model(family), method, rows.sample(i), POINT_METHODS, f"{_name(places[i])}: "
                )


def _groups(samples: Any, event: Any) -> Iterator[tuple[Array, Rows]]:
    """Yield the positions and the rows of the samples of each size."""
    if _is_clean_matrix(samples, event):
        failed = None if event is None else event == 1
        yield np.arange(len(samples)), Rows.from_times(np.asarray(samples, dtype=float), failed)
        return
    items = list(samples) if np.iterable(samples) and not isinstance(samples, str) else []
    if not items or np.isscalar(items[0]):
        raise DataError("samples must be a matrix with a sample in each row, or a list of samples.")
    if event is not None and not np.iterable(event):
        raise DataError("event must have the shape of samples: a row of 1s and 0s for each.")
    events = [None] * len(items) if event is None else list(event)
    if len(events) != len(items):
        raise DataError(f"event has {len(events)} rows, and there are {len(items)} samples.")
    by_size = defaultdict(list)
    for i, (item, flags) in enumerate(zip(items, events, strict=True)):
        try:
            data = as_lifetimes(item, flags)
        except DataError as error:
            raise DataError(f"{_name(i)}: {error}") from None
        by_size[len(data), data.n].append((i, data.lower, data.upper, data.entry, data.count))
    for members in by_size.values():
        places, *columns = map(np.array, zip(*members, strict=True))
        yield places, Rows(*columns)


def _is_clean_matrix(samples: Any, event: Any) -> bool:
    """Say whether the samples can skip the checks that name a fault."""

    def is_matrix(values: Any, kinds: str) -> bool:
        return type(values) is np.ndarray and values.ndim == 2 and values.dtype.kind in kinds

    if not (is_matrix(samples, "fiu") and samples.size and np.isfinite(samples).all()):
        return False
    if event is None:
        return True
    return bool(
        is_matrix(event, "bfiu") and event.shape == samples.shape and np.isin(event, (0, 1)).all()
    )
