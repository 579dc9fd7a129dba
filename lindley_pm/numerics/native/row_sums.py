"""A formula summed over the rows of many samples, with its derivatives, in native code."""

from collections.abc import Callable, Sequence
from itertools import combinations_with_replacement

import numpy as np

from lindley_pm.numerics.namespace import Array, Namespace, Tensor
from lindley_pm.numerics.native.expressions import derivative, where
from lindley_pm.numerics.native.program import Program, tracing
from lindley_pm.numerics.native.traced_namespace import TRACED


class RowSum:
    """The weighted sum of ``term(xp, params)``, a formula of `count` parameters.

    The formula takes its data as NumPy arrays that it holds itself. They and the `weights` are
    (samples, rows), or (1, rows) if shared. A row of weight 0 is absent. `order` is that of the
    highest derivative, and the first `held` parameters have none. Raises `Untraceable` if the
    formula cannot be compiled. Threads may share it.
    """

    def __init__(
        self,
        term: Callable[[Namespace, Sequence[Tensor]], Tensor],
        count: int,
        weights: Array,
        order: int,
        held: int = 0,
    ) -> None:
        self._count, self._moving, self._order = count, count - held, order
        self._pairs = (
            list(combinations_with_replacement(range(count - held), 2)) if order > 1 else []
        )
        self._size = size = 1 + (count - held) * (order > 0) + len(self._pairs)
        program = Program("ippp")
        points, given, samples, results = program.arguments
        with tracing(), program.loop(points) as point:
            params = [given[point * count + j] for j in range(count)]
            sums = program.zeros(size, wide=True)
            with program.rows(weights, samples.whole(point)) as (weight, _):
                terms = [term(TRACED, params)]
                terms += [derivative(terms[0], x) for x in params[held:] if order]
                terms += [derivative(terms[1 + i], params[held + j]) for i, j in self._pairs]
                for j, value in enumerate(terms):
                    sums[j] += where(weight > 0, weight * value, 0.0)
            for j in range(size):
                results[point * size + j] = program.total(sums[j])
        self._routine = program.finish()

    def __call__(self, params: Array, samples: Array) -> tuple[Array, ...]:
        """Return the value, and up to the order the gradient and the Hessian, with points last.

        `params` is (count, points), and `samples` gives each point's sample, which must exist.
        """
        count, points = self._moving, len(samples)
        given = np.ascontiguousarray(np.broadcast_to(params, (self._count, points)).T, dtype=float)
        results = np.empty((points, self._size))
        self._routine(points, given, np.ascontiguousarray(samples, dtype=np.int64), results)
        hessian = np.empty((count, count, points if self._pairs else 0))
        for k, (i, j) in enumerate(self._pairs, start=1 + count):
            hessian[i, j] = hessian[j, i] = results[:, k]
        return (results[:, 0], results.T[1 : 1 + count], hessian)[: self._order + 1]
