"""The trapezoid rule over the log odds.

On that scale every law is the logistic, whatever its location, spread or tails, so the rule
converges geometrically and reaches far into both tails.
"""

import numpy as np

from lindley_pm.numerics.namespace import NUMPY, Array

_EVEN_WITHIN = 300.0  # beyond this log odds the nodes spread out geometrically


def log_odds_rule(below: float, above: float, step: float) -> tuple[Array, Array]:
    """Return nodes from about -`below` to `above`, and the logs of their probabilities."""
    first, last = np.arcsinh(np.array([-below, above]) / _EVEN_WITHIN)
    spacing = step / _EVEN_WITHIN
    s = spacing * np.arange(round(first / spacing), round(last / spacing) + 1)
    nodes = _EVEN_WITHIN * np.sinh(s)
    return nodes, np.log(step * np.cosh(s)) - NUMPY.softplus(nodes) - NUMPY.softplus(-nodes)
