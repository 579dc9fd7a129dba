"""The posterior by deterministic integration, refined until it agrees with a coarser grid."""

from functools import cached_property, partial

import numpy as np

from lindley_pm.bayes.grid import Grid
from lindley_pm.bayes.posterior import CHAINS, DRAWS, Posterior, RowScores, log_sum_exp
from lindley_pm.bayes.priors.joint_prior import Prior
from lindley_pm.bayes.survey import survey
from lindley_pm.bayes.target import Target
from lindley_pm.numerics.namespace import Array, ieee_limits

_TOLERANCE = 1e-3  # of the 95% interval's width, between a grid and one half as fine
_CHECKED = np.array([0.025, 0.5, 0.975])
_FIRST_COLUMNS, _MOST_COLUMNS = 65, 2049
_FIRST_STEP, _FINEST_STEP = 0.375, 0.04
_FIRST_REACH, _FURTHEST_REACH = 6.0, 18.0
_LARGEST_BORDER_MASS, _LARGEST_OVERFLOW_MASS = 1e-8, 5e-4
_LOO_TOLERANCE, _MOST_REFITS = 1e-3, 30
_LATTICE = 17_711, 10_946  # Fibonacci numbers spread points most evenly over a square


class Quadrature(Posterior):
    """A posterior of one or two parameters, with `chains` times `draws` independent draws."""

    def __init__(self, target: Target, seed: int, chains: int = CHAINS, draws: int = DRAWS) -> None:
        self.target, self._seed, self._shape = target, seed, (chains, draws)
        with ieee_limits():
            self._grid, self._errors, self.faults = _integrate(target)
        self.survey = self._grid.survey
        error = f"{100 * self._errors.max():.2g}%"
        check = f"Quantiles move by {error} of the 95% interval on a grid half as fine."
        self.remarks = (check, *self.survey.remarks)
        self.remarks += target.prior.remarks(*self.weighted_points())

    @cached_property
    def draws(self) -> Array:
        uniform = np.random.default_rng(self._seed).random((2, np.prod(self._shape)))
        return self._transform(uniform).reshape(-1, *self._shape)

    @cached_property
    def cloud(self) -> Array:
        size, stride = _LATTICE
        return self._transform((np.outer([1, stride], np.arange(size)) % size + 0.5) / size)

    @property
    def diagnostics(self) -> dict[str, Array]:
        return {"grid_error": self._errors}

    def quantiles(self, p: Array) -> Array:
        with ieee_limits():
            shear = partial(_shear, self.target.prior)
            outer, inner = self._grid.quantiles(p, shear)
            return self._params(outer, inner - shear(outer))

    def weighted_points(self) -> tuple[Array, Array]:
        held = self._grid.log_mass > -40.0
        return self._params(*self._grid.nodes)[:, held], self._grid.log_mass[held]

    def loo(self) -> RowScores:
        self.check_enough_to_leave_out()
        grid = self._grid
        known = np.isfinite(grid.log_mass)
        log_mass = grid.log_mass[known]
        inner, outer = np.indices(known.shape)
        coarse = ((inner % 2 == 0) & (outer % 2 == 0))[known]
        border = (_border(known) | (_border(known.T).T & (len(grid.t) > 1)))[known]

        def scores(terms: Array) -> tuple[Array, Array, Array]:
            values = -log_sum_exp(log_mass - terms)
            left_out = np.exp(log_mass - terms + values[:, None])
            uneven = left_out @ coarse / np.exp(log_mass[coarse]).sum() - 1.0
            doubt = np.maximum(np.abs(uneven), 100.0 * left_out @ border)
            return values, log_sum_exp(log_mass + terms), doubt

        values, in_sample, doubt = self.by_rows(self._params(*grid.nodes)[:, known], scores)
        with ieee_limits():
            # Where leaving a unit out moves the posterior off the grid, it gets a grid of its own.
            doubtful = np.flatnonzero(~(doubt < _LOO_TOLERANCE))
            sound = not self.faults and len(doubtful) <= _MOST_REFITS
            worst = doubtful[np.argsort(doubt[doubtful])[::-1]]  # NaN first
            for i in worst[: 0 if self.faults else _MOST_REFITS]:
                with self.without_unit(i) as rest:
                    own, _, faults = _integrate(rest)
                values[i], sound = grid.log_evidence - own.log_evidence, sound and not faults
        warning = None if sound else "Some leave-one-out integrals could not be verified."
        return RowScores(values, in_sample, "exact leave-one-out", warning)

    def _params(self, outer: Array, inner: Array) -> Array:
        prior = self.target.prior
        with ieee_limits():
            return prior.params(prior.links(outer, inner))

    def _transform(self, uniform: Array) -> Array:
        with ieee_limits():
            return self._params(*self._grid.transform(uniform))


def _integrate(target: Target) -> tuple[Grid, Array, tuple[str, ...]]:
    """Return the final grid, each parameter's error on it, and what is wrong with it."""
    found = survey(target)
    columns, step, reach = _FIRST_COLUMNS, _FIRST_STEP, _FIRST_REACH
    while True:
        grid = Grid.over(target, found, columns, np.arange(-reach, reach + step / 2, step))
        spilt = np.exp(grid.log_mass[[0, -1]]).sum()
        if spilt > _LARGEST_BORDER_MASS and reach < _FURTHEST_REACH:
            reach += 3.0
            continue
        full, by_inner, by_outer = (
            np.array(
                target.prior.links(*thinned.quantiles(_CHECKED, partial(_shear, target.prior)))
            )
            for thinned in (grid, grid.thinned(2, 1), grid.thinned(1, 2))
        )
        inner_error, outer_error = (
            np.abs(other - full).max(axis=1) / (full[:, -1] - full[:, 0])
            for other in (by_inner, by_outer)
        )
        finer_inner = inner_error.max() > _TOLERANCE and step > 2 * _FINEST_STEP
        finer_outer = outer_error.max() > _TOLERANCE and columns < _MOST_COLUMNS
        # No finer grid can mend a posterior that does not fit on it.
        overflow = np.exp(grid.log_mass[_border(np.isfinite(grid.log_mass))]).sum()
        contained = spilt < 100 * _LARGEST_BORDER_MASS and overflow < _LARGEST_OVERFLOW_MASS
        if found.faults or not contained or not (finer_inner or finer_outer):
            break
        step = step / 2 if finer_inner else step
        columns = 2 * columns - 1 if finer_outer else columns

    errors = np.maximum(inner_error, outer_error)
    faults = list(found.faults)
    if not contained:
        faults.append(f"the tails of {target.family.names[target.prior.inner]} do not die away")
    if not faults and not errors.max() <= _TOLERANCE:
        faults.append("the quantiles still move on the finest grid")
    return grid, errors, tuple(faults)


def _shear(prior: Prior, outer: Array) -> Array:
    """Return what the slope adds to the inner link to make it the published intercept."""
    zero = np.zeros(outer.shape[1])
    if not prior.model.designs or prior.names[prior.inner] in prior.given:
        return zero
    return prior.params(prior.links(outer, zero))[0]


def _border(known: Array) -> Array:
    """Mark the nodes that end a run of known ones along the first axis."""
    padded = np.pad(known, ((1, 1), (0, 0)))
    return ~(padded[:-2] & padded[2:])
