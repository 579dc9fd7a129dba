"""The combinators, which make a family out of another, as functions."""

from lindley_pm.families.combinators.derived import Wrapper
from lindley_pm.families.registry import COMBINATORS, FamilyLike, get_family


def power(baseline: FamilyLike) -> Wrapper:
    """Return the family with S(x) = S0(x**alpha).

    Parameters
    ----------
    baseline
        A continuous family of positive lifetimes, or its name. Its rate or scale acts on
        ``x**alpha``, so the result has none.

    Returns
    -------
    Family
        Its parameters are ``alpha`` and then the baseline's. A baseline's own ``alpha`` becomes
        ``baseline_alpha``. Its name is ``"power(<baseline>)"``.

    Examples
    --------
    >>> power("gamma").names
    ('alpha', 'baseline_alpha', 'beta')
    """
    return COMBINATORS["power"](get_family(baseline))


def inverse(baseline: FamilyLike) -> Wrapper:
    """Return the family of the reciprocal of a baseline lifetime: F(x) = S0(1 / x).

    Parameters
    ----------
    baseline
        A continuous family of positive lifetimes, or its name.

    Returns
    -------
    Family
        It has the baseline's parameters. A rate becomes a scale, and a scale a rate.
    """
    return COMBINATORS["inverse"](get_family(baseline))


def exponentiated(baseline: FamilyLike) -> Wrapper:
    """Return the family with F = F0**alpha.

    Parameters
    ----------
    baseline
        A family or its name.

    Returns
    -------
    Family
        Its parameters are named as in `power`.
    """
    return COMBINATORS["exponentiated"](get_family(baseline))


def marshall_olkin(baseline: FamilyLike) -> Wrapper:
    """Return the family with S = alpha S0 / (1 - (1 - alpha) S0).

    Parameters
    ----------
    baseline
        A family or its name.

    Returns
    -------
    Family
        Its parameters are named as in `power`.
    """
    return COMBINATORS["marshall_olkin"](get_family(baseline))


def transmuted(baseline: FamilyLike) -> Wrapper:
    """Return the family with F = F0 (1 + alpha S0), for alpha from -1 to 1.

    Parameters
    ----------
    baseline
        A family or its name.

    Returns
    -------
    Family
        Its parameters are named as in `power`.
    """
    return COMBINATORS["transmuted"](get_family(baseline))


def cure(baseline: FamilyLike) -> Wrapper:
    """Return the family in which a share never fails: S = cure + (1 - cure) S0.

    The mean is infinite, and so are the quantiles beyond ``1 - cure`` and that share of the
    draws. The default prior is uniform on the share, times the baseline's Jeffreys prior.

    Parameters
    ----------
    baseline
        A continuous family, or its name.

    Returns
    -------
    Family
        Its parameters are ``cure``, between 0 and 1, and then the baseline's. No other combinator
        can go around it.
    """
    return COMBINATORS["cure"](get_family(baseline))
