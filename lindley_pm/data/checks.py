"""Turn what a user passes into columns of numbers, or say which row is wrong and why."""

import sys
from collections.abc import Callable, Iterable, Mapping, Set
from datetime import date, time, timedelta
from decimal import Decimal
from itertools import pairwise
from numbers import Real
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lindley_pm.errors import DataError

Floats = NDArray[np.float64]
# Labels a 0-based row and the role of its column ("time", "count", ...) for a message.
Place = Callable[[int, str], str]

# Below 2**53, so that every sum of counts is exact in floating point.
MAX_UNITS = 10**15

_BOOLEANS = (bool, np.bool_)
_DATES = (date, time, timedelta, np.datetime64, np.timedelta64)


def row_label(row: int, role: str) -> str:
    """Label a row of an array, counting from 1."""
    return f"row {row + 1}"


def quote(value: object) -> str:
    """Show a user's value on one short line, with its control characters escaped."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def is_instance(value: object, module: str, name: str) -> bool:
    """Whether `value` is of another package's class, without importing that package."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def refuse_shuffled(*columns: Any) -> None:
    """Refuse pandas objects whose rows have the same labels in different orders."""
    kinds = ("Series", "DataFrame")
    parts = [p for c in columns for p in (c.values() if isinstance(c, Mapping) else [c])]
    indexes = [c.index for c in parts if any(is_instance(c, "pandas", kind) for kind in kinds)]
    for first, other in pairwise(indexes):
        if len(first) == len(other) and not first.equals(other) and first.isin(other).all():
            raise DataError(
                "The pandas objects hold the same index labels in different orders. "
                "Sort them alike, or pass .to_numpy() to pair the values by position."
            )


def refuse(bad: NDArray[np.bool_], role: str, place: Place, cause: Callable[[int], str]) -> None:
    """Raise a DataError for the first row marked in `bad`, if there is one."""
    if bad.any():
        row, others = int(bad.argmax()), int(bad.sum()) - 1
        more = f" The same holds for {others} more row{'s' * (others > 1)}." if others else ""
        raise DataError(f"{place(row, role)}: {cause(row)}{more}")


def as_column(values: Any, role: str, place: Place, rows: int | None = None) -> Floats:
    """Return `values` as a new 1-D float array without NaN, of length `rows` if given."""
    array = _as_vector(values, role)
    if rows is not None and len(array) != rows:
        raise DataError(
            f"{role} has length {len(array)} but the data have {rows} rows. Give one value per row."
        )
    if not len(array):
        raise DataError("There are no data: give at least one time.")
    if np.ma.isMaskedArray(values):
        masked = np.ma.getmaskarray(values).ravel()
        refuse(masked, role, place, lambda _: f"{role} is masked. Fill it in or remove the row.")
    _check_types(array, role, place)
    try:
        column = array.astype(np.float64)
    except (OverflowError, ValueError) as error:
        raise DataError(f"{role} holds a number that cannot be used: {error}.") from None
    advice = {"lower": "Use -inf for no bound", "upper": "Use inf for no bound"}
    fix = advice.get(role, "Fill it in or remove the row")
    refuse(np.isnan(column), role, place, lambda _: f"{role} is missing (NaN). {fix}.")
    return column


def _as_vector(values: Any, role: str) -> NDArray[Any]:
    if isinstance(values, str | bytes | PathLike):
        raise DataError(
            f"{role} is the text {quote(values)}, not numbers. "
            "Use read_lifetimes for a file and load_dataset for a bundled data set."
        )
    if isinstance(values, Mapping | Set):
        raise DataError(f"{role} is a {type(values).__name__}. Give a list or an array of numbers.")
    if hasattr(values, "__array__"):
        array = np.asarray(values)
    else:
        # Objects keep their types here, where NumPy would turn [2.5, True] into floats.
        array = np.array(list(values) if hasattr(values, "__iter__") else [values], dtype=object)
    if array.ndim > 2 or (array.ndim == 2 and array.shape[1] != 1):
        raise DataError(f"{role} has shape {array.shape}. Give a single column of values.")
    return array.ravel()


def _check_types(array: NDArray[Any], role: str, place: Place) -> None:
    types = set(map(type, array)) if array.dtype == object else {array.dtype.type}
    wrong = {kind for kind in types if not _is_number(kind, role)}
    if wrong:
        row = next((i for i, value in enumerate(array) if type(value) in wrong), 0)
        raise DataError(f"{place(row, role)}: {role} {_fault(array[row])}")


def _is_number(kind: type, role: str) -> bool:
    if issubclass(kind, _BOOLEANS):
        return role == "event"
    return issubclass(kind, Real | Decimal) and not issubclass(kind, _DATES)


def _fault(value: object) -> str:
    if value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return f"is missing ({value}). Fill it in or remove the row."
    if isinstance(value, str | bytes):
        return f"is the text {quote(value)}, not a number."
    if isinstance(value, _BOOLEANS):
        return f"is the boolean {value}, not a number."
    if isinstance(value, _DATES):
        return f"is a date or a time span, {quote(value)}. Give durations as numbers in one unit."
    if isinstance(value, complex | np.complexfloating):
        return f"is the complex number {value}, not a real one."
    return f"is {quote(value)}, a {type(value).__name__}, not a number."


def bounds_from_times(time: Any, event: Any, place: Place) -> tuple[Floats, Floats]:
    """Return the (lower, upper) of exact and right-censored times."""
    lower = as_column(time, "time", place)
    advice = "For a unit that has not failed, give the time it was last seen, with event 0."
    refuse(np.isinf(lower), "time", place, lambda _: f"time is infinite. {advice}")
    if event is None:
        return lower, lower.copy()
    codes = as_column(event, "event", place, len(lower))
    refuse(
        (codes != 0) & (codes != 1),
        "event",
        place,
        lambda i: f"event is {codes[i]:.15g}. Use 1 for a failure and 0 for a right-censored time.",
    )
    return lower, np.where(codes == 1, lower, np.inf)


def checked_bounds(lower: Any, upper: Any, place: Place) -> tuple[Floats, Floats]:
    """Return the (lower, upper) of intervals, each of which must say something."""
    low = as_column(lower, "lower", place)
    high = as_column(upper, "upper", place, len(low))
    refuse(
        low > high, "lower", place, lambda i: f"lower {low[i]:.15g} is above upper {high[i]:.15g}."
    )
    refuse(
        np.isinf(low) & np.isinf(high),
        "lower",
        place,
        lambda _: "lower and upper are both infinite or absent. Give at least one finite bound.",
    )
    return low, high


def checked_entry(entry: Any, lower: Floats, upper: Floats, place: Place) -> Floats:
    """Return the entry times, none of which may come after its unit's time."""
    if entry is None:
        return np.full(len(lower), -np.inf)
    start = as_column(entry, "entry", place, len(lower))
    left = np.isneginf(lower)
    seen = np.where(left, upper, lower)
    refuse(
        np.where(left, start >= seen, start > seen),
        "entry",
        place,
        lambda i: (
            f"entry {start[i]:.15g} is {'at' if start[i] == seen[i] else 'after'} the time "
            f"{seen[i]:.15g}. Entry is the age at which observation began, so it comes first."
        ),
    )
    return start


def checked_count(count: Any, rows: int, place: Place) -> NDArray[np.int64]:
    """Return the number of units in each row."""
    if count is None:
        return np.ones(rows, dtype=np.int64)
    units = as_column(count, "count", place, rows)
    refuse_bad_counts(units, "count", place)
    if not units.any():
        raise DataError("There are no data: every count is 0.")
    if units.sum() > MAX_UNITS:
        raise DataError(f"The counts add up to more than the limit of {MAX_UNITS:.0e} units.")
    return units.astype(np.int64)


def checked_unit(unit: Any) -> str | None:
    """Return the label for the unit of time."""
    if unit is not None and not (isinstance(unit, str) and unit.strip() and unit.isprintable()):
        raise DataError(f"unit is {quote(unit)}. Give a name such as 'hours'.")
    return None if unit is None else unit.strip()


def checked_covariates(covariates: Any, rows: int) -> dict[str, Any]:
    """Return a copy of each column under its name. Categories and missing values are kept."""
    if covariates is None:
        return {}
    if not isinstance(covariates, Mapping) and not is_instance(covariates, "pandas", "DataFrame"):
        raise DataError(
            f"covariates is a {type(covariates).__name__}. Give a DataFrame, or a mapping such as "
            "{'group': [...]}."
        )
    columns = {}
    for label, values in covariates.items():
        name, column = str(label), copied_column(values)
        if name in columns:
            raise DataError(f"Two covariates are named {quote(name)}. Rename one.")
        if column.shape != (rows,):
            raise DataError(
                f"The covariate {quote(name)} has shape {column.shape} but the data have {rows} "
                "rows. Give one value per row."
            )
        columns[name] = column
    return columns


def copied_column(values: Any) -> Any:
    """Return a copy of a covariate's values as an array of NumPy or of pandas, without an index."""
    if hasattr(values, "dtype") and not isinstance(values.dtype, np.dtype):
        own = getattr(values, "array", values)
        if is_instance(own, "pandas.api.extensions", "ExtensionArray"):
            return own.copy()
    if np.ma.isMaskedArray(values):
        values = values.tolist()
    if hasattr(values, "__array__"):
        return np.array(values)
    several = isinstance(values, Iterable) and not isinstance(values, str | bytes | Mapping | Set)
    cells = np.array(list(values) if several else values, dtype=object)
    if cells.ndim == 1 and all(cell is None or isinstance(cell, Real) for cell in cells):
        return np.array([np.nan if cell is None else cell for cell in cells])
    return cells


def refuse_bad_counts(units: Floats, role: str, place: Place) -> None:
    """Refuse numbers of units that are negative, too large or fractional."""
    rule = f"A count is a whole number of units from 0 to {MAX_UNITS:.0e}."

    def cause(row: int) -> str:
        value = units[row]
        fault = "negative" if value < 0 else "too large" if value > MAX_UNITS else "fractional"
        return f"count {value:.15g} is {fault}. {rule}"

    refuse((units < 0) | (units > MAX_UNITS) | (units != np.floor(units)), role, place, cause)
