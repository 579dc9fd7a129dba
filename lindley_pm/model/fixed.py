"""A family with some of its parameters fixed, which is a family of the others."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from lindley_pm.families import shape_scale
from lindley_pm.families.base import Family
from lindley_pm.families.parameters import Parameter
from lindley_pm.numerics.namespace import Array, Namespace, Tensor, ieee_limits


def _forward(name: str, leading: int) -> Callable[..., Any]:
    """Return a method that completes the parameters which follow that many other arguments."""

    def method(self: "Restricted", *args: Any) -> Any:
        return getattr(self.baseline, name)(*args[:leading], *self.complete(args[leading:]))

    return method


class Restricted(Family):
    """Its information, and so its Jeffreys prior, is that of the free parameters alone."""

    def __init__(self, baseline: Family, fixed: Mapping[str, float]) -> None:
        self.baseline, self.fixed = baseline, dict(fixed)
        self.name, self.support = baseline.name, baseline.support
        self.defective = baseline.defective
        self._free = [i for i, name in enumerate(baseline.names) if name not in fixed]
        self.parameters = tuple(self._limited(i) for i in self._free)

    def complete(self, free: Sequence[Tensor] | Array) -> list[Tensor]:
        """Return all of the baseline's parameters."""
        given = iter(free)
        return [
            np.float64(self.fixed[n]) if n in self.fixed else next(given)
            for n in self.baseline.names
        ]

    logpdf, logcdf, logsf, cdf, sf, logit, loghazard, quantile, draw = (
        _forward(name, 2)
        for name in (
            "logpdf",
            "logcdf",
            "logsf",
            "cdf",
            "sf",
            "logit",
            "loghazard",
            "quantile",
            "draw",
        )
    )

    def logpdf_at_zero(self, xp: Namespace, *free: Any) -> Tensor:
        params = (value + 0.0 * free[0] for value in self.complete(free))
        return self.baseline.logpdf_at_zero(xp, *params)

    failure_quantile, lasting_share = _forward("failure_quantile", 2), _forward("lasting_share", 0)

    @cached_property
    def pace_index(self) -> int | None:
        return self._place(self.baseline.pace_index)

    @cached_property
    def tied_index(self) -> int | None:
        return None if self.pace_index is None else self._place(self.baseline.tied_index)

    def _place(self, i: int | None) -> int | None:
        return self._free.index(i) if i is not None and i in self._free else None

    def pace_link(self, log_x: Array, logit: Array, *others: Any) -> Array:
        family, place = self.baseline, self.pace_index
        whole = self.complete([*others[:place], None, *others[place:]])
        if family.tied_index is not None and self.tied_index is None:
            whole[family.tied_index] = 1.0  # its ratio to the pace is unknown, and matters little
        return family.pace_link(log_x, logit, *(value for value in whole if value is not None))

    def raw_moment(self, k: float, *free: Any) -> Array | None:
        return self.baseline.raw_moment(k, *self._arrays(free))

    def information(self, *free: Any) -> Array | None:
        whole = self.baseline.information(*self._arrays(free))
        return None if whole is None else whole[..., self._free, :][..., self._free]

    def warp(self, x: Array) -> Array:
        return self.baseline.warp(x)

    def guess(self, mean: Array) -> tuple[Array, ...] | None:
        whole = self.baseline.guess(mean)
        return whole and tuple(whole[i] for i in self._free)

    def _arrays(self, free: Sequence[Array]) -> Sequence[Array]:
        return np.broadcast_arrays(*self.complete(free))

    def _limited(self, i: int) -> Parameter:
        """Drop each limiting law that is reached only if the scale, which is fixed, follows."""
        family, parameter = self.baseline, self.baseline.parameters[i]
        if family.pace_index is None or family.pace_index in self._free:
            return parameter
        if family.scale_index is None:
            return (
                replace(parameter, lower_limit=None, upper_limit=None)
                if parameter.domain.link == "log" and i != family.tied_index
                else parameter
            )
        ends = np.add.outer(parameter.link_bounds, [0.0, 1.0])
        links = [ends if j == i else np.zeros(ends.shape) for j in family.shape_indices]
        with ieee_limits():
            centre, _ = shape_scale.centre_and_spread(
                family, shape_scale.shapes_from_links(family, links)
            )
        low, high = np.abs(np.diff(centre)[:, 0]) < 0.01
        lower, upper = (
            parameter.lower_limit if low else None,
            parameter.upper_limit if high else None,
        )
        return replace(parameter, lower_limit=lower, upper_limit=upper)

    def _identity(self) -> Hashable:
        return self.baseline, tuple(sorted(self.fixed.items()))
