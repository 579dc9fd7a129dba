"""From a user's `formula=` and `fixed=` to a model."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any, TypeAlias

from lindley_pm.data.lifetimes import Lifetimes
from lindley_pm.data.merging import Merged
from lindley_pm.errors import MethodError
from lindley_pm.families.base import Family
from lindley_pm.model.design import Design, build_design, require_columns
from lindley_pm.model.fixed import Restricted
from lindley_pm.model.formula import Formula, parse_formula
from lindley_pm.model.model import Model, main_index

FormulaLike: TypeAlias = str | Mapping[str, str]
Formulas: TypeAlias = dict[str | None, Formula]  # by parameter; None is the main one


def parse_formulas(given: FormulaLike | None) -> Formulas:
    """Check one formula, or one for each of several parameters."""
    if isinstance(given, Mapping):
        return {name: parse_formula(text) for name, text in given.items()}
    return {} if given is None else {None: parse_formula(given)}


def variables_of(alternatives: Iterable[Formulas]) -> list[str]:
    """Return the columns that any of the formulas uses."""
    formulas = (formula for own in alternatives for formula in own.values())
    return list(dict.fromkeys(name for formula in formulas for name in formula.variables))


class Modeller:
    """Data whose rows are merged where all the formulas' columns agree, and models of them."""

    def __init__(self, data: Lifetimes, alternatives: Iterable[Formulas]) -> None:
        self._designs: dict[str, Design] = {}
        formulas = list(alternatives)
        if not (variables := variables_of(formulas)):
            self.sample = Merged.of(data)
            return
        frame = data.covariates
        require_columns(variables, frame, data.where, data.count > 0)
        self.sample = Merged.of(data, [frame[name] for name in variables])
        given = self.sample.given_rows()
        frame, units = frame.take(given), self.sample.rows.units
        for formula in (f for own in formulas for f in own.values() if f.variables):
            self._designs[formula.text] = build_design(
                formula, frame, units, lambda i: data.where(given[i])
            )

    def model(self, family: Family, formulas: Formulas, fixed: Mapping[str, float]) -> Model:
        """Return the family's model. `fixed` is already checked."""
        free, designs = Restricted(family, fixed) if fixed else family, {}
        for name, formula in formulas.items():
            name = family.names[main_index(family)] if name is None else name
            _require_parameter(family, name, "formula=")
            if formula.variables and name in fixed:
                raise MethodError(f"{name} cannot both be fixed and have a formula.")
            if formula.variables:
                designs[free.names.index(name)] = self._designs[formula.text]
        return Model(free, tuple(replace(designs[i], position=i) for i in sorted(designs)))


def checked_fixed(family: Family, fixed: Any) -> dict[str, float]:
    """Return the fixed values as floats in the family's order, or raise a ValueError."""
    if not isinstance(fixed := {} if fixed is None else fixed, Mapping):
        raise ValueError('fixed= must be a dict of values by parameter, such as {"alpha": 2.0}.')
    for name, value in fixed.items():
        _require_parameter(family, name, "fixed=")
        parameter = family.parameters[family.names.index(name)]
        if isinstance(value, bool) or not isinstance(value, Real):
            raise ValueError(f"The fixed value of {name} must be one number, not {value!r}.")
        if not parameter.domain.contains(value):
            raise ValueError(
                f"{name} = {value:g} is out of range: {family.name} needs {parameter.describe()}."
            )
    if len(fixed) == len(family.names):
        raise ValueError(f"fixed= leaves nothing of {family.name} to fit: use distribution().")
    return {name: float(fixed[name]) for name in family.names if name in fixed}


def _require_parameter(family: Family, name: str, argument: str) -> None:
    if name not in family.names:
        raise ValueError(
            f"{argument} names {name!r}, but {family.name} takes {', '.join(family.names)}."
        )
