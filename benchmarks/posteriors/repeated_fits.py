"""NUTS with default settings, after a process's first fit, against models written in plain PyMC."""

import logging
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import arviz as az
import numpy as np
import pandas as pd
import pymc as pm

import lindley_pm as lp
from benchmarks.regression import censored_frame
from benchmarks.timing import agree, best_time

SETS = ("aircon", "carbon", "coal", "failures20", "failures50", "quakes", "wheaton")
SAMPLE = partial(pm.sample, 1000, chains=4, cores=2, random_seed=1, progressbar=False)


def by_package(x: np.ndarray) -> tuple[float, float]:
    """Return the log of the posterior median of theta, and the LOO elpd."""
    fit = lp.fit(x, "quasi_lindley", seed=1)
    agree(fit.status == "ok", fit.message)
    return np.log(fit.params["theta"]), fit.loo().elpd


def by_hand(x: np.ndarray) -> tuple[float, float]:
    """Do the same with PyMC's default sampler. Only the prior is the package's."""

    def logp(value: Any, alpha: Any, theta: Any) -> Any:
        return pm.math.log(theta * (alpha + theta * value) / (1 + alpha)) - theta * value

    with pm.Model():
        pm.CustomDist("time", *lp.jeffreys_prior("quasi_lindley"), logp=logp, observed=x)
        idata = SAMPLE()
        pm.compute_log_likelihood(idata, progressbar=False)
    loo = az.loo(idata)
    return np.log(float(idata.posterior["theta"].median())), getattr(loo, "elpd", 0) or loo.elpd_loo


def regression_by_package(frame: pd.DataFrame) -> np.ndarray:
    """Return the draws of the log shape and the coefficients, as (parameters, chains, draws)."""
    columns = list(frame.columns[:-2])
    data = lp.Lifetimes(frame["time"], frame["event"], covariates=frame[columns])
    fit = lp.fit(data, "weibull", formula=" + ".join(columns), seed=1)
    agree(fit.status == "ok", fit.message)
    alpha, *coefficients = fit.draws.values()
    return np.array([np.log(alpha), *coefficients])


def regression_by_hand(frame: pd.DataFrame) -> np.ndarray:
    """Do the same with nearly the same prior: these columns are close to standardised."""
    x, logs = frame.iloc[:, :-2].to_numpy(), np.log(frame["time"].to_numpy())
    with pm.Model():
        log_shape, intercept = pm.Flat("log_shape"), pm.Flat("intercept")
        slopes = pm.Normal("slopes", 0.0, 2.5, shape=x.shape[1])
        z = pm.math.exp(log_shape) * (logs - intercept - x @ slopes)
        terms = frame["event"].to_numpy(float) * (log_shape + z) - pm.math.exp(z)
        pm.Potential("log_density", terms.sum() + log_shape)
        draws = SAMPLE().posterior
    return np.array(
        [draws["log_shape"], draws["intercept"], *np.moveaxis(draws["slopes"].values, 2, 0)]
    )


def effective_rate(work: Callable[[pd.DataFrame], np.ndarray]) -> tuple[float, np.ndarray]:
    """Return the least bulk ESS for each second of a repeated fit, and the posterior medians."""
    seconds, draws = best_time(partial(work, censored_frame(200, 5)), 2)
    return min(float(az.ess(x)) for x in draws) / seconds, np.median(draws, axis=(1, 2))


def main() -> None:
    """Print the ratio on each complete bundled set, their median, and that of a regression."""
    logging.getLogger("pymc").setLevel(logging.ERROR)
    warnings.simplefilter("ignore")  # PyMC's advice on its installation
    samples = {name: np.asarray(lp.load_dataset(name)) for name in SETS}
    by_hand(samples[SETS[0]])
    print("| repeated fit | this package | hand-written PyMC | ratio |")
    print("| --- " * 4 + "|")
    ratios = []
    for name, x in samples.items():
        ours, found = best_time(partial(by_package, x))
        theirs, expected = best_time(partial(by_hand, x), 2)
        agree(np.allclose(found, expected, rtol=0, atol=[0.03, 0.35]), f"the posteriors on {name}")
        ratios.append(theirs / ours)
        row = f"`quasi_lindley` with LOO on `{name}` | {ours:.3f} s | {theirs:.2f} s"
        print(f"| {row} | {ratios[-1]:.0f} |", flush=True)
    print(f"| the median of those | | | {np.median(ratios):.0f} |")
    (ours, found), (theirs, expected) = map(
        effective_rate, (regression_by_package, regression_by_hand)
    )
    agree(np.allclose(found, expected, rtol=0, atol=0.01), "the regressions")
    row = "Weibull regression, 200 rows and 5 columns: effective draws a second"
    print(f"| {row} | {ours:,.0f} | {theirs:,.0f} | {ours / theirs:.0f} |")
