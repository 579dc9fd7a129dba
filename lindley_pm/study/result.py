"""The result of a simulation study."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from lindley_pm.errors import MethodError, match_name
from lindley_pm.numerics.namespace import Array
from lindley_pm.safe_writing import PathLike, atomic_write
from lindley_pm.study import conclusions
from lindley_pm.study.plan import Plan
from lindley_pm.study.summary import cell_columns, most_accurate, split, table_rows
from lindley_pm.study.work import STUDY_STATUSES
from lindley_pm.workflow.arguments import checked_whole
from lindley_pm.workflow.display import Printable, ReadOnlyDict, aligned, decimals, number, wrapped
from lindley_pm.workflow.methods import method_name

if TYPE_CHECKING:
    import pandas as pd

_FIGURES, _SHARES = ("bias", "mse", "mse_all", "width"), ("coverage", "ok")
_OTHER_COLUMNS = ("replication", "n", "method", "eta", "status")


@dataclass(frozen=True, eq=False, repr=False)
class Study(Printable):
    """The immutable result of `simulate`.

    Attributes
    ----------
    family : str
    params : mapping
        The true values.
    replications : int
    seed : int
        The given one, or else one chosen at random.
    level, censoring : float
    conclusion : str
        The outcome in plain words.
    notes : tuple of str
        What is needed to read the table.
    """

    family: str
    params: Mapping[str, float]
    replications: int
    seed: int
    level: float
    censoring: float
    conclusion: str
    notes: tuple[str, ...]
    _plan: Plan
    _results: Array
    _rows: list[dict[str, Any]]

    @property
    def table(self) -> pd.DataFrame:
        """A row for each n, method, eta and parameter, with its true value.

        Over the `n_ok` fits that are ``ok``: mean, bias, relative_bias, variance and mse. Over
        all `n_estimates` estimates, one at a boundary being the end of its range: mse_all,
        median_bias and median_abs_error. Over all replications, of which `n_intervals` have an
        interval of the kind in `interval`: coverage and the median width. Each has its Monte
        Carlo standard error in ``<name>_se``. The shares of the statuses are ok, boundary,
        not_converged and failed.
        """
        import pandas as pd

        return pd.DataFrame(self._rows)

    @property
    def estimates(self) -> pd.DataFrame:
        """A row for each n, method, eta and replication.

        It holds the parameters, the status, and the limits ``<parameter>_lower`` and
        ``<parameter>_upper``. A parameter that runs to a boundary is the end of its range, which
        may be inf. One whose name is taken, such as eta, stands in ``<parameter>_estimate``.
        """
        import pandas as pd

        cells = pd.DataFrame(map(cell_columns, self._plan.cells))
        table = cells.loc[cells.index.repeat(self.replications)].reset_index(drop=True)
        table.insert(0, "replication", np.tile(np.arange(self.replications), len(cells)))
        status, estimates, lower, upper = split(self._results.reshape(len(table), -1).copy())
        for name, values in zip(self.params, estimates.T, strict=True):
            table[f"{name}_estimate" if name in _OTHER_COLUMNS else name] = values
        table["status"] = np.array(STUDY_STATUSES, dtype=object)[status.astype(np.intp)]
        for j, name in enumerate(self.params):
            table[f"{name}_lower"], table[f"{name}_upper"] = lower[:, j], upper[:, j]
        return table

    def best_eta(
        self, n: int | None = None, parameter: str | None = None, method: str | None = None
    ) -> float:
        """Return the eta with the smallest MSE, as Hamada et al. choose it.

        An eta competes only if it has at least 95% as many ``ok`` fits as the eta with the most.
        Those that compete are scored on the same samples: the ones where all of them are ``ok``.

        Parameters
        ----------
        n
            One of the sample sizes. By default their replications are pooled, so the smallest
            size weighs most.
        parameter
            Whose MSE counts. By default the sum over all, each relative to its true value.
        method
            ``"map"`` or ``"map_unconstrained"``. By default the first of them in the study.

        Raises
        ------
        MethodError
            If the study has no such method, or no ``ok`` fit to judge by.
        """
        cells, names = self._plan.cells, list(self.params)
        penalized = [cell.method for cell in cells if cell.eta is not None]
        if not penalized:
            raise MethodError("best_eta needs a study with map or map_unconstrained in methods.")
        method = penalized[0] if method is None else method_name(method)
        if method not in penalized:
            raise MethodError(f"This study does not vary eta for {method}. Use {penalized[0]}.")
        sizes = list(dict.fromkeys(cell.n for cell in cells))
        if n is not None and checked_whole(n, "n") not in sizes:
            raise ValueError(f"This study has n = {', '.join(map(str, sizes))}, not {n}.")
        if parameter is not None and parameter not in names:
            parameter = match_name(parameter, names, "parameter")
        which = range(len(names)) if parameter is None else [names.index(parameter)]

        places: dict[float, list[int]] = {}
        for i, cell in enumerate(cells):
            if cell.method == method and cell.eta is not None and n in (None, cell.n):
                places.setdefault(cell.eta, []).append(i)
        rivals = np.array([np.concatenate(self._results[own]) for own in places.values()])
        if (best := most_accurate(self._plan, rivals, which)) is None:
            raise MethodError(
                f"{method} has no ok fits by which to compare the values of eta. Try smaller "
                "values, larger samples or map_unconstrained."
            )
        return list(places)[best]

    def to_csv(self, path: PathLike, what: str = "table") -> None:
        """Write the ``"table"`` or the ``"estimates"`` to a CSV file, with every digit."""
        frame = getattr(self, match_name(what, ("table", "estimates"), "part of a study"))
        atomic_write(path, frame.to_csv(index=False, lineterminator="\n").encode())

    def __repr__(self) -> str:
        truth = ", ".join(f"{name}={number(value)}" for name, value in self.params.items())
        plural = "s" * (self.replications > 1)
        title = f"{self.family}({truth}): {self.replications:,} replication{plural}"
        rows = [["n", "method", "eta", "parameter", *_FIGURES, *_SHARES]]
        for row in self._rows:
            cells = [str(row["n"]), row["method"], number(row["eta"]), row["parameter"]]
            cells += [number(row[name], 3) for name in _FIGURES]
            rows.append(cells + [decimals(row[name], 3) for name in _SHARES])
        notes = "\n".join(map(wrapped, self.notes))
        parts = f"{title}, seed {self.seed}", aligned(rows, left=4), notes, wrapped(self.conclusion)
        return "\n\n".join(filter(None, parts))


def summarised(plan: Plan, results: Array, release: str) -> Study:
    """Return the study of complete results, begun by that release of the package."""
    rows = table_rows(plan, results)
    params = ReadOnlyDict(zip(plan.family.names, plan.truth, strict=True))
    settings = plan.replications, plan.seed, plan.level, plan.censoring
    words = conclusions.conclusion(plan, results, rows), conclusions.notes(plan, rows, release)
    return Study(plan.family.name, params, *settings, *words, plan, results, rows)
