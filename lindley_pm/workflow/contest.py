"""The running of a comparison's fits."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple

from lindley_pm.data.merging import Merged
from lindley_pm.model.model import Model
from lindley_pm.numerics.cores import spare_threads
from lindley_pm.workflow.fitting import fit_quietly
from lindley_pm.workflow.methods import POSTERIOR_METHODS
from lindley_pm.workflow.progress import Show, on_terminal, progress_bar
from lindley_pm.workflow.ranking import Entry

_PROVISIONAL = "Provisional, from quadrature, while NUTS runs:"


class Job(NamedTuple):
    """One row of a comparison, before it is fitted."""

    sample: Merged
    model: Model
    method: str
    settings: Mapping[str, Any]


def run_jobs(jobs: Sequence[Job], eta: float, seed: int, ic: str, progress: bool) -> list[Entry]:
    """Fit and score each job. The entries keep the jobs' order.

    NUTS spends much of its time outside the interpreter, and a second thread fills that with the
    point fits. The posteriors stay in this one, where an interrupt reaches the sampler.
    """
    sampled = [job for job in jobs if job.method == "nuts"]
    entries: dict[int, Entry] = {}
    aside: dict[int, Future[Entry]] = {}
    helper = ThreadPoolExecutor(1)
    try:
        with progress_bar(len(jobs), progress) as show:
            if progress and on_terminal():
                _show_provisional(sampled, seed, ic, show)
            for i in sorted(range(len(jobs)), key=lambda i: jobs[i].method != "nuts"):
                done = len(entries) + sum(x.done() for j, x in aside.items() if j not in entries)
                show(f"{jobs[i].model.family.name} by {jobs[i].method}", done)
                entries[i] = aside[i].result() if i in aside else _entry(jobs[i], eta, seed, ic)
                # Not before the first fit: two threads that import one library can deadlock.
                if len(entries) == 1 and len(sampled) > 1 and spare_threads() > 1:
                    aside = {
                        j: helper.submit(_entry, job, eta, seed, ic)
                        for j, job in enumerate(jobs)
                        if job.method not in POSTERIOR_METHODS
                    }
    finally:
        helper.shutdown(wait=False, cancel_futures=True)
    return [entries[i] for i in range(len(jobs))]


def _entry(job: Job, eta: float, seed: int, ic: str) -> Entry:
    name, result = job.model.family.name, None
    try:
        result = fit_quietly(job.sample, job.model, job.method, eta, seed, job.settings)
        return Entry(name, job.method, result, result._elpd(ic), None)
    except Exception as error:  # a user's own family can fail in any way, and the others go on
        return Entry(name, job.method, result, None, error)


def _show_provisional(sampled: Sequence[Job], seed: int, ic: str, show: Show) -> None:
    """Show the answer of the same posteriors by quadrature, if that can do most of them."""
    from lindley_pm.workflow.predictions.answer import provisional_text

    quick = [job for job in sampled if len(job.model.names) <= 2]
    formulas = ({job.model.formula for job in own} for own in (quick, sampled))
    if len(quick) <= max(len(sampled) / 2, 1) or next(formulas) != next(formulas):
        return
    fits = []
    for job in quick:
        show(f"{job.model.family.name} by quadrature", 0)
        fits.append(_entry(job._replace(method="quadrature"), 1.0, seed, ic).fit)
    if text := provisional_text(filter(None, fits), ic):
        show("Starting NUTS", 0, f"{_PROVISIONAL}\n\n{text}\n")
