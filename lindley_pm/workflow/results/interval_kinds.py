"""The kinds of interval around a point estimate, for one sample."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from lindley_pm.classical import bootstrap, covariance
from lindley_pm.classical.estimates import BOUNDARY, NOT_CONVERGED, Estimates
from lindley_pm.classical.estimator import LIKELIHOOD_METHODS, Estimator
from lindley_pm.classical.objectives import DISTANCES
from lindley_pm.data.rows import Rows
from lindley_pm.errors import MethodError, match_name
from lindley_pm.model.samples import Samples
from lindley_pm.numerics.namespace import Array
from lindley_pm.workflow.arguments import checked_whole
from lindley_pm.workflow.methods import POSTERIOR_METHODS

LIKELIHOOD_KINDS = {"profile": "profile likelihood", "wald": "Wald", "wald_plain": "plain Wald"}
BOOTSTRAP_KINDS = {"bootstrap": "percentile", "basic": "basic", "bca": "BCa"}
POSTERIOR_KINDS = {"eti": "equal-tailed credible", "hdi": "highest-density credible"}
_SYNONYMS = {"percentile": "bootstrap", "equal_tailed": "eti"}
_MOST_JACKKNIFE_ROWS = 2_000
_MOST_ROWS_UNASKED = 5_000  # a bootstrap of more takes minutes


def interval_kind(kind: str, allowed: list[str], context: str) -> str:
    """Return the kind's own spelling, or raise an error that names the allowed ones."""
    known = [*LIKELIHOOD_KINDS, *BOOTSTRAP_KINDS, *POSTERIOR_KINDS, *_SYNONYMS]
    kind = match_name(kind, known, "kind of interval")
    kind = _SYNONYMS.get(kind, kind)
    if kind not in allowed:
        raise MethodError(f"A {kind} interval does not suit {context}. Use {', '.join(allowed)}.")
    return kind


def kinds_of(method: str) -> list[str]:
    """Return the kinds of interval that a method has, the default first."""
    if method in POSTERIOR_METHODS:
        return list(POSTERIOR_KINDS)
    return [*(LIKELIHOOD_KINDS if method in LIKELIHOOD_METHODS else ()), *BOOTSTRAP_KINDS]


def chosen_kind(
    kind: str | None,
    allowed: list[str],
    context: str,
    resampling: str | None,
    information: str | None = None,
) -> str:
    """Return the kind asked for, or else the first that uses the options given."""
    if resampling is not None and information is not None:
        raise MethodError("resampling= is for a bootstrap and information= for Wald: give one.")
    if resampling is not None:
        allowed, context = list(BOOTSTRAP_KINDS), "resampling="
    elif information is not None:
        interval_kind("wald", allowed, context)
        allowed, context = ["wald", "wald_plain"], "information="
    return interval_kind(allowed[0] if kind is None else kind, allowed, context)


class Estimated(NamedTuple):
    """One sample with its estimate."""

    estimator: Estimator
    rows: Rows
    samples: Samples  # the rows by kind
    estimates: Estimates

    @property
    def limits(self) -> dict[str, float]:
        """The end of its range that each runaway parameter tends to."""
        model, estimates = self.estimator.model, self.estimates
        ends = zip(model.names, estimates.limits(model)[:, 0], estimates.params[:, 0], strict=True)
        return {name: float(end) for name, end, value in ends if end != value and not np.isnan(end)}

    def root(self, information: str) -> Array:
        """Return the covariance's root, which is NaN unless the optimum is interior."""
        estimator, samples = self.estimator, self.samples
        if estimator.method not in LIKELIHOOD_METHODS:
            raise MethodError(
                f"The information gives standard errors for {', '.join(LIKELIHOOD_METHODS)} "
                f"only. For {estimator.method}, interval() uses the bootstrap."
            )
        if match_name(information, ("observed", "expected"), "information") == "observed":
            root = covariance.observed_root(estimator.objective, samples, self.estimates)
        elif samples.kinds == {"exact"}:
            root = covariance.expected_root(estimator.model.family, self.estimates, samples.units)
        else:
            raise MethodError(
                "The expected information is that of complete data, and would overstate the "
                'precision here. Use information="observed".'
            )
        return covariance.interior_only(root, self.estimates)

    def bootstrap(
        self,
        statistic: Callable[[Estimates], Array],
        finite_statistic: Callable[[Array], Array],
        level: float,
        kind: str,
        resampling: str | None,
        replications: int,
        seed: int,
        asked: bool = True,
    ) -> tuple[Array, str, dict[str, Any]]:
        """Return the limits of a statistic, the interval's name, and what became of the refits.

        `finite_statistic` takes parameters, and gives the jackknife numbers it can average.
        A long bootstrap runs only if it was `asked` for by name.
        """
        estimator, rows, _, estimates = self
        asked = asked or resampling is not None
        resampling = match_name(resampling or "nonparametric", bootstrap.RESAMPLINGS, "resampling")
        words, estimate = (
            f"{BOOTSTRAP_KINDS[kind]} {resampling} bootstrap",
            statistic(estimates)[:, 0],
        )
        replications = checked_whole(replications, "replications", 2)
        if kind == "bca" and rows.width > _MOST_JACKKNIFE_ROWS:
            raise MethodError(
                f"BCa refits once per distinct row, and stops at {_MOST_JACKKNIFE_ROWS:,} rows. "
                'At this size use kind="bootstrap".'
            )
        if reason := self._why_no_bootstrap(resampling, asked):
            return np.full((2, len(estimate)), np.nan), words, {"notes": [reason]}
        rng, params = np.random.default_rng(seed), estimates.params[:, 0]
        refits = bootstrap.refit_resamples(estimator, rows, params, resampling, replications, rng)
        replicates = statistic(refits)
        if kind == "bca":
            others = bootstrap.refit_without(estimator, rows, np.arange(rows.width))
            jackknife = finite_statistic(others.params)
            limits = bootstrap.bca_limits(replicates, estimate, jackknife, rows.units, level)
        elif kind == "basic":
            limits = bootstrap.basic_limits(replicates, estimate, level)
        else:
            limits = bootstrap.percentile_limits(replicates, level)

        counts = np.bincount(refits.status, minlength=3)
        boundary, unverified = int(counts[BOUNDARY]), int(counts[NOT_CONVERGED])
        notes = [
            f"Of {replications} refits, {boundary} hit a boundary and {unverified} did not "
            "converge. All are counted, at the values where they ended."
        ]
        if np.isnan(limits).any():
            notes.append(f"A {BOOTSTRAP_KINDS[kind]} limit is undefined here: use the percentile.")
        if estimates.status[0] == BOUNDARY:
            notes.append("Around a fit at a boundary, a bootstrap interval can be far too narrow.")
        details = {
            "resampling": resampling,
            "replications": replications,
            "n_boundary": boundary,
            "n_not_converged": unverified,
            "seed": seed,
            "notes": notes,
        }
        return limits, words, details

    def _why_no_bootstrap(self, resampling: str, asked: bool) -> str | None:
        rows = self.rows
        if not np.isfinite(self.estimates.value[0]):
            return "There is no estimate to resample around."
        if resampling == "nonparametric" and rows.width == 1:
            return 'All units are equal, so every resample is too. Use resampling="parametric".'
        size = rows.units.sum() if self.estimator.method in DISTANCES else rows.width
        if size > _MOST_ROWS_UNASKED and not asked:
            return (
                f"With over {_MOST_ROWS_UNASKED:,} rows it is slow, so it runs only on request: "
                'give kind="bootstrap" (--interval bootstrap).'
            )
        return None
