"""Decide what separates the cells of a text file."""

import csv
import re
from itertools import pairwise

from lindley_pm.data.checks import quote
from lindley_pm.data.reading import names
from lindley_pm.data.reading.numbers import is_datum, is_moment, is_number, is_value
from lindley_pm.data.reading.request import Request, flag
from lindley_pm.errors import DataError

# The order breaks ties: a comma or a space often stands inside a cell, a tab seldom does.
_PUNCTUATION = ("\t", ";", "|", ",")
_SEPARATORS = (*_PUNCTUATION, " ")
TRAILING = ",;\t "
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')
_RUN_TOGETHER = re.compile(r"[\d.,+]+(?:[ \t;|]+[\d.,+]+)+")
_SAMPLE = 300
_LONGEST = 5000


def split_line(line: str, separator: str) -> list[str]:
    """Split one line into stripped cells. A space stands for any run of blanks."""
    if separator == " ":
        return [quoted or plain for quoted, plain in _WORD.findall(line)]
    cells = next(csv.reader([line[:_LONGEST]], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def sample_lines(lines: list[str]) -> list[tuple[int, str]]:
    """Return the first filled lines with their numbers, and others from all along the file."""
    step = max(1, len(lines) // _SAMPLE)
    picked = [*range(min(_SAMPLE, len(lines))), *range(_SAMPLE, len(lines), step)]
    return [(i + 1, lines[i][:_LONGEST]) for i in picked if lines[i].strip()]


def find_separator(lines: list[str], request: Request) -> str | None:
    """Return the separator, or None if each line is one cell."""
    sample = sample_lines(lines)
    for mark in _PUNCTUATION:
        if _has_header(sample, mark):
            return mark
    if not any(_is_row(line.rstrip(TRAILING), mark) for _, line in sample for mark in _SEPARATORS):
        return None
    scores = {mark: sum(_is_row(line, mark) for _, line in sample) for mark in _SEPARATORS}
    best = max(scores.values())
    # Titles with a number in them are rows too when split at spaces, so spaces must win clearly.
    punctuated = max(scores[mark] for mark in _PUNCTUATION)
    separator = next(
        (m for m in _PUNCTUATION if 2 * scores[m] > punctuated and 2 * scores[m] >= best), " "
    )
    if separator == "," and _commas_are_in_numbers(sample, request):
        return " "
    whole = [(k, line.strip()) for k, line in sample if is_number(line.strip().strip('"'))]
    if not whole:
        return separator
    rows = sum(k >= whole[0][0] and _is_row(line, separator) for k, line in sample)
    both = sum(_is_row(line, separator) for _, line in whole)
    if not both:
        return separator if rows >= len(whole) else None
    if rows >= 2 * len(whole) or rows > both == len(whole):
        return separator
    return _one_number_or_two(sample, whole, separator, request)


def _is_row(line: str, separator: str) -> bool:
    cells = split_line(line, separator)
    # A space may stand inside a date or a duration.
    if (
        len(cells) < 2
        or (separator == " " and is_moment(line.strip().strip('"')))
        or not any(map(is_datum, cells))
    ):
        return False
    return not any(_RUN_TOGETHER.fullmatch(cell) and not is_number(cell) for cell in cells)


def _has_header(sample: list[tuple[int, str]], separator: str) -> bool:
    """Whether names with known roles, split at `separator`, stand right above a row of numbers."""
    lines = [line for _, line in sample if not names.is_units_row(split_line(line, separator))]
    for line, below in pairwise(lines):
        if separator not in line or separator not in below:
            continue
        cells = split_line(line, separator)
        if any(is_number(c) or is_value(c) for c in cells) or not _is_row(below, separator):
            continue
        if sum(map(bool, cells)) > 1 and any(map(names.is_known, cells)):
            rivals = _SEPARATORS[: _SEPARATORS.index(separator)]
            return not any(mark in line.strip() and mark in below.strip() for mark in rivals)
    return False


def _commas_are_in_numbers(sample: list[tuple[int, str]], request: Request) -> bool:
    """Decide for lines such as "12,5 failed", which are rows at spaces and at commas alike."""
    rows = [(i, line.split()) for i, (_, line) in enumerate(sample) if _is_row(line, ",")]
    spaced = [
        (i, cells)
        for i, cells in rows
        if len(cells) > 1
        and not cells[0].endswith(",")
        and all(is_number(cell.strip('"')) for cell in cells if "," in cell)
    ]
    if 2 * len(spaced) < len(rows):
        return False
    i, cells = spaced[0]
    if is_number(cells[0]) or request.decimal == "," or _has_header(sample, " "):
        return True
    if i and "," in sample[i - 1][1]:
        return False
    raise DataError(
        f"line {sample[i][0]}: {quote(sample[i][1])} could be split at its spaces or at its "
        "commas. Add a header with the same separator, such as id,time."
    )


def _one_number_or_two(
    sample: list[tuple[int, str]], whole: list[tuple[int, str]], separator: str, request: Request
) -> str | None:
    """Decide for lines such as 12,5 or 1 234, which are a number and also a row of two cells."""
    above = next((line for k, line in reversed(sample) if k < whole[0][0]), "")
    heads = [cell for cell in split_line(above, separator) if cell]
    if separator == ",":
        if request.decimal == ",":
            return None
        if len(heads) > 1 or above.startswith(('"",', ",")):
            return separator
    # "Failure time" is one name, and "time count" two.
    elif any(map(names.role_of, heads[1:])) and (
        names.role_of(heads[-1]) != "time"
        or names.role_of(heads[0]) == "count"
        or names.is_identifier(heads[0])
    ):
        return separator
    if request.failed or any(
        key not in (1, "1", above.strip()) for key in request.columns.values()
    ):
        return separator
    k, example = next((k, line) for k, line in whole if _is_row(line, separator))
    tails = {line.partition(separator)[2] for _, line in whole if separator in line}
    named = len(names.words(above)) < 3 and bool(names.role_of(above) or names.is_generic(above))
    if separator == "," and tails <= {"0", "1", "2"}:
        if not named or request.decimal:
            if not request.decimal:
                request.note(
                    f"Read {quote(example)} as two cells; if it is one number, give "
                    f"{flag('decimal', ',')}."
                )
            return separator
    elif request.decimal:
        grouped = all(re.match(r"\d{3}(?!\d)", tail) for tail in tails)
        return None if grouped else separator
    elif (named and separator == ",") or any(separator not in line for _, line in whole[:-1]):
        return None
    elif request.columns and not named:
        return separator
    mark = "," if separator == "," else "."
    raise DataError(
        f"line {k}: {quote(example)} could be one number or two cells. Give {flag('decimal')} "
        f"for one number, such as {flag('decimal', mark)}, or choose among the cells by position "
        f"with {flag('time')} and {flag('event')} or {flag('count')}."
    )
