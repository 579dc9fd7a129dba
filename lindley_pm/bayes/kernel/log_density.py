"""The log posterior of the links and its gradient, in machine code.

The slopes are handled in loops, so the code does not depend on how many columns a formula has.
"""

from typing import NamedTuple

import numpy as np

from lindley_pm.bayes.priors.joint_prior import Prior
from lindley_pm.model.likelihood import row_terms
from lindley_pm.model.samples import Block, Samples
from lindley_pm.numerics.namespace import Array, Tensor
from lindley_pm.numerics.native.expressions import Node, derivative, where
from lindley_pm.numerics.native.machine_code import Routine
from lindley_pm.numerics.native.program import Pointer, Program, padded, tracing
from lindley_pm.numerics.native.traced_namespace import TRACED

_ROWS_AT_ONCE = 10_000_000  # an interrupt waits for the call to end


class CompiledDensity:
    """Its `routine` takes the links, and writes the gradient and the value, as three arrays."""

    def __init__(self, prior: Prior, samples: Samples) -> None:
        with tracing():
            self.routine = _density(prior, samples)
        program = Program("ippp")
        points, links, gradients, values = program.arguments
        with program.loop(points) as i:
            start = i * program.whole(len(prior.names))
            program.call(self.routine, links + start, gradients + start, values + i)
        self._each, self._at_once = program.finish(), max(1, _ROWS_AT_ONCE // samples.width)

    def __call__(self, links: Array) -> tuple[Array, Array]:
        """Return the values and the gradients at links along the first axis."""
        points = np.ascontiguousarray(links.reshape(len(links), -1).T, dtype=float)
        gradients, values = np.empty(points.shape), np.empty(len(points))
        for start in range(0, len(points), self._at_once):
            part = slice(start, start + self._at_once)
            self._each(len(values[part]), points[part], gradients[part], values[part])
        return values.reshape(links.shape[1:]), gradients.T.reshape(links.shape)


class _Sums(NamedTuple):
    """What the rows read and add to. Each array has an element for each link."""

    predictors: Pointer
    gradient: Pointer
    value: Pointer


def _density(prior: Prior, samples: Samples) -> Routine:
    program, count = Program("ppp"), len(prior.family.names)
    links, gradient, value = program.arguments
    size, precisions = program.whole(len(prior.names)), program.array(prior.precisions)
    places = {i: program.whole(i) for i, normal in enumerate(prior.precisions) if not normal}
    own = {i: links[place] for i, place in places.items()}
    varying = {design.position for design in prior.model.designs}
    predictors = {
        i: prior.predictor(i, link, TRACED) if i in varying or i >= count else link
        for i, link in own.items()
    }
    sums = _Sums(program.scratch(size), program.zeros(size, True), program.zeros(1, True))
    with program.loop(size) as j:
        sums.predictors[j] = links[j]
    for i, place in places.items():
        sums.predictors[place] = predictors[i]
    for block in samples.blocks:
        _add_block(prior, block, [predictors[i] for i in range(count)], sums)

    log_prior = prior.log_density_less_slopes(own, TRACED)
    value[0] = program.total(sums.value[0]) + log_prior
    with program.loop(size) as j:
        pull = precisions[j] * links[j]
        gradient[j] = program.total(sums.gradient[j]) - pull
        value[0] -= 0.5 * pull * links[j]
    for i, place in places.items():
        by_rows = gradient[place] * derivative(predictors[i], own[i])
        gradient[place] = by_rows + derivative(log_prior, own[i])
    return program.finish()


def _add_block(prior: Prior, block: Block, at_mean: list[Node], sums: _Sums) -> None:
    program, model = sums.value.program, prior.model
    bounds = [bound[0] for bound in block.bounds]
    weights = np.ones(len(bounds[0])) if block.weights is None else block.weights[0]
    designs = []
    for design, span, (basis, offset) in zip(model.designs, model.spans, prior.bases, strict=True):
        columns = padded((design.columns[block.columns] @ basis + offset).T)
        first = program.whole(span.start)
        terms, width = map(program.whole, columns.shape)
        own = sums.predictors + first, sums.gradient + first
        designs.append((design.position, program.array(columns), terms, width, *own))

    with program.rows(weights) as (weight, row):

        def weighted(term: Tensor) -> Tensor:
            return where(weight > 0, weight * term, 0.0)

        links, domains = list(at_mean), list(prior.domains[: len(at_mean)])
        for i, matrix, terms, width, slopes, _ in designs:
            link = program.scratch(1, wide=True)
            link[0] = at_mean[i]
            with program.loop(terms) as j:
                link[0] += slopes[j] * (matrix + (j * width + row)).lanes()[0]
            links[i], domains[i] = link[0], model.family.parameters[i].domain
        params = [domain.from_link(x, TRACED) for domain, x in zip(domains, links, strict=True)]
        term = row_terms(TRACED, model.family, block.kind, bounds, params)
        sums.value[0] += weighted(term)
        scores = [weighted(derivative(term, link)) for link in links]
        for i, score in enumerate(scores):
            sums.gradient[i] += score
        for i, matrix, terms, width, _, gradient in designs:
            with program.loop(terms) as j:
                gradient[j] += scores[i] * (matrix + (j * width + row)).lanes()[0]
