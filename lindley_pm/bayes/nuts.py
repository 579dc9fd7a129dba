"""The posterior by the No-U-Turn sampler, judged by its diagnostics."""

import math

import numpy as np

from lindley_pm.bayes.chain_checks import convergence, relative_efficiency
from lindley_pm.bayes.kernel.sampler_model import SamplerModel
from lindley_pm.bayes.pareto_smoothing import left_out
from lindley_pm.bayes.posterior import CHAINS, DRAWS, MOST_ROWS, Posterior, RowScores, log_sum_exp
from lindley_pm.bayes.quadrature import Quadrature
from lindley_pm.bayes.survey import survey
from lindley_pm.bayes.target import Target
from lindley_pm.numerics.namespace import Array, ieee_limits

_LARGEST_RHAT, _SMALLEST_ESS = 1.01, 400
_TUNE = 400
_TARGET_ACCEPT, _CAREFUL_TARGET_ACCEPT = 0.9, 0.99
_DEPTH, _DOOMED_DEPTH = 10, 5  # a run that cannot be trusted anyway is kept short
_LONGER_RUN, _LONGEST_RUN = 4, 10
_LARGEST_INTERVAL_ERROR, _WANTED_ERROR = 0.03, 0.017
_LARGEST_MISSED_MASS = 0.01
_MOST_SUSPECTS = 10
_PYMC_NAMES = {  # of nutpie's statistics; ArviZ looks for these
    "depth": "tree_depth",
    "maxdepth_reached": "reached_max_treedepth",
    "logp": "lp",
    "mean_tree_accept": "acceptance_rate",
}


class Nuts(Posterior):
    """A posterior from NUTS. A poor run is repeated, by the settings that were left open."""

    def __init__(
        self,
        target: Target,
        seed: int,
        chains: int = CHAINS,
        draws: int | None = None,
        tune: int | None = None,
        target_accept: float | None = None,
    ) -> None:
        with ieee_limits():
            found = survey(target)
            model = SamplerModel(target, found)
        self.target, self.survey = target, found
        first = draws or DRAWS, tune or _TUNE, target_accept or _TARGET_ACCEPT
        self._run(model, seed, chains, *first)
        retry: tuple[str, ...] = ()
        if not found.faults:
            reasons, length, care = self._shortcomings()
            second = draws or length * DRAWS, tune or DRAWS, target_accept or care
            if (second[0], second[2]) != (first[0], first[2]):
                retry = (
                    f"A first run had {' and '.join(reasons)}, so it was repeated with "
                    f"target_accept={second[2]} and {second[0]} draws a chain.",
                )
                self._run(model, seed, chains, *second)
                # A run that was only lengthened has more chances to diverge than the first had.
                if self.faults and not target_accept and care != _CAREFUL_TARGET_ACCEPT:
                    retry += (
                        f"That run had {' and '.join(self.faults)}, so it was repeated with "
                        f"target_accept={_CAREFUL_TARGET_ACCEPT}.",
                    )
                    self._run(model, seed, chains, *second[:2], _CAREFUL_TARGET_ACCEPT)
        self.faults = (*found.faults, *self.faults)
        worst = self._diagnostics
        self.remarks = (
            f"R-hat <= {worst['r_hat'].max():.3f}, bulk ESS >= {worst['ess_bulk'].min():.0f}, "
            f"tail ESS >= {worst['ess_tail'].min():.0f}, "
            f"{self._stats['diverging'].sum()} divergences.",
            *retry,
            *found.remarks,
            *model.remarks,
            *target.prior.remarks(*self.weighted_points()),
        )

    def _run(
        self,
        model: SamplerModel,
        seed: int,
        chains: int,
        draws: int,
        tune: int,
        target_accept: float,
    ) -> None:
        free, self._stats = model.sample(
            seed,
            num_draws=draws,
            num_tune=tune,
            num_chains=chains,
            target_accept=target_accept,
            maxdepth=_DOOMED_DEPTH if self.survey.faults else _DEPTH,
        )
        self._stats |= {theirs: self._stats[own] for own, theirs in _PYMC_NAMES.items()}
        with ieee_limits():
            self._links = model.links(free, seed)
            self._draws = self.target.prior.params(self._links)
            self._diagnostics = checks = convergence(self._draws)
        faults = []
        if divergences := int(self._stats["diverging"].sum()):
            faults.append(f"{divergences} divergence{'s' * (divergences > 1)}")
        if not checks["r_hat"].max() <= _LARGEST_RHAT:
            faults.append(f"R-hat {checks['r_hat'].max():.3f} (above {_LARGEST_RHAT})")
        if not (ess := np.min([checks["ess_bulk"], checks["ess_tail"]])) >= _SMALLEST_ESS:
            faults.append(f"ESS {ess:.0f} (below {_SMALLEST_ESS})")
        if not np.isfinite(self._interval_error()):
            faults.append("an interval whose Monte Carlo error cannot be computed")
        if (missed := self._missed_mass()) > _LARGEST_MISSED_MASS and not faults:
            faults.append(f"no draw in a part that holds {missed:.0%} of the posterior")
        self.faults = tuple(faults)

    def _missed_mass(self) -> float:
        """Return the surveyed mass beyond all draws. R-hat is blind to a peak that no chain saw."""
        prior, missed = self.target.prior, 0.0
        for i, (links, share) in zip(prior.outer, self.survey.margins, strict=True):
            drawn = self._links[i]
            beyond = np.maximum(drawn.min() - links, links - drawn.max()) > np.gradient(links)
            missed = max(missed, share[beyond].sum())
        return missed

    def _shortcomings(self) -> tuple[list[str], int, float]:
        """Return what a second run should mend, how many times longer, and its target_accept."""
        reasons, length = list(self.faults), 1
        if any("divergence" not in fault for fault in self.faults):
            length = _LONGER_RUN
        if _LARGEST_INTERVAL_ERROR < (error := self._interval_error()) < math.inf:
            reasons.append(f"a Monte Carlo error of {error:.0%} of the 95% interval")
            length = max(length, min(math.ceil((error / _WANTED_ERROR) ** 2), _LONGEST_RUN))
        # The pointwise log-likelihood of a longer run must still fit in memory.
        rows = self.target.rows
        columns = units if (units := int(rows.units.sum())) <= MOST_ROWS else rows.width
        length = min(length, max(MOST_ROWS // columns, 1))
        return reasons, length, _CAREFUL_TARGET_ACCEPT if self.faults else _TARGET_ACCEPT

    def _interval_error(self) -> float:
        """Return the largest standard error of an interval's end, as a share of its log width."""
        errors = []
        parameters, sizes = self.target.model.parameters, self._diagnostics["ess_tail"]
        for parameter, values, size in zip(parameters, self.cloud, sizes, strict=True):
            shift = min(0.02, 2.0 * math.sqrt(0.025 * 0.975 / size)) if size > 0 else 0.02
            with ieee_limits():
                ends = np.quantile(values, np.add.outer([0.025, 0.975], [-shift, 0.0, shift]))
                ends = ends if parameter.domain.lower < 0 else np.log(ends)
                errors.append((ends[:, 2] - ends[:, 0]).max() / 4.0 / (ends[1, 1] - ends[0, 1]))
        return float(np.max(errors))

    @property
    def draws(self) -> Array:
        return self._draws

    @property
    def cloud(self) -> Array:
        return self._draws.reshape(len(self._draws), -1)

    @property
    def sample_stats(self) -> dict[str, Array]:
        return self._stats

    @property
    def diagnostics(self) -> dict[str, Array]:
        return self._diagnostics

    def quantiles(self, p: Array) -> Array:
        return np.quantile(self.cloud, p, axis=1).T

    def weighted_points(self) -> tuple[Array, Array]:
        size = self.cloud.shape[1]
        return self.cloud, np.full(size, -np.log(size))

    def loo(self) -> RowScores:
        points = self.cloud
        with ieee_limits():
            efficiency, size = relative_efficiency(self._draws), points.shape[1]
        values, pareto_k, in_sample = self.by_rows(
            points, lambda terms: (*left_out(terms, efficiency), log_sum_exp(terms) - np.log(size))
        )
        limit = min(1.0 - 1.0 / np.log10(size), 0.7)
        warning = "The run did not converge, so this elpd is unreliable." if self.faults else None
        high = np.flatnonzero(~(pareto_k <= limit))
        self.check_enough_to_leave_out(*high[:_MOST_SUSPECTS])
        if units := int(self.target.rows.units[high].sum()):
            outcome = "this elpd is unreliable"
            if not self.faults and len(points) <= 2:
                exact = Quadrature(self.target, seed=0).loo()
                values[high] = exact.values[high]
                if not exact.warning:
                    outcome = f"quadrature left {'them' if units > 1 else 'it'} out instead"
            warning = (
                f"Pareto k is above {limit:.2g} for {units} unit{'s' * (units > 1)} (up to "
                f"{pareto_k.max():.2f}), so {outcome}."
            )
        return RowScores(values, in_sample, "PSIS leave-one-out", warning, pareto_k)
