"""Families by name."""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias, TypeVar

from lindley_pm.errors import match_name
from lindley_pm.families.base import Family
from lindley_pm.families.builtin import (
    exponential_minima,
    gamma_mixtures,
    lindley_counts,
    lindley_variants,
)
from lindley_pm.families.builtin.exponential import EXPONENTIAL
from lindley_pm.families.builtin.extended_power_lindley import EXTENDED_POWER_LINDLEY
from lindley_pm.families.builtin.gamma import GAMMA
from lindley_pm.families.builtin.generalized_exponential import GeneralizedExponential
from lindley_pm.families.builtin.gompertz import Gompertz
from lindley_pm.families.builtin.lig import MAXIMUM, MINIMUM, NAMED_LIG, LiG
from lindley_pm.families.builtin.lindley import LINDLEY
from lindley_pm.families.builtin.lindley_exponential import LindleyExponential
from lindley_pm.families.builtin.loglogistic import LogLogistic
from lindley_pm.families.builtin.lognormal import LogNormal
from lindley_pm.families.builtin.lomax import Lomax
from lindley_pm.families.builtin.nadarajah_haghighi import NadarajahHaghighi
from lindley_pm.families.builtin.poisson import Poisson
from lindley_pm.families.builtin.quasi_lindley import QUASI_LINDLEY
from lindley_pm.families.builtin.weibull import Weibull
from lindley_pm.families.combinators.cured_share import Cure
from lindley_pm.families.combinators.derived import DEEPEST, Wrapper
from lindley_pm.families.combinators.distortions import Exponentiated, MarshallOlkin, Transmuted
from lindley_pm.families.combinators.time_changes import Inverse, Power
from lindley_pm.families.validation import checked_family, checked_name

FamilyLike: TypeAlias = str | Family | type[Family]
_Registered = TypeVar("_Registered", bound=Family | type[Family])

# The families for which PyMC has a class of its own.
RIVALS: tuple[Family, ...] = (EXPONENTIAL, Weibull(), GAMMA, LogNormal(), Poisson())
# No registration may take these names. It may take any other, as programs written for 0.1.0 do.
_RESERVED: tuple[Family, ...] = (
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
VARIANTS: tuple[Family, ...] = (
    lindley_variants.POWER_LINDLEY,
    lindley_variants.EXPONENTIATED_LINDLEY,
    lindley_variants.INVERSE_LINDLEY,
    lindley_variants.INVERSE_POWER_LINDLEY,
    lindley_variants.MARSHALL_OLKIN_LINDLEY,
    lindley_variants.TRANSMUTED_LINDLEY,
    gamma_mixtures.WeightedLindley(),
    lindley_variants.EXPONENTIATED_POWER_LINDLEY,
    EXTENDED_POWER_LINDLEY,
    gamma_mixtures.GeneralizedLindley(),
)
BUILT_IN: tuple[Family, ...] = (
    *_RESERVED,
    Gompertz(),
    Lomax(),
    LogLogistic(),
    *VARIANTS,
    lindley_counts.PoissonLindley(),
    lindley_counts.ZeroTruncatedPoissonLindley(),
)
COMBINATORS: dict[str, Callable[[Family], Wrapper]] = {
    **{c.kind: c for c in (Power, Inverse, Exponentiated, MarshallOlkin, Transmuted, Cure)},
    "lig1": partial(LiG, MAXIMUM),
    "lig2": partial(LiG, MINIMUM),
}
_BUILT_IN = {family.name: family for family in BUILT_IN}
_registry = dict(_BUILT_IN)


def list_families() -> list[str]:
    """Return the names of all families, registered ones included."""
    return list(_registry)


def get_family(family: FamilyLike) -> Family:
    """Return the family of that name. ``"cure(power(gamma))"`` and the like are names too."""
    if isinstance(family, type) and issubclass(family, Family):
        family = family()
    if isinstance(family, Family):
        return checked_family(family)
    *kinds, name = _parsed(str(family))
    found = _registry[match_name(name, _registry, "family")]
    found = found if _BUILT_IN.get(found.name) is found else checked_family(found)
    for kind in reversed(kinds):
        found = COMBINATORS[match_name(kind, COMBINATORS, "combinator")](found)
    return found


def _parsed(text: str) -> list[str]:
    """Return the combinators from the outermost in, and then the name inside them all."""
    if "(" not in text and ")" not in text:
        return [text]
    opened, _, closing = text.partition(")")
    parts = opened.split("(")
    if "".join(f"){closing}".split()) != ")" * (len(parts) - 1) or ")" not in text:
        raise ValueError(
            f"The brackets of the family {text!r} do not pair up. Write each combinator around one "
            "name, as in 'exponentiated(power(lindley))'."
        )
    if len(parts) - 1 > DEEPEST:
        raise ValueError(f"Combinators nest at most {DEEPEST} deep.")
    return parts


def register_family(family: _Registered) -> _Registered:
    """Make a family of your own known by its name. Usable as a class decorator.

    Parameters
    ----------
    family
        A subclass of `Family`, or an instance of one. It replaces an earlier registration of
        the same name, and a built-in family unless release 0.1.0 had it already.

    Returns
    -------
    The argument, unchanged.
    """
    instance = get_family(family)
    name = instance.name
    if not isinstance(instance, Wrapper):
        checked_name(name, type(instance).__name__)
    if any(name == reserved.name for reserved in _RESERVED):
        raise ValueError(f"{name!r} is a built-in family: choose another name.")
    _registry[name] = instance
    return family


def lig1(baseline: FamilyLike) -> Wrapper:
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


def lig2(baseline: FamilyLike) -> Wrapper:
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
