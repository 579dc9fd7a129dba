"""What a family must declare, checked wherever one enters the package."""

import re
from functools import cached_property
from typing import get_args

from lindley_pm.families.base import Family, Support
from lindley_pm.families.parameters import Parameter


def checked_family(family: Family) -> Family:
    """Return the family with its identity renewed, or raise a ValueError that names its fault."""
    kind, name = type(family), getattr(family, "name", None)
    for key, value in list(vars(family).items()):
        if isinstance(vars(Family).get(key), cached_property):
            vars(family).pop(key, None)  # its owner may have changed it since it was last used
        elif isinstance(value, Family) and value is not family:
            checked_family(value)
    if not (isinstance(name, str) and name):
        raise ValueError(f"{kind.__name__} needs a `name` of lower-case letters, digits and _.")
    parameters = getattr(family, "parameters", ())
    declared = isinstance(parameters, tuple | list) and len(parameters) > 0
    declared = declared and all(isinstance(parameter, Parameter) for parameter in parameters)
    if not declared or len(set(family.names)) < len(parameters):
        raise ValueError(f"{name} needs `parameters`: a tuple of Parameter with distinct names.")
    if len(parameters) - len(family.shape_indices) > 1:
        raise ValueError(f"{name} may have only one rate or scale: declare the others as shapes.")
    if family.support not in get_args(Support):
        known = ", ".join(get_args(Support))
        raise ValueError(f"The support of {name} must be one of {known}, not {family.support!r}.")
    tails = (getattr(tail, "__func__", tail) for tail in (family.logsf, family.logcdf))
    if tuple(tails) == (Family.logsf, Family.logcdf):
        raise ValueError(f"{name} must define logsf or logcdf.")
    if kind.__hash__ is None:
        raise ValueError(
            f"{kind.__name__} replaces the equality of Family, so it cannot be hashed. Remove its "
            "__eq__, or write @dataclass(eq=False)."
        )
    return family


def checked_name(name: str, owner: str) -> str:
    """Return the name, or raise a ValueError unless it can stand inside a combinator's name."""
    if not (isinstance(name, str) and re.fullmatch(r"[a-z][a-z0-9_]*", name)):
        raise ValueError(f"{owner} needs a `name` of lower-case letters, digits and _.")
    return name
