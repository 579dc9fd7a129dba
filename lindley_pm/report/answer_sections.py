"""The sections of a report that give the answer, in words and in pictures."""

from functools import partial

from lindley_pm.report import pictures
from lindley_pm.report.figures import answer_plots, curves, regression_plots
from lindley_pm.report.figures.subject import Subject
from lindley_pm.report.sections import Section, Table
from lindley_pm.workflow.display import number
from lindley_pm.workflow.predictions.answer import Request, answer
from lindley_pm.workflow.predictions.average import Average
from lindley_pm.workflow.results.compared import Comparison
from lindley_pm.workflow.results.fit import Fit


def answer_section(result: Fit | Comparison, request: Request, title: str) -> Section:
    """Return the sentences and the small table that a page opens with."""
    found = answer(result, request) if isinstance(result, Fit) else result._answer(request)
    assert found is not None
    (header, *rows), left = found.table()
    table = Table(header, rows, left, wraps=True) if rows else None
    return Section(title, found.sentences, table, notes=found.notes)


def answer_pictures(result: Fit | Comparison, request: Request, title: str) -> Section:
    """Draw the prediction over the data, and whatever else there is to show of it."""
    subject = Subject(result, request.level, request.covariates)
    source, own = subject.source, Subject(result, request.level)
    panels = {
        "Predicted survival, over the estimate that assumes no family.": partial(
            curves.survival_panel, own
        )
    }
    if not subject.discrete and subject.data.n_events:
        alone = isinstance(source, Fit) and source.family == "lognormal"
        paper = "lognormal" if alone else "weibull"
        caption = "Probability plot: the failures should follow the line."
        panels[caption] = partial(curves.probability_panel, own, paper)
    if isinstance(source, Average) and len(source.fits) > 1:
        caption = "What each leading family says on its own, under their average."
        panels[caption] = partial(answer_plots.quantile_panel, subject, source, 0.1)
    if request.forecast is not None:
        caption = "Further failures among the units still running, with none replaced."
        panels[caption] = partial(answer_plots.forecast_panel, subject, request.forecast, {})
    for name in regression_plots.stresses(subject)[:1]:
        if subject.data.covariates[name].nunique() > 2 or request.covariates is not None:
            panels[f"Life against {name}."] = partial(
                regression_plots.life_stress_panel, subject, name
            )
    return Section(title, pictures=[pictures.picture(*pair) for pair in panels.items()])


def time_ratio_section(fit: Fit, level: float, kind: str | None, title: str) -> Section:
    """Return what each term does to a life, or why that is no one number."""
    try:
        table = fit.time_ratios(level, kind)
    except ValueError as error:
        return Section(title, [str(error)])
    rows = [[str(term), *(number(x, 4) for x in row)] for term, row in table.iterrows()]
    words = f"A step of 1 in a term multiplies every life by this much, says {fit.label}."
    panel = partial(regression_plots.time_ratio_panel, table, level)
    picture = pictures.picture("Above 1 is a longer life.", panel, regression_plots.ratio_size(fit))
    notes = [f"{table.columns.name} interval.", *table.attrs["notes"]]
    return Section(title, [words], Table(["term", *table.columns], rows), [picture], notes)
