"""The speed of the posteriors. One part runs as ``python -m benchmarks posteriors.<its name>``."""

import importlib

PARTS = ("default_comparison", "repeated_fits", "field_sizes")


def main() -> None:
    """Run each part."""
    for part in PARTS:
        importlib.import_module(f"{__name__}.{part}").main()
        print(flush=True)
