"""Each row's log-likelihood at many points, in machine code. The lanes run over the points."""

import numpy as np

from lindley_pm.model.likelihood import row_terms
from lindley_pm.model.model import Model
from lindley_pm.model.samples import Samples
from lindley_pm.numerics.namespace import Array, Tensor
from lindley_pm.numerics.native.program import Pointer, Program, Whole, padded, tracing
from lindley_pm.numerics.native.traced_namespace import TRACED


class CompiledTerms:
    """The terms at published parameters of (parameters, points). Threads may share it."""

    def __init__(self, model: Model, samples: Samples, points: Array) -> None:
        self._rows = [np.arange(samples.width)[block.columns] for block in samples.blocks]
        self._points, self._stride = points.shape[1], padded(points[0]).size
        program = Program("ipp")
        first, ranges, result = program.arguments
        stride = program.whole(self._stride)
        with tracing(), program.rows(np.ones(self._points)) as (_, point):
            centred = program.array(padded(model.centred(points))) + point
            at_mean = [(centred + stride * j).lanes()[0] for j in range(len(model.family.names))]
            for n, (block, rows) in enumerate(zip(samples.blocks, self._rows, strict=True)):
                with program.loop(ranges.whole(2 * n + 1), ranges.whole(2 * n)) as i:
                    params = _in_row(model, at_mean, centred, stride, rows, i)
                    bounds = [program.array(bound[0])[i] for bound in block.bounds]
                    row = program.index(program.array(rows)[i]) + first * -1
                    place = (result + (row * stride + point)).lanes()
                    place[0] += row_terms(TRACED, model.family, block.kind, bounds, params)
        self._routine = program.finish()

    def __call__(self, part: slice) -> Array:
        """Return the terms of a run of rows, as (rows, points)."""
        ranges = np.array([rows.searchsorted([part.start, part.stop]) for rows in self._rows])
        result = np.zeros((part.stop - part.start, self._stride))
        self._routine(part.start, ranges.astype(np.int64), result)
        return result[:, : self._points]


def _in_row(
    model: Model, at_mean: list[Tensor], centred: Pointer, stride: Whole, rows: Array, i: Whole
) -> list[Tensor]:
    """Return the family's parameters in the i-th of the rows."""
    program, params = i.program, list(at_mean)
    for design, span in zip(model.designs, model.spans, strict=True):
        domain = model.family.parameters[design.position].domain
        terms, link = program.whole(len(design.terms)), program.scratch(1, wide=True)
        columns = program.array(design.columns[rows]) + i * terms
        slopes = centred + stride * program.whole(span.start)
        link[0] = domain.to_link(at_mean[design.position], TRACED)
        with program.loop(terms) as j:
            link[0] += columns[j] * (slopes + j * stride).lanes()[0]
        params[design.position] = domain.from_link(link[0], TRACED)
    return params
