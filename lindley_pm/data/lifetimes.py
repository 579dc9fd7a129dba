"""The one container for lifetimes: exact, censored, truncated and grouped."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from lindley_pm.data import checks
from lindley_pm.data.checks import Floats, Place, row_label
from lindley_pm.errors import DataError

if TYPE_CHECKING:
    import pandas as pd

# For each name, an array with a value for each row, or a function that returns one.
Covariates = Mapping[str, Any]


@dataclass(frozen=True)
class Origin:
    """Where data came from: a name, what was read, the file's line for each row, and the unit."""

    name: str | None = None
    notes: tuple[str, ...] = ()
    lines: NDArray[np.int64] | None = None
    unit: str | None = None
    # For each covariate that looks like a group, the note that says so.
    groups: tuple[tuple[str, str], ...] = ()
    row_word: str = "line"


class Lifetimes:
    """Lifetimes of units, with any mix of censoring, late entry and counts.

    Each row says that `count` units, observed from age `entry` on, failed at a time X with
    ``lower < X <= upper``, or exactly at `lower` if the two are equal. The object is immutable.

    Parameters
    ----------
    time : array-like
        The time of failure, or the time at which the unit was last seen working.
    event : array-like, optional
        1 (or True) for a failure and 0 for a right-censored time. By default all failed.
    entry : array-like, optional
        The age at which observation began (left truncation).
    count : array-like, optional
        The number of units in each row, 0 or more. By default 1.
    covariates : DataFrame or mapping of columns, optional
        What else is known of each row, for a formula to use. Values may be missing.
    unit : str, optional
        The unit of time, such as "hours". It labels results and changes no number.

    Attributes
    ----------
    lower, upper : ndarray of float64
        `upper` is inf in a right-censored row, and `lower` is -inf in a left-censored one.
    entry : ndarray of float64
        -inf where there is none. It is never above `lower`.
    count : ndarray of int64

    Raises
    ------
    DataError
        If a value cannot be used. The message names the row, counted from 1, and the cause.

    Examples
    --------
    >>> Lifetimes([12.3, 15.0, 20.1], event=[1, 0, 1]).describe()
    '3 units: 2 failures, 1 right-censored.'
    """

    lower: Floats
    upper: Floats
    entry: Floats
    count: NDArray[np.int64]
    _origin: Origin
    _covariates: Covariates = MappingProxyType({})

    def __init__(
        self,
        time: ArrayLike,
        event: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        count: ArrayLike | None = None,
        covariates: pd.DataFrame | Mapping[str, Any] | None = None,
        unit: str | None = None,
    ) -> None:
        checks.refuse_shuffled(time, event, entry, count, covariates)
        lower, upper = checks.bounds_from_times(time, event, row_label)
        self.__setstate__(vars(_from_arrays(lower, upper, entry, count, covariates, unit)))

    @classmethod
    def from_intervals(
        cls,
        lower: ArrayLike,
        upper: ArrayLike,
        entry: ArrayLike | None = None,
        count: ArrayLike | None = None,
        covariates: pd.DataFrame | Mapping[str, Any] | None = None,
        unit: str | None = None,
    ) -> Lifetimes:
        """Build lifetimes known to lie in ``lower < X <= upper``.

        Parameters
        ----------
        lower, upper : array-like
            Equal for an exact time. Use ``upper=inf`` for a right-censored row, and
            ``lower=-inf`` or 0 for a left-censored one.
        entry : array-like, optional
            The age at which observation began. A unit was working when it entered, so a
            `lower` of -inf becomes its entry time.
        count : array-like, optional
            The number of units in each row.
        covariates, unit : optional
            As in `Lifetimes`.

        Returns
        -------
        Lifetimes
        """
        checks.refuse_shuffled(lower, upper, entry, count, covariates)
        bounds = checks.checked_bounds(lower, upper, row_label)
        return _from_arrays(*bounds, entry, count, covariates, unit)

    @property
    def n(self) -> int:
        """The number of units."""
        return int(self.count.sum())

    @property
    def n_events(self) -> int:
        """The number of units known to have failed: those with a finite `upper`."""
        return self._units(np.isfinite(self.upper))

    @property
    def name(self) -> str | None:
        """The name of the data set or the file, if there is one."""
        return self._origin.name

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on what was read and what was ignored, or a bundled set's credit."""
        return self._origin.notes

    @property
    def unit(self) -> str | None:
        """The unit of time, such as "hours", if it is known."""
        return self._origin.unit

    @property
    def covariates(self) -> pd.DataFrame:
        """A copy of the covariates, with a row for each row. It may have no columns."""
        import pandas as pd

        columns = {name: v() if callable(v) else v for name, v in self._covariates.items()}
        vars(self)["_covariates"] = columns
        return pd.DataFrame(columns, index=pd.RangeIndex(len(self)), copy=True)

    def with_unit(self, unit: str | None) -> Lifetimes:
        """Return the same rows under another unit. The unit is a label: no time is converted."""
        return self._with_origin(unit=checks.checked_unit(unit))

    @property
    def is_complete(self) -> bool:
        """Whether every row is an exact time without an entry time."""
        return bool((self.lower == self.upper).all() and np.isneginf(self.entry).all())

    def where(self, i: int) -> str:
        """Label the 0-based row `i` for a message: "row 3", or "line 7" of a file."""
        lines = self._origin.lines
        return f"row {i + 1}" if lines is None else f"{self._origin.row_word} {lines[i]}"

    def describe(self) -> str:
        """Count the units, failures, each kind of censoring and late entries in a sentence."""
        exact = self._units(self.lower == self.upper)
        left = self._units(np.isneginf(self.lower))
        events, n = self.n_events, self.n
        text = f"{_counted(n, 'unit', 'units')}: {_counted(events, 'failure', 'failures')}"
        if exact < events:
            kinds = {"exact": exact, "left-censored": left}
            kinds["interval-censored"] = events - exact - left
            text += f" ({', '.join(f'{k} {kind}' for kind, k in kinds.items() if k)})"
        if events < n:
            text += f", {n - events} right-censored"
        elif exact == n:
            text += ", none censored"
        if late := self._units(np.isfinite(self.entry) & (self.entry != 0)):
            text += f", {_counted(late, 'late entry', 'late entries')}"
        return text + "."

    def to_frame(self) -> pd.DataFrame:
        """Return the rows as a DataFrame with the columns lower, upper, entry and count."""
        import pandas as pd

        return pd.DataFrame({name: getattr(self, name) for name in _COLUMNS}, copy=True)

    def _with_origin(self, **changes: Any) -> Lifetimes:
        data = object.__new__(Lifetimes)
        data.__setstate__(vars(self) | {"_origin": replace(self._origin, **changes)})
        return data

    def _units(self, rows: NDArray[np.bool_]) -> int:
        return int(self.count[rows].sum())

    def __len__(self) -> int:
        return len(self.lower)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if not self.is_complete:
            raise DataError(
                "Censored or truncated lifetimes are not a plain array of times. "
                "Use .lower, .upper, .entry and .count, or .to_frame()."
            )
        if copy is False:
            raise ValueError("Lifetimes cannot be written out as an array without a copy.")
        return np.asarray(np.repeat(self.lower, self.count), dtype=dtype)

    def __repr__(self) -> str:
        name = "" if self.name is None else f" {self.name!r}"
        return f"<Lifetimes{name}, {self.describe().removesuffix('.')}>"

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("Lifetimes cannot be changed. Build a new one.")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("Lifetimes cannot be changed. Build a new one.")

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Pickling and copying hand back writeable arrays, so they are locked here.
        for name in _COLUMNS:
            state[name].setflags(write=False)
        vars(self).update(state)


_COLUMNS = ("lower", "upper", "entry", "count")


def assemble(
    lower: Floats,
    upper: Floats,
    entry: ArrayLike | None,
    count: ArrayLike | None,
    place: Place = row_label,
    origin: Origin | None = None,
    covariates: Covariates | None = None,
) -> Lifetimes:
    """Check `entry` and `count` against bounds that are already checked, and keep them all."""
    start = checks.checked_entry(entry, lower, upper, place)
    data = object.__new__(Lifetimes)
    data.__setstate__(
        {
            # Only a left-censored row can have its entry above its lower bound.
            "lower": np.maximum(lower, start),
            "upper": upper.copy(),
            "entry": start,
            "count": checks.checked_count(count, len(lower), place),
            "_origin": origin or Origin(),
            "_covariates": covariates or {},
        }
    )
    return data


def _from_arrays(
    lower: Floats, upper: Floats, entry: Any, count: Any, covariates: Any, unit: str | None
) -> Lifetimes:
    origin = Origin(unit=checks.checked_unit(unit))
    columns = checks.checked_covariates(covariates, len(lower))
    return assemble(lower, upper, entry, count, origin=origin, covariates=columns)


def _counted(k: int, one: str, many: str) -> str:
    return f"{k} {one if k == 1 else many}"
