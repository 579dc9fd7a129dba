"""What a family declares, and the defaults that follow from it."""

import inspect
import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import Any, Literal

import numpy as np

from lindley_pm.families.identity import class_snapshot, snapshot
from lindley_pm.families.parameters import Parameter
from lindley_pm.numerics.bisection import invert_logit
from lindley_pm.numerics.namespace import LARGEST_LOG, NUMPY, Array, Namespace, Tensor, ieee_limits

Support = Literal["positive", "real", "counts", "positive_counts"]
_LOWEST = {"positive": 0.0, "real": -math.inf, "counts": 0.0, "positive_counts": 1.0}


class Family(ABC):
    """A family of distributions: its parameters as data, and its formulas in log space.

    Subclass it, set `name` and `parameters`, and give `logpdf` and at least one of `logsf` and
    `logcdf`. Everything else has a default. Each formula takes the array namespace ``xp``, the
    point, and then the parameters in order. It sees only points inside the support, and must
    use ``xp`` and arithmetic alone, so that it serves NumPy and PyTensor alike. Two families
    are equal if they have the same class and the same instance attributes.

    Attributes
    ----------
    name : str
        The name that `fit` and `distribution` know it by, in lower case.
    parameters : tuple of Parameter
    support : {"positive", "real", "counts", "positive_counts"}
        For counts, `logpdf` is the log probability mass and `logsf` is log P(X > x).
    source : str
        Where the family was published.
    """

    name: str
    parameters: tuple[Parameter, ...]
    support: Support = "positive"
    source: str = ""
    defective: bool = False  # whether some units never fail
    improper_as: str = ""  # a limit at which the Jeffreys posterior of any sample stays level

    # The parameters are typed as (*args, **kwargs) so that a subclass can name them.
    @abstractmethod
    def logpdf(self, xp: Namespace, x: Tensor, *params: Any, **_: Any) -> Tensor:
        """Return the log density."""

    def logcdf(self, xp: Namespace, x: Tensor, *params: Any, **_: Any) -> Tensor:
        """Return log P(X <= x). The default is as accurate as `logsf` is near 0."""
        return xp.log1mexp(self.logsf(xp, x, *params))

    def logsf(self, xp: Namespace, x: Tensor, *params: Any, **_: Any) -> Tensor:
        """Return log P(X > x). The default is as accurate as `logcdf` is near 0."""
        return xp.log1mexp(self.logcdf(xp, x, *params))

    def quantile(self, xp: Namespace, logit: Tensor, *params: Any, **_: Any) -> Tensor:
        """Return the point x at which log(F / S) equals `logit`.

        The log odds keep their digits in both tails: log S is ``-xp.softplus(logit)`` and log F
        is ``-xp.softplus(-logit)``. The default inverts the distribution function numerically.
        """
        return invert_logit(
            xp,
            logit,
            lambda x: self.logit(xp, x, *params),
            None if self.discrete else lambda x: self._log_logit_slope(xp, x, *params),
            self.lowest,
        )

    def logit(self, xp: Namespace, x: Tensor, *params: Any, **_: Any) -> Tensor:
        """Return log(F / S)."""
        if getattr(self.logcdf, "__func__", None) is Family.logcdf:
            logsf = self.logsf(xp, x, *params)  # once, not again for the default of logcdf
            return xp.log1mexp(logsf) - logsf
        return self.logcdf(xp, x, *params) - self.logsf(xp, x, *params)

    def cdf(self, xp: Namespace, x: Tensor, *params: Any, **_: Any) -> Tensor:
        """Return P(X <= x)."""
        return -xp.expm1(self.logsf(xp, x, *params))

    def sf(self, xp: Namespace, x: Tensor, *params: Any, **_: Any) -> Tensor:
        """Return P(X > x)."""
        return xp.exp(self.logsf(xp, x, *params))

    def loghazard(self, xp: Namespace, x: Tensor, *params: Any, **_: Any) -> Tensor:
        """Return the log hazard; for counts, log P(X = x | X >= x)."""
        logpdf, logsf = self.logpdf(xp, x, *params), self.logsf(xp, x, *params)
        return -xp.softplus(logsf - logpdf) if self.discrete else logpdf - logsf

    def logpdf_at_zero(self, xp: Namespace, *params: Any, **_: Any) -> Tensor:
        """Return the limit of the log density at 0, for a family where it can be infinite."""
        return xp.constant(self.logpdf(xp, 0.0 * params[0], *params))

    def draw(self, rng: np.random.Generator, size: Any, *params: Any, **_: Any) -> Array:
        """Draw with NumPy. The default goes through `quantile`."""
        return self.quantile(NUMPY, rng.logistic(size=size), *params)

    def raw_moment(self, k: float, *params: Any, **_: Any) -> Array | None:
        """Return E[X**k] with NumPy, or None to leave it to quadrature."""
        return None

    def standardized_moments(self, *params: Any, **_: Any) -> tuple[Array, Array, Array] | None:
        """Return the variance, skewness and excess kurtosis with NumPy, or None likewise."""
        return None

    def mgf(self, t: Array, *params: Any, **_: Any) -> Array | None:
        """Return E[exp(t X)] with NumPy, inf where it diverges, or None likewise."""
        return None

    def information(self, *params: Any, **_: Any) -> Array | None:
        """Return the Fisher information with NumPy, as (..., k, k), or None likewise."""
        return None

    def warp(self, x: Array) -> Array:
        """Return the function of time that the rate or scale acts on."""
        return x

    def guess(self, mean: Array) -> tuple[Array, ...] | None:
        """Suggest parameters for a sample mean. Only a family with no rate or scale needs to."""
        return None

    # The rest of these formulas serve the combinators, and no family needs to give them.
    def logpdf_from_log(self, xp: Namespace, log_x: Tensor, *params: Any, **_: Any) -> Tensor:
        """Return `logpdf` from log x. The default is -inf where x / scale leaves floating point."""
        log_scale, params = self._at_unit_scale(xp, params)
        lost = abs(log_x - log_scale) > LARGEST_LOG
        value = self.logpdf(xp, xp.exp(xp.where(lost, 0.0, log_x - log_scale)), *params)
        return xp.where(lost, -math.inf, value - log_scale)

    def logit_from_log(self, xp: Namespace, log_x: Tensor, *params: Any, **_: Any) -> Tensor:
        """Return `logit` from log x. The default is infinite in the same places."""
        log_scale, params = self._at_unit_scale(xp, params)
        lost = abs(log_x - log_scale) > LARGEST_LOG
        value = self.logit(xp, xp.exp(xp.where(lost, 0.0, log_x - log_scale)), *params)
        return xp.where(lost, xp.where(log_x > log_scale, math.inf, -math.inf), value)

    def log_quantile(self, xp: Namespace, logit: Tensor, *params: Any, **_: Any) -> Tensor:
        """Return the log of `quantile`."""
        log_scale, params = self._at_unit_scale(xp, params)
        return xp.log(self.quantile(xp, logit, *params)) + log_scale

    def _at_unit_scale(self, xp: Namespace, params: tuple) -> tuple[Tensor, tuple]:
        """Return the log of the lifetime's scale, or 0 if none, and the parameters without it."""
        if (i := self.scale_index) is None or type(self).warp is not Family.warp:
            return 0.0, params
        domain = self.parameters[i].domain
        link = domain.to_link(params[i], xp)
        unit = (*params[:i], domain.from_link(0.0 * link, xp), *params[i + 1 :])
        return -link if self.parameters[i].role == "rate" else link, unit

    def power_near_zero(self, xp: Namespace, *params: Any, **_: Any) -> tuple[Tensor, Tensor]:
        """Return k and log c, where F(x) = c x**k near 0. k is large if F vanishes faster."""
        near, nearer = (
            xp.constant(self.logit_from_log(xp, log_x + 0.0 * params[0], *params))
            for log_x in (-60.0, -120.0)
        )
        order = xp.where(xp.isfinite(nearer), (near - nearer) / 60.0, math.inf)
        return order, nearer + 120.0 * order

    def failure_quantile(self, xp: Namespace, logit: Tensor, *params: Any, **_: Any) -> Tensor:
        """Return `quantile` among the units that fail at some time."""
        return self.quantile(xp, logit, *params)

    def lasting_share(self, *params: Any, **_: Any) -> Tensor:
        """Return the share of the units that never fail."""
        return 0.0

    def pace_link(self, log_x: Array, logit: Array, *others: Any, **_: Any) -> Array:
        """Return roughly the pace's link at which the log odds at exp(`log_x`) are `logit`.

        `others` are the other parameters in order, a tied one as its ratio to the pace.
        """
        i = self.pace_index
        assert i is not None
        pace = self.parameters[i]
        if pace.role == "shape":
            guess = self.guess(np.exp(log_x) / NUMPY.softplus(logit))
            assert guess is not None
            return pace.domain.to_link(guess[i])
        unit = (*others[:i], pace.domain.from_link(0.0), *others[i:])
        log_q = self.log_quantile(NUMPY, logit, *unit)
        if type(self).warp is not Family.warp:
            log_x, log_q = (np.log(self.warp(np.exp(value))) for value in (log_x, log_q))
        return log_q - log_x if pace.role == "rate" else log_x - log_q

    def _log_logit_slope(self, xp: Namespace, x: Tensor, *params: Any) -> Tensor:
        return self.loghazard(xp, x, *params) - self.logcdf(xp, x, *params)

    @property
    def class_name(self) -> str:
        """The name of the family's PyMC class."""
        return type(self).__name__

    @property
    def description(self) -> str:
        """The family's definition, in words and formulas."""
        return inspect.getdoc(type(self)) or ""

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The parameters' names, in order."""
        return tuple(parameter.name for parameter in self.parameters)

    @property
    def discrete(self) -> bool:
        """Whether the family gives probabilities to whole numbers."""
        return self.support in ("counts", "positive_counts")

    @property
    def lowest(self) -> float:
        """The lower end of the support."""
        return _LOWEST[self.support]

    @cached_property
    def scale_index(self) -> int | None:
        """The position of the rate or scale among the parameters."""
        return next((i for i, p in enumerate(self.parameters) if p.role != "shape"), None)

    @cached_property
    def pace_index(self) -> int | None:
        """The position of the pace: the parameter that can carry the lifetimes to any unit of time.

        It is the rate or scale, or one like Lindley's theta, which changes the shape as well.
        """
        if self.scale_index is None and len(self.names) == 1:
            return None if self.guess(np.ones(1)) is None else 0
        return self.scale_index

    @cached_property
    def inner_index(self) -> int | None:
        """The pace, if a search measures it from the data: not a lone parameter with a `guess`."""
        lone = self.scale_index is None and len(self.names) == 1
        return None if lone and self.guess(np.ones(1)) is not None else self.pace_index

    @cached_property
    def tied_index(self) -> int | None:
        """The position of a parameter that shapes the law only through its ratio to the pace."""
        return None

    @cached_property
    def shape_indices(self) -> tuple[int, ...]:
        """The positions of all other parameters."""
        return tuple(i for i, p in enumerate(self.parameters) if p.role == "shape")

    @cached_property
    def finite_at_zero(self) -> bool:
        """Whether the density at 0 is finite and positive whatever the parameters."""
        probes = [p.domain.from_link(np.array([-1.3, 0.4, 1.7])) for p in self.parameters]
        with ieee_limits():
            return bool(np.isfinite(self.logpdf(NUMPY, np.zeros(3), *probes)).all())

    def check_parameters(self, given: Mapping[str, Any]) -> tuple[Array, ...]:
        """Return the parameters in order as arrays, or raise a ValueError that names the fault."""
        needs = f"{self.name} takes {', '.join(p.describe() for p in self.parameters)}"
        for name in given:
            if name not in self.names:
                raise ValueError(f"Unknown parameter {name!r}: {needs}.")
        values = []
        for parameter in self.parameters:
            if parameter.name not in given:
                raise ValueError(f"Missing parameter {parameter.name!r}: {needs}.")
            try:
                value = np.array(given[parameter.name], dtype=float)
            except (TypeError, ValueError):
                raise ValueError(f"{parameter.name} must be a number: {needs}.") from None
            outside = value[~parameter.domain.contains(value)]
            if outside.size:
                raise ValueError(f"{parameter.name} = {outside[0]:g} is out of range: {needs}.")
            values.append(value)
        return tuple(values)

    def __getstate__(self) -> Any:
        # Cached properties are no part of the identity, and a hash holds in one process only.
        state: Any = super().__getstate__()
        own, *slots = state if isinstance(state, tuple) else (state,)
        kind = type(self)
        own = {
            name: value
            for name, value in (own or {}).items()
            if not isinstance(getattr(kind, name, None), cached_property)
        }
        return (own, *slots) if slots else own

    def _identity(self) -> Hashable:
        """Return the instance's state. A wrapper can name its few parts instead, to be quicker."""
        return snapshot(self.__getstate__(), Family, (id(self),))

    @cached_property
    def _hash(self) -> int:
        """Kept, because a search looks the prior up at every step. `get_family` renews it."""
        return hash((type(self), self._identity(), class_snapshot(type(self), Family)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Family) or type(self) is not type(other):
            return False
        return self is other or self._identity() == other._identity()

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        return f"<family {self.name}({', '.join(self.names)})>"
