"""The whole catalogue by maximum likelihood: on the bundled sets, and against a plain grid."""

import time
import warnings
from collections import Counter

import lindley_pm as lp
from benchmarks.timing import agree
from lindley_pm.families.registry import VARIANTS
from tests.classical.ridge_grid import UNITS, highest_likelihood, sample_in_any_unit

MOST_SECONDS = 10.0  # on failures50
SAMPLES = 48
TOLERANCE = 1e-3  # in log-likelihood


def compared() -> None:
    """Print the statuses and the processor time of each comparison, leave-one-out included."""
    print("| data | units | ok | boundary | failed or not_converged | seconds |")
    print("| --- | --- | --- | --- | --- | --- |")
    for name in lp.list_datasets():
        data, start = lp.load_dataset(name), time.process_time()
        statuses = lp.compare(data, "all", methods="mle", progress=False).table["status"]
        seconds = time.process_time() - start
        ok, boundary = (statuses == "ok").sum(), (statuses == "boundary").sum()
        others = len(statuses) - ok - boundary
        print(f"| {name} | {data.count.sum()} | {ok} | {boundary} | {others} | {seconds:.1f} |")
        agree(not others, f"a fit to {name} failed or did not converge")
        if name == "failures50" and seconds > MOST_SECONDS:
            raise SystemExit(f"The limit is {MOST_SECONDS:g} s.")


def searched() -> None:
    """Print each variant's statuses, and how often the grid finds a higher likelihood."""
    print(f"\n{SAMPLES} samples of 10 to 80 units, near {', '.join(f'{x:g}' for x in UNITS)}\n")
    print("| family | ok | boundary | not_converged | below the grid |")
    print("| --- | --- | --- | --- | --- |")
    for family in (family for family in VARIANTS if len(family.names) > 1):
        tally: Counter[str] = Counter()
        for data in map(sample_in_any_unit, range(SAMPLES)):
            with warnings.catch_warnings(action="ignore"):
                fit = lp.fit(data, family, "mle")
            tally[fit.status] += 1
            tally["below"] += highest_likelihood(data, family) > fit.loglik + TOLERANCE
        counts = (str(tally[key]) for key in ("ok", "boundary", "not_converged", "below"))
        print(f"| {family.name} | {' | '.join(counts)} |", flush=True)


def main() -> None:
    """Print both tables."""
    compared()
    searched()


if __name__ == "__main__":
    main()
