"""The flags that say what to fit with, and what to answer: formulas, fixed values and settings."""

import re
from typing import Annotated, Any

from typer import Option

from lindley_pm.cli.options import items
from lindley_pm.errors import match_name

_NAMED = re.compile(r"\s*(\w+)\s*=(?!=)(.*)", re.S)
# A level may itself hold a comma, and a name in backticks anything.
_PAIR_NAME = re.compile(r"(?:^|,)\s*(`[^`]+`|[^,=]+?)\s*=")


def _flag(name: str, metavar: str, help: str, panel: str) -> Any:
    return Option(name, metavar=metavar, help=help, rich_help_panel=panel)


_ANSWER, _MODEL = "What to answer", "Covariates and fixed parameters"
Texts = list[str] | None
At = Annotated[Texts, _flag("--at", "TIMES", "The chance of surviving these times.", _ANSWER)]
Quantiles = Annotated[
    Texts, _flag("--quantiles", "P", "More lives than B1, B10 and the median: 0.05 is B5.", _ANSWER)
]
Forecast = Annotated[
    Texts, _flag("--forecast", "HORIZONS", "Further failures among the running units.", _ANSWER)
]
Setting = Annotated[
    Texts, _flag("--setting", "NAME=VALUE,...", "Covariates to answer at. Repeatable.", _ANSWER)
]
Formula = Annotated[
    Texts,
    _flag(
        "--formula",
        "TERMS",
        'Such as "sex + age", or alpha=sex. Repeat it to rank formulas, or in fit to join them.',
        _MODEL,
    ),
]
Fix = Annotated[
    Texts, _flag("--fix", "NAME=VALUE", "Such as alpha=2, or in compare weibull.alpha=2.", _MODEL)
]


def numbers(values: Texts, flag: str) -> list[float] | None:
    """Return a list of numbers, or None if the flag was not given."""
    if not values:
        return None
    return [_number(item, flag) for item in items(values) or [""]]


def formula(text: str) -> str | dict[str, str]:
    """Return one model's formula, from terms or from "beta=sex + age; alpha=sex"."""
    parts = [_NAMED.fullmatch(part) for part in re.split(r";(?=\s*\w+\s*=)", text)]
    named = {part[1]: part[2] for part in parts if part}
    if not named:
        return text
    if len(named) < len(parts):
        raise ValueError(f"In --formula {text!r}, name a different parameter before each part.")
    return named


def joined_formulas(texts: Texts, family: str) -> dict[str, str] | None:
    """Return the formulas of one fit by parameter. One with no name is the main parameter's."""
    from lindley_pm.families.registry import get_family
    from lindley_pm.model.model import main_index

    joined: dict[str, str] = {}
    for own in map(formula, texts or ()):
        law = get_family(family)
        for name, terms in (
            {law.names[main_index(law)]: own} if isinstance(own, str) else own
        ).items():
            if name in joined:
                raise ValueError(f"--formula is given twice for {name}. Join the terms with +.")
            joined[name] = terms
    return joined or None


def fixed_values(texts: Texts) -> dict[str, float]:
    """Return the values of --fix by name."""
    pairs = _pairs(",".join(texts), "--fix") if texts else {}
    return {name: _number(value, "--fix") for name, value in pairs.items()}


def fixed_by_family(texts: Texts, families: list[str]) -> dict[str, dict[str, float]] | None:
    """Return the values of --fix for a comparison. With one family, its name may be left out."""
    fixed: dict[str, dict[str, float]] = {}
    for key, value in fixed_values(texts).items():
        family, _, name = key.rpartition(".")
        if not family and len(families) != 1:
            raise ValueError(f"Say whose {name} is fixed, as in --fix weibull.{name}={value:g}.")
        fixed.setdefault(family or families[0], {})[name] = value
    return fixed or None


def settings(texts: Texts, data: Any) -> dict[str, list] | None:
    """Return the values of --setting by column, each of the same kind as the data's own."""
    if not texts:
        return None
    known, rows = data.covariates, []
    if known.columns.empty:
        raise ValueError("--setting needs covariates, and these data have none.")
    for text in texts:
        pairs = _pairs(text, "--setting").items()
        named = {
            k if k in known else match_name(k, known.columns, "covariate"): v for k, v in pairs
        }
        rows.append({name: _like(known[name], value) for name, value in named.items()})
    if any(row.keys() != rows[0].keys() for row in rows):
        raise ValueError("Every --setting must name the same covariates.")
    return {name: [row[name] for row in rows] for name in rows[0]}


def _like(column: Any, text: str) -> Any:
    if column.dtype.kind in "iuf":
        return _number(text, f"--setting {column.name}")
    levels = {str(level): level for level in column.dropna().unique()}
    return levels[text if text in levels else match_name(text, levels, f"level of {column.name}")]


def _pairs(text: str, flag: str) -> dict[str, str]:
    stray, *parts = (part.strip() for part in _PAIR_NAME.split(text))
    pairs = dict(zip((name.strip("`") for name in parts[::2]), parts[1::2], strict=True))
    if stray or not parts or not all(parts) or 2 * len(pairs) < len(parts):
        raise ValueError(f"{flag} takes NAME=VALUE, once for each name, not {text!r}.")
    return pairs


def _number(text: str, flag: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise ValueError(f"{flag} takes numbers, and {text!r} is not one.") from None
