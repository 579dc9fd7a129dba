"""The commands that read lifetimes and fit them."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

from typer import Option

import lindley_pm as lp
from lindley_pm.cli import options as o
from lindley_pm.cli import question_flags as q
from lindley_pm.cli.reading_flags import Reading, read_source, with_reading_flags

Kind = Annotated[
    str | None,
    Option(
        "--interval",
        "--kind",
        metavar="KIND",
        help="For a posterior eti or hdi; for a likelihood method profile, wald or wald_plain; "
        "for any point method bootstrap, basic or bca.",
    ),
]
Eta = Annotated[float | None, Option(help="The weight of the penalty in map. By default 1.")]
Families = Annotated[
    list[str] | None,
    Option(
        "--families",
        "--family",
        metavar="NAMES",
        help="Names such as power(gamma), or the groups variants, all and counts. By default "
        "every continuous family but the variants.",
    ),
]


@with_reading_flags
def compare(
    source: o.Source,
    families: Families = None,
    methods: o.Methods = None,
    ic: Annotated[str, Option(help="The criterion: loo or waic.")] = "loo",
    eta: Eta = None,
    interval: Kind = None,
    level: o.Level = 0.95,
    seed: o.Seed = None,
    as_json: o.Json = False,
    report: o.Report = None,
    table: o.Table = None,
    at: q.At = None,
    quantiles: q.Quantiles = None,
    forecast: q.Forecast = None,
    setting: q.Setting = None,
    formula: q.Formula = None,
    fix: q.Fix = None,
    all_rows: Annotated[
        bool, Option("--all-rows", help="Rank every family by every method.")
    ] = False,
    *,
    reading: Reading,
) -> None:
    """Answer by an average over families, and rank them. By default by nuts, map and mle."""
    from lindley_pm.report import records, terminal

    chosen = o.items(methods) or ["nuts", "map", "mle"]
    kind = _checked_interval(interval, level, chosen)
    o.check_outputs(report, table, source)
    formulas, names = [q.formula(text) for text in formula or ()], o.items(families)
    model: dict[str, Any] = {"formula": formulas or None, "fixed": q.fixed_by_family(fix, names)}
    data, used = _read(source, reading, as_json, formulas)
    request = _request(data, used, level, kind, quantiles, at, forecast, setting)
    weight = 1.0 if eta is None else eta
    with _without_repeats(as_json):
        result = lp.compare(data, names or None, chosen, ic, seed, eta=weight, **model)
    if as_json:
        print(records.as_json(records.comparison_record(result, request)))
    else:
        print(terminal.comparison_text(result, request, all_rows))
    o.write_outputs(result, report, table, request)


@with_reading_flags
def fit(
    source: o.Source,
    family: Annotated[str, Option(metavar="NAME", help="See lindley-pm families.")],
    method: Annotated[str, Option(metavar="NAME", help=f"One of {o.METHOD_NAMES}.")] = "nuts",
    eta: Eta = None,
    interval: Kind = None,
    level: o.Level = 0.95,
    gof: Annotated[bool, Option("--gof", help="Test the fit, by the bootstrap.")] = False,
    seed: o.Seed = None,
    as_json: o.Json = False,
    report: o.Report = None,
    table: o.Table = None,
    at: q.At = None,
    quantiles: q.Quantiles = None,
    forecast: q.Forecast = None,
    setting: q.Setting = None,
    formula: q.Formula = None,
    fix: q.Fix = None,
    *,
    reading: Reading,
) -> None:
    """Fit one family by one method."""
    from lindley_pm.report import records, terminal
    from lindley_pm.workflow.progress import progress_bar

    kind = _checked_interval(interval, level, [method])
    o.check_outputs(report, table, source)
    joined, fixed = q.joined_formulas(formula, family), q.fixed_values(fix)
    data, used = _read(source, reading, as_json, [joined])
    request = _request(data, used, level, kind, quantiles, at, forecast, setting)
    with progress_bar(None) as show, _without_repeats(as_json):
        show("Fitting", 0)
        result = lp.fit(data, family, method, formula=joined, fixed=fixed, eta=eta, seed=seed)
        tests = result.gof() if gof else None
        if as_json:
            text = records.as_json(records.fit_record(result, request, tests))
        else:
            text = terminal.fit_text(result, request, tests)
    print(text)
    o.write_outputs(result, report, table, request)


@contextmanager
def _without_repeats(as_json: bool) -> Iterator[None]:
    """Hide the warnings that the printed result holds: its status, and in text a pooled group."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lp.BoundaryWarning)
        warnings.simplefilter("ignore", lp.ConvergenceWarning)
        if not as_json:
            warnings.filterwarnings("ignore", message=".*like (a group|groups)")
        yield


def _read(source: str, reading: Reading, as_json: bool, formulas: list) -> tuple[Any, list[str]]:
    """Return the data, and the columns that the formulas use."""
    from lindley_pm.model.specification import parse_formulas, variables_of

    used = variables_of(map(parse_formulas, formulas))
    return read_source(source, reading | ({"covariates": used} if used else {}), as_json), used


def _request(
    data: Any,
    used: list[str],
    level: float,
    kind: str | None,
    quantiles: q.Texts,
    at: q.Texts,
    forecast: q.Texts,
    setting: q.Texts,
) -> Any:
    """Return what is asked, and refuse before any fit what could not be answered."""
    from lindley_pm.workflow.predictions.answer import Request
    from lindley_pm.workflow.predictions.fleet import Fleet
    from lindley_pm.workflow.predictions.settings import checked_settings

    if (covariates := q.settings(setting, data)) is not None:
        checked_settings(covariates, used, data)
    flags = {"--quantiles": quantiles, "--at": at, "--forecast": forecast}
    lives, times, horizons = (q.numbers(values, flag) for flag, values in flags.items())
    request = Request(level, kind, lives, times, horizons, covariates)
    if horizons:
        Fleet.running(data, [])
    return request


def _checked_interval(kind: str | None, level: float, methods: list[str]) -> str | None:
    from lindley_pm.workflow.arguments import checked_share
    from lindley_pm.workflow.methods import method_name
    from lindley_pm.workflow.results.interval_kinds import interval_kind, kinds_of

    checked_share(level, "--level")
    names = [method_name(method) for method in methods]
    allowed = list(dict.fromkeys(own for name in names for own in kinds_of(name)))
    return None if kind is None else interval_kind(kind, allowed, " or ".join(names))
