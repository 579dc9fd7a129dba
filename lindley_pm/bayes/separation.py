"""The slopes that the data bound from one side only, as when a level has no failure."""

import numpy as np

from lindley_pm.bayes.target import Target
from lindley_pm.model.likelihood import pointwise
from lindley_pm.numerics.namespace import Array

_FAR = 30.0  # on the link scale
_ROUNDING = 1e-7


def unbounded_slopes(target: Target, params: Array) -> list[str]:
    """Name the slopes that can run off from `params` and leave no row less likely.

    Their default prior alone stops them. A coefficient with a user's proper prior stays put.
    """
    model, given, names = target.model, target.prior.given, []
    for design, span in zip(model.designs, model.spans, strict=True):
        places = model.places[[design.position, *range(span.start, span.stop)]]
        moved = np.tile(params[:, None, None], (1, 3, 1))
        moved[places[0], 1:, 0] += [_FAR, -_FAR]
        here, *far = pointwise(model, target.samples, moved)
        rises, falls = (terms >= here - _ROUNDING for terms in far)
        columns = np.column_stack([np.ones(len(here)), design.columns])
        published = model.publish_links(np.eye(len(params)))[places]
        published = published[:, [design.position, *range(span.start, span.stop)]]
        published /= np.linalg.norm(published, axis=1, keepdims=True)
        held = [model.names[i] in given and given[model.names[i]].proper for i in places]
        free = _free_directions(
            np.vstack([columns[~rises & ~falls], published[held]]),
            np.vstack([columns[rises & ~falls], -columns[falls & ~rises]]),
        )
        loose = np.linalg.norm(published[1:] @ free, axis=1) > 10.0 * _ROUNDING
        names += [model.names[i] for i in places[1:][loose]]
    return names


def _free_directions(level: Array, rising: Array) -> Array:
    """Return a basis for the directions d with ``level @ d == 0`` and ``rising @ d >= 0``."""
    from scipy.optimize import linprog

    basis = _null_space(level)
    rising = rising @ basis
    while rising.size:
        best = linprog(-rising.sum(axis=0), -rising, np.zeros(len(rising)), bounds=(-1, 1)).x
        if not (separated := rising @ best > 100.0 * _ROUNDING).any():
            break
        rising = rising[~separated]
    return basis @ _null_space(rising)


def _null_space(rows: Array) -> Array:
    sizes, vectors = np.linalg.eigh(rows.T @ rows)
    return vectors[:, sizes <= 1e-12 * sizes.max(initial=1.0)]
