"""The fitting methods by name, and which of them suit a family and its data."""

from collections.abc import Sequence

from lindley_pm.classical.estimator import MOMENT_METHODS, POINT_METHODS
from lindley_pm.classical.objectives import DISTANCES, PENALIZED
from lindley_pm.data.rows import Rows
from lindley_pm.errors import MethodError, match_name
from lindley_pm.model.model import Model
from lindley_pm.model.samples import Samples
from lindley_pm.workflow.arguments import checked_eta

POSTERIOR_METHODS = ("nuts", "quadrature")
METHODS = (*POSTERIOR_METHODS, *POINT_METHODS)
_MOST_UNITS_WRITTEN_OUT = 10_000_000


def method_name(method: str) -> str:
    """Return the method's own spelling, or raise a ValueError with the nearest one."""
    return match_name(method, METHODS, "method")


def eta_for(method: str, eta: float | None) -> float:
    """Return the penalty's weight, 1 by default. A method without a penalty takes no other."""
    weight = 1.0 if eta is None else checked_eta(eta)
    if weight != 1 and method not in PENALIZED:
        raise MethodError(f"eta= applies to map and map_unconstrained, not to {method}.")
    return weight


def check_method(
    model: Model, method: str, rows: Rows, among: Sequence[str] = METHODS, place: str = ""
) -> None:
    """Raise a MethodError that names the methods which suit, unless this one does."""
    if reason := _objection(model, method, rows):
        suitable = [name for name in among if not _objection(model, name, rows)]
        raise MethodError(f"{place}{method} {reason}. Methods that suit: {', '.join(suitable)}.")


def _objection(model: Model, method: str, rows: Rows) -> str | None:
    family = model.whole
    if model.designs and method not in (*POSTERIOR_METHODS, "mle", *PENALIZED):
        return "takes no formula"
    if method in POSTERIOR_METHODS:
        if method == "quadrature" and len(model.names) > 2:
            owner = "this model" if model.designs else family.name
            return f"takes one or two parameters, and {owner} has {len(model.names)}"
    elif method == "em":
        from lindley_pm.classical.em.ascent import has_latent_form

        if not has_latent_form(family):
            return f"needs a latent count or mixture label, and {family.name} has none"
        if not Samples.of(family, rows).kinds <= {"exact", "right"}:
            return "takes exact and right-censored times only"
    elif method in (*MOMENT_METHODS, *DISTANCES):
        if method in ("mom_lower", "mom_upper") and family.name != "emdl":
            return "is defined for emdl only"
        if family.defective:
            return f"needs every unit to fail, and in {family.name} some never do"
        if method in DISTANCES and family.discrete:
            return f"needs a continuous family, and {family.name} is for counts"
        if (rows.lower != rows.upper).any() or "entry" in Samples.of(family, rows).kinds:
            return "needs complete data, with no censoring or late entry"
        if method in DISTANCES and rows.units.sum(axis=-1).max() > _MOST_UNITS_WRITTEN_OUT:
            return f"takes up to {_MOST_UNITS_WRITTEN_OUT:,} units"
    return None
