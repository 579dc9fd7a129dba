"""The report: one HTML page that holds all it shows."""

import platform
import warnings
from importlib import metadata
from typing import Any

import jinja2
from numpy.typing import ArrayLike

from lindley_pm import __version__
from lindley_pm.report.fit_page import comparison_page, fit_page
from lindley_pm.report.sections import Page, Section
from lindley_pm.report.study_page import study_page
from lindley_pm.safe_writing import PathLike, atomic_write, check_writable
from lindley_pm.study.result import Study
from lindley_pm.workflow.arguments import checked_share
from lindley_pm.workflow.predictions.answer import Request
from lindley_pm.workflow.results.compared import Comparison
from lindley_pm.workflow.results.fit import Fit

_LIBRARIES = ("numpy", "scipy", "pandas", "pymc", "pytensor", "nutpie", "arviz", "matplotlib")


def write_report(
    result: Fit | Comparison | Study,
    path: PathLike,
    level: float = 0.95,
    kind: str | None = None,
    *,
    quantiles: ArrayLike | None = None,
    at: ArrayLike | None = None,
    forecast: ArrayLike | None = None,
    covariates: Any = None,
) -> None:
    """Write a result as one HTML page that needs no other file and no network.

    A part that cannot be computed, or would take long on large data, is replaced by the reason.

    Parameters
    ----------
    result
        What `fit`, `compare` or `simulate` returned.
    path
        The file to write. It is replaced whole or not at all.
    level
        The level of the intervals. A study keeps its own.
    kind
        The kind of interval, as in `Fit.interval`. Fits that it does not suit keep their default.
    quantiles, at, forecast, covariates
        What else the page's answer is to hold, as in `Comparison.summary`.
    """
    request = Request(checked_share(level), kind, quantiles, at, forecast, covariates)
    check_writable(path)
    # A warning belongs on the page, beside the figures that it concerns.
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        warnings.simplefilter("always", RuntimeWarning)
        page = _content(result, request)
    raised = dict.fromkeys(f"Warning while making this page: {w.message}" for w in caught)
    *sections, diagnostics = page.sections
    diagnostics = diagnostics._replace(notes=[*diagnostics.notes, *raised])
    page = page._replace(sections=[*sections, diagnostics, _versions(result.seed)])
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("lindley_pm.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    html = templates.get_template("report.html").render(page=page)
    # A file's name can hold bytes that are not valid text.
    atomic_write(path, html.encode("utf-8", errors="backslashreplace"))


def _content(result: Fit | Comparison | Study, request: Request) -> Page:
    if isinstance(result, Fit):
        return fit_page(result, request)
    if isinstance(result, Comparison):
        return comparison_page(result, request)
    if isinstance(result, Study):
        return study_page(result)
    raise TypeError(
        f"A report needs the result of fit, compare or simulate, not {type(result).__name__}."
    )


def _versions(seed: int) -> Section:
    versions = [f"lindley-pm {__version__}", f"Python {platform.python_version()}"]
    for name in _LIBRARIES:
        versions += [f"{name} {found.version}" for found in metadata.distributions(name=name)][:1]
    words = f"The seed was {seed}. Give it as seed= or --seed to repeat these figures."
    return Section("Versions and seed", [words, f"{', '.join(versions)}."])
