"""The samples of the averaging benchmark, and each family's posterior on them, kept on disk."""

import warnings
from pathlib import Path

import numpy as np
from scipy import stats

import lindley_pm as lp

PROBABILITIES = np.array([0.01, 0.1, 0.5, 0.9])
# Each is a law, the number of units, and the share that is still running when the test ends.
TRUTHS = {
    "Weibull 1.5": (stats.weibull_min(1.5, scale=100), 20, 0.0),
    "lognormal 1": (stats.lognorm(1.0, scale=10), 30, 0.0),
    "gamma 0.7": (stats.gamma(0.7, scale=10), 30, 0.0),
    "quasi_lindley 0.5": (lp.distribution("quasi_lindley", 0.5, 1.0), 40, 0.0),
    "Birnbaum-Saunders 0.8": (stats.fatiguelife(0.8, scale=100), 30, 0.0),
    "Weibull 2, 75% censored": (stats.weibull_min(2.0, scale=1000), 60, 0.75),
}
_KEPT = 400  # equally likely values of each quantile
_LARGEST = 1e38  # they are kept in single precision


def sample(truth: str, seed: int) -> lp.Lifetimes:
    """Return one sample."""
    law, n, running = TRUTHS[truth]
    times = law.ppf(np.random.default_rng([list(TRUTHS).index(truth), seed]).random(n))
    end = law.ppf(1.0 - running)
    return lp.Lifetimes(np.minimum(times, end), times < end)


def posterior(
    folder: Path, truth: str, seed: int, family: str
) -> tuple[np.ndarray, np.ndarray] | None:
    """Return the elpd of each unit and the posterior of each quantile, or None unless it is ok."""
    path = folder / str(list(TRUTHS).index(truth)) / f"{seed}-{family}.npy"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        with open(unfinished := path.with_suffix(".part"), "wb") as file:
            np.save(file, np.minimum(_computed(sample(truth, seed), family), _LARGEST).astype("f4"))
        unfinished.replace(path)
    values, n = np.load(path).astype(float), TRUTHS[truth][1]
    return (values[:n], values[n:].reshape(-1, _KEPT)) if len(values) else None


def _computed(data: lp.Lifetimes, family: str) -> np.ndarray:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            fit = lp.fit(data, family, "quadrature", seed=1)
            if fit.status != "ok" or not np.isfinite(scores := fit.loo().pointwise).all():
                return np.empty(0)
    except lp.DataError:
        return np.empty(0)
    values = lp.distribution(family, *fit._posterior.cloud[:, ::8]).ppf(PROBABILITIES[:, None])
    middles = ((np.arange(_KEPT) + 0.5) / _KEPT * values.shape[1]).astype(int)
    return np.append(scores, np.sort(values)[:, middles])
