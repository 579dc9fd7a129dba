"""Families and methods ranked in one table by how well they predict."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any

from numpy.typing import ArrayLike

from lindley_pm.classical.objectives import PENALIZED
from lindley_pm.errors import DataError, MethodError, match_name
from lindley_pm.families.base import Family
from lindley_pm.families.builtin.exponential import EXPONENTIAL
from lindley_pm.families.groups import chosen_families
from lindley_pm.families.registry import FamilyLike
from lindley_pm.model.specification import (
    FormulaLike,
    Formulas,
    Modeller,
    checked_fixed,
    parse_formulas,
)
from lindley_pm.workflow import ranking
from lindley_pm.workflow.arguments import Seed, as_list, checked_eta, checked_seed
from lindley_pm.workflow.contest import Job, run_jobs
from lindley_pm.workflow.display import ReadOnlyDict, listed
from lindley_pm.workflow.fitting import lifetimes_for
from lindley_pm.workflow.methods import POSTERIOR_METHODS, method_name
from lindley_pm.workflow.ranking import Entry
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
    formula: Iterable[FormulaLike] | FormulaLike | None = None,
    fixed: Mapping[Any, Mapping[str, float]] | None = None,
    unit: str | None = None,
    eta: float = 1.0,
    priors: Mapping[Any, Mapping[str, Any]] | None = None,
    progress: bool = True,
) -> Comparison:
    """Fit each family by each method, and rank the fits by their expected log predictive density.

    Parameters
    ----------
    data, event, entry, count, unit
        As in `fit`.
    families
        By default every continuous family but the Lindley variants. ``"variants"`` stands for
        those, ``"all"`` for both, and ``"counts"`` for every count family. Counts and continuous
        families cannot be mixed, because a probability does not compare with a density.
    methods
        Any methods of `fit`. ``"quadrature"`` gives the posteriors of ``"nuts"`` with no
        sampling error, for up to two parameters.
    ic
        ``"loo"``, or ``"waic"``, which ranks the posteriors only.
    seed
        Each fit equals that of `fit` with this seed.
    formula
        One or a list of the formulas of `fit`, each tried with every family. ``["1", "supplier"]``
        asks whether the supplier matters. The table gains the column formula.
    fixed
        The ``fixed=`` of `fit` by family, such as ``{"weibull": {"alpha": 2.0}}``.
    eta
        The weight of the penalty in the MAP methods.
    priors
        The ``priors=`` of `fit` by family, such as ``{"weibull": {"alpha": ...}}``.
    progress
        Whether to show, when standard error is a terminal, a progress bar and a provisional answer
        from quadrature while NUTS runs.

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
    chosen = chosen_families(None if families is None else as_list(families))
    names = list(dict.fromkeys(map(method_name, as_list(methods))))
    if not names:
        raise ValueError("methods must name at least one method.")
    ic, seed, eta = match_name(ic, ("loo", "waic"), "ic"), checked_seed(seed), checked_eta(eta)
    given, known = _by_family(priors, chosen, "priors"), _by_family(fixed, chosen, "fixed")
    known = {family.name: checked_fixed(family, known.get(family.name)) for family in chosen}
    alternatives = _alternatives(formula)
    _check_used('ic="waic"', ic == "waic", POSTERIOR_METHODS, names)
    _check_used("eta=", eta != 1, PENALIZED, names)
    formulas = list(alternatives.values())
    modeller = Modeller(lifetimes_for(formulas, data, event, entry, count, unit), formulas)
    sample = modeller.sample
    if families is None:
        # Otherwise a mistyped sign would quietly leave only the families on the whole line.
        sample.check_support(EXPONENTIAL)
    if sample.rows.width < 2 and not (given or fixed):
        raise DataError("A comparison needs at least 2 distinct values, and these data have 1.")

    jobs, labels, entries = [], [], []
    unused = {(owner, name) for owner, own in given.items() for name in own}
    for family, (label, own) in product(chosen, alternatives.items()):
        try:
            model = modeller.model(family, own, known[family.name])
        except ValueError as error:  # the formula names a parameter that only other families have
            entries += [Entry(family.name, method, None, None, error, label) for method in names]
            continue
        # A prior for a term applies to the formulas that have it.
        own_priors = {k: v for k, v in given.get(family.name, {}).items() if k in model.names}
        unused -= {(family.name, name) for name in own_priors}
        for method in names:
            settings = {"priors": own_priors or None} if method in POSTERIOR_METHODS else {}
            jobs.append(Job(sample, model, method, settings))
            labels.append(label and (model.formula or "1"))
    if not jobs:
        raise entries[0].error or ValueError()
    if unused:
        owner, name = min(unused)
        takes = dict.fromkeys(
            n for job in jobs if job.model.family.name == owner for n in job.model.names
        )
        raise ValueError(f"priors= names {name!r}, but {owner} takes {', '.join(takes)}.")
    _check_used("priors=", bool(given), POSTERIOR_METHODS, names)
    done = run_jobs(jobs, eta, seed, ic, progress)
    entries += [entry._replace(formula=label) for entry, label in zip(done, labels, strict=True)]
    faults = [entry.error for entry in entries if isinstance(entry.error, DataError)]
    if faults and all(entry.fit is None for entry in entries):
        raise faults[0]

    entries, table = ranking.rank(entries, sample)
    fits = ReadOnlyDict({e.key: e.fit for e in entries if e.fit is not None})
    best = ranking.best_of(entries)
    conclusion = ranking.conclusion(entries, best, sample, ic)
    notes = ranking.notes(entries, table["weight"], sample)
    return Comparison(sample.data, ic, seed, fits, best and best.fit, conclusion, notes, table)


def _check_used(argument: str, given: bool, users: Sequence[str], methods: list[str]) -> None:
    if given and not set(users) & set(methods):
        raise MethodError(f"{argument} applies to {listed(users)}, not to {listed(methods)}.")


def _by_family(given: Any, families: list[Family], argument: str) -> dict[str, Mapping[str, Any]]:
    if given is None:
        return {}
    if not (isinstance(given, Mapping) and all(isinstance(x, Mapping) for x in given.values())):
        raise ValueError(
            f'{argument}= must hold a dict for each family: {{"weibull": {{"alpha": ...}}}}.'
        )
    known, what = [family.name for family in families], f"family in {argument}="
    return {
        match_name(str(getattr(key, "name", key)), known, what): own for key, own in given.items()
    }


def _alternatives(formula: Any) -> dict[str | None, Formulas]:
    """Return the checked formulas by their labels. Without any, the one label is None."""
    if formula is None:
        return {None: {}}
    parsed = [
        parse_formulas(own)
        for own in ([formula] if isinstance(formula, Mapping) else as_list(formula))
    ]
    if not parsed:
        raise ValueError('formula must hold at least one formula, such as "1" or "sex + age".')
    return {
        "; ".join(f"{name}: " * bool(name) + f.text for name, f in own.items()) or "1": own
        for own in parsed
    }
