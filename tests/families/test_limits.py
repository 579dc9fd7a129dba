"""Each limiting law that a family declares is approached at that end of the range."""

import numpy as np
import pytest
from scipy import stats

import lindley_pm as lp
from tests.families import exact
from tests.families.catalogue import FAMILIES, law_of

LEVELS = np.array([0.01, 0.2, 0.8, 0.99])
# Limits that the other parameters must follow to: the path by the link, and the limit's quantiles.
PATHS = {
    "Lomax(1) in x + x^2/2": (
        lambda link: (np.exp(-2 * link), np.exp(-link)),
        lambda p: np.sqrt(1 + 2 * stats.lomax(1).ppf(p)) - 1,
    ),
    "Lomax(2) in x + x^2/2": (
        lambda link: (lam := 1 - np.exp(-1.5 * link), np.sqrt(1 - lam)),
        lambda p: np.sqrt(1 + 2 * stats.lomax(2).ppf(p)) - 1,
    ),
    "power-function": (lambda link: (2 * np.exp(link), np.exp(-link), 1.0), stats.powerlaw(2).ppf),
    "Fréchet": (
        lambda link: (0.1 / link, np.exp(30 * link) / 2, 30 * link),
        stats.invweibull(3).ppf,
    ),
}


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
    for family in [*FAMILIES, lp.lig2("lindley")]:
        for parameter in family.parameters:
            for side, name in ((-1, parameter.lower_limit), (1, parameter.upper_limit)):
                if name:
                    case = f"{family.name}-{parameter.name}-{name}"
                    yield pytest.param(family, parameter, side, name, id=case)


@pytest.mark.parametrize(("family", "parameter", "side", "name"), list(declared_limits()))
def test_limiting_law_is_approached(family, parameter, side, name):
    def distance(link):
        if name in PATHS:
            path, quantiles = PATHS[name]
            return np.abs(
                lp.distribution(family, *path(link)).cdf(quantiles(LEVELS)) - LEVELS
            ).max()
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

    # The Fréchet law is neared as the logarithm of beta grows.
    near = 1e-3 if name == "Fréchet" else 1e-6
    assert distance(20.0) < near < distance(6.0) < distance(1.0)
