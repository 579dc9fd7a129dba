"""A Weibull regression against lifelines, and its growth with the number of rows."""

import time
from functools import partial

import numpy as np
import pandas as pd
from lifelines import WeibullAFTFitter

import lindley_pm as lp
from benchmarks.timing import agree, best_time, check_growth, peak_bytes, report


def censored_frame(rows: int, columns: int) -> pd.DataFrame:
    """Return Weibull lifetimes, about a third of them censored, with normal covariates."""
    rng = np.random.default_rng(1)
    x = rng.normal(size=(rows, columns))
    life = np.exp(3.0 + x @ np.linspace(-0.4, 0.4, columns)) * rng.weibull(1.5, rows)
    end = rng.exponential(50.0, rows)
    frame = pd.DataFrame(x, columns=[f"x{i}" for i in range(columns)])
    return frame.assign(time=np.minimum(life, end), event=life <= end)


def ours(frame: pd.DataFrame) -> tuple[float, float]:
    """Return the log-likelihood and one standard error, starting from the table as a peer does."""
    columns = list(frame.columns[:-2])
    data = lp.Lifetimes(frame["time"], frame["event"], covariates=frame[columns])
    fit = lp.fit(data, "weibull", "mle", formula=" + ".join(columns))
    agree(fit.status == "ok", fit.message)
    return fit.loglik, fit.standard_errors()["beta:x0"]


def lifelines(frame: pd.DataFrame) -> tuple[float, float]:
    """Return the same from lifelines."""
    fit = WeibullAFTFitter().fit(frame, "time", "event")
    return fit.log_likelihood_, fit.standard_errors_["lambda_", "x0"]


def measure(rows: int) -> tuple[float, int]:
    """Return the processor time and peak memory of one fit with 10 columns."""
    ours(censored_frame(100, 10))
    frame, start = censored_frame(rows, 10), time.process_time()
    ours(frame)
    return time.process_time() - start, peak_bytes()


def main() -> None:
    """Print the ratio and the growth."""
    frame = censored_frame(1000, 5)
    seconds, own = best_time(partial(ours, frame), 30)
    theirs, peer = best_time(partial(lifelines, frame), 10)
    agree(np.allclose(own, peer, rtol=1e-4), "lifelines found another fit")
    report("Weibull regression, 1,000 rows and 5 columns", seconds, "lifelines", theirs)
    check_growth("rows with 10 columns", measure, 10_000, 100_000)


if __name__ == "__main__":
    main()
