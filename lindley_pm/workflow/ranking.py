"""The table of a comparison, and what it means in words."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lindley_pm.data.merging import Merged
from lindley_pm.numerics.namespace import Array, ieee_limits
from lindley_pm.workflow.display import decimals, listed
from lindley_pm.workflow.results.elpd import Elpd, standard_error_of_sum
from lindley_pm.workflow.results.fit import Fit, model_label

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = "family method status elpd se elpd_diff dse weight loglik aic bic ks message"
_MOST_STACKED_UNITS = 20_000
_CLEAR_GAP = 4.0  # a smaller difference in elpd is not judged by its standard error
_MOST_NAMED = 4
_STACKING_TOLERANCE, _MOST_STACKING_STEPS = 1e-6, 100  # the first in elpd for each unit
_STEP_SHARES = 0.5 ** np.arange(20.0)[:, None]


class Entry(NamedTuple):
    """One family and method: its fit and score, as far as they could be had."""

    family: str
    method: str
    fit: Fit | None
    score: Elpd | None
    error: Exception | None
    formula: str | None = None  # None in a comparison without any

    @property
    def key(self) -> tuple[str, ...]:
        """What `Comparison.fits` knows the entry by."""
        return (self.family, self.method) + ((self.formula,) if self.formula else ())

    @property
    def model(self) -> str:
        """The family and its formula, in words."""
        return model_label(self.family, self.formula, {})

    @property
    def label(self) -> str:
        """The entry in words."""
        return f"{self.model} by {self.method}"

    @property
    def status(self) -> str:
        """The fit's status, or "failed"."""
        return "failed" if self.fit is None else self.fit.status

    @property
    def elpd(self) -> float:
        """The score, or NaN."""
        return math.nan if self.score is None else self.score.elpd

    @property
    def values(self) -> Array:
        """The score of each distinct row."""
        assert self.score is not None
        return self.score._values

    @property
    def caveat(self) -> str:
        """Why the entry has no fit, no score, or a doubtful score."""
        if self.error is None:
            warning = (self.score.warning or "") if self.score else ""
            if math.isfinite(self.elpd):
                return warning
            cause = "was given no chance" if self.elpd < 0 else "has no finite score"
            return f"Not ranked. {warning or f'A unit that was left out {cause}.'}"
        unexpected = not isinstance(self.error, ValueError)
        reason = " ".join(f"{type(self.error).__name__}: {self.error}".split())
        reason = reason if unexpected else str(self.error)
        return reason if self.fit is None else f"Not ranked. {reason}"


def rank(entries: Sequence[Entry], sample: Merged) -> tuple[list[Entry], pd.DataFrame]:
    """Return the entries in order, and their table. Those without a score follow, by AIC."""
    import pandas as pd

    from lindley_pm.workflow.goodness.pvalues import ks_distances

    ranked = sorted((e for e in entries if math.isfinite(e.elpd)), key=lambda e: -e.elpd)
    others = [e for e in entries if not math.isfinite(e.elpd)]
    others.sort(key=lambda e: math.inf if e.fit is None or math.isnan(e.fit.aic) else e.fit.aic)
    fits = [e.fit for e in entries if e.fit is not None]
    distances = ks_distances(((f._model, f._values) for f in fits), sample.rows)
    ks, weights, records = dict(zip(fits, distances, strict=True)), _weights(ranked, sample), []
    for i, entry in enumerate(ordered := ranked + others):
        record: dict[str, Any] = {
            "family": entry.family,
            "formula": entry.formula,
            "method": entry.method,
        }
        record |= {"status": entry.status, "elpd": entry.elpd, "message": entry.caveat}
        if (fit := entry.fit) is not None:
            record |= {"loglik": fit.loglik, "aic": fit.aic, "bic": fit.bic, "ks": ks[fit]}
            remarks = [fit.message] * (fit.status != "ok") + [entry.caveat]
            record["message"] = " ".join(remarks).strip()
        if i < len(ranked):
            record["se"] = standard_error_of_sum(entry.values, sample.rows.units)
            record["elpd_diff"], record["dse"] = _gap(entry, ranked[0], sample)
            record["weight"] = weights[i]
        records.append(record)
    columns = _COLUMNS.split()
    columns[1:1] = ["formula"] * any(entry.formula for entry in entries)
    return ordered, pd.DataFrame(records, columns=columns)


def best_of(entries: Sequence[Entry]) -> Entry | None:
    """Return the first ranked entry that is `ok`, or failing that the first ranked."""
    ranked = [entry for entry in entries if math.isfinite(entry.elpd)]
    return next((entry for entry in ranked if entry.status == "ok"), next(iter(ranked), None))


def conclusion(entries: Sequence[Entry], best: Entry | None, sample: Merged, ic: str) -> str:
    """Say which fit predicts best, how clearly, and which families had no part in the ranking."""
    ranked = [entry for entry in entries if math.isfinite(entry.elpd)]
    scored = {entry.model for entry in ranked}
    text = "No fit could be ranked, so none is named best."
    if best is not None:
        text = _verdict(ranked, best, sample, ic)
    if left := list(dict.fromkeys(entry.model for entry in entries if entry.model not in scored)):
        text += f" This says nothing about {listed(left)}, which could not be ranked."
    return text


def _verdict(ranked: Sequence[Entry], best: Entry, sample: Merged, ic: str) -> str:
    score = f"{ic.upper()} elpd {decimals(best.elpd)}"
    if best.status != "ok":
        return (
            f"No ranked fit can be trusted. {best.label} predicts best ({score}), but its status "
            f"is {best.status}."
        )
    sentences = [f"{best.label} predicts best ({score})."]
    if (top := ranked[0]) is not best:
        sentences = [
            f"Of the fits that can be trusted, {best.label} predicts best ({score}).",
            f"{top.label} scores higher, but its status is {top.status}.",
        ]
    if best.caveat:
        sentences.append(best.caveat)
    sentences += _on_formulas(ranked, best, sample)
    rivals = [e for e in ranked if e.family != best.family and e.formula == best.formula]
    gaps = ((entry.family, *_gap(entry, best, sample)) for entry in rivals)
    close = list(dict.fromkeys(name for name, gap, se in gaps if _is_close(gap, se)))
    if len(close) > _MOST_NAMED:
        close[_MOST_NAMED - 1 :] = [f"{len(close) - _MOST_NAMED + 1} other families"]
    if close:
        subject = "it" if len(sentences) == 1 else best.family
        sentences.append(
            f"These data cannot tell {subject} apart from "
            f"{listed(close)} (within {_CLEAR_GAP:g} in elpd, or 2 standard errors)."
        )
    elif rivals and rivals[0].elpd < best.elpd:
        same = " with that formula" * bool(best.formula)
        sentences.append(f"Every other ranked family is clearly worse{same}.")
    return " ".join(sentences)


def _is_close(gap: float, se: float) -> bool:
    return abs(gap) < max(_CLEAR_GAP, 2 * se)


def _on_formulas(ranked: Sequence[Entry], best: Entry, sample: Merged) -> list[str]:
    """Set the best fit against the best one of each other formula."""
    leaders: dict[str | None, Entry] = {}
    for entry in sorted(ranked, key=lambda entry: entry.status != "ok"):
        leaders.setdefault(entry.formula, entry)
    sentences = []
    for formula, entry in leaders.items():
        if formula != best.formula:
            gap, se = _gap(entry, best, sample)
            subject = "without covariates" if formula == "1" else f"with {formula}"
            verdict = "which chance could explain" if _is_close(gap, se) else "a clear difference"
            side = "lower" if gap <= 0 else "higher"
            sentences.append(
                f"The best fit {subject} scores {decimals(abs(gap), 1)} {side} "
                f"(standard error {decimals(se, 1)}), {verdict}."
            )
    return sentences


def notes(entries: Sequence[Entry], weights: pd.Series, sample: Merged) -> tuple[str, ...]:
    """Explain the statuses that occur, and give each reason once with the rows that share it."""
    statuses, lines = {entry.status for entry in entries}, []
    if "boundary" in statuses:
        lines.append(
            "boundary: the method has no interior optimum. The row's figures are those of the "
            "limiting law, or of the end of the search, and its parameters are not estimates."
        )
    if "not_converged" in statuses:
        lines.append("not_converged: the fit failed its checks, so do not rely on its figures.")
    if any(entry.score and "approximation" in entry.score.method for entry in entries):
        lines.append("At this size, point estimates leave units out by a one-step approximation.")
    if sample.data.n > _MOST_STACKED_UNITS:
        lines.append("At this size, the weights are pseudo-BMA weights instead of stacking.")
    elif math.isfinite(entries[0].elpd) and weights.isna().all():
        lines.append("weight: the search for the best blend did not converge, so none is given.")
    elif weights.notna().any() and weights.idxmax() != 0:
        lines.append("weight: a fit's share in the best blend of all fits, and not a ranking.")
    if etas := {getattr(entry.fit, "eta", None) for entry in entries} - {None, 1.0}:
        lines.append(f"The penalty has the weight eta = {etas.pop():g}.")
    known = {e.family: e.fit.fixed for e in entries if e.fit is not None and e.fit.fixed}
    if labels := [model_label(family, None, fixed) for family, fixed in known.items()]:
        lines.append(f"With fixed values: {listed(labels)}.")
    sharing: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        if entry.caveat:
            name = rf"(?<!\w){re.escape(entry.family)}(?!\w)"
            sharing[re.sub(name, "the family", entry.caveat)].append(entry)
    return (*lines, *(f"{_named(group)}: {caveat}" for caveat, group in sharing.items()))


def _named(group: Sequence[Entry]) -> str:
    families = list(dict.fromkeys(entry.model for entry in group))
    methods = list(dict.fromkeys(entry.method for entry in group))
    if len(group) == len(families) * len(methods):
        return f"{listed(families)} by {listed(methods)}"
    return f"{len(group)} rows" if len(group) > _MOST_NAMED else listed([e.label for e in group])


def _gap(entry: Entry, reference: Entry, sample: Merged) -> tuple[float, float]:
    difference = entry.values - reference.values
    return entry.elpd - reference.elpd, standard_error_of_sum(difference, sample.rows.units)


def _weights(ranked: Sequence[Entry], sample: Merged) -> Array:
    if len(ranked) < 2 or sample.data.n > _MOST_STACKED_UNITS:
        odds = np.exp([entry.elpd - ranked[0].elpd for entry in ranked])
        return odds / odds.sum()
    values = np.array([entry.values for entry in ranked])
    # The weights do not change, and exp() then neither overflows nor underflows for all at once.
    return _best_blend(np.exp(values - values.max(axis=0)), sample.rows.units / sample.data.n)


def _best_blend(densities: Array, shares: Array) -> Array:
    """Return the stacking weights for densities of (fits, rows), or NaN if they are not found."""
    from scipy.optimize import nnls

    weights, root = np.full(len(densities), 1.0 / len(densities)), np.sqrt(shares)
    for _ in range(_MOST_STACKING_STEPS):
        ratios = densities / (weights @ densities)
        # The score is concave, so the steepest slope bounds what any other blend could gain.
        if (ratios @ shares).max() < 1.0 + _STACKING_TOLERANCE:
            return weights
        # Newton's step is a least-squares problem (Wang 2007); the last row holds the sum at 1.
        system = np.vstack([(ratios * root).T, np.full(len(weights), 1e4)])
        aim = nnls(system, np.append(2.0 * root, 1e4), maxiter=100 * len(weights))[0]
        tried = weights + _STEP_SHARES * (aim / aim.sum() - weights)
        with ieee_limits():
            weights = tried[(np.log(tried @ densities) @ shares).argmax()]
    return np.full(len(weights), np.nan)
