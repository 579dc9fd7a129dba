"""Every point method behind one call."""

from dataclasses import dataclass, replace

import numpy as np

from lindley_pm.classical.estimates import NOT_CONVERGED, Estimates
from lindley_pm.classical.objectives import DISTANCES, PENALIZED, Objective
from lindley_pm.classical.search.optimiser import maximise, maximise_compiled
from lindley_pm.data.rows import Rows, batches
from lindley_pm.families.properties.identifiability import not_identifiable
from lindley_pm.model.model import Model
from lindley_pm.model.samples import Samples

LIKELIHOOD_METHODS = ("mle", *PENALIZED, "em")
MOMENT_METHODS = ("mom", "mom_lower", "mom_upper")
POINT_METHODS = (*LIKELIHOOD_METHODS, *MOMENT_METHODS, *DISTANCES)

_WORTH_COMPILING = 200_000  # values, for two parameters: twice what repays the compiler
_COST_OF_A_PARAMETER = 8.0  # how many times as many passes over a sample the search takes
_COST_OF_ENTRY = 5  # twice the terms, dearer ones, and twice the passes
_WIDEST_COMPILED = 20_000  # machine code adds the rows in turn, which rounds more than NumPy


@dataclass(frozen=True)
class Estimator:
    """A point method for a model. A fit, a bootstrap and a simulation all call it."""

    model: Model
    method: str = "mle"
    eta: float = 1.0
    compiled: bool = False

    @property
    def objective(self) -> Objective:
        """The criterion that the method maximises. EM's is the likelihood."""
        return Objective(self.model, "mle" if self.method == "em" else self.method, self.eta)

    def __call__(self, rows: Rows) -> Estimates:
        """Estimate the parameters on each sample. The method must suit the family and the rows."""
        late = (rows.entry > self.model.family.lowest).any()
        estimate = self.for_job(rows.size * (_COST_OF_ENTRY if late else 1), rows.width).estimate
        runs = (rows.take(run) for run in batches(rows.size, self.width(rows)))
        return Estimates.joined([estimate(Samples.of(self.model.family, run)) for run in runs])

    def for_job(self, samples: int, width: int) -> "Estimator":
        """Return the estimator for a job of that size, which is compiled if that will save time.

        The size alone decides, so that no result depends on what was compiled before.
        """
        family = self.model.family
        work = samples * width * _COST_OF_A_PARAMETER ** (len(family.names) - 2)
        worth = work >= _WORTH_COMPILING and width <= _WIDEST_COMPILED
        suits = family.inner_index is not None and len(family.names) > 1 and not self.model.designs
        if worth and suits and self.method in ("mle", *PENALIZED):
            return replace(self, compiled=True)
        return self

    def width(self, rows: Rows) -> int:
        """Return the values that a sample takes up. The distance methods write grouped rows out."""
        return int(rows.units.sum(axis=-1).max()) if self.method in DISTANCES else rows.width

    def estimate(self, samples: Samples) -> Estimates:
        """Do the same on samples that are already sorted by kind."""
        estimates = self._by_method(samples)
        if not_identifiable(self.model.family):
            return replace(estimates, status=np.full_like(estimates.status, NOT_CONVERGED))
        return estimates

    def _by_method(self, samples: Samples) -> Estimates:
        family = self.model.family
        if self.method == "em":
            from lindley_pm.classical.em.ascent import expectation_maximisation

            return expectation_maximisation(self.model, samples)
        if self.method in MOMENT_METHODS:
            from lindley_pm.classical.moments.matching import match_moments

            return match_moments(family, samples, self.method)
        if self.method in DISTANCES:
            samples = Samples.of(family, Rows.from_times(samples.ordered()))
        elif not self.model.designs:
            samples = samples.merged()
        return (maximise_compiled if self.compiled else maximise)(self.objective, samples)
