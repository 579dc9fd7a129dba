"""The search's verdicts on small censored samples, against the tests' brute-force grid."""

import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import lindley_pm as lp
from tests.classical.field_samples import TWO_PARAMETERS, fault, field_sample, ranking_faults

SAMPLES = 2000


def check(seed: int) -> tuple[Counter, list[str]]:
    """Return one sample's statuses by method, and its faults."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lp.ConvergenceWarning)
        result = lp.compare(field_sample(seed), TWO_PARAMETERS, ["mle", "map"], progress=False)
    faults = [f"{fit.label}: {why}" for fit in result.fits.values() if (why := fault(fit))]
    statuses = Counter(zip(result.table["method"], result.table["status"], strict=True))
    return statuses, [f"sample {seed}, {why}" for why in faults + ranking_faults(result)]


def main() -> None:
    """Print each fault as it is found, and then the tally."""
    total, faults = Counter(), 0
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for statuses, found in pool.map(check, range(SAMPLES), chunksize=10):
            total, faults = total + statuses, faults + len(found)
            for line in found:
                print(line, flush=True)
    print(f"{total.total():,} fits to {SAMPLES:,} samples, with {faults} faults.")
    for (method, status), count in sorted(total.items()):
        print(f"{method:<4} {status:<14} {count:7,}")


if __name__ == "__main__":
    main()
