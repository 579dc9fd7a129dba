"""Samples of each kind, and fits whose status is read and not warned about."""

import warnings

import numpy as np

import lindley_pm as lp
from lindley_pm.families.registry import BUILT_IN, VARIANTS

FAMILIES = {family.name: family for family in BUILT_IN}
CONTINUOUS = [
    name for name, family in FAMILIES.items() if not family.discrete and family not in VARIANTS
]
COUNTS = [name for name, family in FAMILIES.items() if family.discrete]
LIKELIHOOD = ["mle", "map", "map_unconstrained", "em"]
OTHERS = ["mom", "mom_lower", "mom_upper", "mps", "lse", "wlse", "cvm"]
DESIGNS = ["complete", "right", "left", "interval", "entry", "right_and_entry", "mixed"]


def times(name):
    return np.asarray(lp.load_dataset(name))


def fit(data, family, method="mle", **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lp.BoundaryWarning)
        warnings.simplefilter("ignore", lp.ConvergenceWarning)
        data = lp.load_dataset(data) if isinstance(data, str) else data
        return lp.fit(data, family, method, **{"seed": 1} | options)


def values(result):
    return np.array(list(result.params.values()))


def observed(design, n=60):
    """Return Weibull lifetimes as that design would record them."""
    rng = np.random.default_rng(1)
    life, end = 5.0 * rng.weibull(1.5, n), rng.uniform(2.0, 10.0, n)
    lower, upper, entry = life.copy(), life.copy(), None
    part = np.arange(n) % 4 if design == "mixed" else np.full(n, -1)
    if design in ("interval", "mixed"):
        chosen = (part == 0) | (design == "interval")
        lower[chosen], upper[chosen] = np.floor(life[chosen]), np.ceil(life[chosen])
    if design in ("right", "right_and_entry", "mixed"):
        chosen = (life > end) & np.isin(part, (-1, 1))
        lower[chosen], upper[chosen] = end[chosen], np.inf
    if design in ("left", "mixed"):
        chosen = (life < 3.0) & np.isin(part, (-1, 2))
        lower[chosen], upper[chosen] = 0.0, 3.0
    if design in ("entry", "right_and_entry", "mixed"):
        entry = lower * rng.uniform(0.0, 0.6, n)
    return lp.Lifetimes.from_intervals(lower, upper, entry)
