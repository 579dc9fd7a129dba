"""One quantile by each leading family beside the average, and the forecast."""

from __future__ import annotations

from functools import partial
from typing import Any, Literal

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from lindley_pm.errors import MethodError
from lindley_pm.report.figures import style
from lindley_pm.report.figures.subject import Subject
from lindley_pm.workflow.arguments import checked_share
from lindley_pm.workflow.predictions.answer import quantile_name
from lindley_pm.workflow.predictions.average import Average
from lindley_pm.workflow.predictions.fleet import checked_horizons
from lindley_pm.workflow.predictions.settings import in_words
from lindley_pm.workflow.results.compared import Comparison
from lindley_pm.workflow.results.fit import Fit

_MOST_FAMILIES, _LONGEST_FORMULA, _HORIZONS = 7, 18, 25


def plot_quantile(
    comparison: Comparison,
    p: float = 0.1,
    *,
    covariates: Any = None,
    ax: Axes | None = None,
    level: float = 0.95,
) -> Axes:
    """Draw a quantile with its interval by each leading family, under their average.

    Parameters
    ----------
    comparison
        It must hold posteriors.
    p
        The probability of failure: 0.1 gives the B10 life.
    covariates
        With formulas, one setting. By default the data's first.
    ax, level
        As in `plot_survival`.

    Returns
    -------
    Axes
    """
    if not isinstance(comparison, Comparison):
        raise TypeError(f"Give the result of compare, not {type(comparison).__name__}.")
    subject = Subject(comparison, level, covariates)
    if covariates is not None and len(subject.names) > 1:
        raise MethodError("This figure shows one setting. Draw one figure for each.")
    panel = partial(quantile_panel, subject, comparison._average, checked_share(p, "p"))
    return style.draw_one(panel, ax, style.SINGLE)


def plot_forecast(
    result: Fit | Comparison,
    horizons: ArrayLike,
    *,
    ages: ArrayLike | None = None,
    count: ArrayLike | None = None,
    covariates: Any = None,
    ax: Axes | None = None,
    level: float = 0.95,
) -> Axes:
    """Draw the expected number of further failures, with its predictive band, from now on.

    Parameters
    ----------
    result, ax, level
        As in `plot_survival`.
    horizons
        The curve runs to the longest, and each is marked.
    ages, count, covariates
        As in `Fit.forecast`.

    Returns
    -------
    Axes
    """
    units = {"ages": ages, "count": count, "covariates": covariates}
    panel = partial(forecast_panel, Subject(result, level, covariates), horizons, units)
    return style.draw_one(panel, ax, style.SINGLE)


def quantile_panel(subject: Subject, average: Average, p: float, ax: Axes) -> None:
    """Draw the quantile at the subject's first setting."""
    setting = None if subject.settings is None else subject.settings.iloc[:1]
    ask: dict[str, Any] = {"what": "quantile", "at": p, "level": subject.level}
    names, rows = ["average"], [average.predict(**ask, covariates=setting).to_numpy()[0]]
    for name, fit in average.leaders(_MOST_FAMILIES, _LONGEST_FORMULA):
        names.append(name.replace(" with ", "\nwith ", 1))
        table = fit.predict(**ask, covariates=setting if fit._model.variables else None)
        rows.append(table.to_numpy()[0])
    style.intervals(ax, names, np.array(rows))
    ax.get_yticklabels()[0].set_fontweight("bold")
    ax.axvspan(*np.clip(rows[0][1:], *ax.get_xlim()), color=style.COLOURS[0], alpha=0.1, lw=0)
    name = style.in_unit(quantile_name(p, subject.discrete), subject.data.unit)
    if setting is not None:
        name += "\nat " + style.plain(in_words(setting.to_dict("records")[0]))
    name += f"\nwith {100 * subject.level:g}% intervals"
    ax.set(xlabel=name[0].upper() + name[1:], ylabel="Family (its share)")


def forecast_panel(subject: Subject, horizons: Any, units: dict[str, Any], ax: Axes) -> None:
    """Draw the forecast for the units that the arguments of `forecast` describe."""
    marked = checked_horizons(horizons)
    if not marked.any():
        raise ValueError("The figure needs a horizon above 0.")
    times = np.union1d(np.linspace(0.0, marked.max(), _HORIZONS), marked)
    table = subject.source.forecast(times, subject.level, **units)
    names = ["expected"] if units.get("covariates") is None else subject.names
    step: Literal["mid"] | None = "mid" if table.upper.max() < _HORIZONS else None
    for i, values in enumerate(table.to_numpy().reshape(len(names), -1, 3)):
        look, at = style.line(i), np.isin(times, marked)
        ax.plot(times, values[:, 0], label=names[i], **look)
        ax.fill_between(
            times, values[:, 1], values[:, 2], step=step, color=look["color"], alpha=0.16, lw=0
        )
        ax.vlines(times[at], values[at, 1], values[at, 2], look["color"], linewidth=1)
        ax.plot(times[at], values[at, 0], **style.points(i, 5.0))
    subject.name_band(ax, len(names) > 1)
    style.set_scale(ax, "x", "linear", 0.0, 1.02 * times[-1])
    ax.yaxis.set_major_locator(ticker.MaxNLocator(6, integer=True))
    ax.set(
        xlabel=style.in_unit("Time from now", subject.data.unit),
        ylim=(0, max(1.0, ax.get_ylim()[1])),
    )
    ax.set_ylabel(f"Further failures among {table.attrs['units']:,}")
