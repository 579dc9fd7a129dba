"""The frozen distributions' logpdf, cdf and rvs on a million points, against scipy's gamma."""

import time
import timeit
from functools import partial

import numpy as np
from scipy import stats

from lindley_pm.families.frozen import distribution
from lindley_pm.families.registry import BUILT_IN, VARIANTS

POINTS = 1_000_000
LIMIT = 5.0  # for all but the Lindley variants, most of which draw through a quantile
METHODS = ("logpdf", "cdf", "rvs")


def seconds(law: object, method: str, x: np.ndarray) -> float:
    """Return the processor time of one method of a frozen distribution, ours or scipy's."""
    arguments = (POINTS, np.random.default_rng(1)) if method == "rvs" else (x,)
    work = partial(getattr(law, method), *arguments)
    return min(timeit.repeat(work, timer=time.process_time, repeat=3, number=1))


def main() -> None:
    """Print each time as a multiple of the peer's, and fail if one exceeds the limit."""
    peer = stats.gamma(2.5, scale=1.5)
    peer_points = peer.rvs(POINTS, random_state=np.random.default_rng(0))
    print(f"{'time / time of scipy.stats.gamma':<42}" + "".join(f"{m:>8}" for m in METHODS))
    worst = {False: np.zeros(len(METHODS)), True: np.zeros(len(METHODS))}
    for family in BUILT_IN:
        values = (0.6 if p.domain.link == "logit" else 2.5 for p in family.parameters)
        law = distribution(family, *values)
        x = law.rvs(POINTS, random_state=0)
        # The peer is timed again beside each figure, so that a busy machine slows both.
        ratios = [seconds(law, m, x) / seconds(peer, m, peer_points) for m in METHODS]
        print(f"{family.name:<42}" + "".join(f"{ratio:8.2f}" for ratio in ratios))
        worst[family in VARIANTS] = np.maximum(worst[family in VARIANTS], ratios)
    for label, ratios in ("the slowest variant", worst[True]), ("the slowest other", worst[False]):
        print(f"{label:<42}" + "".join(f"{ratio:8.2f}" for ratio in ratios))
    if worst[False].max() > LIMIT:
        raise SystemExit(f"The limit is {LIMIT:g}.")


if __name__ == "__main__":
    main()
