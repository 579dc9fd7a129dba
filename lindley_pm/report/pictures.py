"""The figures of a report. Each panel is a picture of its own, so that they stack on a phone."""

import base64
import io
from functools import partial

import matplotlib.style
from matplotlib.figure import Figure

from lindley_pm.report.family_estimates import SideBySide
from lindley_pm.report.figures import style
from lindley_pm.report.figures.fit_plot import FitPanels
from lindley_pm.report.figures.profile_plot import ProfilePanels
from lindley_pm.report.figures.ranking_plot import ranking_panel, ranking_size
from lindley_pm.report.figures.regression_plots import residual_panel
from lindley_pm.report.figures.study_plot import QUANTITIES, StudyPanels
from lindley_pm.report.figures.ttt_plot import ttt_panel
from lindley_pm.report.sections import Picture, Section, reason
from lindley_pm.study.result import Study
from lindley_pm.workflow.results.compared import Comparison
from lindley_pm.workflow.results.fit import Fit

_MOST_ROWS_PROFILED = 20_000
_CAPTIONS = {
    "density": "The fitted distribution over a histogram that allows for any censoring.",
    "survival": "Fitted survival over the estimate that assumes no family.",
    "hazard": "The fitted hazard over the failures per time at risk, while enough are left.",
    "qq": "Q-Q plot: a good fit follows the diagonal.",
    "pp": "P-P plot: a good fit follows the diagonal.",
    "residuals": "Cox-Snell residuals: a good fit follows the diagonal.",
    "ttt": "Total time on test: concave for a rising hazard, and convex for a falling one.",
    "ranking": "Each fit's elpd. Judge a gap to the dotted line by the thick bar.",
    "contour": "Where the likelihood and the posterior put the two parameters.",
}


def picture(
    caption: str, panel: style.Panel, size: tuple[float, float] = style.PANEL_SIZE
) -> Picture:
    """Draw one panel as SVG, without pyplot and whatever the user's own style."""
    try:
        # The salt fixes the SVG's identifiers, so that a result always gives the same page.
        with matplotlib.style.context(["default", {"svg.hashsalt": "lindley-pm"}]):
            figure, file = Figure(layout="constrained"), io.BytesIO()
            style.fill(figure, [panel], 1, size)
            figure.savefig(file, format="svg", metadata={"Date": None, "Creator": None})
    except Exception as error:  # the other pictures still hold
        return Picture(f"A figure is left out. {reason(error)}")
    return Picture(
        caption, f"data:image/svg+xml;base64,{base64.b64encode(file.getvalue()).decode()}"
    )


def ranking_picture(comparison: Comparison) -> Picture:
    """Draw the ranking."""
    caption, panel = _CAPTIONS["ranking"], partial(ranking_panel, comparison)
    wide = picture(caption, panel, ranking_size(comparison)).source
    return picture(caption, panel, ranking_size(comparison, narrow=True))._replace(wide=wide)


def fit_pictures(fits: list[Fit], level: float, title: str) -> Section:
    """Draw the fits over their data."""
    if any(fit.formula for fit in fits):
        panel = partial(residual_panel, fits[0])
        return Section(title, pictures=[picture(_CAPTIONS["residuals"], panel)])
    panels = FitPanels(fits, level)
    chosen = {kind: panels.by_kind[kind] for kind in panels.usual}
    chosen["ttt"] = partial(ttt_panel, panels.data.rows, fits)
    return Section(title, pictures=[picture(_CAPTIONS[k], panel) for k, panel in chosen.items()])


def profile_pictures(shown: SideBySide, level: float, title: str) -> Section:
    """Draw one family's profiles, and its joint region."""
    if any(fit.n_distinct > _MOST_ROWS_PROFILED for fit in shown.fits.values()):
        words = f"A report draws it for up to {_MOST_ROWS_PROFILED:,} distinct rows."
        return Section(title, [f"{words} For more, use plot_profile."])
    pictures = []
    for name, panel in ProfilePanels(shown, level).usual.items():
        caption = f"The profile of {name}. A curve that climbs to the edge has no maximum."
        pictures.append(picture(_CAPTIONS["contour"] if name == "contour" else caption, panel))
    return Section(title, pictures=pictures)


def study_pictures(study: Study, title: str) -> Section:
    """Draw each parameter's error and coverage, and how often there is an estimate."""
    panels, names = StudyPanels(study), list(study.params)
    wanted = [(kind, name, x) for x in panels.axes for name in names for kind in panels.kinds]
    wanted += [("ok", names[0], x) for x in panels.axes]
    pictures = [
        picture(
            f"{QUANTITIES[kind].format(name)}, against {x}.", partial(panels.panel, kind, name, x)
        )
        for kind, name, x in wanted
    ]
    return Section(title, ["A bar is one Monte Carlo standard error each way."], pictures=pictures)
