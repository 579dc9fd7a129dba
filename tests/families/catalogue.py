"""The families that every battery runs over, and a quadrature independent of the package's."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import special

import lindley_pm as lp
from lindley_pm.families.registry import BUILT_IN, get_family
from tests.families import exact
from tests.families.own_family import LogLogistic

NESTED = [
    "power(gamma)",
    "exponentiated(inverse(loglogistic))",
    "marshall_olkin(power(quasi_lindley))",
    "transmuted(lig1(exponential))",
    "lig2(inverse(power(lindley)))",
    "exponentiated(lisl2)",
    "marshall_olkin(discrete_lindley)",
    "cure(weibull)",
    "cure(power(lindley))",
]
NESTED_IN_PYMC = [
    get_family(name) for name in ("cure(power(lindley))", "transmuted(lig1(exponential))")
]
FAMILIES = [
    *BUILT_IN,
    *(lig(baseline) for lig in (lp.lig1, lp.lig2) for baseline in ("weibull", "gamma")),
    *map(get_family, NESTED),
    LogLogistic(),
]
_FOLDER = Path(__file__).parents[1] / "reference"
_VARIANTS = json.loads((_FOLDER / "variants.json").read_text())
REFERENCE = json.loads((_FOLDER / "values.json").read_text())
REFERENCE += [row for row in _VARIANTS if "points" in row]
VARIANT_FITS = [row for row in _VARIANTS if "data" in row]

# Densities with a pole at 0 and without, and then with tails light enough for four moments.
_SETTINGS = {
    "low": {"unit": 0.2, "signed": -0.7, "shape": 0.6, "rate": 0.7, "scale": 1.4},
    "high": {"unit": 0.85, "signed": 0.9, "shape": 6.5, "rate": 7.0, "scale": 0.3, "sigma": 0.2},
}


def law_of(family, setting):
    values = _SETTINGS[setting]
    return lp.distribution(
        family,
        *(values.get(p.name) or values.get(p.range) or values[p.role] for p in family.parameters),
    )


def over_laws(*settings, families=FAMILIES):
    laws = [law_of(family, setting) for family in families for setting in settings]
    return pytest.mark.parametrize("law", laws, ids=label)


def label(law):
    return "-".join([law.family.name, *(f"{value:g}" for value in law.params.values())])


def assert_close(actual, expected, rtol, atol=0.0):
    """Compare as NumPy does, except that two NaNs do not agree."""
    np.testing.assert_allclose(actual, expected, rtol=rtol, atol=atol, equal_nan=False)


def never(law):
    """Return the share that never fails."""
    return law.params.get("cure", 0.0)


def among_failures(law, p, upper=False):
    """Return quantiles of the units that fail at some time."""
    if law.family.defective:
        law = lp.distribution(law.family.baseline, *list(law.params.values())[1:])
    return law.isf(p) if upper else law.ppf(p)


def tail_order(law):
    """Return the order from which the moments are infinite, from the published formula."""
    if law.family.discrete:
        return np.inf
    sf, x = exact.survival(law.family.name), exact.mp.mpf(among_failures(law, 1e-60, upper=True))
    near, far = (sf(at, *map(exact.mp.mpf, law.params.values())) for at in (x, 1.01 * x))
    order = round(float(exact.mp.log(near / far) / exact.mp.log(1.01)), 6)
    return order if order < 8 and (never(law) or x > 1e6) else np.inf


def nodes(law, above=-np.inf, up_to=np.inf):
    """Return points in (above, up_to] and their probabilities, from the density alone.

    The law's quantiles only say where the Gauss-Legendre panels go.
    """
    if law.family.discrete:
        x = np.arange(law.support()[0], 2000.0)
        x = x[(x > above) & (x <= up_to)]
        return x, law.pmf(x)
    tails = special.expit(-np.arange(0.5, 130.0, 0.5))
    edges = np.concatenate(
        [among_failures(law, [0.5, *tails[:120]]), among_failures(law, tails, True)]
    )
    edges = np.unique(np.clip(edges, above, up_to))
    points, weights = np.polynomial.legendre.leggauss(16)
    half = np.diff(edges)[:, None] / 2
    x = (edges[:-1, None] + half * (1 + points)).ravel()
    return x, (half * weights).ravel() * law.pdf(x)


def expect(law, function, **limits):
    x, mass = nodes(law, **limits)
    return function(x) @ mass
