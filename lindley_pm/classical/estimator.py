"""Every point method behind one call."""

from dataclasses import dataclass

from lindley_pm.classical.estimates import Estimates
from lindley_pm.classical.objectives import DISTANCES, PENALIZED, Objective
from lindley_pm.classical.search.optimiser import maximise
from lindley_pm.data.rows import Rows, Samples, batches
from lindley_pm.families.base import Family

LIKELIHOOD_METHODS = ("mle", *PENALIZED, "em")
MOMENT_METHODS = ("mom", "mom_lower", "mom_upper")
POINT_METHODS = (*LIKELIHOOD_METHODS, *MOMENT_METHODS, *DISTANCES)


@dataclass(frozen=True)
class Estimator:
    """A point method for a family. A fit, a bootstrap and a simulation all call it."""

    family: Family
    method: str = "mle"
    eta: float = 1.0

    @property
    def objective(self) -> Objective:
        """The criterion that the method maximises. EM's is the likelihood."""
        return Objective(self.family, "mle" if self.method == "em" else self.method, self.eta)

    def __call__(self, rows: Rows) -> Estimates:
        """Estimate the parameters on each sample. The method must suit the family and the rows."""
        # The distance methods write grouped rows out.
        width = int(rows.units.sum(axis=-1).max()) if self.method in DISTANCES else rows.width
        parts = [self._estimate(rows.take(part)) for part in batches(rows.size, width)]
        return Estimates.joined(parts)

    def _estimate(self, rows: Rows) -> Estimates:
        samples = Samples.of(self.family, rows)
        if self.method == "em":
            from lindley_pm.classical.em.ascent import expectation_maximisation

            return expectation_maximisation(self.family, samples)
        if self.method in MOMENT_METHODS:
            from lindley_pm.classical.moments.matching import match_moments

            return match_moments(self.family, samples, self.method)
        if self.method in DISTANCES:
            samples = Samples.of(self.family, Rows.from_times(samples.ordered()))
        return maximise(self.objective, samples)
