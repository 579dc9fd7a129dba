"""From a formula and a table of covariates to a design matrix."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any

import numpy as np

from lindley_pm.errors import DataError
from lindley_pm.model.formula import CONTEXT, POOLING, Formula
from lindley_pm.numerics.namespace import Array, ieee_limits

if TYPE_CHECKING:
    import pandas as pd

_CONSTANT, _COLLINEAR = 1e-12, 1e-7  # a spread against the mean; what is left of a unit column
_MOST_COLUMNS = 200
_MOST_UNITS_WRITTEN_OUT = 5_000_000

Place = Callable[[int], str]  # names a row for a message


@dataclass(frozen=True, eq=False)
class Design:
    """The columns that act on the link of the family's parameter at `position`.

    `columns` is (rows, terms), and equals ``(the formula's columns - centre) @ whitening``. Over
    the units they have mean 0, variance 1 and no correlation.
    """

    position: int
    terms: tuple[str, ...]
    centre: Array
    whitening: Array
    columns: Array
    formula: Formula | None = None
    spec: Any = None  # what formulaic learnt from the data, such as a spline's knots
    levels: Mapping[str, list] = field(default_factory=dict)  # of each column that is not numeric

    def at(self, settings: pd.DataFrame) -> Design:
        """Return the design whose rows are these settings of the covariates."""
        assert self.formula is not None

        def place(i: int) -> str:
            return f"setting {i + 1}"

        require_columns(self.formula.variables, settings, place)
        frame = {n: _like_the_data(settings[n], self.levels.get(n)) for n in self.formula.variables}
        values = _evaluate(self.formula, self.spec, frame, place)[0]
        return replace(self, columns=(values - self.centre) @ self.whitening)


def require_columns(
    names: Iterable[str], frame: pd.DataFrame, place: Place, wanted: Array | bool = True
) -> None:
    """Refuse a column that the table lacks, or a missing value of one in a `wanted` row."""
    known = [str(name) for name in frame.columns]
    for name in names:
        if name not in known:
            folded = {column.lower(): column for column in known}
            nearest = get_close_matches(name.lower(), folded, n=1, cutoff=0.5)
            hint = f" Did you mean {folded[nearest[0]]!r}?" if nearest else ""
            among = (
                f"The covariates are {', '.join(known)}." if known else "There are no covariates."
            )
            if any(not column.isidentifier() for column in known):
                among += " A name with spaces goes in `backticks`."
            raise DataError(
                f"The formula needs a column {name!r}, and there is none.{hint} {among}"
            )
        if (missing := np.asarray(frame[name].array.isna()) & wanted).any():
            others = f", and so are {missing.sum() - 1} more" if missing.sum() > 1 else ""
            raise DataError(
                f"{place(int(missing.argmax()))}: {name} is missing{others}. No row is dropped for "
                "you: fill it in, remove the row, or leave the column out of the formula."
            )


def build_design(formula: Formula, frame: pd.DataFrame, units: Array, place: Place) -> Design:
    """Evaluate a formula on rows that hold those numbers of units. The position is left at 0."""
    import pandas as pd

    columns, levels = {}, {}
    for name in formula.variables:
        column = frame[name]
        if column.dtype.kind in "mM":
            raise DataError(
                f"{name} holds dates. Turn it into a number, such as days since a start."
            )
        if column.dtype.kind in "biuf":
            columns[name] = column.to_numpy(dtype=float if column.dtype.kind in "bf" else np.int64)
        else:
            columns[name] = pd.Categorical(column).remove_unused_categories()
            levels[name] = list(columns[name].categories)
            if not 1 < len(levels[name]) <= _MOST_COLUMNS:
                raise DataError(_bad_levels(name, levels[name]))
    spec = formula.parsed
    if formula.functions.intersection(POOLING) and units.max() > 1:
        # Knots and means are those of the units, however these are grouped.
        repeats = np.ceil(units * min(1.0, _MOST_UNITS_WRITTEN_OUT / units.sum())).astype(np.intp)
        rows = np.arange(len(units)).repeat(repeats)
        each = {name: column[rows] for name, column in columns.items()}
        spec = _evaluate(formula, spec, each, lambda i: place(rows[i]))[2]
    values, terms, spec = _evaluate(formula, spec, columns, place)
    shares = units / units.sum()
    centre = shares @ values
    whitening = _whitening((values - centre) * np.sqrt(shares)[:, None], centre, terms)
    return Design(0, terms, centre, whitening, (values - centre) @ whitening, formula, spec, levels)


def _bad_levels(name: str, levels: list) -> str:
    if len(levels) == 1:
        return f"{name} is constant ({levels[0]!r} in every row): leave it out of the formula."
    return (
        f"{name} is text with {len(levels):,} different values, such as {levels[-1]!r}, and a "
        f"formula takes up to {_MOST_COLUMNS} levels. If it should be numeric, mend those cells."
    )


def _evaluate(
    formula: Formula, spec: Any, columns: dict[str, Any], place: Place
) -> tuple[Array, tuple[str, ...], Any]:
    """Return the columns but the intercept, their names, and the specification to repeat them."""
    terms = formula.variables
    if formula.is_sum and all(isinstance(columns[name], np.ndarray) for name in terms):
        # Formulaic would take a fifth of a small fit's time to copy these.
        values = np.array([columns[name] for name in terms], dtype=float).T
    else:
        values, spec = _by_formulaic(formula, spec, columns)
        terms = tuple(spec.column_names[1:])
    if not np.isfinite(values).all():
        row, term = np.argwhere(~np.isfinite(values))[0]
        raise DataError(f"{place(row)}: {terms[term]} is not a finite number there.")
    return values, terms, spec


def _by_formulaic(formula: Formula, spec: Any, columns: dict[str, Any]) -> tuple[Array, Any]:
    import formulaic
    import pandas as pd

    frame = pd.DataFrame(columns)
    # Arithmetic on whole numbers could wrap around, but their levels keep their plain names.
    if "C" not in formula.functions:
        frame = frame.astype({name: float for name in frame if frame[name].dtype.kind == "i"})
    try:
        with warnings.catch_warnings(), ieee_limits():
            warnings.simplefilter("error", formulaic.errors.DataMismatchWarning)
            matrix = formulaic.model_matrix(
                spec, frame, context=CONTEXT, output="numpy", na_action="ignore"
            )
    except formulaic.errors.DataMismatchWarning as error:
        unseen = (
            str(error)
            .partition("{")[2]
            .partition("}")[0]
            .replace("np.int64", "")
            .replace("np.float64", "")
        )
        raise DataError(
            f"The level {unseen} of {formula.text} does not occur in the data."
        ) from None
    except Exception as error:  # a function can refuse its arguments in any way
        raise DataError(f"The formula {formula.text!r} cannot be evaluated: {error}") from None
    return np.asarray(matrix, dtype=float)[:, 1:], matrix.model_spec


def _like_the_data(column: pd.Series, levels: list | None) -> Any:
    """Return a setting's values as numbers, or as the data's own levels."""
    import pandas as pd

    if levels is None:
        numbers = pd.to_numeric(column.replace({"True": 1, "False": 0}), errors="coerce")
        if numbers.isna().any():
            raise DataError(
                f"{column.name} must be a number, not {column[numbers.isna()].iloc[0]!r}."
            )
        return numbers.to_numpy(dtype=float)
    spelt = {str(level): level for level in levels}
    values = [value if value in levels else spelt.get(str(value), value) for value in column]
    if unseen := [value for value in values if value not in levels]:
        raise DataError(
            f"The level {unseen[0]!r} of {column.name} does not occur in the data, which have "
            f"{', '.join(spelt)}."
        )
    return pd.Categorical(values, categories=levels)


def _whitening(deviations: Array, centre: Array, terms: tuple[str, ...]) -> Array:
    """Return the matrix that makes the weighted deviations orthonormal, or name those at fault."""
    if not 0 < len(terms) <= _MOST_COLUMNS:
        cause = "are constant in these data" if not terms else f"make over {_MOST_COLUMNS} terms"
        raise DataError(f"The formula's columns {cause}.")
    spreads = np.linalg.norm(deviations, axis=0)
    if (constant := spreads <= _CONSTANT * np.abs(centre)).any():
        names = ", ".join(np.array(terms)[constant])
        raise DataError(f"{names}: constant in these data, so it has no effect to estimate.")
    triangle: Any = np.linalg.qr(deviations / spreads, mode="r")
    left = np.abs(np.append(np.diag(triangle), np.zeros(len(terms)))[: len(terms)])
    if (left < _COLLINEAR).any():
        last = int((left < _COLLINEAR).argmax())
        shares = np.linalg.solve(triangle[:last, :last], triangle[:last, last])
        others = ", ".join(np.array(terms[:last])[np.abs(shares) > 1e-6])
        raise DataError(
            f"{terms[last]} is collinear with {others} in these data, so their effects cannot be "
            "told apart. Leave one out."
        )
    return np.linalg.inv(triangle) / spreads[:, None]


def as_settings(covariates: Any, needed: Sequence[str]) -> tuple[pd.DataFrame, tuple[int, ...]]:
    """Return a table with a row for each setting, and the shape in which they were given."""
    import pandas as pd

    if isinstance(covariates, pd.DataFrame) and len(covariates):
        return covariates.reset_index(drop=True), (len(covariates),)
    if not isinstance(covariates, Mapping | pd.Series) or not len(covariates):
        wanted = f"a value for {', '.join(needed)}" if needed else "settings"
        raise DataError(f"covariates= must give {wanted}, as a dict or a DataFrame.")
    values = {name: np.array(value, dtype=object) for name, value in covariates.items()}
    shapes = {value.shape for value in values.values()} - {(), (1,)}
    if len(shapes) > 1 or any(len(shape) > 1 or not shape[0] for shape in shapes):
        raise DataError("Each covariate must be one value, or a list as long as the other lists.")
    shape = np.broadcast_shapes(*(value.shape for value in values.values()))
    columns = {name: np.broadcast_to(value, shape or 1).tolist() for name, value in values.items()}
    return pd.DataFrame(columns), shape
