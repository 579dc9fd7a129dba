"""A user's PyMC distributions as priors for the sampler and the quadrature."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
from pymc.distributions.distribution import SymbolicRandomVariable, support_point
from pymc.distributions.transforms import _default_transform
from pymc.logprob.utils import ParameterValueError
from pytensor.graph.basic import Constant
from pytensor.graph.traversal import ancestors
from pytensor.tensor.random.op import RandomVariable
from pytensor.tensor.random.type import RandomType

from lindley_pm.bayes.target import GivenPrior, Narrowed, Prior
from lindley_pm.families.base import Family
from lindley_pm.families.parameters import Parameter
from lindley_pm.numerics.namespace import NUMPY, Namespace, Tensor, ieee_limits

# One small graph is not worth a compiler's start-up time.
_INTERPRETED = pytensor.compile.mode.Mode(linker="py", optimizer="fast_compile")
_DISTRIBUTIONS = (RandomVariable, SymbolicRandomVariable)


def prior_from(family: Family, priors: Mapping[str, Any]) -> Prior:
    """Check the priors by parameter name, and return the joint prior."""
    for name in priors:
        if name not in family.names:
            raise ValueError(
                f"priors= names {name!r}, but {family.name} takes {', '.join(family.names)}."
            )
    shapes = [family.names[i] for i in family.shape_indices]
    if 0 < sum(name in priors for name in shapes) < len(shapes):
        raise ValueError(
            f"The Jeffreys prior ties {' and '.join(shapes)} together: give priors for all of "
            "them, or for none."
        )
    chosen = (p for p in family.parameters if p.name in priors)
    with ieee_limits():
        return Prior(family, {p.name: _given(p, priors[p.name]) for p in chosen})


class _LogDensity:
    def __init__(self, dist: Tensor) -> None:
        x = pt.dvector()
        self._dist = dist
        self._function = pytensor.function([x], pm.logp(dist, x), mode=_INTERPRETED)

    def __call__(self, xp: Namespace, x: Tensor) -> Tensor:
        if xp is NUMPY:
            return self._function(np.ravel(x)).reshape(np.shape(x))
        return pm.logp(self._dist, x)


def _given(parameter: Parameter, dist: Any) -> GivenPrior:
    name = parameter.name
    _check(name, dist)
    natural, (lower, upper) = parameter.domain, _support(dist)
    allowed = Narrowed(max(lower, natural.lower), min(upper, natural.upper))
    if not allowed.lower < allowed.upper:
        raise ValueError(f"The prior of {name} gives no probability to {parameter.describe()}.")
    label = str(getattr(dist.owner.op, "_print_name", ["given"])[0])
    domain = natural if allowed == (natural.lower, natural.upper) else allowed
    density, typical = _LogDensity(dist), None
    if label not in ("Flat", "HalfFlat"):
        typical = float(support_point(dist).eval(mode=_INTERPRETED))
        try:
            density(NUMPY, np.array(typical))
        except ParameterValueError as error:
            needs = str(error).splitlines()[0]
            raise ValueError(f"The {label} prior of {name} needs {needs}.") from None
    return GivenPrior(density, domain, typical, label)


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


def _support(dist: Tensor) -> list[float]:
    transform = _default_transform(dist.owner.op, dist)
    if transform is None:
        return [-np.inf, np.inf]
    # Far enough out for exp and the logistic function to reach their limits.
    link = pt.dvector()
    ends = transform.backward(link, *dist.owner.inputs)
    values = pytensor.function([link], ends, mode=_INTERPRETED)(np.array([-800.0, 800.0]))
    return sorted(map(float, values))
