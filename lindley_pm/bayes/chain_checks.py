"""R-hat and effective sample sizes (Vehtari et al. 2021), of draws as (parameters, chains, draws).

They equal ArviZ's, whose import would take longer than a whole comparison's sampling.
"""

import numpy as np
from scipy import fft, special

from lindley_pm.numerics.namespace import Array


def convergence(draws: Array) -> dict[str, Array]:
    """Return each parameter's rank-normalised R-hat, and its bulk and tail ESS."""
    r_hat, bulk, tail = np.array([_checks(x) for x in draws]).T
    return {"r_hat": r_hat, "ess_bulk": bulk, "ess_tail": tail}


def relative_efficiency(draws: Array) -> float:
    """Return the mean ESS as a share of the draws, as Pareto smoothing takes it."""
    return float(np.mean([_effective_size(_halves(x)) / x.size for x in draws]))


def _checks(chains: Array) -> tuple[float, float, float]:
    if np.isnan(chains).any():
        return np.nan, np.nan, np.nan
    halves = _halves(chains)
    scores, folded = _normal_scores(halves), _normal_scores(np.abs(halves - np.median(halves)))
    tails = [_effective_size(1.0 * (halves <= end)) for end in np.quantile(chains, [0.05, 0.95])]
    return np.max([_r_hat(scores), _r_hat(folded)]), _effective_size(scores), np.min(tails)


def _halves(chains: Array) -> Array:
    half = chains.shape[1] // 2
    return np.vstack([chains[:, :half], chains[:, -half:]])


def _normal_scores(chains: Array) -> Array:
    _, place, ties = np.unique(chains, return_inverse=True, return_counts=True)
    ranks = ties.cumsum() - 0.5 * (ties - 1)
    return special.ndtri((ranks - 0.375) / (chains.size + 0.25))[place].reshape(chains.shape)


def _r_hat(chains: Array) -> float:
    within, between = chains.var(axis=1, ddof=1).mean(), chains.mean(axis=1).var(ddof=1)
    return np.sqrt(between / within + 1.0 - 1.0 / chains.shape[1])


def _effective_size(chains: Array) -> float:
    """Sum the autocorrelations in pairs while those are positive, and make them fall (Geyer)."""
    if (spread := np.ptp(chains)) == 0:
        return chains.size
    length, chains = chains.shape[1], chains / spread
    means, padded = chains.mean(axis=1), fft.next_fast_len(2 * length, real=True)
    power = np.abs(fft.rfft(chains - means[:, None], padded)) ** 2
    covariances = fft.irfft(power.mean(axis=0), padded)[:length] / length
    within = covariances[0] * length / (length - 1.0)
    correlations = 1.0 - (within - covariances) / (covariances[0] + means.var(ddof=1))
    correlations[0] = 1.0
    even, odd = correlations[: (length - 1) // 2 * 2].reshape(-1, 2).T
    pairs = even + odd
    last = int(np.append(pairs[:-1] > 0, False).argmin())
    rest = even[last] if pairs[last] >= 0 else max(even[last], 0.0)
    time = 2.0 * np.minimum.accumulate(pairs[:last]).sum() + rest - 1.0
    return chains.size / np.maximum(time, 1.0 / np.log10(chains.size))
