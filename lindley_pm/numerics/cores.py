"""How many threads a job may use."""

import os
import threading

MOST_THREADS = 4  # about a third of a compiled job holds the interpreter's lock


def spare_threads() -> int:
    """Return 1 in a worker: whoever started the workers has already shared the cores out."""
    import multiprocessing

    if multiprocessing.parent_process() or threading.current_thread() != threading.main_thread():
        return 1
    usable = getattr(os, "sched_getaffinity", None)
    return min(len(usable(0)) if usable else os.cpu_count() or 1, MOST_THREADS)
