"""What a simulation study shows, in words."""

from typing import Any

import numpy as np

from lindley_pm import __version__
from lindley_pm.numerics.namespace import Array
from lindley_pm.study.plan import BOOTSTRAPS, Plan
from lindley_pm.study.summary import most_accurate
from lindley_pm.workflow.display import listed, number
from lindley_pm.workflow.results.interval_kinds import (
    BOOTSTRAP_KINDS,
    LIKELIHOOD_KINDS,
    POSTERIOR_KINDS,
)

_CLEAR_ERRORS = 3.0  # standard errors; more than the usual 2, since the worst row is picked


def notes(plan: Plan, rows: list[dict[str, Any]], release: str) -> tuple[str, ...]:
    """Return what is needed to read the table."""
    said = []
    if plan.censoring:
        end = plan.end_of_test
        said.append(
            f"Each test ends at time {number(end)}, which censors {plan.law.sf(end):.1%} of the "
            "units on average (type I censoring)."
        )
    if any(row["ok"] < 1 for row in rows):
        said.append(
            "Mean, bias, variance and mse cover the ok fits alone, which flatters a method that "
            "often has none. The medians and mse_all cover every estimate, taking one at a "
            "boundary as the end of its range."
        )
    if any(row["failed"] for row in rows):
        said.append("A failed replication had a sample too poor to fit, and has no estimate.")
    said += _interval_notes(plan, rows)
    if release != __version__:
        said.append(f"The study was begun by lindley-pm {release} and ended by {__version__}.")
    return tuple(said)


def conclusion(plan: Plan, results: Array, rows: list[dict[str, Any]]) -> str:
    """Say which estimator did best, and where estimates or intervals fall short."""
    cells = [cell for cell in plan.cells for _ in plan.truth]
    sentences = _winners(plan, results)
    cell, row = min(zip(cells, rows, strict=True), key=lambda pair: pair[1]["ok"])
    if row["ok"] < 1:
        sentences.append(
            f"Fits are ok least often for {cell.estimator} at n = {cell.n}: "
            f"{row['n_ok']:,} of {plan.replications:,}."
        )
    else:
        sentences.append("Every fit is ok.")
    if covered := [pair for pair in zip(cells, rows, strict=True) if pair[0].interval]:
        cell, row = min(covered, key=lambda pair: pair[1]["coverage"])
        error = np.sqrt(plan.level * (1.0 - plan.level) / plan.replications)
        short = row["coverage"] < plan.level - _CLEAR_ERRORS * error
        sentences.append(
            f"The lowest coverage is {row['coverage']:.1%}, for {row['parameter']} by "
            f"{cell.estimator} at n = {cell.n}, which is {'' if short else 'not '}clearly below "
            f"{100 * plan.level:g}%."
        )
    return " ".join(sentences)


def _winners(plan: Plan, results: Array) -> list[str]:
    sizes_won: dict[str, list[str]] = {}
    for n in dict.fromkeys(cell.n for cell in plan.cells):
        rivals = [i for i, cell in enumerate(plan.cells) if cell.n == n]
        best = most_accurate(plan, results[rivals], range(len(plan.truth)))
        if len(rivals) > 1 and best is not None:
            sizes_won.setdefault(plan.cells[rivals[best]].estimator, []).append(str(n))
    if not sizes_won:
        return []
    winners = "; ".join(f"{name} at n = {listed(sizes)}" for name, sizes in sizes_won.items())
    return [f"Among the estimators most often ok, the smallest MSE is that of {winners}."]


def _interval_notes(plan: Plan, rows: list[dict[str, Any]]) -> list[str]:
    methods: dict[str | None, list[str]] = {}
    for method, kind in dict.fromkeys((cell.method, cell.interval) for cell in plan.cells):
        methods.setdefault(kind, []).append(method)
    if not any(methods):
        return []
    words = LIKELIHOOD_KINDS | POSTERIOR_KINDS
    words |= {
        k: f"{BOOTSTRAP_KINDS[k]} bootstrap ({plan.resamples:,} resamples)" for k in BOOTSTRAPS
    }
    kinds = "; ".join(f"{words[k] if k else 'none'} for {listed(m)}" for k, m in methods.items())
    said = [f"{100 * plan.level:g}% intervals: {kinds}. Width is the median."]
    if any(row["interval"] != "none" and row["n_intervals"] < plan.replications for row in rows):
        said.append("A replication without an interval counts as a miss of infinite width.")
    return said
