"""The unit of time that a column's name gives, and the length of each unit."""

import re

from lindley_pm.data.checks import quote
from lindley_pm.data.reading.names import fold
from lindley_pm.data.reading.request import Request, flag, listed
from lindley_pm.errors import DataError

_SPELLINGS = {
    "microseconds": "microsecond μs usec",
    "milliseconds": "millisecond ms msec",
    "seconds": "second secs sec s sekunden secondes segundos",
    "minutes": "minute mins min minuten minutos",
    "hours": "hour hrs hr h horas heures stunden",
    "days": "day d dias jours tage",
    "weeks": "week wks wk semanas semaines wochen",
    "months": "month mos mo meses mois monate",
    "years": "year yrs yr y anos annees ans jahre",
    "cycles": "cycle ciclos zyklen",
    "kilocycles": "kcycles",
    "miles": "mile mi",
    "kilometers": "kilometer km kms",
    "kilometres": "kilometre",
    "revolutions": "revs",
    "operations": "ops",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in (unit, *words.split())}
_DAY = 86400.0
SECONDS = {
    "microseconds": 1e-6,
    "milliseconds": 1e-3,
    "seconds": 1.0,
    "minutes": 60.0,
    "hours": 3600.0,
    "days": _DAY,
    "weeks": 7 * _DAY,
    "months": 365.25 / 12 * _DAY,
    "years": 365.25 * _DAY,
}
_MULTIPLES = ("hundred", "thousand", "million", "billion")


def measure_in(request: Request, default: str) -> float:
    """Settle the unit in which dates or durations are measured, and return its seconds."""
    unit = _UNITS.get(fold(request.unit or default))
    if unit not in SECONDS:
        raise DataError(
            f"Dates and durations cannot be measured in {quote(request.unit)}. "
            f"Give {flag('unit')} one of {listed(SECONDS, most=9)}."
        )
    request.unit = unit
    return SECONDS[unit]


def unit_of(name: str) -> str | None:
    """Return the unit in a name such as "Time (h)" or "Thousands of Cycles", if it is plain."""
    text = fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200]))
    words = re.findall(r"[^\W\d_]+", text)
    # A short word is a unit only at the end of a longer name: "min" in "min hours" is not one.
    found = {_UNITS[w] for w in words if w in _UNITS and (len(w) > 3 or w in ("hrs", "km", "day"))}
    if len(words) > 1 and words[-1] in _UNITS and not found:
        found = {_UNITS[words[-1]]}
    elif len(words) == 1 and (ending := re.search(r"(yrs|wks|days|hours|months|years)$", text)):
        found = {_UNITS[ending.group()]}
    if len(found) != 1:
        return None
    unit = found.pop()
    for multiple in _MULTIPLES:
        if {multiple, f"{multiple}s"} & set(words):
            return f"{multiple}s of {unit}"
    # Any other factor or function, as in "1000 h" or "log hours", makes it another unit.
    scaled = re.search(r"\d\d|[*×^]|\de\d", text) or {"k", "log", "ln", "per", "tens"} & set(words)
    return None if scaled else unit
