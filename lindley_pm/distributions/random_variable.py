"""A family as a PyMC random variable: its draws, and the functions that PyMC asks of it."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import ClassVar

import pymc as pm
import pytensor
import pytensor.tensor as pt
from pymc.distributions.dist_math import check_icdf_value, check_parameters
from pymc.distributions.distribution import (
    PartialObservedRV,
    SymbolicRandomVariable,
    _support_point,
)
from pymc.distributions.shape_utils import (
    change_dist_size,
    implicit_size_from_params,
    rv_size_is_none,
)
from pymc.distributions.transforms import _default_transform
from pymc.distributions.truncated import TruncatedRV, _truncated
from pymc.logprob.abstract import _icdf, _logccdf, _logcdf, _logprob
from pymc.pytensorf import normalize_rng_param
from pytensor.tensor.random.utils import normalize_size_param

from lindley_pm.distributions.pytensor_namespace import PYTENSOR, as_double
from lindley_pm.families import support
from lindley_pm.families.base import Family
from lindley_pm.families.parameters import Parameter
from lindley_pm.numerics.namespace import Tensor


def check_domains(
    result: Tensor, parameters: Sequence[Parameter], values: Sequence[Tensor], is_log: bool = True
) -> Tensor:
    """Make `result` raise for a value out of range. In a model, a log probability becomes -inf."""
    for parameter, value in zip(parameters, values, strict=True):
        inside = parameter.domain.contains(value)
        result = check_parameters(
            result, inside, msg=parameter.describe(), can_be_replaced_by_ninf=is_log
        )
    return result


class FormulaRV(SymbolicRandomVariable):
    """An Op with the inputs (rng, size, *params) that supplies its own formulas.

    PyMC's functions are registered for this base, so a subclass that is unpickled in another
    process needs no registration there.
    """

    @abstractmethod
    def logp(self, value: Tensor, *params: Tensor) -> Tensor:
        """Return the log density, or the log probability of a count."""

    @abstractmethod
    def log_tail(self, which: support.Tail, value: Tensor, *params: Tensor) -> Tensor:
        """Return the log of the distribution function or the survival function."""

    @abstractmethod
    def quantile(self, logit: Tensor, *params: Tensor) -> Tensor:
        """Return the quantile at the given log odds."""

    def typical(self, *params: Tensor) -> Tensor:
        """Return a finite point at which a sampler can start."""
        return self.quantile(as_double(0.0), *params)

    def icdf(self, value: Tensor, *params: Tensor) -> Tensor:
        """Return the quantile at a probability, or NaN if that is not between 0 and 1."""
        p = as_double(value)
        return check_icdf_value(self.quantile(pt.log(p) - pt.log1p(-p), *params), p)


class FamilyRV(FormulaRV):
    """The Op behind a family's PyMC class. Each family has its own subclass."""

    family: ClassVar[Family]

    @classmethod
    def rv_op(cls, *params: Tensor, size: Tensor = None, rng: Tensor = None) -> Tensor:
        """Return the random variable: the quantile at standard logistic log odds."""
        params = tuple(pt.as_tensor_variable(value) for value in params)
        rng, size = normalize_rng_param(rng), normalize_size_param(size)
        if rv_size_is_none(size):
            size = implicit_size_from_params(*params, ndims_params=cls.ndims_params)
        # Stand-ins, because one variable may be given for two parameters.
        inner = [value.type() for value in params]
        next_rng, logit = pm.Logistic.dist(size=size, rng=rng).owner.outputs
        draws = cls.quantile(as_double(logit), *inner)
        draws = draws.astype("int64" if cls.family.discrete else pytensor.config.floatX)
        return cls(inputs=[rng, size, *inner], outputs=[next_rng, draws])(rng, size, *params)

    @classmethod
    def quantile(cls, logit: Tensor, *params: Tensor) -> Tensor:
        values = [as_double(value) for value in params]
        result = support.quantile(PYTENSOR, cls.family, logit, values)
        return check_domains(result, cls.family.parameters, values, is_log=False)

    def typical(self, *params: Tensor) -> Tensor:
        values = [as_double(value) for value in params]
        return self.family.failure_quantile(PYTENSOR, as_double(0.0), *values)

    @classmethod
    def logp(cls, value: Tensor, *params: Tensor) -> Tensor:
        values = [as_double(param) for param in params]
        result = support.logpdf(PYTENSOR, cls.family, as_double(value), values)
        return check_domains(result, cls.family.parameters, values)

    @classmethod
    def log_tail(cls, which: support.Tail, value: Tensor, *params: Tensor) -> Tensor:
        values = [as_double(param) for param in params]
        result = support.tail(PYTENSOR, cls.family, which, as_double(value), values)
        return check_domains(result, cls.family.parameters, values)


def _resized(result: Tensor, size: Tensor) -> Tensor:
    return result if rv_size_is_none(size) else pt.broadcast_arrays(result, pt.empty(size))[0]


@_logprob.register(FormulaRV)
def _formula_logp(
    op: FormulaRV, values: Tensor, rng: Tensor, size: Tensor, *params: Tensor, **_: object
) -> Tensor:
    return _resized(op.logp(*values, *params), size)


@_logcdf.register(FormulaRV)
def _formula_logcdf(
    op: FormulaRV, value: Tensor, rng: Tensor, size: Tensor, *params: Tensor, **_: object
) -> Tensor:
    return _resized(op.log_tail("logcdf", value, *params), size)


@_logccdf.register(FormulaRV)
def _formula_logccdf(
    op: FormulaRV, value: Tensor, rng: Tensor, size: Tensor, *params: Tensor, **_: object
) -> Tensor:
    return _resized(op.log_tail("logsf", value, *params), size)


@_icdf.register(FormulaRV)
def _formula_icdf(
    op: FormulaRV, value: Tensor, rng: Tensor, size: Tensor, *params: Tensor, **_: object
) -> Tensor:
    return _resized(op.icdf(value, *params), size)


@_support_point.register(FormulaRV)
def _formula_median(
    op: FormulaRV, rv: Tensor, rng: Tensor, size: Tensor, *params: Tensor
) -> Tensor:
    return _resized(op.typical(*params), size).astype(rv.dtype)


@_truncated.register(FormulaRV)
def _formula_truncated(
    op: FormulaRV, lower: Tensor, upper: Tensor, size: Tensor, *inputs: Tensor
) -> Tensor:
    """Draw on the log odds. PyMC's own way makes a count continuous, and fails in a far tail."""
    bounds = [
        as_double(-math.inf if lower is None else lower),
        as_double(math.inf if upper is None else upper),
    ]
    whole, size = op.make_node(*inputs).default_output(), normalize_size_param(size)
    whole = change_dist_size(
        whole, pt.broadcast_shape(whole, *bounds) if rv_size_is_none(size) else size
    )
    op, rng, outer = whole.owner.op, normalize_rng_param(None), [*whole.owner.inputs[1:], *bounds]
    shape, *params, low, high = inner = [value.type() for value in outer]
    next_rng, share = pm.Uniform.dist(size=shape, rng=rng).owner.outputs
    below = low - 1.0 if whole.dtype == "int64" else low

    def between(which: support.Tail) -> Tensor:
        at_low, at_high = (op.log_tail(which, end, *params) for end in (below, high))
        if upper is None:  # units that never fail lie beyond even an infinite bound
            at_high = as_double(0.0 if which == "logcdf" else -math.inf)
        return pt.logaddexp(pt.log1p(-share) + at_low, pt.log(share) + at_high)

    draws = op.quantile(between("logcdf") - between("logsf"), *params).astype(whole.dtype)
    truncated = TruncatedRV(
        inputs=[rng, *inner], outputs=[draws, next_rng], base_rv_op=op, ndim_supp=0, max_n_steps=1
    )
    return truncated(rng, *outer)


@_default_transform.register(FamilyRV)
def _family_transform(op: FamilyRV, rv: Tensor) -> object:
    return pm.distributions.transforms.log if op.family.support == "positive" else None


_partial_transform = _default_transform.dispatch(PartialObservedRV)


@_default_transform.register(PartialObservedRV)
def _imputed_transform(op: PartialObservedRV, rv: Tensor) -> object:
    """Impute a missing lifetime on the log scale. With no transform, nearly all draws diverge."""
    whole, log = rv.owner.inputs[0], pm.distributions.transforms.log
    if isinstance(whole.owner.op, FormulaRV) and _default_transform(whole.owner.op, whole) is log:
        return log
    return _partial_transform(op, rv)
