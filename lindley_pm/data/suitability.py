"""Whether a family can describe the data, and whether the data can identify its parameters."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from lindley_pm.data.rows import Rows
from lindley_pm.errors import DataError
from lindley_pm.families.base import Family
from lindley_pm.numerics.namespace import Array

_USE_PRIORS = "Give proper priors to a posterior method with priors=."


def check_support(family: Family, rows: Rows, place: Callable[..., str]) -> None:
    """Refuse a value that the family cannot produce. `place` names an index into the rows."""
    for faulty, values, cause in _faults(family, rows):
        faulty = faulty & (rows.units > 0)
        if faulty.any():
            index = np.unravel_index(faulty.argmax(), faulty.shape)
            value = np.broadcast_to(values, faulty.shape)[index]
            raise DataError(f"{place(*index)}: {cause.format(f'{value:g}')}")


def _faults(family: Family, rows: Rows) -> Iterator[tuple[Array, Array, str]]:
    if family.support == "real":
        return
    lower, upper, entry, _ = rows
    name = family.name
    for values in (lower, upper, entry):
        negative = (values < 0) & (values > -np.inf)
        if family.discrete:
            # An open lower bound of -1 stands for "from 0".
            yield negative & (values == upper), values, "the count {} is negative."
            yield values != np.floor(values), values, f"{name} needs whole counts, not {{}}."
        else:
            advice = "Correct it, or use lisl1 or lisl2, which cover the whole line."
            yield negative, values, f"the time {{}} is negative. {advice}"
    if family.discrete:
        yield upper < family.lowest, upper, f"{name} cannot give a count of {{}}: it starts at 1."
        yield entry == upper, upper, "the count {} equals its entry, and must lie above it."
        return
    yield (upper == 0) & (lower < 0), upper, "a unit cannot fail before time {}."
    if not family.finite_at_zero:
        cause = (
            f"the density of {name} at a time of exactly 0 is 0 or infinite. Give the row as an "
            "interval from 0 to the clock's resolution, or use a family such as quasi_lindley."
        )
        yield upper == 0, upper, cause


def shortfall(family: Family, rows: Rows, counting: bool = True) -> tuple[int, str] | None:
    """Return the first sample that is too poor for a point estimate, and why.

    Too few distinct values, which `counting` adds, only explain why a search found no maximum.
    """
    needed = len(family.parameters)
    present = rows.units > 0
    failed = present & (rows.upper < np.inf)
    survived = present & _shows_survival(family, rows)
    causes = (
        (
            ~failed.any(axis=-1),
            f"Every unit is right-censored, and an estimate needs a failure. {_USE_PRIORS}",
        ),
        (
            ~survived.any(axis=-1),
            f"No unit is known to have lasted any time, so nothing bounds the fit. {_USE_PRIORS}",
        ),
        (
            ~_has_distinct(rows, present, needed if counting else 1),
            f"{family.name} has {needed} parameters and needs at least {needed} distinct values. "
            "Use a family of one parameter, or add data.",
        ),
        (
            ~_has_inspections(family, rows, present, needed),
            f"{family.name} has {needed} parameters and needs inspections at {needed} or more "
            "different times. Use a family of one parameter, or add data.",
        ),
    )
    for poor, cause in causes:
        if poor.any():
            return int(poor.argmax()), cause
    return None


def posterior_shortfall(family: Family, rows: Rows, needed: int) -> str:
    """Say what a sample lacks that would make it safe for a prior improper in `needed` parameters.

    It explains a posterior whose tails do not die away. Many that lack it are proper.
    """
    if not _has_distinct(rows, (rows.units > 0) & (rows.upper < np.inf), needed):
        enough = "a failure" if needed == 1 else f"at least {needed} distinct failures"
        return f"As a rule it needs {enough}. "
    return (
        "" if _shows_survival(family, rows).any() else "No unit is known to have lasted any time. "
    )


def _shows_survival(family: Family, rows: Rows) -> Array:
    if family.discrete:
        passed = np.where(rows.lower == rows.upper, rows.lower - 1.0, rows.lower)
        return passed > np.maximum(rows.entry, family.lowest - 1.0)
    return rows.lower > np.maximum(rows.entry, family.lowest)


def _has_inspections(family: Family, rows: Rows, present: Array, needed: int) -> Array:
    """Say whether each sample has an exact time, or that many bounds inside the support."""
    exact: Any = (present & (rows.lower == rows.upper)).any(axis=-1)
    if exact.all():
        return exact
    *columns, present = np.broadcast_arrays(*rows[:3], present)
    times = np.concatenate(columns, axis=-1)
    inside = np.tile(present, 3) & (times > family.lowest - family.discrete) & (times < np.inf)
    return exact | _has_distinct(rows._replace(lower=times, upper=times), inside, needed)


def _has_distinct(rows: Rows, among: Array, needed: int) -> Array:
    """Say whether each sample has that many different pairs of bounds among the marked rows."""
    lower, upper, remaining = np.broadcast_arrays(rows.lower, rows.upper, among)
    for _ in range(needed - 1):
        first = remaining.argmax(axis=-1)[..., None]
        low, high = (np.take_along_axis(bound, first, axis=-1) for bound in (lower, upper))
        remaining = remaining & ((lower != low) | (upper != high))
    return np.asarray(remaining.any(axis=-1))
