"""Each limiting law that a family declares is approached at that end of the range."""

import numpy as np
import pytest
from scipy import stats

import lindley_pm as lp
from lindley_pm.families.registry import get_family
from tests.families import exact
from tests.families.catalogue import FAMILIES, law_of

LEVELS = np.array([0.01, 0.2, 0.8, 0.99])
OTHERS = [
    "lig2(lindley)",
    "exponentiated(weibull)",
    "exponentiated(power(lindley))",
    "marshall_olkin(exponential)",
    "marshall_olkin(weibull)",
]


def path(family, name, link):
    """Return parameters near a limit that the others must follow to, and its quantiles."""
    small = np.exp(-link)
    if name.endswith("in x + x^2/2"):
        order, lam = int(name[6]), 1 - small**1.5
        params = (small**2, small) if order == 1 else (lam, np.sqrt(1 - lam))
        return params, np.sqrt(1 + 2 * stats.lomax(order).ppf(LEVELS)) - 1
    if name == "lognormal":
        return (np.sqrt(small), 1 / small, 1 / small), stats.lognorm(1).ppf(LEVELS)
    if name == "loglogistic":
        return (small, 2, 1 / np.sqrt(small)), stats.fisk(2).ppf(LEVELS)
    if name == "power-function":
        power, exponent, last, law = 2 / small, small, 1.0, stats.powerlaw(2)
    elif name == "Fréchet":
        power, exponent, last, law = 0.1 / link, small**-30 / 2, 30 * link, stats.invweibull(3)
        if "weibull" in family.name:
            power, exponent, last = 1 / link, small**-3, (3 * link) ** -link
    else:
        return None
    shapes = (exponent, power) if family.name.startswith("exponentiated(") else (power, exponent)
    return (*shapes, last), law.ppf(LEVELS)


def limiting_quantiles(name, law):
    """Return the limit's quantile function up to a scale, if it is a law that SciPy has."""
    shape = law.params.get("alpha", 1.0)
    laws = {
        "exponential": stats.expon(),
        "pareto": stats.expon(),
        "logistic": stats.logistic(),
        "weibull": stats.weibull_min(shape),
        "gamma": stats.gamma(shape),
        "Gamma(2)": stats.gamma(2),
        "Gamma(alpha + 1)": stats.gamma(shape + 1),
        "power(Gamma(2))": stats.gengamma(2, shape),
        "Gompertz": stats.gompertz(1),
        "Lomax(1)": stats.lomax(1),
        "Lomax(2)": stats.lomax(2),
        "log-Lomax(2)": stats.lomax(2),
    }
    return laws[name].ppf if name in laws else None


def limiting_survival(name):
    """Return the survival function of a limit that keeps all the other parameters."""
    which, _, inner = name.partition("-of-two ")
    if inner:
        one = exact.survival(inner)
        return lambda *at: one(*at) ** 2 if which == "minimum" else 1 - (1 - one(*at)) ** 2
    return exact.survival(name)


def declared_limits():
    for family in [*FAMILIES, *map(get_family, OTHERS)]:
        for parameter in family.parameters:
            for side, name in ((-1, parameter.lower_limit), (1, parameter.upper_limit)):
                if name:
                    case = f"{family.name}-{parameter.name}-{name}"
                    yield pytest.param(family, parameter, side, name, id=case)


@pytest.mark.parametrize(("family", "parameter", "side", "name"), list(declared_limits()))
def test_limiting_law_is_approached(family, parameter, side, name):
    def distance(link):
        if found := path(family, name, link):
            return np.abs(lp.distribution(family, *found[0]).cdf(found[1]) - LEVELS).max()
        others = dict(law_of(family, "low").params)
        moved = {parameter.name: parameter.domain.from_link(side * link)}
        law = lp.distribution(family, **others | moved)
        if quantiles := limiting_quantiles(name, law):
            # The Pareto baseline's limits are laws of log(1 + X).
            warp = np.log1p if family.name.startswith("lipa") else np.asarray
            return np.ptp(np.log(warp(law.ppf(LEVELS)) / quantiles(LEVELS)))
        del others[parameter.name]
        sf, x = limiting_survival(name), law.ppf(0.5 * LEVELS)
        return max(abs(sf(exact.mp.mpf(at), *others.values()) - law.sf(at)) for at in x)

    # These two are neared as a logarithm and as a square root.
    assert distance(20.0) < {"Fréchet": 5e-3, "lognormal": 1e-4}.get(name, 1e-6)
    assert distance(20.0) < distance(6.0) < distance(1.0)
