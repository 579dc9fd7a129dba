"""Posteriors of field data: late entry, a fleet of transformers, and 200,000 distinct rows.

The fleet is simulated, unless the variable FLEET_FILE names a file of lifetimes.
"""

import os
import time
from functools import partial

import numpy as np

import lindley_pm as lp
from benchmarks.timing import agree, best_time, check_growth, peak_bytes

FAMILIES = ("gamma", "weibull", "lie1", "quasi_lindley")


def entering_late(rows: int) -> tuple[lp.Lifetimes, lp.Lifetimes]:
    """Return units that all entered late, a third of them censored, with and without entry."""
    rng = np.random.default_rng(0)
    entry = rng.uniform(0.0, 8.0, rows)
    life = 10.0 * ((entry / 10.0) ** 1.5 + rng.exponential(size=rows)) ** (1 / 1.5)
    seen = np.minimum(life, entry + 10.0), life <= entry + 10.0
    return lp.Lifetimes(*seen, entry=entry), lp.Lifetimes(*seen)


def fleet() -> lp.Lifetimes:
    """Return 1,650 units, 70% of them older than the records and a fifth failed, to 0.1 years."""
    if path := os.environ.get("FLEET_FILE"):
        return lp.read_lifetimes(path)
    rng = np.random.default_rng(0)
    age = rng.integers(1, 90, 1650).astype(float)
    entry = np.maximum(age - 28.0, 0.0)
    life = np.ceil(810.0 * ((entry / 81.0) ** 3.5 + rng.exponential(size=1650)) ** (1 / 3.5)) / 10
    return lp.Lifetimes(np.minimum(life, age), life <= age, entry=entry)


def compared(data: lp.Lifetimes, *choices: tuple[str, ...]) -> None:
    """Run a comparison, and stop unless nearly all rows have a score."""
    table = lp.compare(data, *choices, seed=1, progress=False).table
    agree(table["elpd"].notna().mean() > 0.9, "fits were not ranked")


def measure(method: str, rows: int) -> tuple[float, int]:
    """Return the time and peak memory of a censored Weibull posterior with its LOO."""
    rng = np.random.default_rng(0)
    life, end = rng.weibull(1.5, rows), rng.exponential(3.0, rows)
    lp.fit(life[:500], "weibull", method, event=life[:500] <= end[:500], seed=1).loo()
    start = time.perf_counter()
    fit = lp.fit(np.minimum(life, end), "weibull", method, event=life <= end, seed=1)
    agree(fit.status == "ok" and abs(fit.loo().p - 2.0) < 0.3, fit.message)
    return time.perf_counter() - start, peak_bytes()


def main() -> None:
    """Print the cost of entry times, the fleet's time, and the growth with the rows."""
    print("| comparison | with late entry | the same rows without | ratio |")
    print("| --- " * 4 + "|")
    for rows, label, choices in (
        (200, "four families by `quadrature` and `mle`", (FAMILIES, ("quadrature", "mle"))),
        (300, "the default", ()),
    ):
        late, plain = (best_time(partial(compared, x, *choices), 2)[0] for x in entering_late(rows))
        print(f"| {label}, {rows} rows | {late:.1f} s | {plain:.1f} s | {late / plain:.1f} |")
    data = fleet()
    seconds, _ = best_time(partial(compared, data), 1)
    print(f"| the default, a fleet of {data.n:,} | {seconds:.1f} s | | |\n", flush=True)
    for method in ("quadrature", "nuts"):
        check_growth(f"rows by {method}, with LOO", partial(measure, method), 20_000, 200_000)
