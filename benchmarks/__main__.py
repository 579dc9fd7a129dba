"""Run the benchmarks that are named, or all but the long simulations."""

import importlib
import sys

if __name__ == "__main__":
    for name in sys.argv[1:] or (
        "distributions",
        "classical",
        "batches",
        "regression",
        "catalogue",
        "posteriors",
        "predictions",
        "studies",
        "files",
    ):
        print(f"\n{name}", flush=True)
        importlib.import_module(f"benchmarks.{name}").main()
