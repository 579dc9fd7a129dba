"""Families and methods ranked in one table by how well they predict."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any

from numpy.typing import ArrayLike

from lindley_pm.classical.objectives import PENALIZED
from lindley_pm.data import as_lifetimes
from lindley_pm.data.merging import Merged
from lindley_pm.errors import DataError, MethodError, match_name
from lindley_pm.families.base import Family
from lindley_pm.families.builtin.exponential import EXPONENTIAL
from lindley_pm.families.registry import FamilyLike, get_family, list_families
from lindley_pm.model.model import Model
from lindley_pm.workflow import ranking
from lindley_pm.workflow.arguments import Seed, as_list, checked_eta, checked_seed
from lindley_pm.workflow.contest import Job, run_jobs
from lindley_pm.workflow.display import ReadOnlyDict, listed
from lindley_pm.workflow.methods import POSTERIOR_METHODS, method_name
from lindley_pm.workflow.results.compared import Comparison


def compare(
    data: Any,
    families: Iterable[FamilyLike] | FamilyLike | None = None,
    methods: Iterable[str] | str = ("nuts", "map", "mle"),
    ic: str = "loo",
    seed: Seed = None,
    *,
    event: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    count: ArrayLike | None = None,
    eta: float = 1.0,
    priors: Mapping[Any, Mapping[str, Any]] | None = None,
    progress: bool = True,
) -> Comparison:
    """Fit each family by each method, and rank the fits by their expected log predictive density.

    Parameters
    ----------
    data, event, entry, count
        As in `fit`.
    families
        By default every continuous family. ``"counts"`` stands for every count family. The two
        kinds cannot be mixed, because a probability does not compare with a density.
    methods
        Any methods of `fit`. ``"quadrature"`` gives the posteriors of ``"nuts"`` without the
        seconds that each family takes to compile.
    ic
        ``"loo"``, or ``"waic"``, which ranks the posteriors only.
    seed
        Each fit equals that of `fit` with this seed.
    eta
        The weight of the penalty in the MAP methods.
    priors
        The ``priors=`` of `fit` by family, such as ``{"weibull": {"alpha": ...}}``.
    progress
        Whether to show a progress bar when standard error is a terminal.

    Returns
    -------
    Comparison
        A fit that fails keeps its row. Statuses stand in the table, and give no warning.

    Raises
    ------
    DataError
        If the data are invalid, or no family can be fitted to them.
    MethodError
        If `ic`, `eta` or `priors` applies to none of the methods.
    """
    chosen, names = _families(families), list(dict.fromkeys(map(method_name, as_list(methods))))
    if not names:
        raise ValueError("methods must name at least one method.")
    ic, seed, eta = match_name(ic, ("loo", "waic"), "ic"), checked_seed(seed), checked_eta(eta)
    given = _priors_by_family(priors, chosen)
    _check_used('ic="waic"', ic == "waic", POSTERIOR_METHODS, names)
    _check_used("priors=", bool(given), POSTERIOR_METHODS, names)
    _check_used("eta=", eta != 1, PENALIZED, names)
    sample = Merged.of(as_lifetimes(data, event, entry, count))
    if families is None:
        # Otherwise a mistyped sign would quietly leave only the families on the whole line.
        sample.check_support(EXPONENTIAL)
    if sample.rows.width < 2 and not given:
        raise DataError("A comparison needs at least 2 distinct values, and these data have 1.")

    jobs = []
    for family, method in product(chosen, names):
        settings = {"priors": given.get(family.name)} if method in POSTERIOR_METHODS else {}
        jobs.append(Job(sample, Model(family), method, settings))
    entries = run_jobs(jobs, eta, seed, ic, progress)
    faults = [entry.error for entry in entries if isinstance(entry.error, DataError)]
    if faults and all(entry.fit is None for entry in entries):
        raise faults[0]

    entries, table = ranking.rank(entries, sample)
    fits = ReadOnlyDict({(e.family, e.method): e.fit for e in entries if e.fit is not None})
    best = ranking.best_of(entries)
    conclusion = ranking.conclusion(entries, best, sample, ic)
    notes = ranking.notes(entries, table["weight"], sample)
    return Comparison(sample.data, ic, seed, fits, best and best.fit, conclusion, notes, table)


def _check_used(argument: str, given: bool, users: Sequence[str], methods: list[str]) -> None:
    if given and not set(users) & set(methods):
        raise MethodError(f"{argument} applies to {listed(users)}, not to {listed(methods)}.")


def _priors_by_family(priors: Any, families: list[Family]) -> dict[str, Mapping[str, Any]]:
    if priors is None:
        return {}
    if not (isinstance(priors, Mapping) and all(isinstance(x, Mapping) for x in priors.values())):
        raise ValueError('priors= must hold a dict for each family: {"weibull": {"alpha": ...}}.')
    known, given = {family.name: family for family in families}, {}
    for key, own in priors.items():
        name = match_name(str(getattr(key, "name", key)), known, "family in priors=")
        if unknown := [parameter for parameter in own if parameter not in known[name].names]:
            takes = ", ".join(known[name].names)
            raise ValueError(f"priors= names {unknown[0]!r}, but {name} takes {takes}.")
        given[name] = own
    return given


def _families(families: Any) -> list[Family]:
    every = [get_family(name) for name in list_families()]
    if families is None:
        return [family for family in every if not family.discrete]
    chosen: list[Family] = []
    for item in as_list(families):
        counts = isinstance(item, str) and item.strip().lower() == "counts"
        chosen += [f for f in every if f.discrete] if counts else [get_family(item)]
    chosen = list(dict.fromkeys(chosen))
    if not chosen:
        raise ValueError("families must name at least one family.")
    if len({family.name for family in chosen}) < len(chosen):
        raise ValueError("Two different families have the same name.")
    kinds = {family.discrete: family.name for family in chosen}
    if len(kinds) > 1:
        raise ValueError(
            f"{kinds[True]} is for counts and {kinds[False]} is continuous, and a probability "
            "cannot be ranked against a density. Compare each kind on its own."
        )
    return chosen
