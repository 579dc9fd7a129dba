"""What an averaged answer adds to a comparison, and what a profile interval costs."""

import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import lindley_pm as lp


def seconds(work: Callable[[], Any]) -> float:
    """Return the processor time of `work`."""
    start = time.process_time()
    work()
    return time.process_time() - start


def main() -> None:
    """Print a Markdown table of the times, and stop if one exceeds its limit."""
    start = time.process_time()
    comparison = lp.compare(lp.load_dataset("failures50"), seed=1, progress=False)
    compared = time.process_time() - start
    added = seconds(partial(comparison.predict, "quantile", [0.01, 0.1, 0.5]))
    times, data = {}, lp.load_dataset("carbon")
    for family in comparison.weights.index:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", lp.BoundaryWarning)
            work = partial(lp.fit(data, family, "mle").predict, "quantile", 0.1)
        times[family] = min(seconds(work) for _ in range(3))
    slowest = max(times, key=times.__getitem__)
    rows = {
        "a default comparison of failures50": compared,
        "its weights, and the averaged B1, B10 and median": added,
        "a profile interval for B10 at n = 100: the median family": np.median([*times.values()]),
        f"the same for the slowest family, {slowest}": times[slowest],
    }
    print("| work | processor seconds |\n| --- | --- |")
    print("\n".join(f"| {name} | {value:.3f} |" for name, value in rows.items()))
    if added > 1.0 or times[slowest] > 0.1:
        raise SystemExit("The limits are 1 s for the average and 0.1 s for a profile interval.")


if __name__ == "__main__":
    main()
