"""The answer that a result's text and its report open with."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lindley_pm.data.lifetimes import Lifetimes
from lindley_pm.workflow.arguments import checked_share
from lindley_pm.workflow.display import aligned, listed, number, rounded, with_unit, wrapped
from lindley_pm.workflow.predictions import reach
from lindley_pm.workflow.predictions.average import Average
from lindley_pm.workflow.predictions.fleet import checked_horizons
from lindley_pm.workflow.predictions.question import numbers
from lindley_pm.workflow.predictions.settings import checked_settings, in_words, usual_settings
from lindley_pm.workflow.predictions.unasked import covariates_of, leader, quick_prediction

if TYPE_CHECKING:
    import pandas as pd

    from lindley_pm.workflow.results.fit import Fit

_LIVES = {0.01: "one unit in a hundred", 0.1: "one unit in ten", 0.5: "half"}
_MOST_NAMED, _MOST_SETTINGS_SPOKEN = 3, 2


@dataclass(frozen=True)
class Request:
    """What is asked besides B1, B10 and the median. The names are those of `Comparison.summary`."""

    level: float = 0.95
    kind: str | None = None
    quantiles: Any = None
    at: Any = None
    forecast: Any = None
    covariates: Any = None

    def __post_init__(self) -> None:
        checked_share(self.level)
        shares = numbers(0.5 if self.quantiles is None else self.quantiles)
        if not ((shares > 0) & (shares < 1)).all():
            raise ValueError("Quantiles need probabilities between 0 and 1, such as 0.1 for B10.")
        if self.at is not None and not np.isfinite(numbers(self.at)).all():
            raise ValueError("Survival needs finite times.")
        if self.forecast is not None:
            checked_horizons(self.forecast)

    @property
    def asks(self) -> bool:
        """Whether anything in particular is asked."""
        return any(x is not None for x in (self.quantiles, self.at, self.forecast, self.covariates))


class Line(NamedTuple):
    """One figure of an answer. `what` is quantile, sf or forecast."""

    what: str
    at: float
    setting: dict[str, Any]
    estimate: float
    lower: float
    upper: float
    beyond_data: bool
    label: str

    def texts(self) -> list[str]:
        """Write the estimate and its limits, with enough digits to tell them apart."""
        figures = self.estimate, self.lower, self.upper
        if self.what == "forecast":
            mean = rounded(self.estimate, 2 if self.estimate < 10 else 3)
            return [mean, number(self.lower), number(self.upper)]
        scale = 100.0 if self.what == "sf" else 1.0
        for digits in range(3, 8):
            texts = [rounded(scale * x, digits) for x in figures]
            certain = self.what == "sf" and self.estimate < 1 and texts[0] == "100"
            if len(set(texts)) == len(set(figures)) and not certain:
                break
        return [text + "%" * (self.what == "sf" and text != "-") for text in texts]


class Answer(NamedTuple):
    """Sentences, the figures, and what to know about them."""

    sentences: list[str]
    lines: list[Line]
    notes: list[str]
    level: float

    def table(self) -> tuple[list[list[str]], int]:
        """Return the figures as text under a header, and how many columns hold words."""
        # What all settings have in common stands in the first sentence.
        first = self.lines[0].setting if self.lines else {}
        varied = [k for k, v in first.items() if any(x.setting.get(k, v) != v for x in self.lines)]
        several = bool(varied)
        rows, previous = [[""] * several + ["", "estimate", f"{100 * self.level:g}% interval"]], ""
        for line in self.lines:
            estimate, lower, upper = line.texts()
            setting = in_words({k: line.setting[k] for k in varied if line.setting}) or "all units"
            span = "-" if lower == upper == "-" else f"{lower} to {upper}"
            named = [setting * (setting != previous)] * several
            rows.append([*named, line.label + " *" * line.beyond_data, estimate, span])
            previous = setting
        return rows, 1 + several

    def text(self) -> str:
        """Return it all for a terminal."""
        table, notes = aligned(*self.table()) if self.lines else "", map(wrapped, self.notes)
        parts = wrapped(" ".join(self.sentences)), table, "\n".join(notes)
        return "\n\n".join(filter(None, parts))


def answer(source: Average | Fit, request: Request, caveats: Sequence[str] = ()) -> Answer:
    """Answer from an average or from one fit. With covariates and no setting, choose some."""
    fit, used = leader(source), covariates_of(source)
    data, level, wanted = fit.data, request.level, request.covariates
    wanted = usual_settings(data, used) if used and wanted is None else wanted
    settings = checked_settings(wanted, used, data)
    asked = np.empty(0) if request.quantiles is None else numbers(request.quantiles)
    points = {"quantile": np.union1d(list(_LIVES), asked), "sf": request.at}
    lines, tables = [], []
    for what, at in points.items():
        if at is not None:
            tables.append(quick_prediction(source, what, at, level, request.kind, None, settings))
            lines += _lines(what, tables[-1], settings, fit)
    groups: dict[str, list[Line]] = {}
    for line in lines:
        groups.setdefault(in_words(line.setting), []).append(line)
    lines, spoken = [line for own in groups.values() for line in own], list(groups.values())
    spoken = spoken if len(spoken) <= _MOST_SETTINGS_SPOKEN else spoken[:1]
    sentences = [" ".join(_headline(own, level, fit) for own in spoken)]
    if request.forecast is not None:
        tables.append(source.forecast(request.forecast, level))
        lines += (ahead := _lines("forecast", tables[-1], None, fit))
        mean, lower, upper = ahead[-1].texts()
        running = f"{tables[-1].attrs['units']} still running" + ", each at its own setting" * bool(
            used
        )
        sentences.append(
            f"Of the {running}, expect {mean} to fail within "
            f"{with_unit(number(ahead[-1].at), data.unit)} ({lower} to {upper})."
        )
    averaged = isinstance(source, Average) and len(source.fits) > 1
    sentences += [_basis(source, fit, tables[0]), *caveats, *reach.plateau_notes(fit)]
    notes = [n for t in tables for n in t.attrs["notes"] if not n.startswith(reach.TIME_NOTE)]
    times = np.array([_time_of(line, data) for line in lines])
    marked = [f"* {note}" for note in reach.time_notes(data, times, averaged)]
    return Answer(
        sentences, lines, [*marked, *reach.entry_notes(fit), *dict.fromkeys(notes)], level
    )


def provisional_text(fits: Iterable[Fit], ic: str = "loo", request: Request | None = None) -> str:
    """Return the averaged answer of the posteriors that are ready, or "" if they give none."""
    try:
        return answer(Average.of(fits, ic), request or Request()).text()
    except ValueError:  # the final answer gives the reason
        return ""


def _lines(what: str, table: pd.DataFrame, settings: pd.DataFrame | None, fit: Fit) -> list[Line]:
    each = [{}] if settings is None else settings.to_dict("records")
    lines, per_setting = [], len(table) // len(each)
    for i, (at, row) in enumerate(zip(table.index.get_level_values(-1), table.values, strict=True)):
        estimate, lower, upper = row.tolist()
        label = _label(what, at, fit.data.unit, fit._model.family.discrete)
        line = Line(what, at, each[i // per_setting], estimate, lower, upper, False, label)
        beyond = reach.outside(fit.data, np.array(_time_of(line, fit.data)))
        lines.append(line._replace(beyond_data=any(beyond)))
    return lines


def _time_of(line: Line, data: Lifetimes) -> float:
    if line.what == "forecast":
        return line.at + data.lower[(data.upper == np.inf) & (data.count > 0)].max()
    return line.estimate if line.what == "quantile" else line.at


def quantile_name(p: float, discrete: bool) -> str:
    """Name a quantile as a reliability engineer would."""
    if p == 0.5:
        return "median" if discrete else "median life"
    return f"{100 * p:.10g}% quantile" if discrete else f"B{100 * p:.10g} life"


def _label(what: str, at: float, unit: str | None, discrete: bool) -> str:
    if what == "quantile":
        return quantile_name(at, discrete) + (f" ({unit})" if unit else "")
    time = with_unit(number(at, 7), unit)
    return f"survival at {time}" if what == "sf" else f"further failures within {time}"


def _headline(lines: list[Line], level: float, fit: Fit) -> str:
    """Put two lives of one setting in words: B10 and the median, unless the data reach only B1."""
    lives = {line.at: line for line in lines if line.what == "quantile"}
    last, discrete = reach.span(fit.data)[1], fit._model.family.discrete
    late = {p: line.beyond_data and line.estimate > last for p, line in lives.items()}
    chosen = (0.01, 0.1) if late[0.1] and not late[0.01] else (0.1, 0.5)
    clauses = []
    for p, name, verb in zip(
        chosen, (f"{100 * level:g}% interval ", ""), (" fails", ""), strict=True
    ):
        estimate, lower, upper = lives[p].texts()
        span = "" if lower == upper == "-" else f" ({name}{lower} to {upper})"
        if discrete:
            clauses.append(f"the {quantile_name(p, discrete)} is {estimate}{span}")
        elif lives[p].lower == np.inf:
            clauses.append(f"the {quantile_name(p, discrete)} is never reached")
        elif lives[p].estimate == np.inf:
            least = f"at least {with_unit(lower, fit.data.unit)}" if lower != "-" else "infinite"
            clauses.append(f"the {quantile_name(p, discrete)} is {least}{span}")
        else:
            clauses.append(f"{_LIVES[p]}{verb} by {with_unit(estimate, fit.data.unit)}{span}")
    text, setting = ", and ".join(clauses) + ".", lines[0].setting
    if far := sum(late[p] and lives[p].estimate < np.inf for p in chosen):
        which = (
            "Both lie" if far == 2 else "The second lies" if not late[chosen[0]] else "That lies"
        )
        text += f" {which} well beyond the data."
    return f"At {in_words(setting)}, {text}" if setting else text[0].upper() + text[1:]


def _basis(source: Average | Fit, fit: Fit, table: pd.DataFrame) -> str:
    if not isinstance(source, Average) or len(source.fits) == 1:
        kind = str(table.columns.name).partition("% ")[2] or "no"
        status = "" if fit.status == "ok" else f" The fit's status is {fit.status}."
        return f"This takes the family as known: {fit.label}, with {kind} intervals.{status}"
    named, size = [name for name, _ in source.leaders(_MOST_NAMED)], len(source.fits)
    what = f"{size} {'families' if len({f.family for f in source.fits}) == size else 'models'}"
    allows = "to allow for not knowing which is right"
    return f"This averages {what}, {allows}. The largest shares go to {listed(named)}."
