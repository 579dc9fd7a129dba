"""What each optimising estimator maximises."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from lindley_pm.families.base import Family
from lindley_pm.model.likelihood import log_probability_between, summed_terms
from lindley_pm.model.model import Model
from lindley_pm.model.samples import Samples
from lindley_pm.numerics.namespace import NUMPY, Array

PENALIZED = ("map", "map_unconstrained")
LEAST_SQUARES = ("lse", "wlse", "cvm")
DISTANCES = ("mps", *LEAST_SQUARES)  # these need complete samples, sorted

_TIED_BELOW = 1e-7  # a smaller relative spacing is known better from the density


@dataclass(frozen=True)
class Objective:
    """An estimator's criterion. `eta` is the weight of the Jeffreys penalty."""

    model: Model
    method: str = "mle"
    eta: float = 1.0

    @property
    def penalty_weight(self) -> float:
        """The weight that the penalty really has."""
        return self.eta if self.method in PENALIZED else 0.0

    @property
    def wants_interior(self) -> bool:
        """Whether the estimate is the highest interior maximum, even if an edge is higher."""
        return self.method == "map" and self.eta > 0

    def data_term(self, samples: Samples, params: Sequence[Array], index: Array | None) -> Array:
        """Return the unpenalized criterion at centred parameters, as `Samples.evaluate` does."""
        if self.method in LEAST_SQUARES:
            work = partial(_minus_squares, self.model.family, self.method)
        elif self.method == "mps":
            work = partial(_log_spacings, self.model.family)
        else:
            work = partial(summed_terms, self.model)
        return samples.evaluate(work, params, index)


def _minus_squares(family: Family, method: str, samples: Samples, params: list[Array]) -> Array:
    x = samples.blocks[0].bounds[0]
    n = x.shape[1]
    rank = np.arange(1.0, n + 1.0)
    target = (rank - 0.5) / n if method == "cvm" else rank / (n + 1.0)
    squares = (family.cdf(NUMPY, x, *params) - target) ** 2
    if method == "wlse":
        # The usual weights over n + 2, which leaves the optimum where it is.
        squares /= target * (1.0 - target)
    return -squares.sum(axis=-1)


def _log_spacings(family: Family, samples: Samples, params: list[Array]) -> Array:
    x = samples.blocks[0].bounds[0]
    logit = family.logit(NUMPY, x, *params)
    spacings = log_probability_between(NUMPY, logit[..., :-1], logit[..., 1:])
    first, last = -NUMPY.softplus(-logit[..., 0]), -NUMPY.softplus(logit[..., -1])
    width = np.diff(x)
    tied = width <= _TIED_BELOW * np.abs(x[:, 1:])
    if tied.any():
        # The factor `width` of a near tie does not depend on the parameters.
        spacings = np.where(tied, family.logpdf(NUMPY, x[:, 1:] - 0.5 * width, *params), spacings)
    at_origin = x[:, 0] == family.lowest
    if at_origin.any():
        first = np.where(at_origin, family.logpdf(NUMPY, x[:, :1], *params)[..., 0], first)
    return first + spacings.sum(axis=-1) + last
