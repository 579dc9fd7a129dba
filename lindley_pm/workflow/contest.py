"""The running of a comparison's fits."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from lindley_pm.data.merging import Merged
from lindley_pm.model.model import Model
from lindley_pm.workflow.fitting import fit_quietly
from lindley_pm.workflow.progress import progress_bar
from lindley_pm.workflow.ranking import Entry


class Job(NamedTuple):
    """One row of a comparison, before it is fitted."""

    sample: Merged
    model: Model
    method: str
    settings: Mapping[str, Any]


def run_jobs(jobs: Sequence[Job], eta: float, seed: int, ic: str, progress: bool) -> list[Entry]:
    """Fit and score each job. The entries keep the jobs' order."""
    entries = []
    with progress_bar(len(jobs), progress) as show:
        for done, job in enumerate(jobs):
            show(f"{job.model.family.name} by {job.method}", done)
            entries.append(_entry(job, eta, seed, ic))
    return entries


def _entry(job: Job, eta: float, seed: int, ic: str) -> Entry:
    name, result = job.model.family.name, None
    try:
        result = fit_quietly(job.sample, job.model, job.method, eta, seed, job.settings)
        return Entry(name, job.method, result, result._elpd(ic), None)
    except Exception as error:  # a user's own family can fail in any way, and the others go on
        return Entry(name, job.method, result, None, error)
