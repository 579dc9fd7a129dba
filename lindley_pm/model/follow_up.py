"""Whether units were watched long enough to tell a cured share from late failures."""

import numpy as np

from lindley_pm.data.rows import Rows
from lindley_pm.model.model import Model
from lindley_pm.numerics.namespace import NUMPY, Array, ieee_limits

SHORT_FOLLOW_UP = (
    "The follow-up is too short to show a plateau, so the cured share rests on the assumed shape "
    "of the tail and not on the data."
)
_UNFINISHED, _DOUBTFUL = 0.05, 0.01  # the share of the eventual failures that is still to come
_FEWEST_LATE_FAILURES = 3  # the 5% level of Maller and Zhou's (1994) test


@ieee_limits()
def short_follow_up(model: Model, rows: Rows, params: Array) -> bool:
    """Say whether a fit of a free cured share has no level stretch of survival to rest on.

    It has none if no unit outlasts the last failure, or if the fitted law, at the mean row, still
    expects a good part of the failures. In between, the failures must have thinned out: a stretch
    as long as the plateau, just before it, must hold several.
    """
    family = model.family
    if not family.defective or "cure" in model.fixed:
        return False
    running, units = np.isinf(rows.upper), rows.units
    last_failure = rows.upper[~running & (units > 0)].max(initial=-np.inf)
    end = rows.lower[running & (units > 0)].max(initial=-np.inf)
    if end <= last_failure:
        return True
    own = model.centred(params[:, None])[: len(family.names), 0]
    never = family.lasting_share(*own)
    to_come = (family.sf(NUMPY, end, *own) - never) / (1.0 - never)
    late = units[~running & (rows.upper > 2.0 * last_failure - end)].sum()
    return bool(to_come > (_DOUBTFUL if late < _FEWEST_LATE_FAILURES else _UNFINISHED))
