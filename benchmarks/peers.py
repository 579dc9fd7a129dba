"""What a user would write with other tools. Each takes a sample and gives its log-likelihood."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy import optimize, special

from lindley_pm.families import shape_scale
from lindley_pm.families.base import Family
from lindley_pm.numerics.namespace import NUMPY


def scipy_fit(family: Family, x: np.ndarray) -> Any:
    """Run L-BFGS-B on the link scale, from unit shapes and the sample's own scale."""
    links = np.zeros(len(family.names))
    if family.scale_index is not None:
        links[family.scale_index] = shape_scale.scale_sign(family) * np.log(np.abs(x).mean())
    transforms: list[Callable] = [p.domain.from_link for p in family.parameters]
    bounds = [
        tuple(p.link_bounds) if p.role == "shape" else (-50.0, 50.0) for p in family.parameters
    ]

    def loss(links: np.ndarray) -> float:
        params = [transform(link) for transform, link in zip(transforms, links, strict=True)]
        return -family.logpdf(NUMPY, x, *params).sum()

    with np.errstate(all="ignore"):
        return optimize.minimize(loss, links, method="L-BFGS-B", bounds=bounds)


def _nadarajah_haghighi(links: np.ndarray, x: np.ndarray) -> float:
    alpha, lam = np.exp(links)
    growth = np.log1p(lam * x)
    return len(x) * (links.sum() + 1) + ((alpha - 1) * growth - np.exp(alpha * growth)).sum()


def _lie1(links: np.ndarray, x: np.ndarray) -> float:
    lam, theta = special.expit(links[0]), np.exp(links[1])
    a, b = 1 - lam + (2 * lam - 1) * np.log(lam), -(1 - lam) * np.log(lam)
    d = 1 + lam * np.expm1(-theta * x)
    constant = links[1] - np.log(a / (1 - lam) + b / (1 - lam) ** 2)
    return len(x) * constant + (np.log((a * d + b * (2 - d)) / d**3) - theta * x).sum()


def _weibull(links: np.ndarray, x: np.ndarray) -> float:
    alpha, z = np.exp(links[0]), np.log(x) + links[1]
    return len(x) * links.sum() + ((alpha - 1) * z - np.exp(alpha * z)).sum()


def _gamma(links: np.ndarray, x: np.ndarray) -> float:
    alpha, beta = np.exp(links)
    constant = alpha * links[1] - special.gammaln(alpha)
    return len(x) * constant + ((alpha - 1) * np.log(x) - beta * x).sum()


_BY_HAND = {f.__name__[1:]: f for f in (_nadarajah_haghighi, _lie1, _weibull, _gamma)}


def by_hand(family: str, x: np.ndarray) -> float:
    """Run L-BFGS-B on a plain NumPy density, in the links of its shape and its rate."""
    loglik, start = _BY_HAND[family], [0.0, -np.log(x.mean())]
    with np.errstate(all="ignore"):
        found = optimize.minimize(
            lambda links: -loglik(links, x), start, method="L-BFGS-B", bounds=[(-18, 18), (-50, 50)]
        )
    return -found.fun


@cache
def _lifelines_fitter() -> type:
    from lifelines.fitters import ParametricUnivariateFitter

    class NadarajahHaghighi(ParametricUnivariateFitter):
        _fitted_parameter_names = ("alpha_", "lam_")

        def _cumulative_hazard(self, params: Any, times: Any) -> Any:
            return (1 + params[1] * times) ** params[0] - 1

    return NadarajahHaghighi


def lifelines_fit(x: np.ndarray) -> float:
    """Fit the Nadarajah-Haghighi family, defined in lifelines by its cumulative hazard."""
    return _lifelines_fitter()().fit(x).log_likelihood_


@cache
def _surpyval_fitter() -> Any:
    import surpyval

    def cumulative_hazard(x: Any, *params: Any) -> Any:
        return (1 + params[1] * x) ** params[0] - 1

    bounds = (0, None), (0, None)
    return surpyval.CustomDistribution(
        "NadarajahHaghighi", cumulative_hazard, ["alpha", "lam"], bounds, (0, np.inf)
    )


def surpyval_fit(x: np.ndarray) -> float:
    """Fit the Nadarajah-Haghighi family, defined in surpyval by its cumulative hazard."""
    return -_surpyval_fitter().fit(x).neg_ll()
