"""The package's errors and warnings, and the lookup of names that raises one."""

from collections.abc import Iterable
from difflib import get_close_matches


class DataError(ValueError):
    """The data cannot be used as given. The message names the row and the cause."""


class MethodError(ValueError):
    """The method does not suit the family or the data. The message names those that do."""


class BoundaryWarning(UserWarning):
    """The fit has no interior optimum: a parameter runs to the edge of its range."""


class ConvergenceWarning(UserWarning):
    """The fit could not be verified. The message gives the reason."""


def match_name(name: str, known: Iterable[str], what: str) -> str:
    """Return the known spelling of `name`, or raise a ValueError with the nearest one."""
    options = list(known)
    if name in options:
        return name
    key = str(name).strip().lower().replace("-", "_")
    if key in options:
        return key
    nearest = get_close_matches(key, options, n=1, cutoff=0.5)
    hint = f"Did you mean {nearest[0]!r}? " if nearest else ""
    raise ValueError(f"Unknown {what} {name!r}. {hint}Choose from: {', '.join(options)}.")
