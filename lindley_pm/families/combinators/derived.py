"""What every family that is made from a baseline family shares."""

from collections.abc import Hashable
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import ClassVar, Self

from lindley_pm.families.base import Family
from lindley_pm.families.parameters import Parameter
from lindley_pm.families.validation import checked_name
from lindley_pm.numerics.namespace import Namespace, Tensor

DEEPEST = 5  # combinators around one family

# Limiting laws that belong to a composition as a whole: its parameter, and the law at each end.
_KNOWN_LIMITS = {
    "exponentiated(weibull)": ("alpha", "power-function", "Fréchet"),
    "exponentiated(power(lindley))": ("alpha", "power-function", "Fréchet"),
    "exponentiated(power_lindley)": ("alpha", "power-function", "Fréchet"),
    "power(exponentiated(lindley))": ("baseline_alpha", "power-function", "Fréchet"),
    "power(gamma)": ("baseline_alpha", "power-function", "lognormal"),
    "marshall_olkin(exponential)": ("alpha", "Lomax(1)", None),
    "marshall_olkin(lindley)": ("alpha", "Lomax(1) in x + x^2/2", None),
    "marshall_olkin(weibull)": ("alpha", "loglogistic", None),
}


class Wrapper(Family):
    """A family whose own parameter, if it has one, comes before those of its `baseline`."""

    baseline: Family
    _class_name = _description = ""

    def named(self, name: str, source: str = "", formula: str = "") -> Self:
        """Return the same law under a name of its own.

        Parameters
        ----------
        name
            Lower-case letters, digits and ``_``. The PyMC class has it in camel case.
        source
            Where it was published.
        formula
            Its definition, for the docstring of the PyMC class.
        """
        family = copy(self)
        family.name, family.source = checked_name(name, "A family"), source
        family._class_name = name.title().replace("_", "")
        family._description = f"The distribution {self.name}.\n\n{formula or self.description}"
        return family

    def declaring(self, *parameters: Parameter) -> Self:
        """Return the same law with other names or limiting laws for its parameters."""
        family = copy(self)
        family.parameters = parameters
        return family

    @property
    def class_name(self) -> str:
        return self._class_name or super().class_name

    @property
    def description(self) -> str:
        return self._description or super().description

    @cached_property
    def pace_index(self) -> int | None:
        return self._moved(self.baseline.pace_index)

    @cached_property
    def tied_index(self) -> int | None:
        return self._moved(self.baseline.tied_index)

    def _moved(self, index: int | None) -> int | None:
        return None if index is None else index + len(self.names) - len(self.baseline.names)

    def _identity(self) -> Hashable:
        return self.name, self.baseline, tuple(self.parameters)


class Derived(Wrapper):
    """A combinator that takes its name and its parameters from `kind`, `own` and the baseline."""

    kind: ClassVar[str]  # as it is spelt in a name
    formula: ClassVar[str]
    own: ClassVar[Parameter | None] = None
    supports: ClassVar[tuple[str, ...]] = ("positive", "real", "counts", "positive_counts")

    def __init__(self, baseline: Family) -> None:
        if baseline.support not in self.supports:
            needs = "continuous" if baseline.discrete else "for positive lifetimes"
            has = "a count" if baseline.discrete else "on the whole line"
            raise ValueError(
                f"The baseline of {self.kind} must be {needs}, and {baseline.name} is {has}."
            )
        check_nesting(self.kind, baseline)
        self.baseline, self.support = baseline, baseline.support
        self.name = f"{self.kind}({baseline.name})"
        self._class_name = self.kind.title().replace("_", "") + baseline.class_name
        self._description = (
            f"{self.formula}\n\nF0 and S0 belong to the baseline. {baseline.description}"
        )
        own = () if self.own is None else (self._own_parameter(self.own),)
        name, lower, upper = _KNOWN_LIMITS.get(self.name, (None, None, None))
        self.parameters = tuple(
            replace(p, lower_limit=lower, upper_limit=upper) if p.name == name else p
            for p in (*own, *map(self._inherited, baseline.parameters))
        )

    def _own_parameter(self, own: Parameter) -> Parameter:
        """Put the baseline's name into the limiting laws."""
        lower, upper = (
            law and law.format(self.baseline.name) for law in (own.lower_limit, own.upper_limit)
        )
        return replace(own, lower_limit=lower, upper_limit=upper)

    def _inherited(self, parameter: Parameter) -> Parameter:
        """Rename a baseline's parameter away from the new one, and carry its limiting laws over."""
        name = parameter.name
        if self.own and name.replace("baseline_", "") == self.own.name:
            name = f"baseline_{name}"
        lower, upper = (
            law and f"{self.kind}({law})" for law in (parameter.lower_limit, parameter.upper_limit)
        )
        return replace(parameter, name=name, lower_limit=lower, upper_limit=upper)


def check_nesting(kind: str, baseline: Family) -> None:
    """Raise a ValueError if no combinator can go around this baseline."""
    if baseline.defective:
        raise ValueError(
            f"{kind} does not suit {baseline.name}, in which some units never fail. Put cure "
            "outermost, and only once."
        )
    depth = 1
    while isinstance(baseline, Wrapper) and baseline.name.endswith(")"):
        baseline, depth = baseline.baseline, depth + 1
    if depth > DEEPEST:
        raise ValueError(f"Combinators nest at most {DEEPEST} deep.")


def log_slope_at_zero(xp: Namespace, order: Tensor, log_factor: Tensor) -> Tensor:
    """Return the log density at 0 where F(x) = factor x**order, with an order read numerically."""
    edge = xp.where(order > 1.0, -float("inf"), float("inf"))
    return xp.constant(xp.where(abs(order - 1.0) < 1e-9, log_factor, edge))
