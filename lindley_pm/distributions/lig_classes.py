"""LiG1 and LiG2 over any continuous PyMC distribution."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import pymc as pm
import pytensor
import pytensor.tensor as pt
from pymc.distributions.distribution import SymbolicRandomVariable, support_point
from pymc.distributions.shape_utils import rv_size_is_none
from pymc.distributions.transforms import Interval, _default_transform
from pymc.logprob.transforms import IntervalTransform
from pymc.pytensorf import normalize_rng_param
from pymc.util import check_dist_not_registered
from pytensor.graph.replace import graph_replace
from pytensor.tensor.random.op import RandomVariable
from pytensor.tensor.random.utils import normalize_size_param

from lindley_pm.distributions.classes import formula_class, signature_of
from lindley_pm.distributions.pytensor_namespace import PYTENSOR, as_double
from lindley_pm.distributions.random_variable import FormulaRV, check_domains
from lindley_pm.families.builtin.lig import MAXIMUM, MINIMUM
from lindley_pm.families.combinators.compounding import Extreme
from lindley_pm.families.parameters import Parameter
from lindley_pm.families.registry import get_family
from lindley_pm.families.support import Tail
from lindley_pm.numerics.bisection import invert_logit
from lindley_pm.numerics.namespace import Function, Tensor

_LAM = (Parameter("lam", "unit"),)
# PyMC's tails of these underflow, so the families' formulas stand in. Its Ops hold scales.
_RIVALS: dict[type, tuple[str, Function]] = {
    pm.Exponential.rv_type: ("exponential", lambda scale: [1.0 / scale]),
    pm.Gamma.rv_type: ("gamma", lambda alpha, scale: [alpha, 1.0 / scale]),
    pm.LogNormal.rv_type: ("lognormal", lambda mu, sigma: [mu, sigma]),
    pm.Weibull.rv_type: ("weibull", lambda alpha, beta: [alpha, beta]),
}

_DOCSTRING = """The {which} of a zero-truncated discrete Lindley number of baseline lifetimes.

f(x) = f0(x) phi'({tail}(x)), where phi(u) is proportional to
a u / (1 - lam u) + b u / (1 - lam u)^2, a = 1 - lam + (2 lam - 1) log(lam) and
b = -(1 - lam) log(lam).

Support: the baseline's. Source: Kadić et al. (2023).

Parameters
----------
lam : tensor_like of float
    Shape, 0 < lam < 1. As it falls to 0, the distribution becomes the baseline.
baseline : unnamed distribution
    Any continuous, univariate ``.dist()`` that has a logcdf.

Examples
--------
>>> import pymc as pm
>>> import lindley_pm as lp
>>> x = pm.draw(lp.{name}.dist(0.4, pm.Weibull.dist(1.5, 2.0)), draws=50, random_seed=1)
>>> with pm.Model() as model:
...     lam = pm.Beta("lam", 2, 2)
...     alpha = pm.Gamma("alpha", 2, 1)
...     observed = lp.{name}("x", lam, pm.Weibull.dist(alpha, 2.0), observed=x)
"""


@dataclass(frozen=True)
class _Template:
    """A baseline on stand-in inputs, so that its real inputs can be those of the LiG Op."""

    baseline: Tensor
    stand_ins: Sequence[Tensor]

    def at(self, inputs: Sequence[Tensor]) -> Tensor:
        replacements = dict(zip(self.stand_ins, inputs, strict=True))
        return graph_replace(self.baseline, replacements, strict=False)


def _with_stand_ins(dist: Tensor, replaced: dict[Tensor, Tensor]) -> Tensor:
    """Rebuild `dist` on stand-ins, and record in `replaced` what each stands for."""
    node, inputs = dist.owner, []
    for position, value in enumerate(node.inputs):
        if isinstance(node.op, pm.Mixture) and position >= 2:  # a component
            inputs.append(_with_stand_ins(value, replaced))
        elif isinstance(value, pt.TensorVariable):
            inputs.append(value.type())
            replaced[inputs[-1]] = value
        else:
            inputs.append(value)
    return node.clone_with_new_inputs(inputs).outputs[dist.index]


def _checked(baseline: Tensor) -> Tensor:
    """Return the baseline to compute with, or raise an error that says what is wrong with it."""
    op = getattr(getattr(baseline, "owner", None), "op", None)
    if not isinstance(op, RandomVariable | SymbolicRandomVariable):
        raise TypeError(
            f"baseline must come from .dist(), as in pm.Weibull.dist(2, 1), not {baseline!r}."
        )
    name = op._print_name[0]
    check_dist_not_registered(baseline)
    if op.ndim_supp > 0 or not baseline.dtype.startswith("float") or isinstance(op, pm.Censored):
        raise ValueError(f"baseline must be continuous and univariate, and {name} is not.")
    if type(op) in _RIVALS:
        family, convert = _RIVALS[type(op)]
        params = convert(*(as_double(value) for value in op.dist_params(baseline.owner)))
        return formula_class(get_family(family)).dist(*params, size=op.size_param(baseline.owner))
    try:
        pm.logcdf(baseline, as_double(1.0), warn_rvs=False)
    except NotImplementedError:
        raise ValueError(f"baseline must have a logcdf, and {name} has none.") from None
    return baseline


def _log_tail(baseline: Tensor, which: Tail, x: Tensor) -> Tensor:
    function = pm.logcdf if which == "logcdf" else pm.logccdf
    value = as_double(function(baseline, x, warn_rvs=False))
    if isinstance(baseline.owner.op, FormulaRV):
        return value
    # Where a tail is 0 or 1, PyMC's gradient of its logarithm is NaN: differentiate elsewhere.
    value = PYTENSOR.constant(value)
    flat = pt.isinf(value) | pt.eq(value, 0.0)
    safe = pt.switch(flat, PYTENSOR.constant(support_point(baseline)), x)
    return pt.switch(flat, value, function(baseline, safe, warn_rvs=False))


def _logit(baseline: Tensor, x: Tensor) -> Tensor:
    return _log_tail(baseline, "logcdf", x) - _log_tail(baseline, "logsf", x)


def _quantile(baseline: Tensor, logit: Tensor) -> Tensor:
    node = baseline.owner
    if isinstance(node.op, FormulaRV):
        return node.op.quantile(logit, *node.inputs[2:])
    try:
        return pm.icdf(baseline, pt.sigmoid(logit), warn_rvs=False)
    except NotImplementedError:
        return _quantile_by_bisection(baseline, logit)


def _quantile_by_bisection(baseline: Tensor, logit: Tensor) -> Tensor:
    def log_slope(x: Tensor) -> Tensor:
        tails = _log_tail(baseline, "logcdf", x) + _log_tail(baseline, "logsf", x)
        return pm.logp(baseline, x, warn_rvs=False) - tails

    inside = invert_logit(PYTENSOR, logit, lambda x: _logit(baseline, x), log_slope, -math.inf)
    # The transform maps the infinities to the ends of the support.
    transform = _default_transform(baseline.owner.op, baseline)
    end = transform.backward(logit, *baseline.owner.inputs) if transform else logit
    return pt.switch(pt.isinf(logit), end, inside)


class _LiGRV(FormulaRV):
    """The Op behind LiG1 and LiG2. Its parameters are lam and then the baseline's inputs."""

    extreme: ClassVar[Extreme]

    def __init__(self, *args: Any, template: _Template, **kwargs: Any) -> None:
        self.template = template
        super().__init__(*args, **kwargs)

    @classmethod
    def rv_op(
        cls, lam: Tensor, baseline: Tensor, *, size: Tensor = None, rng: Tensor = None
    ) -> Tensor:
        """Return the random variable: the quantile at standard logistic log odds."""
        lam = pt.as_tensor_variable(lam)
        rng, size = normalize_rng_param(rng), normalize_size_param(size)
        if rv_size_is_none(size):
            size = normalize_size_param(pt.broadcast_shape(lam, baseline))
        replaced: dict[Tensor, Tensor] = {}
        template = _Template(_with_stand_ins(baseline, replaced), list(replaced))
        inner_lam = lam.type()
        next_rng, logit = pm.Logistic.dist(size=size, rng=rng).owner.outputs
        draws = cls._quantile(as_double(logit), inner_lam, template.baseline)
        op = cls(
            inputs=[rng, size, inner_lam, *replaced],
            outputs=[next_rng, draws.astype(pytensor.config.floatX)],
            extended_signature=f"[rng],[size],(){',()' * len(replaced)}->[rng],()",
            template=template,
        )
        return op(rng, size, lam, *replaced.values())

    def dist_params(self, node: Any) -> tuple[Tensor, Tensor]:
        """Return the arguments of `rv_op`, from which PyMC prints and resizes the variable."""
        return node.inputs[2], self.template.at(node.inputs[3:])

    @classmethod
    def _quantile(cls, logit: Tensor, lam: Tensor, baseline: Tensor) -> Tensor:
        lam = as_double(lam)
        result = _quantile(baseline, cls.extreme.baseline_logit(PYTENSOR, logit, lam))
        return check_domains(result, _LAM, [lam], is_log=False)

    def quantile(self, logit: Tensor, *params: Tensor) -> Tensor:
        return self._quantile(logit, params[0], self.template.at(params[1:]))

    def logp(self, value: Tensor, *params: Tensor) -> Tensor:
        lam, baseline, x = as_double(params[0]), self.template.at(params[1:]), as_double(value)
        logcdf = _log_tail(baseline, "logcdf", x)
        complement = -pt.expm1(logcdf) if self.extreme.largest else pt.exp(logcdf)
        weight = self.extreme.log_weight(PYTENSOR, complement, lam)
        return check_domains(pm.logp(baseline, x, warn_rvs=False) + weight, _LAM, [lam])

    def log_tail(self, which: Tail, value: Tensor, *params: Tensor) -> Tensor:
        lam = as_double(params[0])
        logit = _logit(self.template.at(params[1:]), as_double(value))
        logit = logit + self.extreme.shift(PYTENSOR, logit, lam)
        return check_domains(-pt.softplus(-logit if which == "logcdf" else logit), _LAM, [lam])


@_default_transform.register(_LiGRV)
def _baseline_transform(op: _LiGRV, rv: Tensor) -> object:
    baseline = op.template.at(rv.owner.inputs[3:])
    transform = _default_transform(baseline.owner.op, baseline)
    if not isinstance(transform, IntervalTransform):
        return transform
    # It reads its bounds from the baseline's inputs, and PyMC will hand it those of this Op.
    return Interval(
        bounds_fn=lambda *inputs: transform.args_fn(*op.template.at(inputs[3:]).owner.inputs)
    )


class _LiG1RV(_LiGRV):
    name, extreme, _print_name = "lig1", MAXIMUM, ("LiG1", "\\operatorname{LiG1}")
    ndim_supp = 0


class _LiG2RV(_LiGRV):
    name, extreme, _print_name = "lig2", MINIMUM, ("LiG2", "\\operatorname{LiG2}")
    ndim_supp = 0


class _LiG(pm.Continuous):
    __signature__ = signature_of("name", "lam", "baseline")

    @classmethod
    def dist(cls, lam: Tensor, baseline: Tensor, **kwargs: Any) -> Tensor:
        """Return the distribution outside a model. Takes the parameters, and shape or size."""
        return super().dist([lam, _checked(baseline)], **kwargs)


class LiG1(_LiG):
    __doc__ = _DOCSTRING.format(name="LiG1", which="maximum", tail="F0")
    rv_type = _LiG1RV
    rv_op = _LiG1RV.rv_op


class LiG2(_LiG):
    __doc__ = _DOCSTRING.format(name="LiG2", which="minimum", tail="S0")
    rv_type = _LiG2RV
    rv_op = _LiG2RV.rv_op
