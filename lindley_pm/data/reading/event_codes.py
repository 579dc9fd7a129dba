"""Read a column of event codes."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lindley_pm.data.checks import quote
from lindley_pm.data.reading import names
from lindley_pm.data.reading.numbers import MISSING, missing
from lindley_pm.data.reading.request import Request, flag, listed
from lindley_pm.data.reading.table import Column, Table
from lindley_pm.errors import DataError


def _codes(true: str, false: str) -> dict[str, bool]:
    return dict.fromkeys(true.split(), True) | dict.fromkeys(false.split(), False)


# Answers to the question that the column's name asks.
_ANSWERS = _codes(
    "1 true t yes y wahr vrai verdadero verdadeiro ja oui si sim",
    "0 false f no n falsch faux falso nein non nao",
)
# Words that say by themselves whether the unit failed.
_OUTCOMES = _codes(
    "f failed failure fail dead death died deceased d event observed uncensored exact broken "
    "falha obito fallo ausfall ausgefallen",
    "s survived survivor surviving suspended suspension censored censor cens c alive living a "
    "running working ok intact runout unfailed right rightcensored censura censurado vivo zensiert",
)
_LEGEND = re.compile(r"\b([01])\s*(?:=|:|if|for)\s*([a-z]+)|([a-z]+)\s*=\s*([01])\b")
_WHOLE = re.compile(r"(-?(?:0|[1-9]\d*))[.,]0+(?:e\+?0+)?")


def code_of(cell: object) -> str:
    """Return the spelling under which a code is compared: 1.0 is 1, and FAILED is failed."""
    code = names.fold(str(cell))
    whole = _WHOLE.fullmatch(code)
    return whole.group(1) if whole else re.sub(r"^right[ _-](?=censored)", "right", code)


def codes_of(failed: Any) -> tuple[str, ...]:
    """Return the codes in the user's `failed`: none, one or several."""
    if failed is None:
        return ()
    several = isinstance(failed, Iterable) and not isinstance(failed, str)
    return tuple(map(code_of, failed if several else [failed]))


def sample_codes(column: Column) -> set[str]:
    """Return the codes found in a sample of the column."""
    return set(map(code_of, set(column.sample))) - MISSING


def holds_outcomes(column: Column) -> bool:
    """Whether the cells say, whatever the column's name, that they are events."""
    codes = sample_codes(column)
    if not codes or not codes <= _OUTCOMES.keys():
        return False
    # Single letters may be anything, such as grades A, C and D, or F for female.
    return codes in ({"f", "s"}, {"f", "c"}) or all(len(code) > 1 for code in codes)


def holds_codes(column: Column) -> bool:
    """Whether the cells are all of the kind that events are coded in."""
    codes = sample_codes(column)
    return bool(codes) and (codes <= _ANSWERS.keys() | {"2"} or codes <= _OUTCOMES.keys())


def read_events(table: Table, column: Column, request: Request) -> NDArray[np.bool_]:
    """Return whether each row failed, and note how the codes were read."""
    cells = column.text.tolist()
    codes = {cell: code_of(cell) for cell in dict.fromkeys(cells)}
    for cell, code in codes.items():
        # "None" and "-" are codes once the user has said what a failure looks like.
        if code.startswith(("=", "#")) or (
            code in MISSING and not (request.failed and code in ("none", "-"))
        ):
            raise DataError(f"{table.at(cells.index(cell), column)}: {missing(cell, 'event')}")
    if set(names.words(column.name)) & {"left", "interval"}:
        raise DataError(
            f"The {column.label} marks left or interval censoring. Give such rows as bounds, "
            f"with {flag('lower')} and {flag('upper')}."
        )
    if request.failed:
        failed = _as_told(set(codes.values()), column, request)
    else:
        failed = _as_written(codes, cells, table, column)
    shown = {code: quote(cell) for cell, code in reversed(codes.items())}
    sides = {
        "failed": [shown[code] for code in sorted(shown) if code in failed],
        "censored": [shown[code] for code in sorted(shown) if code not in failed],
    }
    coding = "; ".join(f"{listed(found)} = {side}" for side, found in sides.items() if found)
    lumped = bool(request.failed) and len(sides["censored"]) > 1
    request.note(f"Events are in {column.label}: {coding}.", doubt=lumped)
    verdict = {cell: code in failed for cell, code in codes.items()}
    return np.fromiter(map(verdict.__getitem__, cells), dtype=bool, count=len(cells))


def _as_told(found: set[str], column: Column, request: Request) -> set[str]:
    failed: set[str] = set()
    for code in request.failed:
        parts = [code] if code in found else [code_of(part) for part in code.split(",")]
        for part in parts:
            same = {part}
            # True stands for 1 or yes, but F for "failed" must not stand for 0 or no.
            answer = part in _ANSWERS and part not in _OUTCOMES
            if part not in found and answer and found <= _ANSWERS.keys():
                same = {other for other in _ANSWERS if _ANSWERS[other] == _ANSWERS[part]}
            elif part not in found:
                raise DataError(
                    f"{flag('failed')} is {quote(part)}, which is not in {column.label}. "
                    f"Its codes are {_shown(found)}."
                )
            failed |= same
    return failed


def _as_written(codes: dict[str, str], cells: list[str], table: Table, column: Column) -> set[str]:
    found = set(codes.values())
    if found <= _OUTCOMES.keys():
        return {code for code in found if _OUTCOMES[code]}
    if found <= _ANSWERS.keys():
        sense = _sense(column, table.caption)
        if sense is None:
            raise DataError(
                f"{table.at(0, column)}: it is not clear whether {quote(cells[0])} means failed or "
                f"censored here. Give the code of a failure with {flag('failed')}, or "
                f"{flag('event', 'none')} if the column holds no events."
            )
        return {code for code in found if _ANSWERS[code] == sense}
    known = max(_ANSWERS, _OUTCOMES, key=lambda family: len(found & family.keys()))
    odd = next(cell for cell, code in codes.items() if code not in known)
    tally = names.tally_of(column.name) == "failed" and all(map(str.isdecimal, found))
    hint = f" If it holds numbers of failures, name it with {flag('count')}." if tally else ""
    raise DataError(
        f"{table.at(cells.index(odd), column)}: the event code {quote(odd)} has no agreed meaning "
        f"(the codes are {_shown(found)}). Correct it, give the code of a failure with "
        f"{flag('failed')}, or {flag('event', 'none')} if the column holds no events.{hint}"
    )


def _sense(column: Column, caption: str) -> bool | None:
    """Whether 1 is a failure, by the column's name and by any legend in it or above the table."""
    own, above = _legend(column.name), _legend(caption)
    if own:
        return own.pop() if len(own) == 1 else None
    sense = names.true_means_failed(column.name)
    unread_legend = "=" in column.name and not re.search(r"1\s*=\s*y", column.name.lower())
    # Without a header, a title that speaks of censoring may be what names the column.
    unread_header = not column.name and not above and names.speaks_of_censoring(caption)
    return None if unread_legend or unread_header or above - {sense} else sense


def _legend(text: str) -> set[bool]:
    """Return what phrases such as "0 = failed" say: True where 1 is a failure."""
    pairs = [(a or d, b or c) for a, b, c, d in _LEGEND.findall(names.fold(text))]
    return {
        (digit == "1") == _OUTCOMES[word]
        for digit, word in pairs
        if len(word) > 1 and word in _OUTCOMES and word not in ("event", "censor", "cens")
    }


def _shown(codes: Iterable[str]) -> str:
    return listed(map(quote, sorted(codes)), most=6)
