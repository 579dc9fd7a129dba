"""How often the averaged 95% intervals of four quantiles cover, beside two other ways."""

import os
import tempfile
from pathlib import Path

import numpy as np
from scipy.special import softmax

import lindley_pm as lp
from benchmarks.averaging_samples import PROBABILITIES, TRUTHS, posterior, sample
from benchmarks.timing import agree
from lindley_pm.workflow.predictions.mixture import median_and_limits
from lindley_pm.workflow.predictions.shares import shares, starts_flat

REPLICATIONS = 200


def limits(folder: Path, truth: str, seed: int, flat: dict[str, bool]) -> np.ndarray:
    """Return the limits by our weights, by plain pseudo-BMA+ and by the winner alone."""
    found = {name: own for name in flat if (own := posterior(folder, truth, seed, name))}
    scores, values = (np.array(part) for part in zip(*found.values(), strict=True))
    kin, n, size = np.array([flat[name] for name in found]), scores.shape[1], values.shape[-1]
    resampled = n * np.random.default_rng(0).dirichlet(np.ones(n), 2000) @ scores.T
    ways = (
        shares(scores, np.ones(n), np.outer(kin, kin)),
        softmax(resampled, axis=1).mean(axis=0),
        np.eye(len(scores))[scores.sum(axis=1).argmax()],
    )
    each = (weights.repeat(size) / size for weights in ways)
    return np.array([median_and_limits(np.hstack(values), weights, 0.95)[1:] for weights in each])


def measure(folder: Path, truth: str) -> np.ndarray:
    """Return the coverage and the median of upper / lower, each as (ways, quantiles)."""
    whole = lp.compare(sample(truth, 0), methods="quadrature", progress=False)
    families = {fit.family: fit.dist.family for fit in whole.fits.values()}
    flat = {name: starts_flat(f) for name, f in families.items() if f.support == "positive"}
    ends = np.array([limits(folder, truth, seed, flat) for seed in range(REPLICATIONS)])
    public = whole.predict("quantile", PROBABILITIES).to_numpy().T[1:]
    gap = np.abs(np.log(public / ends[0, 0])) / np.log(public[1] / public[0])
    agree(gap.max() < 0.05, f"the kept posteriors do not give compare's limits for {truth}")
    lower, upper, true = ends[:, :, 0], ends[:, :, 1], TRUTHS[truth][0].ppf(PROBABILITIES)
    covered = 100 * ((lower <= true) & (true <= upper)).mean(axis=0)
    return np.array([covered, np.median(upper / lower, axis=0)])


def main() -> None:
    """Print Markdown tables of coverage and of width.

    If KEEP_POSTERIORS names a folder, the posteriors stay there, and the next run takes seconds.
    """
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(os.environ.get("KEEP_POSTERIORS", scratch))
        rows = {f"{truth}, n = {n}": measure(folder, truth) for truth, (_, n, _) in TRUTHS.items()}
    coverage = {name: row[0] for name, row in rows.items()}
    coverage["mean"] = np.mean(list(coverage.values()), axis=0)
    _print("coverage: average / plain weights / winner", coverage, ".1f")
    _print("upper ÷ lower: average / winner", {n: row[1, ::2] for n, row in rows.items()}, ".3g")


def _print(title: str, rows: dict[str, np.ndarray], form: str) -> None:
    print(f"\n| {title} | {' | '.join(f'{p:.0%} quantile' for p in PROBABILITIES)} |")
    print("| --- " * (len(PROBABILITIES) + 1) + "|")
    for name, cells in rows.items():
        texts = (" / ".join(f"{x:{form}}" for x in cell) for cell in cells.T)
        print(f"| {name} | {' | '.join(texts)} |")


if __name__ == "__main__":
    main()
