"""New samples from a posterior, one for each draw."""

import numpy as np

from lindley_pm.bayes.inference_data import recorded_times
from lindley_pm.bayes.posterior import Posterior
from lindley_pm.data.resampling import find_design
from lindley_pm.data.rows import batches
from lindley_pm.errors import MethodError
from lindley_pm.model.resamples import simulate_rows
from lindley_pm.numerics.namespace import Array


def predictive_times(
    posterior: Posterior, row_of_unit: Array, censored: bool, rng: np.random.Generator
) -> Array:
    """Return a time for each unit, as (chains, draws, units)."""
    each_unit, draws = posterior.target.take(row_of_unit), posterior.draws
    model, rows = each_unit.model, each_unit.rows._replace(units=np.ones_like(row_of_unit))
    if not censored:
        rows = rows._replace(lower=recorded_times(rows), upper=recorded_times(rows))
    elif find_design(model.family, rows) is None:
        raise MethodError(
            "New units cannot be censored as the real ones were: the rows follow no common "
            "inspection schedule or detection limit. Pass censored=False to draw lifetimes."
        )
    params = draws.reshape(len(draws), -1)
    times = np.empty((params.shape[1], rows.width))
    for part in batches(*times.shape):
        _, new = simulate_rows(model, params[:, part], rows, rng, part.stop - part.start)
        recorded = recorded_times(new)
        if new.units.ndim == 2:
            # Grouped outcomes no longer say which unit had which, so they are dealt at random.
            each = np.repeat(np.broadcast_to(recorded, new.units.shape), new.units.ravel())
            recorded = rng.permuted(each.reshape(-1, rows.width), axis=1)
        times[part] = recorded
    return times.reshape(*draws.shape[1:], -1)
