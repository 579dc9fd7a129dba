"""A question as a function of one model's parameters."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from lindley_pm.classical.tether import profile_range
from lindley_pm.families.frozen import FrozenDistribution
from lindley_pm.model.model import Model
from lindley_pm.numerics.namespace import Array, ieee_limits
from lindley_pm.workflow.predictions import conditional
from lindley_pm.workflow.predictions.question import Question
from lindley_pm.workflow.results.interval_kinds import Estimated
from lindley_pm.workflow.results.messages import spikes_at_zero

if TYPE_CHECKING:
    from lindley_pm.workflow.results.fit import Fit

_SUMMIT = 0.02  # a level whose region holds only what is as likely as the estimate


def laws(model: Model, params: Array) -> FrozenDistribution:
    """Return the law in each of the model's rows, as (rows, m), for published (parameters, m)."""
    with ieee_limits():
        free = model.at_rows(model.centred(params)[..., None])
    return FrozenDistribution(model.whole, tuple(np.transpose(x) for x in model.with_fixed(free)))


@dataclass(frozen=True)
class Quantity:
    """The answers to a question. The model has a row for each of its settings."""

    question: Question
    model: Model

    @classmethod
    def of(cls, fit: Fit, question: Question) -> Quantity:
        """Put the question to a fit's model."""
        settings = question.settings
        plain = settings is None or not fit._model.designs
        return cls(question, fit._model if plain else fit._model_at(settings))

    @property
    def stepped(self) -> bool:
        """Whether the quantity moves in steps, and so has no derivative in the parameters."""
        return self.model.family.discrete and self.question.what == "quantile"

    @property
    def may_diverge(self) -> bool:
        """Whether the quantity can be infinite at ordinary values of the parameters."""
        what = self.question.what
        return what == "mean" or (what == "quantile" and self.model.whole.defective)

    def __call__(self, params: Array) -> Array:
        """Return (answers, m) for published parameters of (parameters, m)."""
        return self._by_answer(self._value(laws(self.model, params), self._at))

    def unbounded(self, params: Array) -> Array:
        """Return the same on a scale without ends, on which it is smooth."""
        return self._by_answer(self._unbounded(laws(self.model, params), self._at))

    def one_each(self, params: Array, which: Array) -> Array:
        """Return of `unbounded` only the answer that `which` names for each column."""
        setting, point = np.divmod(which, len(self.question.at))
        model = self.model.take(setting)
        with ieee_limits():
            free = model.at_rows(model.centred(params))
        law = FrozenDistribution(model.whole, tuple(model.with_fixed(free)))
        return self._unbounded(law, self.question.at[point])

    def bounded(self, values: Array) -> Array:
        """Return from the scale of `unbounded`."""
        with ieee_limits():
            if self.question.what == "sf":
                return np.exp(-np.exp(-values))
            if self.stepped:
                return np.maximum(np.ceil(np.expm1(values) - 1.0), self.model.family.lowest)
            return values if self._signed else np.exp(values)

    def profiled(self, estimated: Estimated, level: float) -> Array:
        """Return the estimates, and their ranges over the likelihood-ratio region, as (3, answers).

        An estimate that runs off with a parameter is the end that it tends to.
        """
        estimator, _, samples, estimates = estimated
        result = self(estimates.params).T.repeat(3, axis=0)

        def ends_of(chosen: Array, level: float) -> Array:
            def quantity(params: Array, which: Array) -> Array:
                return self.one_each(params, chosen[which])

            return profile_range(
                estimator.objective, samples, estimates, level, quantity, len(chosen)
            )

        # What a unit is known to have outlived does not depend on the parameters.
        start = max(self.question.age, self.model.family.lowest - self.model.family.discrete)
        points, what = self.question.points, self.question.what
        known = (points < start) if what == "hazard" else (points <= start)
        if len(free := np.flatnonzero(~known | (what in ("quantile", "mean")))):
            ends = ends_of(free, level)
            result[1:, free] = np.nan if spikes_at_zero(estimated) else self.bounded(ends)
            if estimated.limits and len(suspects := free[np.isinf(ends).any(axis=0)]):
                summit = ends_of(suspects, _SUMMIT)
                runs = np.isinf(summit).sum(axis=0) == 1
                result[0, suspects[runs]] = self.bounded(summit[:, runs].sum(axis=0))
        return result

    def reachable(self, params: Array) -> bool:
        """Say whether, at these parameters, a unit can reach the given age in every setting."""
        return bool((laws(self.model, params[:, None]).sf(self.question.age) > 0).all())

    @property
    def _at(self) -> Array:
        return self.question.at[:, None, None]

    @property
    def _signed(self) -> bool:
        return self.model.family.support == "real" and self.question.what != "hazard"

    def _by_answer(self, values: Array) -> Array:
        """Arrange (points, settings or 1, m) as (answers, m)."""
        points, size = len(self.question.at), values.shape[-1]
        shape = points, len(self.question.points) // points, size
        return np.broadcast_to(values, shape).swapaxes(0, 1).reshape(-1, size)

    def _value(self, law: FrozenDistribution, at: Array) -> Array:
        what, age = self.question.what, self.question.age
        with ieee_limits():
            if what == "sf":
                return np.exp(conditional.logsf(law, at, age))
            if what == "mean":
                return conditional.mean(law, age)
            return getattr(conditional, what)(law, at, age)

    def _unbounded(self, law: FrozenDistribution, at: Array) -> Array:
        age = self.question.age
        with ieee_limits():
            if self.question.what == "sf":
                # The log cumulative hazard stays nearly linear in the links far into either tail.
                return -np.log(0.0 - conditional.logsf(law, at, age))
            value = self._value(law, at)
            if self.stepped:
                # Between the count and the one below it, as far as p lies up their step.
                before, after = (conditional.logsf(law, value - back, age) for back in (1.0, 0.0))
                value = value + np.nan_to_num((np.log1p(-at) - before) / (after - before))
                return np.log1p(value)
            return value if self._signed else np.log(value)
