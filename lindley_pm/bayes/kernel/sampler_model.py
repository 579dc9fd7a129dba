"""The density that NUTS samples, over the charts' coordinates."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from lindley_pm.bayes.kernel.charts import Charts
from lindley_pm.bayes.kernel.nutpie_run import run_nuts
from lindley_pm.bayes.survey import Survey
from lindley_pm.bayes.target import Target
from lindley_pm.numerics.namespace import Array, Tensor, ieee_limits
from lindley_pm.numerics.native.expressions import derivative, where
from lindley_pm.numerics.native.machine_code import Routine, signature
from lindley_pm.numerics.native.program import Pointer, Program, Whole
from lindley_pm.numerics.native.traced_namespace import TRACED

_NOT_FINITE = 4.0  # nutpie counts a positive result as a divergence
_SLOW = "A formula or a prior could not be compiled, so sampling was slow."


class SamplerModel:
    """One sample's posterior as nutpie takes it.

    Its `routine` takes the number of coordinates and their values, and writes the gradient and
    the log density.
    """

    def __init__(self, target: Target, survey: Survey) -> None:
        self._target, self.charts = target, Charts.of(target, survey)
        self.remarks = () if target.compiled else (_SLOW,)
        density = target.compiled.routine if target.compiled else _interpreted(target)
        self.routine = _folded(target, self.charts, density)

    def sample(self, seed: int, **settings: float) -> tuple[Array, dict[str, Array]]:
        """Do as `run_nuts` does. The graph of a prior that is not compiled is for one thread."""
        size, compiled = len(self._target.prior.names), self._target.compiled is not None
        return run_nuts(self.routine, size, seed, compiled, **settings)

    def links(self, free: Array, seed: int) -> Array:
        """Return the links of the draws, each in a chart drawn by its share of the density."""
        target, points = self._target, free.reshape(len(free), -1)
        parts = [self.charts.links(target, k, points) for k in range(len(self.charts.cuts))]
        if len(parts) == 1:
            return parts[0][0].reshape(free.shape)
        heights = np.array([target.at_links(links) + log_factor for links, log_factor in parts])
        chosen = (heights + np.random.default_rng([seed, 2]).gumbel(size=heights.shape)).argmax(0)
        return np.choose(chosen, [links for links, _ in parts]).reshape(free.shape)


def _folded(target: Target, charts: Charts, density: Routine) -> Routine:
    """Return the log of the sum of the charts' densities, with its gradient."""
    program = Program("ippp")
    size, free, gradient, value = program.arguments
    parts = program.whole(len(charts.cuts))
    heights, gradients = program.scratch(parts), program.zeros(parts * size)
    u, by_u, links, by_links = (program.scratch(size) for _ in range(4))
    with program.loop(parts) as k:
        shift, matrix = (_of_chart(program, x, k) for x in (charts.shift, charts.matrix))
        with program.loop(size) as i:
            u[i] = shift[i]
        with _lower_triangle(program, size) as (i, j):
            u[i] += matrix[i * size + j] * free[j]
        heights[k] = _in_chart(target, charts, k, density, u, by_u, links, by_links)
        with _lower_triangle(program, size) as (i, j):
            gradients[k * size + j] += matrix[i * size + j] * by_u[i]

    top, total = program.zeros(1), program.zeros(1)
    top[0] = -np.inf
    with program.loop(parts) as k:
        top[0] = where(heights[k] > top[0], heights[k], top[0])
    with program.loop(parts) as k:
        heights[k] = TRACED.exp(heights[k] - top[0])
        total[0] += heights[k]
    value[0] = top[0] = top[0] + TRACED.log(total[0])
    with program.loop(size) as j:
        gradient[j] = 0.0
        with program.loop(parts) as k:
            share = heights[k] / total[0]
            gradient[j] += where(share > 0, share * gradients[k * size + j], 0.0)
        top[0] += gradient[j]
    return program.finish(where(TRACED.isfinite(top[0]), 0.0, _NOT_FINITE))


def _in_chart(
    target: Target, charts: Charts, k: Whole, density: Routine, *memory: Pointer
) -> Tensor:
    """Do as `Charts.links` does, and return the log density at u. Its gradient goes in `by_u`."""
    program, prior, (u, by_u, links, by_links) = k.program, target.prior, memory
    count, exp = len(prior.outer), TRACED.exp
    own = [u[j] for j in range(count + 1)]
    constants = [np.arange(len(charts.cuts)), charts.log_width, charts.log_determinant]
    chart, log_width, log_determinant, power = (
        program.array(x)[k] for x in (*constants, 1.0 + charts.exponents.sum(axis=1))
    )
    cuts, centres, exponents = (
        _of_chart(program, x, k) for x in (charts.cuts, charts.slopes, charts.exponents)
    )
    outer, mode, widening, log_factor = charts.head(
        TRACED, chart, [cuts[j] for j in range(4 * count)], own[:-1]
    )
    log_factor = log_factor + power * widening + log_determinant
    head = [*outer, mode + exp(log_width + widening) * own[-1]]
    places = [program.whole(i) for i in (*prior.outer, prior.inner)]
    for place, link in zip(places, head, strict=True):
        links[place] = link
    slopes = program.whole(len(prior.slopes))
    with program.loop(slopes) as j:
        i = j + (count + 1)
        by_u[i] = exp(exponents[j] * widening)
        links[i] = centres[j] + by_u[i] * u[i]

    height, by_widening = program.scratch(1), program.scratch(1)
    program.call(density, links, by_links, height)
    by_widening[0] = 0.0
    with program.loop(slopes) as j:
        i = j + (count + 1)
        by_u[i] *= by_links[i]
        by_widening[0] += exponents[j] * by_u[i] * u[i]
    # By the chain rule, this has the density's derivatives in the outer and inner coordinates.
    linear = log_factor + by_widening[0] * widening
    linear += sum(by_links[place] * link for place, link in zip(places, head, strict=True))
    for n, coordinate in enumerate(own):
        by_u[n] = derivative(linear, coordinate)
    return height[0] + log_factor


def _of_chart(program: Program, values: Array, k: Whole) -> Pointer:
    return program.array(values) + k * program.whole(values[0].size)


@contextmanager
def _lower_triangle(program: Program, size: Whole) -> Iterator[tuple[Whole, Whole]]:
    with program.loop(size) as i, program.loop(i + 1) as j:
        yield i, j


def _interpreted(target: Target) -> Routine:
    """Return a routine that calls NumPy for the density, and differences it for the gradient."""
    size = len(target.prior.names)

    def density(links: int, gradient: int, value: int, _: int) -> int:
        at, slopes, height = (
            np.ctypeslib.as_array((ctypes.c_double * n).from_address(address))
            for address, n in ((links, size), (gradient, size), (value, 1))
        )
        height[0] = np.nan  # a divergence, if the formula raises
        with ieee_limits():
            height[:], slopes[:, None] = target.with_gradient(at[:, None])
        return 0

    callback = signature(4)(density)
    return Routine(ctypes.cast(callback, ctypes.c_void_p).value or 0, np.zeros(1), callback)
