"""The content of the report on a fit, and on a comparison."""

from functools import partial

from lindley_pm.data import Lifetimes
from lindley_pm.report.estimate_tables import EstimateTables, checked_kind
from lindley_pm.report.family_estimates import SideBySide, estimate_text, ranked_fits, side_by_side
from lindley_pm.report.figures.subjects import leading_fits
from lindley_pm.report.goodness_section import Goodness
from lindley_pm.report.pictures import fit_pictures, profile_pictures, ranking_picture
from lindley_pm.report.sections import Page, Section, Table, guarded
from lindley_pm.workflow.display import decimals, listed, number
from lindley_pm.workflow.results.compared import Comparison
from lindley_pm.workflow.results.fit import Fit
from lindley_pm.workflow.results.posterior_fit import PosteriorFit

_PLACES = {"elpd": 2, "se": 2, "elpd_diff": 2, "dse": 2, "weight": 2, "aic": 1, "bic": 1, "ks": 3}
_FIGURES = "Against the data"
_VERDICTS = {
    "ok": "{} passed its numerical checks.",
    "boundary": "{} has no estimate inside the range of its parameters.",
    "not_converged": "{} failed its numerical checks, so do not rely on its figures.",
}


def fit_page(fit: Fit, level: float, kind: str | None) -> Page:
    """Return the report on one fit."""
    kind, shown = checked_kind(kind, [fit]), side_by_side(fit)
    findings, details = _details(fit, shown, [fit], level, kind)
    verdict = _VERDICTS[fit.status].format(f"The fit of {fit.label}")
    conclusion = [verdict, fit.message]
    if fit.status == "ok":
        values = listed([f"{name} = {number(value, 4)}" for name, value in fit.params.items()])
        conclusion = [f"{verdict} It gives {values}.", *findings]
    title = _title(f"Fit of {fit.family}", "to", fit.data)
    sections = [_data(fit.data), *details, _diagnostics(shown, [])]
    return Page(title, conclusion, fit.status == "ok", sections)


def comparison_page(comparison: Comparison, level: float, kind: str | None) -> Page:
    """Return the report on a comparison, with the details of its best family."""
    best, fits = comparison.best, ranked_fits(comparison)
    kind, shown = checked_kind(kind, fits), SideBySide({}, [], {})
    trusted = best is not None and best.status == "ok"
    conclusion, sections = [comparison.conclusion], [_data(comparison.data), _ranking(comparison)]
    if best is not None:
        shown = side_by_side(best, fits)
        findings, details = _details(best, shown, leading_fits(comparison), level, kind)
        conclusion += findings if trusted else []
        sections += details
    elif fits:
        sections.append(guarded(_FIGURES, partial(fit_pictures, leading_fits(comparison), level)))
    title = _title("Comparison of families", "on", comparison.data)
    return Page(title, conclusion, trusted, [*sections, _diagnostics(shown, fits)])


def _title(subject: str, preposition: str, data: Lifetimes) -> str:
    return subject if data.name is None else f"{subject} {preposition} {data.name}"


def _data(data: Lifetimes) -> Section:
    name = "" if data.name is None else f"{data.name} holds "
    return Section("What was read", [name + data.describe()], notes=data.notes)


def _ranking(comparison: Comparison) -> Section:
    best, rows, marked = comparison.best, [], None
    for i, row in enumerate(comparison.table.to_dict("records")):
        figures = (decimals(row[name], places) for name, places in _PLACES.items())
        rows.append([row["family"], row["method"], row["status"], *figures])
        if best is not None and (best.family, best.method) == (row["family"], row["method"]):
            marked = i
    words = (
        f"elpd, here by {comparison.ic.upper()}, scores how well a fit predicts new units: higher "
        "is better. elpd_diff is the gap to the first row, and se and dse are their standard "
        "errors. For aic, bic and the Kolmogorov-Smirnov distance ks, lower is better."
    )
    table = Table(["family", "method", "status", *_PLACES], rows, left=3, marked=marked)
    pictures = [] if best is None else [ranking_picture(comparison)]
    return Section("Ranking", [words], table, pictures, comparison.notes)


def _details(
    main: Fit, shown: SideBySide, drawn: list[Fit], level: float, kind: str | None
) -> tuple[list[str], list[Section]]:
    """Return sentences on the main fit for the conclusion, and the sections on its family."""
    tables, goodness = EstimateTables(main, shown, level, kind), Goodness(main)
    lives = guarded(
        "Quantiles" if main.dist.family.discrete else "B10 and median life", tables.lives
    )
    tests = guarded("Goodness of fit", goodness.section)
    findings = [
        tables.lives_in_words() if lives.table else "",
        goodness.in_words() if tests.table else "",
    ]
    return [sentence for sentence in findings if sentence], [
        guarded(f"Estimates of {main.family}", tables.parameters),
        lives,
        tests,
        guarded(_FIGURES, partial(fit_pictures, drawn, level)),
        guarded(f"Likelihood of {main.family}", partial(profile_pictures, shown, level)),
    ]


def _diagnostics(shown: SideBySide, every: list[Fit]) -> Section:
    """Give the verdict on each fit that is shown in detail, and on any other that is not ok."""
    notes = [f"{fit.label}: {fit.status}. {fit.message}" for fit in shown.fits.values()]
    for fit in every:
        if fit.status != "ok" and fit not in shown.fits.values():
            runs = listed([estimate_text(fit, name) for name in fit.limits])
            notes.append(
                f"{fit.label}: {fit.status}" + (f", as {runs}." if runs else f". {fit.message}")
            )
    table, posterior = None, shown.fits.get("Posterior")
    if isinstance(posterior, PosteriorFit):
        values = posterior.diagnostics
        rows = [[name, *(number(x, 4) for x in row)] for name, row in values.iterrows()]
        table = Table([f"posterior by {posterior.method}", *values.columns], rows)
    paragraphs = [] if notes else ["There are none beyond the notes under the ranking."]
    return Section("Diagnostics and warnings", paragraphs, table, notes=notes)
