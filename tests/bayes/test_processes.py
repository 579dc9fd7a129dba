"""Fits in a fresh process."""

import os
import signal
import subprocess
import sys

import lindley_pm as lp

TIMES = [0.4, 0.9, 1.3, 2.1, 2.8, 4.5]
SCRIPT = f"""
import signal, sys, threading, time
import lindley_pm as lp

signal.signal(signal.SIGINT, signal.default_int_handler)
exact = lp.fit({TIMES}, "exponential", "quadrature", seed=3)
exact.summary(), exact.loo(), exact.predict("mean")
sampled = lp.fit({TIMES}, "exponential", seed=3)
sampled.summary(), sampled.loo()
print(sorted({{"pymc", "pytensor", "numba", "arviz", "matplotlib"}} & set(sys.modules)))
for fit in (exact, sampled):
    print(fit.idata.posterior["lam"].values.sum())

import nutpie, pymc as pm

assert nutpie._lib is sys.modules["nutpie._lib"]
priors = {{"lam": pm.Gamma.dist(2, 1)}}
lp.fit({TIMES}, "exponential", priors=priors, seed=3).loo()

from lindley_pm.bayes.kernel import sampler_model

def announced(*args, run=sampler_model.run_nuts, **options):
    threading.Timer(0.3, lambda: print("sampling", flush=True)).start()
    return run(*args, **options)

sampler_model.run_nuts = announced
try:
    lp.fit(range(1, 20_000), "exponential", draws=1_000_000)
except KeyboardInterrupt as error:
    kept = error  # as a notebook keeps it
    before = time.process_time()
    time.sleep(1)
    print("stopped" if time.process_time() - before < 0.1 else "still sampling")
"""


def test_a_fresh_process_with_broken_caches_is_quiet_repeatable_and_can_be_interrupted(tmp_path):
    # A file in the place of a folder stops even a user whom permissions do not.
    (blocked := tmp_path / "file").touch()
    cold = {"PYTENSOR_FLAGS": f"base_compiledir={blocked}", "XDG_CACHE_HOME": str(blocked)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", SCRIPT], env=os.environ | cold, **pipes) as child:
        try:
            loaded, *sums, _ = (child.stdout.readline().strip() for _ in range(4))
            child.send_signal(signal.SIGINT)
            last, errors = child.communicate(timeout=120)
        finally:
            child.kill()
    assert (loaded, last, errors) == ("[]", "stopped\n", "")
    for method, total in zip(("quadrature", "nuts"), sums, strict=True):
        draws = lp.fit(TIMES, "exponential", method, seed=3).idata.posterior["lam"]
        assert float(total) == draws.values.sum()
