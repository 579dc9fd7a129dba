"""The command that runs a simulation study."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any

from typer import Option

import lindley_pm as lp
from lindley_pm.cli import options as o


def _several(*names: str, metavar: str, help: str) -> Any:
    return Option(*names, metavar=metavar, help=help)


def simulate(
    family: Annotated[str, Option(metavar="NAME", help="See lindley-pm families.")],
    params: Annotated[
        list[str],
        _several("--params", "--param", metavar="VALUES", help="Such as alpha=1.5,theta=0.5."),
    ],
    n: Annotated[
        list[str] | None, _several("--n", metavar="SIZES", help="By default 25,50.")
    ] = None,
    methods: o.Methods = None,
    eta: Annotated[
        list[str] | None, _several("--eta", metavar="WEIGHTS", help="Of the penalty in map.")
    ] = None,
    replications: Annotated[int, Option(help="The number of samples of each size.")] = 1000,
    censoring: Annotated[float, Option(help="The expected share that is right-censored.")] = 0.0,
    interval: Annotated[
        str, Option(metavar="KIND", help="wald, wald_plain, profile, bootstrap, basic or none.")
    ] = "wald",
    level: o.Level = 0.95,
    seed: o.Seed = None,
    jobs: Annotated[int, Option(min=1, help="The number of processes on this machine.")] = 1,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="A Dask scheduler to run on.")
    ] = None,
    checkpoint: Annotated[
        str | None, Option(metavar="FILE", help="Keep results here, and resume from it.")
    ] = None,
    as_json: o.Json = False,
    report: o.Report = None,
    table: o.Table = None,
) -> None:
    """Measure estimators on simulated samples. By default mle and map."""
    from lindley_pm.report import records

    o.check_outputs(report, table, checkpoint)
    design: dict[str, Any] = {
        "params": _true_values(o.items(params)),
        "n": [_parsed(int, item, "--n") for item in o.items(n)] or [25, 50],
        "methods": o.items(methods) or ["mle", "map"],
        "eta": [_parsed(float, item, "--eta") for item in o.items(eta)] or [1.0],
        "intervals": None if interval.lower() == "none" else interval,
    }
    with _executor(jobs, scheduler) as executor:
        study = lp.simulate(
            family,
            **design,
            replications=replications,
            seed=seed,
            executor=executor,
            censoring=censoring,
            level=level,
            checkpoint=checkpoint,
        )
    print(records.as_json(records.study_record(study)) if as_json else study)
    o.write_outputs(study, report, table)


def _parsed(kind: Callable[[str], float], text: str, flag: str) -> float:
    try:
        return kind(text)
    except ValueError:
        needs = "whole numbers" if kind is int else "numbers"
        raise ValueError(f"{flag} takes {needs}, not {text!r}.") from None


def _true_values(items: list[str]) -> dict[str, float] | list[float]:
    parts = [item.rpartition("=") for item in items]
    names = [name for name, _, _ in parts]
    values = [_parsed(float, value, "--params") for _, _, value in parts]
    if not any(names):
        return values
    if not all(names) or len(set(names)) < len(names):
        raise ValueError("--params must name each parameter once, as in alpha=1.5,theta=0.5.")
    return dict(zip(names, values, strict=True))


@contextmanager
def _executor(jobs: int, scheduler: str | None) -> Iterator[Any]:
    if scheduler is not None:
        if jobs > 1:
            raise ValueError("Give --jobs or --scheduler, not both.")
        try:
            from distributed import Client
        except ImportError:
            raise ValueError("--scheduler needs Dask: install lindley-pm[dask].") from None
        with Client(scheduler, timeout=10) as client:
            yield client
    elif jobs > 1:
        from concurrent.futures import ProcessPoolExecutor
        from multiprocessing import get_context

        with ProcessPoolExecutor(jobs, mp_context=get_context("spawn")) as pool:
            yield pool
    else:
        yield None
