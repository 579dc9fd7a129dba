"""Parameters and their domains, as data."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lindley_pm.numerics.namespace import NUMPY, Array, Namespace, Tensor


@dataclass(frozen=True)
class Domain:
    """An interval of parameter values, and the link that maps it onto the whole line."""

    lower: float
    upper: float
    link: Literal["log", "logit", "identity"]
    search: tuple[float, float]  # how far a fit looks, unless the parameter says otherwise
    includes_lower: bool = False
    includes_upper: bool = False

    def contains(self, value: Tensor) -> Tensor:
        """Say, element by element, whether `value` lies in the domain."""
        above = value >= self.lower if self.includes_lower else value > self.lower
        return above & (value <= self.upper if self.includes_upper else value < self.upper)

    def describe(self, name: str) -> str:
        """Write the domain as an inequality, such as ``0 < lam < 1``."""
        if self.link == "log":
            return f"{name} {'>=' if self.includes_lower else '>'} 0"
        sign = "<=" if self.includes_upper else "<"
        return f"{self.lower:g} {sign} {name} {sign} {self.upper:g}"

    def to_link(self, value: Tensor, xp: Namespace = NUMPY) -> Tensor:
        """Map a value to the whole line."""
        if self.link == "identity":
            return value
        if self.lower < 0:
            return xp.log1p(value) - xp.log1p(-value)
        return xp.log(value) if self.link == "log" else xp.log(value) - xp.log1p(-value)

    def from_link(self, link: Tensor, xp: Namespace = NUMPY) -> Tensor:
        """Map a point of the whole line back to the domain."""
        if self.link == "identity":
            return link
        if self.lower < 0:
            return xp.sigmoid(link) - xp.sigmoid(-link)
        return xp.exp(link) if self.link == "log" else xp.sigmoid(link)

    def log_jacobian(self, link: Tensor, xp: Namespace = NUMPY) -> Tensor:
        """Return the log of d value / d link."""
        if self.link == "identity":
            return 0.0 * link
        if self.link == "log":
            return link
        return link - 2.0 * xp.softplus(link) + math.log(self.upper - self.lower)


POSITIVE = Domain(0.0, math.inf, "log", (1e-8, 1e8))
NONNEGATIVE = Domain(0.0, math.inf, "log", (1e-8, 1e8), includes_lower=True)
UNIT = Domain(0.0, 1.0, "logit", (1e-8, 1.0 - 1e-8))
SIGNED = Domain(-1.0, 1.0, "logit", (-1.0 + 1e-8, 1.0 - 1e-8), True, True)
REAL = Domain(-math.inf, math.inf, "identity", (-1e8, 1e8))
ALL_FLOATS = (1e-300, 1e300)  # the search of a parameter that moves with the unit of time

_DOMAINS = {
    "positive": POSITIVE,
    "nonnegative": NONNEGATIVE,
    "unit": UNIT,
    "signed": SIGNED,
    "real": REAL,
}


@dataclass(frozen=True)
class Parameter:
    """One parameter of a family.

    Parameters
    ----------
    name
        The keyword under which users give and read it.
    range
        ``"positive"``, ``"nonnegative"``, ``"unit"`` (between 0 and 1), ``"signed"`` (from -1
        to 1) or ``"real"``.
    role
        ``"rate"`` if the lifetime is inversely proportional to it, ``"scale"`` if the lifetime
        is proportional to it (to its exponential, for a real parameter), otherwise ``"shape"``.
        A family has at most one rate or scale. Declaring it makes fits faster and independent
        of the unit of time.
    lower_limit, upper_limit
        The name of the law that the family approaches at that end of the range, if any.
    search
        The smallest and largest value that a fit tries. By default 1e-8 from a finite end of
        the range and 1e8 towards an infinite one.
    """

    name: str
    range: Literal["positive", "nonnegative", "unit", "signed", "real"] = "positive"
    role: Literal["shape", "rate", "scale"] = "shape"
    lower_limit: str | None = None
    upper_limit: str | None = None
    search: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if self.range not in _DOMAINS:
            raise ValueError(f"range must be one of {', '.join(_DOMAINS)}, not {self.range!r}.")
        if self.role not in ("shape", "rate", "scale"):
            raise ValueError(f"role must be shape, rate or scale, not {self.role!r}.")

    @property
    def domain(self) -> Domain:
        """The range, with its link."""
        return _DOMAINS[self.range]

    @property
    def link_bounds(self) -> Array:
        """The ends of the search, on the link scale."""
        return self.domain.to_link(np.array(self.search or self.domain.search))

    def describe(self) -> str:
        """Write the range as an inequality."""
        return self.domain.describe(self.name)
