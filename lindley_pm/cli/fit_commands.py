"""The commands that read lifetimes and fit them."""

import warnings
from typing import Annotated

from typer import Option

import lindley_pm as lp
from lindley_pm.cli import options as o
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
        help="By default all continuous families. counts stands for all count families.",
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
    *,
    reading: Reading,
) -> None:
    """Rank families by how well they predict. By default by nuts, map and mle."""
    from lindley_pm.report import records, terminal

    chosen = o.items(methods) or ["nuts", "map", "mle"]
    kind = _checked_interval(interval, level, chosen)
    o.check_outputs(report, table, source)
    data = read_source(source, reading, as_json)
    weight = 1.0 if eta is None else eta
    result = lp.compare(data, o.items(families) or None, chosen, ic, seed, eta=weight)
    if as_json:
        print(records.as_json(records.comparison_record(result, level, kind)))
    else:
        print(terminal.comparison_text(result, level, kind))
    o.write_outputs(result, report, table, level=level, kind=kind)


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
    *,
    reading: Reading,
) -> None:
    """Fit one family by one method."""
    from lindley_pm.report import records, terminal
    from lindley_pm.workflow.progress import progress_bar

    kind = _checked_interval(interval, level, [method])
    o.check_outputs(report, table, source)
    data = read_source(source, reading, as_json)
    with progress_bar(None) as show, warnings.catch_warnings():
        # The printed result carries the status and its reason.
        warnings.simplefilter("ignore", lp.BoundaryWarning)
        warnings.simplefilter("ignore", lp.ConvergenceWarning)
        show("Fitting", 0)
        result = lp.fit(data, family, method, eta=eta, seed=seed)
        tests = result.gof() if gof else None
        if as_json:
            text = records.as_json(records.fit_record(result, level, kind, tests))
        else:
            text = terminal.fit_text(result, level, kind, tests)
    print(text)
    o.write_outputs(result, report, table, level=level, kind=kind)


def _checked_interval(kind: str | None, level: float, methods: list[str]) -> str | None:
    from lindley_pm.workflow.arguments import checked_share
    from lindley_pm.workflow.methods import method_name
    from lindley_pm.workflow.results.interval_kinds import interval_kind, kinds_of

    checked_share(level, "--level")
    names = [method_name(method) for method in methods]
    allowed = list(dict.fromkeys(own for name in names for own in kinds_of(name)))
    return None if kind is None else interval_kind(kind, allowed, " or ".join(names))
