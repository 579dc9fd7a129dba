"""The likelihood around a fit, as numbers for the profile and contour panels."""

import numpy as np

from lindley_pm.classical.covariance import link_slopes
from lindley_pm.families import shape_scale
from lindley_pm.families.base import Family
from lindley_pm.model.model import Model
from lindley_pm.numerics.namespace import Array, ieee_limits
from lindley_pm.workflow.results.fit import Fit
from lindley_pm.workflow.results.point_fit import PointFit

_BEYOND_OPEN_END = 3.0  # on the link scale: far enough to see a profile level off
_REACH = 7.0  # across the ridge, in standard errors
_STEP = 1e-4


def windows(mle: PointFit, others: list[Fit], level: float) -> Array:
    """Return the range of each parameter's link that holds the estimates and their intervals."""
    model, wide = mle._model, mle.interval(1.0 - 0.1 * (1.0 - level), "profile")
    marks = [*wide.to_numpy().T, [mle.limits.get(name, x) for name, x in mle.params.items()]]
    for fit in others:
        if fit.status == "ok":
            marks.append(list(fit.params.values()))
        if not isinstance(fit, PointFit) and fit.status == "ok":
            marks += [*fit.interval(0.98).to_numpy().T]
    with ieee_limits():
        links = shape_scale.to_links(model, np.array(marks).T)
    result = np.empty((len(model.names), 2))
    for i, (parameter, own) in enumerate(zip(model.parameters, links, strict=True)):
        is_shape = parameter.role == "shape" and parameter.name in model.family.names
        known = own[np.isfinite(own)]
        if not len(known) or (parameter.name in mle.limits and is_shape):
            # A shape that runs off is followed from an ordinary value.
            known = np.append(known, 0.0)
        margin = np.where(np.isfinite(own[:2]), 0.15 * np.ptp(known), _BEYOND_OPEN_END)
        result[i] = known.min() - margin[0], known.max() + margin[1]
        if is_shape:
            result[i] = np.clip(result[i], *parameter.link_bounds)
    return result


def ridge_grid(mle: PointFit, links: Array, size: int) -> tuple[Array, Array]:
    """Return parameters as (2, size, len(links)) and their log-likelihoods.

    `links` are those of `held_index`. The grid follows the ridge, which is too narrow and curved
    for a square one.
    """
    held = held_index(family := mle._model.family)
    profile = mle.profile(family.names[held], family.parameters[held].domain.from_link(links))
    across = np.eye(2)[1 - held][:, None, None]
    with ieee_limits():
        ridge = shape_scale.to_links(family, profile.to_numpy().T[:2])[:, None]

        def at(offsets: Array) -> tuple[Array, Array]:
            params = shape_scale.from_links(family, ridge + across * offsets)
            return params, mle.log_likelihood(dict(zip(family.names, params, strict=True)))

        below, top, above = at(_STEP * np.array([[-1.0], [0.0], [1.0]]))[1]
        error = _STEP / np.sqrt(2.0 * top - below - above)
        params, values = at(np.linspace(-_REACH, _REACH, size)[:, None] * error)
    # Where the ridge has no top, or leaves floating point, there is nothing to outline.
    kept = np.isfinite(params).all(axis=(0, 1)) & (params != 0).any(axis=1).all(axis=0)
    return params[..., kept], values[:, kept]


def has_contour(model: Model) -> bool:
    """Say whether the model has a joint region to draw."""
    return len(model.names) == 2 and not model.designs


def held_index(family: Family) -> int:
    """Return the position of the first shape, or of the only parameter."""
    return (*family.shape_indices, 0)[0]


def ellipse(fit: PointFit, level: float) -> tuple[Array, bool]:
    """Return the Wald ellipse as (2, points), and whether it had to be taken on the link scale.

    That is where the usual one leaves the range of a parameter, and so cannot be drawn.
    """
    family, outline = fit._model.family, fit.confidence_ellipse(level).to_numpy().T
    if all(p.domain.contains(x).all() for p, x in zip(family.parameters, outline, strict=True)):
        return outline, False
    centre = np.array(list(fit.params.values()))[:, None]
    steps = (outline - centre) / link_slopes(Model(family), centre).T
    with ieee_limits():
        return shape_scale.from_links(family, shape_scale.to_links(family, centre) + steps), True
