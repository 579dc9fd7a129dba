"""The default comparison in a fresh process, imports included, against release 0.1.0."""

import json
import tempfile

from benchmarks.release import NAME, released, run
from benchmarks.timing import agree

SCRIPT = """
import json, time
start = time.perf_counter()
import lindley_pm as lp
table = lp.compare(lp.load_dataset("wheaton"), {families}, seed=1, progress=False).table
seconds, processor = time.perf_counter() - start, time.process_time()
rows = table[table["method"] == "nuts"]
print(json.dumps([seconds, processor, dict(zip(rows["family"], rows["elpd"]))]))
"""


def main() -> None:
    """Print the times on the release's 18 families, with empty caches and with full ones."""
    print(f"| caches on disk | now | {NAME} | ratio | ratio of processor times |")
    print("| --- " * 5 + "|")
    with released() as folder, tempfile.TemporaryDirectory() as caches:
        old, new = (
            {
                "PYTENSOR_FLAGS": f"base_compiledir={caches}/{own}",
                "NUMBA_CACHE_DIR": f"{caches}/{own}",
            }
            for own in ("old", "new")
        )
        for state in ("empty", "full"):
            *theirs, expected = run(SCRIPT.format(families=None), folder, old)
            *ours, found = run(SCRIPT.format(families=json.dumps(list(expected))), env=new)
            agree(
                all(abs(found[name] - elpd) < 0.35 for name, elpd in expected.items()), "the elpds"
            )
            ratios = f"{theirs[0] / ours[0]:.1f} | {theirs[1] / ours[1]:.1f}"
            print(f"| {state} | {ours[0]:.1f} s | {theirs[0]:.1f} s | {ratios} |", flush=True)
