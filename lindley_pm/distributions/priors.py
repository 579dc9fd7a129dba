"""The Jeffreys prior as variables of a PyMC model."""

import math
from numbers import Real

import pymc as pm

from lindley_pm.distributions.pytensor_namespace import PYTENSOR, as_double
from lindley_pm.families.parameters import Domain
from lindley_pm.families.registry import FamilyLike, get_family
from lindley_pm.model.jeffreys import jeffreys_table, log_prior
from lindley_pm.numerics.namespace import Tensor


def jeffreys_prior(family: FamilyLike, eta: float = 1.0, prefix: str = "") -> tuple[Tensor, ...]:
    """Add a family's parameters to the current PyMC model, under the Jeffreys prior.

    The prior density is det(I)^(eta / 2), where I is the expected information of one complete
    observation, so `pymc.find_MAP` gives the penalized maximum likelihood estimate. The prior is
    improper: it has no prior predictive draws. For a family from `cure` it is uniform on the
    share, times the baseline's Jeffreys prior.

    Parameters
    ----------
    family
        A family or its name.
    eta
        The weight of the penalty. 1 is the Jeffreys prior, and 0 is flat.
    prefix
        Put before each variable's name, so that one model can hold several of these priors.

    Returns
    -------
    tuple of TensorVariable
        The parameters in order, named as in the family, even if there is only one. The
        model also gains the potential ``jeffreys_prior``.

    Examples
    --------
    >>> import pymc as pm
    >>> import lindley_pm as lp
    >>> x = [0.4, 0.9, 1.3, 2.1, 2.8, 4.5]
    >>> with pm.Model() as model:
    ...     alpha, theta = lp.jeffreys_prior("quasi_lindley")
    ...     observed = lp.QuasiLindley("x", alpha, theta, observed=x)
    >>> with pm.Model() as model:
    ...     (theta,) = lp.jeffreys_prior("lindley")
    ...     observed = lp.Lindley("x", theta, observed=x)
    """
    family = get_family(family)
    if not (isinstance(eta, Real) and 0.0 <= eta < math.inf):
        raise ValueError(f"eta must be a finite number, 0 or more, not {eta!r}.")
    if pm.Model.get_context(error_if_none=False) is None:
        raise TypeError("jeffreys_prior adds variables to a model: call it in `with pm.Model():`.")
    jeffreys_table(family)  # a family that has no such prior raises before the model is changed
    params = tuple(_flat(prefix + p.name, p.domain) for p in family.parameters)
    pm.Potential(
        f"{prefix}jeffreys_prior", as_double(float(eta)) * log_prior(PYTENSOR, family, params)
    )
    return params


def _flat(name: str, domain: Domain) -> Tensor:
    # These start at link 0. An `initval` would stop `pm.compute_log_likelihood` and `pm.do`.
    if domain.link == "logit":
        return pm.Uniform(name, domain.lower, domain.upper)
    return pm.HalfFlat(name) if domain.link == "log" else pm.Flat(name)
