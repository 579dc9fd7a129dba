"""The moment equations of a family, in a form that is well conditioned and free of the unit.

Matching the first k raw moments is the same as matching the mean, the standard deviation and the
standardised moments up to order k. If the family has a scale, it meets one equation by itself,
and the shapes are left with ratios that do not depend on it. A pace is set through the log of a
typical lifetime, which is one more unknown if it changes the law's shape too.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from lindley_pm.errors import MethodError
from lindley_pm.families import shape_scale
from lindley_pm.families.base import Family
from lindley_pm.families.properties.moments import power_mean, raw_moment, standardized_moment
from lindley_pm.model.samples import Samples, weighted_sum
from lindley_pm.numerics.namespace import LARGEST_LOG, NUMPY, Array
from lindley_pm.numerics.safe_expressions import log_excess

_CANCELS_BELOW = 1e-2  # a variance this small beside the squared mean loses digits in raw moments
_TIME_BOUNDS = np.array([-40.0, 60.0])  # of the link of a warped rate, or of a pace
_WIDEST_SPREAD = 15.0  # of log lifetimes; wider laws are slow to integrate
_EPSILON, _TINY = np.finfo(float).eps, np.finfo(float).tiny


@dataclass(frozen=True)
class Equations:
    """The left-hand sides of a method's equations, as a function of the unknowns' links."""

    family: Family
    method: str

    @cached_property
    def scaled(self) -> bool:
        """Whether the lifetime itself, and not a function of it, can be stretched at will."""
        family, probe = self.family, np.array([0.5, 2.0])
        if self.pace is None:
            return family.scale_index is not None and bool((family.warp(probe) == probe).all())
        shapes = shape_scale.searched_shapes(family).values()
        params = self._with_pace([p.domain.from_link(0.4) for p in shapes], np.log(probe))
        stretched = family.quantile(NUMPY, np.array([[-2.0], [2.0]]), *params) / probe
        return np.allclose(stretched[:, 0], stretched[:, 1], rtol=1e-9, atol=0.0)

    @cached_property
    def pace(self) -> int | None:
        """The position of the pace, in a family with no rate or scale."""
        return self.family.inner_index if self.family.scale_index is None else None

    @cached_property
    def unknowns(self) -> list[int]:
        """The positions of the parameters that need a search."""
        free = self.family.inner_index if self.scaled else None
        return [i for i in range(len(self.family.names)) if i != free]

    @cached_property
    def bounds(self) -> Array:
        """The lower and the upper end of the search, as (2, unknowns, 1)."""
        shapes = shape_scale.searched_shapes(self.family)
        ends = [shapes[i].link_bounds if i in shapes else _TIME_BOUNDS for i in self.unknowns]
        return np.array(ends).reshape(-1, 2).T[..., None]

    def params(self, links: Array, log_scale: Array | float = 0.0) -> Array:
        """Return all parameters, for links of (unknowns, columns)."""
        pairs = zip(self.unknowns, links, strict=True)
        values = [self.family.parameters[i].domain.from_link(link) for i, link in pairs]
        log_scale = log_scale + np.zeros(links.shape[1])
        if self.pace is not None and not self.scaled:
            del values[self.pace]
            log_scale = links[self.pace]
        if self.pace is not None:
            return np.array(self._with_pace(values, log_scale))
        return np.array(
            shape_scale.assemble(self.family, values, log_scale) if self.scaled else values
        )

    def _with_pace(self, others: list[Array], log_time: Array) -> list[Array]:
        link = shape_scale.inner_frame(self.family, others, log_time)[0]
        link = np.where(np.abs(link) < LARGEST_LOG, link, np.nan)
        return shape_scale.with_inner(self.family, others, link)

    def tractable(self, links: Array) -> Array:
        """Mark the laws that are quick to integrate. A lone unknown can afford them all."""
        family, params = self.family, self.params(links)
        closed = family.standardized_moments(*params) is not None
        if closed or len(links) == 1 or not (self.scaled or self.pace is not None):
            return np.ones(links.shape[1], dtype=bool)
        shapes = [params[i] for i in family.shape_indices]
        return shape_scale.centre_and_spread(family, shapes)[1] < _WIDEST_SPREAD

    def representable(self, links: Array) -> Array:
        """Return the links of the parameters as floating point holds them, which is coarse at 1."""
        domains = (self.family.parameters[i].domain for i in self.unknowns)
        return np.array([d.to_link(d.from_link(x)) for d, x in zip(domains, links, strict=True)])

    def of_family(self, links: Array) -> Array:
        """Return the log of the size at unit scale, then the ratios. NaN where none exist."""
        family, params = self.family, self.params(links)
        if family.name == "emdl" and len(params) == 2:
            return self._arrange(_emdl_moments(params[0], self.method))
        moments = [mean := raw_moment(family, 1, list(params))]
        if len(params) > 1 or family.support == "real":
            variance = raw_moment(family, 2, list(params)) - mean**2
            narrow = variance < _CANCELS_BELOW * mean**2
            if narrow.any():
                variance[narrow] = standardized_moment(family, 2, list(params[:, narrow]))
            moments.append(deviation := np.sqrt(variance))
            closed = family.standardized_moments(*params) if len(params) == 3 else None
            moments += [
                closed[1] if closed else power_mean(family, k, list(params), mean, deviation)
                for k in range(3, len(params) + 1)
            ]
        result = self._arrange(moments)
        return np.where(np.isfinite(result).all(axis=0), result, np.nan)

    def require_finite(self, sides: Array) -> None:
        """Raise a ValueError unless the moments exist somewhere among the given sides."""
        if np.isnan(sides).all():
            name, order = self.family.name, len(self.family.names)
            raise MethodError(f"{name} has no finite moment of order {order} to match. Use mle.")

    def of_samples(self, samples: Samples) -> Array:
        """Return the same for each complete sample."""
        (block,) = samples.blocks
        x, weights = block.bounds[0], block.weights
        x = x if weights is None else np.where(weights > 0, x, 0.0)
        unit = np.maximum(np.abs(x).max(axis=1, keepdims=True), _TINY)  # no power can overflow

        def average(terms: Array) -> Array:
            return weighted_sum(terms, weights) / samples.units

        mean = average(x / unit)
        centred = x / unit - mean[:, None]
        # The floors keep equal or zero times on the log scale, beyond the reach of any family.
        deviation = np.maximum(np.sqrt(average(centred**2)), _EPSILON**2)
        mean = mean if self.family.support == "real" else np.maximum(mean, _EPSILON**2)
        orders = range(3, len(self.family.names) + 1)
        higher = [average((centred / deviation[:, None]) ** k) for k in orders]
        result = self._arrange([mean, deviation, *higher])
        result[0] += np.log(unit[:, 0])
        return result

    def _arrange(self, moments: Sequence[Array]) -> Array:
        """Turn the mean, the deviation and the standardised moments into a size and ratios."""
        if len(moments) == 1:
            return np.log(moments)
        mean, deviation, *higher = moments
        if self.family.support == "real":
            # The mean may be 0, so the second raw moment gives the size.
            first = [np.log(np.hypot(mean, deviation)), np.arcsinh(mean / deviation)]
        else:
            first = [np.log(mean), np.log(deviation / mean)]
        return np.array([*first, *np.arcsinh(higher)])[: len(self.family.names)]


def _emdl_moments(theta: Array, method: str) -> list[Array]:
    """Return the mean and the deviation at unit rate, with Li2(1 - theta) or a bound on it."""
    q = 1.0 - theta
    # The bounds of Yilmaz et al. (2016), Theorem 2, arranged so as not to cancel as theta nears 1.
    excess = log_excess(NUMPY, q, -np.log(theta))
    if method == "mom_lower":
        dilogarithm = 1.5 * q - theta * excess
    elif method == "mom_upper":
        dilogarithm = q * (1.25 + 0.5 * q) - 0.5 * theta * (1.0 + q) * excess
    else:
        dilogarithm = special.spence(theta)
    factor = theta / ((1.0 + 2.0 * theta) * q)
    mean = factor * (q - 2.0 * theta * np.log(theta))
    second = 2.0 * factor * theta * (2.0 * dilogarithm - np.log(theta))
    return [mean, np.sqrt(second - mean**2)]
