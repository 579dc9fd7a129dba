"""The content of the report on a fit, and on a comparison."""

from dataclasses import replace
from functools import partial

from lindley_pm.data import Lifetimes
from lindley_pm.report.answer_sections import answer_pictures, answer_section, time_ratio_section
from lindley_pm.report.estimate_tables import EstimateTables, checked_kind
from lindley_pm.report.family_estimates import SideBySide, estimate_text, ranked_fits, side_by_side
from lindley_pm.report.figures.subjects import leading_fits
from lindley_pm.report.goodness_section import Goodness
from lindley_pm.report.pictures import fit_pictures, profile_pictures, ranking_picture
from lindley_pm.report.records import kind_for
from lindley_pm.report.sections import Page, Section, Table, guarded
from lindley_pm.workflow.display import listed, number
from lindley_pm.workflow.predictions.answer import Request
from lindley_pm.workflow.predictions.average import model_name
from lindley_pm.workflow.results.compared import Comparison
from lindley_pm.workflow.results.fit import Fit
from lindley_pm.workflow.results.posterior_fit import PosteriorFit

_FIGURES = "Against the data"
_VERDICTS = {
    "ok": "{} passed its numerical checks.",
    "boundary": "{} has no estimate inside the range of its parameters.",
    "not_converged": "{} failed its numerical checks, so do not rely on its figures.",
}


def fit_page(fit: Fit, request: Request) -> Page:
    """Return the report on one fit."""
    request, shown = replace(request, kind=checked_kind(request.kind, [fit])), side_by_side(fit)
    findings, details = _details(fit, shown, [fit], request.level, request.kind)
    verdict = _VERDICTS[fit.status].format(f"The fit of {fit.label}")
    conclusion = [verdict, fit.message]
    if fit.status == "ok":
        values = listed([f"{name} = {number(value, 4)}" for name, value in fit.params.items()])
        conclusion = [f"{verdict} It gives {values}.", *findings]
    title = _title(f"Fit of {fit.family}", "to", fit.data)
    answer, drawn = _answer(fit, request)
    sections = [_data(fit.data), drawn, *details, _diagnostics(shown, [])]
    return Page(title, conclusion, fit.status == "ok", sections, answer)


def comparison_page(comparison: Comparison, request: Request) -> Page:
    """Return the report on a comparison, with the details of its best family."""
    best, fits, level = comparison.best, ranked_fits(comparison), request.level
    request, shown = replace(request, kind=checked_kind(request.kind, fits)), SideBySide({}, [], {})
    trusted, answer = best is not None and best.status == "ok", None
    conclusion, sections = [comparison.conclusion], [_data(comparison.data), _ranking(comparison)]
    if best is not None:
        shown = side_by_side(best, fits)
        findings, details = _details(best, shown, leading_fits(comparison), level, request.kind)
        conclusion += findings if trusted else []
        answer, drawn = _answer(comparison, request)
        sections = [sections[0], drawn, sections[1], *details]
    elif fits:
        sections.append(guarded(_FIGURES, partial(fit_pictures, leading_fits(comparison), level)))
    title = _title("Comparison of families", "on", comparison.data)
    return Page(title, conclusion, trusted, [*sections, _diagnostics(shown, fits)], answer)


def _answer(result: Fit | Comparison, request: Request) -> tuple[Section, Section]:
    words = partial(answer_section, result, request)
    # A fault in what was asked is the caller's to mend, and no remark for the page.
    return (
        words("Answer") if request.asks else guarded("Answer", words),
        guarded("The answer in pictures", partial(answer_pictures, result, request)),
    )


def _title(subject: str, preposition: str, data: Lifetimes) -> str:
    return subject if data.name is None else f"{subject} {preposition} {data.name}"


def _data(data: Lifetimes) -> Section:
    name = "" if data.name is None else f"{data.name} holds "
    return Section("What was read", [name + data.describe()], notes=data.notes)


def _ranking(comparison: Comparison) -> Section:
    words = (
        f"elpd, here by {comparison.ic.upper()}, scores how well a fit predicts new units: higher "
        "is better. elpd_diff is the gap to the best score, and dse its standard error. For aic "
        "and the Kolmogorov-Smirnov distance ks, lower is better."
    )
    (leaders, notes), (every, all_notes) = (_ranking_table(comparison, x) for x in (False, True))
    pictures = [] if comparison.best is None else [ranking_picture(comparison)]
    folded = f"All {len(every.rows)} fits", every, [note for note in all_notes if note not in notes]
    return Section("Ranking", [words], leaders, pictures, notes, folded)


def _ranking_table(comparison: Comparison, all_rows: bool) -> tuple[Table, list[str]]:
    (header, *rows), left, notes = comparison._ranking(all_rows)
    trusted = (i for i, row in enumerate(rows) if row[left - 1] == "ok")
    marked = None if comparison.best is None else next(trusted, None)
    return Table(header, rows, left, marked), notes


def _details(
    main: Fit, shown: SideBySide, drawn: list[Fit], level: float, kind: str | None
) -> tuple[list[str], list[Section]]:
    """Return sentences on the main fit for the conclusion, and the sections on its family."""
    tables, goodness = EstimateTables(main, shown, level, kind), Goodness(main)
    name = model_name(main)
    tests = guarded("Goodness of fit", goodness.section)
    findings = [goodness.in_words() if tests.table else ""]
    estimates = guarded(f"Estimates of {name}", tables.parameters)
    figures = guarded(_FIGURES, partial(fit_pictures, drawn, level))
    if main.formula:
        ratios = partial(time_ratio_section, main, level, kind_for(main, kind))
        sections = [estimates, guarded("Time ratios", ratios), tests, figures]
    else:
        lives = "Quantiles" if main.dist.family.discrete else "B10 and median life"
        profiles = guarded(f"Likelihood of {name}", partial(profile_pictures, shown, level))
        sections = [estimates, guarded(lives, tables.lives), tests, figures, profiles]
    return [sentence for sentence in findings if sentence], sections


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
