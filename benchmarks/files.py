"""Reading a million rows against release 0.1.0, and how reading and fitting grow with the rows."""

import tempfile
import time
from pathlib import Path

import numpy as np

import lindley_pm as lp
from benchmarks import release
from benchmarks.timing import agree, check_growth, peak_bytes

FAMILY, TRUTH = "nadarajah_haghighi", {"alpha": 0.7, "lam": 0.25}
ROWS, ROUNDS = 1_000_000, 3
# Each file's header, and its row as a format of the time, the event and the row's number.
FILES = {
    "time": "{t:.10g}",
    "time,event": "{t:.10g},{e:d}",
    "id,hours,status,lot,age": "{k},{t:.10g},{state},{lot},{age}",
    "hours,serial,supplier": "{t:.10g},S{k},{lot}",
    "lower,upper,count": "{t:.10g},{upper},{age}",
}
SCRIPT = """
import json, time, warnings
from lindley_pm import read_lifetimes
warnings.simplefilter("ignore")
start = time.process_time()
data = read_lifetimes({path!r})
print(json.dumps([time.process_time() - start, data.n, data.n_events, data.lower.sum()]))
"""


def write(path: Path, header: str, rows: int) -> None:
    """Write a censored sample under this header."""
    rng = np.random.default_rng(1)
    life, end = lp.distribution(FAMILY, **TRUTH).rvs(rows, rng), rng.exponential(30.0, rows)
    units = zip(np.minimum(life, end).tolist(), (life <= end).tolist(), strict=True)
    with path.open("w") as file:
        print(header, file=file)
        for k, (t, e) in enumerate(units):
            state, upper = ("Failed", int(t) + 1) if e else ("Suspended", "")
            cells = dict(state=state, upper=upper, lot="ABC"[k % 3], age=20 + k % 61)
            print(FILES[header].format(t=t, e=e, k=k, **cells), file=file)


def against_release() -> None:
    """Print the processor time of reading each file, here and in the release."""
    print(f"| {ROWS:,} rows of | Seconds | {release.NAME} | Times as fast |")
    print("| --- | --- | --- | --- |")
    with release.released() as peer, tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.csv")
        for header in FILES:
            write(path, header, ROWS)
            code = SCRIPT.format(path=str(path))
            rounds = [(release.run(code), release.run(code, peer)) for _ in range(ROUNDS)]
            (ours, *read), (theirs, *before) = map(min, zip(*rounds, strict=True))
            agree(read == before, f"the release reads {header} differently")
            print(f"| `{header}` | {ours:.2f} | {theirs:.2f} | {theirs / ours:.2f} |", flush=True)


def measure(rows: int) -> tuple[float, int]:
    """Return the processor time and peak memory of reading a file and finding the MLE."""
    with tempfile.TemporaryDirectory() as folder:
        write(path := Path(folder, "data.csv"), "time,event", rows)
        lp.fit(lp.load_dataset("coal"), FAMILY, "mle")  # Imports are not part of the time.
        start = time.process_time()
        fit = lp.fit(lp.read_lifetimes(path), FAMILY, "mle")
        seconds = time.process_time() - start
    errors = fit.standard_errors()
    near = all(abs(fit.params[name] - TRUTH[name]) < 4 * errors[name] for name in TRUTH)
    agree(near, "the estimate is far from the values that made the data")
    return seconds, peak_bytes()


def main() -> None:
    """Print the figures, and fail if the growth or the memory exceeds its limit."""
    against_release()
    print()
    check_growth("rows read and fitted", measure, ROWS // 10, ROWS)


if __name__ == "__main__":
    main()
