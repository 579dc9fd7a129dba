"""A family with its parameters fixed, as in scipy.stats."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any, ParamSpec, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from lindley_pm.errors import match_name
from lindley_pm.families import evaluation
from lindley_pm.families.base import Family
from lindley_pm.families.properties import information, moments, partial_moments
from lindley_pm.families.registry import FamilyLike, get_family
from lindley_pm.numerics.namespace import Array, ieee_limits

Values: TypeAlias = Any  # a NumPy scalar if every input is a scalar, and otherwise an array
_Arguments = ParamSpec("_Arguments")


def distribution(family: FamilyLike, *args: ArrayLike, **params: ArrayLike) -> "FrozenDistribution":
    """Return a family's distribution at the given parameters.

    Parameters
    ----------
    family
        A family or its name.
    *args, **params
        The parameters, in order or by name. Arrays broadcast against each other.

    Returns
    -------
    FrozenDistribution

    Raises
    ------
    ValueError
        If a parameter is missing, unknown, given twice or outside its range.

    Examples
    --------
    >>> float(distribution("quasi_lindley", alpha=1.0, theta=0.5).mean())
    3.0
    """
    family = get_family(family)
    if len(args) > len(family.names):
        raise ValueError(f"Too many parameters: {family.name} takes {', '.join(family.names)}.")
    positional = dict(zip(family.names, args, strict=False))
    if twice := [name for name in positional if name in params]:
        raise ValueError(f"Parameter {twice[0]!r} is given both by position and by name.")
    values = family.check_parameters(positional | params)
    try:
        np.broadcast_shapes(*(value.shape for value in values))
    except ValueError:
        shapes = ", ".join(f"{n} {v.shape}" for n, v in zip(family.names, values, strict=True))
        raise ValueError(f"The parameters' shapes do not broadcast: {shapes}.") from None
    return FrozenDistribution(family, values)


def _numerical(method: Callable[_Arguments, Array]) -> Callable[_Arguments, Values]:
    """Let a method reach its infinite limits quietly, and give a scalar for scalars."""

    @wraps(method)
    def wrapped(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> Values:
        with ieee_limits():
            return np.asarray(method(*args, **kwargs))[()]

    return wrapped


def _floats(x: ArrayLike) -> Array:
    return np.asarray(x, dtype=float)


@dataclass(frozen=True, eq=False, repr=False)
class FrozenDistribution:
    """An immutable distribution, made by `distribution`.

    Every method broadcasts its argument against the parameters, and gives a scalar for scalars.
    A point outside the support has density 0, and a probability outside [0, 1] gives NaN.

    Attributes
    ----------
    family : Family
    """

    family: Family
    _values: tuple[Array, ...]

    def __post_init__(self) -> None:
        values = tuple(np.array(value, dtype=float) for value in self._values)
        for value in values:
            value.flags.writeable = False
        object.__setattr__(self, "_values", values)

    @property
    def params(self) -> dict[str, Values]:
        """A copy of the parameters by name: floats, or read-only arrays."""
        pairs = zip(self.family.names, self._values, strict=True)
        return {name: value if value.ndim else float(value) for name, value in pairs}

    def support(self) -> tuple[float, float]:
        """Return the ends of the support."""
        return self.family.lowest, np.inf

    @_numerical
    def pdf(self, x: ArrayLike) -> Values:
        """Return the density; for counts, the probability mass."""
        return np.exp(self.logpdf(x))

    @_numerical
    def logpdf(self, x: ArrayLike) -> Values:
        """Return the log density; for counts, the log probability mass."""
        return evaluation.logpdf(self.family, _floats(x), self._values)

    @_numerical
    def pmf(self, x: ArrayLike) -> Values:
        """Return P(X = x) of a count family."""
        return np.exp(self.logpmf(x))

    def logpmf(self, x: ArrayLike) -> Values:
        """Return log P(X = x) of a count family."""
        if not self.family.discrete:
            raise TypeError(f"{self.family.name} is continuous: use pdf or logpdf.")
        return self.logpdf(x)

    @_numerical
    def cdf(self, x: ArrayLike) -> Values:
        """Return P(X <= x)."""
        return evaluation.tail(self.family, "cdf", _floats(x), self._values)

    @_numerical
    def logcdf(self, x: ArrayLike) -> Values:
        """Return log P(X <= x)."""
        return evaluation.tail(self.family, "logcdf", _floats(x), self._values)

    @_numerical
    def sf(self, x: ArrayLike) -> Values:
        """Return the survival function, P(X > x)."""
        return evaluation.tail(self.family, "sf", _floats(x), self._values)

    @_numerical
    def logsf(self, x: ArrayLike) -> Values:
        """Return log P(X > x)."""
        return evaluation.tail(self.family, "logsf", _floats(x), self._values)

    @_numerical
    def ppf(self, q: ArrayLike) -> Values:
        """Return the smallest x with ``cdf(x) >= q``. For counts, q = 0 gives the lowest less 1."""
        return evaluation.quantile(self.family, _floats(q), self._values, upper=False)

    @_numerical
    def isf(self, q: ArrayLike) -> Values:
        """Return the smallest x with ``sf(x) <= q``. For counts, q = 1 gives the lowest less 1."""
        return evaluation.quantile(self.family, _floats(q), self._values, upper=True)

    @_numerical
    def hazard(self, x: ArrayLike) -> Values:
        """Return the hazard, pdf / sf; for counts, P(X = x | X >= x)."""
        return evaluation.hazard(self.family, _floats(x), self._values)

    def cumhazard(self, x: ArrayLike) -> Values:
        """Return the cumulative hazard, -log P(X > x)."""
        return 0.0 - self.logsf(x)

    @_numerical
    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Any = None) -> Values:
        """Draw at random.

        Parameters
        ----------
        size
            The shape of the result. By default that of the parameters.
        random_state
            A seed, a ``numpy.random.Generator`` or a ``numpy.random.RandomState``.

        Returns
        -------
        Floats; for a count family integers, unless a draw is too large for 64 bits.
        """
        own = np.broadcast_shapes(*(value.shape for value in self._values))
        shape = own if size is None else np.broadcast_shapes(size)
        trailing = zip(own[::-1], shape[::-1], strict=False)
        if len(own) > len(shape) or any(have not in (1, want) for have, want in trailing):
            raise ValueError(f"size {shape} does not hold parameters of shape {own}.")
        if isinstance(random_state, np.random.RandomState):
            random_state = random_state.randint(2**32, size=4, dtype=np.uint32)
        rng = np.random.default_rng(random_state)
        draws = evaluation.draw(self.family, rng, shape, self._values)
        whole = self.family.discrete and draws.max(initial=0.0) < 2.0**63
        return draws.astype(np.int64) if whole else draws

    def mean(self) -> Values:
        """Return the mean: inf if it diverges, and NaN if it does so in both tails."""
        return self.moment(1)

    @_numerical
    def var(self) -> Values:
        """Return the variance: inf if it diverges."""
        return moments.standardized_moment(self.family, 2, self._values)

    def std(self) -> Values:
        """Return the standard deviation."""
        return np.sqrt(self.var())

    def median(self) -> Values:
        """Return the median."""
        return self.ppf(0.5)

    @_numerical
    def skewness(self) -> Values:
        """Return the skewness: NaN without a finite third moment."""
        return moments.standardized_moment(self.family, 3, self._values)

    @_numerical
    def kurtosis(self) -> Values:
        """Return the excess kurtosis, 0 for a normal law: NaN without a finite fourth moment."""
        return moments.standardized_moment(self.family, 4, self._values)

    @_numerical
    def moment(self, k: float) -> Values:
        """Return the raw moment E[X**k] for one k >= 0: inf or NaN if it does not exist."""
        return moments.raw_moment(self.family, k, self._values)

    @_numerical
    def mgf(self, t: ArrayLike) -> Values:
        """Return the moment generating function E[exp(t X)]: inf where it diverges."""
        return moments.mgf(self.family, _floats(t), self._values)

    @_numerical
    def mean_residual_life(self, x: ArrayLike) -> Values:
        """Return E[X - x | X > x]."""
        return partial_moments.mean_residual_life(self.family, _floats(x), self._values)

    @_numerical
    def incomplete_moment(self, k: float, x: ArrayLike) -> Values:
        """Return E[X**k; X <= x], the part of the raw moment that lies at or below x."""
        return partial_moments.incomplete_moment(self.family, k, _floats(x), self._values)

    @_numerical
    def mean_deviation(self, about: str | ArrayLike = "mean") -> Values:
        """Return E|X - c|, where `about` gives c: ``"mean"``, ``"median"`` or a number."""
        if isinstance(about, str):
            about = getattr(self, match_name(about, ("mean", "median"), "centre"))()
        return partial_moments.mean_deviation(self.family, _floats(about), self._values)

    @_numerical
    def lorenz(self, p: ArrayLike) -> Values:
        """Return the Lorenz curve: the share of the mean held by the lowest share p."""
        return partial_moments.lorenz(self.family, _floats(p), self._values)

    @_numerical
    def bonferroni(self, p: ArrayLike) -> Values:
        """Return the Bonferroni curve, ``lorenz(p) / p``."""
        return partial_moments.bonferroni(self.family, _floats(p), self._values)

    def fisher_information(self) -> Array:
        """Return the expected information of one observation, as (..., k, k) for k parameters."""
        return information.fisher_information(self.family, self._values)

    def __reduce__(self) -> tuple[type, tuple[Family, tuple[Array, ...]]]:
        # Through the constructor, so that a copy's arrays are read-only too.
        return type(self), (self.family, self._values)

    def __repr__(self) -> str:
        params = ", ".join(f"{name}={value!r}" for name, value in self.params.items())
        return f"distribution({self.family.name!r}, {params})"
