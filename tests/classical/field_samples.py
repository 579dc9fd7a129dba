"""Small field samples, and the peaks of their objectives by brute force.

The grid shares only the densities and the prior's table with the search.
"""

from typing import NamedTuple

import numpy as np

import lindley_pm as lp
from lindley_pm.families.registry import BUILT_IN
from lindley_pm.model.jeffreys import log_prior
from lindley_pm.numerics.namespace import NUMPY

TWO_PARAMETERS = [f for f in BUILT_IN if len(f.names) == 2 and f.scale_index is not None]
TOLERANCE = 1e-3


def field_sample(seed):
    """Return 4 to 60 units with up to 95% censored, at times with ties from inspections."""
    rng = np.random.default_rng([10, seed])
    while True:
        n = int(np.exp(rng.uniform(np.log(4), np.log(61))))
        shape = np.exp(rng.uniform(np.log(0.5), np.log(6)))
        life = rng.weibull(shape, n) if rng.random() < 0.5 else rng.lognormal(0, 1 / shape, n)
        end = np.quantile(life, rng.choice([0.05, 0.15, 0.3, 0.6, 0.95]))
        end = end * (rng.uniform(0.6, 1.8, n) if rng.random() < 0.5 else np.full(n, 1.1))
        step = end.max() / rng.choice([4, 8, 20])
        time = np.ceil(np.minimum(life, end) / step) * step * 10 ** rng.uniform(-2, 4)
        event = life <= end
        (time, event), count = np.unique([time, event], axis=1, return_counts=True)
        count = count * np.where(event == 0, rng.choice([1, 1, 1, 10]), 1)
        # A failure that some unit outlived leaves no family a point mass to run to.
        if event.any() and time[event == 1].min() < time.max():
            return lp.Lifetimes(time, event, count=count)


class Peak(NamedTuple):
    value: float
    link: float


def objective(data, family, method, params):
    params = [np.asarray(param)[..., None] for param in params]
    failed = data.upper < np.inf
    value = family.logpdf(NUMPY, data.lower[failed], *params) @ data.count[failed]
    value = value + family.logsf(NUMPY, data.lower[~failed], *params) @ data.count[~failed]
    if method == "map":
        value = value + log_prior(NUMPY, family, params)[..., 0]
    return np.where(np.isfinite(value), value, -np.inf)


def profile(data, family, method, links):
    """Return the highest peak over the scale at each link of the shape; NaN where there is none."""
    (i,), j = family.shape_indices, family.scale_index
    shape, scale = family.parameters[i], family.parameters[j]
    shapes, time = shape.domain.from_link(links), family.warp(data.lower.max())

    def params(log_scale):
        sign = -1 if scale.role == "rate" else 1
        pair = [shapes, scale.domain.from_link(sign * log_scale)]
        return pair if i == 0 else pair[::-1]

    # The scales at which the last time has these log odds of failure.
    logits = np.linspace(-12, 12, 25)[:, None] * np.linspace(-1, 1, 25)[:, None] ** 2
    unit = family.warp(family.quantile(NUMPY, logits, *params(0.0)))
    grid = np.log(time / np.abs(unit))
    if family.support == "real":
        grid = np.log(time) + np.linspace(-7, 9, 25)[:, None] + 0 * links
    columns, found = np.arange(len(links)), np.ones(len(links), bool)
    for zoom in range(7):
        values = objective(data, family, method, params(grid))
        known = np.isfinite(values[:-2]) & np.isfinite(values[2:])
        peaked = known & (values[1:-1] >= np.maximum(values[:-2], values[2:]))
        best = 1 + np.where(peaked, values[1:-1], -np.inf).argmax(axis=0)
        if zoom < 2:
            found &= peaked.any(axis=0)
        low, middle, high = (grid[best + k, columns] for k in (-1, 0, 1))
        grid = np.vstack([np.linspace(low, middle, 4)[:-1], np.linspace(middle, high, 4)])
    return np.where(found, values[best, columns], np.nan)


def brute_force(data, family, method):
    """Return the interior peaks that stand clear of their surroundings, and the highest value."""
    low, high = np.arcsinh(family.parameters[family.shape_indices[0]].link_bounds / 2)
    links = 2 * np.sinh(np.linspace(low, min(high, 4.5), 90))
    values = profile(data, family, method, links)
    peaks = []
    for k in 1 + np.flatnonzero(values[1:-1] > np.maximum(values[:-2], values[2:])):
        # A ripple of rounding on a plateau is no peak: the profile must fall on both sides.
        falls = []
        for side in (values[k - 1 :: -1], values[k + 1 :]):
            before_higher = np.logical_and.accumulate(side <= values[k])
            falls.append(values[k] - side[before_higher].min())
        if min(falls) > TOLERANCE:
            peaks.append(Peak(values[k], links[k]))
    return peaks, np.nanmax(values, initial=-np.inf)


def fault(fit):
    """Say what is wrong with a fit's verdict, or return None."""
    data, family, method = fit.data, fit.dist.family, fit.method
    with np.errstate(all="ignore"):
        peaks, top = brute_force(data, family, method)
        ours = float(objective(data, family, method, list(fit.params.values())))
        shape = family.parameters[family.shape_indices[0]]
        link = shape.domain.to_link(fit.params[shape.name])
        if fit.status == "ok":
            around = profile(data, family, method, link + np.array([-0.02, 0.02]))
            if not shape.link_bounds[0] < link < shape.link_bounds[1]:
                return "ok on an edge"
            if np.nanmax(around, initial=-np.inf) > ours + 1e-5:
                return "ok off a peak"
    if method == "mle" and top > ours + TOLERANCE:
        return "lower peak" if fit.status == "ok" else "false " + fit.status
    if method == "map" and peaks and fit.status != "ok":
        return "false " + fit.status
    if method == "map" and peaks and max(peaks).value > ours + TOLERANCE:
        return "lower peak"
    return None


def ranking_faults(comparison):
    """List what is impossible or unexplained in a comparison of point fits."""
    table = comparison.table
    scored = np.isfinite(table.elpd)
    unranked = set(table.family) - set(table.family[scored]) if scored.any() else ()
    checks = {
        "an elpd of +inf": (table.elpd == np.inf).any(),
        "no elpd and no reason": (table.message[~scored] == "").any(),
        "an elpd above the log-likelihood": (table.elpd > table.loglik + 1e-4).any(),
        "an unranked family not named": any(f not in comparison.conclusion for f in unranked),
    }
    return [name for name, found in checks.items() if found]
