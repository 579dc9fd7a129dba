"""The MLE, the MAP and the posterior of one family, gathered to be shown side by side."""

from collections.abc import Iterable
from typing import NamedTuple

from lindley_pm.report.sections import reason
from lindley_pm.workflow.display import number
from lindley_pm.workflow.methods import POSTERIOR_METHODS
from lindley_pm.workflow.results.compared import Comparison
from lindley_pm.workflow.results.fit import Fit

# The first method of each is the one that fills a gap.
_METHODS = {
    "MLE": ("mle", "em"),
    "MAP": ("map", "map_unconstrained"),
    "Posterior": ("quadrature", "nuts"),
}
_MOST_ROWS_INTEGRATED = 5_000  # quadrature takes about a second here


class SideBySide(NamedTuple):
    """One family's fits by heading, the headings that had to be fitted, and why any is absent."""

    fits: dict[str, Fit]
    added: list[str]
    absent: dict[str, str]


def side_by_side(main: Fit, others: Iterable[Fit] = ()) -> SideBySide:
    """Use `main` and the other fits of its family, and add the missing ones that are cheap."""
    at_hand = [main, *(fit for fit in others if _model_of(fit) == _model_of(main))]
    result = SideBySide({}, [], {})
    if not any(main.method in methods for methods in _METHODS.values()):
        result.fits[main.method] = main
    for heading, methods in _METHODS.items():
        if given := next((fit for fit in at_hand if fit.method in methods), None):
            result.fits[heading] = given
            continue
        try:
            result.fits[heading] = _fit_like(main, methods[0])
            result.added.append(heading)
        except Exception as error:  # the fits at hand still hold
            result.absent[heading] = reason(error)
    return result


def _model_of(fit: Fit) -> tuple:
    return fit._model.family, fit.formula


def _fit_like(main: Fit, method: str) -> Fit:
    if method in POSTERIOR_METHODS:
        if len(main.params) > 2:
            raise ValueError('With more than two parameters it needs method="nuts".')
        if main.n_distinct > _MOST_ROWS_INTEGRATED:
            raise ValueError(f"It is added for up to {_MOST_ROWS_INTEGRATED:,} distinct rows.")
    return main.refit(method)


def ranked_fits(comparison: Comparison) -> list[Fit]:
    """Return the best fit, and then the others in the order of the table."""
    table = comparison.table
    keys = table[[name for name in ("family", "method", "formula") if name in table]]
    fits = [comparison.fits[key] for key in map(tuple, keys.values) if key in comparison.fits]
    return sorted(fits, key=lambda fit: fit is not comparison.best)


def estimate_text(fit: Fit, name: str, digits: int = 4) -> str:
    """Write an estimate, or where it runs to if it has no finite value."""
    if name in fit.limits:
        return f"{name} -> {fit.limits[name]:g}"
    return number(fit.params[name], digits)
