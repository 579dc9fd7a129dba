"""Read cells as dates and as h:mm:ss durations."""

import re
from collections.abc import Callable, Iterable
from datetime import date, datetime

import numpy as np

from lindley_pm.data.checks import Floats, quote
from lindley_pm.data.reading.names import fold
from lindley_pm.data.reading.request import Request, flag
from lindley_pm.errors import DataError

# The beginnings of the months' names in English, German, French, Spanish and Portuguese.
_NAMES = (
    "jan/ene feb/fev mar/mrz apr/avr/abr may/mai jun/juin jul/juil aug/aou/ago sep/set "
    "oct/okt/out nov dec/dez/dic"
)
_MONTHS = {name: str(k) for k, names in enumerate(_NAMES.split(), 1) for name in names.split("/")}
_WORD = r"([^\W\d_]{3,10})\.?"
_YEAR = r"(\d{4}|\d\d)"
_CLOCK = (
    r"(?:[T, :] ?(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)?"
    r" ?(?:Z|UTC|([+-])(\d\d):?(\d\d)?)?)?"
)
# Each form with the order of its fields. "??y" leaves open whether the day or the month is first.
_FORMS = [
    (re.compile(pattern + _CLOCK, re.IGNORECASE), order)
    for pattern, order in (
        (r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", "ymd"),
        (rf"(\d\d?)[-/](\d\d?)[-/]{_YEAR}", "??y"),
        (rf"(\d\d?)\. ?(\d\d?)\. ?{_YEAR}", "??y"),
        (rf"(\d\d?)(?:\.|st|nd|rd|th)?[-/ ]?{_WORD},?[-/ ]?{_YEAR}", "dmy"),
        (rf"{_WORD}[-/ ](\d\d?)(?:st|nd|rd|th)?,?[-/ ]{_YEAR}", "mdy"),
        (rf"(\d{{4}})[-/ ]{_WORD}[-/ ](\d\d?)", "ymd"),
        (r"((?:18|19|20)\d\d)[-/](0[1-9]|1[0-2])()", "ymd"),
        (r"()(0?[1-9]|1[0-2])/((?:18|19|20)\d\d)", "dmy"),
        (rf"(){_WORD}[-/ ]((?:18|19|20)\d\d)", "dmy"),
        (r"((?:18|19|20)\d\d)([01]\d)([0-3]\d)", "ymd"),
    )
]
_SECONDS = r"(\d+(?:[.,]\d+)?)"
# As people, Python and pandas write a duration, and then as ISO 8601 does.
_DURATION = re.compile(r"(?:(\d+) ?(?:days?|d),? )?(\d+):([0-5]\d):([0-5]\d(?:[.,]\d+)?)", re.I)
_ISO_DURATION = re.compile(rf"P(?:(\d+)D)?T(?=\d)(?:(\d+)H)?(?:(\d+)M)?(?:{_SECONDS}S)?")
TWO_FIELDS = re.compile(r"\d+:[0-5]\d(?:[.,]\d+)?")

# A date's three fields, their order, and the seconds since midnight.
_Fields = tuple[tuple[str, str, str], str, float]


def duration(cell: str) -> float | None:
    """Return the seconds in a cell such as 36:15:00 or "2 days 04:00:00"."""
    found = _DURATION.fullmatch(cell) or _ISO_DURATION.fullmatch(cell)
    if not found:
        return None
    days, hours, minutes, seconds = (float(x.replace(",", ".")) for x in found.groups("0"))
    return ((days * 24 + hours) * 60 + minutes) * 60 + seconds


def is_date(cell: str) -> bool:
    """Whether a cell is written like a date. A number such as 20210304 is not."""
    return not cell.isdigit() and _fields(cell) is not None


def is_clock(cell: str) -> bool:
    """Whether a cell is written like a time of day."""
    return re.fullmatch(r"(?i)(?:[01]?\d|2[0-3])(?::[0-5]\d){1,2}(?: ?[ap]m)?", cell) is not None


def is_compact_date(cell: str) -> bool:
    """Whether a cell is a number that can be read as year, month and day."""
    return cell.isdigit() and _fields(cell) is not None


def _fields(cell: str) -> _Fields | None:
    if not 6 <= len(cell) <= 50:
        return None
    for pattern, order in _FORMS:
        if not (found := pattern.fullmatch(cell)):
            continue
        a, b, c, hour, minute, second, half, sign, zone, zone_minute = found.groups("0")
        # A month without a day stands for its first day.
        a, b, c = (x if x.isdigit() else _month(x) if x else "1" for x in (a, b, c))
        hours = int(hour) if half == "0" else int(hour) % 12 + 12 * (half.lower() == "pm")
        if not (a and b) or hours > 24 or int(minute) > 59:
            return None
        offset = (int(zone) * 60 + int(zone_minute)) * (-1 if sign == "-" else 1)
        return (a, b, c), order, (hours * 60 + int(minute) - offset) * 60 + _float(second)
    return None


def _float(text: str) -> float:
    return float(text.replace(",", "."))


def _month(word: str) -> str:
    name = fold(word)
    return _MONTHS.get(name[:4]) or _MONTHS.get(name[:3], "")


def _seconds(fields: _Fields, open_order: str) -> float | None:
    """Return the seconds since the start of year 1, or None if there is no such date."""
    parts, order, clock = fields
    order = open_order if order == "??y" else order
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    full = int(year)
    if len(year) < 4:
        # A log records the past, so 59 is 1959.
        full += 2000 if 2000 + full <= datetime.now().year + 1 else 1900
    try:
        return date(full, int(month), int(day)).toordinal() * 86400 + clock
    except ValueError:
        return None


def read_dates(
    cells: Iterable[str], place: Callable[[str], str], request: Request
) -> dict[str, float]:
    """Return the seconds of each distinct cell, under one order of day and month.

    `place` labels the first place at which a cell stands.
    """
    parsed = {}
    for cell in dict.fromkeys(cells):
        fields = _fields(cell)
        if fields is None or all(_seconds(fields, order) is None for order in ("dmy", "mdy")):
            raise DataError(
                f"{place(cell)}: {quote(cell)} is not a date. Write it as 2021-03-24, and leave "
                "the end empty for a unit that is still running."
            )
        parsed[cell] = fields
    undecided = {cell: fields for cell, fields in parsed.items() if fields[1] == "??y"}
    order = _order(undecided, place, request) if undecided else ""
    seconds = {cell: _seconds(fields, order) or 0.0 for cell, fields in parsed.items()}
    if short := [seconds[cell] for cell, (parts, *_) in parsed.items() if max(map(len, parts)) < 4]:
        first, last = (date.fromordinal(int(f(short) // 86400)).year for f in (min, max))
        request.note(f"Read the two-digit years as {first} to {last}.")
    return seconds


def _order(cells: dict[str, _Fields], place: Callable[[str], str], request: Request) -> str:
    """Settle whether the day or the month comes first, from the dates that allow only one."""
    read = {o: {c: _seconds(fields, o) for c, fields in cells.items()} for o in ("dmy", "mdy")}
    not_day, not_month = (next((c for c in cells if read[o][c] is None), None) for o in read)
    if not_day and not_month:
        earlier, later = sorted((not_day, not_month), key=list(cells).index)
        first = {not_day: "month", not_month: "day"}
        raise DataError(
            f"{place(later)}: {quote(later)} has the {first[later]} first, but {quote(earlier)} "
            f"({place(earlier)}) has the {first[earlier]} first. Use one order throughout."
        )
    dayfirst = request.dayfirst
    if dayfirst is None:
        differing = next((c for c in cells if read["dmy"][c] != read["mdy"][c]), None)
        # Where dates are written with points, the day comes first.
        dotted = all("." in cell[:3] for cell in cells)
        if differing and not (not_day or not_month or dotted):
            raise DataError(
                f"{place(differing)}: {quote(differing)} could have the day or the month first. "
                "Give dayfirst=True (--dayfirst) or dayfirst=False (--monthfirst)."
            )
        dayfirst = not not_day
        if differing and dayfirst and not dotted and _may_start_with_year(cells.values()):
            raise DataError(
                f"{place(differing)}: {quote(differing)} could have the day or the year first. "
                "Give dayfirst=True (--dayfirst), or write the years with four digits."
            )
    elif wrong := not_day if dayfirst else not_month:
        raise DataError(
            f"{place(wrong)}: {quote(wrong)} is not a date with the "
            f"{'day' if dayfirst else 'month'} first. Leave out {flag('dayfirst')}."
        )
    request.note(f"Read dates with the {'day' if dayfirst else 'month'} first.")
    return "dmy" if dayfirst else "mdy"


def _may_start_with_year(dates: Iterable[_Fields]) -> bool:
    """Whether dates such as 21/03/04 lie closer together if the year is first."""
    both = np.array(
        [
            [_seconds(f, o) if len(f[0][0]) == len(f[0][2]) else None for o in ("ymd", "dmy")]
            for f in dates
        ],
        dtype=float,
    )
    spans: Floats = np.ptp(both, axis=0)
    return bool(spans[0] < spans[1])
