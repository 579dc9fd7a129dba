"""Posteriors by plain grids and SciPy's densities, which share nothing with the package's own."""

import numpy as np
from scipy import stats
from scipy.interpolate import PchipInterpolator
from scipy.special import logsumexp

import lindley_pm as lp
from lindley_pm.model.jeffreys import log_prior_of_links
from lindley_pm.numerics.namespace import NUMPY

LEVELS = np.array([0.025, 0.5, 0.975])


def log_likelihood(law, data):
    """Sum over the rows, for a frozen distribution whose parameters have a last axis of 1."""
    lower, upper, exact = data.lower, data.upper, data.lower == data.upper
    low, high = law.logsf(lower[~exact]), law.logsf(upper[~exact])
    between = np.where(np.isinf(upper[~exact]), low, low + np.log(-np.expm1(high - low)))
    total = law.logpdf(lower[exact]) @ data.count[exact] + between @ data.count[~exact]
    return total - law.logsf(data.entry) @ data.count


def weibull(data, log_prior=lambda alpha, beta: -np.log(beta)):
    """The log posterior of log alpha and log beta. The Jeffreys prior is 1 / beta."""

    def log_density(a, b):
        alpha, beta = np.exp(a), np.exp(b)
        law = stats.weibull_min(alpha[..., None], scale=beta[..., None])
        return log_likelihood(law, data) + log_prior(alpha, beta) + a + b

    return log_density


def on_grid(log_density, first, second, points=161):
    """Return the two axes, and the density on them, for a box that is known to hold the mass."""
    a, b = np.linspace(*first, points), np.linspace(*second, points)
    with np.errstate(all="ignore"):
        value = log_density(*np.meshgrid(a, b, indexing="ij"))
    density = np.exp(np.where(np.isnan(value), -np.inf, value - np.nanmax(value)))
    assert max(density[[0, -1]].max(), density[:, [0, -1]].max()) < 1e-3, "the box is too small"
    return a, b, density


def quantiles(x, density):
    cumulative = np.append(0.0, (density[1:] + density[:-1]).cumsum())
    return np.interp(LEVELS, cumulative / cumulative[-1], x)


def log_quantiles(fit):
    """The logs of the 2.5%, 50% and 97.5% points, a row for each. Signed ones stay as they are."""
    lower, upper = fit.interval().to_numpy().T
    values = np.array([lower, list(fit.params.values()), upper]).T
    logs = [p.range not in ("real", "signed") for p in fit._model.parameters]
    return np.log(values, out=values, where=np.array(logs)[:, None])


def grid_quantiles(log_density, fit):
    """The same by brute force, in a box that reaches well beyond the fit's own intervals."""
    lower, _, upper = log_quantiles(fit).T
    box = np.array([lower - 1.3 * (upper - lower), upper + 1.3 * (upper - lower)]).T
    a, b, density = on_grid(log_density, *box)
    return np.array([quantiles(a, density.sum(axis=1)), quantiles(b, density.sum(axis=0))])


def assert_close(fit, expected):
    """Compare log quantiles: to 0.5% of the interval's width, or a tenth of it for NUTS."""
    assert fit.status == "ok", fit.message
    expected = np.atleast_2d(expected)
    errors = np.abs(log_quantiles(fit) - expected) / (expected[:, 2:] - expected[:, :1])
    assert errors.max() < (0.1 if fit.method == "nuts" else 0.005), errors


def both(data, family, **options):
    return [lp.fit(data, family, method, seed=1, **options) for method in ("quadrature", "nuts")]


def on_wide_grid(family, data, points=(145, 481)):
    """Return the shape's link quantiles and the elpd, on a grid that knows nothing of the fit."""
    shape, scale = family.shape_indices[0], family.scale_index
    links = [None, None]
    links[shape] = np.linspace(-18, 18, points[0])[:, None]
    links[scale] = 2.0 * np.sinh(np.linspace(-4.5, 4.5, points[1]))
    params = [
        p.domain.from_link(x)[..., None] for p, x in zip(family.parameters, links, strict=True)
    ]
    law = lp.distribution(family, **dict(zip(family.names, params, strict=True)))
    with np.errstate(all="ignore"):
        low, high = law.logsf(data.lower), law.logsf(data.upper)
        terms = np.where(np.isinf(data.upper), low, low + np.log(-np.expm1(high - low)))
        terms = np.where(data.lower == data.upper, law.logpdf(data.lower), terms)
        terms = np.where(terms > -1e100, terms, -1e100)
    prior = log_prior_of_links(NUMPY, family, [links[shape]]) + np.log(np.gradient(links[scale]))
    whole = prior + terms @ data.count
    rests = prior[..., None] + terms @ (data.count - np.eye(len(data.count))).T
    elpd = (logsumexp(whole) - logsumexp(rests, axis=(0, 1))) @ data.count
    fine = np.linspace(-18, 18, 5001)
    margin = np.maximum(logsumexp(whole, axis=1) - whole.max(), -200.0)
    return quantiles(fine, np.exp(PchipInterpolator(links[shape][:, 0], margin)(fine))), elpd
