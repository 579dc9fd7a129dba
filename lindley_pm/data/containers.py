"""Accept lifetimes in the containers that users already have."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from lindley_pm.data.checks import is_instance, refuse_shuffled
from lindley_pm.data.lifetimes import Lifetimes
from lindley_pm.data.reading.formats.frames import is_indexed_by_time, read_frame
from lindley_pm.data.reading.interpretation import to_lifetimes
from lindley_pm.data.reading.request import Request
from lindley_pm.errors import DataError


def as_lifetimes(
    data: Any,
    event: Any = None,
    entry: Any = None,
    count: Any = None,
    *,
    covariates: Iterable[str] = (),
) -> Lifetimes:
    """Return `data` as Lifetimes.

    Parameters
    ----------
    data : Lifetimes, array-like, iterable, Series, DataFrame or scipy.stats.CensoredData
        The columns of a DataFrame are found by their names, as in `read_lifetimes`.
    event, entry, count : array-like, optional
        As in `Lifetimes`. With a DataFrame, each may also be the name of a column, or "none".
        Lifetimes and CensoredData take none of them.
    covariates : list of str, optional
        The columns of a DataFrame that are known to be covariates, as in `read_lifetimes`.

    Returns
    -------
    Lifetimes
    """
    extras = {"event": event, "entry": entry, "count": count}
    censored = is_instance(data, "scipy.stats", "CensoredData")
    if censored or isinstance(data, Lifetimes):
        if given := [f"{role}=" for role, value in extras.items() if value is not None]:
            raise DataError(
                f"{' and '.join(given)} cannot be added to {type(data).__name__}, which already "
                "describes its rows. Build Lifetimes with everything in it."
            )
        return _from_censored(data) if censored else data
    if is_instance(data, "pandas", "Series") and is_indexed_by_time(data.index, [data.name]):
        data = data.to_frame()
    if is_instance(data, "pandas", "DataFrame"):
        return _from_frame(data, extras, covariates)
    return Lifetimes(data, event, entry, count)


def warn_if_pooled(data: Lifetimes, used: Iterable[str] = ()) -> None:
    """Warn of a column that the reader took for a group, unless a fit uses it or another one."""
    groups = dict(data._origin.groups)
    if not groups.keys() & set(used):
        Request(doubts=list(dict.fromkeys(groups.values()))).warn()


def _from_frame(frame: Any, extras: dict[str, Any], covariates: Iterable[str]) -> Lifetimes:
    arrays = {r: v for r, v in extras.items() if not isinstance(v, str | bool | None)}
    refuse_shuffled(frame, *arrays.values())
    request = Request.from_arguments(
        extras | {role: role for role in arrays}, covariates=covariates
    )
    try:
        data = to_lifetimes(read_frame(frame, arrays), request, None)
    except DataError as error:
        if "= (--" not in str(error):
            raise
        raise DataError(f"{error} These are arguments of read_lifetimes(frame, ...).") from None
    request.warn()
    return data


def _from_censored(data: Any) -> Lifetimes:
    # scipy has no public way to get the values back. It keeps them by kind, not in their order.
    exact, left, right, interval = data._uncensored, data._left, data._right, data._interval
    return Lifetimes.from_intervals(
        np.concatenate([exact, np.full(len(left), -np.inf), right, interval[:, 0]]),
        np.concatenate([exact, left, np.full(len(right), np.inf), interval[:, 1]]),
    )
