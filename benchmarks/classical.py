"""Batched fits, single fits and the bootstrap, against SciPy, lifelines and surpyval."""

import warnings
from functools import partial

import numpy as np

import lindley_pm as lp
from benchmarks import peers
from benchmarks.timing import agree, best_time, report
from lindley_pm.families import shape_scale
from lindley_pm.families.base import Family
from lindley_pm.families.registry import BUILT_IN, VARIANTS, get_family

SAMPLES, SIZE, REFITS, IN_THE_LOOP = 1000, 50, 2000, 250


def many(family: Family) -> None:
    """Time `fit_many` on 1,000 samples of 50. The loop's time is scaled up from a part of them."""
    values = (0.5 if p.range == "unit" else 0.8 for p in family.parameters)
    samples = lp.distribution(family, *values).rvs((SAMPLES, SIZE), random_state=1).astype(float)
    ours, table = best_time(partial(lp.fit_many, samples, family), 5)
    some = samples[:IN_THE_LOOP]
    theirs, peer = best_time(lambda: [-peers.scipy_fit(family, x).fun for x in some], 1)
    gain = table["loglik"].to_numpy()[:IN_THE_LOOP] - peer
    agree(np.nanmin(gain) > -1e-3, f"SciPy found a higher likelihood for {family.name}")
    report(f"fit_many, {family.name}", ours, "SciPy loop", theirs * SAMPLES / IN_THE_LOOP)


def single() -> None:
    """Time one Nadarajah-Haghighi MLE with its standard errors, which the peers compute too."""
    x = np.asarray(lp.load_dataset("failures50"))

    def ours() -> float:
        fit = lp.fit(x, "nadarajah_haghighi", method="mle")
        fit.standard_errors()
        return fit.loglik

    for name, peer in (("lifelines", peers.lifelines_fit), ("surpyval", peers.surpyval_fit)):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the peers' own, about their searches
            theirs, loglik = best_time(partial(peer, x), 20)
        seconds, own = best_time(ours, 100)
        agree(abs(own - loglik) < 1e-3, f"{name} found another maximum")
        report("one MLE with standard errors", seconds, name, theirs)


def bootstrap() -> None:
    """Time a percentile interval from 2,000 refits."""
    family, x = get_family("nadarajah_haghighi"), np.asarray(lp.load_dataset("failures50"))
    fit = lp.fit(x, family, method="mle", seed=1)

    def loop() -> np.ndarray:
        resamples = np.random.default_rng(1).choice(x, (REFITS, len(x)))
        links = np.transpose([peers.scipy_fit(family, sample).x for sample in resamples])
        return np.quantile(shape_scale.from_links(family, links), [0.025, 0.975], axis=1).T

    ours, interval = best_time(partial(fit.interval, kind="bootstrap", replications=REFITS), 5)
    theirs, peer = best_time(loop, 1)
    # The two draw different resamples, so they agree to within Monte Carlo error.
    gap = np.abs(np.log(interval.to_numpy() / peer)) / np.diff(np.log(peer))
    agree(gap.max() < 0.1, "the bootstrap intervals differ")
    report("bootstrap interval, 2,000 refits", ours, "SciPy loop", theirs)


def main() -> None:
    """Print each ratio."""
    single()
    bootstrap()
    for family in BUILT_IN:
        if family not in VARIANTS:
            many(family)


if __name__ == "__main__":
    main()
