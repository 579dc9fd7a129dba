"""Large and small jobs of the search, against release 0.1.0 and a SciPy loop written by hand."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import lindley_pm as lp
from benchmarks import peers, release
from benchmarks.timing import agree, best_time

SAMPLES, SIZE, IN_THE_LOOP, ROUNDS = 20_000, 50, 500, 3
TRUTHS = {
    "nadarajah_haghighi": (0.8, 0.8),
    "lie1": (0.5, 0.8),
    "weibull": (0.8, 0.8),
    "gamma": (0.8, 0.8),
}

_LARGE = """
import json, time, numpy as np, pandas, lindley_pm as lp
samples, fit_many, clock, processor = np.load({path!r}), lp.fit_many, [], []
for _ in range({calls}):
    start = time.perf_counter(), time.process_time()
    table = fit_many(samples, {family!r})
    clock.append(time.perf_counter() - start[0])
    processor.append(time.process_time() - start[1])
times = clock[0], min(clock[1:]), min(processor)
print(json.dumps([times, list(table.loglik), list(table.status)]))
"""

_STUDY = "lp.simulate(family, [0.8, 0.8], n=50, seed=1, "
OTHER_JOBS = {
    "one MLE": (100, "lp.fit(x, family, 'mle').standard_errors()"),
    "one MLE of gamma": (100, "lp.fit(x, 'gamma', 'mle').standard_errors()"),
    "one MLE of lindley": (100, "lp.fit(x, 'lindley', 'mle').standard_errors()"),
    "`fit_many`, 1,000 samples": (5, "lp.fit_many(samples, family)"),
    "a bootstrap, 2,000 refits": (3, "fit.interval(kind='bootstrap', replications=2_000)"),
    "a bootstrap, 10,000 refits": (1, "fit.interval(kind='bootstrap', replications=10_000)"),
    "a study, 1,000 replications": (2, _STUDY + "replications=1_000)"),
    "the same, 30% censored": (1, _STUDY + "replications=1_000, censoring=0.3)"),
    "a study, 5,000 replications": (1, _STUDY + "replications=5_000)"),
}
_OTHERS = """
import json, time, timeit, numpy as np, lindley_pm as lp
family, x = "nadarajah_haghighi", np.asarray(lp.load_dataset("failures50"))
samples = np.random.default_rng(1).gamma(0.8, size=(1_000, 50))
fit = lp.fit(x, family, "mle", seed=1)
lp.simulate(family, [0.8, 0.8], replications=5)  # imports are not part of the time
timer = lambda code: timeit.Timer(code, "import gc; gc.enable()", time.process_time, globals())
print(json.dumps([min(timer(code).repeat(repeats, 1)) for repeats, code in {jobs!r}]))
"""


def large(family: str, old: Path, path: Path) -> None:
    """Print a row for `fit_many`. Each version runs in a fresh process."""
    samples = lp.distribution(family, *TRUTHS[family]).rvs((SAMPLES, SIZE), random_state=1)
    np.save(path, samples)
    script = partial(_LARGE.format, path=str(path), family=family)
    before, old_loglik, old_status = release.run(script(calls=2), old)
    now, loglik, status = release.run(script(calls=5))
    agree(min(np.subtract(loglik, old_loglik)) > -1e-8, f"{release.NAME} fits {family} better")
    agree(status == old_status, f"{release.NAME} gives {family} other statuses")
    loop, by_hand = best_time(lambda: [peers.by_hand(family, x) for x in samples[:IN_THE_LOOP]], 1)
    gain = np.subtract(loglik[:IN_THE_LOOP], by_hand)
    agree(gain.min() > -1e-6 and np.median(gain) < 1e-6, f"SciPy fits {family} otherwise")
    ratios = " | ".join(f"{ratio:.1f}" for ratio in np.divide(before, now))
    print(
        f"| `{family}` | {now[1]:.2f} s | {ratios} | {loop * SAMPLES / IN_THE_LOOP / now[1]:.0f} |"
    )


def others(old: Path) -> None:
    """Print a row for each of the other jobs, in processor time. The versions take turns."""
    script = _OTHERS.format(jobs=list(OTHER_JOBS.values()))
    rounds = [[release.run(script, folder) for folder in (old, None)] for _ in range(ROUNDS)]
    for job, before, now in zip(OTHER_JOBS, *np.min(rounds, axis=0), strict=True):
        print(f"| {job} | {1e3 * now:.1f} ms | {before / now:.2f} |")


def main() -> None:
    """Print both tables. Each figure after a time says how many times faster we are."""
    with release.released() as old, tempfile.TemporaryDirectory() as folder:
        print(f"| {SAMPLES:,} samples of {SIZE} | our time | {release.NAME}, first call ", end="")
        print("| a later call | in processor time | SciPy by hand |\n" + "| --- " * 6 + "|")
        for family in TRUTHS:
            large(family, old, Path(folder, "samples.npy"))
        print(f"\n| work | our time | {release.NAME} |\n| --- | --- | --- |")
        others(old)


if __name__ == "__main__":
    main()
