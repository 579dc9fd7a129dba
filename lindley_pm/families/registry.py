"""Families by name."""

import re
from typing import TypeAlias, TypeVar

from lindley_pm.errors import match_name
from lindley_pm.families.base import Family
from lindley_pm.families.builtin import exponential_minima, lindley_counts
from lindley_pm.families.builtin.exponential import EXPONENTIAL
from lindley_pm.families.builtin.gamma import Gamma
from lindley_pm.families.builtin.generalized_exponential import GeneralizedExponential
from lindley_pm.families.builtin.lig import MAXIMUM, MINIMUM, NAMED_LIG, LiG
from lindley_pm.families.builtin.lindley import LINDLEY
from lindley_pm.families.builtin.lindley_exponential import LindleyExponential
from lindley_pm.families.builtin.lognormal import LogNormal
from lindley_pm.families.builtin.nadarajah_haghighi import NadarajahHaghighi
from lindley_pm.families.builtin.poisson import Poisson
from lindley_pm.families.builtin.quasi_lindley import QUASI_LINDLEY
from lindley_pm.families.builtin.weibull import Weibull
from lindley_pm.families.validation import checked_family

FamilyLike: TypeAlias = str | Family | type[Family]
_Registered = TypeVar("_Registered", bound=Family | type[Family])

RIVALS: tuple[Family, ...] = (EXPONENTIAL, Weibull(), Gamma(), LogNormal(), Poisson())
BUILT_IN: tuple[Family, ...] = (
    LINDLEY,
    QUASI_LINDLEY,
    NadarajahHaghighi(),
    LindleyExponential(),
    exponential_minima.EMDL(),
    *NAMED_LIG,
    GeneralizedExponential(),
    exponential_minima.ExponentialGeometric(),
    exponential_minima.ExponentialPoisson(),
    lindley_counts.DiscreteLindley(),
    lindley_counts.ModifiedDiscreteLindley(),
    lindley_counts.ZeroTruncatedDiscreteLindley(),
    lindley_counts.ZeroTruncatedModifiedDiscreteLindley(),
    *RIVALS,
)
_BUILT_IN = {family.name: family for family in BUILT_IN}
_registry = dict(_BUILT_IN)


def list_families() -> list[str]:
    """Return the names of all families, registered ones included."""
    return list(_registry)


def get_family(family: FamilyLike) -> Family:
    """Return the family of that name. ``"lig1(weibull)"`` and the like are names too."""
    if isinstance(family, type) and issubclass(family, Family):
        family = family()
    if isinstance(family, Family):
        return checked_family(family)
    if compound := re.fullmatch(r"\s*lig([12])\((.+)\)\s*", str(family), re.IGNORECASE):
        return (lig1 if compound[1] == "1" else lig2)(compound[2])
    found = _registry[match_name(family, _registry, "family")]
    return found if _BUILT_IN.get(found.name) is found else checked_family(found)


def register_family(family: _Registered) -> _Registered:
    """Make a family of your own known by its name. Usable as a class decorator.

    Parameters
    ----------
    family
        A subclass of `Family`, or an instance of one. It replaces an earlier registration of
        the same name, but never a built-in family.

    Returns
    -------
    The argument, unchanged.
    """
    instance = get_family(family)
    kind, name = type(instance), instance.name
    if not isinstance(instance, LiG) and not re.fullmatch(r"[a-z][a-z0-9_]*", name):
        raise ValueError(f"{kind.__name__} needs a `name` of lower-case letters, digits and _.")
    if name in _BUILT_IN:
        raise ValueError(f"{name!r} is a built-in family: choose another name.")
    _registry[name] = instance
    return family


def lig1(baseline: FamilyLike) -> Family:
    """Return the family of the maximum of a discrete Lindley number of baseline lifetimes.

    Parameters
    ----------
    baseline
        Any continuous family, or its name.

    Returns
    -------
    Family
        Its parameters are ``lam`` and then the baseline's. A baseline's own ``lam`` becomes
        ``baseline_lam``, except that the exponential's becomes ``theta``, as in ``lie1``.
    """
    return LiG(MAXIMUM, get_family(baseline))


def lig2(baseline: FamilyLike) -> Family:
    """Return the family of the minimum of a discrete Lindley number of baseline lifetimes.

    Parameters
    ----------
    baseline
        Any continuous family, or its name.

    Returns
    -------
    Family
        Its parameters are named as in `lig1`.
    """
    return LiG(MINIMUM, get_family(baseline))
