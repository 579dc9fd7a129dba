"""The result of a comparison."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from lindley_pm.data import Lifetimes
from lindley_pm.errors import MethodError
from lindley_pm.workflow.display import Printable, Text, aligned, decimals, listed, wrapped
from lindley_pm.workflow.methods import POSTERIOR_METHODS
from lindley_pm.workflow.predictions.answer import Answer, Request, answer
from lindley_pm.workflow.predictions.average import Average, model_name
from lindley_pm.workflow.results.fit import Fit

if TYPE_CHECKING:
    import pandas as pd

_EVERY_ROW = {"elpd": 2, "se": 2, "elpd_diff": 2, "dse": 2, "weight": 2, "aic": 1, "ks": 3}
_LEADERS = {"share": 2, "elpd": 2, "elpd_diff": 2, "dse": 2, "aic": 1, "ks": 3}
_SHARE = (
    "Each row is a {}'s best fit. share: its posterior's part in the averaged answer. Those that "
    "are alike divide one part."
)


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Printable):
    """The immutable result of `compare`.

    Attributes
    ----------
    data : Lifetimes
    ic : {"loo", "waic"}
    seed : int
    fits : mapping
        The fits by ``(family, method)``, or with ``formula=`` by ``(family, method, formula)``. A
        row whose status is ``failed`` has none.
    best : Fit or None
        The highest-ranked fit with status ``ok``. If no ranked fit has it, the highest-ranked,
        and `conclusion` says that it cannot be trusted. None if nothing could be ranked.
    conclusion : str
        The outcome in plain words.
    notes : tuple of str
        What is needed to read the table.
    """

    data: Lifetimes
    ic: str
    seed: int
    fits: Mapping[tuple[str, ...], Fit]
    best: Fit | None
    conclusion: str
    notes: tuple[str, ...]
    _table: pd.DataFrame

    @property
    def table(self) -> pd.DataFrame:
        """A row for each family and method, the best predictor first.

        The columns are family, method, status, elpd, se, elpd_diff (from the first row, so at
        most 0), dse (its standard error), weight, loglik, aic, bic, ks and message. A fit that
        could not be made has the status ``failed``, and the reason as its message. With formulas,
        the column formula names them.
        """
        return self._table.copy()

    @property
    def weights(self) -> pd.Series:
        """Each family's share in `predict` and `forecast`, the largest first.

        With several formulas the index is (family, formula). A family that takes no part is
        absent, and ``attrs["notes"]`` says why. These are not the table's stacking weights.
        """
        import pandas as pd

        fits = self._average.fits
        index = pd.Index([fit.family for fit in fits], name="family")
        if self._several_formulas:
            pairs = [(fit.family, fit.formula or "1") for fit in fits]
            index = pd.MultiIndex.from_tuples(pairs, names=["family", "formula"])
        weights = pd.Series(self._average.weights, index, name="weight", copy=True)
        weights.attrs["notes"] = list(self._average.notes)
        return weights

    def predict(
        self,
        what: str,
        at: Any = None,
        level: float = 0.95,
        kind: str | None = None,
        *,
        given: float | None = None,
        covariates: Any = None,
    ) -> pd.DataFrame:
        """Predict as `PosteriorFit.predict` does, averaged over the families and formulas.

        The posteriors of the quantity itself are mixed by `weights`, so the interval allows for
        not knowing the family.

        Raises
        ------
        MethodError
            If the comparison has no posterior with the status ``ok``.
        """
        return self._average.predict(what, at, level, kind, given=given, covariates=covariates)

    def forecast(
        self,
        horizons: ArrayLike,
        level: float = 0.95,
        *,
        ages: ArrayLike | None = None,
        count: ArrayLike | None = None,
        covariates: Any = None,
    ) -> pd.DataFrame:
        """Count further failures as `Fit.forecast` does, averaged as in `predict`."""
        return self._average.forecast(
            horizons, level, ages=ages, count=count, covariates=covariates
        )

    def summary(
        self,
        level: float = 0.95,
        kind: str | None = None,
        *,
        quantiles: ArrayLike | None = None,
        at: ArrayLike | None = None,
        forecast: ArrayLike | None = None,
        covariates: Any = None,
        all_rows: bool = False,
    ) -> str:
        """Return the averaged B1, B10 and median life as text, and then the ranking.

        Without a posterior to average, the answer is the best fit's, and says so.

        Parameters
        ----------
        level, kind
            As in `predict`.
        quantiles, at, forecast
            More to answer: probabilities of failure, times for survival, and horizons.
        covariates
            The settings to answer at. By default some from the data.
        all_rows
            Whether to rank every fit, and not only each family's best.
        """
        request = Request(level, kind, quantiles, at, forecast, covariates)
        return Text(self._text(self._answer(request), all_rows))

    def __repr__(self) -> str:
        return self._plain_text

    @cached_property
    def _plain_text(self) -> str:
        return str(self.summary())

    @cached_property
    def _average(self) -> Average:
        tried = self._table[self._table["method"].isin(POSTERIOR_METHODS)]
        return Average.of(self.fits.values(), self.ic, map(model_name, tried.itertuples()))

    @property
    def _source(self) -> Average | Fit | None:
        """What answers: the average, or failing that the best fit."""
        try:
            return self._average
        except MethodError:
            return self.best

    @property
    def _several_formulas(self) -> bool:
        return "formula" in self._table and self._table["formula"].nunique() > 1

    def _answer(self, request: Request) -> Answer | None:
        if (source := self._source) is None:
            return None
        alone = isinstance(source, Fit) and self._table["family"].nunique() > 1
        try:
            found = answer(source, request, [self._why_alone()] if alone else [])
        except Exception as error:  # a user's own family can fail in any way
            if request.asks:
                raise
            return Answer([f"The answer could not be computed: {error}"], [], [], request.level)
        if isinstance(source, Average) and self._several_formulas:
            by_formula = self.weights.groupby("formula").sum().sort_values(ascending=False)
            words = [f"{_formula_name(name)} {share:.0%}" for name, share in by_formula.items()]
            found.sentences.append(f"By formula, the shares are: {listed(words)}.")
            if absent := sorted(set(self._table["formula"]) - {"1", *by_formula.index}):
                found.sentences.append(f"This answer ignores {listed(absent)}: see the notes.")
        return found

    def _why_alone(self) -> str:
        narrow = "They are too narrow, because the family was chosen from the same data"
        if self._table["method"].isin(POSTERIOR_METHODS).any():
            return f"{narrow}. No posterior could be averaged: see the notes."
        return f"{narrow}: add quadrature or nuts to the methods for an average."

    def _ranking(self, all_rows: bool) -> tuple[list[list[str]], int, list[str]]:
        """Return the table as text under a header, how many columns hold words, and its notes."""
        table, places, notes = self._table, _EVERY_ROW, list(self.notes)
        words = ["family", *["formula"] * self._several_formulas, "method", "status"]
        if not all_rows:
            table, places = self._leaders(), dict(_LEADERS)
            absent = {"weight", "boundary", "not_converged"} - set(table["status"])
            notes = [note for note in notes if note.partition(":")[0] not in absent]
            if table["share"].isna().all():
                del places["share"]
            else:
                notes.insert(0, _SHARE.format("model" if self._several_formulas else "family"))
        rows = [
            [*(str(row[name]) for name in words), *(decimals(row[n], p) for n, p in places.items())]
            for row in table.to_dict("records")
        ]
        return [[*words, *places], *rows], len(words), notes

    def _leaders(self) -> pd.DataFrame:
        """Return each model's best row that can be trusted, or else its best, with its share."""
        table, source = self._table, self._source
        table = table.assign(model=[model_name(row) for row in table.itertuples()])
        doubtful = table["elpd"].isna() * 2 + (table["status"] != "ok")
        leaders = table.loc[doubtful.sort_values(kind="stable").index].drop_duplicates("model")
        shares = {}
        if isinstance(source, Average):
            shares = dict(zip(map(model_name, source.fits), source.weights, strict=True))
        return leaders.assign(share=leaders["model"].map(shares).astype(float)).sort_index()

    def _text(self, found: Answer | None, all_rows: bool, read: str = "") -> str:
        rows, left, notes = self._ranking(all_rows)
        read = read or self.data.describe()
        parts = [found.text() if found else "", read, aligned(rows, left)]
        parts += ["\n".join(map(wrapped, notes)), wrapped(self.conclusion)]
        return "\n\n".join(filter(None, parts))


def _formula_name(formula: object) -> str:
    return "no covariate" if formula == "1" else str(formula)
