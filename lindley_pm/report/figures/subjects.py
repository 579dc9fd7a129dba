"""The fits that a figure is asked to show."""

from collections.abc import Iterable, Mapping
from typing import TypeAlias

import numpy as np

from lindley_pm.data.merging import distinct_rows
from lindley_pm.report.family_estimates import ranked_fits
from lindley_pm.report.figures.style import plain
from lindley_pm.workflow.arguments import as_list
from lindley_pm.workflow.predictions.average import model_name
from lindley_pm.workflow.results.compared import Comparison
from lindley_pm.workflow.results.fit import Fit

Fits: TypeAlias = Fit | Iterable[Fit] | Comparison
_MOST_FAMILIES = 4


def all_fits(result: Fits) -> list[Fit]:
    """Return the fits, the best first if they were ranked. They must share their data."""
    if isinstance(result, Comparison):
        fits = ranked_fits(result)
    else:
        fits = as_list(result.values() if isinstance(result, Mapping) else result)
    if not all(isinstance(fit, Fit) for fit in fits):
        raise TypeError("Give the result of fit, a list of them, or the result of compare.")
    if not fits:
        raise ValueError("There is no fit to draw.")
    for fit in fits[1:]:
        pair = (distinct_rows(own.data) for own in (fit, fits[0]))
        if fit.data is not fits[0].data and not all(map(np.array_equal, *pair)):
            raise ValueError("Fits in one figure must be fits to the same data.")
        if fit.dist.family.discrete != fits[0].dist.family.discrete:
            raise ValueError("A count family and a continuous one cannot share a figure.")
    return fits


def leading_fits(result: Fits) -> list[Fit]:
    """Return the fits, and of a comparison only the best one of each leading family."""
    fits = all_fits(result)
    if not isinstance(result, Comparison):
        return fits
    leaders: dict[str, Fit] = {}
    for fit in sorted(fits, key=lambda fit: fit.status != "ok"):
        leaders.setdefault(model_name(fit), fit)
    return list(leaders.values())[:_MOST_FAMILIES]


def one_fit(result: Fit | Comparison) -> Fit:
    """Return the fit, or a comparison's best."""
    if not isinstance(result, Fit | Comparison):
        raise TypeError(f"Give the result of fit or of compare, not {type(result).__name__}.")
    return all_fits(result)[0]


def label(fit: Fit) -> str:
    """Name a fit in a legend, with its status unless that is ok."""
    return plain(fit.label + ("" if fit.status == "ok" else f" ({fit.status})"))
