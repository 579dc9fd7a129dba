"""The result of a classical method."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from lindley_pm.classical import covariance
from lindley_pm.classical.estimates import BOUNDARY, NOT_CONVERGED, cut_short
from lindley_pm.classical.estimator import LIKELIHOOD_METHODS, Estimator
from lindley_pm.classical.leave_one_out import leave_one_out
from lindley_pm.classical.objectives import PENALIZED
from lindley_pm.classical.profile_intervals import profile_limits, profile_points
from lindley_pm.errors import DataError, MethodError, match_name
from lindley_pm.numerics.namespace import Array
from lindley_pm.workflow.arguments import Seed, checked_share, checked_whole
from lindley_pm.workflow.display import ReadOnlyDict, number
from lindley_pm.workflow.predictions import reach
from lindley_pm.workflow.predictions.average import unreachable
from lindley_pm.workflow.predictions.quantities import Quantity
from lindley_pm.workflow.predictions.question import Question
from lindley_pm.workflow.predictions.settings import checked_settings
from lindley_pm.workflow.results.elpd import Elpd
from lindley_pm.workflow.results.fit import Fit, interval_table
from lindley_pm.workflow.results.interval_kinds import (
    BOOTSTRAP_KINDS,
    LIKELIHOOD_KINDS,
    Estimated,
    chosen_kind,
    interval_kind,
    kinds_of,
)
from lindley_pm.workflow.results.messages import SPIKE, spikes_at_zero

if TYPE_CHECKING:
    import pandas as pd

_WALD_FROM_ROWS = 20_000  # a profile costs about ten fits, and by now equals the Wald interval


@dataclass(frozen=True, eq=False, repr=False)
class PointFit(Fit):
    """A point estimate, with all that `Fit` has."""

    _estimated: Estimated

    @property
    def limits(self) -> Mapping[str, float]:
        return ReadOnlyDict(self._estimated.limits)

    @property
    def eta(self) -> float | None:
        """The weight of the Jeffreys penalty, or None if the method has no penalty."""
        return self._refitter.eta if self.method in PENALIZED else None

    @property
    def trace(self) -> Array | None:
        """The log-likelihood after each step of EM, or None for another method."""
        trace = self._estimated.estimates.trace
        return None if trace is None else trace.copy()

    def covariance(self, information: str = "observed") -> pd.DataFrame:
        """Return the large-sample covariance of a likelihood estimate: NaN unless it is `ok`.

        Parameters
        ----------
        information
            ``"observed"``, the curvature of the (penalized) log-likelihood, or ``"expected"``,
            for complete data only.
        """
        import pandas as pd

        root, names = self._published_root(information), list(self.params)
        return pd.DataFrame(root @ root.T, index=names, columns=names)

    def standard_errors(self, information: str = "observed") -> pd.Series:
        """Return the square roots of the diagonal of `covariance`."""
        import pandas as pd

        errors = np.linalg.norm(self._published_root(information), axis=1)
        return pd.Series(errors, index=list(self.params), name="standard error")

    def confidence_ellipse(
        self,
        level: float = 0.95,
        *,
        parameters: Sequence[str] | None = None,
        information: str = "observed",
        points: int = 200,
    ) -> pd.DataFrame:
        """Return points around the joint Wald region of two parameters, as in Yilmaz et al.

        Parameters
        ----------
        level
        parameters
            Two names. By default the first two.
        information
            As in `covariance`.
        points
            How many points trace the outline. It can leave the parameters' ranges.
        """
        import pandas as pd

        names = [match_name(n, self.params, "parameter") for n in parameters or self.params]
        names = names if parameters else names[:2]
        if len(names) != 2 or names[0] == names[1]:
            raise MethodError("An ellipse needs two parameters. Use interval() for one.")
        if self.status != "ok":
            raise MethodError(f"An ellipse needs an interior maximum. {self.message}")
        chosen = [list(self.params).index(name) for name in names]
        factor = np.linalg.qr(self._published_root(information)[chosen].T, mode="r")
        radius = np.sqrt(-2.0 * np.log1p(-checked_share(level)))
        angle = np.linspace(0.0, 2.0 * np.pi, checked_whole(points, "points", 4))
        circle = radius * np.column_stack([np.cos(angle), np.sin(angle)])
        return pd.DataFrame(self._values[chosen] + circle @ factor, columns=names)

    def interval(
        self,
        level: float = 0.95,
        kind: str | None = None,
        *,
        information: str | None = None,
        resampling: str | None = None,
        replications: int = 2000,
        seed: Seed = None,
    ) -> pd.DataFrame:
        """Return a confidence interval for each parameter.

        Parameters
        ----------
        level
        kind
            For a likelihood method: ``"profile"`` (the default, up to 20,000 distinct rows),
            ``"wald"`` (on the log or logit scale, so inside the range) or ``"wald_plain"``.
            For any method: ``"bootstrap"`` (percentile; the others' default), ``"basic"`` or
            ``"bca"``. Beyond 5,000 rows a bootstrap runs only if it is named.
        information
            As in `covariance`. Giving it asks for a Wald interval.
        resampling
            ``"nonparametric"`` (the default) resamples the units. ``"parametric"`` draws from the
            fit, and censors the draws as the data were. Giving it asks for a bootstrap.
        replications
            The size of the bootstrap.
        seed
            By default the fit's own.

        Returns
        -------
        DataFrame
            Columns lower and upper. An open end is the edge of the range. ``attrs`` holds
            `kind`, `level` and `notes`, and for a bootstrap `n_boundary` and `n_not_converged`.
        """
        level, model, estimated = checked_share(level), self._model, self._estimated
        kinds, asked = kinds_of(self.method), kind is not None
        details: dict[str, Any] = {}
        if "wald" in kinds and self.status == "ok" and estimated.rows.width > _WALD_FROM_ROWS:
            kinds.sort(key=lambda name: name != "wald")
        kind = chosen_kind(kind, kinds, self.method, resampling, information)
        if kind in BOOTSTRAP_KINDS:
            options = level, kind, resampling, replications, self._seed(seed), asked
            limits, words, details = estimated.bootstrap(
                lambda estimates: estimates.limits(model), lambda params: params, *options
            )
        elif kind == "profile":
            objective, samples = estimated.estimator.objective, estimated.samples
            limits = profile_limits(objective, samples, estimated.estimates, level)[..., 0]
            if spikes_at_zero(estimated):
                limits[:] = np.nan
            words = "penalized " * bool(objective.penalty_weight) + LIKELIHOOD_KINDS[kind]
        else:
            information = information or "observed"
            root, params = estimated.root(information), estimated.estimates.params
            limits = covariance.wald_limits(model, params, root, level, kind != "wald")[..., 0]
            words, details = LIKELIHOOD_KINDS[kind], {"information": information}
        if kind in LIKELIHOOD_KINDS and np.isnan(limits).any():
            details["notes"] = ["It needs an interior maximum, so it is undefined here."]
        columns = {"lower": limits[0], "upper": limits[1]}
        return interval_table(columns, list(self.params), level, kind, words, **details)

    def profile(self, parameter: str, at: ArrayLike) -> pd.DataFrame:
        """Return the profile of a likelihood fit: one parameter held, and the others at their best.

        Returns
        -------
        DataFrame
            A row for each value in `at`: every parameter, and as ``relative`` the (penalized)
            log-likelihood less that of the fit. That is NaN where the others have no maximum.
        """
        import pandas as pd

        interval_kind("profile", kinds_of(self.method), self.method)
        which = self._model.names.index(match_name(parameter, self.params, "parameter"))
        domain, values = self._model.parameters[which].domain, np.array(at, dtype=float, ndmin=1)
        if values.ndim > 1 or not domain.contains(values).all():
            raise ValueError(f"at= must be a list of values with {domain.describe(parameter)}.")
        estimator, _, samples, estimates = self._estimated
        params, heights = profile_points(estimator.objective, samples, estimates, which, values)
        table = pd.DataFrame(params.T, columns=list(self.params))
        return table.assign(relative=heights - estimates.value[0])

    def predict(
        self,
        what: str,
        at: Any = None,
        level: float = 0.95,
        kind: str | None = None,
        *,
        given: float | None = None,
        covariates: Any = None,
        resampling: str | None = None,
        replications: int = 2000,
        seed: Seed = None,
    ) -> pd.DataFrame:
        """Return survival, hazard, quantiles or a mean, with a confidence interval.

        Parameters
        ----------
        what, at, level, given, covariates
            As in `PosteriorFit.predict`.
        kind
            For a likelihood fit ``"profile"`` (the default, up to 20,000 distinct rows), which
            holds at a boundary too, or ``"wald"``, the delta method on the log scale (for
            survival, of the cumulative hazard). For any fit ``"bootstrap"`` (the others'
            default), ``"basic"`` or ``"bca"``.
        resampling, replications, seed
            As in `interval`.

        Returns
        -------
        DataFrame
            A row for each setting and point; columns estimate, lower and upper; ``attrs`` as in
            `interval`. An open end is the end of the quantity's range, such as inf.
        """
        level, estimated = checked_share(level), self._estimated
        settings = checked_settings(covariates, self._model.variables, self.data)
        question = Question.of(self._model.family, what, at, given, settings)
        quantity, details = Quantity.of(self, question), {}
        if self.status == "ok" and not quantity.reachable(self._values):
            raise unreachable(question.age)
        kinds, asked = self._prediction_kinds(quantity, level), kind is not None
        kind = chosen_kind(kind, kinds, f"this prediction by {self.method}", resampling)
        estimate = quantity(self._values[:, None])[:, 0]
        if kind == "profile":
            estimate, limits = (found := quantity.profiled(estimated, level))[0], found[1:]
            penalized = bool(estimated.estimator.objective.penalty_weight) and self.status == "ok"
            words = "penalized " * penalized + LIKELIHOOD_KINDS[kind]
            if np.isnan(limits).any():
                details["notes"] = ["The likelihood has no top to measure the interval from."]
        elif kind == "wald":
            root, words = estimated.root("observed")[0], "Wald (delta method)"
            limits = quantity.bounded(
                covariance.delta_limits(self._model, self._values, root, quantity.unbounded, level)
            )
        else:
            options = level, kind, resampling, replications, self._seed(seed), asked
            limits, words, details = estimated.bootstrap(
                lambda estimates: quantity(estimates.params), quantity, *options
            )
        beyond = reach.time_notes(self.data, reach.times_of(question, estimate), averaged=False)
        details["notes"] = (
            details.get("notes", []) + reach.setting_notes(self.data, settings) + beyond
        )
        columns = {"estimate": estimate, "lower": limits[0], "upper": limits[1]}
        return interval_table(columns, question.index(), level, kind, words, **details)

    def _prediction_kinds(self, quantity: Quantity, level: float) -> list[str]:
        """Return the kinds of interval that suit a prediction, the default first."""
        kinds = ["profile"] * (self.method in LIKELIHOOD_METHODS and self.status != "not_converged")
        regular = kinds and self.status == "ok" and not quantity.stepped
        if regular and (not quantity.may_diverge or self._stays_finite(quantity, level)):
            kinds.insert(int(self.n_distinct <= _WALD_FROM_ROWS), "wald")
        return [*kinds, *BOOTSTRAP_KINDS]

    def _stays_finite(self, quantity: Quantity, level: float) -> bool:
        """Say whether the quantity is finite with each parameter at either of its Wald limits."""
        params, root = self._values[:, None], self._estimated.root("observed")
        ends = covariance.wald_limits(self._model, params, root, level, plain=False)
        moved = np.hstack([np.where(np.eye(len(params)), end, params) for end in ends])
        return bool(np.isfinite(quantity(moved)).all())

    def _elpd(self, criterion: str) -> Elpd:
        if criterion == "waic":
            raise MethodError("WAIC needs a posterior: use nuts or quadrature, or loo().")
        return self._left_out

    @cached_property
    def _left_out(self) -> Elpd:
        if spikes_at_zero(self._estimated):
            raise DataError(SPIKE)
        values, in_sample, statuses, n_cut_short, n_strayed, approximate = leave_one_out(
            *self._estimated
        )
        counts, notes, warning = np.bincount(statuses, minlength=3), [], None
        if counts[BOUNDARY]:
            notes.append(
                f"{counts[BOUNDARY]} of {len(statuses)} refits hit a boundary, and predict with "
                "the law there, or by the likelihood alone where the penalty leads to none."
            )
        if n_strayed:
            notes.append(
                f"{n_strayed} refits left the fit's peak, and score as the fit itself does."
            )
        if n_cut_short:
            warning = (
                f"{n_cut_short} leave-one-out refits ran to the end of the search, so elpd depends "
                "on where that lies."
            )
        elif cut_short(self._model, self._estimated.estimates)[0]:
            warning = "The fit ran to the end of the search, so elpd depends on where that lies."
        if counts[NOT_CONVERGED]:
            warning = f"{counts[NOT_CONVERGED]} leave-one-out refits did not converge."
        if not np.isfinite(values).all():
            warning = "A unit is impossible under the fit to the others, so elpd is not finite."
        method = "leave-one-out by " + ("a one-step approximation" if approximate else "refits")
        return Elpd(method, warning, tuple(notes), self._sample, values, in_sample)

    @property
    def _refitter(self) -> Estimator:
        return self._estimated.estimator

    @property
    def label(self) -> str:
        return super().label + ("" if self.eta in (None, 1.0) else f" (eta = {self.eta:g})")

    def _published_root(self, information: str) -> Array:
        slopes = covariance.link_slopes(self._model, self._values)
        return slopes[:, None] * self._estimated.root(information)[0]

    def _columns(self) -> dict[str, Sequence[str]]:
        columns: dict[str, Sequence[str]] = {
            "estimate": [
                f"-> {self.limits[name]:g}" if name in self.limits else number(value)
                for name, value in self.params.items()
            ]
        }
        if self.method in LIKELIHOOD_METHODS and self.status == "ok":
            columns["std. error"] = [number(x, 3) for x in self.standard_errors()]
        return columns
