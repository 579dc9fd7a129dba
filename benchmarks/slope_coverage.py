"""How often a slope's 95% interval covers, with 40 units of which a third are censored."""

import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
from scipy import optimize

import lindley_pm as lp

TRUTHS = {"weibull": (1.5,), "quasi_lindley": (0.5,), "lindley": ()}  # the shapes
SLOPES = {"group": 0.6, "x": -0.3}  # on the log of the last parameter
INTERVALS = {"posterior": "nuts", "profile": "mle"}
SIZE, CENSORED, REPLICATIONS = 40, 1 / 3, 1000


def draw(family: str, size: int, rng: np.random.Generator) -> tuple[np.ndarray, dict]:
    """Return lifetimes, and their covariates: two equal groups and a normal variable."""
    columns = {"group": np.arange(size) % 2, "x": rng.normal(size=size)}
    last = np.exp(sum(SLOPES[name] * column for name, column in columns.items()))
    return lp.distribution(family, *TRUTHS[family], last).rvs(random_state=rng), columns


def longest_follow_up(family: str) -> float:
    """Return the end of the uniform censoring times that censor the wanted share."""
    life = draw(family, 100_000, np.random.default_rng(0))[0]
    return optimize.brentq(lambda end: np.minimum(life / end, 1).mean() - CENSORED, 1e-3, 1e3)


def covers(family: str, follow_up: float, method: str, seed: int) -> list[bool]:
    """Say whether each slope's interval holds the truth. An interval that is missing does not."""
    rng = np.random.default_rng(seed)
    (life, columns), end = draw(family, SIZE, rng), rng.uniform(0, follow_up, SIZE)
    data = lp.Lifetimes(np.minimum(life, end), life <= end, covariates=columns)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", (lp.BoundaryWarning, lp.ConvergenceWarning))
        fit = lp.fit(data, family, method, formula=" + ".join(SLOPES), seed=seed)
        ends = fit.interval().to_numpy()[-len(SLOPES) :]
    return [low <= slope <= high for (low, high), slope in zip(ends, SLOPES.values(), strict=True)]


def main() -> None:
    """Print a Markdown table of percentages, for the group's slope and then the variable's."""
    print(f"| family | {' | '.join(INTERVALS)} |")
    print("| --- " * (len(INTERVALS) + 1) + "|")
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for family in TRUTHS:
            cells, follow_up = [f"`{family}`"], longest_follow_up(family)
            for method in INTERVALS.values():
                work = partial(covers, family, follow_up, method)
                shares = np.mean(list(pool.map(work, range(REPLICATIONS), chunksize=25)), axis=0)
                cells.append(", ".join(f"{100 * share:.1f}" for share in shares))
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
