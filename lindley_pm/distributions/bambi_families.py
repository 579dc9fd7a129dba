"""Any family as a Bambi family, for regressions with random effects."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from lindley_pm.distributions.classes import formula_class
from lindley_pm.distributions.pytensor_namespace import PYTENSOR
from lindley_pm.families.parameters import Domain
from lindley_pm.families.registry import FamilyLike, get_family
from lindley_pm.model.model import main_index

if TYPE_CHECKING:
    import bambi


def bambi_family(family: FamilyLike) -> bambi.Family:
    """Return a family for ``bambi.Model(formula, data, family=...)``.

    Parameters
    ----------
    family
        A family or its name, your own and composed ones included.

    Returns
    -------
    bambi.Family
        The formula acts on the same parameter and link as that of `fit`. Each other parameter can
        have a formula too. Without one, its default prior is LogNormal(0, 2) if it is positive,
        uniform if it is bounded, and otherwise Normal(0, 10).

    Raises
    ------
    ImportError
        If Bambi is not installed.
    """
    family = get_family(family)
    try:
        import bambi
    except ModuleNotFoundError as error:
        if error.name != "bambi":
            raise
        raise ImportError('bambi_family needs Bambi: pip install "bambi!=0.17.*"') from None

    domains = {parameter.name: parameter.domain for parameter in family.parameters}
    main = family.names[main_index(family)]
    likelihood = bambi.Likelihood(family.name, list(domains), main, formula_class(family))
    result = bambi.Family(family.name, likelihood, {k: _link(v) for k, v in domains.items()})
    result.set_default_priors({name: _default_prior(domain) for name, domain in domains.items()})
    return result


def _link(domain: Domain) -> bambi.Link:
    import bambi

    if domain.link != "logit" or (domain.lower, domain.upper) == (0, 1):
        return bambi.Link(domain.link)
    in_graphs = partial(domain.from_link, xp=PYTENSOR)
    return bambi.Link("stretched_logit", domain.to_link, domain.from_link, in_graphs)


def _default_prior(domain: Domain) -> bambi.Prior:
    import bambi

    if domain.link == "logit":
        return bambi.Prior("Uniform", lower=domain.lower, upper=domain.upper)
    if domain.link == "log":
        return bambi.Prior("LogNormal", mu=0, sigma=2)
    return bambi.Prior("Normal", mu=0, sigma=10)
