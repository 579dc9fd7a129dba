"""A user's PyMC distributions as priors for the sampler and the quadrature."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
from pymc.distributions.distribution import SymbolicRandomVariable, support_point
from pymc.distributions.shape_utils import change_dist_size
from pymc.logprob.utils import ParameterValueError
from pytensor.graph.basic import Constant
from pytensor.graph.traversal import ancestors
from pytensor.tensor.random.op import RandomVariable
from pytensor.tensor.random.type import RandomType

from lindley_pm.bayes.kernel.prior_graphs import INTERPRETED, retraced
from lindley_pm.bayes.priors.joint_prior import GivenPrior, Narrowed, Prior
from lindley_pm.families.parameters import Parameter
from lindley_pm.model.model import Model
from lindley_pm.numerics.namespace import NUMPY, Array, Namespace, Tensor, ieee_limits

_DISTRIBUTIONS = (RandomVariable, SymbolicRandomVariable)
_DOUBLINGS, _REFINEMENTS = 2.0 ** np.arange(-100, 100), 8
_OVERFLOWING = -1e100  # a log density that is this low ends in overflow, and not at an edge


def given_priors(model: Model, priors: Mapping[str, Any]) -> dict[str, GivenPrior]:
    """Check the priors, which go by the published names."""
    family = model.family
    for name in priors:
        if name in model.fixed:
            raise ValueError(f"priors= names {name!r}, which is fixed.")
        if name not in model.names:
            raise ValueError(
                f"priors= names {name!r}, but {family.name} takes {', '.join(model.names)}."
            )
    chosen = (p for p in model.parameters if p.name in priors)
    with ieee_limits():
        prior = Prior(model, {p.name: _given(p, priors[p.name]) for p in chosen})
    if prior.tabulated and any(name in priors for name in prior.joint):
        raise ValueError(
            f"The Jeffreys prior ties {' and '.join(prior.joint)} together: give priors for all of "
            "them, or for none."
        )
    return dict(prior.given)


class _LogDensity:
    def __init__(self, dist: Tensor) -> None:
        x = pt.dvector()
        self._dist = dist
        self._function = pytensor.function([x], pm.logp(dist, x), mode=INTERPRETED)

    def __call__(self, xp: Namespace, x: Tensor) -> Tensor:
        if xp is NUMPY:
            return self._function(np.ravel(x)).reshape(np.shape(x))
        point = pt.dscalar()
        return retraced(pm.logp(self._dist, point), {point: x})


def _given(parameter: Parameter, dist: Any) -> GivenPrior:
    name = parameter.name
    _check(name, dist)
    label = str(getattr(dist.owner.op, "_print_name", ["given"])[0])
    density, natural = _LogDensity(dist), parameter.domain
    try:
        inside = _point_inside(dist, density)
    except ParameterValueError as error:
        needs = str(error).splitlines()[0]
        raise ValueError(f"The {label} prior of {name} needs {needs}.") from None
    lower, upper = natural.lower, natural.upper
    allowed = Narrowed(
        _edge(density, inside, lower) if inside > lower else lower,
        _edge(density, inside, upper) if inside < upper else upper,
    )
    if not allowed.lower < allowed.upper:
        raise ValueError(f"The prior of {name} gives no probability to {parameter.describe()}.")
    domain = natural if allowed == (lower, upper) else allowed
    return GivenPrior(density, domain, None if label in ("Flat", "HalfFlat") else inside, label)


def _check(name: str, dist: Any) -> None:
    if not (
        isinstance(dist, pt.TensorVariable)
        and dist.owner is not None
        and isinstance(dist.owner.op, _DISTRIBUTIONS)
        and dist.name is None
        and dist.ndim == 0
        and dist.dtype.startswith("float")
    ):
        raise ValueError(
            f"The prior of {name} must be one continuous PyMC distribution made by .dist(), "
            "such as pm.Gamma.dist(2, 1), and not a variable of a model."
        )
    for x in ancestors([x for x in dist.owner.inputs if not isinstance(x.type, RandomType)]):
        if x.owner is None and not isinstance(x, Constant):
            raise ValueError(
                f"The prior of {name} must have fixed numbers as its parameters. For a mixture or "
                "a hierarchy, write a PyMC model with the family's class."
            )


def _point_inside(dist: Tensor, density: _LogDensity) -> float:
    point = support_point(dist).eval(mode=INTERPRETED).astype(float)
    if density(NUMPY, point) > -np.inf:
        return float(point)
    # PyMC's point can miss the support of a shifted or truncated distribution.
    draws = pm.draw(change_dist_size(dist, 101), random_seed=0, mode=INTERPRETED)
    return float(np.median(draws))


def _edge(density: _LogDensity, inside: float, end: float) -> float:
    """Return where the density stops on the way to `end`. A transform does not always know."""
    points: Array = inside + np.sign(end) * _DOUBLINGS
    if np.isfinite(end):
        points = end + (inside - end) / _DOUBLINGS[_DOUBLINGS > 1]
    points = np.append(inside, points[points != end])
    for _ in range(_REFINEMENTS):
        values = density(NUMPY, points)
        if not (first := np.argmax(values == -np.inf)) or values[first - 1] < _OVERFLOWING:
            return end
        points = np.linspace(points[first - 1], points[first], 257)
    return float(points[0])
