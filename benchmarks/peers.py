"""What a user would write with other tools. Each takes a sample and gives its log-likelihood."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy import optimize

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
